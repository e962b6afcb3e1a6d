"""CHARMM's selections, against mdtraj's and NumPy."""

import mdtraj
import numpy as np
import pytest

import pyclust as pc
from pyclust.select.charmm import Labels, charmm_selection

SAME = {
    "all": "all",
    "none": "none",
    "type CA show": "name CA",
    "TYPE c*": "name =~ 'C'",
    "type H%": "name =~ 'H.$'",
    "type hb+": "name =~ 'HB[0-9]$'",
    "type hb#": "name =~ 'HB[0-9]*$'",
    "type ca:cg": "name CA CB CD CD1 CD2 CE1 CE2 CG",
    "resid 2:4 .and. .not. hydrogen": "resid 1 to 3 and not element H",
    "(resid 2 : 3).and.(type n.or.type o)": "resid 1 2 and name N O",
    "resname gly .or. resn asp .and. type o*": "resname GLY or (resname ASP and element O)",
    "segid tyr .and. ires 5": "resid 4",
    "atom tyr 2 c* .or. atom * * o": "(resid 1 and element C) or name O",
    "bynum 3:9 .or. bynu 70": "index 2 to 8 or index 69",
    "chem n3": "index 0",
    ".byres. type oh": "resid 0",
    ".bonded. bynum 1": "index 1 to 4",
    "prop mass .gt. 15": "element O",
    "Hydrophobic .and. .not. .not. carbon": "resname PRO and element C",
}


@pytest.fixture(scope="module")
def select(peptide, xyz):
    labels = Labels(peptide.topology)
    defined = {"HYDROPHOBIC": labels.resnames == "PRO"}
    return lambda text: np.flatnonzero(charmm_selection(labels, text, defined=defined, xyz=xyz[0]))


@pytest.fixture(scope="module")
def peer(examples):
    return mdtraj.load_pdb(examples / "ypgdv.pdb", standard_names=False).topology


@pytest.mark.parametrize("text", SAME)
def test_a_selection_equals_mdtraj_s(select, peer, text):
    np.testing.assert_array_equal(select(text), peer.select(SAME[text]))


def test_selections_by_place(select, xyz):
    reach = np.linalg.norm(xyz[0] - xyz[0, 40], axis=1)
    np.testing.assert_array_equal(
        select(".not. bynum 41 .around. 4.5"), np.flatnonzero(reach > 4.5)
    )
    point = " ".join(map(str, xyz[0, 40]))
    np.testing.assert_array_equal(select(f"point {point} cut 3"), np.flatnonzero(reach < 3))
    np.testing.assert_array_equal(select("prop z .lt. 30"), np.flatnonzero(xyz[0, :, 2] < 30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("protein", "neither a known keyword"),
        ("type", "ends too soon"),
        ("(type ca", "expected"),
        ("type ca type n", "out of place"),
        ("bynum x", "expected a number"),
        ("prop xcomp .gt. 0", "needs coordinates"),
    ],
)
def test_mistakes_are_named(select, text, message):
    with pytest.raises(pc.InputError, match=message):
        select(text)
