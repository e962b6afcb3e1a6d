"""Moving whole groups of atoms between periodic images. Boxes hold their vectors as rows."""

import numpy as np

from ..checks import Array, Indices
from ..io.box import minimum_image


def group_centres(xyz: Array, groups: Indices, masses: Array | None = None) -> Array:
    """(frames, groups, 3) centres, given each atom's group. The groups come in rising order."""
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    weights = np.ones(len(groups)) if masses is None else masses[order]
    terms = xyz if (np.diff(order) > 0).all() else xyz.take(order, axis=1)
    sums = np.add.reduceat(terms if masses is None else terms * weights[:, None], starts, axis=1)
    totals = np.add.reduceat(weights, starts)
    return sums / np.where(totals > 0, totals, 1)[:, None]


def box_centres(boxes: Array) -> Array:
    """(frames, 1, 3) middles of the cells that start at the origin."""
    return boxes.sum(axis=1, keepdims=True) / 2


def shifts_into_cell(points: Array, boxes: Array, middle: Array | float) -> Array:
    """The lattice vectors that bring (frames, points, 3) into the cell around `middle`."""
    return -np.floor((points - middle) @ np.linalg.inv(boxes) + 0.5) @ boxes


def shifts_towards(points: Array, boxes: Array, target: Array | float) -> Array:
    """The lattice vectors that bring (frames, points, 3) nearest to `target`."""
    return minimum_image(points - target, boxes) - (points - target)
