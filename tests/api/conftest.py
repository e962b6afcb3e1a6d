import mdtraj
import pytest

import pyclust as pc


@pytest.fixture(scope="session")
def short(ypgdv):
    return pc.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.parm7")


@pytest.fixture(scope="session")
def peer(ypgdv):
    """The same frames, read by mdtraj."""
    return mdtraj.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.parm7")


@pytest.fixture(scope="session")
def xyz(peer):
    return peer.xyz * 10


@pytest.fixture(scope="session")
def runs(examples):
    """Two runs of 100 frames."""
    files = [examples / "run1.xtc", examples / "run2.xtc"]
    return pc.load(files, top=examples / "ypgdv.pdb", stride=10)


@pytest.fixture(scope="session")
def backbone(short):
    return short.select().atoms
