"""Checks of the arguments that several functions share, and the wording of amounts."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int64]


def whole(name: str, value: object, least: int = 1, most: int = 2**62) -> int:
    """`value` as an int from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {int(value):,}")
    return int(value)


def positive(name: str, value: object) -> float:
    """`value` as a float above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{name} must be a number above 0, not {value!r}")
    return float(value)


def one_of(name: str, value: object, choices: Collection[str]) -> Any:
    """`value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def numbers(name: str, values: object) -> Array:
    """`values` as an array of real numbers. An array is not copied."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values; fill them in or leave those frames out")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        given = type(values).__name__ if array.ndim == 0 else f"values of type {array.dtype}"
        raise InputError(f"{name} must be an array of real numbers, not {given}")
    return array


def integers(name: str, values: object) -> Indices:
    """`values` as a new one-dimensional array of whole numbers."""
    array = numbers(name, values)
    if array.ndim != 1 or array.dtype.kind == "b" or not np.all(np.abs(array) < 2**62):
        raise InputError(f"{name} must be a flat list of whole numbers")
    if np.any(array != np.floor(array)):
        raise InputError(f"{name} must be whole numbers, but some have a fraction")
    return array.astype(np.int64)


def frozen(array: Array) -> Array:
    """A view that cannot be written to."""
    view = array.view()
    view.flags.writeable = False
    return view


def counted(count: int, noun: str) -> str:
    """ "1 frame", "2,000 frames"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
