import gc
import pickle

import numpy as np
import pytest
from api import reference as ref
from scipy.spatial.distance import pdist, squareform

import pyclust as pc


def test_array_is_a_view_that_outlives_its_owner():
    points = ref.blobs()[0]
    matrix = pc.pairwise(points)
    values = np.asarray(matrix)
    assert values.dtype == np.float32
    assert np.shares_memory(values, np.asarray(matrix))
    assert not values.flags.writeable
    assert np.array(matrix).flags.writeable
    del matrix
    gc.collect()
    pc.pairwise(-2 * points)
    np.testing.assert_allclose(values, pdist(points), rtol=1e-6)


def test_condensed_float32_is_borrowed():
    values = pdist(ref.blobs()[0]).astype(np.float32)
    assert np.shares_memory(np.asarray(pc.ClusterMatrix(values)), values)


@pytest.mark.parametrize(
    "index", [(3, 7), (7, 3), (4, 4), (-1, 0), np.s_[2, :], np.s_[:3, 1:5], ([1, 5], [5, 5])]
)
def test_indexing_is_that_of_the_square(index):
    matrix = pc.pairwise(ref.blobs()[0])
    np.testing.assert_array_equal(matrix[index], squareform(np.asarray(matrix))[index])


def test_a_users_square_matrix_is_clustered():
    points, labels = ref.blobs()
    result = pc.cluster(pc.ClusterMatrix(squareform(pdist(points))), pc.Hierarchical(3))
    np.testing.assert_array_equal(result.labels, labels)
    assert result.centroids is None
    with pytest.raises(pc.InputError, match="came from a matrix"):
        result.assign(points)


def test_it_remembers_frames_and_metric_through_a_pickle(runs):
    matrix = pickle.loads(pickle.dumps(pc.pairwise(runs, pc.RMSD("@CA"), sieve=3)))
    assert matrix.metric == pc.RMSD("@CA")
    np.testing.assert_array_equal(matrix.frames, np.arange(0, 200, 3))
    places = pc.cluster(matrix, pc.Gromos(1.0), metric=pc.RMSD("@CA")).locate([33, 34])
    assert places["frame"].tolist() == [990, 20]
    assert places["file"].tolist() == runs.files


def test_a_matrix_serves_the_frames_that_made_it(runs):
    method, matrix = pc.Hierarchical(4), pc.pairwise(runs, sieve=2)
    before = np.array(matrix)
    result = pc.cluster(runs, method, sieve=2, matrix=matrix)
    np.testing.assert_array_equal(result.labels, pc.cluster(runs, method, sieve=2).labels)
    np.testing.assert_array_equal(matrix, before)


def test_a_matrix_of_anything_else_is_refused(xyz):
    matrix, changed = pc.pairwise(xyz), xyz.copy()
    changed[77] = xyz[5]
    for data, options, message in [
        (xyz[:100], {}, "made from 250 frames"),
        (xyz, {"sieve": 2}, "use the sieve that made it"),
        (xyz, {"metric": pc.RMSD(range(40))}, "another metric"),
        (changed, {}, "frames 0 and 77"),
    ]:
        with pytest.raises(pc.InputError, match=message):
            pc.cluster(data, pc.Gromos(1.0), matrix=matrix, **options)
    with pytest.raises(pc.InputError, match=r"by RMSD\(\), not by DME\(\)"):
        pc.cluster(matrix, metric=pc.DME())


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.ones(4), "must be square"),
        (np.ones((2, 3)), "must be square"),
        ([1, np.nan, 2], "holds nan"),
        ([1, -1, 2], "holds -1"),
        ([[0, 1], [0, 0]], "not symmetric"),
        ([[1, 0.2], [0.2, 1]], "not similarities"),
        ([[0, np.inf], [1, 0]], "must be finite"),
    ],
)
def test_what_is_not_a_distance_matrix_is_refused(values, message):
    with pytest.raises(pc.InputError, match=message):
        pc.ClusterMatrix(values)


def test_layout_order_and_eigenvalues():
    rng = np.random.default_rng(0)
    plane, line = rng.normal(size=(30, 2)), rng.permutation(8)
    matrix = pc.pairwise(plane)
    np.testing.assert_allclose(pdist(matrix.layout().positions), pdist(plane), atol=1e-3)
    np.testing.assert_allclose(
        matrix.eigen().values, np.linalg.eigvalsh(matrix.square()), atol=1e-4
    )
    assert pc.pairwise(line).reorder(5000).energy < np.sum(np.diff(line) ** 2) / 2
