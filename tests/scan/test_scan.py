import csv
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scan import planted
from sklearn import metrics

import pyclust as pc
from pyclust.cli import main
from pyclust.job import Job
from pyclust.resources import Resources


@pytest.fixture(scope="module")
def blobs():
    return planted.features(5, seed=10, frames=400)[0]


@pytest.fixture(scope="module")
def backbone(examples):
    frames = pc.load([examples / "run1.xtc", examples / "run2.xtc"], top=examples / "ypgdv.pdb")
    return frames[:1700].read("backbone")


@pytest.mark.parametrize("route", ["auto", "matrix", "tiles", "pruned"])
@pytest.mark.parametrize("method", [pc.Gromos(), pc.Gromos(variant="gromacs"), pc.DBSCAN()])
def test_a_shared_pass_gives_the_labels_of_single_runs(backbone, method, route):
    cutoffs = [1.3, 0.3, 0.5, 0.5, 0.62, 0.8, 0.93, 1.1, 1.6, 50]
    shared = method._sweep(Job(backbone, resources=Resources(route=route)).pairs, "cutoff", cutoffs)
    alone = Job(backbone).pairs
    for cutoff, outcome in zip(cutoffs, shared, strict=True):
        assert np.array_equal(outcome.labels, method._with(cutoff=cutoff)._run(alone).labels)


@pytest.mark.parametrize("count", [2, 3, 4, 7, 8, 33])
@pytest.mark.parametrize("memory", [0, 330_000])
def test_expected_cutoffs_find_the_pairs_strictly_within_them(count, memory):
    rows = np.random.default_rng(0).integers(0, 40, (613, 2)).astype(float)
    apart = np.abs(rows[:, None] - rows).sum(axis=2) + np.diag([np.inf] * len(rows))
    dist = pc._core.features(rows, "manhattan")
    pairs = pc._core.ClusterPairs(dist, pc._core.Context(1, memory))
    cutoffs = np.linspace(0, 64, count).round()
    pairs.expect(cutoffs)
    for cutoff in [*cutoffs[:: 1 + count // 8], 7.5]:
        found = np.zeros(apart.shape, bool)
        for frame, others in enumerate(pairs.neighbors(cutoff)):
            found[frame, others] = True
        assert np.array_equal(found, apart < cutoff)


@pytest.mark.parametrize(
    ("method", "name", "values"),
    [
        (pc.Hierarchical(), "n_clusters", range(2, 9)),
        (pc.Hierarchical(linkage="single"), "cutoff", [1.0, 2.0, 4.0]),
        (pc.Gromos(), "cutoff", np.array([2.0, 3.0, 5.0])),
        (pc.DBSCAN(1.0), "min_neighbors", [3, 10]),
        (pc.KMeans(), "n_clusters", (3, 5)),
    ],
)
def test_each_row_describes_that_clustering(blobs, method, name, values):
    table = pc.scan(blobs, method, **{name: values}).table
    assert list(table[name]) == list(values)
    assert not table.estimated
    for row, value in enumerate(values):
        labels = pc.cluster(blobs, method._with(**{name: value})).labels
        sizes, kept = np.bincount(labels[labels >= 0]), (blobs[labels >= 0], labels[labels >= 0])
        expected = {
            "clusters": len(sizes),
            "major": np.sum(sizes >= 4),
            "covered": sizes[sizes >= 4].sum() / 400,
            "largest": sizes[0] / 400,
            "noise": np.mean(labels < 0),
            "silhouette": metrics.silhouette_score(*kept),
            "davies_bouldin": metrics.davies_bouldin_score(*kept),
            "pseudo_f": metrics.calinski_harabasz_score(*kept),
        }
        assert {key: table[key][row] for key in expected} == pytest.approx(expected, rel=1e-4)


def test_scores_of_many_frames_are_close_and_marked():
    data, truth = planted.features(3, seed=10, frames=6000)
    found = pc.scan(data, pc.KMeans(), n_clusters=[2, 3, 4], sieve=2)
    assert found.method.n_clusters == 3
    exact = metrics.calinski_harabasz_score(data[::2], truth[::2])
    assert found.table["pseudo_f"][1] == pytest.approx(exact, rel=0.1)
    assert "~silhouette" in repr(found)
    assert "~silhouette" in found._repr_html_()
    assert "estimated" in found.plot(Figure().subplots()).get_title()


@pytest.mark.parametrize("name", pc.methods.METHODS)
@pytest.mark.filterwarnings("ignore::pyclust.InputWarning")
def test_every_method_has_a_range_of_its_own(name):
    data, truth = planted.features(3, seed=10, frames=400)
    found = pickle.loads(pickle.dumps(pc.scan(data, pc.methods.METHODS[name]())))
    assert found.table.n_rows > 5
    assert metrics.adjusted_rand_score(truth, pc.cluster(data, found.method).labels) > 0.85


@pytest.mark.parametrize("frames", [1, 2, 5])
@pytest.mark.parametrize("method", [pc.Gromos(), pc.Hierarchical(), pc.DBSCAN()])
def test_a_few_frames_can_be_scanned(blobs, frames, method):
    found = pc.scan(pc.pairwise(blobs[:frames]), method)
    assert found.table["clusters"].max() <= frames
    assert found.plot(Figure().subplots()).lines


@pytest.mark.parametrize(
    ("method", "values", "message"),
    [
        (pc.Gromos(), {"n_clusters": [2]}, "can scan cutoff"),
        (pc.Gromos(), {"cutoff": 1.5}, "values to try"),
        (pc.Gromos(), {"cutoff": []}, "from 1 to 1,000"),
        (pc.Gromos(), {"cutoff": range(1, 10**12)}, "from 1 to 1,000"),
        (pc.Gromos(), {"cutoff": [1, None]}, "not None"),
        (pc.Gromos(), {"cutoff": [1, -1]}, "cutoff"),
        (pc.Gromos(1.5), {}, "nothing to scan"),
        (pc.KMeans(), {"n_clusters": [2.5]}, "whole number"),
        (pc.KMeans(), {"n_clusters": [2, 401]}, "401"),
        (pc.DBSCAN(), {"cutoff": [1], "min_neighbors": [2]}, "one parameter at a time"),
        ("gromos", {}, "method must be"),
    ],
)
def test_mistakes_are_named(blobs, method, values, message):
    with pytest.raises(pc.InputError, match=message):
        pc.scan(blobs, method, **values)


@pytest.fixture
def command(ypgdv, tmp_path):
    files = [ypgdv / "short.xtc", "--top", ypgdv / "ypgdv.parm7", "-o", tmp_path]
    return lambda words, name="scan": main([name, *map(str, files), *words.split()])


@pytest.mark.parametrize(
    ("words", "values"),
    [
        ("--cutoff 0.5:1:0.1", [0.5, 0.6, 0.7, 0.8, 0.9, 1]),
        ("--cutoff 0.05:0.1:0.025nm", [0.5, 0.75, 1]),
        ("--cutoff 1,0.5", [0.5, 1]),
        ("--cutoff 0.1:2", np.arange(1, 21) / 10),
        ("--method ward --clusters 2:5", [2, 3, 4, 5]),
        ("--method dbscan --cutoff 0.5 --min-neighbors 2:10:4", [2, 6, 10]),
    ],
)
def test_the_command_takes_lists_and_ranges(command, tmp_path, capfd, words, values):
    assert command(words) == 0
    with (tmp_path / "scan.csv").open() as file:
        assert [float(row[0]) for row in list(csv.reader(file))[1:]] == list(values)
    assert "Recommended: " in capfd.readouterr().out
    assert "<svg" in (tmp_path / "scan.html").read_text("utf-8")


@pytest.mark.parametrize(
    "words",
    [
        *(f"--cutoff {text}" for text in ("2:1", "1:2:0", "1:2:3:4", "1:", "1,x", "1:9:1e-9", "1")),
        "--clusters 2:5",
        "--method dbscan --cutoff 1,2 --min-neighbors 2,3",
    ],
)
def test_a_bad_range_gets_one_line(command, tmp_path, capfd, words):
    assert command(words) == 2
    assert len(capfd.readouterr().err.splitlines()) == 1
    assert not list(tmp_path.iterdir())


def test_a_scan_and_a_result_can_share_a_folder(command, tmp_path):
    assert (command("--no-report", "cluster"), command(""), command("")) == (0, 0, 2)
    assert command("--overwrite") == 0
    assert {"clustering.nc", "scan.csv"} <= {file.name for file in tmp_path.iterdir()}
