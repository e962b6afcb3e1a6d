import io
import pickle

import mdtraj
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, pdist

import pyclust as pc
from pyclust.report import in_space, in_time
from pyclust.report.figure import COLOURS, Area, Dots, Line, Text, rgb
from pyclust.report.of_method import of_method

PLOTS = [name for name in dir(pc.Clustering) if name.startswith("plot_")]


def marks(figure, kind):
    return [mark for mark in figure.marks if isinstance(mark, kind)]


@pytest.fixture(scope="module")
def rows():
    return np.random.default_rng(0).normal(size=(300, 2)) + 7 * (np.arange(300)[:, None] % 5 // 2)


@pytest.mark.parametrize("name", PLOTS)
def test_a_result_without_its_frames_plots_on_the_given_axis(result, name):
    ax = Figure().subplots()
    assert getattr(pickle.loads(pickle.dumps(result)), name)(ax) is ax
    assert ax.has_data()
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)


def test_a_plot_with_nothing_to_show_says_why(rows):
    ax = pc.cluster(rows).plot_representatives(Figure().subplots())
    assert "no coordinates" in ax.texts[0].get_text()


def test_several_axes_are_refused(result):
    with pytest.raises(pc.InputError, match="one matplotlib axis"):
        result.plot_layout(Figure().subplots(2))


def test_a_cluster_keeps_its_colour(result):
    bars = result.plot_populations(Figure().subplots()).patches
    assert [to_hex(bar.get_facecolor()) for bar in bars[:9]] == list(COLOURS)
    heights = [bar.get_xy()[:, 1].max() for bar in bars[:9]]
    assert heights == pytest.approx(result.sizes[:9] / 400)
    dots = {dots.colour: len(dots.x) for dots in marks(in_space.layout(result), Dots)[:10]}
    assert [dots[colour] for colour in COLOURS] == list(result.sizes[:9])
    ends = {line.colour: line.y[-1] for line in marks(in_time.convergence(result), Line)}
    assert [ends[colour] for colour in COLOURS] == pytest.approx(heights)


def test_the_timeline_marks_each_frame_in_its_row_at_its_time(result):
    figure = in_time.timeline(result)
    image = figure.marks[0].palette[figure.marks[0].pixels]
    for cluster, colour in enumerate(COLOURS):
        marked = (image[10 * cluster + 5] == rgb(colour)).all(axis=1)
        assert np.array_equal(marked, result.labels == cluster)
    times = result.locate()["time"]
    assert all(times[int(at)] == float(text.replace(",", "")) for at, text in figure.x.ticks)


def test_transitions_are_counted_within_runs(result):
    counts, labels = np.zeros((10, 10), int), result.labels.clip(max=9).reshape(2, 200)
    np.add.at(counts, (labels[:, :-1], labels[:, 1:]), 1)
    shown = {(text.y, text.x): int(text.text) for text in marks(in_time.transitions(result), Text)}
    assert shown == {tuple(at): counts[tuple(at)] for at in np.argwhere(counts)}


def test_the_histogram_and_the_map_hold_the_distances(rows):
    result, apart = pc.cluster(rows, pc.Gromos(4)), pdist(rows)
    figure = in_space.distances(result)
    expected = np.histogram(apart, 60, (0, apart.max()))[0] / len(apart)
    assert marks(figure, Area)[0].y[1:-1:2] == pytest.approx(expected, abs=1e-4)
    assert marks(figure, Line)[0].x == [4, 4]
    ordered = rows[np.argsort(result.labels, kind="stable")]
    pixels = in_space.distance_map(result).marks[0].pixels[:300, -300:]
    assert np.abs(pixels - 63 * cdist(ordered, ordered) / apart.max()).max() < 0.51


def test_the_dendrogram_has_the_top_merges_and_one_stem_across_the_cut_for_each_cluster(rows):
    *lines, cut = marks(of_method(pc.cluster(rows, pc.Hierarchical(4))), Line)
    joins = [line.y[0] for line in lines if line.x[0] != line.x[1]]
    assert joins == pytest.approx(linkage(rows, "average")[-39:, 2], rel=1e-5)
    crossing = [line.colour for line in lines if line.y[0] < cut.y[0] < line.y[1]]
    assert sorted(crossing) == sorted(COLOURS[:4])


@pytest.mark.parametrize("frames", [300, 9000])
def test_the_k_distance_curve_is_of_neighbours_among_all_frames(frames):
    from scipy.spatial import KDTree

    rows = np.random.default_rng(0).normal(size=(frames, 2))
    figure = of_method(pc.cluster(rows, pc.DBSCAN(0.2, 5)))
    exact, curve = KDTree(rows).query(rows, 6)[0][:, 5], marks(figure, Line)[0].y
    assert np.abs(curve[:, None] - exact).min(axis=1).max() < 1e-6
    assert np.median(curve) == pytest.approx(np.median(exact), rel=0.1)
    assert bool(figure.estimate) == (frames > 3000)


def test_the_structures_are_the_representatives_superposed_and_not_mirrored(peptide, result):
    xyz, bonds = in_space.posed(result)
    true = peptide[result.representatives[:9]].read(None)
    shown, true = (mdtraj.Trajectory(frames.copy(), None) for frames in (xyz, true))
    assert max(mdtraj.rmsd(shown, true, i)[i] for i in range(9)) < 0.01
    as_they_lie = np.sqrt(np.square(xyz - xyz[0]).sum(axis=2).mean(axis=1))
    assert as_they_lie == pytest.approx(mdtraj.rmsd(true, true), abs=0.01)
    assert len(bonds) == 19  # a chain of 20 atoms


def test_a_trace_or_nameless_atoms_get_sticks(peptide):
    trace = pc.cluster(peptide, pc.Gromos(1), metric=pc.RMSD("@CA"))
    assert in_space.posed(trace)[1].tolist() == [[0, 1], [1, 2], [2, 3], [3, 4]]
    assert len(in_space.posed(pc.cluster(peptide.read(None), pc.Gromos(1)))[1]) == 19
