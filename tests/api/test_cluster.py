import multiprocessing
import subprocess
import sys
import warnings

import numpy as np
import pytest
from api import reference as ref
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pyclust as pc
from pyclust.methods import METHODS


def test_import_is_lazy():
    code = "import sys, pyclust.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert all(getattr(pc, name) for name in pc.__all__)


def test_gromos_is_dauras(short):
    expected = ref.daura(pc.pairwise(short).square(), 0.8)
    np.testing.assert_array_equal(pc.cluster(short, pc.Gromos(0.8)).labels, expected)


@pytest.mark.parametrize("kind", ["single", "average", "complete", "ward"])
def test_linkages_are_scipys(short, kind):
    expected = fcluster(linkage(pc.pairwise(short), kind), 6, "maxclust")
    found = pc.cluster(short, pc.Hierarchical(6, linkage=kind))
    np.testing.assert_array_equal(found.labels, ref.numbered(expected))


def test_every_kind_of_data_gives_the_same_clusters(ypgdv, short, peer, xyz, backbone):
    method = pc.Hierarchical(5)
    expected = pc.cluster(short, method).labels
    frames = xyz[:, backbone]
    kinds = [peer, [peer[:100], peer[100:]], frames, frames.astype(float), list(frames)]
    for data in [*kinds, frames.tolist(), np.asfortranarray(frames), pc.pairwise(short)]:
        np.testing.assert_array_equal(pc.cluster(data, method).labels, expected)


@pytest.mark.filterwarnings("ignore")
def test_mdanalysis_universe_and_atom_group(ypgdv, short):
    mda = pytest.importorskip("MDAnalysis")
    universe = mda.Universe(str(ypgdv / "ypgdv.parm7"), str(ypgdv / "short.dcd"))
    expected = pc.pairwise(pc.load(ypgdv / "short.dcd", ypgdv / "ypgdv.parm7"), pc.RMSD("@CA"))
    np.testing.assert_allclose(pc.pairwise(universe, pc.RMSD("@CA")), expected, atol=2e-5)
    np.testing.assert_allclose(pc.pairwise(universe.select_atoms("name CA")), expected, atol=2e-5)


def test_a_list_of_tables_is_runs():
    result = pc.cluster([np.zeros((3, 2)), np.full((2, 2), 9)], pc.Gromos(1.0))
    assert result.transitions().tolist() == [[2, 0], [0, 1]]


def test_later_changes_to_the_callers_array_do_not_reach_the_result():
    points, labels = ref.blobs()
    result, expected = pc.cluster(points, pc.KMeans(3)), points[labels == 0].mean(axis=0)
    points[:] = 0
    np.testing.assert_allclose(result.centroids[0], expected)


@pytest.mark.parametrize("name", METHODS)
def test_threads_change_nothing_and_no_parameter_is_needed(short, name):
    one, three = (pc.cluster(short, METHODS[name](), threads=n) for n in (1, 3))
    np.testing.assert_array_equal(one.labels, three.labels)
    np.testing.assert_equal(one.summary(), three.summary())
    assert bool(one.reason) == (METHODS[name]()._missing() is not None)
    np.testing.assert_array_equal(pc.cluster(short, one.method).labels, one.labels)


@pytest.mark.parametrize("method", [None, pc.Hierarchical(), pc.KMeans(), pc.ART2()])
def test_the_chosen_parameter_finds_planted_states(method):
    points, labels = ref.blobs()
    np.testing.assert_array_equal(pc.cluster(points, method).labels, labels)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("frames", [1, 2, 30])
def test_one_frame_and_duplicates(xyz, tmp_path, name, frames):
    data = xyz[[0] * frames]
    result = pc.cluster(data, METHODS[name]())
    assert len(set(result.labels)) == 1 or name == "jarvis-patrick"
    result.save(tmp_path)
    assert pc.Clustering.load(tmp_path).summary()["size"].sum() == np.sum(result.labels >= 0)
    assert len(result.assign(data).labels) == frames


def test_all_noise(short, tmp_path):
    pc.cluster(short, pc.DBSCAN(0.01)).save(tmp_path)
    result = pc.Clustering.load(tmp_path)
    assert (result.n_clusters, result.summary().n_rows, set(result.labels)) == (0, 0, {-1})
    assert result.centroids.shape == (0, 20, 3)
    assert result.transitions().shape == (0, 0)
    assert np.isnan(result.scores.pseudo_f)
    assert set(result.assign(short).labels) == {-1}


@pytest.mark.parametrize("rule", ["closest", "near_centroid", "near_member"])
def test_sieved_frames_are_restored(rule):
    points = np.random.default_rng(1).normal(size=(200, 2))
    kept = pc.cluster(points[::4], pc.Hierarchical(4))
    apart = cdist(points, kept.centroids)
    expected = apart.argmin(axis=1)
    near = apart.min(axis=1) < 0.5
    if rule == "near_member":
        near |= ((cdist(points, points[::4]) < 0.5) & (expected[:, None] == kept.labels)).any(
            axis=1
        )
    options = {}
    if rule != "closest":
        expected[~near], options = -1, {"restore_cutoff": 0.5}
    expected[::4] = kept.labels
    result = pc.cluster(points, pc.Hierarchical(4), sieve=4, restore=rule, **options)
    np.testing.assert_array_equal(result.labels, ref.numbered(expected))


def test_a_random_sieve_follows_its_seed_and_details_name_real_frames():
    points, labels = ref.blobs()
    a, b, c = (pc.cluster(points, pc.Gromos(5.0), sieve=3, sieve_seed=s) for s in (1, 1, 2))
    assert (
        a.details["frames"].tolist() == b.details["frames"].tolist() != c.details["frames"].tolist()
    )
    np.testing.assert_array_equal(a.labels, labels)
    assert a.labels[a.details["centres"]].tolist() == [0, 1, 2]


def test_restart_goes_on_from_earlier_labels(short):
    earlier = pc.cluster(short, pc.Hierarchical(20))
    direct = pc.cluster(short, pc.Hierarchical(4)).labels
    np.testing.assert_array_equal(
        pc.cluster(short, pc.Hierarchical(4), initial=earlier).labels, direct
    )
    halves = np.arange(250) // 125
    np.testing.assert_array_equal(
        pc.cluster(short, pc.Hierarchical(2), initial=halves).labels, halves
    )


def test_progress_is_reported_and_can_stop_the_work(short):
    stages = []
    pc.cluster(short, pc.Gromos(1.0), progress=lambda *report: stages.append(report))
    assert ("reading", 1.0) in stages
    with pytest.raises(ZeroDivisionError):
        pc.cluster(short, pc.Gromos(1.0), progress=lambda *report: 1 / 0)


def test_scikit_learn_pipeline():
    points, labels = ref.blobs()
    pipeline = clone(make_pipeline(StandardScaler(), pc.KMeans(2))).set_params(kmeans__n_clusters=3)
    np.testing.assert_array_equal(pipeline.fit_predict(points), labels)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_does_not_hang(xyz):
    expected = pc.cluster(xyz, pc.Gromos(1.5), threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply_async(pc.cluster, (xyz, pc.Gromos(1.5)), {"threads": 2}).get(60)
    np.testing.assert_array_equal(found.labels, expected.labels)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metric": pc.RMSD("resname LIG")}, "matches no atoms"),
        ({"method": pc.KMeans(251)}, "251"),
        ({"method": pc.Hierarchical(200), "sieve": 2}, "200"),
        ({"method": pc.Hierarchical(3), "memory": "100kB"}, "100 kB may be used"),
        ({"method": pc.Gromos(-1.0)}, "cutoff"),
        ({"method": "gromos"}, "method must be"),
        ({"sieve": 0}, "sieve must be"),
        ({"threads": 0}, "threads must be"),
        ({"memory": "lots"}, "such as 8GB"),
        ({"restore": "nearest"}, "restore must be one of"),
        ({"representative": "best"}, "representative must be one of"),
        ({"initial": [0, 1]}, "has 2 frames"),
    ],
)
def test_mistakes_are_refused_before_frames_are_read(short, options, message):
    with pytest.raises(pc.InputError, match=message):
        pc.cluster(short, **options, progress=lambda *report: pytest.fail("work began"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.array([[1, 2], [3, np.nan]]), "feature 1 of frame 1 is nan"),
        (np.array([[[0, 0, 0]], [[0, np.nan, 0]]]), "frame 1"),
        (np.array([[[0, 0, 0]], [[0, np.inf, 0]]], np.float32), "frame 1"),
        (np.zeros((0, 3)), "at least one"),
        (np.zeros((4, 5, 2)), "must have the shape"),
        ([[1, 2], [3]], "different lengths"),
        ("run.xtc", "pyclust.load"),
        (None, "real numbers"),
        ([], "at least one"),
    ],
)
def test_data_that_cannot_be_clustered(data, message):
    with pytest.raises(pc.InputError, match=message):
        pc.cluster(data)


def test_a_method_that_needs_centroids_refuses_a_matrix(short):
    with pytest.raises(pc.InputError, match="matrix"):
        pc.cluster(pc.pairwise(short), pc.KMeans(3))


def test_a_list_that_may_be_runs_or_frames_is_not_guessed_in_silence():
    runs = list(np.random.default_rng(0).normal(size=(2, 50, 3)))
    with pytest.warns(pc.InputWarning, match="2 frames of 50 atoms"):
        assert len(pc.pairwise(runs)) == 2
    with warnings.catch_warnings(action="error"):
        assert len(pc.pairwise(runs, pc.RMSD())) == 2
        assert len(pc.pairwise(runs, pc.Euclidean())) == 100


def test_fewer_clusters_than_were_asked_for_warn():
    with pytest.warns(pc.InputWarning, match="found 2 clusters, not 3"):
        pc.cluster(np.arange(20) % 2, pc.KMeans(3))
    with pytest.warns(pc.InputWarning, match="found 2 clusters, not 5"):
        pc.cluster(np.arange(20), pc.Hierarchical(5), initial=np.arange(20) % 2)
