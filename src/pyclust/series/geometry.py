"""Internal coordinates of many frames at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array, Indices

if TYPE_CHECKING:
    from ..io.topology import Topology

_BLOCK = 1 << 14  # dihedrals computed at a time, so that the temporaries stay in cache

# Each atom is a name and the offset of its residue: φ and ψ, then α to ζ.
_BACKBONE = (
    (("C", -1), ("N", 0), ("CA", 0), ("C", 0)),
    (("N", 0), ("CA", 0), ("C", 0), ("N", 1)),
    (("O3'", -1), ("P", 0), ("O5'", 0), ("C5'", 0)),
    (("P", 0), ("O5'", 0), ("C5'", 0), ("C4'", 0)),
    (("O5'", 0), ("C5'", 0), ("C4'", 0), ("C3'", 0)),
    (("C5'", 0), ("C4'", 0), ("C3'", 0), ("O3'", 0)),
    (("C4'", 0), ("C3'", 0), ("O3'", 0), ("P", 1)),
    (("C3'", 0), ("O3'", 0), ("P", 1), ("O5'", 1)),
)


def dihedrals(xyz: Array, quadruples: Indices) -> Array:
    """(frames, quadruples) angles in degrees from -180 to 180, with IUPAC's sign."""
    angles = np.empty((len(xyz), len(quadruples)))
    step = max(1, _BLOCK // max(1, len(quadruples)))
    for start in range(0, len(xyz), step):
        axes = xyz[start : start + step].transpose(2, 1, 0)
        a, b, c, d = (axes[:, atoms].astype(np.float64) for atoms in quadruples.T)
        first, middle = b - a, c - b
        near, far = _cross(first, middle), _cross(middle, d - c)
        sine = np.sqrt(_dot(middle, middle)) * _dot(first, far)
        angles[start : start + step] = np.degrees(np.arctan2(sine, _dot(near, far))).T
    return angles


def backbone_dihedrals(topology: Topology, atoms: Indices) -> Indices:
    """(n, 4) atoms of φ and ψ, or α to ζ, in the residues of `atoms`, residue by residue."""
    residues = np.unique(topology.residue_index[atoms])
    names = np.char.replace(topology.names, "*", "'")

    def find(name: str, offset: int) -> Indices:
        # One spare entry serves both the residue before the first and that after the last.
        in_residue = np.full(topology.n_residues + 1, -1)
        named = np.flatnonzero(names == name)[::-1]
        in_residue[topology.residue_index[named]] = named
        return in_residue[residues + offset]

    found = np.array([[find(*atom) for atom in kind] for kind in _BACKBONE])
    found = found.transpose(2, 0, 1).reshape(-1, 4)
    found = found[(found >= 0).all(axis=1)]
    # Residues that follow each other in the file may belong to two chains, or flank a gap.
    steps = np.sort(np.stack([found[:, :-1], found[:, 1:]], axis=-1))
    key = np.array([topology.n_atoms, 1])
    bonded = np.isin(steps @ key, np.sort(topology.bonds) @ key)
    return found[bonded.all(axis=1)]


def _cross(u: Array, v: Array) -> Array:
    return np.array([u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def _dot(u: Array, v: Array) -> Array:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
