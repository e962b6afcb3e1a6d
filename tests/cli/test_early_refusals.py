import numpy as np
import pytest

from pyclust.io.trajectory import Trajectory


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--restart", "earlier"], "gromos cannot start from earlier labels"),
        (["--method", "kmeans", "--sieve", 2, "--restore", "near-member"], "--restore-cutoff"),
        (["--also", "details"], "gromos has no values for each frame"),
        (["--also", "k-distances", "--stop", 4], "more than 4 frames"),
        (["-o", ""], "the name is empty"),
        (["--checkpoint", ""], "the name is empty"),
    ],
)
def test_a_mistake_is_refused_before_frames_are_read(shell, peptide, monkeypatch, flags, words):
    if "earlier" in flags:
        shell.run("cluster", *peptide, "--cutoff", 1, "--no-report", "-o", "earlier")
    monkeypatch.delattr(Trajectory, "read")
    assert words in shell.refused("cluster", *peptide, *flags)


def test_a_spectrum_that_cannot_fit_is_refused_before_frames_are_read(shell, peptide, monkeypatch):
    monkeypatch.delattr(Trajectory, "read")
    flags = ["--also", "eigenvalues", "--memory", "300MB"]
    assert "diagonalising 5000" in shell.refused("cluster", *peptide[:1] * 19, *peptide, *flags)


@pytest.mark.parametrize("flags", [[], ["--matrix"]])
def test_a_file_that_would_pass_the_memory_limit_is_not_read(shell, flags):
    np.lib.format.open_memmap("large.npy", "w+", float, (3000, 3000))
    line = shell.refused("cluster", *flags, "large.npy", "--memory", "250MB")
    assert "reading large.npy needs" in line
