"""Putting new frames into clusters, by the rule that made those clusters.

A result keeps *anchors*: points that each belong to a cluster, or to noise, and have a reach. They
are the centres for gromos and the centroids for k-means and ART-2'. The other methods make
clusters of any shape, so theirs are the frames themselves, or a sample of them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from ..checks import Array, Indices
from ..errors import InputError
from ..grading import draw
from ..metrics.combined import data_for

if TYPE_CHECKING:
    from ..resources import Resources
    from .record import Record

_MOST_FRAMES = 4000
_MOST_NUMBERS = 4_000_000  # in all anchors together
_BLOCK = 1 << 23  # distances held at a time
_FARTHEST = 1e38  # beyond any distance, and within single precision
_MARGIN = 1e-4  # of a reach that a frame set, so that rounding does not shut that frame out


class Assignment(NamedTuple):
    """Each frame's cluster or -1, and its distance to that centroid (for noise, to the nearest)."""

    labels: Indices
    distances: Array


def anchors(result: Record, cutoff: float | None) -> dict[str, Any]:
    """The arrays that `assign` needs."""
    if not result._measure.shape or not result.n_clusters:
        return {"rule": "none"}
    name, dist = result.method._name, result._job().dist
    cutoff = cutoff and min(cutoff, _FARTHEST)
    if name == "gromos":
        order = np.argsort(result._arrays["clusters/found"])
        points = dist.points(result._arrays["details/centres"][order])
        reach = np.full(len(order), cutoff)
        return {"rule": "first", "points": points, "clusters": order, "reach": reach}
    if name in ("kmeans", "art2"):
        centroids = result._statistic("centroids")
        points, clusters = centroids["points"], np.arange(result.n_clusters)
        reach = np.maximum(centroids["reach"], cutoff or np.median(centroids["reach"]))
    else:
        frames = _sample(result, dist.dimension)
        points, clusters = dist.points(frames), result.labels[frames]
        reach = _spacing(result, frames, cutoff)
    if result._measure.unit == "Å":
        points, reach = points.astype(np.float32), reach + _MARGIN
    return {"rule": "nearest", "points": points, "clusters": clusters, "reach": reach * (1 + 1e-6)}


def _sample(result: Record, dimension: int) -> Indices:
    total, most = len(result.labels), min(_MOST_FRAMES, _MOST_NUMBERS // dimension)
    return np.union1d(draw(total, most), result._statistic("representatives")["frames"][:, 0])


def _spacing(result: Record, frames: Indices, cutoff: float | None) -> Array:
    """A reach for each anchor: the widest gap in its cluster, or what is usual, or the cutoff."""
    job, labels = result._job(), result.labels[frames]
    if len(frames) < 2:
        return np.full(1, cutoff or 0.0)
    found = job.resources.pairs(job.dist, frames).nearest(1)
    nearest, gaps = found[0].ravel(), found[1].ravel()
    joined = (labels[nearest] == labels) & (labels >= 0)
    usual = np.quantile(gaps[joined], 0.95) if joined.any() else gaps.min()
    widest = np.full(result.n_clusters, max(usual, cutoff or 0.0), np.float64)
    np.maximum.at(widest, labels[joined], gaps[joined])
    return np.where(labels >= 0, widest[labels], np.inf)


def require_points(result: Record) -> None:
    if not result._measure.shape:
        raise InputError(
            "these clusters came from a matrix, which says nothing of new frames; "
            "cluster coordinates or features to assign to them"
        )


def assign(result: Record, data: object, resources: Resources) -> Assignment:
    require_points(result)
    frames = data_for(result.metric, data)
    resources.reserve(len(frames), *result._measure.frame_bytes())
    dist = result._measure.dist(frames, resources)
    if not result.n_clusters:
        return Assignment(np.full(dist.size, -1), np.full(dist.size, np.nan))
    kept = result._statistic("anchors")
    points = kept["points"].astype(np.float64)
    if kept["rule"] == "first":
        found = _first_within(dist, points, kept["reach"], resources)
    else:
        found = _core.summary.assign(dist, points, kept["reach"], resources.context)[0]
    labels = np.where(found < 0, -1, kept["clusters"][found])
    centroids = result._statistic("centroids")["points"]
    return Assignment(labels, _to_centroids(dist, labels, centroids, resources))


def _first_within(
    dist: _core.ClusterDist, points: Array, reach: Array, resources: Resources
) -> Indices:
    found, left, start = np.full(dist.size, -1), np.arange(dist.size), 0
    most = min(_BLOCK, resources.context.memory // 32 or _BLOCK)
    while len(left) and start < len(points):
        block = slice(start, start + max(16, most // len(left)))
        within = resources.pairs(dist, left).to_centres(points[block]) < reach[block].astype("f4")
        reached = within.any(axis=1)
        found[left[reached]] = start + within[reached].argmax(axis=1)
        left, start = left[~reached], block.stop
    return found


def _to_centroids(
    dist: _core.ClusterDist, labels: Indices, centroids: Array, resources: Resources
) -> Array:
    distances = np.empty(len(labels))
    order = np.argsort(labels, kind="stable")
    for frames in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        label = labels[frames[0]]
        own = centroids if label < 0 else centroids[label : label + 1]
        distances[frames] = resources.pairs(dist, frames).nearest_centre(own)[1].ravel()
    return distances
