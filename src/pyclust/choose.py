"""A value for the parameter that the user left out, judged from a sample of the frames."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, SupportsFloat

import numpy as np

from .checks import counted
from .errors import InputWarning
from .grading import Sample, best

if TYPE_CHECKING:
    from .job import Job
    from .methods import Method

_MOST_CLUSTERS = 12
_TRIES = {"gromos": 40, "art2": 12}
_PAIR_SHARES = (0.02, 0.98)  # within the least and the largest distance that is tried
_DENSITY_SHARE = 0.02  # of all pairs within the cutoff, as Rodriguez and Laio advise


def complete(job: Job, method: Method) -> tuple[Method, str]:
    """`method` with all that it needs, and the reason for what was chosen, if anything was."""
    name = method._missing()
    if name is None:
        return method, ""
    sample = Sample(job)
    if len(sample.rows) < 3 or not sample.distances.any():
        value, reason = 1.0, "too few frames differ to judge by"
    elif name == "n_clusters":
        counts = range(2, min(_MOST_CLUSTERS, len(sample.rows) - 1) + 1)
        value, reason = _best(job, method, sample, name, list(counts))
    elif method._name in _TRIES:
        value, reason = _best(job, method, sample, name, distances(sample, _TRIES[method._name]))
    else:
        value, reason = _for_density(method, sample)
    value = int(value) if name == "n_clusters" else value
    return method._with(**{name: value}), f"chose {setting(name, value, job)}: {reason}"


def setting(name: str, value: float, job: Job) -> str:
    """ "3 clusters", "a cutoff of 1.5 Å"."""
    if name == "n_clusters":
        return counted(int(value), "cluster")
    if name not in ("cutoff", "radius"):
        return f"{name} {value:g}"
    return f"a {name} of {value:g} {job.measure.unit}".strip().replace(" °", "°")


def distances(
    sample: Sample, count: int, shares: tuple[float, float] = _PAIR_SHARES
) -> list[float]:
    """Up to `count` round cutoffs in even ratios, which take in from few to most of the pairs."""
    apart = np.sort(sample.distances[sample.distances > 0])
    if not len(apart):
        return [1.0]
    low, high = (float(apart[int(share * len(apart))]) for share in shares)
    # Repeated frames can leave only a few distances, and a cutoff must fit below the least.
    return sorted({_round(value) for value in np.geomspace(0.9 * low, high, count)})


def _best(
    job: Job, method: Method, sample: Sample, name: str, values: list[float]
) -> tuple[float, str]:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        outcomes = list(method._sweep(sample.pairs, name, values))
    chosen, verdict = best([sample.grade(outcome.labels) for outcome in outcomes], name)
    sampled = f" on {len(sample.rows):,} sampled frames" if len(sample.rows) < len(job) else ""
    return values[chosen], f"of {values[0]:g} to {values[-1]:g}{sampled}, {verdict}"


def _for_density(method: Method, sample: Sample) -> tuple[float, str]:
    if method._name == "dbscan":
        k = min(max(method.get_params()["min_neighbors"], 1), len(sample.rows) - 1)
        reach = np.quantile(sample.pairs.nearest(k)[1].reshape(-1, k)[:, -1], 0.8)
        if reach > 0:
            return _round(reach), f"in a sample, 80% of frames have {k} neighbours this close"
    apart = sample.distances[sample.distances > 0]
    within = np.quantile(apart, _DENSITY_SHARE)
    if within == apart.min() and len(apart) < sample.distances.size:
        return _round(0.9 * within), "frames repeat, and only their copies lie within it"
    return _round(within), f"about {_DENSITY_SHARE:.0%} of all pairs lie within it"


def _round(value: SupportsFloat) -> float:
    """Two digits, or halves of the second where the first is 1 or 2, so that steps stay near 3%."""
    text = f"{float(value):.2e}"
    digits, exponent = float(text[:4]), text[4:]
    step = 0.05 if digits < 3 else 0.1
    return float(f"{round(digits / step) * step:.2f}{exponent}")
