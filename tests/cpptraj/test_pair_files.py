"""cpptraj's pair files, from Python and from scripts."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyclust as pc
from pyclust.cli import main
from pyclust.errors import InputError

START = "parm ypgdv/ypgdv.parm7\ntrajin ypgdv/short.nc"
NAMES = ["pairs.cmatrix", "pairs.dat", "pairs.nc"]
VALUES = np.arange(1, 7, dtype=np.float32) / 4


@pytest.mark.parametrize("name", ["sieve3.cmatrix", "sieve3.nccmatrix"])
def test_cpptrajs_files_hold_the_distances_of_their_frames(ypgdv, name):
    matrix = pc.ClusterMatrix.load(ypgdv / name)
    frames = pc.load(ypgdv / "short.nc", top=ypgdv / "ypgdv.parm7", stride=3)
    assert_array_equal(matrix.frames, np.arange(0, 250, 3))
    assert_allclose(matrix, pc.pairwise(frames, metric=pc.RMSD("!@H=")), atol=1e-5)


def test_a_binary_file_is_written_as_cpptraj_wrote_it(ypgdv, tmp_path):
    pc.ClusterMatrix.load(ypgdv / "sieve3.nccmatrix").save(tmp_path / "a.cmatrix")
    assert (tmp_path / "a.cmatrix").read_bytes() == (ypgdv / "sieve3.cmatrix").read_bytes()


@pytest.mark.parametrize(
    "header", [b"\0" + struct.pack("<2i", 4, 6), b"\1" + struct.pack("<2Q", 4, 6)]
)
def test_old_binary_versions_are_read(tmp_path, header):
    (tmp_path / "old").write_bytes(b"CTM" + header + VALUES.tobytes())
    assert_array_equal(pc.ClusterMatrix.load(tmp_path / "old"), VALUES)


@pytest.mark.parametrize("frames", [None, [0, 2, 4, 6], [1, 2, 5, 7]])
@pytest.mark.parametrize("name", NAMES)
def test_a_saved_matrix_loads_again(tmp_path, name, frames):
    pc.ClusterMatrix(VALUES, frames=frames, n_frames=frames and 8).save(tmp_path / name)
    matrix = pc.ClusterMatrix.load(tmp_path / name)
    assert_array_equal(matrix, VALUES)
    assert_array_equal(matrix.frames, frames or range(4))


@pytest.mark.parametrize("lost", [1, 4, 20, 200])
@pytest.mark.parametrize("name", NAMES)
def test_a_file_that_is_cut_short_is_refused(tmp_path, name, lost):
    pc.ClusterMatrix(np.full(190, 1.1)).save(tmp_path / name)
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: -lost - 15 * name.endswith(".dat")])
    with pytest.raises(InputError, match=name):
        pc.ClusterMatrix.load(tmp_path / name)


def test_the_native_command_clusters_a_pair_file(ypgdv, tmp_path):
    words = ["cluster", "--matrix", str(ypgdv / "sieve3.cmatrix"), "--method", "average"]
    assert main([*words, "--clusters", "3", "-o", str(tmp_path / "out")]) == 0
    assert len(pc.Clustering.load(tmp_path / "out").labels) == 84


@pytest.mark.parametrize(
    ("window", "words", "cause"),
    [
        ("1 200", "!@H= sieve 3", "250 frames, not 200"),
        ("", "!@H= sieve 2", "other frames (sieve 3)"),
        ("", "@CA sieve 3", "another metric"),
        ("", "!@H= mass sieve 3", "another metric"),
        ("126\ntrajin ypgdv/short.nc 1 125", "!@H= sieve 3", "other coordinates"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_or_computed_again(folder, window, words, cause):
    plain = f"{START} {window}\ncluster clusters 4 {words}"
    cached = f"{plain} loadpairdist pairdist ypgdv/sieve3.cmatrix info again.dat"
    assert cause in folder.refusal(cached)
    folder.run(f"{cached} pwrecalc")
    folder.run(f"{plain} info plain.dat")
    assert (folder / "again.dat").read_text() == (folder / "plain.dat").read_text()
