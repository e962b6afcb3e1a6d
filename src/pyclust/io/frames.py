"""Frames held in memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io.topology import Ints, Topology

_BATCH = 1 << 19  # atoms held at a time, over all frames


@dataclass(eq=False)
class Frames:
    """Some frames of some atoms. What their file does not hold is None."""

    xyz: NDArray[np.floating[Any]]
    """(frames, atoms, 3), in Å."""
    boxes: NDArray[np.float64] | None = None
    """(frames, 3, 3), in Å, with the box vectors as rows."""
    times: NDArray[np.float64] | None = None
    """In ps."""
    velocities: NDArray[np.floating[Any]] | None = None
    """(frames, atoms, 3), in Å/ps."""
    steps: NDArray[np.int64] | None = None
    topology: Topology | None = None
    """Of the atoms that are held."""

    def __len__(self) -> int:
        return len(self.xyz)

    def _arrays(self) -> tuple[Any, ...]:
        return self.xyz, self.boxes, self.times, self.velocities, self.steps

    def __getitem__(self, index: Any) -> "Frames":
        which = [index] if isinstance(index, int | np.integer) else index
        parts: list[Any] = [None if part is None else part[which] for part in self._arrays()]
        return Frames(*parts[:5], topology=self.topology)  # type: ignore[misc]


def in_batches(frames: Ints, n_atoms: int) -> Iterator[Ints]:
    """Cut a list of frames into parts that are small enough to hold."""
    step = max(1, _BATCH // n_atoms)
    return (frames[start : start + step] for start in range(0, len(frames), step))


def join_frames(chunks: list[Frames]) -> Frames:
    """Chunks of the same atoms as one. What any of them lacks is left out."""
    if len(chunks) == 1:
        return chunks[0]
    parts: list[Any] = [
        None if any(part is None for part in same) else np.concatenate(same)
        for same in zip(*(chunk._arrays() for chunk in chunks), strict=True)
    ]
    return Frames(*parts, topology=chunks[0].topology)  # type: ignore[misc]
