"""DCD, as CHARMM, NAMD, OpenMM and X-PLOR write it, in either byte order."""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io import _codec
from pyclust.io.box import box_vectors
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile, rows_at
from pyclust.io.source import AKMA, FileSource, boxes_or_none, tidy
from pyclust.io.topology import Ints

PLAIN_CELL_VERSION = 21  # cpptraj's default: three lengths, then three angles.
IMITATED_VERSION = 24  # What NAMD, VMD, OpenMM and the analysis libraries put in the header.


class DcdSource(FileSource):
    format = "dcd"
    concurrent = True

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        self._mark = 4 if file.head[4:8] in (b"CORD", b"VELD") else 8
        self._order = "<" if file.head[0] == 84 else ">"
        self._at = 0
        control = self._record()
        flags = struct.unpack_from(self._order + "20i", control, 4)
        self._version = flags[19]
        (delta,) = struct.unpack_from(self._order + ("f" if self._version else "d"), control, 40)
        title = self._title()
        (self.n_atoms,) = struct.unpack(self._order + "i", self._record())
        self._check_atoms(96)
        self._header = {
            "nfile": flags[0], "istart": flags[1], "nsavc": flags[2], "nstep": flags[3],
            "ndegf": flags[7], "delta": delta, "velocities": control.startswith(b"VELD"),
            "title": "\n".join(title[i : i + 80].strip("\0 ") for i in range(0, len(title), 80)),
        }  # fmt: skip
        self._lay_out(flags)
        if np.isfinite(delta) and delta > 0:
            steps = self._steps(np.arange(self.n_frames)).astype(np.float64)
            self._times = steps * _picoseconds(delta)

    @property
    def header(self) -> dict[str, Any]:
        return self._header

    def _record(self) -> bytes:
        """The next Fortran record of the header."""
        mark = self.file.read(self._at, self._mark)
        length = int.from_bytes(mark, "little" if self._order == "<" else "big")
        start = self._at + self._mark
        if not mark or self.file.read(start + length, self._mark) != mark:
            raise InputError(f"{self.name}: the DCD header is damaged or cut short")
        self._at = start + length + self._mark
        return self.file.read(start, length)

    def _title(self) -> str:
        count = self.file.read(self._at + self._mark, 4)
        stated = self.file.read(self._at, self._mark)
        length = 4 + 80 * struct.unpack(self._order + "I", count)[0]
        end = self._at + self._mark + length
        if self.file.read(end, self._mark) != stated:
            return self._record()[4:].decode("latin-1")
        # The count of lines is believed first: old MDAnalysis gives the record a wrong length.
        self._at = end + self._mark
        return self.file.read(end - length + 4, length - 4).decode("latin-1")

    def _lay_out(self, flags: tuple[int, ...]) -> None:
        self._free: Ints | None = None
        moving = self.n_atoms
        if flags[8]:  # Fixed atoms appear in the first frame only.
            self._free = np.frombuffer(self._record(), self._order + "i4").astype(np.int64) - 1
            moving = len(self._free)
            if not 0 <= self._free.min() <= self._free.max() < self.n_atoms:
                raise InputError(f"{self.name}: the list of free atoms is damaged")
        has_cell, fourth, charges = (bool(self._version and flags[k]) for k in (10, 11, 12))
        self._cell = (48 + 2 * self._mark) * has_cell

        def size(atoms: int) -> int:
            axes = (3 + fourth) * (4 * atoms + 2 * self._mark)
            return self._cell + axes + charges * (4 * self.n_atoms + 2 * self._mark)

        self._first_size, self._size = size(self.n_atoms), size(moving)
        later, spare = divmod(self.file.size - self._at - self._first_size, self._size)
        self._found(max(later + 1, 0), cut=bool(spare) or flags[0] > later + 1)

    def _steps(self, frames: Ints) -> Ints:
        return self._header["istart"] + frames * max(self._header["nsavc"], 1)

    def cost(self, atoms: Ints) -> int:
        return int(atoms[-1]) + 1 if self._free is None else self.n_atoms

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        result = self.read_into(frames, atoms, np.empty((len(frames), len(atoms), 3), np.float32))
        if velocities and self._header["velocities"]:
            result.velocities = result.xyz / np.float32(AKMA)
        return result

    def read_into(self, frames: Ints, atoms: Ints, out: NDArray[np.float32]) -> Frames:
        if self._free is None:
            cells = self._read(frames, atoms, self.n_atoms, out)
        else:
            cells = self._read(np.zeros_like(frames), atoms, self.n_atoms, out)
            if len(later := np.flatnonzero(frames)):
                free = len(self._free)
                moved = np.empty((len(later), free, 3), np.float32)
                cells[later] = self._read(frames[later], np.arange(free), free, moved)
                _, ours, theirs = np.intersect1d(atoms, self._free, return_indices=True)
                out[later[:, None], ours] = moved[:, theirs]
        result = Frames(out, steps=self._steps(frames))
        if self._cell:
            result.boxes = boxes_or_none(_cell_vectors(cells, self._version, self._header["title"]))
        return result

    def _read(
        self, frames: Ints, atoms: Ints, stored: int, out: NDArray[np.float32]
    ) -> NDArray[np.float64]:
        """Fill `out` from frames that hold `stored` atoms, and return their cell records."""
        first, count = int(atoms[0]), int(atoms[-1] - atoms[0]) + 1
        offsets = self._at + np.where(frames, self._first_size + (frames - 1) * self._size, 0)
        lead = self._cell + self._mark
        axes = lead + 4 * first + np.arange(3) * (4 * stored + 2 * self._mark)
        buffer, places = self.file.gather(
            (offsets[:, None] + np.append(0, axes)).ravel(),
            np.tile([lead, 4 * count, 4 * count, 4 * count], len(frames)),
        )
        marks = rows_at(buffer, places[::4] + self._cell, f"{self._order}i{self._mark}", 1)
        if (wrong := marks[:, 0] != 4 * stored).any():
            raise self._damaged(frames[wrong.argmax()])
        x, y, z = (
            rows_at(buffer, places[k::4], self._order + "f4", count).astype(np.float32, copy=False)
            for k in (1, 2, 3)
        )
        _codec.interleave(x, y, z, atoms - first, out)
        cells = np.zeros((len(frames), 6))
        if self._cell:
            cells[:] = rows_at(buffer, places[::4] + self._mark, self._order + "f8", 6)
        return cells


def _picoseconds(delta: float) -> float:
    """The time step: a round number of ps that went through AKMA units and single precision."""
    step = float(tidy(np.array(delta))) * AKMA
    short = float(f"{step:.5g}")
    return short if abs(short - step) < 1e-6 * step else step


def _cell_vectors(cells: NDArray[np.float64], version: int, title: str) -> NDArray[np.float64]:
    """Decode the six numbers of a unit cell record.

    CHARMM stores the lower triangle of a symmetric matrix whose rows are the box vectors, in the
    frame of the coordinates. Others put lengths on its diagonal, and angles or cosines off it.
    """
    if version == PLAIN_CELL_VERSION:
        return box_vectors(cells)
    lengths, others = cells[:, [0, 2, 5]], cells[:, [4, 3, 1]]
    by_charmm = version > IMITATED_VERSION and title.startswith("*")
    with np.errstate(invalid="ignore"):
        cosines = (np.abs(others).max(axis=1) <= 1) & (not by_charmm)
        degrees = np.abs(others - 90).max(axis=1) <= 70
        if by_charmm:
            degrees &= (others.max(1) > 0.5 * lengths.min(1)) | (others == 90).any(1)
        angles = np.where(cosines[:, None], 90 - np.degrees(np.arcsin(others)), others)
    shapes = cells[:, [0, 1, 3, 1, 2, 4, 3, 4, 5]].reshape(-1, 3, 3)
    return np.where(
        (cosines | degrees)[:, None, None], box_vectors(np.hstack([lengths, angles])), shapes
    )
