"""What the text formats share: finding frames by their lines, and cutting lines into columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io import _codec
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.source import FileSource, boxes_or_none, take_atoms
from pyclust.io.topology import Ints, Strings

_BLOCK = 1 << 20


def every_nth_line(file: RawFile, start: int, period: int) -> Ints:
    """The offsets of the line at `start` and of every `period`th after it, or of the file's end."""
    found, seen = [np.array([start])], 0
    for at in range(start, file.size, _BLOCK):
        block = file.read(at, _BLOCK)
        if at + _BLOCK >= file.size and not block.endswith(b"\n"):
            block += b"\n"
        ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n"))
        found.append(ends[(-seen - 1) % period :: period] + at + 1)
        seen += len(ends)
    return np.minimum(np.concatenate(found), file.size)


def has_text_after(file: RawFile, offset: int) -> bool:
    return bool(file.read(offset, _BLOCK).strip(b" \t\r\n\x1a"))


class Columns:
    """Lines of fixed columns."""

    def __init__(self, lines: list[bytes], width: int) -> None:
        self._grid = np.array(lines, f"S{width}").view(np.uint8).reshape(len(lines), width)

    def text(self, start: int, stop: int) -> Strings:
        characters = np.ascontiguousarray(self._grid[:, start:stop], np.uint32)
        return np.strings.strip(characters.view(f"U{stop - start}")[:, 0])


def convert_each(texts: Strings, convert: Callable[[str], Any]) -> NDArray[Any]:
    """Apply `convert` once to each distinct text."""
    distinct, kinds = np.unique(texts, return_inverse=True)
    return np.array([convert(text) for text in distinct.tolist()])[kinds]


def split_resids(texts: Strings) -> dict[str, Any]:
    """Numbers and insertion codes from labels such as "52A"."""
    digits = np.strings.rstrip(texts, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")
    return {"resids": convert_each(digits, int), "icodes": np.strings.lstrip(texts, "-0123456789")}


class StructureSource(FileSource):
    """A text format in which each frame is a stretch of lines, one for each atom."""

    _spans: Ints
    _boxes: NDArray[np.float64]
    _scale = 1

    def _parse(self, text: bytes, frame: int) -> NDArray[np.float64]:
        """One frame's coordinates, in the file's units."""
        raise NotImplementedError

    def _velocities(self, frame: int) -> NDArray[np.float64] | None:
        return None

    def _text(self, frame: int) -> bytes:
        start, end = self._spans[frame].tolist()
        return self.file.read(start, end - start)

    def _atom_lines(
        self, text: bytes, frame: int, column: int, width: int, *, records: int = 0
    ) -> NDArray[np.float64]:
        """Three numbers from each line, or from each of so many ATOM and HETATM `records`."""
        xyz = np.empty((records or self.n_atoms, 3))
        count = _codec.parse_atom_lines(text, column, width, bool(records), xyz) if text else 0
        if count < 0:
            raise self._damaged(frame, f"has no readable coordinates for its atom {-count}")
        if count != len(xyz):
            raise self._damaged(frame, f"has {count} atoms, not {len(xyz)}")
        return xyz

    def _keep(self, spans: list[tuple[int, int]], boxes: list[Any], times: list[Any]) -> None:
        self._spans = np.array(spans, np.int64).reshape(-1, 2)
        self._boxes = np.array(boxes[: len(spans)], np.float64).reshape(-1, 3, 3)
        known = times[: len(spans)]
        self._times = None if None in known else np.array(known, np.float64)

    def _drop_partial_frame(self, *, cut: bool = False) -> None:
        """Finish the scan: the last of several frames may have been cut anywhere."""
        count = len(self._spans)
        try:
            if count > 1:
                self._parse(self._text(count - 1), count - 1)
        except ValueError:
            count, cut = count - 1, True
        self._found(count, cut=cut)
        if self._times is not None:
            self._times = self._times[:count]

    def _structure(self) -> dict[str, Any]:
        """The first frame, as a topology keeps it."""
        box = self._boxes[0] * self._scale
        xyz = self._parse(self._text(0), 0) * self._scale
        return {"xyz": xyz, "box": box if box.any() else None}

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        xyz = np.stack([self._parse(self._text(frame), frame) for frame in frames.tolist()])
        boxes = boxes_or_none(self._boxes[frames], self._scale)
        result = Frames(take_atoms(xyz * self._scale, atoms), boxes)
        if velocities:
            found = [v for frame in frames.tolist() if (v := self._velocities(frame)) is not None]
            if len(found) == len(frames):
                result.velocities = take_atoms(np.stack(found) * self._scale, atoms)
        return result
