from itertools import groupby, pairwise

import mdtraj
import numpy as np
import pytest
from api import reference as ref
from scipy.spatial.distance import cdist, pdist
from sklearn import metrics

import pyclust as pc


@pytest.fixture(scope="module")
def points():
    return np.random.default_rng(0).normal(size=(150, 3))


@pytest.fixture(scope="module")
def result(runs):
    return pc.cluster(runs, pc.Hierarchical(4, linkage="complete"))


def test_scores_are_scikit_learns(points):
    found = pc.cluster(points, pc.Hierarchical(12))
    scores, labels = found.scores, found.labels
    assert scores.davies_bouldin == pytest.approx(
        metrics.davies_bouldin_score(points, labels), 1e-5
    )
    assert scores.pseudo_f == pytest.approx(metrics.calinski_harabasz_score(points, labels), 1e-5)
    np.testing.assert_allclose(
        found.silhouette().frames, metrics.silhouette_samples(points, labels), atol=1e-5
    )
    assert not (scores.estimated or found.silhouette().estimated or found.summary().estimated)


def test_summary(points):
    found = pc.cluster(points, pc.KMeans(4))
    summary, groups = found.summary(), [points[found.labels == c] for c in range(4)]
    centroids = [group.mean(axis=0) for group in groups]
    np.testing.assert_allclose(found.centroids, centroids)
    np.testing.assert_allclose(summary["fraction"], [len(group) / 150 for group in groups])
    np.testing.assert_allclose(summary["mean_distance"], [pdist(g).mean() for g in groups], 1e-5)
    np.testing.assert_allclose(summary["std_distance"], [pdist(g).std() for g in groups], 1e-5)
    np.testing.assert_allclose(summary["separation"], cdist(centroids, centroids).sum(1) / 3, 1e-5)


def test_large_runs_mark_their_estimates_and_can_be_exact(tmp_path):
    points = ref.blobs((11000, 500))[0]
    found = pc.cluster(points, pc.KMeans(2))
    rough = found.silhouette()
    assert rough.estimated
    assert {"representative", "mean_distance", "silhouette"} <= set(found.summary().estimated)
    assert "~silhouette" in repr(found.summary())
    found.save(tmp_path)
    assert "silhouette" in (tmp_path / "summary.csv").read_text().splitlines()[1]
    assert pc.Clustering.load(tmp_path).silhouette().estimated
    exact = found.silhouette(exact=True)
    assert not exact.estimated
    assert rough.mean == pytest.approx(exact.mean, abs=0.01)
    assert not pc.cluster(points, pc.KMeans(2), exact=True).summary().estimated


@pytest.mark.parametrize("rule", ["cumulative", "cumulative_nosieve", "centroid"])
def test_rules_for_representatives(points, rule):
    found = pc.cluster(points, pc.KMeans(3), sieve=3, representative=rule)
    for cluster in range(3):
        members = found.members(cluster)
        members = members[members % 3 == 0] if rule == "cumulative_nosieve" else members
        others = found.centroids[[cluster]] if rule == "centroid" else points[members]
        best = members[np.argsort(cdist(points[members], others).sum(axis=1))]
        assert found.representatives[cluster] == best[0]
        assert found.best_frames(3)[cluster].tolist() == best[:3].tolist()


def test_k_distances(points):
    expected = np.sort(np.sort(cdist(points, points))[:, 3])[::-1]
    np.testing.assert_allclose(pc.cluster(points, pc.DBSCAN(1.0)).k_distances(3), expected, 1e-6)


def test_nothing_is_counted_across_the_join_of_two_runs(result):
    halves = result.labels.reshape(2, 100)
    steps = np.zeros((4, 4), int)
    for pair in (pair for half in halves for pair in pairwise(half)):
        steps[pair] += 1
    np.testing.assert_array_equal(result.transitions(), steps)
    np.testing.assert_array_equal(result.transitions(sparse=True).toarray(), steps)
    assert result.transitions(lag=5).sum() == 190
    visits = [(label, len(list(stay))) for half in halves for label, stay in groupby(half)]
    lengths = [[n for label, n in visits if label == cluster] for cluster in range(4)]
    assert result.lifetimes()["visits"].tolist() == [len(each) for each in lengths]
    assert result.lifetimes()["longest"].tolist() == [max(each) for each in lengths]
    seen = result.clusters_seen(60)
    assert seen["start"].tolist() == [0, 60, 100, 160]
    assert seen["clusters"].tolist() == [len(set(h[s : s + 60])) for h in halves for s in (0, 60)]


@pytest.mark.parametrize(("splits", "edges"), [(None, [100]), ([30, 150], [30, 150])])
def test_populations_by_run_or_split(result, splits, edges):
    parts = np.split(np.eye(4, dtype=int)[result.labels], edges)
    np.testing.assert_array_equal(result.populations(splits), [part.sum(axis=0) for part in parts])
    so_far = np.concatenate([part.cumsum(axis=0) for part in parts])
    np.testing.assert_array_equal(result.populations_over_time(splits=splits), so_far)
    some = result.populations_over_time([5, 160], splits=splits, clusters=2)
    np.testing.assert_array_equal(some, so_far[[5, 160], :2])


def test_average_is_of_members_fitted_onto_the_representative(result, runs, tmp_path):
    xyz, weights = runs.read(), runs.topology.is_backbone
    target = xyz[result.representatives[1]]
    expected = np.mean([ref.fitted(xyz[i], target, weights) for i in result.members(1)], axis=0)
    np.testing.assert_allclose(result.average(1), expected, atol=1e-4)
    result.write_averages(tmp_path / "averages.pdb")
    np.testing.assert_allclose(
        10 * mdtraj.load(tmp_path / "averages.pdb").xyz[1], expected, atol=1e-3
    )


def test_members_and_representatives_as_files(result, runs, examples, tmp_path):
    xyz, top = runs.read(), examples / "ypgdv.pdb"
    result.write_members(1, tmp_path / "members.trr")
    written = mdtraj.load(tmp_path / "members.trr", top=top)
    np.testing.assert_allclose(10 * written.xyz, xyz[result.labels == 1], atol=1e-4)
    np.testing.assert_allclose(written.time, runs.times[result.labels == 1])
    result.write_representatives(tmp_path / "best.pdb", count=2, select="@CA", superpose=True)
    best, weights = result.best_frames(2).ravel(), runs.topology.is_backbone
    expected = np.array([ref.fitted(xyz[i], xyz[best[0]], weights) for i in best[best >= 0]])
    written = 10 * mdtraj.load(tmp_path / "best.pdb").xyz
    np.testing.assert_allclose(written, expected[:, runs.topology.names == "CA"], atol=1e-3)


def test_clusters_are_named_after_references(result, runs, examples):
    xyz, atoms = runs.read(), runs.topology.is_backbone
    turn = xyz[result.representatives[2]]
    names = result.match_references({"turn": turn, "start": examples / "ypgdv.pdb"}, cutoff=0.01)
    assert names["name"].tolist() == ["", "", "turn", ""]
    start = 10 * mdtraj.load(examples / "ypgdv.pdb").xyz[0]
    expected = [
        min(ref.rmsd(xyz[i, atoms], other[atoms]) for other in (turn, start))
        for i in result.representatives
    ]
    np.testing.assert_allclose(names["distance"], expected, atol=1e-4)


def test_features_need_a_trajectory_for_structures(points, runs):
    found = pc.cluster(points, pc.KMeans(150))
    with pytest.raises(pc.InputError, match="attach"):
        found.average(0)
    np.testing.assert_allclose(found.attach(runs[:150]).average(7), runs.read()[7], atol=1e-4)


def test_a_table_escapes_its_text_in_a_notebook(result):
    table = result.summary()
    table["file"] = np.array(["<b>"] * 4)
    assert table._repr_html_().count("<td>&lt;b&gt;</td>") == 4
