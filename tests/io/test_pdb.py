"""PDB files as editors, docking programs and the data bank leave them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pyclust.errors import InputError
from pyclust.io.loading import load, load_topology


def atom(number, x, residue=" ALA A", tail=""):
    return (
        f"ATOM  {number:5}  CA {residue}{number:4}    {x:8.3f}   0.000   0.000  1.00  0.00{tail}\n"
    )


@pytest.fixture
def pdb(tmp_path):
    def write(*lines):
        (tmp_path / "a.pdb").write_text("".join(lines), encoding="utf-8")
        return tmp_path / "a.pdb"

    return write


@pytest.mark.parametrize("stray", [" ", "x", "\t", "\ufeff", "#", "TER"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_stray_characters_before_an_atom_name_their_line(pdb, stray, place):
    lines = [stray * (k == place) + atom(k + 1, 4 * k) for k in range(3)]
    with pytest.raises(InputError, match=f"line {place + 2}: .* does not start with ATOM"):
        load(pdb("REMARK 1\n", *lines, "END\n"))


def test_a_remark_may_quote_an_atom(pdb):
    assert load_topology(pdb(atom(1, 1), "REMARK ", atom(2, 4), "END\n")).n_atoms == 1


def test_a_finished_model_of_another_size_is_not_called_cut_short(pdb):
    frames = load(pdb(atom(1, 1), atom(2, 4), "ENDMDL\n", atom(1, 1), "ENDMDL\n"))
    with pytest.raises(InputError, match=r"frame 1 .* has 1 atoms, not 2"):
        frames.read()


def test_the_branches_of_a_docked_pose_are_not_models(pdb):
    first, second = (
        atom(1, x, tail=f"    {charge:6.3f} C ") for x, charge in [(1, 0.25), (2.5, -0.125)]
    )
    pose = ["MODEL 1\nROOT\n", first, "ENDROOT\nBRANCH 1 2\n", second, "ENDBRANCH 1 2\nENDMDL\n"]
    frames = load(pdb(*pose, *pose))
    assert frames.read()[:, :, 0].tolist() == [[1, 2.5]] * 2
    assert frames.topology.n_residues == 1


@pytest.mark.parametrize(("group", "x"), [("P 21 21 21", 30), ("P 1", -10), ("", -10)])
def test_the_chains_of_a_crystal_stay_where_they_are(pdb, group, x):
    cell = f"CRYST1   40.000   40.000   40.000  90.00  90.00  90.00 {group:11}   4\n"
    frames = load(pdb(cell, atom(1, 1), atom(2, 30, " ALA B"), "END\n")).frames([0])
    assert frames.xyz[0, :, 0].tolist() == [1, x]
    assert_array_equal(frames.boxes[0], 40 * np.eye(3))


def test_a_fourth_letter_on_the_left_is_told_from_an_alternate_location(pdb):
    names = ["TIP3 A", "AALA A", " TIP3A"]
    topology = load_topology(pdb(*(atom(k + 1, 4 * k, name) for k, name in enumerate(names))))
    assert list(topology.resnames) == ["TIP3", "ALA", "TIP3"]
