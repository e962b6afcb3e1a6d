"""What pyclust writes, as other programs read it and as they would have written it."""

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyclust.errors import InputError
from pyclust.io.atomic import atomic_open, write_text
from pyclust.io.frames import Frames
from pyclust.io.loading import load
from pyclust.io.writing import write_frames


def lines(path, start=0):
    return path.read_text().splitlines()[start:]


@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "nc", "gro", "pdb", "rst7", "ncrst"])
def test_mdtraj_reads_coordinates_and_boxes(written, sample, extension):
    named = extension in ("gro", "pdb")
    theirs = mdtraj.load(
        written(extension), **({} if named else {"top": sample.topology.to_mdtraj()})
    )
    assert len(theirs) == (1 if "rst" in extension else 6)
    assert_allclose(theirs.xyz * 10, sample.xyz[: len(theirs)], atol=0.006)
    assert_allclose(theirs.unitcell_vectors * 10, sample.boxes[: len(theirs)], atol=1e-3)


@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "nc", "gro", "g96", "pdb", "pdb.gz"])
def test_times_survive(written, extension):
    assert_allclose(load(written(extension)).times, [1, 2.5, 4, 5.5, 7, 8.5])


@pytest.mark.parametrize("extension", ["gro", "g96", "pdb", "mol2"])
def test_names_and_numbers_survive(tmp_path, water, extension):
    frames = load(water / "water.gro").frames([0], "resSeq 3 4 200")
    write_frames(tmp_path / f"a.{extension}", frames)
    again = load(tmp_path / f"a.{extension}").topology
    for key in ("names", "resnames", "resids", "elements"):
        assert_array_equal(getattr(again, key), getattr(frames.topology, key))


@pytest.mark.parametrize("extension", ["trr", "nc", "gro", "g96", "rst7", "ncrst"])
def test_velocities_survive(tmp_path, water, extension):
    frames = load(water / "water.gro").frames([0], velocities=True)
    write_frames(tmp_path / f"a.{extension}", frames)
    again = load(tmp_path / f"a.{extension}").frames([0], velocities=True)
    assert_allclose(again.velocities, frames.velocities, atol=1e-4)


@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "nc", "crd", "pdb", "gro", "mol2"])
def test_chunks_give_the_same_file(tmp_path, written, sample, extension):
    write_frames(tmp_path / f"a.{extension}", (sample[part] for part in ([0], [1, 2, 3], [4, 5])))
    assert (tmp_path / f"a.{extension}").read_bytes() == written(extension).read_bytes()


@pytest.mark.parametrize("extension", ["pdb", "crd", "mol2"])
def test_cpptraj_style_equals_cpptraj(peer, tmp_path, written, extension):
    text = written("pdb").read_text()
    (tmp_path / "top.pdb").write_text(text[: text.index("ENDMDL")])
    peer("cpptraj", "-p", "top.pdb", "-y", written("nc"), "-x", f"theirs.{extension}")
    frames = load(written("nc"), tmp_path / "top.pdb", pbc=False)
    write_frames(tmp_path / f"ours.{extension}", frames.chunks(), style="cpptraj")
    ours, theirs = (lines(tmp_path / f"{who}.{extension}") for who in ("ours", "theirs"))
    if extension == "mol2":  # Bonds may come in any order.
        ours, theirs = ([line for line in text if len(line) != 19] for text in (ours, theirs))
    assert ours == theirs


def test_cpptraj_style_of_a_four_letter_residue(peer, tmp_path, ypgdv):
    (tmp_path / "a.top").write_text((ypgdv / "ypgdv.parm7").read_text().replace("VAL ", "CVAL"))
    peer("cpptraj", "-p", "a.top", "-y", ypgdv / "ypgdv.rst7", "-x", "theirs.pdb")
    frames = load(ypgdv / "ypgdv.rst7", tmp_path / "a.top")
    write_frames(tmp_path / "ours.pdb", frames.chunks(), style="cpptraj")
    assert lines(tmp_path / "ours.pdb") == lines(tmp_path / "theirs.pdb")


@pytest.mark.parametrize("extension", ["nc", "dcd", "crd", "trr", "ncrst", "rst7"])
def test_cpptraj_reads_it(peer, tmp_path, written, sample, extension):
    frames = sample[:1] if "rst" in extension else sample
    write_frames(tmp_path / f"a.{extension}", frames, style="cpptraj")
    peer("cpptraj", "-p", written("pdb"), "-y", f"a.{extension}", "-x", "back.nc")
    back = load(tmp_path / "back.nc", pbc=False).frames(slice(None))
    assert_allclose(back.xyz, sample.xyz[: len(back)], atol=1e-3)
    assert_allclose(back.boxes, sample.boxes[: len(back)], atol=1e-3)


@pytest.mark.parametrize("extension", ["gro", "pdb"])
def test_gromacs_style_equals_gmx(peer, tmp_path, water, extension):
    source = ["-f", water / "water.xtc", "-s", water / "water.gro"]
    peer("gmx", "trjconv", *source, "-e", 0.5, "-o", f"theirs.{extension}", stdin="0\n")
    frames = load(water / "water.xtc", water / "water.gro", stop=2, pbc=False)
    titles = [f"Protein in water t=   {k / 2:.5f} step= {250 * k}" for k in (0, 1)]
    write_frames(tmp_path / f"ours.{extension}", frames.chunks(), style="gromacs", titles=titles)
    theirs = [line for line in lines(tmp_path / f"theirs.{extension}") if "GENERATED" not in line]
    assert lines(tmp_path / f"ours.{extension}") == theirs


def test_gmx_reads_a_g96_structure(peer, tmp_path, written, sample):
    peer("gmx", "editconf", "-f", written("g96"), "-o", "back.pdb")
    back = load(tmp_path / "back.pdb", pbc=False)
    assert_allclose(back.read(), sample.xyz[:1], atol=1e-3)
    assert_array_equal(back.topology.names, sample.topology.names)


@pytest.mark.parametrize("extension", ["gro", "trr", "xtc"])
def test_gmx_reads_it(peer, tmp_path, written, sample, extension):
    peer("gmx", "trjconv", "-f", written(extension), "-o", "back.trr", stdin="0\n")
    back = load(tmp_path / "back.trr", pbc=False).frames(slice(None))
    assert_allclose(back.xyz, sample.xyz, atol=0.006)
    assert_allclose(back.times, sample.times)


@pytest.mark.parametrize(
    ("name", "scale", "message"),
    [
        ("a.pdb", 1000, "overflow its columns"),
        ("a.crd", -100, "overflow its columns"),
        ("a.rst7", 1, "holds one frame"),
        ("a.tng", 1, "not .tng"),
    ],
)
def test_a_failure_leaves_the_old_file(tmp_path, sample, name, scale, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        write_frames(tmp_path / name, [sample[0], Frames(np.float32(scale) * sample.xyz)])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_interruption_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), atomic_open(tmp_path / "a.txt") as file:
        file.write("half")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="there is no folder"):
        write_text(tmp_path / "missing" / "a.txt", "")
