import numpy as np
import pytest
from methods.support import blobs, by_first_frame, cloud, grid, pairs_of
from sklearn import cluster
from sklearn.metrics import adjusted_rand_score

from pyclust.methods import HDBSCAN


def peer(rows, size, samples=None, selection="eom"):
    options = {"min_samples": samples, "cluster_selection_method": selection, "copy": True}
    return cluster.HDBSCAN(size, **options).fit(rows)


@pytest.mark.parametrize("selection", ["eom", "leaf"])
@pytest.mark.parametrize("size", [3, 8, 25])
def test_equals_scikit_learn_where_no_edges_tie(size, selection):
    rows = cloud(frames=500)
    outcome = HDBSCAN(size, 0, selection=selection)._run(pairs_of(rows))
    expected = peer(rows, size, 1, selection)
    assert by_first_frame(outcome.labels) == by_first_frame(expected.labels_)
    np.testing.assert_allclose(outcome.details["probability"], expected.probabilities_, atol=1e-4)


def test_agrees_with_scikit_learn_on_clusters_in_noise():
    rows = np.vstack([blobs(sizes=(200, 150, 80))[0], cloud(frames=60, width=3) * 3 - 8])
    labels = HDBSCAN(15)._run(pairs_of(rows)).labels
    assert labels.max() == 2
    assert adjusted_rand_score(labels, peer(rows, 15).labels_) > 0.99


def test_the_order_of_frames_plays_no_part():
    rows, order = grid(frames=300, side=30), np.random.default_rng(1).permutation(300)
    labels = HDBSCAN(6)._run(pairs_of(rows)).labels
    assert labels.max() > 1
    shuffled = HDBSCAN(6)._run(pairs_of(rows[order])).labels
    assert by_first_frame(shuffled) == by_first_frame(labels[order])


def test_one_cloud_is_noise_unless_a_single_cluster_is_allowed():
    pairs = pairs_of(blobs(sizes=(200,))[0])
    assert set(HDBSCAN(40)._run(pairs).labels) == {-1}
    assert set(HDBSCAN(40, allow_single_cluster=True)._run(pairs).labels) == {0}


def test_heaps_of_equal_frames_are_clusters():
    outcome = HDBSCAN(5)._run(pairs_of(np.repeat([[0], [3]], 10, axis=0)))
    assert outcome.labels.tolist() == [0] * 10 + [1] * 10
    assert outcome.details["probability"].tolist() == [1] * 20
    assert outcome.details["tree_parent"].tolist() == [2, 2, -1]
    assert outcome.details["tree_size"].tolist() == [10, 10, 20]
