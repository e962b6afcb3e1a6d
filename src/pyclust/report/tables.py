"""Tables of results: as text, as HTML and as CSV."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..io.atomic import atomic_open

if TYPE_CHECKING:
    from ..data import Origin
    from ..io.atomic import PathLike

_SHOWN = 20
_ROWS_AT_A_TIME = 1 << 16
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ESTIMATE_NOTE = "~ estimated from a sample"


class Table(dict[str, Array]):
    """A dict of columns that prints as a table. ``pandas.DataFrame(table)`` takes it."""

    estimated: tuple[str, ...] = ()
    """The columns whose values come from a sample."""

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.values()), ()))

    def __repr__(self) -> str:
        return self._text()

    def _cells(self, rows: int) -> list[list[str]]:
        """Each column's heading and first cells."""
        return [
            [("~" if name in self.estimated else "") + name, *_shown(name, column[:rows])]
            for name, column in self.items()
        ]

    def _notes(self, rows: int) -> list[str]:
        more = [f"and {self.n_rows - rows:,} more"] if self.n_rows > rows else []
        return more + ([_ESTIMATE_NOTE] if self.keys() & self.estimated else [])

    def _text(self, rows: int = _SHOWN) -> str:
        padded = []
        for cells, column in zip(self._cells(rows), self.values(), strict=True):
            pad = str.ljust if column.dtype.kind == "U" else str.rjust
            padded.append([pad(cell, max(map(len, cells))) for cell in cells])
        lines = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
        return "\n".join(lines + self._notes(rows))

    def _repr_html_(self, rows: int = _SHOWN) -> str:
        def line(tag: str, cells: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        head, *body = zip(*self._cells(rows), strict=True)
        lines = "".join(line("td", cells) for cells in body)
        notes = "".join(f"<p>{note}</p>" for note in self._notes(rows))
        return f"<table><thead>{line('th', head)}</thead><tbody>{lines}</tbody></table>{notes}"

    def to_csv(self, path: PathLike) -> None:
        """Write the table. If it has estimates, a last column names them. NaN is an empty cell."""
        columns = dict(self)
        if self.estimated:
            columns["estimated"] = np.full(self.n_rows, " ".join(self.estimated))
        with atomic_open(path, "wb") as file:
            file.write(_encoded(",".join(map(text_cell, columns)) + "\n"))
            for start in range(0, self.n_rows, _ROWS_AT_A_TIME):
                rows = slice(start, start + _ROWS_AT_A_TIME)
                cells = [_csv_cells(name, column[rows]) for name, column in columns.items()]
                file.write(_encoded("".join(",".join(r) + "\n" for r in zip(*cells, strict=True))))


def text_cell(text: str) -> str:
    """Text as a CSV cell that a spreadsheet does not take for a formula."""
    if text.lstrip(" ").startswith(_FORMULA_STARTS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else text


def write_frames_csv(path: PathLike, origin: Origin, **columns: Array) -> None:
    """Write the file, frame and time of each frame, and then `columns`. Fast for millions."""
    from ..io.tables import format_rows

    values = {"frame": origin.frames, "time": origin.times, **columns}
    layout = "".join("," + _format(name, column) for name, column in values.items()) + "\n"
    with atomic_open(path, "wb") as file:
        file.write(_encoded(",".join(["file", *values]) + "\n"))
        for name, first, end in zip(origin.files, origin.starts, origin.starts[1:], strict=False):
            cell = _encoded(text_cell(name))
            for start in range(first, end, _ROWS_AT_A_TIME):
                rows = slice(start, min(start + _ROWS_AT_A_TIME, end))
                text = format_rows([column[rows] for column in values.values()], layout)
                text = text[:-1].replace(b",nan", b",").replace(b"\n", b"\n" + cell)
                file.write(cell + text + b"\n")


def _format(name: str, column: Array) -> str:
    if column.dtype.kind != "f":
        return "%d"
    if name != "time":
        return "%.6g"
    # Most formats hold times in single precision, whose noise would show in more digits.
    single = np.array_equal(column.astype(np.float32), column)
    return "%.7g" if single and np.abs(column).max(initial=0) < 1e6 else "%.12g"


def _csv_cells(name: str, column: Array) -> list[str]:
    if column.dtype.kind == "U":
        return [text_cell(text) for text in column.tolist()]
    layout = _format(name, column)
    return ["" if value != value else layout % value for value in column.tolist()]


def _shown(name: str, column: Array) -> list[str]:
    if column.dtype.kind != "f":
        return [str(value) for value in column.tolist()]
    finite = np.abs(column[np.isfinite(column)])
    plain = not finite.any() or 0.01 <= finite.max() < 1e6
    layout = _format(name, column) if name == "time" else "%.3f" if plain else "%.3g"
    return ["-" if value != value else layout % value for value in column.tolist()]


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")
