"""Tables of numbers, as programs write them and as people save them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pyclust.errors import InputError
from pyclust.io import _codec
from pyclust.io.atomic import PathLike, atomic_open
from pyclust.io.printf import Columns, format_rows, write_rows
from pyclust.io.text import counted, decode_text, marked_encoding, read_bytes

__all__ = ["Table", "format_rows", "read_table", "write_rows", "write_table"]

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_SPREADSHEET_ERROR = re.compile(
    r"#(?:N/A|[¡¿]?[A-Z/0\u00c0-\u00de\u0410-\u042f]+[!?]|(?:#{3,}|N/?[A-Z])(?=\"?[,;\t] *[-+]?\d))"
)
_FAILED_NUMBER = re.compile(r"[-+]?(?:nan|inf|infinity)|\*+|n/?a|null|#[A-Z/0]+[!?]?", re.I)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SAMPLE = 200


@dataclass(eq=False)
class Table:
    values: NDArray[np.floating[Any]]
    """(rows, columns)."""
    names: list[str] | None = None
    """From a header, or from a last comment that has a word for each column."""
    comments: list[str] = field(default_factory=list)
    """Whole lines, with their # or @."""


class _Line(NamedTuple):
    offset: int
    text: str


def read_table(path: PathLike, *, dtype: DTypeLike = np.float64) -> Table:
    """Read a text table or a .npy file. Every cell must be a finite number."""
    data = read_bytes(path)
    if data.startswith(b"\x93NUMPY"):
        return Table(_read_npy(path, data, dtype))
    if marked_encoding(data) or not data.isascii() or b"\r" in data or data.endswith(b"\x1a"):
        data = decode_text(data).encode()
    if b"\0" in data[:4096]:
        raise InputError(f"{path} is neither a text table nor a .npy file")
    if data[-16:].rstrip().endswith(b"\n&"):  # Grace's end of a data set.
        data = data[: data.rindex(b"&")]
    return _TextTable(str(path), data).read(dtype)


def _read_npy(path: PathLike, data: bytes, dtype: DTypeLike) -> NDArray[Any]:
    try:
        values = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise InputError(f"{path} is not a whole .npy file of numbers ({error})") from error
    if values.ndim not in (1, 2) or not values.size or values.dtype.kind not in "fiub":
        raise InputError(f"{path} holds {values.dtype} of shape {values.shape}, not a table")
    values = np.ascontiguousarray(values.reshape(len(values), -1), dtype)
    if not (finite := np.isfinite(values).all(axis=1)).all():
        raise InputError(f"{path}: row {finite.argmin()} (counting from 0) is not finite")
    return values


def _is_numeric(text: str) -> bool:
    """Whether a line is data, if perhaps faulty, and not a title or a header."""
    words = [word for word in re.split(r'[\s;,"]+', text) if word]
    numbers = sum(bool(_NUMBER.fullmatch(w) or _FAILED_NUMBER.fullmatch(w)) for w in words)
    starts_well = bool(words and _NUMBER.match(words[0]))
    return numbers == len(words) or (starts_well and 2 * numbers >= len(words))


class _TextTable:
    """Works out the layout from the first lines, and leaves the rest to the codec."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data = name, data
        lines = list(islice(self._lines(), _SAMPLE))
        first = next((k for k, line in enumerate(lines) if _is_numeric(line.text)), None)
        if first is None:
            found = f": it starts with {lines[0].text[:40]!r}" if lines else ""
            raise InputError(f"{name} holds no rows of numbers{found}")
        self._heading, self._rows = lines[:first], lines[first:]
        self._delimiter, self._point = self._punctuation()
        self._columns = len(self._cells(self._rows[0].text))
        if self._heading:
            self._check_header(self._heading[-1], self._rows[0])
        elif self._numbers_its_columns():
            raise self._error(
                self._rows[0].offset,
                "this could be a header of column numbers, or data: start a header with #, "
                "or write data as 0.0, 1.0",
            )

    def _numbers_its_columns(self) -> bool:
        """Whether it starts with "0,1,2", as pandas heads unnamed columns, above real numbers."""
        if not self._delimiter or self._columns < 2 or len(self._rows) < 2:
            return False
        counts = self._cells(self._rows[0].text) == list(map(str, range(self._columns)))
        cells = [cell for row in self._rows[1:] for cell in self._cells(row.text)]
        return counts and len(cells) > 4 and all(self._point in c or "e" in c for c in cells)

    def _check_header(self, header: _Line, row: _Line) -> None:
        """Refuse a header that is a row with bad cells, or that names an empty column."""
        cells = self._cells(header.text)
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if numbers >= max(self._columns - 1, 1) and len(cells) <= self._columns + 1:
            raise self._diagnose(header.offset)
        if len(cells) == self._columns:
            headed = any(len(self._cells(line.text)) == len(cells) for line in self._heading[:-1])
            start = r"\W*\d" if headed else r"\W*\d+[.,]\d"
            if (headed and numbers) or all(re.match(start, cell) for cell in cells):
                raise self._diagnose(header.offset)
        if self._delimiter and self._columns < len(cells) <= row.text.count(self._delimiter) + 1:
            raise self._error(row.offset, f"column {self._columns + 1} is empty")

    def _lines(self) -> Iterator[_Line]:
        for found in re.finditer(rb"[^\n]+", self._data):
            text = found[0].decode()
            if text.lstrip(' \t,;"')[:1] not in ("", "#", "@"):
                yield _Line(found.start(), re.sub(r"(?<=\d)\s+#.*", "", text))

    def _punctuation(self) -> tuple[str, str]:
        """The delimiter, which is empty for blanks, and the decimal mark."""
        rows = [line.text.replace('"', " ") for line in self._rows]
        text = "\n".join(rows)
        decimal = "," if "," in text and "." not in text else "."
        if ";" in text:
            return ";", decimal
        spaced = any(re.search(r"\d\s+[-+\d]", row) for row in rows)
        if "," in text and not spaced:
            return self._lone_commas(rows)
        if decimal == "," and all(_GROUPED.fullmatch(w) for w in text.split() if "," in w):
            raise self._ambiguous("decimal commas or thousands")
        # Between tabs a cell may be empty, but tabs that only pad aligned columns are blanks.
        tabbed = all("\t" in row and " " not in row.strip(" ") for row in rows)
        return "\t" * (tabbed and "\t\t" not in rows[0] and rows[0][0] != "\t"), decimal

    def _lone_commas(self, rows: list[str]) -> tuple[str, str]:
        """Rows such as "1,5" may be two whole numbers, or one with a decimal comma."""
        if any('"' in line.text and re.search(r'"[-+]?\d+,\d', line.text) for line in self._rows):
            return ",", ","
        if not all(re.fullmatch(r"\s*[-+]?\d+(,\d+([eEdD][-+]?\d+)?)?\s*", row) for row in rows):
            return ",", "."
        if self._heading:
            return (",", ".") if "," in self._heading[-1].text else ("", ",")
        if any(re.search(r",0\d|^\s*-0,", row) for row in rows):
            return "", ","
        raise self._ambiguous("decimal commas or two columns")

    def _ambiguous(self, choice: str) -> InputError:
        line = next(line for line in self._rows if "," in line.text)
        return self._error(
            line.offset,
            f"{line.text.strip()[:40]!r} could be {choice}; "
            "use decimal points, or separate the columns with semicolons",
        )

    def _cells(self, text: str) -> list[str]:
        if not self._delimiter:
            quoted = re.findall(r'"([^"]*)"|(\S+)', text)
            return ["".join(pair) for pair in quoted]
        reader = csv.reader([text[:100_000]], delimiter=self._delimiter, skipinitialspace=True)
        cells = [cell.strip() for cell in next(reader)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _error(self, offset: int, cause: str) -> InputError:
        line = self._data.count(b"\n", 0, offset) + 1
        return InputError(f"{self._name}, line {line}: {cause}")

    def _diagnose(self, offset: int) -> InputError:
        end = self._data.find(b"\n", offset)
        cells = self._cells(self._data[offset : None if end < 0 else end].decode())
        for column, cell in enumerate(cells[: self._columns], 1):
            if not cell:
                return self._error(offset, f"column {column} is empty")
            if not _NUMBER.fullmatch(cell):
                return self._error(offset, f"{cell[:40]!r} in column {column} is not a number")
            if {".": ",", ",": "."}[self._point] in cell:
                return self._error(offset, f"{cell!r} mixes decimal commas with decimal points")
        if len(cells) == self._columns:
            return self._error(offset, "a number is too large")
        first = f"the first row has {self._columns}"
        return self._error(offset, f"{counted(len(cells), 'column')}, but {first}")

    def read(self, dtype: DTypeLike) -> Table:
        start = self._rows[0].offset
        most = min(self._data.count(b"\n", start), len(self._data) // self._columns) + 1
        values = np.empty((most, self._columns), dtype)
        rows, bad, skipped = _codec.parse_table(
            self._data, start, ord(self._delimiter or "\0"), ord(self._point), values
        )
        if bad >= 0:
            raise self._diagnose(bad)
        heading = self._data[:start].split(b"\n")
        for line in heading + skipped:
            if _SPREADSHEET_ERROR.match(line.decode().lstrip(' \t,;"')):
                raise self._diagnose(self._data.index(line))
        above = _comments(heading)
        return Table(values[:rows], self._names(above), above + _comments(skipped))

    def _names(self, comments: list[str]) -> list[str] | None:
        texts = [line.text for line in reversed(self._heading)]
        texts += [comment.lstrip("#") for comment in comments[-1:] if comment.startswith("#")]
        options = (cells for text in texts for cells in (self._cells(text), text.split()))
        return next((cells for cells in options if len(cells) == self._columns), None)


def _comments(lines: list[bytes]) -> list[str]:
    return [text for line in lines if (text := line.decode().strip()).startswith(("#", "@"))]


def write_table(
    path: PathLike, columns: Columns, formats: str, *, header: str = "", footer: str = ""
) -> None:
    """Write `header` as it is, then a row for each entry of the columns, then `footer`."""
    with atomic_open(path, "wb") as file:
        file.write(header.encode())
        write_rows(file, columns, formats)
        file.write(footer.encode())
