"""Where the test data lives."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def ypgdv():
    """A pentapeptide in vacuum: 250 frames in four formats, and its topologies."""
    return ROOT / "tests" / "data" / "ypgdv"


@pytest.fixture(scope="session")
def water():
    """The same peptide in a dodecahedron of water, split across the box in every frame."""
    return ROOT / "tests" / "data" / "water"


@pytest.fixture(scope="session")
def examples():
    """The README's example: run1.xtc, run2.xtc and ypgdv.pdb."""
    return ROOT / "examples" / "ypgdv"


@pytest.fixture
def peer(tmp_path):
    """Run cpptraj or gmx in the test's folder and return its output; skip if it is missing."""

    def run(program, *words, stdin=""):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
        command = [program, *map(str, words)]
        done = subprocess.run(command, input=stdin, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]
        return done.stdout

    return run
