"""Each method gives the same labels, whatever answers its questions."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pyclust as pc
from pyclust.job import Job
from pyclust.resources import Resources

ON_RMSD = [
    pc.Gromos(0.6),
    pc.Gromos(0.6, variant="gromacs"),
    pc.DBSCAN(0.4, 6),
    pc.DBSCAN(0.4, 6, variant="cpptraj"),
    pc.DensityPeaks(0.2, n_clusters=5, noise=True),
    pc.DensityPeaks(0.5, n_clusters=5, density="gaussian"),
    pc.JarvisPatrick(10, 5),
    pc.JarvisPatrick(0, 5, cutoff=0.35),
    pc.Hierarchical(cutoff=0.35, linkage="single"),
    pc.Hierarchical(7),
    pc.Hierarchical(7, linkage="ward"),
    pc.HDBSCAN(15),
    pc.KMeans(5, max_iter=5),
    pc.FreeEnergy(0.4),
]


@pytest.fixture(scope="module", params=["pruned", "tree"])
def problem(request, examples, ypgdv):
    """Data, and the route that prunes it."""
    if request.param == "tree":
        return np.loadtxt(ypgdv / "features.dat") * 2, "tree"
    runs = pc.load([examples / "run1.xtc", examples / "run2.xtc"], top=examples / "ypgdv.pdb")
    return runs.read("backbone"), "pruned"


@pytest.mark.parametrize("method", ON_RMSD, ids=repr)
def test_every_route_gives_the_labels_of_the_matrix(problem, method, tmp_path):
    data, pruning = problem

    def labels(**resources):
        job = Job(data, resources=Resources(progress=False, **resources))
        with job.resources.working():
            return job.run(method).labels

    expected = labels(route="matrix")
    assert expected.max() > 0
    assert np.array_equal(labels(route="mapped", scratch=tmp_path), expected)
    assert np.array_equal(labels(route="tiles", threads=1), expected)
    assert np.array_equal(labels(route=pruning, threads=3), expected)
    with ThreadPoolExecutor(2) as executor:
        assert np.array_equal(labels(executor=executor, threads=1), expected)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "method", [pc.Gromos(0.25), pc.Gromos(0.25, variant="gromacs"), pc.DBSCAN(0.1, 30)], ids=repr
)
def test_neighbours_that_do_not_fit_are_recomputed(method):
    rows = np.random.default_rng(0).normal(0, 0.3, (20_000, 3))
    stages = set()
    tight = Resources(16, 20_000 * 1000, lambda stage, _: stages.add(stage), route="tiles")
    expected = Job(rows).run(method).labels
    assert np.array_equal(Job(rows, resources=tight).run(method).labels, expected)
    assert "joining neighbours" not in stages  # which only a stored relation reports
