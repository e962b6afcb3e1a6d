import pytest

import pyclust as pc


@pytest.fixture(scope="session")
def peptide(examples):
    """Two runs of 200 frames."""
    runs = [examples / "run1.xtc", examples / "run2.xtc"]
    return pc.load(runs, top=examples / "ypgdv.pdb", stride=5)


@pytest.fixture(scope="session")
def result(peptide):
    return pc.cluster(peptide, pc.Gromos(0.8))
