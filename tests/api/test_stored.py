import pickle

import netCDF4
import numpy as np
import pytest
from api import reference as ref
from sklearn.datasets import make_circles

import pyclust as pc
from pyclust.io.store import read_store, write_store
from pyclust.methods import METHODS
from pyclust.metrics import Dihedrals

METRICS = [
    pc.RMSD(),
    pc.RMSD(":1", fit=[30, 31, 40, 50], mass=True, symmetry=True),
    pc.DME("@CA"),
    Dihedrals(),
    pc.Combined([pc.RMSD("@CA"), Dihedrals(":2-4")], [1, 1e-4]),
]


def reloaded(result, folder):
    result.save(folder / "result.nc")
    return pc.Clustering.load(folder / "result.nc")


def assert_same(copy, result):
    assert (repr(copy), copy.metric, copy.reason) == (repr(result), result.metric, result.reason)
    for name in ("labels", "representatives", "centroids", "scores", "details"):
        np.testing.assert_equal(getattr(copy, name), getattr(result, name))
    for name in ("summary", "silhouette", "transitions", "locate"):
        np.testing.assert_equal(getattr(copy, name)(), getattr(result, name)())


@pytest.mark.parametrize("name", METHODS)
def test_every_method_is_saved_and_pickled(runs, tmp_path, name):
    result = pc.cluster(runs, METHODS[name](), sieve=2)
    assert_same(pickle.loads(pickle.dumps(result)), result)
    assert_same(reloaded(result, tmp_path), result)


@pytest.mark.parametrize("metric", METRICS, ids=repr)
def test_every_metric_assigns_without_the_original_frames(runs, tmp_path, metric):
    result = pc.cluster(runs, metric=metric)
    copy = reloaded(result, tmp_path)
    assert_same(copy, result)
    np.testing.assert_array_equal(copy.assign(runs[50:]).labels, result.labels[50:])


@pytest.mark.parametrize("name", [name for name in METHODS if name != "art2"])
def test_the_clustered_frames_are_assigned_to_their_own_clusters(runs, name):
    result = pc.cluster(runs, METHODS[name]())
    np.testing.assert_array_equal(result.assign(runs).labels, result.labels)


@pytest.mark.parametrize(
    "method", [pc.Gromos(4.0), pc.KMeans(3), pc.Hierarchical(3), pc.HDBSCAN(10), pc.ART2(4.0)]
)
def test_new_frames_join_their_state_and_strangers_are_noise(method):
    (points, _), (new, labels) = ref.blobs(), ref.blobs(seed=1)
    result = pc.cluster(points, method)
    found = result.assign(np.vstack([new, [[-20, 0, 0]]]))
    fits = found.labels[:-1] >= 0
    assert fits.mean() > 0.85
    np.testing.assert_array_equal(found.labels[:-1][fits], labels[fits])
    np.testing.assert_allclose(
        found.distances[:-1], np.linalg.norm(new - result.centroids[labels], axis=1), 1e-5
    )
    assert found.labels[-1] == -1
    assert found.distances[-1] == pytest.approx(
        np.linalg.norm(result.centroids - [-20, 0, 0], axis=1).min()
    )


def test_clusters_that_share_a_centroid_are_told_apart_from_a_sample():
    (points, ring), (new, new_ring) = (
        make_circles((4000, 2000), noise=0.02, factor=0.5, random_state=s) for s in (0, 1)
    )
    result = pc.cluster(points, pc.DBSCAN(0.1))
    np.testing.assert_array_equal(result.labels, ring)
    np.testing.assert_array_equal(result.assign(new).labels, new_ring)


def test_assign_takes_other_topologies_and_bare_arrays(ypgdv, short, xyz, backbone):
    result = pc.cluster(short, pc.Gromos(0.9), metric=pc.RMSD("@CA,C"))
    alpha = short.select("@CA,C").atoms
    for data in (pc.load(ypgdv / "short.xtc", ypgdv / "ypgdv.gro"), xyz, xyz[:, alpha]):
        np.testing.assert_array_equal(result.assign(data).labels, result.labels)
    with pytest.raises(pc.InputError, match="10 of 73 atoms, but these frames have 20"):
        result.assign(xyz[:, backbone])
    with pytest.raises(pc.InputError, match="found with 2 features"):
        pc.cluster(np.eye(2)).assign(np.eye(3))


def test_atoms_in_another_order_are_refused(short, xyz):
    from pyclust.io.loading import from_arrays

    order = np.arange(73)[::-1]
    other = from_arrays(xyz[:, order], short.topology.subset(order))
    with pytest.raises(pc.InputError, match="same order"):
        pc.cluster(short, pc.Gromos(1.0), metric=pc.RMSD("@N,CA,C")).assign(other)


def test_a_loaded_result_takes_back_only_its_own_frames(runs, tmp_path):
    result = pc.cluster(runs, pc.KMeans(3))
    copy = reloaded(result, tmp_path)
    with pytest.raises(pc.InputError, match="attach"):
        copy.best_frames(2)
    np.testing.assert_array_equal(copy.attach(runs).best_frames(2), result.best_frames(2))
    with pytest.raises(pc.InputError, match="not the one that was clustered"):
        copy.attach(runs[::-1])


def test_saving_replaces_only_when_asked(runs, tmp_path):
    pc.cluster(runs, pc.KMeans(3)).save(tmp_path)
    loaded = pc.Clustering.load(tmp_path)
    for path in (tmp_path, tmp_path / "clustering.nc"):
        with pytest.raises(pc.InputError, match="overwrite=True"):
            loaded.save(path)
    loaded.save(tmp_path, overwrite=True)
    assert len(pc.load(tmp_path / "representatives.pdb")) == 3


def test_arrays_of_every_kind_are_stored(tmp_path):
    arrays = {
        "report/text": np.array(["Å", "", "two words"]),
        "report/word": np.array(""),
        "flags": np.array([[True, False]]),
        "a/b/none": np.zeros((0, 3)),
        "a/no_columns": np.zeros((3, 0), np.int64),
        "a/no_text": np.array([], str),
        "large": np.arange(5000.0).reshape(-1, 2)[::-1],
    }
    write_store(tmp_path / "x.nc", {"k": np.int64(2)}, arrays)
    np.testing.assert_equal(read_store(tmp_path / "x.nc"), ({"k": 2}, arrays))


def test_files_that_are_not_whole_results_are_refused(runs, ypgdv, tmp_path):
    good, bad = tmp_path / "good.nc", tmp_path / "bad.nc"
    pc.cluster(runs, pc.Hierarchical(3)).save(good)
    content = good.read_bytes()
    for size in np.linspace(4, len(content) - 1, 6, dtype=int):
        bad.write_bytes(content[:size])
        with pytest.raises(pc.InputError, match="cut short"):
            pc.Clustering.load(bad)
    write_store(bad, {}, {})
    with netCDF4.Dataset(good, "a") as file:
        file.format_version = 2
    for path, message in [
        (good, "upgrade pyclust"),
        (bad, "lacks parts"),
        (ypgdv / "short.nc", "not a result"),
        (tmp_path, "No such file"),
    ]:
        with pytest.raises(pc.InputError, match=message):
            pc.Clustering.load(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", [pc.Gromos(1e300), pc.DBSCAN(1e300)])
def test_a_huge_cutoff_takes_in_every_new_frame(method):
    assert pc.cluster(np.arange(20), method).assign([-1e9, 1e9]).labels.tolist() == [0, 0]


def test_a_stored_result_takes_back_its_features_and_then_structures(short, tmp_path):
    rows = np.random.default_rng(0).normal(size=(len(short), 2))
    result = pc.cluster(rows, pc.KMeans(3))
    stored = pickle.loads(pickle.dumps(result))
    with pytest.raises(pc.InputError, match="not the one that was clustered"):
        stored.attach(rows[::-1])
    with pytest.raises(pc.InputError, match="needs the features"):
        stored.attach(short).best_frames(2)
    stored.attach(rows.astype("f")).attach(short).write_representatives(tmp_path / "a.pdb", count=2)
    expected = short[result.best_frames(2).ravel()].read()
    np.testing.assert_allclose(pc.load(tmp_path / "a.pdb").read(), expected, atol=2e-3)
