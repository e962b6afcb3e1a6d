"""Correlation functions, their times and their spectra."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, one_of, whole
from ..errors import InputError
from .timeseries import Series, require_same_length, require_same_shape

_LIGHT = 0.0299792458  # cm/ps
_TAPERS = {
    "linear": lambda x: 1 - x,
    "smooth": lambda x: 1 - x * x * (3 - 2 * x),
}

Factors = Iterable[tuple[float, Array, Array]]
"""Terms of a sum of products: a weight, the earlier factor and the later one."""
Multiply = Callable[[Factors, int, int], Array]


def correlation(
    a: Series | ArrayLike,
    b: Series | ArrayLike | None = None,
    *,
    kind: str = "product",
    lags: int | None = None,
    subtract_means: bool = False,
    normalize: bool = True,
    method: str = "fft",
) -> Series:
    """The correlation function of two series, or of one with itself, from lag 0.

    Each lag is averaged over all the pairs of elements that lie so far apart in one run.

    Parameters
    ----------
    kind
        "product" is ⟨a(t)·b(t+τ)⟩, "p2" is (3⟨(a(t)·b(t+τ))²⟩ − 1)/2, for unit vectors, and
        "difference" is ⟨|a(t) − b(t+τ)|²⟩.
    lags
        How many. By default, the largest power of two below half of the longest run.
    subtract_means
        Correlate the deviations of each series from its mean.
    normalize
        Divide a product by √(⟨a²⟩⟨b²⟩).
    method
        "fft" or "direct", which differ by rounding only.
    """
    first = _finite(a)
    second = first if b is None or b is a else _finite(b)
    require_same_shape(first, second)
    size = 1.0
    if normalize and kind == "product":
        size = _size(first, subtract_means) * _size(second, subtract_means)
    if subtract_means:
        centred = first - first.average
        first, second = centred, centred if second is first else second - second.average
    sums_of = _SUMS[one_of("kind", kind, _SUMS)]
    multiply = _METHODS[one_of("method", method, _METHODS)]
    count = _lags(lags, max(part.stop - part.start for part in first._stretches))
    sums, pairs = np.zeros(count), np.zeros(count)
    for part in first._stretches:
        x = first._table[part]
        y = x if second is first else second._table[part]
        reach = min(count, len(x))
        sums[:reach] += sums_of(x, y, reach, multiply)
        pairs[:reach] += np.arange(len(x), len(x) - reach, -1)
    values = sums / pairs
    return Series(1.5 * values - 0.5 if kind == "p2" else values / size, first.step)


def tail_corrected(products: Series, a: Series, b: Series, *, normalize: bool) -> Series:
    """CHARMM's long-tail correction: ⟨a⟩·⟨b⟩ is taken from the products, not the means first."""
    size = _size(a, True) * _size(b, True) if normalize else 1.0
    return (products - np.dot(a.average, b.average)) / size


def correlation_time(function: Series, points: int | None = None) -> float:
    """τ of an exponential fitted to the start of a correlation function, in ps.

    The fit takes `points` values, by default all, but ends where the function crosses zero.
    It is NaN where the function does not decay.
    """
    values = _scalar(function)[: None if points is None else whole("points", points)]
    values = values[: np.append(values * values[0] > 0, False).argmin()]
    if len(values) < 2:
        return np.nan
    # Weighting the logarithms by the values keeps the noisy tail from deciding the slope.
    shares = values / values[0]
    slope = np.polyfit(np.arange(len(values)), np.log(shares), 1, w=shares)[0]
    return float(-function.step / slope) if slope < -1e-14 else np.nan


def spectrum(
    function: Series, *, size: int | None = None, fold: bool = False, taper: str | None = None
) -> Series:
    """The cosine transform ∫C(t) cos(2πckt) dt, with wavenumbers k in cm⁻¹ for its times.

    Parameters
    ----------
    size
        Cut the function to so many values, or pad it with zeros. The spectrum has as many, up
        to the highest frequency that the time step can show.
    fold
        Mirror it to an even function and integrate over both signs of t, which doubles it.
    taper
        "linear" or "smooth": bring the function to zero at its end, against ripples.
    """
    from scipy.fft import rfft

    count = len(function) if size is None else whole("size", size, least=2, most=2**28)
    values = _scalar(function)[:count]
    values = values * (1 if taper is None else tapering(taper, len(values)))
    values[0] /= 2
    heights = rfft(values, 2 * count).real[:count] * function.step * (2 if fold else 1)
    return Series(heights, 1 / (2 * count * function.step * _LIGHT))


def tapering(taper: str, length: int) -> Array:
    """Factors that fall from 1 towards 0."""
    return _TAPERS[one_of("taper", taper, _TAPERS)](np.arange(length) / length)


def covariance(series: Series | Iterable[Series]) -> Array:
    """⟨ab⟩ − ⟨a⟩⟨b⟩ at equal times, for every two columns of some series."""
    parts = [_finite(each) for each in ([series] if isinstance(series, Series) else series)]
    require_same_length(*parts)
    table = np.hstack([part._table for part in parts])
    table -= table.mean(axis=0)
    return table.T @ table / len(table)


def _finite(data: Series | ArrayLike) -> Series:
    series = data if isinstance(data, Series) else Series(data)
    if not np.isfinite(series.values.sum()):
        row = np.isfinite(series._table).all(axis=1).argmin()
        raise InputError(f"element {row} of the series is not finite; mend it or leave it out")
    return series


def _scalar(function: Series) -> Array:
    table = _finite(function)._table
    if table.shape[1] != 1:
        raise InputError(f"a correlation function has one column, not {table.shape[1]}")
    return table[:, 0]


def _lags(wanted: int | None, length: int) -> int:
    if wanted is None:
        return 1 << max(((length - 1) // 2).bit_length() - 1, 0)
    if whole("the number of lags", wanted) > length:
        raise InputError(f"{wanted:,} lags are too many for a series of {length:,} values")
    return wanted


def _size(series: Series, about_mean: bool) -> float:
    table = series._table
    deviations = table - table.mean(axis=0) if about_mean else table
    size = np.linalg.norm(deviations)
    if size <= 1e-14 * np.linalg.norm(table):
        raise InputError("a constant series has no normalized correlation; leave it unnormalized")
    return float(size / np.sqrt(len(table)))


def _by_fft(factors: Factors, length: int, lags: int) -> Array:
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(length + lags - 1, real=True)
    total: Array = np.zeros(size // 2 + 1, np.complex128)
    for weight, early, late in factors:
        waves = rfft(early, size)
        product = waves.conj()
        product *= waves if late is early else rfft(late, size)
        total += product if weight == 1 else weight * product
    return irfft(total, size, overwrite_x=True)[:lags]


def _directly(factors: Factors, length: int, lags: int) -> Array:
    total = np.zeros(lags)
    for weight, early, late in factors:
        total += weight * np.correlate(np.pad(late, (0, lags - 1)), np.ascontiguousarray(early))
    return total


def _products(x: Array, y: Array, lags: int, multiply: Multiply) -> Array:
    factors = ((1.0, a, a if y is x else b) for a, b in zip(x.T, y.T, strict=True))
    return multiply(factors, len(x), lags)


def _squared_products(x: Array, y: Array, lags: int, multiply: Multiply) -> Array:
    def factors() -> Iterator[tuple[float, Array, Array]]:
        # (a·b)² is the sum over i and j of (aᵢaⱼ)(bᵢbⱼ).
        for i, j in combinations_with_replacement(range(x.shape[1]), 2):
            early = x[:, i] * x[:, j]
            yield 1 + (i != j), early, early if y is x else y[:, i] * y[:, j]

    return multiply(factors(), len(x), lags)


def _squared_differences(x: Array, y: Array, lags: int, multiply: Multiply) -> Array:
    early = x - x.mean(axis=0)
    late = early if y is x else y - x.mean(axis=0)
    heads = np.square(early).sum(axis=1).cumsum()[::-1][:lags]
    tails = np.square(late).sum(axis=1)[::-1].cumsum()[::-1][:lags]
    return np.maximum(heads + tails - 2 * _products(early, late, lags, multiply), 0)


_METHODS = {"fft": _by_fft, "direct": _directly}
_SUMS = {"product": _products, "p2": _squared_products, "difference": _squared_differences}
