"""Topologies keep the file's names, numbers and masses."""

import shutil
import sys

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyclust.errors import InputError
from pyclust.io.chemistry import guess_element
from pyclust.io.loading import load, load_topology
from pyclust.select import select_atoms


def bond_set(bonds):
    return {frozenset(pair) for pair in bonds}


@pytest.fixture(scope="module")
def amber(ypgdv):
    return load_topology(ypgdv / "ypgdv.parm7")


def test_prmtop_agrees_with_mdtraj_and_counts_residues_from_one(ypgdv, amber):
    theirs = mdtraj.load_prmtop(ypgdv / "ypgdv.parm7")
    assert list(amber.elements) == [atom.element.symbol for atom in theirs.atoms]
    assert bond_set(amber.bonds.tolist()) == bond_set((a.index, b.index) for a, b in theirs.bonds)
    assert list(amber.resids) == [atom.residue.index + 1 for atom in theirs.atoms]
    assert list(amber.names[:2]) == ["N", "H1"]
    assert amber.charges.sum() == pytest.approx(-1, abs=1e-4)


def test_psf_pdb_and_mol2_agree_with_the_prmtop(peer, tmp_path, ypgdv, examples, amber):
    peer("cpptraj", "-p", ypgdv / "ypgdv.parm7", "-y", ypgdv / "ypgdv.rst7", "-x", "a.mol2")
    for path in (ypgdv / "ypgdv.psf", examples / "ypgdv.pdb", tmp_path / "a.mol2"):
        other = load_topology(path)
        for key in ("names", "resnames", "resids", "elements", "molecule_index"):
            assert_array_equal(getattr(other, key), getattr(amber, key))
        assert bond_set(other.bonds.tolist()) == bond_set(amber.bonds.tolist())


def test_bonds_by_distance_in_a_split_molecule_are_the_force_fields(water):
    pytest.importorskip("MDAnalysis")
    gro, tpr = load_topology(water / "water.gro"), load_topology(water / "water.tpr")
    assert bond_set(gro.bonds.tolist()) == bond_set(tpr.bonds.tolist())
    assert_array_equal(gro.elements, tpr.elements)
    assert_array_equal(gro.molecule_index, tpr.molecule_index)
    assert_allclose(tpr.box, gro.box, atol=0.2)
    assert gro.notes == ("guessed elements from atom names and bonds from distances",)
    assert tpr.notes == ()


def test_a_tpr_without_the_extra_gets_the_line_that_installs_it(ypgdv, monkeypatch):
    monkeypatch.setitem(sys.modules, "MDAnalysis", None)
    with pytest.raises(InputError, match=r'pip install "pyclust-md\[gromacs\]"'):
        load_topology(ypgdv / "ypgdv.tpr")


@pytest.mark.parametrize("name", ["HID", "HIE", "HSP", "CYX", "ASH", "XYZ"])
def test_protonation_states_keep_their_names_and_are_protein(tmp_path, ypgdv, name):
    (tmp_path / "a.top").write_text((ypgdv / "ypgdv.parm7").read_text().replace("ASP ", name + " "))
    topology = load_topology(tmp_path / "a.top")
    assert set(topology.resids[select_atoms(topology, f"resname {name}")]) == {4}
    assert len(select_atoms(topology, "protein")) == 73


def test_prmtop_residue_numbers_and_chains_are_kept(tmp_path, ypgdv):
    extra = (
        "%FLAG RESIDUE_NUMBER\n%COMMENT See %FLAG RESIDUE_ICODE, %FORMAT(20a4)\n%FORMAT(20I4)\n"
        " 101 102 103   1   2\n%FLAG RESIDUE_CHAINID\n%FORMAT(20a4)\nA   A   A   B   B\n"
    )
    (tmp_path / "a.prmtop").write_text((ypgdv / "ypgdv.parm7").read_text() + extra)
    topology = load_topology(tmp_path / "a.prmtop")
    assert list(topology.resids[topology.residue_starts[:-1]]) == [101, 102, 103, 1, 2]
    assert "".join(topology.chains[topology.residue_starts[:-1]]) == "AAABB"


def test_psf_with_insertion_codes_no_segments_and_heavy_hydrogens(tmp_path):
    (tmp_path / "a.psf").write_text("""PSF EXT

         1 !NTITLE
* title

         4 !NATOM
         1          52       ALA      CB       CT3     -0.270000        5.9630           0
         2          52       ALA      HB1      HA3      0.900000E-01    4.0320           0
         3          52A      ALA      CA       CT1      0.070000        9.9950           0
         4 ION      1        SOD      SOD      SOD      1.000000       22.9898           0

         1 !NBOND: bonds
         1         2
""")
    topology = load_topology(tmp_path / "a.psf")
    assert list(topology.elements) == ["C", "H", "C", "Na"]
    assert list(topology.masses) == [5.963, 4.032, 9.995, 22.9898]
    assert list(topology.types) == ["CT3", "HA3", "CT1", "SOD"]
    assert list(topology.icodes) == ["", "", "A", ""]
    assert list(topology.segments) == ["", "", "", "ION"]
    assert list(topology.residue_index) == [0, 0, 1, 2]


@pytest.mark.parametrize(
    ("name", "resname", "alone", "element"),
    [
        ("CL", "CL", True, "Cl"), ("CL1", "LIG", False, "Cl"), ("BR", "LIG", False, "Br"),
        ("LI", "LI", True, "Li"), ("NA", "NA", True, "Na"), ("Na+", "Na+", True, "Na"),
        ("NA", "HEM", False, "N"), ("FE", "HEM", False, "Fe"), ("CA", "CA", True, "Ca"),
        ("CA", "ALA", True, "C"), ("CA", "LIG", False, "C"), ("CLA", "CLA", True, "Cl"),
        ("HG1", "THR", False, "H"), ("1HB", "ALA", False, "H"), ("MW", "SOL", False, ""),
        ("SE", "MSE", False, "Se"), ("CD", "PRO", False, "C"), ("ZN", "ZN2", True, "Zn"),
    ],
)  # fmt: skip
def test_elements_from_names(name, resname, alone, element):
    assert guess_element(name, resname, alone, None) == element


def test_a_ligand_in_a_gro_file_has_bonds_and_is_the_default_selection(tmp_path):
    atoms = [(1, "LIG", "C1", 0), (1, "LIG", "CL1", 0.177), (1, "LIG", "H1", -0.109),
             (2, "SOL", "OW", 1), (3, "LI", "LI", 1.19)]  # fmt: skip
    rows = [f"{r:5}{res:5}{name:>5}{1:5}{x:8.3f}   0.000   0.000\n" for r, res, name, x in atoms]
    (tmp_path / "a.gro").write_text(f"title\n5\n{''.join(rows)}3 3 3\n")
    topology = load_topology(tmp_path / "a.gro")
    assert topology.bonds.tolist() == [[0, 1], [0, 2]]
    assert_allclose(topology.masses, [12.011, 35.45, 1.008, 15.999, 6.941])
    assert list(select_atoms(topology, None)) == [0, 1]


def test_pdb_alternate_locations_wide_fields_and_connections(tmp_path):
    (tmp_path / "a.pdb").write_text("""\
CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1
ATOM      1  CA AALA A  52       1.000   0.000   0.000  0.60  0.00           C
ATOM      2  CA BALA A  52       1.100   0.000   0.000  0.40  0.00           C
ATOM      3  CA  ALA A  52A      4.800   0.000   0.000  1.00  0.00           C
TER
HETATM    4 ZN    ZN BA000      20.000   0.000   0.000  1.00  0.00          ZN
ATOM      5  OH2 TIP3W10000     30.000   0.000   0.000  1.00  0.00      WT1
CONECT    3    4
""")
    topology = load_topology(tmp_path / "a.pdb")
    assert list(topology.xyz[:, 0]) == [1, 4.8, 20, 30]
    assert list(topology.resnames) == ["ALA", "ALA", "ZN", "TIP3"]
    assert list(topology.resids) == [52, 52, 10000, 10000]
    assert list(topology.elements) == ["C", "C", "Zn", "O"]
    assert (topology.n_residues, topology.box, topology.bonds.tolist()) == (4, None, [[1, 2]])
    assert "left out 1 alternate location" in topology.notes


def test_mmcif_from_openmm(tmp_path, examples):
    app = pytest.importorskip("openmm.app")
    pdb = app.PDBFile(str(examples / "ypgdv.pdb"))
    with (tmp_path / "a.cif").open("w") as file:
        app.PDBxFile.writeHeader(pdb.topology, file)
        for model in (1, 2):
            app.PDBxFile.writeModel(pdb.topology, pdb.positions, file, model)
    frames, plain = load(tmp_path / "a.cif"), load_topology(examples / "ypgdv.pdb")
    assert list(frames.topology.names) == [atom.name for atom in pdb.topology.atoms()]
    assert_array_equal(frames.topology.resids, plain.resids)
    assert_allclose(frames.read(), [plain.xyz] * 2, atol=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("extended", [False, True])
def test_charmm_card_coordinates(tmp_path, ypgdv, amber, reference, extended):
    copy = shutil.copy(ypgdv / "short.xtc", tmp_path)  # MDAnalysis leaves its index beside the file
    universe = pytest.importorskip("MDAnalysis").Universe(ypgdv / "ypgdv.parm7", copy)
    universe.atoms.write(tmp_path / "a.crd", extended=extended)
    frames = load(tmp_path / "a.crd")
    assert_allclose(frames.read(), reference[:1], atol=1e-4)
    assert_array_equal(frames.topology.names, amber.names)
    assert_array_equal(frames.topology.resids, amber.resids)


def test_a_subset_keeps_numbers_and_inner_bonds(amber):
    part = amber.subset(np.flatnonzero(np.isin(amber.resids, [2, 4]) & amber.is_backbone))
    assert list(part.resids) == [2] * 4 + [4] * 4
    assert list(part.residue_starts) == [0, 4, 8]
    assert bond_set(part.bonds.tolist()) == bond_set(
        [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7)]
    )
    assert [str(atom) for atom in part.to_mdtraj().atoms][3:5] == ["PRO2-O", "ASP4-N"]
