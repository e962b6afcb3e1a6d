"""What every writer has in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.box import box_cells, box_vectors
from pyclust.io.frames import Frames
from pyclust.io.topology import Topology


class Writer(ABC):
    """Appends frames to a file. What it opens goes on `stack`, which closes it."""

    def __init__(
        self, stack: ExitStack, draft: Path, name: str, topology: Topology, style: str, title: str
    ) -> None:
        self.stack, self.draft, self.name = stack, draft, name
        self.topology, self.style, self.title = topology, style, " ".join(title.splitlines())
        self.count = 0
        """The frames written so far."""
        self.start()

    def start(self) -> None:
        self.file = self.stack.enter_context(self.draft.open("wb"))

    def write(self, frames: Frames, titles: Sequence[str] | None = None) -> None:
        """Append frames, each under its own title in formats that have one."""
        if frames.xyz.shape[1:] != (self.topology.n_atoms, 3):
            raise InputError(
                f"cannot write {self.name}: frames of {frames.xyz.shape[1]} atoms do not go with "
                f"a topology of {self.topology.n_atoms}"
            )
        if len(frames):
            self.append(frames, titles)
            self.count += len(frames)

    @abstractmethod
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None: ...

    def finish(self) -> None:  # noqa: B027
        """Write what follows the last frame."""

    def check_range(self, values: NDArray[Any], digits: int) -> None:
        """Refuse numbers that need more than `digits` columns before the point."""
        if not (values.min() > 5e-4 - 10 ** (digits - 1) and values.max() < 10**digits - 5e-4):
            raise InputError(
                f"cannot write {self.name}: coordinates from {values.min():.0f} to "
                f"{values.max():.0f} overflow its columns; use NetCDF, DCD or TRR"
            )

    def captions(self, frames: Frames, titles: Sequence[str] | None) -> Sequence[str]:
        """The given titles, or else the file's with each frame's time as GROMACS spells it."""
        if titles is not None:
            return titles
        if frames.times is None:
            return [self.title] * len(frames)
        return [f"{self.title} t= {time:.5f}".lstrip() for time in frames.times]


def upright_boxes(frames: Frames) -> NDArray[np.float64]:
    """Boxes as GROMACS needs them: lower triangular, in nm, and zeros for none."""
    if frames.boxes is None:
        return np.zeros((len(frames), 3, 3))
    turned = np.triu(frames.boxes, 1).any()
    return (box_vectors(box_cells(frames.boxes)) if turned else frames.boxes) / 10
