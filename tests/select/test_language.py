"""mdtraj's selection language, and what is said of a selection."""

import mdtraj
import numpy as np
import pytest

from pyclust.errors import InputError
from pyclust.io.loading import load, load_topology
from pyclust.select import default_selection, select_atoms
from pyclust.select.language import mdtraj_selection

SELECTIONS = """
all; none; protein; water; not water
name CA; name == CA; name != 'CA'; name CA CB "N"; name =~ 'C[A-G]'; resname =~ "T.R"
index 5; index < 9; index 3 to 11; 70 <= index; (index gt 100) and (index le 120); index ne 4
resid 1 3; resi 2 to 4; residue 2; resSeq 3 to 8; resname ASP GLY; resn eq SOL; rescode Y; code V
element H; type O; symbol N; mass > 13; mass 11.5 to 14.5; n_bonds 4; protein and n_bonds < 2
not element H and protein; not (element H and protein); !water && (name N || name C)
name N or name CA and resid 2; (name N or name CA) and resid 2; not not water; chainid 0 and protein
"""


@pytest.fixture(scope="module")
def topology(water):
    return load_topology(water / "water.gro")


@pytest.fixture(scope="module")
def theirs(topology):
    converted = topology.subset(np.arange(130)).to_mdtraj()
    for residue in converted.residues:  # mdtraj does not know water as SOL unless it renames it.
        assert residue.is_water == (residue.name == "SOL")
    return converted


@pytest.mark.parametrize("text", SELECTIONS.strip().replace("\n", "; ").split("; "))
def test_selections_equal_mdtrajs(topology, theirs, text):
    assert list(mdtraj_selection(topology.subset(np.arange(130)), text)) == list(
        theirs.select(text)
    )


@pytest.mark.parametrize("text", ["backbone", "sidechain", "is_protein and not is_backbone"])
@pytest.mark.parametrize("name", ["ypgdv.gro", "ypgdv.psf", "ypgdv.parm7"])
def test_the_ends_of_a_chain_are_divided_as_by_mdtraj(ypgdv, name, text):
    theirs = mdtraj.load_topology(ypgdv / name).select(text)
    assert list(select_atoms(load_topology(ypgdv / name), text)) == list(theirs)


def test_a_ter_record_starts_a_chain(tmp_path):
    atom = "ATOM  {0:5}  CA  {1} A{0:4}    {2:8.3f}   0.000   0.000  1.00  0.00           C\n"
    lines = [atom.format(k + 1, name, 4 * k) for k, name in enumerate(["ALA", "GLY", "LIG"])]
    (path := tmp_path / "a.pdb").write_text("".join([*lines[:2], "TER\n", lines[2], "END\n"]))
    for text in ("chainid 0", "chainid 1"):
        theirs = mdtraj.load_topology(path).select(text)
        assert list(select_atoms(load_topology(path), text)) == list(theirs)


def test_the_default_is_the_backbone(ypgdv):
    words, atoms = default_selection(load_topology(ypgdv / "ypgdv.parm7"))
    assert words == "backbone"
    assert list(atoms) == list(mdtraj.load_prmtop(ypgdv / "ypgdv.parm7").select("backbone"))


def test_the_default_is_never_empty(topology):
    words, atoms = default_selection(topology.subset(np.arange(73, 79)))
    assert (words, list(atoms)) == ("heavy atoms", [0, 3])


def test_a_selection_says_what_it_matched(ypgdv):
    frames = load(ypgdv / "short.xtc", ypgdv / "ypgdv.psf")
    assert frames.select().describe() == "20 atoms in 5 residues (TYR1-VAL5): N, CA, C, O"
    assert frames.select(":3@CA").describe() == "1 atom in 1 residue (GLY3): CA"


def test_a_union_knows_where_its_parts_are(ypgdv):
    frames = load(ypgdv / "short.xtc", ypgdv / "ypgdv.psf")
    fit, measured = frames.select("@CA"), frames.select(":2")
    both = fit.union(measured)
    assert len(both) == 18
    assert list(both.atoms[measured.positions_in(both)]) == list(measured.atoms)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "resname LIG",
            r"no atoms; .* 538 residues numbered 1 to 538 \(TYR, PRO, GLY, ASP, VAL, SOL",
        ),
        ("protien", "did you mean 'protein'"),
        ("CA", "'name CA' or '@CA'"),
        ("name", "ends too soon"),
        ("", "ends too soon"),
        ("name CA,CB", "with spaces"),
        ("resid 1-3", "range like '1 to 5'"),
        ("(protein", r"expected '\)'"),
        ("protein water", "'water' is out of place"),
        ("name CA resid 1", "expected a value of name, not 'resid'"),
        ("name =~ '['", "not a regular expression"),
        ("(" * 101 + "all" + ")" * 101, "nested more than 100 deep"),
        ("(" * 5000 + ":1" + ")" * 5000, "nested more than 100 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_explained(topology, text, message):
    with pytest.raises(InputError, match=message):
        select_atoms(topology, text)


def test_nesting_up_to_the_limit_works(topology):
    assert list(select_atoms(topology, "(" * 100 + "@3" + ")" * 100)) == [2]
