"""DCD files, with the unit cell as NAMD and OpenMM write it, or as cpptraj does."""

import struct
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from pyclust.io.box import box_cells
from pyclust.io.formats.dcd import IMITATED_VERSION, PLAIN_CELL_VERSION
from pyclust.io.frames import Frames
from pyclust.io.source import AKMA
from pyclust.io.writers.base import Writer


def _record(body: bytes) -> bytes:
    mark = struct.pack("<i", len(body))
    return mark + body + mark


def _clock(times: NDArray[np.float64]) -> tuple[int, int, float]:
    """First step, steps between frames and time step. Uneven times cannot be kept, and give 0."""
    gap = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else times[0] or 1.0
    if not gap > 0 or not np.allclose(np.diff(times), gap, rtol=1e-3, atol=0):
        return 0, 1, 0.0
    start = Fraction(times[0] / gap).limit_denominator(1000)
    if abs(start.numerator) + len(times) * start.denominator >= 2**31:
        return 0, 1, 0.0
    return start.numerator, start.denominator, gap / start.denominator / AKMA


class DcdWriter(Writer):
    def _header(self, first: int, interval: int, delta: float) -> bytes:
        version = PLAIN_CELL_VERSION if self.style == "cpptraj" else IMITATED_VERSION
        counts = (self.count, first, interval, first + interval * (self.count - 1), 0, 0, 0, 0, 0)
        control = struct.pack("<9if10i", *counts, delta, self._boxed, *[0] * 8, version)
        title = f"REMARKS {self.title or 'Written by pyclust'}".encode().ljust(80)[:80]
        parts = (
            b"CORD" + control,
            struct.pack("<i", 1) + title,
            struct.pack("<i", self.topology.n_atoms),
        )
        return b"".join(map(_record, parts))

    def _cells(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        cells = box_cells(boxes)
        if self.style == "cpptraj":
            return cells
        cells[:, 3:] = np.sin(np.radians(90 - cells[:, 3:]))
        return cells[:, [0, 5, 1, 4, 3, 2]]

    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        atoms = self.topology.n_atoms
        if not self.count:
            self._boxed = frames.boxes is not None
            self._times: list[NDArray[np.float64]] = []
            self.file.write(self._header(0, 1, 0))
        self._times.append(np.full(len(frames), np.nan) if frames.times is None else frames.times)
        cell = [("open", "<i4"), ("cell", "<f8", 6), ("close", "<i4")] if self._boxed else []
        axis = np.dtype([("open", "<i4"), ("values", "<f4", atoms), ("close", "<i4")])
        records = np.zeros(len(frames), [*cell, ("axes", axis, 3)])
        if self._boxed:
            records["open"] = records["close"] = 48
            if frames.boxes is not None:
                records["cell"] = self._cells(frames.boxes)
        records["axes"]["open"] = records["axes"]["close"] = 4 * atoms
        records["axes"]["values"] = frames.xyz.transpose(0, 2, 1)
        self.file.write(records.tobytes())

    def finish(self) -> None:
        self.file.seek(0)
        self.file.write(self._header(*_clock(np.concatenate(self._times))))
