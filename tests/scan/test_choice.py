import numpy as np
import pytest
from scan import planted
from sklearn.metrics import adjusted_rand_score

import pyclust as pc


@pytest.mark.parametrize("states", [2, 3, 5, 8])
@pytest.mark.parametrize("make", [planted.structures, planted.features])
@pytest.mark.parametrize("seed", [10, 11])
def test_the_default_finds_planted_states(make, states, seed):
    data, truth = make(states, seed)
    result = pc.cluster(data)
    assert adjusted_rand_score(truth, result.labels) >= 0.9
    assert f"cutoff of {result.method.cutoff:g}" in result.reason
    assert "\n" not in result.reason


@pytest.mark.parametrize(
    "method", [pc.Hierarchical(), pc.Hierarchical(linkage="ward"), pc.KMeans()]
)
def test_a_count_is_chosen_for_planted_states(method):
    data, truth = planted.features(5, seed=10)
    assert adjusted_rand_score(truth, pc.cluster(data, method).labels) >= 0.9


def test_two_close_states_are_not_merged_because_a_third_is_far():
    truth = np.repeat([0, 1, 2], [300, 200, 100])
    data = np.array([0, 10, 200])[truth, None] + np.random.default_rng(0).normal(size=(600, 2))
    for method in (pc.Gromos(), pc.Hierarchical()):
        assert adjusted_rand_score(truth, pc.cluster(data, method).labels) > 0.97


def test_a_rare_distinct_state_is_kept_beside_a_giant():
    truth = np.repeat([0, 1], [950, 50])
    data = 15 * truth[:, None] + np.random.default_rng(0).normal(size=(1000, 3))
    assert adjusted_rand_score(truth, pc.cluster(data).labels) > 0.97


def test_states_of_identical_frames_are_told_apart():
    truth = np.repeat([0, 1, 2], [50, 30, 20])
    assert np.array_equal(pc.cluster(np.eye(3)[truth]).labels, truth)


def test_one_state_is_not_called_several():
    result = pc.cluster(np.random.default_rng(0).normal(size=(1000, 20, 3)))
    assert "none shows clear states" in result.reason


@pytest.mark.parametrize("select", [None, "not element H", "@CA"])
def test_the_peptide_gives_neither_a_giant_nor_dust(examples, select):
    frames = pc.load([examples / "run1.xtc", examples / "run2.xtc"], top=examples / "ypgdv.pdb")
    shares = pc.cluster(frames, metric=pc.RMSD(select)).sizes / len(frames)
    assert 0.2 < shares[0] < 0.8
    assert shares[:10].sum() > 0.9
    assert len(shares) < 50


def test_a_few_outliers_do_not_excuse_a_giant(examples):
    frames = pc.load([examples / "run1.xtc"] * 2, top=examples / "ypgdv.pdb", start=[0, 5])
    assert pc.cluster(frames).sizes[0] < 0.85 * len(frames)


def test_the_choice_does_not_depend_on_threads_or_on_the_unit():
    data, _ = planted.features(3, seed=10)
    cutoff = pc.cluster(data, threads=1).method.cutoff
    assert pc.cluster(data, threads=2).method.cutoff == cutoff
    assert pc.cluster(data / 1000).method.cutoff == pytest.approx(cutoff / 1000)


@pytest.mark.parametrize("method", [pc.DBSCAN(), pc.DensityPeaks()])
@pytest.mark.parametrize("gap", [0.98, 1.0, 1.04])
def test_a_chosen_cutoff_keeps_two_repeated_frames_apart(method, gap):
    assert pc.cluster([0.0] * 20 + [gap] * 10, method).sizes.tolist() == [20, 10]
