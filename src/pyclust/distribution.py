"""Plain facts about the distances between frames: over all pairs, and along a list of frames."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from .checks import Array
from .io import _xpm

Floats = NDArray[np.float32]

_STRETCH = 1 << 19  # distances that a thread takes at a time
_BAND = 1 << 22  # distances that are recomputed at a time
_STEPS = 64


class Distribution(NamedTuple):
    least: float
    most: float
    mean: float
    counts: NDArray[np.int64]  #: the pairs nearest to each of some even steps from 0 to `most`


def distribution(pairs: _core.ClusterPairs, bins: int, *, held: bool) -> Distribution:
    """Take every pair: from the matrix if it is `held`, or else by computing each twice."""
    blocks = _stored if held else _computed
    with ThreadPoolExecutor(pairs.context.threads) as pool:

        def each(work: Callable[[Floats], Array]) -> list[Array]:
            return [part for block in blocks(pairs) for part in pool.map(work, _cut(block))]

        if not (ranges := each(_range)):
            return Distribution(0, 0, 0, np.zeros(bins, np.int64))
        lows, highs, sums = np.transpose(ranges)
        scale = np.float32(bins - 1) / np.float32(highs.max() or 1)
        counts = np.sum(each(lambda values: _count(values, float(scale), bins)), axis=0)
    return Distribution(lows.min(), highs.max(), sums.sum() / counts.sum(), counts)


def _cut(values: Floats) -> Iterator[Floats]:
    return (values[start : start + _STRETCH] for start in range(0, len(values), _STRETCH))


def _range(values: Floats) -> Array:
    return np.array([values.min(), values.max(), values.sum()], np.float64)


def _count(values: Floats, scale: float, bins: int) -> Array:
    counts = np.zeros(bins, np.int64)
    _xpm.count_levels(values, scale, counts)
    return counts


def steps(pairs: _core.ClusterPairs, order: NDArray[np.int64]) -> NDArray[np.float64]:
    """The distance from each frame of `order` to the next."""
    found = np.empty(len(order) - 1)
    for start in range(0, len(found), _STEPS):
        some = order[start : start + _STEPS + 1]
        found[start : start + _STEPS] = pairs.between(some[:-1], some[1:]).diagonal()
    return found


def spaced(pairs: _core.ClusterPairs, frames: NDArray[np.int64], gap: float) -> NDArray[np.int64]:
    """Those of `frames` that lie more than `gap` from every earlier one that is kept."""
    kept = []
    while len(frames) > 1:
        kept.append(frames[0])
        frames = frames[1:][pairs.between(frames[:1], frames[1:])[0] > np.float32(gap)]
    return np.array([*kept, *frames], np.int64)


def _stored(pairs: _core.ClusterPairs) -> Iterator[Floats]:
    values = pairs.matrix().values
    return (values[start : start + _BAND * 4] for start in range(0, len(values), _BAND * 4))


def _computed(pairs: _core.ClusterPairs) -> Iterator[Floats]:
    frames, step = np.arange(pairs.size), max(256, _BAND // pairs.size)
    for start in range(0, pairs.size, step):
        rows, later = frames[start : start + step], frames[start + step :]
        if len(rows) > 1:
            yield pairs.between(rows, rows)[np.triu_indices(len(rows), 1)]
        for first in range(0, len(later), _BAND // step):
            yield pairs.between(rows, later[first : first + _BAND // step]).ravel()
