"""GROMACS's binary trajectories, XTC and TRR."""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io import _codec
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile, rows_at
from pyclust.io.source import FileSource, boxes_or_none, take_atoms, tidy
from pyclust.io.topology import Ints

_BLOCK = 1 << 20
_LARGE_FRAME = 1 << 14
_OFFSET, _SIZE, _STEP, _WIDTH, _BOX, _POSITIONS, _VELOCITIES = range(7)


class _XdrSource(FileSource):
    concurrent = True

    def cost(self, atoms: Ints) -> int:
        return int(atoms[-1]) + 1

    def _scan(
        self, scanner: Callable[..., tuple[int, int, bool]], columns: int
    ) -> tuple[Ints, NDArray[np.float64], bool]:
        """Hop from header to header: each whole frame's row and time, and whether more follows."""
        rows, times, at, block = [np.empty((0, columns), np.int64)], [np.empty(0)], 0, 128
        while at < self.file.size:
            data = self.file.read(at, block)
            most = len(data) // 56 + 1
            places, found = np.empty((most, columns), np.int64), np.empty(most)
            count, following, sound = scanner(data, self.n_atoms, places, found)
            places[:count, _OFFSET] += at
            rows.append(places[:count].copy())
            times.append(found[:count].copy())
            at += following
            if not sound and self.file.read(at, _BLOCK).strip(b"\0"):
                raise self._damaged(sum(map(len, rows)), "is damaged, or has other atoms")
            if not (sound and count):
                break
            block = 128 if following > count * _LARGE_FRAME else _BLOCK
        whole = slice(-1 if at > self.file.size else None)
        return np.concatenate(rows)[whole], tidy(np.concatenate(times)[whole]), at != self.file.size


class XtcSource(_XdrSource):
    format = "xtc"

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        (self.n_atoms,) = struct.unpack_from(">i", file.head, 4)
        self._check_atoms(2)
        self._places, self._times, cut = self._scan(_codec.scan_xtc, 3)
        self._found(len(self._places), cut=cut)

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        places = self._places[frames]
        # Atoms are packed in order, in at most 13 bytes each: solvent that follows is never read.
        wanted = int(atoms[-1]) + 1
        lengths = np.minimum(places[:, _SIZE], 256 + 13 * wanted)
        buffer, starts = self.file.gather(places[:, _OFFSET], lengths)
        if self.n_atoms <= 9:
            plain = rows_at(buffer, starts + 56, ">f4", 3 * wanted)
            xyz = take_atoms(plain.reshape(-1, wanted, 3), atoms, 10)
        else:
            xyz = np.empty((len(frames), wanted, 3), np.float32)
            if (bad := _codec.unpack_xtc(buffer, starts, lengths, xyz)) >= 0:
                raise self._damaged(frames[bad])
            if wanted != len(atoms):
                xyz = take_atoms(xyz, atoms)
        boxes = boxes_or_none(rows_at(buffer, starts + 16, ">f4", 9), 10)
        return Frames(xyz, boxes, steps=places[:, _STEP])


class TrrSource(_XdrSource):
    """Records that hold only velocities or forces are not frames."""

    format = "trr"

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        (self.n_atoms,) = struct.unpack_from(">i", file.head, 64)
        self._check_atoms(96)
        places, times, cut = self._scan(_codec.scan_trr, 7)
        positioned = places[:, _POSITIONS] > 0
        self._places, self._times = places[positioned], times[positioned]
        self._found(len(self._places), cut=cut)

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        places = self._places[frames]
        first, count = int(atoms[0]), int(atoms[-1] - atoms[0]) + 1

        def vectors(column: int) -> NDArray[np.float32]:
            values = self._numbers(places, column, 3 * first, 3 * count)
            return take_atoms(values.reshape(-1, count, 3), atoms - first, 10)

        result = Frames(vectors(_POSITIONS), steps=places[:, _STEP])
        if places[:, _BOX].all():
            result.boxes = boxes_or_none(self._numbers(places, _BOX, 0, 9), 10)
        if velocities and places[:, _VELOCITIES].all():
            result.velocities = vectors(_VELOCITIES)
        return result

    def _numbers(self, places: Ints, column: int, skip: int, count: int) -> NDArray[Any]:
        widths = places[:, _WIDTH]
        if (widths != widths[0]).any():  # Runs of single and double precision, joined.
            values = np.empty((len(places), count))
            for width in (4, 8):
                values[widths == width] = self._numbers(
                    places[widths == width], column, skip, count
                )
            return values
        starts = places[:, _OFFSET] + places[:, column] + skip * widths
        return self.file.records(starts, f">f{widths[0]}", count)
