"""The statistics of a result, each as a group of named arrays, and how much each may cost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _core
from ..checks import Array
from ..grading import draw
from . import views
from .assignment import anchors

if TYPE_CHECKING:
    from .._core.summary import ClusterList
    from .record import Record

REPRESENTATIVE_RULES = ("cumulative", "cumulative_nosieve", "centroid")

_ALWAYS_EXACT = 50_000_000  # the pairs of 10,000 frames
_SILHOUETTE_FRAMES = 5000  # fewer, as it needs all pairs and not only those within clusters
_SILHOUETTE_SAMPLE = 5_000_000
_MEMBER_SAMPLE = 20_000_000
_SHARE_FRAMES = 2000


class Scores(NamedTuple):
    """How well the clusters stand apart. Noise is left out; a score that is undefined is NaN."""

    davies_bouldin: float
    pseudo_f: float
    explained: float
    estimated: bool


class Silhouette(NamedTuple):
    """Of all frames together, of each cluster, and of each frame (NaN if it has none)."""

    mean: float
    clusters: Array
    frames: Array
    estimated: bool


@dataclass(frozen=True)
class Settings:
    representative: str
    exact: bool
    cutoff: float | None
    count: int = 1

    def scope(self, pairs: int = _ALWAYS_EXACT, restored: bool = True) -> _core.summary.Scope:
        """A statistic that needs more than `pairs` distances is estimated, in linear time."""
        return _core.summary.Scope(max_pairs=0 if self.exact else pairs, restored=restored)


def _fields(found: object, *names: str) -> dict[str, Any]:
    return {name: getattr(found, name) for name in (*names, "estimated")}


def _silhouette(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    small = clusters.sizes.sum() <= _SILHOUETTE_FRAMES
    found = clusters.silhouette(settings.scope(_ALWAYS_EXACT if small else _SILHOUETTE_SAMPLE))
    return _fields(found, "overall", "mean", "frames")


def _member_pairs(clusters: ClusterList) -> int:
    """The limit for sums within clusters. Where they cannot be exact, a smaller sample will do."""
    sizes = clusters.sizes
    return _ALWAYS_EXACT if (sizes * (sizes - 1) // 2).sum() <= _ALWAYS_EXACT else _MEMBER_SAMPLE


def _representatives(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    everyone = settings.representative != "cumulative_nosieve"
    scope = settings.scope(_member_pairs(clusters) if everyone else _ALWAYS_EXACT, everyone)
    rule: Any = settings.representative.removesuffix("_nosieve")
    found = _fields(clusters.representatives(rule, settings.count, scope), "frames", "scores")
    if result._measure.shape:
        found["points"] = result._job().dist.points(found["frames"][:, 0])
    return found


def _spread(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    return _fields(clusters.spread(settings.scope(_member_pairs(clusters))), "mean", "deviation")


def _centroids(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    scope = settings.scope()
    found = {"distances": clusters.centroid_distances(scope), "reach": clusters.reach(scope)}
    return {**found, "points": clusters.centroids(scope)} if result._measure.shape else found


def _separation(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    return _fields(clusters.separation("centroid", settings.scope()), "mean")


def _scores(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    found = clusters.scores(settings.scope())
    return _fields(found, "davies_bouldin", "pseudo_f", "explained")


def _shares(result: Record, clusters: ClusterList, settings: Settings) -> dict[str, Any]:
    if not result._measure.parts:
        return {"estimated": False}
    job = result._job()
    frames = job.sieve.frames
    estimated = len(frames) > _SHARE_FRAMES and not settings.exact
    if estimated:
        frames = frames[draw(len(frames), _SHARE_FRAMES)]
    return {"values": _core.part_shares(job.dist, frames, job.context), "estimated": estimated}


# The silhouette comes first, as an exact one leaves the sums that the next two need.
STATISTICS: dict[str, Callable[[Record, ClusterList, Settings], dict[str, Any]]] = {
    "silhouette": _silhouette,
    "representatives": _representatives,
    "spread": _spread,
    "centroids": _centroids,
    "separation": _separation,
    "scores": _scores,
    "shares": _shares,
    "anchors": lambda result, clusters, settings: anchors(result, settings.cutoff),
    "sample": lambda result, clusters, settings: views.sample(result),
    "neighbours": lambda result, clusters, settings: views.neighbours(result),
    "structures": lambda result, clusters, settings: views.structures(result),
}
