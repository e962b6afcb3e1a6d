"""Amber's text trajectories and restarts."""

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io import _codec
from pyclust.io.box import box_cells, box_vectors
from pyclust.io.formats.lines import every_nth_line, has_text_after
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.source import AMBER_VELOCITY, FileSource, boxes_or_none, take_atoms
from pyclust.io.topology import Ints, Topology

REPLICA_HEADERS = (b"REMD", b"HREMD", b"RXSGLD")
_UNREADABLE = "holds something other than a number (asterisks mean that one overflowed)"


def _with_angles(cells: NDArray[np.float64], topology: Topology | None) -> NDArray[np.float64]:
    """Boxes from three or six numbers. Angles that the file leaves out are the topology's."""
    if cells.shape[1] == 3:
        box = None if topology is None else topology.box
        angles = np.full(3, 90.0) if box is None else box_cells(box)[3:]
        cells = np.hstack([cells, np.broadcast_to(angles, cells.shape)])
    return box_vectors(cells)


class AmberTextSource(FileSource):
    """Ten numbers of eight columns to a line. Only the topology knows where a frame ends."""

    format = "amber"

    def __init__(self, file: RawFile, topology: Topology | None) -> None:
        super().__init__(file)
        if topology is None:
            raise InputError(f"{self.name} does not say how many atoms it has: give its topology")
        self._topology, self.n_atoms = topology, topology.n_atoms
        start = file.head.index(b"\n") + 1
        self._replica = int(file.head.startswith(REPLICA_HEADERS, start))
        full, rest = divmod(3 * self.n_atoms, 10)
        self._widths = [80] * full + [8 * rest] * bool(rest)
        lines = file.read(start, 100 * (full + 4)).split(b"\n")[self._replica :]
        widths = [len(line.rstrip()) for line in lines]
        self._box_fields = self._find_box(widths[len(self._widths) : len(self._widths) + 1])
        self._widths += [8 * self._box_fields] * bool(self._box_fields)
        if widths[: len(self._widths)] != self._widths:
            raise InputError(
                f"{self.name} is cut short, or its frames do not have the {self.n_atoms} atoms "
                f"of {topology.path or 'the topology'}"
            )
        self._index(every_nth_line(file, start, self._replica + len(self._widths)))

    def _find_box(self, following: list[int]) -> int:
        if following not in ([24], [48]):
            return 0
        if following[0] == self._widths[0] and self._topology.box is None:
            return 0  # One or two atoms: that line is the next frame.
        return following[0] // 8

    def _index(self, offsets: Ints) -> None:
        self._offsets, count = offsets, len(offsets) - 1
        # A frame of another size than the first has lost, or gained, something.
        for frame in np.flatnonzero(np.diff(offsets) != offsets[1] - offsets[0]).tolist():
            text = self.file.read(offsets[frame], offsets[frame + 1] - offsets[frame])
            if [len(line.rstrip()) for line in text.splitlines()[self._replica :]] != self._widths:
                if frame < count - 1:
                    raise self._damaged(frame, f"does not have the lines of {self.n_atoms} atoms")
                count -= 1
        self._found(count, cut=has_text_after(self.file, int(offsets[count])))

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        lengths = self._offsets[frames + 1] - self._offsets[frames]
        buffer, starts = self.file.gather(self._offsets[frames], lengths)
        ends = starts + lengths
        if self._replica or self._box_fields:
            breaks = np.flatnonzero(buffer[: ends.max()] == ord("\n")) + 1
        if self._replica:
            starts = breaks[np.searchsorted(breaks, starts, side="right")]
        xyz = np.empty((len(frames), atoms[-1] + 1, 3), np.float32)
        if (bad := _codec.parse_fixed(buffer, starts, ends, 8, xyz.reshape(len(xyz), -1))) >= 0:
            raise self._damaged(frames[bad], _UNREADABLE)
        result = Frames(xyz if xyz.shape[1] == len(atoms) else take_atoms(xyz, atoms))
        if self._box_fields:
            cells = np.empty((len(frames), self._box_fields))
            last_lines = breaks[np.searchsorted(breaks, ends) - 1]
            if (bad := _codec.parse_fixed(buffer, last_lines, ends, 8, cells)) >= 0:
                raise self._damaged(frames[bad], _UNREADABLE)
            result.boxes = boxes_or_none(_with_angles(cells, self._topology))
        return result


class AmberRestartSource(FileSource):
    """Coordinates, then perhaps velocities, then perhaps a box, in columns of twelve."""

    format = "restart"

    def __init__(self, file: RawFile, topology: Topology | None) -> None:
        super().__init__(file)
        _, counts, *lines = file.read(0, file.size).rstrip(b" \t\r\n\x1a").splitlines()
        atoms, *rest = counts.split()
        self.n_atoms = int(atoms)
        self._check_atoms(8 * 36)
        if rest:
            self._times = np.array([float(rest[0].upper().replace(b"D", b"E"))])
        block = -(-self.n_atoms // 2)
        xyz = self._numbers(lines[:block], 3 * self.n_atoms)
        if xyz is None:
            raise InputError(f"{self.name} is cut short, or {_UNREADABLE}")
        self._frame = Frames(xyz.reshape(1, -1, 3))
        self._found(1, cut=not self._read_extras(lines[block:], block, topology))

    def _read_extras(self, lines: list[bytes], block: int, topology: Topology | None) -> bool:
        """Take velocities and box, and say whether that was all."""
        if len(lines) in (1, block + 1):
            cell = self._numbers(lines[-1:], len(lines[-1].rstrip()) // 12)
            if cell is not None and cell.size in (3, 6) and (cell > 0).all():
                boxes = _with_angles(cell, topology)
                if boxes.any() and (cell[0, 3:] > 20).all():
                    self._frame.boxes, lines = boxes, lines[:-1]
        speeds = self._numbers(lines, 3 * self.n_atoms) if len(lines) >= block else None
        if speeds is not None:
            self._frame.velocities = speeds.reshape(1, -1, 3) * AMBER_VELOCITY
        return len(lines) == (0 if speeds is None else block)

    @staticmethod
    def _numbers(lines: list[bytes], count: int) -> NDArray[np.float64] | None:
        text, values = b"\n".join(lines) + b"\n", np.empty((1, count))
        span = np.array([0, len(text)], np.int64)
        return values if _codec.parse_fixed(text, span[:1], span[1:], 12, values) < 0 else None

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        held = self._frame[frames]
        result = Frames(take_atoms(held.xyz, atoms), held.boxes)
        if velocities and held.velocities is not None:
            result.velocities = take_atoms(held.velocities, atoms)
        return result
