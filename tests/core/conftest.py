from pathlib import Path

import mdtraj
import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "ypgdv"


@pytest.fixture(scope="session")
def peptide():
    """1,000 frames of 73 atoms, in Å."""
    with mdtraj.formats.XTCTrajectoryFile(str(EXAMPLE / "run1.xtc")) as file:
        return file.read()[0] * 10
