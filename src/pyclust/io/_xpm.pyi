"""Compiled loops over pixels. Arrays are C-contiguous; their sizes are the caller's to check."""

import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Floats = NDArray[np.float32]
_Ints = NDArray[np.int64]
_Levels = NDArray[np.uint16]

def quantise(values: _Floats, scale: float, top: int, first: int, out: _Levels) -> None:
    """Start each row of `out` with `first` + the values times `scale`, rounded into 0 to `top`."""

def quantise_triangle(
    values: _Floats, last: int, scale: float, top: int, first: int, out: _Levels
) -> None:
    """As `quantise`, for rows `last`, `last` - 1, ... of a condensed matrix, to the diagonal."""

def count_levels(values: _Floats, scale: float, counts: _Ints) -> None:
    """Add one to the count of each value's level, rounded as by `quantise`."""

def mark_pairs(rows: _Ints, labels: NDArray[np.int32], shades: _Levels, out: _Levels) -> None:
    """Right of the diagonal, give two frames of one label that label's shade, and others 0."""

def spell(levels: _Levels, symbols: _Bytes, out: _Bytes) -> None:
    """Put each level's one or two symbols in the rows of `out`, from the second column on."""

def read_triangle(
    data: _Bytes, starts: _Ints, depth: int, values: _Floats, first: int, size: int, out: _Floats
) -> None:
    """Store the pixels left of the diagonal in a condensed matrix of `size` rows.

    The rows from `first` on begin at `starts`. A pixel is `depth` bytes, which as a little-endian
    number are its place in `values`.
    """
