import numpy as np
import pytest
from methods.support import blobs, by_first_frame, cloud, pairs_of, square

from pyclust.methods import DensityPeaks


@pytest.mark.parametrize("density", ["count", "gaussian"])
def test_equals_the_paper(density):
    pairs = pairs_of(cloud())
    method = DensityPeaks(1.0, min_density=3, min_distance=2, density=density)
    outcome, d = method._run(pairs), square(pairs).astype(float)
    rho = (d < 1 if density == "count" else np.exp(-(d**2))).sum(axis=1) - 1
    np.testing.assert_allclose(outcome.details["density"], rho, atol=1e-5)

    order, labels = np.argsort(-rho, kind="stable"), np.arange(len(d))
    delta = d.max(axis=1)
    for place, frame in enumerate(order[1:], 1):
        denser = order[np.argmin(d[frame, order[:place]])]
        delta[frame] = d[frame, denser]
        if rho[frame] < 3 or delta[frame] < 2:
            labels[frame] = labels[denser]
    np.testing.assert_array_equal(outcome.details["distance"], delta)
    assert outcome.details["centres"][outcome.labels].tolist() == labels.tolist()

    border = ((d < 1) & (labels != labels[:, None])).any(axis=1)
    halo = [rho[i] <= rho[border & (labels == labels[i])].max(initial=-1) for i in range(len(d))]
    with_noise = method._with(noise=True)._run(pairs)
    assert by_first_frame(with_noise.labels) == by_first_frame(np.where(halo, -1, labels))
    assert len(with_noise.details["centres"]) == with_noise.n_clusters


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sizes", [(300,), (200, 60), (200, 120, 90, 60, 40)])
def test_finds_planted_clusters(sizes, seed):
    rows, truth = blobs(seed, sizes)
    for method in (DensityPeaks(0.8), DensityPeaks(0.8, n_clusters=len(sizes))):
        assert by_first_frame(method._run(pairs_of(rows)).labels) == by_first_frame(truth)


def test_equal_densities_make_one_peak():
    outcome = DensityPeaks(1.0, min_distance=3)._run(pairs_of([[0], [0.1], [9], [9.1]]))
    assert by_first_frame(outcome.labels) == [0, 0, 1, 1]


def test_without_centres_the_graph_remains():
    outcome = DensityPeaks(1.0, min_distance=np.inf)._run(pairs_of([[0], [0.5], [3]]))
    assert outcome.labels.tolist() == [-1, -1, -1]
    assert outcome.details["denser"].tolist() == [-1, 0, 1]
