"""An Amber topology of some of the atoms of another, with their force-field terms."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.atomic import PathLike, atomic_open
from pyclust.io.printf import format_rows
from pyclust.io.rawfile import RawFile
from pyclust.io.topology import Ints, Topology

_LAYOUT = re.compile(rb"(?m)^%FORMAT *\( *(\d*)\(?([aAiIeEfF])(\d+)(\.\d+)?.*\n(?:%COMMENT.*\n)*")

_BY_ATOM = """ATOM_NAME CHARGE ATOMIC_NUMBER MASS ATOM_TYPE_INDEX AMBER_ATOM_TYPE JOIN_ARRAY IROTAT
    TREE_CHAIN_CLASSIFICATION RADII SCREEN POLARIZABILITY ATOM_OCCUPANCY ATOM_BFACTOR ATOM_NUMBER
    ATOM_ALTLOC ATOM_ELEMENT"""
_BY_RESIDUE = "RESIDUE_LABEL RESIDUE_NUMBER RESIDUE_CHAINID RESIDUE_ICODE"
# A term is so many atoms and then its parameters' number. These give an atom as 3 × its index...
_TERMS = {
    "BONDS_INC_HYDROGEN": (2, [2]), "BONDS_WITHOUT_HYDROGEN": (2, [3, 12]),
    "ANGLES_INC_HYDROGEN": (3, [4]), "ANGLES_WITHOUT_HYDROGEN": (3, [5, 13]),
    "DIHEDRALS_INC_HYDROGEN": (4, [6]), "DIHEDRALS_WITHOUT_HYDROGEN": (4, [7, 14]),
}  # fmt: skip
# ...and these count atoms from 1, and keep their number of terms in a section of its own.
_COUNTED_TERMS = {
    "CMAP_INDEX": (5, "CMAP_COUNT"),
    "CHARMM_CMAP_INDEX": (5, "CHARMM_CMAP_COUNT"),
    "CHARMM_UREY_BRADLEY": (2, "CHARMM_UREY_BRADLEY_COUNT"),
    "CHARMM_IMPROPERS": (4, "CHARMM_NUM_IMPROPERS"),
}
_BOX_SECTIONS = ("SOLVENT_POINTERS", "ATOMS_PER_MOLECULE", "BOX_DIMENSIONS")
_ATOMS, _EXCLUSIONS, _RESIDUES, _BOX_KIND, _LARGEST_RESIDUE, _EXTRA_POINTS = 0, 10, 11, 27, 28, 30


class _Section:
    """The text after one %FLAG, which stays as it is unless `values` is set."""

    def __init__(self, text: bytes) -> None:
        self.text = text

    @property
    def _layout(self) -> re.Match[bytes]:
        if not (layout := _LAYOUT.search(self.text)):
            raise ValueError(f"{self.text.split()[0].decode('latin-1')} has no format")
        return layout

    @property
    def values(self) -> NDArray[Any]:
        layout = self._layout
        width, lines = int(layout[3]), self.text[layout.end() :].splitlines()
        if layout[2].upper() == b"A":
            text = b"".join(line.ljust(int(layout[1] or 1) * width) for line in lines)
        else:
            text = b"".join(line.rstrip() for line in lines)
        kind = {b"A": bytes, b"I": np.int64}.get(layout[2].upper(), np.float64)
        return np.frombuffer(text, f"S{width}").astype(kind)

    @values.setter
    def values(self, values: NDArray[Any]) -> None:
        layout = self._layout
        each, width, digits = int(layout[1] or 1), int(layout[3]), (layout[4] or b"").decode()
        templates = {b"A": f"%-{width}s", b"I": f"%{width}d", b"F": f"%{width}{digits}f"}
        text = format_rows([values.ravel()], templates.get(layout[2].upper(), f"%{width}{digits}E"))
        lines = [text[at : at + each * width] for at in range(0, len(text), each * width)]
        self.text = self.text[: layout.end()] + b"\n".join(lines) + b"\n"


def write_prmtop(path: PathLike, topology: Topology, *, box: bool = True) -> None:
    """Write a topology that was read from a prmtop file, or a subset of one."""
    if topology.format != "prmtop":
        raise InputError(f"cannot write {path}: {topology.path} is not an Amber topology")
    file = RawFile(topology.path)
    head, *parts = file.read(0, file.size).replace(b"\r", b"").split(b"%FLAG")
    try:
        sections = {part.split()[0].decode(): _Section(part) for part in parts}
        _cut(sections, topology, box)
    except (ValueError, LookupError) as error:
        raise InputError(f"cannot write {path}: {topology.path} is damaged ({error})") from error
    with atomic_open(path, "wb") as out:
        out.write(b"%FLAG".join([head, *(section.text for section in sections.values())]))


def _cut(sections: dict[str, _Section], topology: Topology, box: bool) -> None:
    counts = sections["POINTERS"].values
    kept = np.arange(counts[_ATOMS]) if topology.file_atoms is None else topology.file_atoms
    place = np.full(counts[_ATOMS], -1)
    place[kept] = np.arange(len(kept))
    firsts = topology.residue_starts[:-1]
    residues = np.searchsorted(sections["RESIDUE_POINTER"].values, kept[firsts] + 1, "right") - 1
    for names, rows in ((_BY_ATOM, kept), (_BY_RESIDUE, residues)):
        for name in set(names.split()) & set(sections):
            sections[name].values = sections[name].values[rows]
    sections["RESIDUE_POINTER"].values = firsts + 1
    if "RESIDUE_NUMBER" not in sections and residues[-1] >= len(residues):
        sections["RESIDUE_NUMBER"] = _Section(b" RESIDUE_NUMBER\n%FORMAT(10I8)\n")
        sections["RESIDUE_NUMBER"].values = residues + 1
    _cut_terms(sections, place, counts)
    counts[_EXCLUSIONS] = _cut_exclusions(sections, place)
    counts[[_ATOMS, _RESIDUES]] = len(kept), len(firsts)
    counts[_LARGEST_RESIDUE] = np.diff(topology.residue_starts).max()
    counts[_EXTRA_POINTS : _EXTRA_POINTS + 1] = np.count_nonzero(topology.masses == 0)
    if not box:
        counts[_BOX_KIND] = 0
        for name in _BOX_SECTIONS:
            sections.pop(name, None)
    elif "SOLVENT_POINTERS" in sections:
        _count_molecules(sections, topology)
    sections["POINTERS"].values = counts


def _cut_terms(sections: dict[str, _Section], place: Ints, counts: Ints) -> None:
    for name, (size, pointers) in _TERMS.items():
        terms = sections[name].values.reshape(-1, size + 1)
        atoms = place[np.abs(terms[:, :size]) // 3]
        signs, whole = np.where(terms[:, :size] < 0, -3, 3), (atoms >= 0).all(axis=1)
        # The last two atoms of a dihedral carry signs, which atom 0 cannot: it is turned round.
        turned = (atoms[:, 2:] == 0).any(axis=1) & (size == 4)
        terms[:, :size] = signs * np.where(turned[:, None], atoms[:, ::-1], atoms)
        sections[name].values, counts[pointers] = terms[whole], whole.sum()
    for name, (size, counter) in _COUNTED_TERMS.items():
        if name in sections:
            terms = sections[name].values.reshape(-1, size + 1)
            terms[:, :size] = place[terms[:, :size] - 1] + 1
            sections[name].values = terms = terms[terms[:, :size].all(axis=1)]
            sections[counter].values = np.append(len(terms), sections[counter].values[1:])


def _cut_exclusions(sections: dict[str, _Section], place: Ints) -> int:
    """An atom that excludes no other has a single 0 in the list."""
    owners = np.repeat(place, sections["NUMBER_EXCLUDED_ATOMS"].values)
    others = np.append(0, place + 1)[sections["EXCLUDED_ATOMS_LIST"].values]
    real = (owners >= 0) & (others > 0)
    each = np.bincount(owners[real], minlength=place.max() + 1)
    listed = np.insert(others[real], np.cumsum(each)[each == 0], 0)
    sections["NUMBER_EXCLUDED_ATOMS"].values = np.maximum(each, 1)
    sections["EXCLUDED_ATOMS_LIST"].values = listed
    return len(listed)


def _count_molecules(sections: dict[str, _Section], topology: Topology) -> None:
    first = np.argmax(np.append(topology.is_water, True))
    solute_residues = np.append(topology.residue_index, topology.n_residues)[first]
    solute_molecules = np.append(topology.molecule_index, topology.n_molecules)[first]
    pointers = [solute_residues, topology.n_molecules, solute_molecules + 1]
    sections["SOLVENT_POINTERS"].values = np.array(pointers)
    sections["ATOMS_PER_MOLECULE"].values = np.bincount(topology.molecule_index)
