"""Series as FILE, CARD, DUMB and PLOT. docs/correl.md describes the first two."""

import io
import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...io.tables import format_rows
from ...io.text import decode_text, read_bytes
from .store import Column, as_series
from .words import as_number

FILE_VERSION = 1
_MAGIC = b"pyclust series "
_PICTURES = ("png", "pdf", "svg", "eps", "ps", "jpg")
_AXES = {"CORR": "lag (ps)", "SPEC": "wavenumber (cm⁻¹)"}
# What is kept of a column: its attribute and type, under the word that a CARD file has for it.
_FIELDS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "NAMES": ("name", str),
    "TOTALS": ("total", int),
    "VECCOD": ("veccod", int),
    "CLASS": ("kind", str),
    "VELCOD": ("velocity", int),
    "SKIP": ("skip", int),
    "DELTA": ("delta", float),
    "OFFSET": ("offset", float),
    "SECOND": ("secondary", int),
    "VALUE": ("value", float),
}
_NAMELESS = "-"
_ROWS = re.compile(r"(?:^[ \t]*\d+[ \t]+\S.*\n?)+", re.M)


def _fields(column: Column) -> dict[str, Any]:
    found = vars(column) | {"offset": column.start}
    return {name: kind(found[name]) for name, kind in _FIELDS.values()}


def _column(fields: dict[str, Any]) -> Column:
    column = Column(
        **{name: kind(fields[name]) for name, kind in _FIELDS.values() if name in fields}
    )
    if min(column.total, column.veccod, column.skip - 1) < 0 or not 0 < column.delta < np.inf:
        raise ValueError("a count or the time step is out of range")
    return column


def as_file(columns: Sequence[Column], title: list[str]) -> bytes:
    header = json.dumps({"title": title, "series": [_fields(column) for column in columns]})
    values = b"".join(column.values.astype("<f8").tobytes() for column in columns)
    return b"%s%d\n%s\n%s" % (_MAGIC, FILE_VERSION, header.encode(), values)


def as_card(columns: Sequence[Column], title: list[str]) -> bytes:
    fields = [_fields(column) | {"name": column.name or _NAMELESS} for column in columns]
    header = {word: [each[name] for each in fields] for word, (name, _) in _FIELDS.items()}
    header["AVERAGE"] = [f"{column.values.mean():.10g}" for column in columns]
    header["FLUCT"] = [f"{column.values.std():.10g}" for column in columns]
    lines = [*(f"*{line}" for line in title), "*"]
    lines += [f" {k + ':':<8}" + "".join(f" {v:>21}" for v in row) for k, row in header.items()]
    length = max(column.total for column in columns)
    rows = [np.arange(length) + 1, *(np.pad(c.values, (0, length - c.total)) for c in columns)]
    return "\n".join([*lines, ""]).encode() + format_rows(
        rows, "%9d" + " %21.13g" * len(columns) + "\n"
    )


def as_dumb(columns: Sequence[Column], with_time: bool) -> bytes:
    series = as_series(columns)
    table = [*([series.times] if with_time else []), *series._table.T]
    return format_rows(table, " %14.6f" * len(table) + "\n")


def as_plot(columns: Sequence[Column], title: list[str], path: Path) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), dpi=150, layout="constrained")
    axes, name, part = figure.subplots(), "", 0
    for column in columns:
        name, part = (column.name, 1) if column.name else (name, part + 1)
        alone = column.name and (column.veccod == 1 or all(each.name for each in columns))
        axes.plot(column.times, column.values, lw=0.9, label=name if alone else f"{name} {part}")
    axes.set_title(title[0].strip() if title else "", parse_math=False)
    axes.set_xlabel(_AXES.get(columns[0].kind, columns[0].axis))
    axes.margins(x=0)
    if len(columns) > 1:
        figure.legend(loc="outside right upper", frameon=False, ncols=-(-len(columns) // 16))
    else:
        axes.set_ylabel(name, parse_math=False)
    picture, suffix = io.BytesIO(), path.suffix[1:].lower()
    figure.savefig(picture, format=suffix if suffix in _PICTURES else "png")
    return picture.getvalue()


def records(path: Path) -> list[list[Column]]:
    """What each WRITE put into a FILE or CARD file, which its content tells apart."""
    data = read_bytes(path)
    try:
        if data.startswith(_MAGIC):
            return _file_records(path, data)
        if "\0" in (text := decode_text(data)):
            raise InputError(f"{path} is not pyclust's FILE; have CHARMM write it as CARD or DUMB")
        return _card_records(path, text)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise InputError(f"{path} is damaged or cut short ({error})") from error


def _file_records(path: Path, data: bytes) -> list[list[Column]]:
    stream, found = io.BytesIO(data), []
    while line := stream.readline():
        if (version := int(line.removeprefix(_MAGIC))) > FILE_VERSION:
            raise InputError(
                f"{path} has format version {version}, and this pyclust reads up to "
                f"{FILE_VERSION}; upgrade pyclust"
            )
        found.append([_column(fields) for fields in json.loads(stream.readline())["series"]])
        for column in found[-1]:
            column.data = np.frombuffer(stream.read(8 * column.total), "<f8", column.total)
    return found


def _card_records(path: Path, text: str) -> list[list[Column]]:
    found, start = [], 0
    text = re.sub(r"\n\s*\n", "\n", text)
    for rows in _ROWS.finditer(text):
        numbers = re.sub(r"(?<=\d)(?=-)", " ", rows[0].upper().replace("D", "E"))
        table = np.loadtxt(io.StringIO(numbers), ndmin=2)
        if not np.isfinite(table).all() or (np.diff(table[:, 0]) != 1).any():
            raise InputError(f"{path} has no numbered rows of a CARD file; is it DUMB?")
        found.append(_card_columns(text[start : rows.start()], table[:, 1:]))
        start = rows.end()
    if not found:
        raise InputError(f"{path} has no numbered rows of a CARD file; is it DUMB?")
    if rest := text[start:].strip():
        raise ValueError(f"it ends in {rest[:30]!r}")
    return found


def _card_columns(header: str, table: Any) -> list[Column]:
    """A header line is used if its word is known, and it has a value for each column."""
    lines = {
        k[:4].upper(): v.split() for k, v in re.findall(r"^\s*(\w+)\.?\s*[:=](.*)", header, re.M)
    }
    known = {
        name: lines[word[:4]]
        for word, (name, _) in _FIELDS.items()
        if len(lines.get(word[:4], ())) == table.shape[1]
    }
    columns = []
    for at, values in enumerate(table.T):
        fields = {"total": len(values), "veccod": 0 if at else table.shape[1]}
        given = {
            k: row[at] if k in ("name", "kind") else as_number(row[at]) for k, row in known.items()
        }
        column = _column(fields | {k: value for k, value in given.items() if value is not None})
        if column.total > len(values):
            raise ValueError(f"it has {len(values)} rows of {column.total}")
        column.name, column.data = column.name.upper().strip(_NAMELESS), values.copy()
        columns.append(column)
    return columns
