"""GROMACS's index groups: from a file, or those that `gmx make_ndx` starts with."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyclust.errors import InputError
from pyclust.io.atomic import PathLike
from pyclust.io.chemistry import words
from pyclust.io.text import read_text
from pyclust.io.topology import Flags, Ints, Strings, Topology

# The kinds of residue that GROMACS knows. They decide how its groups are numbered, so they are
# its own and not the wider ones of `Topology`.
_TERMINI = words(
    "ALA GLY SER THR LEU ILE VAL ASN GLN ARG HID HIE HIP HISD HISE HISH TRP PHE TYR GLU ASP LYS "
    "ORN DAB LYSN PRO HYP CYS CYS2 MET ASPH GLUH"
)
_RESIDUES = {
    "Protein": [end + name for end in ("", "N", "C") for name in _TERMINI] + words(
        "ABU ACE AIB ARGN ASN1 ASP1 ASPP ASH CT3 CYS1 CYSH DALA GLUP GLH HIS HIS1 HISA HISB HISP "
        "HSD HSE HSP LSN LYSH MELEU MEVAL NAC NME NHE NH2 PHEH PHEU PHL TRPH TRPU TYRH TYRU PGLU "
        "LYP LYN CYN CYM CYX"
    ),
    "DNA": [f"D{base}{end}" for base in "ACGT" for end in ("", "3", "5", "N")],
    "RNA": [*"ACGU", *(f"R{base}{end}" for base in "ACGTU" for end in ("", "3", "5", "N"))],
    "Ion": words("K NA CA MG CL ZN CU1 CU LI NA+ RB CS F CL- BR I OH CAL IB+"),
    "Water": words("SOL WAT HOH OHH TIP T3P T4P T5P T3H"),
}  # fmt: skip
_KIND = {name: kind for kind, names in _RESIDUES.items() for name in names}
_MAIN_CHAIN = words("N CA C O O1 O2 OC1 OC2 OT OXT")
_MAIN_HYDROGENS = words("H1 H2 H3 H HN")
_DUMMY_MASSES = words("MN1 MN2 MCB1 MCB2 MCG1 MCG2 MCD1 MCD2 MCE1 MCE2 MNZ1 MNZ2")


class Group(NamedTuple):
    name: str
    atoms: Ints
    """From 0, in the file's order."""


def _protein_groups(names: Strings, protein: Flags) -> list[tuple[str, Flags]]:
    def named(*wanted: str) -> Flags:
        return protein & np.isin(names, wanted)

    heavy = protein & ~np.strings.startswith(np.strings.lstrip(names, "0123456789"), "H")
    side = protein & ~named(*_MAIN_CHAIN, *_MAIN_HYDROGENS)
    groups = [
        ("Protein", protein),
        ("Protein-H", heavy),
        ("C-alpha", named("CA")),
        ("Backbone", named("N", "CA", "C")),
        ("MainChain", named(*_MAIN_CHAIN)),
        ("MainChain+Cb", named(*_MAIN_CHAIN, "CB")),
        ("MainChain+H", named(*_MAIN_CHAIN, *_MAIN_HYDROGENS)),
        ("SideChain", side),
        ("SideChain-H", side & heavy),
    ]
    if not protein.all() or named(*_DUMMY_MASSES).any():
        groups.append(("Prot-Masses", protein & ~named(*_DUMMY_MASSES)))
    return groups if protein.all() else [*groups, ("non-Protein", ~protein)]


def default_groups(topology: Topology) -> list[Group]:
    """The groups that GROMACS offers without an index file, in its order."""
    resnames = topology.resnames
    in_order = list(dict.fromkeys(resnames[topology.residue_starts[:-1]].tolist()))
    kind_of = {name: _KIND.get(name.upper(), "Other") for name in in_order}
    members = {
        kind: np.isin(resnames, [name for name in in_order if kind_of[name] == kind])
        for kind in dict.fromkeys(kind_of.values())
    }
    others = [(name, resnames == name) for name in in_order if kind_of[name] in ("Other", "Ion")]
    groups = [("System", np.ones(topology.n_atoms, bool))]
    # Only the first of these kinds has a place in GROMACS's list. The others are added after it.
    later = [kind for kind in members if kind in ("DNA", "RNA", "Other")][1:]
    for kind, flags in members.items():
        if kind == "Protein":
            groups += _protein_groups(np.strings.upper(topology.names), flags)
        elif kind == "Water":
            groups += [(kind, flags), ("SOL", flags), *[("non-Water", ~flags)] * (not flags.all())]
        elif kind not in later:
            groups += [(kind, flags), *(others if kind != "Ion" else [])]
    found = [Group(name, np.flatnonzero(flags)) for name, flags in groups]
    if "Water" in members and "Ion" in members:
        both = [np.flatnonzero(members[kind]) for kind in ("Water", "Ion")]
        found.append(Group("Water_and_ions", np.concatenate(both)))
    return found + [Group(kind, np.flatnonzero(members[kind])) for kind in later]


def read_index(path: PathLike, n_atoms: int | None = None) -> list[Group]:
    """The groups of an index file. With `n_atoms`, none may reach beyond that many atoms."""
    text = re.sub(r";.*", "", read_text(path))
    before, *parts = re.split(r"(?m)^[ \t]*\[(.*)\]", text)
    if before.strip() or not parts:
        raise InputError(f"{path} is not an index file: it must start with a line like [ name ]")
    groups, line = [], before.count("\n") + 1
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        if wrong := re.search(r"(?<!\S)(?!0*[1-9]\d{0,17}(?!\S))\S+", body):
            line += body.count("\n", 0, wrong.start())
            raise InputError(f"{path}, line {line}: {wrong[0][:40]!r} is not an atom number from 1")
        line += body.count("\n")
        groups.append(Group(name.strip(), np.array(body.split(), np.int64) - 1))
        if n_atoms is not None and (last := groups[-1].atoms.max(initial=-1)) >= n_atoms:
            raise InputError(
                f"{path}: group {name.strip()!r} has atom {last + 1}, but there are {n_atoms} atoms"
            )
    return groups


def find_group(groups: Sequence[Group], answer: str) -> Group:
    """A group by its number, its name or a part that only it has. Case, - and _ do not count."""
    wanted = answer.strip()
    if wanted.isdecimal() and int(wanted) < len(groups):
        return groups[int(wanted)]
    key, *names = (re.sub("[-_]", "", name).lower() for name in [wanted, *(g.name for g in groups)])
    for test in (str.__eq__, str.startswith, str.__contains__):
        found = [group for group, name in zip(groups, names, strict=True) if test(name, key)]
        if not found or not key or wanted.isdecimal():
            continue
        if all(np.array_equal(group.atoms, found[0].atoms) for group in found):
            return found[0]
        choices = ", ".join(group.name for group in found)
        raise InputError(f"{wanted!r} could be several groups ({choices}): give its number")
    listing = ", ".join(f"{number} {group.name}" for number, group in enumerate(groups))
    raise InputError(f"there is no group {wanted!r}; there are {listing}")
