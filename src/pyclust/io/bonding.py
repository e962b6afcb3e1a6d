"""Bonds by distance, molecules, and the tree along which a molecule is made whole."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pyclust.io import _codec
from pyclust.io.box import minimum_image
from pyclust.io.chemistry import COVALENT_RADII
from pyclust.io.topology import Ints, Topology

_STRETCH = 0.2  # Å that each atom adds to the longest bond it can have.
_LONGEST_LINK = 8.0  # Å between neighbours in a chain of beads or of selected atoms.


class Forest(NamedTuple):
    parents: Ints
    """-1 for the first atom of a piece."""
    order: Ints
    """The atoms, each after its parent."""
    pieces: Ints


def spanning_forest(n_atoms: int, edges: Ints) -> Forest:
    """A tree for each connected piece, rooted at its first atom."""
    both = np.concatenate([edges, edges[:, ::-1]])
    both = both[np.argsort(both[:, 0], kind="stable")]
    starts = np.searchsorted(both[:, 0], np.arange(n_atoms + 1)).astype(np.int64)
    forest = Forest(*np.empty((3, n_atoms), np.int64))
    _codec.spanning_forest(starts, np.ascontiguousarray(both[:, 1]), *forest)
    return forest


def bonds_by_distance(topology: Topology, xyz: NDArray[np.float64]) -> Ints:
    """Bonds within each residue, with the next residue, and between sulfurs."""
    symbols, kinds = np.unique(topology.elements, return_inverse=True)
    radii = np.array([COVALENT_RADII.get(symbol, -1) + _STRETCH for symbol in symbols])[kinds]
    radii[topology.is_ion] = 0
    residue, starts = topology.residue_index, topology.residue_starts
    solvent = np.append((topology.is_water | topology.is_ion)[starts[:-1]], True)
    reaches_next = ~(solvent[:-1] | solvent[1:])
    box = np.zeros((3, 3)) if topology.box is None else topology.box

    def pairs(atoms: Ints | slice, ends: Ints) -> Ints:
        found = _codec.close_pairs(np.ascontiguousarray(xyz[atoms]), box, radii[atoms], ends)
        return np.frombuffer(found, np.int64).reshape(-1, 2)

    near = pairs(slice(None), starts[residue + 1 + reaches_next[residue]])
    near = near[~(topology.is_hydrogen[near].any(1) & (np.diff(residue[near])[:, 0] != 0))]
    sulfurs = np.flatnonzero(topology.elements == "S")
    bridges = sulfurs[pairs(sulfurs, np.full(len(sulfurs), len(sulfurs), np.int64))]
    return np.concatenate([near, bridges[np.diff(residue[bridges])[:, 0] > 1]])


def find_molecules(topology: Topology, *, trust_bonds: bool) -> Ints:
    """Number the molecules.

    An atom without bonds (a virtual site, a bead) belongs with the rest of its residue. Unless
    the bonds are the force field's, a residue is one piece and so is an unbroken chain.
    """
    follows = np.diff(topology.residue_index) == 0
    if trust_bonds:
        bonded = np.bincount(topology.bonds.ravel(), minlength=topology.n_atoms) > 0
        follows &= ~(bonded[:-1] & bonded[1:])
    else:
        follows |= _continues_chain(topology)
    before = np.flatnonzero(follows)
    edges = np.concatenate([topology.bonds, np.column_stack([before, before + 1])])
    return spanning_forest(topology.n_atoms, edges).pieces


def _continues_chain(topology: Topology) -> NDArray[np.bool_]:
    """For each atom but the first: whether it starts the next residue of a chain without bonds."""
    polymer = topology.is_protein | topology.is_nucleic
    follows = polymer[:-1] & polymer[1:] & np.isin(np.diff(topology.resids), (0, 1))
    for label in (topology.chains, topology.segments):
        follows &= label[:-1] == label[1:]
    residues = topology.residue_index[topology.bonds]
    linked = np.zeros(topology.n_residues, bool)
    linked[residues[residues[:, 0] != residues[:, 1]]] = True
    follows &= ~(linked[topology.residue_index[:-1]] & linked[topology.residue_index[1:]])
    if topology.xyz is not None and follows.any():
        later = np.flatnonzero(follows) + 1
        earlier = topology.residue_starts[topology.residue_index[later - 1]]
        steps = minimum_image([topology.xyz[later] - topology.xyz[earlier]], topology.box)[0]
        follows[later - 1] = np.linalg.norm(steps, axis=1) < _LONGEST_LINK
    return follows


_trees: WeakKeyDictionary[Topology, Forest] = WeakKeyDictionary()


def molecule_trees(topology: Topology) -> Forest:
    """A tree for each molecule: along bonds, and from atom to next atom where those end."""
    if topology not in _trees:
        _trees[topology] = _grow_trees(topology)
    return _trees[topology]


def _grow_trees(topology: Topology) -> Forest:
    pieces = spanning_forest(topology.n_atoms, topology.bonds)
    molecule = topology.molecule_index
    loose = np.flatnonzero(pieces.parents < 0)[1:]
    loose = loose[molecule[loose] == molecule[loose - 1]]
    if not len(loose):
        return pieces
    edges = np.concatenate([topology.bonds, np.column_stack([loose - 1, loose])])
    return spanning_forest(topology.n_atoms, edges)
