import numpy as np
import pytest
from methods.support import cloud, pairs_of, square
from sklearn import cluster

from pyclust.errors import InputError
from pyclust.methods import DBSCAN, k_distances


@pytest.mark.parametrize(("cutoff", "neighbors"), [(0.3, 0), (0.4, 2), (0.5, 5), (0.7, 9)])
def test_equals_scikit_learn(cutoff, neighbors):
    rows = cloud(frames=500)
    expected = cluster.DBSCAN(cutoff, min_samples=neighbors + 1).fit_predict(rows)
    assert DBSCAN(cutoff, neighbors)._run(pairs_of(rows)).labels.tolist() == expected.tolist()


def test_a_frame_at_the_cutoff_is_no_neighbour():
    assert DBSCAN(1.0, 1)._run(pairs_of([[0], [1], [2]])).labels.tolist() == [-1, -1, -1]


@pytest.mark.parametrize("variant", ["standard", "cpptraj"])
def test_restart_from_noise_is_a_fresh_run(variant):
    pairs, method = pairs_of(cloud(frames=500)), DBSCAN(0.5, 5, variant=variant)
    assert (
        method._run(pairs, np.full(500, -1)).labels.tolist() == method._run(pairs).labels.tolist()
    )


def test_restart_keeps_the_earlier_members():
    pairs = pairs_of(np.arange(8.0)[:, None])
    outcome = DBSCAN(1.5, 1)._run(pairs, [-1, -1, -1, 7, 7, -1, -1, -1])
    assert outcome.labels.tolist() == [1, 1, 1, 0, 0, 2, 2, 2]


def test_k_distances_fall():
    pairs = pairs_of(cloud())
    expected = np.sort(np.sort(square(pairs))[:, [4, 1]].T)[:, ::-1]
    np.testing.assert_array_equal(k_distances(pairs, [4, 1]), expected)
    with pytest.raises(InputError, match="only 199 others"):
        k_distances(pairs, [200])
