"""Values in time, and what can be made of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from ..checks import Array, counted, frozen, numbers, positive, whole
from ..data import Data, Origin, from_features
from ..errors import InputError

_JUMP = 0.25  # of a step: times are often stored in single precision
_WELLS = np.array([-60.0, 60.0, 180.0])
_WELL_REACH = 30.0


class Series(NDArrayOperatorsMixin):
    """A number, or a row of numbers, at each of some times.

    Arithmetic and NumPy's elementwise functions give another `Series`, as do the methods: none
    changes this one. Where the times jump, as between two runs, nothing that looks from one
    element to another crosses the gap. A series, or a list of them, can be clustered.

    Parameters
    ----------
    values
        (times,) or (times, columns).
    times
        In ps; or a number, for that step from 0.
    period
        Of the values, or of each column: 360 for a dihedral, 0 for none.
    """

    def __init__(self, values: ArrayLike, times: ArrayLike = 1.0, *, period: ArrayLike = 0) -> None:
        self.values = frozen(np.asarray(numbers("a series", values), np.float64))
        if self.values.ndim not in (1, 2) or not self.values.size:
            raise InputError(
                f"a series has the shape (times,) or (times, columns), not {self.values.shape}"
            )
        given: Array = np.asarray(numbers("the times", times), np.float64)
        if given.ndim == 0:
            self.step = positive("the time step", float(given))
            self._stretches = [slice(0, len(self))]
            given = np.arange(len(self)) * self.step
        if given.shape != (len(self),):
            raise InputError(f"there are {given.size:,} times for {counted(len(self), 'value')}")
        self.times = frozen(given)
        if np.shape(period) not in ((), self.values.shape[1:]):
            raise InputError("give one period, or one for each column")
        self.period = np.asarray(numbers("the period", period), np.float64)[()]
        self._origin: Origin | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        shape = " × ".join(map(str, self.values.shape))
        return f"<Series: {shape} values from {self.times[0]:g} to {self.times[-1]:g}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype, copy=copy)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        arrays = [each.values if isinstance(each, Series) else each for each in inputs]
        if any(isinstance(each, Series) for each in options.get("out", ())):
            del options["out"]  # `a += b` makes a new series.
        if method != "__call__" or ufunc.signature or ufunc.nout != 1:
            return getattr(ufunc, method)(*arrays, **options)
        series = [each for each in inputs if isinstance(each, Series)]
        require_same_length(*series)
        if any(each.values.ndim == 2 for each in series):
            arrays = [each._table if isinstance(each, Series) else each for each in inputs]
        result = ufunc(*arrays, **options)
        timed = result.dtype.kind == "f" and result.ndim <= 2 and len(result) == len(self)
        return self._like(result) if timed else result

    def __getitem__(self, index: Any) -> Any:
        """Rows and columns as in NumPy. A single row is an array or a number."""
        rows, *columns = index if isinstance(index, tuple) else (index,)
        if isinstance(rows, int | np.integer):
            return self.values[index]
        period = np.broadcast_to(self.period, self.values.shape[1:])[tuple(columns)]
        part = Series(self.values[rows][:, *columns], self.times[rows], period=period)
        if self._origin is not None and (np.diff(kept := np.arange(len(self))[rows]) > 0).all():
            part._origin = self._origin.take(kept)
        return part

    @cached_property
    def step(self) -> float:
        """The usual time from one element to the next."""
        gaps = np.diff(self.times)
        middle = np.median(gaps) if len(gaps) else 1.0
        if not middle > 0:
            raise InputError("the times do not rise; give them anew, with Series(values, step)")
        usual = gaps[np.abs(gaps - middle) <= _JUMP * middle]
        return float(usual.mean() if len(usual) else middle)

    @cached_property
    def _stretches(self) -> list[slice]:
        jumps = np.flatnonzero(np.abs(np.diff(self.times) - self.step) > _JUMP * self.step) + 1
        if 3 * len(jumps) > len(self):
            raise InputError("the times are not evenly spaced; take frames at a regular stride")
        return [slice(*ends) for ends in pairwise([0, *jumps.tolist(), len(self)])]

    @property
    def _table(self) -> Array:
        return self.values.reshape(len(self), -1)

    def _like(self, values: Array, period: ArrayLike = 0) -> Series:
        other = Series(values, self.times, period=period)
        other._origin = self._origin
        vars(other).update({k: v for k, v in vars(self).items() if k in ("step", "_stretches")})
        return other

    def _by_stretch(self, change: Callable[[Array], Array]) -> Series:
        return self._like(np.concatenate([change(self.values[part]) for part in self._stretches]))

    def _data(self) -> Data:
        rows = np.arange(len(self))
        origin = self._origin or Origin(("",), np.array([0, len(self)]), rows, self.times)
        return from_features(self.values, self.period, origin)

    @property
    def average(self) -> Any:
        """The arithmetic mean of each column."""
        return self.values.mean(axis=0)

    @property
    def fluctuation(self) -> Any:
        """The root-mean-square deviation of each column from its average."""
        return self.values.std(axis=0)

    def norm(self) -> Series:
        """The length of each row."""
        return self._like(np.sqrt(np.einsum("ij,ij->i", self._table, self._table)))

    def unit(self) -> Series:
        """Each row over its length. A row of zeros stays."""
        lengths = self.norm().values
        return self / self._like(np.where(lengths > 0, lengths, 1))

    def dot(self, other: Series) -> Series:
        """The scalar product of each row with that of `other`."""
        require_same_shape(self, other)
        return self._like(np.einsum("ij,ij->i", self._table, other._table))

    def cross(self, other: Series) -> Series:
        """The vector product of each row with that of `other`."""
        require_same_shape(self, other)
        if self._table.shape[1] != 3:
            raise InputError(f"a cross product needs 3 columns, not {self._table.shape[1]}")
        return self._like(np.cross(self.values, other.values))

    def angle(self, other: Series) -> Series:
        """The angle between each row and that of `other`, in degrees."""
        require_same_shape(self, other)
        a, b = self.unit(), other.unit()
        return self._like(np.degrees(2 * np.arctan2((a - b).norm().values, (a + b).norm().values)))

    def unwrapped(self, period: float | None = None) -> Series:
        """With whole periods added, so that no step exceeds half of one; by default, its own."""
        periods = self.period if period is None else positive("the period", period)
        if not np.any(periods):
            raise InputError("this series has no period; give one")

        def unwrap(values: Array) -> Array:
            steps = np.diff(values, axis=0, prepend=values[:1])
            turns = np.round(steps / np.where(periods > 0, periods, np.inf))
            return values - periods * turns.cumsum(axis=0)

        return self._by_stretch(unwrap)

    def derivative(self) -> Series:
        """Forward differences over the time step; the last repeats the one before."""

        def slopes(values: Array) -> Array:
            if len(values) < 2:
                raise InputError("a derivative needs at least two values")
            forward = np.diff(values, axis=0) / self.step
            return np.concatenate([forward, forward[-1:]])

        return self._by_stretch(slopes)

    def integral(self) -> Series:
        """The running integral from the first time, by trapezoids."""
        return self._by_stretch(lambda v: (v.cumsum(axis=0) - (v + v[0]) / 2) * self.step)

    def _blocks(self, size: int) -> tuple[Array, Array, Array]:
        """The first element, length and mean of each block; a stretch's last may be short."""
        step = whole("the size of a block", size)
        starts = np.concatenate([np.arange(s.start, s.stop, step) for s in self._stretches])
        lengths = np.diff(starts, append=len(self))
        return starts, lengths, (np.add.reduceat(self.values, starts).T / lengths).T

    def block_means(self, size: int) -> Series:
        """The mean of each full block of `size` elements, at the time of its last."""
        starts, lengths, means = self._blocks(size)
        if not (full := lengths == size).any():
            raise InputError(f"a block of {size:,} is longer than the series of {len(self):,}")
        return Series(means[full], self.times[starts[full] + size - 1])

    def histogram(self, bins: int, limits: tuple[float, float] | None = None) -> Series:
        """Each bin's share of the values within `limits`. The bins' centres stand for times."""
        low, high = (self.values.min(), self.values.max()) if limits is None else limits
        if not -np.inf < low < high < np.inf:
            raise InputError(f"a histogram needs a range, but it is from {low:g} to {high:g}")
        count = whole("the number of bins", bins, most=10**8)
        counts = np.array([np.histogram(column, count, (low, high))[0] for column in self._table.T])
        if not counts.sum(axis=1).all():
            raise InputError(f"no value lies between {low:g} and {high:g}")
        shares = (counts.T / counts.sum(axis=1)).reshape(count, *self.values.shape[1:])
        return Series(shares, low + (np.arange(count) + 0.5) * (high - low) / count)

    def transitions(self) -> Array:
        """A dihedral's moves among the wells at -60°, 60° and 180°: rows of element, from and to.

        It enters a well when it comes within 30° of it.
        """
        if self._table.shape[1] != 1:
            raise InputError("transitions are those of one dihedral; take a column, as s[:, 0]")
        rows = []
        for part in self._stretches:
            turned = (self._table[part, 0] + 120) % 360
            inside = np.flatnonzero(np.abs(turned % 120 - 60) <= _WELL_REACH)
            wells = _WELLS[(turned[inside] // 120).astype(np.int64)]
            moved = np.flatnonzero(np.diff(wells))
            rows.append(np.c_[part.start + inside[moved + 1], wells[moved], wells[moved + 1]])
        return np.concatenate(rows).astype(np.int64)

    def order_parameter(self) -> float:
        """S² of the rows' directions: the plateau of their P2 correlation function."""
        if self._table.shape[1] != 3:
            raise InputError(f"an order parameter needs 3 columns, not {self._table.shape[1]}")
        units = self.unit().values
        return float(1.5 * np.square(units.T @ units / len(self)).sum() - 0.5)


def require_same_length(*series: Series) -> None:
    if len({len(each) for each in series}) > 1:
        lengths = " and ".join(f"{len(each):,}" for each in series)
        raise InputError(f"the series must be equally long, but they have {lengths} values")


def require_same_shape(a: Series, b: Series) -> None:
    require_same_length(a, b)
    if a._table.shape != b._table.shape:
        widths = f"{a._table.shape[1]} and {b._table.shape[1]}"
        raise InputError(f"the series must have equally many columns, but they have {widths}")
