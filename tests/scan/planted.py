"""Frames drawn from known states of unequal size and spread."""

import numpy as np


def structures(states, seed, frames=1500, atoms=20):
    """Noisy, turned copies of a few chains, each of which is a bent copy of an earlier one."""
    rng = np.random.default_rng(seed)
    shapes = [np.cumsum(rng.normal(0, 2, (atoms, 3)), axis=0)]
    while len(shapes) < states:
        parent = shapes[rng.integers(len(shapes))]
        shapes.append(parent + rng.normal(0, rng.uniform(1.3, 3), (atoms, 3)))
    labels, spread = _draw(rng, states, frames), _spreads(rng, states, 0.2, 0.6)
    xyz = (
        np.array(shapes)[labels] + rng.normal(size=(frames, atoms, 3)) * spread[labels, None, None]
    )
    turns = np.linalg.qr(rng.normal(size=(frames, 3, 3)))[0]
    return xyz @ (turns * np.linalg.det(turns)[:, None, None]), labels


def features(states, seed, frames=1500, columns=3):
    """Gaussian blobs whose centres are at least eight of the widest deviations apart."""
    rng = np.random.default_rng(seed)
    centres = []
    while len(centres) < states:
        centre = rng.uniform(0, 20 * states ** (1 / columns), columns)
        if all(np.linalg.norm(centre - other) > 8 for other in centres):
            centres.append(centre)
    labels, spread = _draw(rng, states, frames), _spreads(rng, states, 0.35, 1)
    noise = rng.normal(size=(frames, columns)) * spread[labels, None]
    return np.array(centres)[labels] + noise, labels


def _draw(rng, states, frames):
    weights = np.geomspace(1, rng.uniform(3, 10), states)
    return rng.choice(states, frames, p=weights / weights.sum())


def _spreads(rng, states, least, most):
    return rng.permutation(np.linspace(least, most, states))
