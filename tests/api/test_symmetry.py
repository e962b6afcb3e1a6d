import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.spatial.distance import squareform

import pyclust as pc
from pyclust.io.loading import from_arrays, load_topology
from pyclust.metrics.symmetry import group_numbers

needs_amber = pytest.mark.skipif(
    not (shutil.which("cpptraj") and shutil.which("tleap")), reason="needs AmberTools"
)

EVERY_RESIDUE = """
source leaprc.protein.ff14SB
source leaprc.DNA.OL15
source leaprc.RNA.OL3
a = sequence {ACE ALA ARG ASN ASP CYS GLN GLU GLY HID HIP ILE LEU LYS MET PHE PRO SER THR NME}
b = sequence {NPRO TRP TYR VAL ASH LYN HYP CGLY}
c = sequence {DA5 DT DG DC3}
d = sequence {A5 U G C3}
all = combine {a b c d}
saveamberparm all all.parm7 all.rst7
quit
"""


def equivalent_atoms(topology, atoms):
    groups = group_numbers(topology, atoms, np.zeros(len(atoms), np.int64))
    return [atoms[groups == group] for group in range(groups.max() + 1)]


def named_groups(topology, atoms=None):
    atoms = np.arange(topology.n_atoms) if atoms is None else atoms
    groups = equivalent_atoms(topology, atoms)
    return {" ".join(sorted(topology.names[group])) for group in groups}


def cpptraj(script, folder):
    return subprocess.run(
        ["cpptraj"], input=script, cwd=folder, text=True, capture_output=True, check=True
    ).stdout


def test_groups_of_the_peptide(short):
    assert named_groups(short.topology) == {
        *("H1 H2 H3", "CD1 CD2", "CE1 CE2", "HD1 HD2", "HE1 HE2", "OD1 OD2", "O OXT"),
        *("HG11 HG12 HG13", "HG21 HG22 HG23"),
    }


def test_unselected_hydrogens_still_keep_valines_methyls_apart(short):
    heavy = np.flatnonzero(~short.topology.is_hydrogen)
    assert named_groups(short.topology, heavy) == {"CD1 CD2", "CE1 CE2", "OD1 OD2", "O OXT"}


def test_without_hydrogens_a_side_chain_is_not_taken_for_the_backbone(short):
    heavy = short.topology.subset(np.flatnonzero(~short.topology.is_hydrogen))
    assert named_groups(heavy) == {"CD1 CD2", "CE1 CE2", "OD1 OD2", "O OXT", "CG1 CG2"}


@pytest.mark.parametrize("fit", [True, False, "@CA"])
def test_flipped_phenyl_ring_measures_zero(short, xyz, fit):
    names = short.topology.names.tolist()
    one, other = ([names.index(a + n) for a in ("CD", "CE", "HD", "HE")] for n in "12")
    frames = np.array([xyz[0], xyz[0]])
    frames[1, one + other] = frames[0, other + one]
    data = from_arrays(frames, short.topology)
    assert pc.pairwise(data, pc.RMSD("all", fit))[0, 1] > 0.9
    assert pc.pairwise(data, pc.RMSD("all", fit, symmetry=True))[0, 1] < 2e-5


@needs_amber
def test_groups_are_cpptrajs_in_every_residue(tmp_path):
    (tmp_path / "leap.in").write_text(EVERY_RESIDUE)
    subprocess.run(["tleap", "-f", "leap.in"], cwd=tmp_path, capture_output=True, check=True)
    log = cpptraj("debug 2\nparm all.parm7\ntrajin all.rst7\nsymmrmsd first\nrun\n", tmp_path)
    lines = re.findall(r"^\s+\d+\)  (:.*)$", log, re.MULTILINE)
    expected = {frozenset(int(n) - 1 for n in re.findall(r"\((\d+)\)", line)) for line in lines}
    topology = load_topology(tmp_path / "all.parm7")
    found = equivalent_atoms(topology, np.arange(topology.n_atoms))
    assert len(expected) > 30
    assert {frozenset(group.tolist()) for group in found} == expected


@needs_amber
@pytest.mark.parametrize("mask", ["*", "!@H="])
def test_distances_are_cpptrajs(ypgdv, tmp_path, mask):
    top, frames = ypgdv / "ypgdv.parm7", ypgdv / "short.nc"
    cpptraj(
        f"parm {top}\ntrajin {frames} 1 30\n2drms srmsd {mask} out 2d.dat prec 12.5\nrun\n",
        tmp_path,
    )
    expected = squareform(np.loadtxt(tmp_path / "2d.dat")[:, 1:], checks=False)
    found = pc.pairwise(pc.load(frames, top, stop=30), pc.RMSD(mask, symmetry=True))
    np.testing.assert_allclose(found, expected, atol=6e-4)
