"""What a result keeps of its frames to be drawn without them. All is of bounded size."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array, Indices
from ..grading import draw
from ..methods import k_distances
from ..report.figure import COLOURS
from .reader import Reader

if TYPE_CHECKING:
    from .._core import ClusterPairs
    from ..io.topology import Topology
    from .record import Record

_FRAMES = 500
_CURVE_FRAMES = 3000  # up to which the k-distance curve is exact
_CURVE_PAIRS = 20_000_000
_COLUMNS = 1 << 13  # frames that are searched at a time
_ATOMS = 1500
_BOND, _LINK = 1.9, 7.5  # Å: the longest bond, and the longest step along a trace of CA or P


def sample(result: Record) -> dict[str, Any]:
    """The distances among some frames."""
    job, frames = result._job(), draw(len(result.labels), _FRAMES)
    distances = job.resources.pairs(job.dist, frames).matrix().values
    return {"frames": frames, "distances": distances, "estimated": len(frames) < len(job.data)}


def neighbours(result: Record) -> dict[str, Any]:
    """For DBSCAN, the falling curve of distances to the k-th neighbour."""
    job, k = result._job(), max(1, result.method.get_params().get("min_neighbors") or 0)
    if result.method._name != "dbscan" or k >= len(job):
        return {"k": k, "distances": np.empty(0, np.float32), "estimated": False}
    pairs = job.resources.pairs(job.dist, job.sieve.frames)
    if len(job) <= _CURVE_FRAMES:
        return {"k": k, "distances": k_distances(pairs, [k])[0], "estimated": False}
    rows = draw(len(job), min(max(_CURVE_PAIRS // len(job), 100), _FRAMES))
    return {"k": k, "distances": np.sort(_kth(pairs, rows, k))[::-1], "estimated": True}


def _kth(pairs: ClusterPairs, rows: Indices, k: int) -> Array:
    """Each row's distance to its k-th neighbour; the 0th is itself."""
    least = np.full((len(rows), k + 1), np.inf, np.float32)
    for start in range(0, pairs.size, _COLUMNS):
        more = pairs.between(rows, np.arange(start, min(start + _COLUMNS, pairs.size)))
        least = np.partition(np.hstack([least, more]), k, axis=1)[:, : k + 1]
    return least[:, k]


def structures(result: Record) -> dict[str, Any]:
    """The clustered atoms of the leading representatives, superposed, and the bonds to draw."""
    trajectory = result._held().trajectory
    frames = result._statistic("representatives")["frames"][: len(COLOURS), 0]
    if trajectory is None or not len(frames):
        return {"xyz": np.empty((0, 0, 3), np.float32), "bonds": np.empty((0, 2), np.int64)}
    reader = Reader(trajectory, result._measure)
    reader.atoms = reader.anchor
    xyz = np.concatenate([batch.xyz for batch in reader.batches(frames, frames[0])])
    topology = trajectory.topology.subset(reader.anchor.atoms)
    atoms = _shown_atoms(topology)
    xyz = xyz[:, atoms].astype(np.float32)
    return {"xyz": xyz, "bonds": _bonds(topology.subset(atoms), xyz[0])}


def _shown_atoms(topology: Topology) -> Indices:
    atoms = np.flatnonzero(~topology.is_hydrogen | topology.is_hydrogen.all())
    trace = np.flatnonzero(np.isin(topology.names, ("CA", "P")))
    if len(atoms) > _ATOMS and len(trace) > len(atoms) // 40:
        atoms = trace
    return atoms[:: -(-len(atoms) // (_ATOMS if atoms is not trace else 4 * _ATOMS))]


def _bonds(topology: Topology, xyz: Array) -> Indices:
    """Those of the topology; or else by distance; or else from each atom to the next."""
    if len(topology.bonds) >= len(xyz) / 2:
        return topology.bonds
    if len(xyz) <= _ATOMS:
        squares = sum(np.square(axis[:, None] - axis) for axis in xyz.T)
        close = np.argwhere(np.triu(squares < _BOND**2, 1))
        if len(xyz) / 2 <= len(close) <= 2 * len(xyz):
            return close
    steps = np.flatnonzero(np.linalg.norm(np.diff(xyz, axis=0), axis=1) < _LINK)
    return np.stack([steps, steps + 1], axis=1)
