"""Prints the kernels' largest errors as JSON. It runs in a process of its own for each
instruction set, since that is chosen once."""

import json
import sys

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.spatial.transform import Rotation

from pyclust import _core


def kabsch(xyz, weights=None):
    """The square matrix of best-fit RMSDs, from the fitted coordinates in float64."""
    w = np.ones(xyz.shape[1]) if weights is None else weights
    w = w / w.sum()
    x = xyz.astype(float)
    x = (x - np.einsum("a,fau->fu", w, x)[:, None]) * np.sqrt(w)[:, None]
    rows = []
    for frame in x:
        u, _, vt = np.linalg.svd(x.transpose(0, 2, 1) @ frame)
        u[:, :, 2] *= np.sign(np.linalg.det(u @ vt))[:, None]
        rows.append(np.sqrt(((x @ (u @ vt) - frame) ** 2).sum(axis=(1, 2))))
    return np.array(rows)


def tumble(xyz, seed=0):
    turns = Rotation.random(len(xyz), random_state=seed).as_matrix()
    return xyz @ turns + np.random.default_rng(seed).normal(0, 5, (len(xyz), 1, 3))


def cases(real):
    rng = np.random.default_rng(1)
    line = np.zeros((40, 12, 3))
    line[:, :, 0] = np.arange(12) * 1.5 + rng.normal(0, 0.3, (40, 12))
    large = rng.normal(0, 15, (10_000, 3))
    states = rng.normal(0, 9, (2, 300, 3))
    tetrahedron = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1.0]])
    yield "trajectory", real
    yield "identical", np.repeat(real[:3], 7, axis=0)
    yield "turned copies", tumble(np.repeat(real[:3], 7, axis=0))
    yield (
        "nearly equal",
        real[0] + rng.normal(0, 1, (40, 73, 3)) * np.logspace(-6, 0, 40)[:, None, None],
    )
    yield "mirror images", np.concatenate([real[:20], -real[:20]])
    yield "mirrored tetrahedra", tumble(np.array([tetrahedron, -tetrahedron] * 9))
    yield "far from the origin", real[:50] + 1000
    for atoms in 1, 2, 3, 4:
        yield f"{atoms} atoms", real[:60, :atoms]
    yield "linear", tumble(line)
    yield "nearly linear", tumble(line + rng.normal(0, 1e-3, line.shape))
    yield "planar", tumble(real[:60] * [1, 1, 0])
    yield "unrelated", rng.normal(0, 5, (60, 30, 3))
    yield "tight distant states", tumble(states[[0, 1] * 20] + rng.normal(0, 0.1, (40, 300, 3)))
    yield (
        "10,000 atoms",
        tumble(large + rng.normal(0, 1, (18, 10_000, 3)) * np.logspace(-2, 0.7, 18)[:, None, None]),
    )


def square(dist):
    everyone = np.arange(dist.size)
    pairs = _core.ClusterPairs(dist, _core.Context())
    table = pairs.between(everyone, everyone)
    shuffled = np.random.default_rng(0).permutation(everyone)
    assert np.array_equal(table, table.T)
    assert np.array_equal(table[shuffled][:, shuffled[3:]], pairs.between(shuffled, shuffled[3:]))
    assert np.array_equal(table, squareform(pairs.matrix().values))
    return table


def errors(xyz):
    xyz = xyz.astype(np.float32)
    exact = xyz.astype(float)
    masses = np.random.default_rng(2).choice([1.008, 12.01, 16.0], xyz.shape[1])
    fitted = _core.rmsd(xyz)
    expected = kabsch(xyz)
    plain = squareform(pdist(exact.reshape(len(xyz), -1))) / np.sqrt(xyz.shape[1])
    yield square(fitted) - expected
    yield np.array([fitted.distance(exact[0], frame) for frame in exact]) - expected[0]
    yield square(_core.rmsd(xyz, weights=masses)) - kabsch(xyz, masses)
    yield square(_core.rmsd(xyz, fit=False)) - plain
    if 1 < xyz.shape[1] < 1000:
        inner = np.array([pdist(frame) for frame in exact])
        yield square(_core.dme(xyz)) - squareform(pdist(inner)) / np.sqrt(inner.shape[1])


if __name__ == "__main__":
    found = {
        name: max(float(np.abs(e).max()) for e in errors(xyz))
        for name, xyz in cases(np.load(sys.argv[1]))
    }
    json.dump({"isa": _core.instruction_set(), "errors": found}, sys.stdout)
