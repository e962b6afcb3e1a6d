"""The masses that GROMACS gives to atoms of which it knows only the names.

They are those of united atoms, and a name is matched by its start, in its own letter case. So CA
weighs 13.019 wherever it is, and CL is a carbon. Other masses would give other clusters.
"""

import warnings

import numpy as np
from numpy.typing import NDArray

from ...errors import InputWarning
from ...io.chemistry import MASSES
from ...io.topology import Ints, Topology

_ELEMENTS = {symbol: mass for symbol, mass in MASSES.items() if symbol} | {
    "H": 1.0079, "C": 12.0107, "N": 14.0067, "O": 15.9994, "F": 18.9984, "P": 30.9738,
    "S": 32.065, "Cl": 35.453, "K": 39.0983, "I": 126.9045,
}  # fmt: skip
# For each mass, the atoms that have it: RESIDUE:ATOM, or an atom of any residue.
_UNITED = {
    0.0: "MN1 MN2 LYS:MNZ1 LYS:MNZ2 TYR:MW SOL:MW SOL:LP",
    1.008: "H2 H3 SOL:HW",
    12.011: "ARG:CZ ASN:CG ASP:CG GLN:CD GLU:CD HIS:CG PHE:CG TRP:CD2 TRP:CE2 TRP:CG TYR:CG TYR:CZ",
    13.019: "CA CD CE CH CZ ILE:CB LEU:CG THR:CB VAL:CB",
    14.0067: "HISA:NE HISB:ND HIS1:NE PRO:N",
    14.027: "CB CG ARG:CD LYS:CD LYS:CE PRO:CD",
    15.0147: "N",
    15.035: "ALA:CB ILE:CD ILE:CG2 LEU:CD MET:CE THR:CG VAL:CG DMSO:CD",
    16.0227: "ARG:NH ASN:ND GLN:NE LYS:NZ",
    17.0074: "ASPH:OD2 GLUH:OE2 SER:OG THR:OG TYR:OH",
    17.0307: "LYSH:NZ",
    32.06: "SG DMSO:SD",
    33.068: "CYS:SG",
}
_BY_NAME = {("", symbol): mass for symbol, mass in _ELEMENTS.items()} | {
    atom.rpartition(":")[::2]: mass for mass, atoms in _UNITED.items() for atom in atoms.split()
}


def mass_by_name(residue: str, atom: str) -> float | None:
    """By the longest start of the atom's name that is known, and then of the residue's."""
    if atom[:1].isdigit():
        atom = atom[1:] + atom[0]
    keys = (
        (residue[:r], atom[:a])
        for a in range(len(atom), 0, -1)
        for r in range(len(residue), -1, -1)
    )
    return next((_BY_NAME[key] for key in keys if key in _BY_NAME), None)


def named_masses(topology: Topology, atoms: Ints) -> NDArray[np.float64]:
    """The topology's masses, with those of `atoms` replaced by GROMACS's."""
    labels = np.column_stack([topology.resnames[atoms], topology.names[atoms]])
    kinds, kind_of = np.unique(labels, axis=0, return_inverse=True)
    found = np.array([mass_by_name(*kind) for kind in kinds.tolist()], float)[kind_of.ravel()]
    known = ~np.isnan(found)
    if not known.all():
        names = ", ".join(np.unique(topology.names[atoms[~known]])[:8])
        warnings.warn(
            f"GROMACS has no mass for atoms named {names}, so they weigh as their likely element; "
            "give a .tpr for the true masses",
            InputWarning,
            stacklevel=2,
        )
    masses = topology.masses.copy()
    masses[atoms[known]] = found[known]
    return masses
