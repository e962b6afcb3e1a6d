"""ClusterList against NumPy and scikit-learn."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist, squareform
from sklearn import metrics
from summary.blobs import SIZES, cluster_list, plant

from pyclust import _core
from pyclust.errors import InputError

Scope = _core.summary.Scope
LINKAGES = {"single": np.min, "average": np.mean, "complete": np.max}


@pytest.fixture(scope="module", params=SIZES)
def planted(request):
    rows, labels = plant(SIZES[request.param], noise=20)
    members = [np.flatnonzero(labels == k) for k in range(labels.max() + 1)]
    return rows, labels, members, squareform(pdist(rows))


def linkages(square, members, rule):
    order = np.concatenate(members)
    starts = np.cumsum([0] + [len(m) for m in members[:-1]])
    fold = {"single": np.minimum, "average": np.add, "complete": np.maximum}[rule].reduceat
    table = fold(fold(square[np.ix_(order, order)], starts, axis=0), starts, axis=1)
    sizes = np.array([len(m) for m in members])
    np.fill_diagonal(table, 0)
    return table / np.outer(sizes, sizes) if rule == "average" else table


@pytest.mark.parametrize(
    ("order", "given"),
    [("size", [40, 9, 2, 5]), ("size_stable", [40, 2, 9, 5]), ("given", [2, 5, 9, 40])],
)
def test_clusters_are_numbered_by_the_rule_asked_for(order, given):
    labels = np.array([9, 5, 2, 40, -1, 40, 2, 9, 40, -7])
    clusters = cluster_list(np.zeros((10, 1)), labels, order)
    assert clusters.given_labels.tolist() == given
    assert clusters.labels.tolist() == [given.index(x) if x >= 0 else -1 for x in labels]
    assert clusters.sizes.tolist() == [np.sum(labels == x) for x in given]
    assert clusters.members(given.index(40)).tolist() == [3, 5, 8]


def test_centroids_are_means(planted):
    rows, labels, members, _ = planted
    clusters = cluster_list(rows, labels)
    means = np.array([rows[m].mean(axis=0) for m in members])
    away = np.where(labels >= 0, np.linalg.norm(rows - means[labels], axis=1), np.nan)
    assert_allclose(clusters.centroids(), means, atol=1e-12)
    assert_allclose(clusters.centroid_distances(), away, atol=1e-12)
    assert_allclose(clusters.scatter(), [away[m].mean() for m in members], atol=1e-12)
    assert_allclose(clusters.reach(), [away[m].max() for m in members], atol=1e-12)


def test_a_centroid_summed_in_several_rounds_is_still_the_mean():
    rows, labels = plant([300, 70], columns=20_000)
    means = [rows[labels == k].mean(axis=0) for k in range(2)]
    assert_allclose(cluster_list(rows, labels).centroids(), means, atol=1e-12)


def test_spread_is_over_pairs_of_members(planted):
    rows, labels, members, square = planted
    spread = cluster_list(rows, labels).spread()
    for k, frames in enumerate(members):
        inside = pdist(rows[frames]) if len(frames) > 1 else np.zeros(1)
        assert spread.mean[k] == pytest.approx(inside.mean(), abs=1e-5)
        assert spread.deviation[k] == pytest.approx(inside.std(), abs=1e-5)
        sums = square[np.ix_(frames, frames)].sum(axis=1)
        assert_allclose(spread.frame_mean[frames], sums / max(len(frames) - 1, 1), atol=1e-5)
    assert np.isnan(spread.frame_mean[labels < 0]).all()
    assert not spread.estimated


@pytest.mark.parametrize("rule", ["cumulative", "centroid"])
def test_representatives_have_the_least_scores(planted, rule):
    rows, labels, members, square = planted
    best = cluster_list(rows, labels).representatives(rule, 3)
    for k, frames in enumerate(members):
        scores = square[np.ix_(frames, frames)].sum(axis=1)
        if rule == "centroid":
            scores = np.linalg.norm(rows[frames] - rows[frames].mean(axis=0), axis=1)
        top = np.argsort(scores, kind="stable")[:3]
        assert best.frames[k].tolist() == [*frames[top], -1, -1][:3]
        assert_allclose(best.scores[k], [*scores[top], np.nan, np.nan][:3], rtol=1e-5)


@pytest.mark.parametrize("rule", [*LINKAGES, "centroid"])
def test_distances_between_clusters(planted, rule):
    rows, labels, members, square = planted
    if rule == "centroid":
        table = squareform(pdist([rows[m].mean(axis=0) for m in members]))
    else:
        table = linkages(square, members, rule)
    clusters, prepared = cluster_list(rows, labels), cluster_list(rows, labels)
    prepared.prepare(rule)
    assert_allclose(clusters.distances(rule).values, squareform(table, checks=False), atol=1e-5)
    assert_allclose(clusters.separation(rule).mean, table.sum(1) / (len(table) - 1), atol=1e-5)
    assert_array_equal(prepared.separation(rule).mean, clusters.separation(rule).mean)


def test_scores_and_silhouettes_equal_scikit_learn(planted):
    rows, labels, members, _ = planted
    clusters, kept = cluster_list(rows, labels), labels >= 0
    scores, silhouette = clusters.scores(), clusters.silhouette()
    data = rows[kept], labels[kept]
    assert scores.davies_bouldin == pytest.approx(metrics.davies_bouldin_score(*data), rel=1e-6)
    assert scores.pseudo_f == pytest.approx(metrics.calinski_harabasz_score(*data))
    inside = sum(rows[m].var(axis=0).sum() * len(m) for m in members)
    assert scores.explained == pytest.approx(1 - inside / rows[kept].var(axis=0).sum() / kept.sum())
    widths = np.full(len(rows), np.nan)
    widths[kept] = metrics.silhouette_samples(*data)
    assert_allclose(silhouette.frames, widths, atol=1e-5)
    assert_allclose(silhouette.mean, [widths[m].mean() for m in members], atol=1e-5)
    assert_allclose(
        silhouette.deviation, [widths[m].std(ddof=len(m) > 1) for m in members], atol=1e-5
    )
    assert silhouette.overall == pytest.approx(np.nanmean(widths), abs=1e-6)


def test_a_lone_frame_has_the_silhouette_asked_for():
    clusters = cluster_list(np.array([[0.0], [1.0], [5.0]]), [0, 0, 1])
    assert_allclose(clusters.silhouette().frames, [0.8, 0.75, 0])
    assert_allclose(clusters.silhouette(lone=1).frames, [0.8, 0.75, 1])


def everything(clusters, scope):
    spread, scores = clusters.spread(scope), clusters.scores(scope)
    best = clusters.representatives("cumulative", 2, scope)
    return [
        *(spread.mean, spread.deviation, spread.frame_mean, best.frames, best.scores),
        *(clusters.separation(rule, scope).mean for rule in [*LINKAGES, "centroid"]),
        *(scores.davies_bouldin, scores.pseudo_f, clusters.silhouette(scope).frames),
    ]


@pytest.mark.parametrize("max_pairs", [0, 1000])
def test_no_bit_depends_on_threads_memory_or_a_kept_matrix(planted, max_pairs):
    rows, labels, _, _ = planted
    scope = Scope(max_pairs=max_pairs)
    expected = everything(cluster_list(rows, labels, context=_core.Context(threads=1)), scope)
    for options in (
        {"context": _core.Context(threads=3)},
        {"context": _core.Context(threads=2, memory=30_000)},
        {"keep_matrix": True},
    ):
        found = everything(cluster_list(rows, labels, **options), scope)
        for a, b in zip(found, expected, strict=True):
            assert_array_equal(a, b)


@pytest.mark.parametrize("keep_matrix", [False, True])
def test_restored_frames_take_part_only_when_asked(keep_matrix):
    rows, labels = plant([500, 300, 40])
    kept = np.arange(0, len(rows), 3)
    sieved = cluster_list(rows, labels, frames=kept, keep_matrix=keep_matrix)
    alone, whole = cluster_list(rows[kept], labels[kept]), cluster_list(rows, labels)
    for a, b in zip(everything(sieved, Scope()), everything(whole, Scope()), strict=True):
        assert_array_equal(a, b)
    without = Scope(restored=False)
    assert_allclose(sieved.spread(without).mean, alone.spread().mean, rtol=1e-6)
    assert_allclose(
        sieved.separation("single", without).mean, alone.separation("single").mean, 1e-5
    )
    assert_allclose(sieved.silhouette(without).frames[kept], alone.silhouette().frames, atol=1e-6)
    assert np.isnan(np.delete(sieved.silhouette(without).frames, kept)).all()
    best = sieved.representatives(scope=without).frames
    assert_array_equal(best, kept[alone.representatives().frames])


def test_a_cluster_of_only_restored_frames_is_passed_over():
    rows = np.array([[0.0], [9.0], [1.0], [9.0], [5.0]])
    clusters = cluster_list(rows, [0, 1, 0, 1, 2], frames=[0, 2, 4])
    without = Scope(restored=False)
    assert_allclose(clusters.separation("single", without).mean, [4, np.nan, 4])
    assert_allclose(clusters.distances("single", restored=False).values, [np.nan, 4, np.nan])
    assert_allclose(clusters.silhouette(without).mean, [0.775, np.nan, 0])
    assert clusters.representatives(scope=without).frames.tolist() == [[0], [-1], [4]]


def test_a_bare_matrix_has_medoids_for_centroids(planted):
    rows, labels, members, square = planted
    matrix = _core.ClusterMatrix(pdist(rows).astype(np.float32))
    clusters, kept = cluster_list(_core.precomputed(matrix), labels), labels >= 0
    medoids = [m[square[np.ix_(m, m)].sum(axis=1).argmin()] for m in members]
    assert clusters.centroids()[:, 0].tolist() == medoids
    scatter = np.array(
        [square[medoid, m].mean() for medoid, m in zip(medoids, members, strict=True)]
    )
    apart = square[np.ix_(medoids, medoids)] + np.diag(np.full(len(medoids), np.inf))
    scores = clusters.scores()
    expected = (np.add.outer(scatter, scatter) / apart).max(axis=1).mean()
    assert scores.davies_bouldin == pytest.approx(expected, rel=1e-5)
    expected = metrics.calinski_harabasz_score(rows[kept], labels[kept])
    assert scores.pseudo_f == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("labels", [[-1, -1, -1], [0, 0, 0], [0, -1, -1], [0]])
def test_fewer_than_two_clusters_have_no_scores(labels):
    clusters = cluster_list(np.arange(len(labels), dtype=float)[:, None], labels)
    scope, count = Scope(max_pairs=1), max(labels) + 1
    scores = clusters.scores(scope)
    assert np.isnan([scores.davies_bouldin, scores.pseudo_f, scores.explained]).all()
    assert np.isnan(clusters.silhouette(scope).overall)
    assert clusters.centroids().shape == clusters.representatives().frames.shape == (count, 1)
    assert clusters.spread().mean.shape == clusters.reach().shape == (count,)
    for rule in [*LINKAGES, "centroid"]:
        assert clusters.separation(rule, scope).mean.tolist() == [0] * count
        assert count == 0 or clusters.distances(rule).values.size == 0


def test_the_first_frame_represents_a_pair():
    xyz = np.random.default_rng(0).normal(scale=5, size=(60, 12, 3))
    clusters = cluster_list(_core.rmsd(xyz), np.arange(60) % 30)
    for rule in ("centroid", "cumulative"):
        assert clusters.representatives(rule).frames[:, 0].tolist() == list(range(30))


def test_identical_frames():
    clusters = cluster_list(np.ones((6, 2)), [0, 1, 0, 1, 0, 1])
    assert clusters.representatives().frames.tolist() == [[0], [1]]
    assert clusters.silhouette().frames.tolist() == [0] * 6
    assert clusters.scores().davies_bouldin == 0
    assert np.isnan(clusters.scores().pseudo_f)


def test_mistakes_are_named():
    rows, labels = plant([1] * 500)
    with pytest.raises(InputError, match="499 labels for 500 frames"):
        cluster_list(rows, labels[1:])
    clusters = cluster_list(rows, labels, context=_core.Context(memory=100_000))
    with pytest.raises(InputError, match="no cluster 500"):
        clusters.members(500)
    with pytest.raises(InputError, match="at least 1"):
        clusters.representatives(count=0)
    with pytest.raises(InputError, match="'ward' is not one of: centroid, single"):
        clusters.separation("ward")
    with pytest.raises(InputError, match="matrix of 500 clusters needs"):
        clusters.distances()


def test_a_stopped_statistic_can_be_asked_for_again():
    stop = [KeyboardInterrupt]

    def progress(stage, done):
        if stop:
            raise stop.pop()

    rows, labels = plant([300, 200])
    clusters = cluster_list(rows, labels, context=_core.Context(threads=1, progress=progress))
    with pytest.raises(KeyboardInterrupt):
        clusters.silhouette()
    assert_allclose(
        clusters.silhouette().frames, metrics.silhouette_samples(rows, labels), atol=1e-5
    )
