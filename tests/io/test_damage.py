"""Files that were cut short, or damaged."""

import gzip
import struct
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pyclust.errors import InputError, InputWarning
from pyclust.io.frames import Frames
from pyclust.io.loading import load, load_topology
from pyclust.io.writing import write_frames

MANY_FRAMES = ["xtc", "trr", "dcd", "nc", "crd", "pdb", "gro", "g96", "mol2"]


def attempt(read, *arguments):
    """The result, or None for a refusal in one line. Any other exception fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            return read(*arguments)
        except InputError as error:
            assert "\n" not in str(error)
            return None


def coordinates(path, topology):
    return load(path, topology, pbc=False).read()


@pytest.mark.parametrize("extension", MANY_FRAMES)
def test_a_cut_file_gives_its_whole_frames_and_counts_them(tmp_path, written, sample, extension):
    data = written(extension).read_bytes()
    (tmp_path / "cut").write_bytes(data[: len(data) * 53 // 60])
    with pytest.warns(InputWarning, match="cut short: using its 5 whole frames"):
        frames = load(tmp_path / "cut", sample.topology)
    assert_array_equal(frames.read(), load(written(extension), sample.topology).read()[:5])


def test_a_cut_gzip_stream_gives_its_whole_frames(tmp_path, ypgdv, reference):
    packed = gzip.compress((ypgdv / "short.crd").read_bytes(), 1)
    (tmp_path / "cut.gz").write_bytes(packed[: len(packed) // 2])
    with pytest.warns(InputWarning, match="cut short"):
        xyz = load(tmp_path / "cut.gz", ypgdv / "ypgdv.psf").read()
    assert 100 < len(xyz) < 150
    assert np.allclose(xyz, reference[: len(xyz)], atol=1e-5)


@pytest.mark.parametrize("extension", [*MANY_FRAMES, "rst7", "ncrst"])
def test_no_cut_is_misread(tmp_path, written, sample, extension):
    data, whole = written(extension).read_bytes(), coordinates(written(extension), sample.topology)
    rng = np.random.default_rng(1)
    for cut in [
        *range(0, 120, 5),
        *rng.integers(0, len(data), 60),
        *len(data) - np.arange(1, 90, 4),
    ]:
        (tmp_path / "cut").write_bytes(data[:cut])
        xyz = attempt(coordinates, tmp_path / "cut", sample.topology)
        assert xyz is None or np.array_equal(xyz, whole[: len(xyz)]), cut


@pytest.mark.parametrize("extension", [*MANY_FRAMES, "rst7", "ncrst"])
def test_changed_bytes_give_finite_frames_or_one_line(tmp_path, written, sample, extension):
    data, rng = np.frombuffer(written(extension).read_bytes(), np.uint8), np.random.default_rng(2)
    for trial in range(80):
        changed = data.copy()
        changed[rng.integers(0, len(data) if trial % 2 else 700, 3)] = rng.integers(0, 256, 3)
        (tmp_path / "changed").write_bytes(changed)
        xyz = attempt(lambda: load(tmp_path / "changed", sample.topology).read())
        assert xyz is None or np.isfinite(xyz).all()


@pytest.mark.parametrize("name", ["ypgdv.parm7", "ypgdv.psf", "ypgdv.gro", "ypgdv.tpr"])
def test_a_cut_topology_is_whole_or_refused(tmp_path, ypgdv, name):
    if name.endswith("tpr"):
        pytest.importorskip("MDAnalysis")
    data, whole = (ypgdv / name).read_bytes(), load_topology(ypgdv / name)
    for cut in np.random.default_rng(3).integers(0, len(data), 40):
        (tmp_path / "cut").write_bytes(data[:cut])
        topology = attempt(load_topology, tmp_path / "cut")
        assert topology is None or np.array_equal(topology.names, whole.names)


@pytest.mark.parametrize(("value", "cause"), [(0, "is all zeros"), (np.nan, ".* not finite")])
@pytest.mark.parametrize("extension", ["dcd", "nc", "trr"])
def test_an_unusable_frame_is_named(tmp_path, reference, extension, value, cause):
    xyz = reference[:9].copy()
    xyz[6] = value
    write_frames(tmp_path / f"a.{extension}", Frames(xyz))
    with pytest.raises(InputError, match=rf"a.{extension}: frame 6 \(counting from 0\) {cause}"):
        load(tmp_path / f"a.{extension}", stride=2).read()
    assert len(load(tmp_path / f"a.{extension}", stop=6).read()) == 6


def test_overflowed_amber_columns_name_their_frame(tmp_path, ypgdv):
    lines = (ypgdv / "short.crd").read_text().splitlines(keepends=True)
    lines[70] = "*" * 8 + lines[70][8:]
    (tmp_path / "a.crd").write_text("".join(lines))
    with pytest.raises(InputError, match=r"frame 3 .*asterisks"):
        load(tmp_path / "a.crd", ypgdv / "ypgdv.psf").read()


@pytest.mark.parametrize(
    ("extension", "offset", "order"), [("xtc", 4, ">"), ("trr", 64, ">"), ("dcd", 188, "<")]
)
def test_a_header_that_claims_too_much_is_refused(tmp_path, written, extension, offset, order):
    data = bytearray(written(extension).read_bytes())
    struct.pack_into(order + "i", data, offset, 2_000_000_000)
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match="claims 2000000000 atoms"):
        load(tmp_path / "a")


def test_a_file_that_shrank_after_loading_is_noticed(tmp_path, written):
    (tmp_path / "a").write_bytes(data := written("dcd").read_bytes())
    frames = load(tmp_path / "a")
    (tmp_path / "a").write_bytes(data[:2000])
    with pytest.raises(InputError, match="has shrunk"):
        frames.read()


def test_another_molecule_of_equal_size_is_not_a_pose(tmp_path):
    pose = "@<TRIPOS>MOLECULE\nname\n2\n@<TRIPOS>ATOM\n1 C 0 0 1 C.3\n2 X 0 0 2.4 {}\n"
    (tmp_path / "a.mol2").write_text("".join(map(pose.format, ["O.3", "O.2", "N.3"])))
    assert len(load(tmp_path / "a.mol2", stop=2).read()) == 2
    with pytest.raises(InputError, match=r"frame 2 .* is another molecule"):
        load(tmp_path / "a.mol2").read()
