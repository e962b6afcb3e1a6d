"""GROMACS's index groups."""

import pytest

from pyclust.errors import InputError
from pyclust.io.loading import load_topology
from pyclust.select.groups import default_groups, find_group, read_index


def plain(groups):
    return [(name, list(atoms)) for name, atoms in groups]


def test_default_groups_equal_a_stored_index(ypgdv):
    groups = default_groups(load_topology(ypgdv / "ypgdv.gro"))
    assert plain(groups) == plain(read_index(ypgdv / "index.ndx"))


@pytest.mark.parametrize(
    "residues",
    [
        "",
        "ALA LIG SOL NA CL",
        "ALA NA LIG SOL",
        "DA DC SOL NA",
        "ALA DA A LIG SOL",
        "LIG NHIE TIP3",
    ],
)
def test_default_groups_begin_with_those_of_make_ndx(peer, tmp_path, water, residues):
    path, names = tmp_path / "a.gro" if residues else water / "water.gro", residues.split()
    rows = [f"{k:5}{name:5}   CA{k:5}{k:8.3f}   0.000   0.000\n" for k, name in enumerate(names, 1)]
    (tmp_path / "a.gro").write_text(f"title\n{len(rows)}\n{''.join(rows)}9 9 9\n")
    peer("gmx", "make_ndx", "-f", path, "-o", "a.ndx", stdin="q\n")
    theirs = plain(read_index(tmp_path / "a.ndx"))
    assert plain(default_groups(load_topology(path)))[: len(theirs)] == theirs


def test_an_index_from_windows(tmp_path):
    (tmp_path / "a.ndx").write_bytes("; c\r\n[ a b ]\r\n3 1 ; x\r\n\t2\r\n[c]\r\n".encode("utf-16"))
    assert plain(read_index(tmp_path / "a.ndx")) == [("a b", [2, 0, 1]), ("c", [])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n", "not an index file"),
        ("[ a ]\n1\n[ b ]\n2\n3 x\n", "line 5: 'x'"),
        ("[ a ]\n0\n", "line 2: '0'"),
        ("[ a ]\n74\n", "'a' has atom 74, but there are 73"),
    ],
)
def test_a_bad_index_is_explained(tmp_path, text, message):
    (tmp_path / "a.ndx").write_text(text)
    with pytest.raises(InputError, match=message):
        read_index(tmp_path / "a.ndx", 73)


def test_groups_are_found_by_number_name_or_beginning(ypgdv):
    groups = read_index(ypgdv / "index.ndx")
    found = [find_group(groups, answer).name for answer in ("2", "protein", " back\n")]
    assert found == ["Protein-H", "Protein", "Backbone"]
    with pytest.raises(InputError, match="several groups"):
        find_group(groups, "Side")
    with pytest.raises(InputError, match="no group '10'; there are 0 System, 1 Protein"):
        find_group(groups, "10")
