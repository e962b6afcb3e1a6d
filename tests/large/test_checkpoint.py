import subprocess
import sys

import numpy as np
import pytest

import pyclust as pc
from pyclust.tasks.checkpoint import Checkpoint

METHOD = pc.Gromos(0.3)
ROWS = np.random.default_rng(0).normal(0, 0.5, (9000, 3))


@pytest.fixture
def computed(monkeypatch):
    """The tasks that were computed rather than recalled."""
    tasks, save = [], Checkpoint.save
    monkeypatch.setattr(Checkpoint, "save", lambda *call: (tasks.append(call[1]), save(*call)))
    return tasks


def run_apart(preamble, folder):
    np.save(folder / "rows.npy", ROWS)
    script = f"""
import os, sys
from pyclust.cli import main
from pyclust.tasks.checkpoint import Checkpoint
{preamble}
sys.exit(main("cluster rows.npy --cutoff 0.3 --checkpoint kept".split()))
"""
    return subprocess.run(
        [sys.executable, "-c", script], cwd=folder, capture_output=True, text=True
    )


KILL_AT_TASK_4 = """
save = Checkpoint.save
Checkpoint.save = lambda *call: os._exit(9) if call[1] == 4 else save(*call)
"""


def test_killed_run_resumes_to_the_same_labels(tmp_path, computed):
    assert run_apart(KILL_AT_TASK_4, tmp_path).returncode == 9
    result = pc.cluster(ROWS, METHOD, checkpoint=tmp_path / "kept", threads=1)
    assert computed == [4, 5, 6, 7, 8]
    assert np.array_equal(result.labels, pc.cluster(ROWS, METHOD).labels)


def test_other_frames_or_parameters_never_use_it(tmp_path, computed):
    pc.cluster(ROWS, METHOD, checkpoint=tmp_path)
    nudged = ROWS.copy()
    nudged[77, 1] += 1e-9
    for rows, method, metric in (
        (nudged, METHOD, None),
        (ROWS, pc.Gromos(0.31), None),
        (ROWS, METHOD, pc.Manhattan()),
    ):
        computed.clear()
        pc.cluster(rows, method, metric=metric, checkpoint=tmp_path)
        assert computed == list(range(9))


@pytest.mark.parametrize("method", [pc.Hierarchical(4), pc.HDBSCAN(10), pc.DBSCAN(0.1)], ids=repr)
def test_damaged_files_alone_are_recomputed(method, tmp_path, computed):
    expected = pc.cluster(ROWS[:2500], method, checkpoint=tmp_path).labels
    cut, flipped = sorted(tmp_path.iterdir())[:2]
    cut.write_bytes(cut.read_bytes()[:-5])
    flipped.write_bytes(flipped.read_bytes()[:-1] + b"\xaa")
    computed.clear()
    assert np.array_equal(pc.cluster(ROWS[:2500], method, checkpoint=tmp_path).labels, expected)
    assert len(computed) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file sizes")
def test_full_disk_is_one_line_and_damages_nothing(tmp_path, computed):
    full = """
import resource
save = Checkpoint.save
def save_until_full(*call):
    if call[1] == 2:
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
    save(*call)
Checkpoint.save = save_until_full
"""
    done = run_apart(full, tmp_path)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 1 and "checkpoint so far is intact" in done.stderr
    assert len(list((tmp_path / "kept").iterdir())) == 2
    pc.cluster(ROWS, METHOD, checkpoint=tmp_path / "kept")
    assert computed == list(range(2, 9))
