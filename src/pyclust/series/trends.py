"""A series' trends and swings, as MANTIME takes them."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, numbers, whole
from ..errors import InputError
from .timeseries import Series


def block_residuals(series: Series, size: int) -> Series:
    """Each element less the mean of its block of `size`."""
    _, lengths, means = series._blocks(size)
    return series - np.repeat(means, lengths, axis=0)


def polynomial(series: Series, order: int, weights: ArrayLike | None) -> tuple[Array, Array]:
    """A least-squares polynomial in time: each column's values, and coefficients from the constant.

    `weights` multiply the squared residuals.
    """
    w = np.ones(len(series)) if weights is None else numbers("the weights", weights)
    if w.shape != (len(series),) or not (w >= 0).all():
        raise InputError(f"the weights must be {len(series):,} numbers, none below 0")
    if np.count_nonzero(w) <= whole("the order", order, least=0):
        raise InputError(f"a polynomial of order {order} needs at least {order + 1} values")
    fit = np.polynomial.Polynomial.fit
    fits = [fit(series.times, column, order, w=np.sqrt(w)) for column in series._table.T]
    terms = [np.pad(each.convert().coef, (0, order))[: order + 1] for each in fits]
    return np.array([each(series.times) for each in fits]).T, np.array(terms).T


def oscillations(series: Series) -> list[int]:
    """The number of local maxima in each column."""
    columns = np.sign(np.diff(series._table, axis=0)).T
    return [int(np.count_nonzero(np.diff(slopes[slopes != 0]) < 0)) for slopes in columns]
