"""GROMACS's text structures and trajectories: gro and g96."""

import re
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io.assembly import assemble
from pyclust.io.box import box_vectors
from pyclust.io.formats.lines import (
    Columns,
    StructureSource,
    convert_each,
    every_nth_line,
    has_text_after,
)
from pyclust.io.rawfile import RawFile, release
from pyclust.io.topology import Topology

BOX_ORDER = [0, 4, 8, 1, 2, 3, 5, 6, 7]
"""Where the numbers of a box line go in the flattened matrix."""
_TIME = re.compile(rb"\bt= *(-?\d+\.?\d*(?:[eE][-+]?\d+)?)")
_BLOCK = re.compile(rb"\n(POSITION|POSITIONRED|VELOCITY|VELOCITYRED|TIMESTEP|BOX|GENBOX)[ \t\r]*\n")
_COMMENT = re.compile(rb"^#.*\n", re.MULTILINE)


def time_in_title(title: bytes) -> float | None:
    return float(found[1]) if (found := _TIME.search(title)) else None


def _box(line: bytes) -> NDArray[np.float64]:
    fields = line.split()
    if len(fields) not in (3, 9):  # Large numbers run together.
        fields = re.findall(rb"-?\d+\.\d{5}", line)
    if len(fields) not in (3, 9):
        raise ValueError("a box has three or nine numbers")
    box = np.zeros(9)
    box[BOX_ORDER[: len(fields)]] = [float(field) for field in fields]
    return box.reshape(3, 3)


class GroSource(StructureSource):
    format = "gro"
    _scale = 10

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        title, count, first = file.head.split(b"\n", 3)[:3]
        self._title, self.n_atoms = title.strip().decode("latin-1"), int(count)
        self._check_atoms(8 * 30)
        point = first.index(b".", 20)
        self._width = first.index(b".", point + 1) - point
        self._has_velocities = len(first.rstrip()) >= 20 + 6 * self._width
        offsets = every_nth_line(file, 0, self.n_atoms + 3).tolist()
        self._scan(offsets)
        self._drop_partial_frame(cut=has_text_after(file, offsets[len(self._spans)]))

    def _scan(self, offsets: list[int]) -> None:
        spans: list[tuple[int, int]] = []
        boxes, times, box_length = [], [], 0
        with self.file.mapped() as data:
            for start, end in pairwise(offsets):
                second = data.find(b"\n", start) + 1
                third, last = data.find(b"\n", second) + 1, data.rfind(b"\n", start, end - 1) + 1
                line = data[last:end]
                if not line.endswith(b"\n") and len(line) < box_length:
                    break
                try:
                    if int(data[second:third]) != self.n_atoms:
                        raise ValueError("another number of atoms")
                    boxes.append(_box(line))
                except ValueError:
                    if end == offsets[-1]:
                        break
                    cause = f"is not {self.n_atoms} atoms and a box"
                    raise self._damaged(len(spans), cause) from None
                box_length = len(line.rstrip())
                spans.append((third, last))
                times.append(time_in_title(data[start:second]))
                release(data, start, end)
        self._keep(spans, boxes, times)

    def _parse(self, text: bytes, frame: int) -> NDArray[np.float64]:
        return self._atom_lines(text, frame, 20, self._width)

    def _velocities(self, frame: int) -> NDArray[np.float64] | None:
        if not self._has_velocities:
            return None
        return self._atom_lines(self._text(frame), frame, 20 + 3 * self._width, self._width)

    def topology(self) -> Topology:
        return _topology(self, Columns(self._text(0).splitlines(), 15), (0, 5, 10, 15))


def _topology(source: "GroSource | G96Source", columns: Columns, cuts: Any) -> Topology:
    resids, resnames, names = (columns.text(*span) for span in pairwise(cuts))
    return assemble(
        source.name,
        source.format,
        names=names,
        resnames=resnames,
        resids=convert_each(resids, lambda text: int(text or 0)),
        title=source._title,
        **source._structure(),
    )


class G96Source(StructureSource):
    format = "g96"
    _scale = 10

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        title = re.search(rb"TITLE\s*\n(.*)", file.head)
        self._title = title[1].strip().decode("latin-1") if title else ""
        self._speeds: dict[int, tuple[int, int]] = {}
        cut = self._scan()
        if not len(self._spans):
            raise self._no_atoms()
        self.n_atoms = _COMMENT.sub(b"", self._text(0)).count(b"\n")
        self._check_atoms(8 * 45)
        self._drop_partial_frame(cut=cut)

    def _scan(self) -> bool:
        spans: list[tuple[int, int]] = []
        boxes: list[Any] = []
        times: list[float | None] = []
        time, at = None, 0
        with self.file.mapped() as data:
            while (block := _BLOCK.search(data, at)) and (
                end := data.find(b"\nEND", block.end() - 1) + 1
            ):
                name, span = block[1], (block.end(), end)
                if name.startswith(b"POSITION"):
                    spans.append(span)
                    boxes.append(None)
                    times.append(time)
                    time = None
                elif name.startswith(b"VELOCITY"):
                    self._speeds[len(spans) - 1] = span
                elif name == b"TIMESTEP":
                    time = float(_COMMENT.sub(b"", data[slice(*span)]).split()[1])
                elif spans:
                    boxes[-1] = _g96_box(name, _COMMENT.sub(b"", data[slice(*span)]))
                release(data, at, end)
                at = end
            cut = block is not None or time is not None
        if len(spans) > 1 and boxes[-1] is None and boxes[0] is not None:
            spans, cut = spans[:-1], True
        self._keep(spans, [np.zeros((3, 3)) if box is None else box for box in boxes], times)
        return cut

    def _parse(self, text: bytes, frame: int) -> NDArray[np.float64]:
        text = _COMMENT.sub(b"", text) if b"#" in text else text
        return self._atom_lines(text, frame, 24 * _is_named(text), 15)

    def _velocities(self, frame: int) -> NDArray[np.float64] | None:
        if frame not in self._speeds:
            return None
        start, end = self._speeds[frame]
        return self._parse(self.file.read(start, end - start), frame)

    def topology(self) -> Topology | None:
        text = _COMMENT.sub(b"", self._text(0))
        if not _is_named(text):
            return None
        return _topology(self, Columns(text.splitlines(), 17), (0, 5, 11, 17))


def _is_named(text: bytes) -> bool:
    return text[5:6] != b"."


def _g96_box(name: bytes, text: bytes) -> NDArray[np.float64]:
    if name == b"BOX":
        return _box(text)
    kind, *cell = (float(field) for field in text.split()[:7])
    return box_vectors(cell) * (kind > 0)
