"""What holds for every method."""

import pickle

import mdtraj
import numpy as np
import pytest
from methods.support import ROUTES, blobs, by_first_frame, cloud, grid, matrix_pairs, pairs_of
from sklearn.base import clone, is_clusterer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from pyclust import _core
from pyclust.errors import InputError
from pyclust.methods import (
    ART2,
    CLUSTER_DETAILS,
    DBSCAN,
    HDBSCAN,
    METHODS,
    DensityPeaks,
    FreeEnergy,
    Gromos,
    Hierarchical,
    JarvisPatrick,
    KMeans,
    Method,
)

ALL = [
    *(Hierarchical(cutoff=1.4, linkage=name) for name in ("single", "average", "complete", "ward")),
    Hierarchical(cutoff=1.4, linkage="single", variant="cpptraj"),
    Gromos(1.4),
    Gromos(1.4, variant="gromacs"),
    DBSCAN(1.1, 3),
    DBSCAN(1.1, 3, variant="cpptraj"),
    DensityPeaks(1.4, noise=True),
    DensityPeaks(1.4, density="gaussian"),
    DensityPeaks(1.4, variant="cpptraj"),
    KMeans(4),
    KMeans(4, variant="cpptraj", shuffle=True),
    JarvisPatrick(),
    JarvisPatrick(variant="gromacs"),
    JarvisPatrick(0, 2, 1.4),
    ART2(3.0),
    HDBSCAN(),
    FreeEnergy(),
]
every_method = pytest.mark.parametrize("method", ALL, ids=repr)


@pytest.fixture(scope="module")
def structures(ypgdv):
    return mdtraj.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.gro").xyz * 10


@every_method
def test_neither_threads_nor_route_change_a_label(method, structures):
    for rows in (grid(frames=300, side=20), structures):
        expected = method._run(pairs_of(rows, threads=1)).labels.tolist()
        for route in ROUTES:
            assert method._run(pairs_of(rows, threads=3, route=route)).labels.tolist() == expected


@every_method
def test_a_subset_clusters_as_those_frames_alone(method):
    rows, frames = cloud(frames=300), np.arange(1, 300, 2)
    subset = method._run(pairs_of(rows, frames=frames))
    assert subset.labels.tolist() == method._run(pairs_of(rows[frames])).labels.tolist()


@every_method
@pytest.mark.parametrize("rows", [np.ones((1, 2)), np.eye(2), np.ones((40, 2)), grid()], ids=len)
def test_labels_have_no_gaps_and_details_match_them(method, rows):
    if isinstance(method, KMeans):
        method = method._with(n_clusters=min(4, len(rows)))
    outcome = method._run(pairs_of(rows))
    assert outcome.labels.shape == (len(rows),)
    assert set(outcome.labels) - {-1} == set(range(outcome.n_clusters))
    for name, values in outcome.details.items():
        assert values.dtype in (np.int64, np.float32, np.float64)
        assert not np.isnan(values).any()
        assert name not in CLUSTER_DETAILS or len(values) == outcome.n_clusters


@every_method
def test_a_bare_matrix_gives_the_same_labels_or_one_line(method):
    pairs = pairs_of(cloud())
    bare = matrix_pairs(pairs.matrix().values)
    if isinstance(method, KMeans | ART2):
        with pytest.raises(InputError, match="averages frames"):
            method._run(bare)
    else:
        assert method._run(bare).labels.tolist() == method._run(pairs).labels.tolist()


@every_method
def test_clone_pickle_and_name_keep_the_parameters(method):
    stored = METHODS[method._name](**method.get_params())
    for copy in (clone(method), pickle.loads(pickle.dumps(method)), stored):
        assert (type(copy), copy.get_params()) == (type(method), method.get_params())
    assert set(method.get_params()) - {"centres"} <= set(Method._TYPES)


def test_a_method_ends_a_pipeline():
    rows, truth = blobs()
    pipeline = make_pipeline(StandardScaler(), KMeans(2)).set_params(kmeans__n_clusters=3)
    assert by_first_frame(pipeline.fit_predict(rows)) == by_first_frame(truth)
    assert is_clusterer(pipeline)
    assert not hasattr(clone(pipeline[-1]), "labels_")


def test_repr_names_what_was_changed():
    assert repr(Gromos(1.5)) == "Gromos(cutoff=1.5)"
    assert repr(ART2(centres=np.zeros((3, 2)))) == "ART2(centres=<3 points>)"


@pytest.mark.parametrize("name", METHODS)
def test_a_parameter_left_to_choose_passes_the_check(name):
    method = METHODS[name]()
    method._check(10)
    if missing := method._missing():
        assert method._with(**{missing: 2})._missing() is None
        with pytest.raises(InputError, match="needs a"):
            method._run(pairs_of(cloud()))


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (Gromos(-1), "the cutoff must be a positive number, not -1"),
        (Gromos(float("nan")), "the cutoff must be a positive number"),
        (Gromos("1.5"), "cutoff must be a number, not '1.5'"),
        (Gromos(variant="cpptraj"), "variant must be one of standard, gromacs, not 'cpptraj'"),
        (Hierarchical(2.5), "n_clusters must be a whole number, not 2.5"),
        (Hierarchical(11), "cannot make 11 clusters of 10 frames"),
        (Hierarchical(linkage="median"), "linkage must be one of single, average, complete, ward"),
        (KMeans(0), "the number of clusters must be at least 1, not 0"),
        (KMeans(2, None), "seed must be a whole number, not None"),
        (KMeans(2, 2**70), "seed is too large"),
        (KMeans(2, shuffle=True), "only the 'cpptraj' variant"),
        (DBSCAN(1, -1), "must be at least 0, not -1"),
        (DensityPeaks(n_clusters=2, min_density=1), "not both"),
        (JarvisPatrick(0), "or a cutoff"),
        (JarvisPatrick(3, 3), "cannot share 3 of 3"),
        (ART2(centres=[[1], [2, 3]]), "must be an array of numbers"),
        (ART2(centres=[[np.nan]]), "must be finite"),
        (HDBSCAN(1), "must be at least 2"),
        (FreeEnergy(step=1e-9), "at least 0.0001 kT"),
    ],
)
def test_a_bad_parameter_is_refused_before_any_work(method, message):
    with pytest.raises(InputError, match=message):
        method._check(10)


def test_an_unknown_parameter_is_refused():
    with pytest.raises(InputError, match="no parameter 'eps': it has cutoff, variant"):
        Gromos().set_params(eps=1)


@pytest.mark.parametrize(
    ("method", "initial", "message"),
    [
        (Gromos(1), [0, 0, 1], "gromos cannot start from earlier labels"),
        (KMeans(2), [0, 1], "must be 3 whole numbers"),
        (KMeans(2), [0, 0.5, 1], "must be 3 whole numbers"),
        (DBSCAN(1), [0, -2, 1], "a label must be at least -1"),
    ],
)
def test_a_bad_restart_is_refused(method, initial, message):
    with pytest.raises(InputError, match=message):
        method._run(pairs_of(cloud(frames=3)), initial)


def test_progress_can_stop_a_serial_loop():
    def stop(stage, done):
        if stage == "k-means":
            raise KeyboardInterrupt

    dist = _core.features(cloud(frames=20_000, width=8))
    with pytest.raises(KeyboardInterrupt):
        method = KMeans(20, variant="cpptraj")
        method._run(_core.ClusterPairs(dist, _core.Context(progress=stop)), np.arange(20_000) % 20)
