"""Small data sets, and the way to hand them to a method."""

import numpy as np

from pyclust import _core

ROUTES = ["matrix", "tiles", "pruned", "tree"]


def blobs(seed=0, sizes=(120, 70, 40), width=3, spread=0.6):
    """Well-separated Gaussian clouds in random order, and the cloud of each row."""
    rng = np.random.default_rng(seed)
    truth = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    centres = rng.normal(size=(len(sizes), width)) + 7 * np.arange(len(sizes))[:, None]
    return centres[truth] + rng.normal(0, spread, (len(truth), width)), truth


def cloud(seed=0, frames=200, width=2):
    """Rows with no structure, in which clusters touch."""
    return np.random.default_rng(seed).uniform(0, 10, (frames, width))


def grid(seed=0, frames=80, side=14):
    """Whole numbers, full of duplicates and ties."""
    return np.random.default_rng(seed).integers(0, side, (frames, 2)).astype(float)


def pairs_of(rows, *, norm="euclidean", periods=(), threads=0, memory=0, **options):
    context = _core.Context(threads=threads, memory=memory)
    rows = np.asarray(rows, float)
    dist = _core.rmsd(rows) if rows.ndim == 3 else _core.features(rows, norm, periods=periods)
    return _core.ClusterPairs(dist, context, **options)


def matrix_pairs(condensed):
    matrix = _core.ClusterMatrix(np.ascontiguousarray(condensed, np.float32))
    return _core.ClusterPairs(_core.precomputed(matrix), _core.Context())


def square(pairs):
    """The float distances that a method sees, so that a reference meets the same ties."""
    frames = np.arange(pairs.size)
    return pairs.between(frames, frames).reshape(pairs.size, pairs.size)


def by_first_frame(labels):
    """The same partition, numbered in order of appearance; noise stays -1."""
    numbers = {-1: -1}
    return [numbers.setdefault(int(label), len(numbers) - 1) for label in labels]
