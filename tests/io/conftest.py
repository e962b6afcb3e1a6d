import mdtraj
import pytest

from pyclust.io.loading import load
from pyclust.io.writing import write_frames


@pytest.fixture(scope="session")
def reference(ypgdv):
    """The 250 frames of short.xtc in Å, as mdtraj reads them."""
    return mdtraj.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.gro").xyz * 10


@pytest.fixture(scope="session")
def sample(water):
    """Six frames of the peptide and two waters in a triclinic box, with times."""
    frames = load(water / "water.xtc", water / "water.gro", start=2, stop=20, stride=3)
    return frames.frames(slice(None), "index < 79")


@pytest.fixture(scope="session")
def written(sample, tmp_path_factory):
    """A function from an extension to the sample in that format."""
    folder = tmp_path_factory.mktemp("written")

    def path_of(extension):
        path = folder / f"sample.{extension}"
        if not path.exists():
            write_frames(path, sample[:1] if "rst" in extension else sample)
        return path

    return path_of
