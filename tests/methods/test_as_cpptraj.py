"""The cpptraj variants against the program itself, on data full of ties."""

import shutil
import subprocess

import numpy as np
import pytest
from methods.support import by_first_frame, cloud, grid, pairs_of

from pyclust.methods import DBSCAN, DensityPeaks, Hierarchical, KMeans

pytestmark = pytest.mark.skipif(not shutil.which("cpptraj"), reason="needs cpptraj")

LINKAGES = {"single": "linkage", "average": "averagelinkage", "complete": "complete"}
SEEDS = range(3)


@pytest.fixture
def cpptraj(tmp_path):
    """Runs `cluster` once for each set of keywords, and gives the labels of each run."""

    def run(rows, *commands):
        np.savetxt(tmp_path / "rows.dat", rows, fmt="%.17g")
        script = ["readdata rows.dat name D", "random setdefault marsaglia"] + [
            f"runanalysis cluster C{i} nocoords data D:1,D:2 {words} out labels{i}.dat noinfo"
            for i, words in enumerate(commands)
        ]
        text = "\n".join(script) + "\n"
        subprocess.run(
            ["cpptraj"], input=text, text=True, cwd=tmp_path, capture_output=True, check=True
        )
        # It writes no labels when every frame is noise.
        paths = [tmp_path / f"labels{i}.dat" for i in range(len(commands))]
        noise = np.full(len(rows), -1)
        return [np.loadtxt(path, dtype=int)[:, 1] if path.exists() else noise for path in paths]

    return run


def numbered(labels):
    """As cpptraj numbers clusters: by size, then in order of creation."""
    places = np.argsort(np.argsort(-np.bincount(labels[labels >= 0]), kind="stable"))
    return np.append(places, -1)[labels].tolist()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("linkage", LINKAGES)
def test_linkages_break_ties_alike(cpptraj, linkage, seed):
    rows, counts = grid(seed), [2, 5, 9, 17, 30, 45]
    word = f"manhattan hieragglo {LINKAGES[linkage]}"
    *by_count, by_cutoff = cpptraj(
        rows, *(f"{word} clusters {count}" for count in counts), f"{word} epsilon 2"
    )
    pairs = pairs_of(rows, norm="manhattan")
    method = Hierarchical(linkage=linkage, variant="cpptraj")
    for outcome, expected in zip(method._sweep(pairs, "n_clusters", counts), by_count, strict=True):
        assert numbered(outcome.labels) == expected.tolist()
    assert numbered(method._with(cutoff=2)._run(pairs).labels) == by_cutoff.tolist()


@pytest.mark.parametrize("linkage", LINKAGES)
def test_linkages_restart_and_report_mean_distances(cpptraj, tmp_path, linkage):
    rows = cloud(1, 90)
    first, expected = cpptraj(
        rows,
        "dbscan minpoints 2 epsilon 0.8",
        f"hieragglo {LINKAGES[linkage]} clusters 4 readinfo cnvtset C0 summary summary.dat",
    )
    outcome = Hierarchical(4, linkage=linkage, variant="cpptraj")._run(pairs_of(rows), first)
    assert by_first_frame(outcome.labels) == by_first_frame(expected)
    means = np.loadtxt(tmp_path / "summary.dat")[:, -1]
    assert sorted(outcome.details["mean_linkage"]) == pytest.approx(sorted(means), abs=6e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_dbscan_shares_out_border_frames_alike(cpptraj, seed):
    rows = cloud(seed, 300)
    first, grown = cpptraj(
        rows,
        "dbscan minpoints 5 epsilon 0.65",
        "dbscan minpoints 3 epsilon 0.7 readinfo cnvtset C0",
    )
    pairs = pairs_of(rows)
    assert numbered(DBSCAN(0.65, 5, variant="cpptraj")._run(pairs).labels) == first.tolist()
    assert numbered(DBSCAN(0.7, 3, variant="cpptraj")._run(pairs, first).labels) == grown.tolist()


def test_dbscan_does_not_round_its_cutoff(cpptraj):
    rows = grid(0, 60, 40) / 10
    (expected,) = cpptraj(rows, "manhattan dbscan minpoints 6 epsilon 0.7")
    labels = DBSCAN(0.7, 6, variant="cpptraj")._run(pairs_of(rows, norm="manhattan")).labels
    assert numbered(labels) == expected.tolist()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("data", [grid, cloud])
def test_density_peaks_agree(cpptraj, data, seed):
    rows = data(seed, 150)
    manual = "dpeaks epsilon 1.5 choosepoints manual distancecut 2.5 densitycut 3"
    expected = cpptraj(rows, manual, manual + " noise", "dpeaks epsilon 1.5 choosepoints auto")
    automatic = DensityPeaks(1.5, variant="cpptraj")
    chosen = automatic._with(min_distance=2.5, min_density=3)
    for method, labels in zip([chosen, chosen._with(noise=True), automatic], expected, strict=True):
        assert numbered(method._run(pairs_of(rows)).labels) == labels.tolist()


@pytest.mark.parametrize("cutoff", [0.6, 2.0], ids=["some frames alone", "none alone"])
def test_the_running_average_of_the_decision_graph_agrees(cpptraj, tmp_path, cutoff):
    rows = cloud(0, 150)
    cpptraj(rows, f"dpeaks epsilon {cutoff} choosepoints auto runavg mean.dat deltafile delta.dat")
    found = DensityPeaks(cutoff, variant="cpptraj")._run(pairs_of(rows)).details
    curve = np.column_stack(
        [found[key] for key in ("levels", "running_average", "weighted_average")]
    )
    np.testing.assert_allclose(curve, np.loadtxt(tmp_path / "mean.dat"), rtol=1e-5)
    deviation = float((tmp_path / "delta.dat").read_text().split()[-1])
    assert found["threshold"] == pytest.approx(deviation, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("words", "params"),
    [
        ("", {}),
        ("maxit 1", {"max_iter": 1}),
        ("maxit 2", {"max_iter": 2}),
        ("randompoint kseed 7", {"shuffle": True, "seed": 7}),
        ("randompoint kseed 1234567 maxit 1", {"shuffle": True, "seed": 1234567, "max_iter": 1}),
    ],
)
def test_kmeans_agrees(cpptraj, words, params, seed):
    rows = cloud(seed)
    (expected,) = cpptraj(rows, f"kmeans clusters 7 {words}")
    labels = KMeans(7, variant="cpptraj", **params)._run(pairs_of(rows)).labels
    assert numbered(labels) == expected.tolist()


@pytest.mark.parametrize("max_iter", [1, 2, 100])
@pytest.mark.parametrize("clusters", [3, 5, 8])
@pytest.mark.parametrize("start", ["hieragglo clusters 5", "dbscan minpoints 6 epsilon 0.95"])
def test_kmeans_restarts_alike(cpptraj, start, clusters, max_iter):
    rows = cloud(4)
    first, expected = cpptraj(
        rows, start, f"kmeans clusters {clusters} maxit {max_iter} readinfo cnvtset C0"
    )
    labels = (
        KMeans(clusters, max_iter=max_iter, variant="cpptraj")._run(pairs_of(rows), first).labels
    )
    assert numbered(labels) == expected.tolist()
