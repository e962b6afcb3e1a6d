"""Sieves, and giving frames to clusters that exist."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist, pdist
from summary.blobs import cluster_list, plant

from pyclust import _core
from pyclust.errors import InputError

ClusterSieve = _core.summary.ClusterSieve
CONTEXT = _core.Context()


@pytest.mark.parametrize(("total", "step"), [(10, 3), (9, 3), (5, 1), (5, 99), (1, 2)])
def test_a_sieve_keeps_one_frame_in_each_step(total, step):
    regular = ClusterSieve.regular(total, step).frames
    assert regular.tolist() == list(range(0, total, step))
    assert len(set(ClusterSieve.random(total, step, 7).frames) & set(range(total))) == len(regular)


@pytest.mark.parametrize("rule", ["closest", "near_centroid", "near_member"])
@pytest.mark.parametrize("sizes", [[900, 700, 30], [12] * 400])
def test_restoring_follows_the_rule(rule, sizes):
    rows, labels = plant(sizes, noise=30)
    labels = np.where(labels < 0, -1, 2 * labels + 1)
    sieve, cutoff = ClusterSieve.regular(len(rows), 3), 0.9
    kept, names = sieve.frames, np.setdiff1d(labels[sieve.frames], [-1])
    to_centroids = cdist(rows, [rows[kept][labels[kept] == x].mean(axis=0) for x in names])
    expected = names[to_centroids.argmin(axis=1)]
    near = (to_centroids.min(axis=1) < cutoff) | (rule == "closest")
    if rule == "near_member":
        near |= ((cdist(rows, rows[kept]) < cutoff) & (expected[:, None] == labels[kept])).any(1)
    expected[~near] = -1
    expected[kept] = labels[kept]
    found = sieve.restore(_core.features(rows), labels[kept], CONTEXT, rule, cutoff)
    assert_array_equal(found, expected)


def test_restoring_is_strict_and_ties_go_to_the_lowest_label():
    dist = _core.features(np.array([[4.0], [2.0], [0.0], [5.0]]))
    sieve = ClusterSieve.regular(4, 2)
    assert sieve.restore(dist, [1, 0], CONTEXT).tolist() == [1, 0, 0, 1]
    assert sieve.restore(dist, [1, 0], CONTEXT, "near_member", 2).tolist() == [1, -1, 0, 1]
    assert sieve.restore(dist, [-1, -1], CONTEXT).tolist() == [-1] * 4


def test_a_bare_matrix_restores_to_medoids():
    places = np.array([[0.0], [6.4], [1.0], [5.9], [8.0], [2.0], [11.0]])
    dist = _core.precomputed(_core.ClusterMatrix(pdist(places).astype(np.float32)))
    found = ClusterSieve.regular(7, 2).restore(dist, [0, 0, 0, 1], CONTEXT)
    assert found.tolist() == [0, 1, 0, 0, 0, 0, 1]


def test_a_wrong_sieve_is_refused():
    with pytest.raises(InputError, match="at least 1"):
        ClusterSieve.regular(10, 0)
    for frames in ([3, 3], [-1], [10]):
        with pytest.raises(InputError, match="between 0 and 9"):
            ClusterSieve(10, frames)
    with pytest.raises(InputError, match="labels for the 5 kept"):
        ClusterSieve.regular(10, 2).restore(_core.features(np.zeros((10, 1))), [0], CONTEXT)


@pytest.mark.parametrize("count", [0, 5, 600])
def test_a_new_frame_joins_the_nearest_centre_that_reaches_it(count):
    rng = np.random.default_rng(1)
    rows, centres = rng.normal(size=(700, 3)), rng.normal(size=(count, 3))
    reach = rng.uniform(0, 3 / np.cbrt(count + 1), count)
    labels, distances = _core.summary.assign(_core.features(rows), centres, reach, CONTEXT)
    table = np.c_[np.full(700, np.inf), cdist(rows, centres)]
    fitting = np.where(table <= np.r_[0, reach], table, np.inf)
    assert_array_equal(labels, fitting.argmin(axis=1) - 1)
    assert_allclose(distances, np.where(labels < 0, table.min(1), fitting.min(1)), atol=1e-5)


def test_the_frames_that_were_clustered_fit_again():
    rng = np.random.default_rng(2)
    labels = np.repeat(np.arange(60), [1, 2, 5] * 20)
    xyz = rng.normal(scale=9, size=(60, 20, 3))[labels] + rng.normal(size=(len(labels), 20, 3))
    clusters = cluster_list(_core.rmsd(xyz), labels)
    again = _core.rmsd(xyz[::-1].copy())
    found, distances = _core.summary.assign(again, clusters.centroids(), clusters.reach(), CONTEXT)
    assert_array_equal(found[::-1], labels)
    assert_allclose(distances[::-1], clusters.centroid_distances(), atol=1e-4)


def test_centres_of_another_size_are_refused():
    dist = _core.features(np.zeros((4, 3)))
    with pytest.raises(InputError, match="have 3 numbers each"):
        _core.summary.assign(dist, np.zeros((2, 4)), [1, 1], CONTEXT)
    with pytest.raises(InputError, match="reach"):
        _core.summary.assign(dist, np.zeros((1, 3)), [np.nan], CONTEXT)
