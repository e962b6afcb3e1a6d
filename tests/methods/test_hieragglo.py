import numpy as np
import pytest
from methods.support import by_first_frame, cloud, grid, pairs_of, square
from scipy.cluster import hierarchy

from pyclust.methods import Hierarchical

LINKAGES = ["single", "average", "complete", "ward"]
REDUCE = {"single": np.min, "average": np.mean, "complete": np.max}


def greedy(distances, groups, linkage, count):
    """Merges the first of the closest pairs, measuring every pair afresh."""
    while len(groups) > count:
        _, a, b = min(
            (np.float32(REDUCE[linkage](distances[np.ix_(groups[a], groups[b])])), a, b)
            for b in range(len(groups))
            for a in range(b)
        )
        groups[a] += groups.pop(b)
    labels = np.full(len(distances), -1)
    for number, group in enumerate(groups):
        labels[group] = number
    return labels.tolist()


def linkage_matrix(details):
    """The merges as SciPy has them, where each makes a new node."""
    leaves = len(details["merges"]) + 1
    nodes, sizes, rows = list(range(leaves)), [1] * leaves, []
    for (a, b), height in zip(details["merges"], details["heights"], strict=True):
        sizes[a] += sizes[b]
        rows.append([*sorted((nodes[a], nodes[b])), height, sizes[a]])
        nodes[a] = leaves + len(rows) - 1
    return np.array(rows, float)


@pytest.mark.parametrize("linkage", LINKAGES)
def test_dendrogram_equals_scipy(linkage):
    rows = cloud(frames=1300, width=3)
    expected = hierarchy.linkage(rows, linkage)
    outcome = Hierarchical(12, linkage=linkage)._run(pairs_of(rows))
    assert outcome.labels.tolist() == by_first_frame(hierarchy.fcluster(expected, 12, "maxclust"))
    found = linkage_matrix(outcome.details)
    assert hierarchy.is_valid_linkage(found)
    np.testing.assert_allclose(hierarchy.cophenet(found), hierarchy.cophenet(expected), rtol=1e-5)
    assert found[-20:, 3].tolist() == expected[-20:, 3].tolist()


@pytest.mark.parametrize("linkage", ["average", "complete"])
def test_ties_go_to_the_lowest_frames(linkage):
    pairs = pairs_of(grid(frames=40, side=8), norm="manhattan")
    for count in (4, 11, 20):
        expected = greedy(square(pairs).astype(float), [[i] for i in range(40)], linkage, count)
        assert Hierarchical(count, linkage=linkage)._run(pairs).labels.tolist() == expected


@pytest.mark.parametrize("linkage", ["single", "average"])
def test_stops_at_the_count_or_below_the_cutoff(linkage):
    pairs = pairs_of([[0], [1], [10], [12]])

    def labels(**params):
        return Hierarchical(linkage=linkage, **params)._run(pairs).labels.tolist()

    assert labels(cutoff=2) == [0, 0, 1, 2]
    assert labels(cutoff=2, variant="cpptraj") == [0, 0, 1, 1]
    assert labels(cutoff=2, n_clusters=1) == [0, 0, 1, 2]
    assert labels(cutoff=100, n_clusters=2) == [0, 0, 1, 1]


@pytest.mark.parametrize("linkage", REDUCE)
def test_restart_merges_the_given_clusters_and_keeps_noise(linkage):
    pairs = pairs_of(cloud(frames=60))
    initial = np.random.default_rng(0).integers(-1, 12, 60)
    groups = sorted(np.flatnonzero(initial == label).tolist() for label in set(initial) - {-1})
    expected = greedy(square(pairs).astype(float), groups, linkage, 4)
    assert Hierarchical(4, linkage=linkage)._run(pairs, initial).labels.tolist() == expected


@pytest.mark.parametrize("linkage", LINKAGES)
def test_restart_from_its_own_cut_changes_nothing(linkage):
    pairs, method = pairs_of(cloud()), Hierarchical(4, linkage=linkage)
    earlier = method._with(n_clusters=30)._run(pairs).labels
    assert method._run(pairs, earlier).labels.tolist() == method._run(pairs).labels.tolist()


@pytest.mark.parametrize(("name", "values"), [("n_clusters", [1, 3, 50]), ("cutoff", [0.3, 2.0])])
def test_a_sweep_cuts_one_dendrogram(name, values):
    pairs = pairs_of(cloud())
    outcomes = list(Hierarchical()._sweep(pairs, name, values))
    for value, outcome in zip(values, outcomes, strict=True):
        assert outcome.labels.tolist() == Hierarchical(**{name: value})._run(pairs).labels.tolist()
    assert outcomes[0].details["merges"] is outcomes[1].details["merges"]


@pytest.mark.parametrize("linkage", REDUCE)
def test_mean_linkage_is_to_the_other_clusters(linkage):
    pairs, labels = pairs_of(cloud(frames=50)), np.arange(50) % 4
    distances = square(pairs)
    expected = [
        np.mean(
            [REDUCE[linkage](distances[labels == a][:, labels == b]) for b in range(4) if b != a]
        )
        for a in range(4)
    ]
    outcome = Hierarchical(4, linkage=linkage, variant="cpptraj")._run(pairs, labels)
    assert outcome.details["mean_linkage"] == pytest.approx(expected, rel=1e-5)
