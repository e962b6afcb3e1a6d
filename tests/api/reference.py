"""Plain NumPy versions of what the tests check."""

import numpy as np


def fitted(mobile, target, weights=None):
    """`mobile` after Kabsch's fit onto `target`."""
    w = np.ones(len(mobile)) if weights is None else np.asarray(weights, float)
    mobile, target = (np.asarray(xyz, float) for xyz in (mobile, target))
    centre, goal = np.average(mobile, 0, w), np.average(target, 0, w)
    u, _, vt = np.linalg.svd(((mobile - centre) * w[:, None]).T @ (target - goal))
    u[:, -1] *= np.sign(np.linalg.det(u @ vt))
    return (mobile - centre) @ u @ vt + goal


def plain_rmsd(a, b, weights=None):
    return np.sqrt(np.average(np.sum((np.asarray(a, float) - b) ** 2, axis=1), weights=weights))


def rmsd(a, b, weights=None):
    return plain_rmsd(fitted(a, b, weights), b, weights)


def all_pairs(frames, measure):
    return np.array([measure(a, b) for i, a in enumerate(frames) for b in frames[i + 1 :]])


def numbered(labels):
    """Labels from 0 by falling size, ties by first frame."""
    labels = np.asarray(labels)
    found, first, sizes = np.unique(labels, return_index=True, return_counts=True)
    order = [found[i] for i in np.lexsort((first, -sizes)) if found[i] >= 0]
    return np.array([order.index(label) if label >= 0 else -1 for label in labels])


def daura(square, cutoff):
    near, labels = square < cutoff, np.full(len(square), -1)
    while (left := labels < 0).any():
        centre = np.argmax(near[:, left].sum(axis=1) * left)
        labels[near[centre] & left] = labels.max() + 1
    return numbered(labels)


def blobs(sizes=(60, 40, 20), seed=0):
    """Well-separated points in a random order, and the blob of each."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return 10 * np.eye(len(sizes))[labels] + rng.normal(0, 0.5, (len(labels), len(sizes))), labels
