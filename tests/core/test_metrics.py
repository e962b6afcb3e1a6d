from itertools import permutations, product

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from pyclust import _core
from pyclust.errors import InputError

CONTEXT = _core.Context()


def condensed(dist):
    return _core.ClusterPairs(dist, CONTEXT).matrix().values


def fitted(moving, target, on=slice(None)):
    here, there = moving[on].mean(axis=0), target[on].mean(axis=0)
    turn = Rotation.align_vectors(target[on] - there, moving[on] - here)[0]
    return turn.apply(moving - here) + there


def plain(a, b):
    return np.sqrt(((a - b) ** 2).sum(axis=1).mean())


def each_pair(frames, distance):
    return [distance(a, b) for i, a in enumerate(frames) for b in frames[i + 1 :]]


def test_fit_on_some_atoms_and_measure_on_others(peptide):
    xyz = peptide[:200:10].astype(float)
    first = np.arange(73) < 40
    dist = _core.rmsd(xyz, weights=~first, fit_weights=first)
    expected = each_pair(xyz, lambda a, b: plain(fitted(a, b, first)[~first], b[~first]))
    np.testing.assert_allclose(condensed(dist), expected, atol=2e-6)


@pytest.mark.parametrize("fit", [True, False])
def test_symmetry_tries_every_exchange_within_groups(fit):
    rng = np.random.default_rng(0)
    xyz = rng.normal(0, 2, (14, 3)) + rng.normal(0, 1.5, (12, 14, 3))
    groups = [[0, 5], [1, 2, 3], [6, 8, 9, 11]]
    orders = []
    for choice in product(*map(permutations, groups)):
        orders.append(np.arange(14))
        orders[-1][np.concatenate(groups)] = np.concatenate(choice)

    def distance(a, b):
        a = fitted(a, b) if fit else a
        a = a[orders][((a[orders] - b) ** 2).sum(axis=(1, 2)).argmin()]
        return plain(fitted(a, b) if fit else a, b)

    dist = _core.rmsd(xyz, fit=fit, symmetry=groups)
    np.testing.assert_allclose(condensed(dist), each_pair(xyz, distance), atol=2e-6)


@pytest.mark.parametrize("norm", ["euclidean", "manhattan"])
def test_features_with_weights_and_periods(norm):
    rows = np.random.default_rng(0).uniform(-700, 700, (37, 3))
    weights, power = np.array([1, 0.5, 3]), 2 if norm == "euclidean" else 1

    def distance(a, b):
        gap = np.abs(a - b)
        gap[1:] = np.abs((gap[1:] + 180) % 360 - 180)
        return (weights @ gap**power) ** (1 / power)

    dist = _core.features(rows, norm, weights, [0, 360, 360])
    np.testing.assert_allclose(condensed(dist), each_pair(rows, distance), rtol=1e-7)
    assert dist.distance(rows[0], rows[1]) == pytest.approx(distance(rows[0], rows[1]))


def test_periodic_centroid_is_the_circular_mean():
    dist = _core.features([[170.0, 1], [-150, 3]], periods=[360, 0])
    np.testing.assert_allclose(dist.centroid([0, 1]), [-170, 2])


def test_structure_centroid_fits_each_frame_onto_the_running_sum(peptide):
    xyz = peptide[:50:5].astype(float)
    total = xyz[0] - xyz[0].mean(axis=0)
    for frame in xyz[1:]:
        total = total + fitted(frame, total)
    centroid = _core.rmsd(xyz).centroid(range(10))
    np.testing.assert_allclose(centroid.reshape(-1, 3), total / 10, atol=1e-9)


def test_combined_distance_and_its_shares(peptide):
    column = np.random.default_rng(0).normal(size=(45, 1))
    structure = _core.rmsd(peptide[:45])
    dist = _core.combined([structure, _core.features(column)], [4, 1])
    a, b = condensed(structure).astype(float), pdist(column)
    np.testing.assert_allclose(condensed(dist), np.sqrt(4 * a**2 + b**2), rtol=1e-6)
    share = b**2 / (4 * a**2 + b**2)
    expected = [share.mean(), share.std(), b.mean(), b.std(), b.min(), b.max()]
    np.testing.assert_allclose(_core.part_shares(dist, range(45), CONTEXT)[1], expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: _core.rmsd([[[0, 0, 0]], [[0, np.nan, 0]]]), "frame 1 holds NaN"),
        (lambda: _core.rmsd(np.zeros((0, 2, 3))), "no frames"),
        (lambda: _core.rmsd(np.zeros((2, 2, 3)), weights=[0, 0]), "not all zero"),
        (lambda: _core.rmsd(np.zeros((2, 2, 3)), symmetry=[[0, 2]]), "atom 2"),
        (lambda: _core.dme(np.zeros((2, 1, 3))), "two atoms"),
        (lambda: _core.features(np.zeros((2, 3)), weights=[1]), "1 weights for 3 features"),
        (lambda: _core.ClusterMatrix(np.zeros(4, np.float32)), "condensed"),
        (lambda: _core.precomputed(_core.ClusterMatrix([1, -1, 1])), "frames 0 and 2"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_symmetry_with_unequal_weights_and_a_fit_elsewhere():
    rng = np.random.default_rng(1)
    xyz = rng.normal(0, 4, (9, 3)) + rng.normal(0, 0.3, (2, 9, 3))
    xyz[0, [2, 7]] = xyz[0, [1, 6]] + [1.5, 0, 0]
    xyz[1, 0, 0] = xyz[0, 0, 0] + 0.1  # so that the first frame is the one that moves
    xyz[:, [1, 2, 6, 7]] = xyz[0, [1, 2, 6, 7]], xyz[0, [2, 1, 7, 6]] + 0.1
    first, weights = np.arange(9) < 6, rng.uniform(1, 16, 9)
    exchanged = fitted(xyz[0, [0, 2, 1, 3, 4, 5, 7, 6, 8]], xyz[1], first)
    expected = np.sqrt(np.average(((exchanged - xyz[1]) ** 2).sum(axis=1), weights=weights))
    dist = _core.rmsd(xyz, weights=weights, fit_weights=first, symmetry=[[1, 2], [6, 7]])
    assert condensed(dist)[0] == pytest.approx(expected, abs=2e-6)
