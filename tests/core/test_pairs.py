"""Every question, by every route, against the same question put to the full matrix in NumPy."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from pyclust import _core
from pyclust.errors import InputError


def make_dist(kind, peptide):
    rng = np.random.default_rng(0)
    repeated = peptide[rng.integers(0, 500, 621)]
    return {
        "rmsd": lambda: _core.rmsd(repeated),
        "three atoms": lambda: _core.rmsd(repeated[:, [4, 30, 60]]),
        "no fit": lambda: _core.rmsd(repeated[:300], fit=False),
        "dme": lambda: _core.dme(repeated[:300, ::6]),
        "grid": lambda: _core.features(rng.integers(0, 9, (700, 3)).astype(float), "manhattan"),
        "angles": lambda: _core.features(
            rng.normal(180, 50, (2100, 2)) + rng.integers(0, 2, (2100, 2)) * 500,
            weights=[1, 0.3],
            periods=[360, 0],
        ),
        "one frame": lambda: _core.rmsd(peptide[:1]),
    }[kind]()


@pytest.fixture(
    scope="module", params=["rmsd", "three atoms", "no fit", "dme", "grid", "angles", "one frame"]
)
def problem(request, peptide):
    """A metric, its matrix with an infinite diagonal, and a cutoff that equals some distance."""
    dist = make_dist(request.param, peptide)
    values = _core.ClusterPairs(dist, _core.Context()).matrix().values
    table = squareform(values)
    np.fill_diagonal(table, np.inf)
    return dist, table, float(np.sort(values)[values.size // 25]) if values.size else 1.0


@pytest.fixture(params=["matrix", "mapped", "tiles", "pruning", "recomputing", "workers"])
def pairs(request, problem, tmp_path):
    dist, route, context, delegate = problem[0], request.param, _core.Context(threads=3), None
    if route in ("pruning", "recomputing", "workers"):
        route = "tree" if dist.dimension <= 3 else "pruned"
    if request.param == "recomputing":  # room for the frames, and none for neighbour lists
        context = _core.Context(threads=32, memory=max(dist.size * 2100, 30_000))
    if request.param == "workers":
        worker = _core.ClusterPairs(dist, _core.Context(threads=1))

        def delegate(question, tasks, deliver):
            for task in reversed(range(tasks)):
                deliver(task, worker.work(question, task))

    return _core.ClusterPairs(dist, context, route=route, scratch=str(tmp_path), delegate=delegate)


def test_neighbours_are_strictly_within_the_cutoff(pairs, problem):
    _, table, cutoff = problem
    for row, found in zip(table, pairs.neighbors(cutoff), strict=True):
        assert np.array_equal(found, np.flatnonzero(row < cutoff))
    radii = [cutoff / 2, cutoff, 0]
    for radius, counts in zip(radii, pairs.count_within(radii), strict=True):
        assert np.array_equal(counts, (table < radius).sum(axis=1))


def test_components_of_chosen_frames(pairs, problem):
    _, table, cutoff = problem
    chosen = np.random.default_rng(1).random(len(table)) < 0.6
    labels = connected_components((table < cutoff * 0.7) & chosen & chosen[:, None])[1]
    lowest = np.unique(labels, return_index=True)[1][labels]
    assert np.array_equal(pairs.components(cutoff * 0.7, chosen), np.where(chosen, lowest, -1))


def test_gaussian_density(pairs, problem):
    _, table, cutoff = problem
    expected = np.rint(np.exp(-((table.astype(float) / (cutoff / 3)) ** 2)) * 2**32).sum(axis=1)
    np.testing.assert_allclose(pairs.gaussian_density(cutoff / 3) * 2**32, expected, atol=2, rtol=0)


def test_nearest_frames_with_ties_to_the_lowest(pairs, problem):
    table = problem[1]
    order = np.argsort(table, axis=1, kind="stable")[:, :7]
    distances = np.take_along_axis(table, order, axis=1)
    frames, found = pairs.nearest(order.shape[1])
    assert np.array_equal(found, distances)
    assert np.array_equal(frames, np.where(np.isinf(distances), -1, order))


def test_nearest_of_strictly_higher_rank(pairs, problem):
    _, table, cutoff = problem
    rank = (table < cutoff).sum(axis=1)
    higher = np.where(rank > rank[:, None], table, np.inf)
    frames, found = pairs.nearest_higher(rank)
    assert np.array_equal(found, higher.min(axis=1))
    assert np.array_equal(frames, np.where(rank == rank.max(), -1, higher.argmin(axis=1)))


def prim(table):
    """The spanning tree under the order (length, a, b), which one integer key expresses."""
    n = len(table)
    i, j = np.indices((n, n))
    key = table.view(np.int32).astype(np.int64) * n * n + np.minimum(i, j) * n + np.maximum(i, j)
    outside, best, edges = np.arange(n) > 0, key[0], []
    while outside.any():
        frame = np.flatnonzero(outside)[best[outside].argmin()]
        edges.append(best[frame])
        outside[frame], best = False, np.minimum(best, key[frame])
    return [[edge // n % n, edge % n] for edge in sorted(edges)]


@pytest.mark.parametrize("with_core", [False, True])
def test_spanning_tree(pairs, problem, with_core):
    table, core = problem[1], ()
    if with_core:
        core = np.sort(table, axis=1)[:, min(11, len(table) - 1)]
        table = np.maximum(table, np.maximum(core, core[:, None]))
    ends, lengths = pairs.spanning_tree(core)
    assert ends.tolist() == prim(table)
    assert np.array_equal(lengths, table[ends[:, 0], ends[:, 1]])


def test_farthest_pair_is_the_first_of_equals(pairs, problem):
    table = np.triu(problem[1], 1)
    if len(table) < 2:
        with pytest.raises(InputError, match="two frames"):
            pairs.farthest()
    else:
        assert pairs.farthest() == (*np.unravel_index(table.argmax(), table.shape), table.max())


def test_frames_as_centres_give_the_matrix_columns(problem):
    dist, table, _ = problem
    pairs = _core.ClusterPairs(dist, _core.Context())
    for count in 3, 150:
        centres = np.arange(dist.size)[::-2][:count]
        expected = np.nan_to_num(table[:, centres], posinf=0)
        assert np.array_equal(pairs.to_centres(dist.points(centres)), expected)
        assert np.array_equal(
            pairs.nearest_centre(dist.points(centres))[0], expected.argmin(axis=1)
        )


def test_workers_fill_the_matrix_of_a_sieve(peptide):
    dist, context = _core.rmsd(peptide), _core.Context()
    worker = _core.ClusterPairs(dist, context, frames=range(0, 1000, 2))

    def delegate(question, tasks, deliver):
        for task in range(tasks):
            deliver(task, worker.work(question, task))

    pairs = _core.ClusterPairs(dist, context, frames=range(0, 1000, 2), delegate=delegate)
    whole = squareform(_core.ClusterPairs(dist, context).matrix().values)
    assert np.array_equal(squareform(pairs.matrix().values), whole[::2, ::2])


def test_unanswered_tasks_are_an_error(peptide):
    dist = _core.rmsd(peptide)
    pairs = _core.ClusterPairs(dist, _core.Context(), delegate=lambda *_: None)
    with pytest.raises(InputError, match="unanswered"):
        pairs.count_within([1.0])


def test_matrix_beyond_the_budget_says_what_would_fit():
    rows = np.arange(3000.0)[:, None]
    context = _core.Context(memory=2_000_000)
    with pytest.raises(InputError, match=r"enough for 982 frames"):
        _core.ClusterPairs(_core.features(rows), context).matrix()
    assert _core.ClusterPairs(_core.features(rows[:982]), context).matrix().size == 982


def test_progress_can_stop_the_work(peptide):
    def stop(stage, done):
        raise KeyboardInterrupt

    pairs = _core.ClusterPairs(_core.rmsd(peptide), _core.Context(1, progress=stop))
    with pytest.raises(KeyboardInterrupt):
        pairs.matrix()
