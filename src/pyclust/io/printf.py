"""Printing columns of numbers by a printf template, without a loop in Python."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust.io import _codec

Columns = NDArray[Any] | Sequence[ArrayLike]

_CONVERSION = re.compile(r"%([-+ 0]*)(\d*)(?:\.(\d*))?l*(.?)", re.DOTALL)
_CELLS_AT_ONCE = 1 << 18


@lru_cache(maxsize=64)
def _compile(template: str) -> tuple[list[tuple[str, int, int, str]], list[bytes]]:
    """A template's conversions, and the text before, between and after them."""
    conversions, literals, at = [], [""], 0
    for found in _CONVERSION.finditer(template):
        literals[-1] += template[at : found.start()]
        at = found.end()
        flags, width, precision, kind = found.groups()
        if kind == "%":
            literals[-1] += "%"
            continue
        if not kind or kind not in "difeEgGs":
            raise ValueError(f"{found[0]!r} is not a supported conversion")
        digits = (-1 if kind == "s" else 6) if precision is None else int(precision or 0)
        conversions.append((flags, int(width or 0), digits, kind.replace("i", "d")))
        literals.append("")
    literals[-1] += template[at:]
    return conversions, [literal.encode() for literal in literals]


def _as_kind(column: NDArray[Any], kind: str) -> NDArray[Any]:
    if kind != "s":
        return np.ascontiguousarray(column, np.int64 if kind == "d" else np.float64)
    try:
        return np.ascontiguousarray(column.astype(bytes, copy=False))
    except UnicodeEncodeError:
        return np.strings.encode(column.astype(str), "utf-8")


def _split(columns: Columns) -> list[NDArray[Any]]:
    if isinstance(columns, np.ndarray):
        return list(columns.T) if columns.ndim == 2 else [columns]
    arrays = [np.asarray(column) for column in columns]
    if any(array.ndim != 1 or len(array) != len(arrays[0]) for array in arrays):
        raise ValueError("columns must be one-dimensional, and equally long")
    return arrays


def format_rows(columns: Columns, formats: str) -> bytes:
    """Print each row by one template, such as "%8d %12.4f\\n".

    `columns` is a table, or a sequence of its columns. The conversions are d, i, f, e, E, g, G
    and s, with C's flags, widths and precisions.
    """
    arrays, (conversions, literals) = _split(columns), _compile(formats)
    if len(arrays) != len(conversions):
        raise ValueError(f"{len(arrays)} columns for the {len(conversions)} of {formats!r}")
    if not arrays or not len(arrays[0]):
        return b""
    typed = [_as_kind(array, how[3]) for array, how in zip(arrays, conversions, strict=True)]
    return _codec.format_rows(typed, conversions, literals, len(typed[0]))


def write_rows(file: IO[bytes], columns: Columns, formats: str) -> None:
    """Write what `format_rows` gives, a few megabytes at a time."""
    arrays = _split(columns)
    step = max(_CELLS_AT_ONCE // max(len(arrays), 1), 64)
    for start in range(0, len(arrays[0]) if arrays else 0, step):
        file.write(format_rows([array[start : start + step] for array in arrays], formats))
