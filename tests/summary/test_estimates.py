"""Beyond a limit on pairs, statistics are estimated, say so, and stay close."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from summary.blobs import cluster_list, plant

from pyclust import _core

Scope = _core.summary.Scope
LIMITED = Scope(max_pairs=2_000_000)


@pytest.fixture(scope="module")
def few():
    return cluster_list(*plant([9000, 3000, 700, 100, 2, 1], columns=6, apart=1.5))


@pytest.fixture(scope="module")
def many():
    return cluster_list(*plant([2000, 500] + [2] * 3000 + [1] * 2000, columns=6))


def test_spread(few):
    exact, rough = few.spread(), few.spread(LIMITED)
    assert rough.estimated and not exact.estimated
    assert_allclose(rough.mean, exact.mean, rtol=0.002)
    assert_allclose(rough.deviation, exact.deviation, rtol=0.01)
    assert_allclose(rough.frame_mean, exact.frame_mean, rtol=0.12)
    assert_array_equal(rough.mean[3:], exact.mean[3:])


@pytest.mark.parametrize("seed", range(4))
def test_representatives_are_found_and_scored_exactly(few, seed):
    exact = few.representatives(count=2)
    rough = few.representatives(count=2, scope=Scope(max_pairs=2_000_000, seed=seed))
    assert rough.estimated and not exact.estimated
    assert_array_equal(rough.frames, exact.frames)
    assert_allclose(rough.scores, exact.scores, rtol=1e-12)


@pytest.mark.parametrize("name", ["few", "many"])
def test_silhouette(name, request):
    clusters = request.getfixturevalue(name)
    exact, rough = clusters.silhouette(), clusters.silhouette(LIMITED)
    sampled = ~np.isnan(rough.frames)
    assert rough.estimated and not exact.estimated
    assert 256 <= sampled.sum() < len(sampled)
    assert rough.overall == pytest.approx(exact.overall, abs=0.04)
    assert np.abs(rough.frames - exact.frames)[sampled].mean() < 0.02


@pytest.mark.parametrize("rule", ["centroid", "average"])
def test_separation_of_many_clusters(many, rule):
    exact, rough = many.separation(rule), many.separation(rule, LIMITED)
    assert rough.estimated and not exact.estimated
    assert np.abs(rough.mean / exact.mean - 1).mean() < 0.03


def test_sampled_linkages_are_bounds(few):
    for rule, sign in (("single", 1), ("complete", -1)):
        rough = few.separation(rule, LIMITED)
        assert rough.estimated
        assert (sign * (rough.mean - few.separation(rule).mean) >= 0).all()


def test_scores_of_many_clusters(many):
    exact, rough = many.scores(), many.scores(LIMITED)
    assert rough.estimated and not exact.estimated
    assert rough.davies_bouldin == pytest.approx(exact.davies_bouldin, rel=0.1)
    assert rough.pseudo_f == exact.pseudo_f


def test_the_seed_decides_the_sample(few):
    first, again, other = (few.silhouette(Scope(max_pairs=10**6, seed=s)).frames for s in (1, 1, 2))
    assert_array_equal(first, again)
    assert not np.array_equal(first, other, equal_nan=True)


def test_what_fits_the_limit_is_exact(few):
    assert not few.scores(LIMITED).estimated
    assert not few.separation("centroid", LIMITED).estimated
    assert not few.spread(Scope(max_pairs=50_000_000)).estimated
