"""Planted clusters, in sizes that put groups on both sides of every boundary between tiles."""

import numpy as np

from pyclust import _core

SIZES = {
    "large": [700, 512, 257, 256],
    "mixed": [600, 300, 255, 130, 120, 17, 16, 15, 3, 2, 2, 1, 1],
    "dust": [3] * 100 + [2] * 150 + [1] * 200,
    "dust first": [1] * 40 + [300] + [2] * 200 + [513, 5],
}


def plant(sizes, *, noise=0, columns=3, seed=0, apart=3.0):
    """Shuffled rows that floats hold exactly, and their labels."""
    rng = np.random.default_rng(seed)
    labels = np.concatenate([np.repeat(np.arange(len(sizes)), sizes), np.full(noise, -1)])
    rng.shuffle(labels)
    centres = rng.normal(scale=apart, size=(len(sizes) + 1, columns))
    rows = centres[labels] + rng.normal(size=(len(labels), columns))
    return rows.astype(np.float32).astype(float), labels


def cluster_list(data, labels, order="given", *, context=None, keep_matrix=False, **options):
    """A ClusterList over a metric, or over rows of features."""
    dist = data if isinstance(data, _core.ClusterDist) else _core.features(data)
    pairs = _core.ClusterPairs(dist, context or _core.Context(), **options)
    if keep_matrix:
        pairs.matrix()
    return _core.summary.ClusterList(pairs, labels, order)
