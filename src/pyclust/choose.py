"""A value for the parameter that the user left out, judged from a sample of the frames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _core

if TYPE_CHECKING:
    from .job import Job
    from .methods import Method

_SAMPLE = 1000
_MOST_CLUSTERS = 10

# The share of all pairs that a method's cutoff should hold. Rodriguez and Laio advise 2%.
_SHARE_WITHIN = {"gromos": 0.15, "art2": 0.25}
_USUAL_SHARE = 0.02


def complete(job: Job, method: Method) -> tuple[Method, str]:
    """`method` with all that it needs, and the reason for what was chosen, if anything was."""
    name = method._missing()
    if name is None:
        return method, ""
    frames = job.sieve.frames
    if len(frames) > _SAMPLE:
        frames = np.sort(np.random.default_rng(0).choice(frames, _SAMPLE, replace=False))
    sample = job.resources.pairs(job.dist, frames)
    if name == "n_clusters":
        count, reason = _count(job, method, sample)
        return method._with(n_clusters=count), f"chose {count} as the number of clusters: {reason}"
    value, reason = _distance(method, sample)
    value = float(f"{value:.2g}")
    amount = f"{value:g} {job.measure.unit}".strip().replace(" °", "°")
    return method._with(**{name: value}), f"chose a {name} of {amount}: {reason}"


def _distance(method: Method, sample: _core.ClusterPairs) -> tuple[float, str]:
    distances = sample.matrix().values
    distances = distances[distances > 0]
    if not len(distances):
        return 1.0, "no two frames differ, so any would do"
    if method._name == "dbscan":
        k = min(max(method.get_params()["min_neighbors"], 1), sample.size - 1)
        reach = float(np.quantile(sample.nearest(k)[1].reshape(-1, k)[:, -1], 0.8))
        if reach > 0:
            return reach, f"in a sample, 80% of frames have {k} neighbours this close"
    share = _SHARE_WITHIN.get(method._name, _USUAL_SHARE)
    return float(np.quantile(distances, share)), f"about {share:.0%} of all pairs lie within it"


def _count(job: Job, method: Method, sample: _core.ClusterPairs) -> tuple[int, str]:
    counts = range(2, min(_MOST_CLUSTERS, sample.size - 1) + 1)
    if not counts or not sample.matrix().values.any():
        return 1, "too few frames differ to tell more apart"
    bare = job.resources.pairs(_core.precomputed(sample.matrix()))
    scores = [
        _core.summary.ClusterList(bare, outcome.labels).silhouette().overall
        for outcome in method._sweep(sample, "n_clusters", counts)
    ]
    best = int(np.argmax(np.nan_to_num(scores, nan=-1)))
    return counts[best], f"of 2 to {counts[-1]}, it has the best silhouette ({scores[best]:.2f})"
