"""Internal coordinates of many frames at once.

`xyz` is (frames, atoms, 3), in Å. Results are double precision, with a row for each frame.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..checks import Array, Indices
from ..errors import InputError
from ..io.box import minimum_image
from . import _torsion

if TYPE_CHECKING:
    from ..io.topology import Topology

_BLOCK = 1 << 14  # values computed at a time, so that the temporaries stay in cache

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


class Gyration(NamedTuple):
    radius: Array
    maximum: Array  # the distance of the farthest atom from the centre
    tensor: Array  # (frames, 3, 3); its trace is the radius squared


def centres(xyz: Array, groups: Sequence[Indices], masses: Array | None = None) -> Array:
    """(frames, groups, 3) centres of geometry or, given the masses of all atoms, of mass."""
    points = np.empty((len(xyz), len(groups), 3))
    for place, atoms in enumerate(groups):
        points[:, place] = (
            shares(len(atoms), None if masses is None else masses[atoms]) @ xyz[:, atoms]
        )
    return points


def shares(count: int, masses: Array | None) -> Array:
    """Weights that sum to 1, for `count` atoms."""
    weights = np.ones(count) if masses is None else np.asarray(masses, np.float64)
    if not weights.sum() > 0:
        raise InputError("the atoms have no mass" if count else "no atoms are selected")
    return weights / weights.sum()


def distances(xyz: Array, pairs: Indices, boxes: Array | None = None) -> Array:
    """(frames, pairs) distances; with `boxes`, to the nearest periodic image."""
    if boxes is None:
        return _in_blocks(lambda a, b: np.sqrt(_dot(a - b, a - b)), xyz, pairs)
    deltas = xyz[:, pairs[:, 0]].astype(np.float64) - xyz[:, pairs[:, 1]]
    return np.linalg.norm(minimum_image(deltas, boxes), axis=-1)


def angles(xyz: Array, triples: Indices) -> Array:
    """(frames, triples) angles at the middle atom, in degrees."""

    def angle(a: Array, b: Array, c: Array) -> Array:
        normal = _cross(a - b, c - b)
        return np.degrees(np.arctan2(np.sqrt(_dot(normal, normal)), _dot(a - b, c - b)))

    return _in_blocks(angle, xyz, triples)


def dihedrals(xyz: Array, quadruples: Indices) -> Array:
    """(frames, quadruples) angles in degrees from -180 to 180, with IUPAC's sign."""
    points: Array = np.ascontiguousarray(xyz, "f4" if xyz.dtype == np.float32 else "f8")
    atoms = np.ascontiguousarray(np.arange(xyz.shape[1], dtype=np.int64)[quadruples]).reshape(-1, 4)
    sines, cosines = (np.empty((len(xyz), len(atoms))) for _ in range(2))
    _torsion.sines_and_cosines(points, atoms, sines, cosines)
    np.arctan2(sines, cosines, out=sines)
    return np.multiply(sines, 180 / np.pi, out=sines)


def gyration(xyz: Array, masses: Array | None = None, weighted_maximum: bool = False) -> Gyration:
    """The spread of all the atoms of `xyz` about their centre of geometry, or of mass.

    With `weighted_maximum`, as in cpptraj, the farthest atom is that of most mass × distance².
    """
    weights = shares(xyz.shape[1], masses)
    arms = xyz - (weights @ xyz)[:, None]
    tensor = (arms * weights[:, None]).transpose(0, 2, 1) @ arms
    squares = np.einsum("fai,fai->fa", arms, arms)
    ranks = squares * weights if weighted_maximum else squares
    farthest = squares[np.arange(len(xyz)), ranks.argmax(axis=1)]
    return Gyration(np.sqrt(np.einsum("fii->f", tensor)), np.sqrt(farthest), tensor)


def puckers(rings: Array) -> Array:
    """(frames, 2) Cremer-Pople phases and amplitudes of rings (frames, 5, 3)."""
    arms = rings - rings.mean(axis=1, dtype=np.float64, keepdims=True)
    turns = 2 * np.pi * np.arange(5) / 5
    normals = np.cross(np.sin(turns) @ arms, np.cos(turns) @ arms)
    heights = np.einsum("fai,fi->fa", arms, normals / np.linalg.norm(normals, axis=1)[:, None])
    wave = np.sqrt(2 / 5) * heights @ np.exp(-2j * turns)
    return np.stack([np.angle(wave, deg=True) % 360, np.abs(wave)], axis=1)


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


def _in_blocks(formula: Callable[..., Array], xyz: Array, tuples: Indices) -> Array:
    """Apply `formula` to the (3, tuples, frames) positions of each tuple's first atom, second..."""
    values = np.empty((len(xyz), len(tuples)))
    step = max(1, _BLOCK // max(1, len(tuples)))
    for start in range(0, len(xyz), step):
        axes = xyz[start : start + step].transpose(2, 1, 0)
        points = (axes[:, atoms].astype(np.float64) for atoms in tuples.T)
        values[start : start + step] = formula(*points).T
    return values


def _cross(u: Array, v: Array) -> Array:
    return np.array([u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def _dot(u: Array, v: Array) -> Array:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
