"""What the atoms of a system are, under the names and numbers of the user's file."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust.io import chemistry

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Strings = NDArray[np.str_]

PROTEIN_BACKBONE = ("N", "CA", "C", "O")
_LAST_CARBONYL = ("OC1", "OT1", "OCT1", "O1")
NUCLEIC_BACKBONE = ("P", "O5'", "C5'", "C4'", "C3'", "O3'", "O5*", "C5*", "C4*", "C3*", "O3*")


def run_numbers(*keys: NDArray[Any]) -> Ints:
    """Count from 0, going up by one wherever any of the keys changes."""
    changes = np.zeros(len(keys[0]), bool)
    for key in keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.cumsum(changes, dtype=np.int64)


@dataclass(frozen=True, eq=False, repr=False)
class Topology:
    """Arrays with one entry for each atom, and the bonds between the atoms.

    `assembly.assemble` makes one from what a file holds.
    """

    names: Strings
    resnames: Strings
    resids: Ints
    """The file's residue numbers."""
    icodes: Strings
    chains: Strings
    segments: Strings
    types: Strings
    elements: Strings
    """Symbols such as "C" and "Cl"; empty for a virtual site."""
    masses: NDArray[np.float64]
    charges: NDArray[np.float64]
    residue_index: Ints
    molecule_index: Ints
    bonds: Ints
    """(bonds, 2)."""
    xyz: NDArray[np.float64] | None = None
    """The coordinates in the topology's own file, in Å."""
    box: NDArray[np.float64] | None = None
    title: str = ""
    path: str = ""
    format: str = ""
    named: bool = True
    """False for atoms of which only the number is known."""
    notes: tuple[str, ...] = ()
    """What had to be guessed."""
    file_atoms: Ints | None = None
    """Each atom's place in the file, if these are only some of its atoms."""
    breaks: Ints | None = None
    """How many TER records precede each atom, if the file divides its atoms by them."""

    def __repr__(self) -> str:
        return f"<Topology: {self.n_atoms} atoms in {self.n_residues} residues>"

    @property
    def n_atoms(self) -> int:
        return len(self.names)

    @property
    def n_residues(self) -> int:
        return len(self.residue_starts) - 1

    @property
    def n_molecules(self) -> int:
        return int(self.molecule_index.max(initial=-1)) + 1

    @cached_property
    def residue_starts(self) -> Ints:
        """Each residue's first atom, and then the number of atoms."""
        firsts = np.flatnonzero(np.diff(self.residue_index, prepend=-1))
        return np.append(firsts, self.n_atoms)

    def _in_residues_named(self, known: Collection[str]) -> Flags:
        names = np.strings.upper(self.resnames[self.residue_starts[:-1]])
        return np.isin(names, list(known))[self.residue_index]

    def _in_residues_with(self, *names: str) -> Flags:
        holds = np.ones(self.n_residues, bool)
        for name in names:
            holds &= np.bincount(self.residue_index[self.names == name], minlength=len(holds)) > 0
        return holds[self.residue_index]

    def _beside(self, known: Flags) -> Flags:
        """The atoms of residues that precede or follow one of the `known`."""
        padded = np.pad(known[self.residue_starts[:-1]], 1)
        return (padded[:-2] | padded[2:])[self.residue_index]

    @cached_property
    def is_protein(self) -> Flags:
        """Amino acids and caps by name, and other residues with a backbone within a chain."""
        known = self._in_residues_named(chemistry.AMINO_CODES)
        alike = self._in_residues_with("N", "CA", "C")
        return known | (alike & self._beside(known | alike))

    @cached_property
    def is_nucleic(self) -> Flags:
        known = self._in_residues_named(chemistry.NUCLEOTIDES)
        return known | (self._in_residues_with("P", "O5'", "C4'", "O3'") & self._beside(known))

    @cached_property
    def is_water(self) -> Flags:
        return self._in_residues_named(chemistry.WATERS)

    @cached_property
    def is_ion(self) -> Flags:
        alone = (np.diff(self.residue_starts) == 1)[self.residue_index]
        organic = np.isin(self.elements, ["", "H", "C", "N", "O", "P", "S"])
        return (alone & ~organic & ~self.is_protein) | self._in_residues_named(["ION"])

    @cached_property
    def is_hydrogen(self) -> Flags:
        return self.elements == "H"

    @cached_property
    def is_backbone(self) -> Flags:
        """N, CA, C and O of a protein, and P, O5', C5', C4', C3' and O3' of a nucleic acid.

        The O at the end of a chain is also known by the names that GROMACS and CHARMM give it.
        """
        protein = np.isin(self.names, PROTEIN_BACKBONE)
        protein |= np.isin(self.names, _LAST_CARBONYL) & ~self._in_residues_with("O")
        nucleic = np.isin(self.names, NUCLEIC_BACKBONE)
        return (self.is_protein & protein) | (self.is_nucleic & nucleic)

    def subset(self, atoms: ArrayLike) -> "Topology":
        """The given atoms, in the given order, with the bonds among them."""
        kept = np.asarray(atoms, np.int64)
        if np.array_equal(kept, np.arange(self.n_atoms)):
            return self
        place = np.full(self.n_atoms, -1)
        place[kept] = np.arange(len(kept))
        bonds = place[self.bonds]
        changed: dict[str, Any] = {
            field.name: value[kept]
            for field in fields(self)
            if field.name not in ("bonds", "box")
            and isinstance(value := getattr(self, field.name), np.ndarray)
        }
        changed.setdefault("file_atoms", kept)
        changed["residue_index"] = run_numbers(changed["residue_index"])
        changed["molecule_index"] = np.unique(changed["molecule_index"], return_inverse=True)[1]
        return replace(self, bonds=bonds[(bonds >= 0).all(1)], **changed)

    @property
    def chain_index(self) -> Ints:
        """Chains from 0: a new one starts with each label, TER, polymer, or the solvent."""
        if self.breaks is not None:
            return run_numbers(self.chains, self.breaks)
        polymer = np.where(self.is_protein | self.is_nucleic, self.molecule_index, -1)
        if (self.chains != "").any() or (self.segments != "").any():
            return run_numbers(self.chains, self.segments)
        return run_numbers(polymer)

    def to_mdtraj(self) -> Any:
        """The same atoms, names and bonds as an `mdtraj.Topology`."""
        import mdtraj

        result = mdtraj.Topology()
        chain_index, atoms = self.chain_index, []
        for first, end in zip(self.residue_starts[:-1], self.residue_starts[1:], strict=True):
            if first == 0 or chain_index[first] != chain_index[first - 1]:
                chain = result.add_chain(str(self.chains[first]) or None)
            residue = result.add_residue(
                str(self.resnames[first]), chain, int(self.resids[first]), str(self.segments[first])
            )
            for name, symbol in zip(self.names[first:end], self.elements[first:end], strict=True):
                element = mdtraj.element.get_by_symbol(str(symbol) or "VS")
                atoms.append(result.add_atom(str(name), element, residue))
        for one, other in self.bonds.tolist():
            result.add_bond(atoms[one], atoms[other])
        return result
