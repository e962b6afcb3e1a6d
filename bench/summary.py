"""Statistics of clusters, each as a share of one pass over all pairs."""

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import Bench, seconds

from pyclust import _core
from pyclust._core import summary

STATISTICS: dict[str, Callable[[summary.ClusterList, summary.Scope], object]] = {
    "spread and representatives": lambda c, s: (c.spread(s), c.representatives(scope=s)),
    "DBI, pseudo-F and SSR/SST": lambda c, s: c.scores(s),
    "average linkage between clusters": lambda c, s: c.separation("average", s),
    "silhouettes": lambda c, s: c.silhouette(s),
}


def _labels(pairs: _core.ClusterPairs, clusters: int) -> np.ndarray:
    """Each frame's nearest of some random frames."""
    chosen = np.random.default_rng(0).choice(pairs.size, clusters, replace=False)
    return pairs.nearest_centre(pairs.dist.points(chosen))[0].ravel()


def _time(name: str, pairs: _core.ClusterPairs, labels: np.ndarray, scope: summary.Scope) -> float:
    return seconds(lambda: STATISTICS[name](summary.ClusterList(pairs, labels), scope), repeats=2)


def _report(bench: Bench, work: str, taken: float, one_pass: float) -> None:
    peer = f"a pass: {one_pass:.3g} s"
    bench.report(work, f"{taken:.3g} s", peer, f"{taken / one_pass:.2g} passes")


def run(bench: Bench) -> None:
    context = _core.Context(bench.threads)
    dist = _core.rmsd(bench.xyz_10k)
    one_pass = seconds(lambda: _core.ClusterPairs(dist, context).matrix())
    pairs = _core.ClusterPairs(dist, context)
    for clusters in (10, 5000):
        labels = _labels(pairs, clusters)
        for name in STATISTICS:
            taken = _time(name, pairs, labels, summary.Scope())
            _report(bench, f"Chignolin 10k, {clusters} clusters: {name}", taken, one_pass)

    dist = _core.rmsd(bench.xyz_50k)
    pairs = _core.ClusterPairs(dist, context)
    labels, one_pass = _labels(pairs, 10), 25 * one_pass
    for name in STATISTICS:
        taken = _time(name, pairs, labels, summary.Scope(max_pairs=20_000_000))
        _report(bench, f"Chignolin 50k, estimated from 2e7 pairs: {name}", taken, one_pass)
    sieve = summary.ClusterSieve.regular(dist.size, 10)
    for rule in ("closest", "near_member"):
        taken = seconds(partial(sieve.restore, dist, labels[::10], context, rule, 1.5))
        _report(bench, f"Chignolin 50k, restoring a sieve of 10: {rule}", taken, one_pass)
