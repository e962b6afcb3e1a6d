"""A series as an array that knows its times. tests/correl has the rest of its methods."""

import pickle

import numpy as np
import pytest

from pyclust.series import Series

TWO_RUNS = [0, 1, 2, 3, 0, 1, 2, 3]


def test_arithmetic_keeps_the_times_and_changes_nothing():
    first = total = Series([1, 2, 3], [5, 6, 7])
    total += np.sqrt(first * first)
    assert (total.values.tolist(), total.times.tolist()) == ([2, 4, 6], [5, 6, 7])
    assert first.values.tolist() == [1, 2, 3]
    assert (first > 1).tolist() == [False, True, True]
    assert np.mean(first) == 2


def test_a_scalar_series_scales_each_row_of_a_vector_series():
    assert (Series(np.ones((3, 3))) * Series([1, 2, 3])).values[:, 0].tolist() == [1, 2, 3]


def test_slices_keep_their_times_and_periods():
    both = pickle.loads(pickle.dumps(Series(np.arange(8).reshape(4, 2), 0.5, period=[360, 0])))
    part = both[1::2, 0]
    assert (part.values.tolist(), part.times.tolist(), part.period) == ([2, 6], [0.5, 1.5], 360)
    assert both[3].tolist() == [6, 7]


def test_nothing_crosses_the_join_of_two_runs():
    angles = Series([60, 60, 170, -170, -60, -60, -60, -60], TWO_RUNS, period=360)
    assert angles.transitions().tolist() == [[2, 60, 180]]
    assert angles.unwrapped().values.tolist() == [60, 60, 170, 190, -60, -60, -60, -60]
    assert angles.derivative().values[3:5].tolist() == [-340, 0]
    assert angles.integral().values[4] == 0
    assert angles.block_means(3).values.tolist() == [pytest.approx(290 / 3), -60]


def test_a_dihedral_that_turns_back_at_the_barrier_makes_no_transition():
    assert Series([60, 125, 60, 140, 155, -100, -80]).transitions().tolist() == [
        [4, 60, 180],
        [6, 180, -60],
    ]


def test_order_parameter_of_a_cone():
    turn, tilt = np.linspace(0, 2 * np.pi, 100, endpoint=False), 0.4
    cone = np.c_[
        np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.full(100, np.cos(tilt))
    ]
    assert Series(2 * cone).order_parameter() == pytest.approx((1.5 * np.cos(tilt) ** 2 - 0.5) ** 2)
