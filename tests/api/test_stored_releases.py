"""Results that earlier releases stored. The files in data/stored are never rewritten."""

from pathlib import Path

import numpy as np
import pytest

import pyclust as pc
from pyclust.io.store import read_store

STORED = sorted((Path(__file__).parents[1] / "data" / "stored").glob("*.nc"))


@pytest.fixture(params=STORED, ids=lambda path: path.stem)
def path(request):
    return request.param


def test_there_are_stored_results():
    assert STORED


def test_it_opens_whole_and_gives_the_files_that_it_gave(path, tmp_path):
    pc.Clustering.load(path).save(tmp_path / "again")
    summary = (tmp_path / "again" / "summary.csv").read_text(encoding="utf-8")
    assert summary == path.with_suffix(".csv").read_text(encoding="utf-8")
    before, after = read_store(path)[1], read_store(tmp_path / "again")[1]
    np.testing.assert_equal({name: after[name] for name in before}, before)
    assert (tmp_path / "again" / "report.html").is_file()


def test_it_still_assigns_its_own_frames(path, ypgdv):
    stored = pc.Clustering.load(path)
    frames = pc.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.parm7")
    assert np.array_equal(stored.assign(frames).labels, stored.labels)
