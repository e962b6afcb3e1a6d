"""The gromacs variants against gmx itself, on a matrix of a few levels and so of many ties."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from methods.support import matrix_pairs
from scipy.spatial.distance import squareform

from pyclust.methods import Gromos, Hierarchical, JarvisPatrick, reorder

pytestmark = pytest.mark.skipif(not shutil.which("gmx"), reason="needs gmx")


@pytest.fixture
def pairs(ypgdv):
    text = (ypgdv / "rmsd.xpm").read_text()
    levels = dict(re.findall(r'^"(.)  c #\w+ " /\* "(.*)" \*/', text, re.MULTILINE))
    rows = re.findall(r'^"(\S+)",?$', text, re.MULTILINE)[::-1]
    return matrix_pairs(squareform([[float(levels[c]) for c in row] for row in rows]))


@pytest.fixture
def gmx(ypgdv, tmp_path):
    def run(flags, output="clust-id.xvg"):
        files = ["-s", ypgdv / "ypgdv.tpr", "-dm", ypgdv / "rmsd.xpm", "-clid", "-conv"]
        command = ["gmx", "-nobackup", "cluster", *files, *flags.split()]
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        return np.loadtxt(tmp_path / output, comments=["#", "@"])[:, 1]

    return run


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("gromos -cutoff 0.06", Gromos(0.06, variant="gromacs")),
        ("gromos -cutoff 0.09", Gromos(0.09, variant="gromacs")),
        ("gromos -cutoff 0.13", Gromos(0.13, variant="gromacs")),
        ("linkage -cutoff 0.08", Hierarchical(cutoff=0.08, linkage="single")),
        ("jarvis-patrick -M 8 -P 4", JarvisPatrick(8, 4, variant="gromacs")),
        ("jarvis-patrick -M 5 -P 1", JarvisPatrick(5, 1, variant="gromacs")),
        ("jarvis-patrick -cutoff 0.1", JarvisPatrick(10, 3, 0.1, variant="gromacs")),
        ("jarvis-patrick -M 0 -P 3 -cutoff 0.1", JarvisPatrick(0, 3, 0.1, variant="gromacs")),
    ],
)
def test_labels_agree(gmx, pairs, flags, method):
    assert (method._run(pairs).labels + 1).tolist() == gmx(f"-method {flags}").tolist()


def test_monte_carlo_gets_at_least_as_low(gmx, pairs):
    seeds = [1, 2, 3]
    theirs = [gmx(f"-method monte-carlo -seed {seed}", "mc-conv.xvg").min() for seed in seeds]
    assert np.mean([reorder(pairs, seed=seed).energy for seed in seeds]) <= np.mean(theirs)
