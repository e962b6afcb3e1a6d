"""Undoing what the periodic box did to molecules."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pyclust.io import _codec
from pyclust.io.bonding import molecule_trees
from pyclust.io.topology import Ints, Topology

Mode = bool | Literal["whole"]

_MOST_PARTS = 64  # Gathering them costs the square of their number in every frame.
_ATOMS_IN_A_PART = 200


class Repair:
    """Makes the molecules of some atoms whole, and brings them into one image.

    Each molecule is rebuilt along its bonds from its first atom, so an atom ends in the same
    place whichever others are read with it. The largest molecules of `anchor` then gather, each
    beside the nearest one already placed, and the rest go around their middle. Solvent outside
    the anchor moves only in frames where the anchor's image did.
    """

    def __init__(self, topology: Topology, atoms: Ints, anchor: Ints, *, join: bool) -> None:
        forest = molecule_trees(topology)
        marked = np.zeros(topology.n_atoms, np.uint8)
        marked[atoms] = marked[anchor] = 1
        _codec.mark_ancestors(forest.parents, marked)
        self.needed = np.flatnonzero(marked)
        """The atoms that `apply` must be given: those asked for, and the bonded paths to them."""
        place = np.cumsum(marked, dtype=np.int64) - 1
        children = forest.order[(marked[forest.order] > 0) & (forest.parents[forest.order] >= 0)]
        self._links = np.column_stack([place[children], place[forest.parents[children]]])
        self._counts = (1, 1)
        if join:
            self._plan_joining(topology, forest.pieces, anchor)

    def _plan_joining(self, topology: Topology, pieces: Ints, anchor: Ints) -> None:
        _, firsts, molecule = np.unique(pieces[self.needed], return_index=True, return_inverse=True)
        held = np.isin(self.needed, anchor)
        anchored = np.bincount(molecule, held) > 0
        solvent = (topology.is_water | topology.is_ion)[self.needed[firsts]]
        sizes = np.bincount(pieces)[pieces[self.needed[firsts]]]
        ranking = np.lexsort((-sizes, solvent, ~anchored))
        leaders = ranking[: np.clip((anchored & ~solvent).sum(), 1, _MOST_PARTS)]
        # A ligand at the tip of a long protein is nearer to the centre of another image, so
        # large molecules count as several parts.
        parts = np.ones(len(ranking), np.int64)
        if len(leaders) > 1:
            most = np.minimum(np.bincount(molecule[held])[leaders], _MOST_PARTS // len(leaders))
            parts[leaders] = np.clip(sizes[leaders] // _ATOMS_IN_A_PART, 1, most)
        first_parts = np.cumsum(parts[ranking]) - parts[ranking]
        part = first_parts[np.argsort(ranking)][molecule]
        for leader in np.flatnonzero(parts > 1):
            members = np.flatnonzero(held & (molecule == leader))
            part[members] += np.arange(len(members)) * parts[leader] // len(members)
        counted = (held | ~anchored[molecule]) & ~solvent[molecule]
        counted[firsts[solvent]] = True  # Its first atom stands for a molecule of solvent.
        self._members = np.column_stack([np.flatnonzero(counted), part[counted]])
        self._weight = 1 / np.bincount(part[counted])[part[counted]]
        lasts = np.flatnonzero(np.diff(part, append=-1))
        self._stretches = np.column_stack([lasts + 1, part[lasts]])
        self._owners = np.repeat(leaders, parts[leaders])
        self._counts = (int(parts[anchored | ~solvent].sum()), int(parts.sum()))

    def apply(self, xyz: NDArray[np.float32], boxes: NDArray[np.float64]) -> NDArray[np.uint8]:
        """Repair frames in place. Returns, for each, whether it was made whole and was joined."""
        changed = np.zeros((2, len(xyz)), np.uint8)
        _codec.make_whole(xyz, boxes, self._links, changed[0])
        if self._counts[1] > 1:
            plan = self._stretches, self._members, self._weight, self._owners
            _codec.join_molecules(xyz, boxes, *plan, *self._counts, *changed)
        return changed
