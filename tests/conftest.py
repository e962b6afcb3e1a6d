"""Where the test data lives."""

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
