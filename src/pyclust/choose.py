"""A value for the parameter that the user left out, judged from a sample of the frames."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, SupportsFloat

import numpy as np

from . import _core
from .checks import counted
from .errors import InputWarning

if TYPE_CHECKING:
    from .job import Job
    from .methods import Method

_SAMPLE = 1000
_MOST_CLUSTERS = 10
_TRIES = 10
_LARGEST_SHARE = 0.9  # of the frames in one cluster, for a choice that tells something

# Shares of all pairs within the cutoff: the range tried for methods that make balls, and that which
# Rodriguez and Laio advise for a density.
_BALL_SHARES = (0.05, 0.7)
_DENSITY_SHARE = 0.02


def complete(job: Job, method: Method) -> tuple[Method, str]:
    """`method` with all that it needs, and the reason for what was chosen, if anything was."""
    name = method._missing()
    if name is None:
        return method, ""
    frames = job.sieve.frames
    if len(frames) > _SAMPLE:
        frames = np.sort(np.random.default_rng(0).choice(frames, _SAMPLE, replace=False))
    sample = job.resources.pairs(job.dist, frames)
    if sample.size < 3 or not sample.matrix().values.any():
        value, reason = 1.0, "too few frames differ to judge by"
    elif name == "n_clusters":
        counts = range(2, min(_MOST_CLUSTERS, sample.size - 1) + 1)
        value, reason = _best(job, method, sample, name, counts)
    else:
        value, reason = _distance(job, method, sample, name)
    if name == "n_clusters":
        words = counted(int(value), "cluster")
        return method._with(n_clusters=int(value)), f"chose {words}: {reason}"
    amount = f"{value:g} {job.measure.unit}".strip().replace(" °", "°")
    return method._with(**{name: value}), f"chose a {name} of {amount}: {reason}"


def _distance(job: Job, method: Method, sample: _core.ClusterPairs, name: str) -> tuple[float, str]:
    distances = sample.matrix().values
    distances = distances[distances > 0]
    if method._name in ("gromos", "art2"):
        low, high = np.quantile(distances, _BALL_SHARES)
        tried = sorted({_round(value) for value in np.geomspace(low, high, _TRIES)})
        return _best(job, method, sample, name, tried)
    if method._name == "dbscan":
        k = min(max(method.get_params()["min_neighbors"], 1), sample.size - 1)
        reach = np.quantile(sample.nearest(k)[1].reshape(-1, k)[:, -1], 0.8)
        if reach > 0:
            return _round(reach), f"in a sample, 80% of frames have {k} neighbours this close"
    reason = f"about {_DENSITY_SHARE:.0%} of all pairs lie within it"
    return _round(np.quantile(distances, _DENSITY_SHARE)), reason


def _best(
    job: Job, method: Method, sample: _core.ClusterPairs, name: str, values: Sequence[float]
) -> tuple[float, str]:
    """The value with the best silhouette, if possible without one cluster that holds nearly all."""
    bare = job.resources.pairs(_core.precomputed(sample.matrix()))
    marks = []
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        outcomes = list(method._sweep(sample, name, values))
    for outcome in outcomes:
        clusters = _core.summary.ClusterList(bare, outcome.labels)
        telling = clusters.sizes[0] <= _LARGEST_SHARE * sample.size
        marks.append((telling, float(np.nan_to_num(clusters.silhouette().overall, nan=-1))))
    best = marks.index(max(marks))
    span = f"{values[0]:g} to {values[-1]:g}"
    return values[best], f"of {span}, it has the best silhouette in a sample ({marks[best][1]:.2f})"


def _round(value: SupportsFloat) -> float:
    return float(f"{float(value):.2g}")
