import numpy as np
import pytest
from methods.support import by_first_frame, cloud, grid, pairs_of, square
from scipy.sparse.csgraph import connected_components

from pyclust.methods import JarvisPatrick


def reference(distances, neighbors, shared, cutoff):
    np.fill_diagonal(distances, np.inf)
    listed = distances < np.float32(cutoff or np.inf)
    if neighbors:
        listed &= np.argsort(np.argsort(distances, kind="stable")) < neighbors
    common = listed.astype(float) @ listed.T
    return by_first_frame(connected_components(listed & listed.T & (common >= shared))[1])


@pytest.mark.parametrize("rows", [cloud(), grid(frames=150), cloud(frames=6)])
@pytest.mark.parametrize("params", [(10, 6, None), (4, 0, None), (8, 3, 1.1), (0, 3, 1.1)])
def test_equals_brute_force(rows, params):
    pairs = pairs_of(rows)
    assert JarvisPatrick(*params)._run(pairs).labels.tolist() == reference(square(pairs), *params)


def test_long_lists_are_compared_in_runs_under_a_small_budget():
    rows, params = cloud(frames=1500), (0, 105, 1.5)
    expected = reference(square(pairs_of(rows)), *params)
    assert len(set(expected)) > 1
    assert JarvisPatrick(*params)._run(pairs_of(rows, memory=2**21)).labels.tolist() == expected
