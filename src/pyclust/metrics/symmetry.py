"""Which atoms of a topology can stand in for one another."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array, Indices
from ..errors import InputError

if TYPE_CHECKING:
    from ..io.topology import Topology


def group_numbers(topology: Topology, atoms: Indices, kinds: Indices) -> Indices:
    """For each of `atoms`, the number of its group, or -1. Atoms of different kinds stay apart.

    Atoms are equivalent if they lie in one residue, their bonded surroundings match, and the path
    between them crosses no four-bonded atom with fewer than three terminal neighbours. Such an
    atom tells its neighbours apart: no rotation exchanges valine's methyls, or a CH2's hydrogens.
    """
    if not topology.named or not len(topology.bonds):
        raise InputError("symmetry is found from bonds, and these atoms have none; give a topology")
    residues, bonds = topology.residue_index, topology.bonds
    degree = np.bincount(bonds.ravel(), minlength=topology.n_atoms)
    inner = bonds[residues[bonds[:, 0]] == residues[bonds[:, 1]]]
    inner = inner[np.isin(residues[inner[:, 0]], residues[atoms])]
    ends, others = np.concatenate([inner, inner[:, ::-1]]).T

    terminal = np.bincount(ends, degree[others] == 1, topology.n_atoms)
    fixed = (np.bincount(ends, minlength=topology.n_atoms) == 4) & (terminal < 3)
    fragments = _fragments(topology.n_atoms, inner[~fixed[inner].any(axis=1)])
    colours = _refine(_numbered(_numbered(topology.elements), degree), ends, others)

    groups = _numbered(fragments[atoms], colours[atoms], kinds)
    shared = np.bincount(groups)[groups] > 1
    groups[shared] = _numbered(groups[shared])
    return np.where(shared, groups, -1)


def _numbered(*keys: Array) -> Indices:
    """The same number, from 0, wherever all keys are equal."""
    found = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        values, ranks = np.unique(key, return_inverse=True)
        found = np.unique(found * len(values) + ranks, return_inverse=True)[1]
    return found


def _refine(colours: Indices, ends: Indices, others: Indices) -> Indices:
    """Split atoms by the colours of their neighbours until nothing changes (Morgan's algorithm)."""
    order = np.argsort(ends, kind="stable")
    ends, others = ends[order], others[order]
    slots = np.arange(len(ends)) - np.searchsorted(ends, ends)
    while True:
        around = np.full((len(colours), slots.max(initial=0) + 1), -1)
        around[ends, slots] = colours[others]
        finer = _numbered(colours, *np.sort(around, axis=1).T)
        if finer.max() == colours.max():
            return finer
        colours = finer


def _fragments(n_atoms: int, bonds: Indices) -> Indices:
    """The lowest atom that each is joined to."""
    lowest = np.arange(n_atoms)
    while np.any(lowest[bonds[:, 0]] != lowest[bonds[:, 1]]):
        np.minimum.at(lowest, bonds, lowest[bonds[:, ::-1]])
    return lowest
