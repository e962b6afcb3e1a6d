"""Statistics in time against plain Python."""

from collections import Counter
from itertools import groupby

import numpy as np
import pytest

from pyclust import _core
from pyclust.errors import InputError

Timeline = _core.summary.Timeline
STARTS = [0, 101, 101, 102, 230]  # with an empty run, and one of a single frame
LABELS = np.repeat(np.random.default_rng(0).integers(-1, 5, 100), 3)
RUNS = [run.tolist() for run in np.split(LABELS, STARTS[1:])]


@pytest.fixture
def timeline():
    return Timeline(LABELS, STARTS)


def test_populations_of_each_part(timeline):
    counts, first = timeline.parts(4)
    assert counts.tolist() == [[run.count(k) for k in range(4)] for run in RUNS]
    assert first.tolist() == [[r.index(k) if k in r else -1 for k in range(4)] for r in RUNS]
    assert np.array_equal(Timeline(LABELS, STARTS[1:]).parts(4)[0][0], counts[0])


@pytest.mark.parametrize("step", [1, 7, 150])
def test_populations_start_afresh_in_each_run(timeline, step):
    rows = [[run[: i + 1].count(k) for k in range(3)] for run in RUNS for i in range(len(run))]
    assert timeline.populations(np.arange(0, 300, step), 3).tolist() == rows[::step]


def test_clusters_seen_in_each_window(timeline):
    windows = [set(run[i : i + 10]) for run in RUNS for i in range(0, len(run), 10)]
    assert timeline.seen(10).tolist() == [len(w - {-1}) for w in windows]


def test_a_visit_ends_with_its_run(timeline):
    stays = [(k, len(list(frames))) for run in RUNS for k, frames in groupby(run)]
    lengths = [[n for k, n in stays if k == cluster] for cluster in range(5)]
    visits, mean, longest = timeline.lifetimes()
    assert visits.tolist() == [len(x) for x in lengths]
    assert mean == pytest.approx([np.mean(x) for x in lengths])
    assert longest.tolist() == [max(x) for x in lengths]


@pytest.mark.parametrize("lag", [1, 4, 1000])
def test_no_transition_crosses_a_join(timeline, lag):
    steps = Counter(s for run in RUNS for s in zip(run, run[lag:], strict=False) if min(s) >= 0)
    found = list(zip(*timeline.transitions(lag), strict=True))
    assert found == sorted((a, b, n) for (a, b), n in steps.items())


def test_a_hundred_thousand_clusters_need_little_memory():
    timeline = Timeline(np.arange(200_000) % 100_000, context=_core.Context(memory=10**7))
    assert timeline.transitions()[2].tolist() == [2] * 99_999 + [1]
    assert timeline.lifetimes()[0].tolist() == [2] * 100_000
    assert timeline.populations([199_999], 3).tolist() == [[2, 2, 2]]
    with pytest.raises(InputError, match="fewer clusters or times"):
        timeline.populations(np.arange(200_000), 100_000)


def test_all_noise():
    timeline = Timeline([-1, -1])
    assert timeline.cluster_count == 0
    assert timeline.parts(0)[0].shape == (1, 0)
    assert timeline.populations([0, 1], 0).shape == (2, 0)
    assert timeline.transitions()[0].size == timeline.lifetimes()[0].size == 0


def test_mistakes_are_named(timeline):
    for starts in ([5, 3], [-1], [301]):
        with pytest.raises(InputError, match="between 0 and 300"):
            Timeline(LABELS, starts)
    with pytest.raises(InputError, match="between 0 and 299"):
        timeline.populations([300], 1)
    with pytest.raises(InputError, match="window"):
        timeline.seen(0)
    with pytest.raises(InputError, match="lag"):
        timeline.transitions(0)
