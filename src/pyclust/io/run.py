"""One run: some frames of one source, read, checked and repaired chunk by chunk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.ahead import map_ahead
from pyclust.io.frames import Frames
from pyclust.io.repair import Mode, Repair
from pyclust.io.source import Source
from pyclust.io.text import counted
from pyclust.io.topology import Ints, Topology

_CHUNK_ATOMS = 1 << 18  # 3 MB: small enough for the cache, large beside the overhead.
_CHUNK_FRAMES = 4096
ChunkReader = Callable[[slice, NDArray[np.float32] | None], Frames]


@dataclass(frozen=True, eq=False)
class Run:
    """Frames of one file, with the topology that goes with them."""

    source: Source
    topology: Topology
    frames: Ints
    """Each frame's place in the file, from 0."""
    within: tuple[Topology, Ints] | None = None
    """Where `topology` is only a part of the source: the whole, and the part's atoms in it."""
    changes: NDArray[np.uint8] = field(init=False)
    """For each frame that has been read: whether it was made whole, and whether joined."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "changes", np.zeros((2, len(self.frames)), np.uint8))

    def __len__(self) -> int:
        return len(self.frames)

    def __repr__(self) -> str:
        return f"<Run: {len(self)} frames of {self.name}>"

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def format(self) -> str:
        return self.source.format

    @property
    def header(self) -> dict[str, Any]:
        return self.source.header

    @property
    def n_file_frames(self) -> int:
        return self.source.n_frames

    @property
    def has_times(self) -> bool:
        return self.source.times() is not None

    @property
    def times(self) -> NDArray[np.float64]:
        """In ps; for a file without times, each frame's place in it."""
        times = self.source.times()
        return self.frames.astype(np.float64) if times is None else times[self.frames]

    def subset(self, atoms: Ints) -> "Run":
        """The same frames of some atoms. Molecules are still repaired along all their bonds."""
        whole, ours = self.within or (self.topology, np.arange(self.topology.n_atoms))
        return replace(self, topology=self.topology.subset(atoms), within=(whole, ours[atoms]))

    def describe(self) -> str:
        part = "" if len(self) == self.n_file_frames else f"{len(self)} of "
        text = f"{self.name} ({self.format}): {part}{counted(self.n_file_frames, 'frame')}"
        if len(self) and self.has_times:
            first, last = self.times[[0, -1]]
            text += f", {first:.10g} to {last:.10g} ps"
        return text

    def chunks(
        self,
        atoms: Ints,
        anchor: Ints,
        pbc: Mode,
        size: int | None,
        velocities: bool,
        threads: int | None = 1,
    ) -> Iterator[tuple[slice, Frames]]:
        """Each chunk's place in the run, and its frames of `atoms`. Several threads read ahead."""
        parts, read = self.plan(atoms, anchor, pbc, size, velocities)
        threads = threads if self.source.concurrent else 1
        return map_ahead(lambda part: (part, read(part, None)), parts, threads)

    def plan(
        self, atoms: Ints, anchor: Ints, pbc: Mode, size: int | None, velocities: bool
    ) -> tuple[list[slice], ChunkReader]:
        """The places of the chunks, and a function that reads any one, perhaps into an array."""
        whole = self.topology
        if self.within is not None:
            whole, part_atoms = self.within
            atoms, anchor = part_atoms[atoms], part_atoms[anchor]
        mend = pbc and not self.source.crystal
        repair = Repair(whole, atoms, anchor, join=pbc is True) if mend else None
        rising = atoms if (np.diff(atoms) > 0).all() else np.unique(atoms)
        needed = rising if repair is None else repair.needed
        wanted = None if np.array_equal(needed, atoms) else np.searchsorted(needed, atoms)
        size = size or int(np.clip(_CHUNK_ATOMS // self.source.cost(needed), 1, _CHUNK_FRAMES))

        def read(part: slice, out: NDArray[np.float32] | None) -> Frames:
            with np.errstate(all="ignore"):
                if out is None or wanted is not None:
                    chunk = self.source.read(self.frames[part], needed, velocities)
                else:
                    chunk = self.source.read_into(self.frames[part], needed, out)
                self._check(chunk.xyz, self.frames[part])
            if repair is not None and chunk.boxes is not None:
                self.changes[:, part] |= repair.apply(chunk.xyz, chunk.boxes)
            if wanted is not None:
                chunk.xyz = chunk.xyz.take(wanted, axis=1, out=out, mode="clip")
                if chunk.velocities is not None:
                    chunk.velocities = chunk.velocities.take(wanted, axis=1)
            return chunk

        return [slice(k, min(k + size, len(self))) for k in range(0, len(self), size)], read

    def _check(self, xyz: NDArray[np.floating[Any]], frames: Ints) -> None:
        flat = xyz.reshape(len(xyz), -1)
        squares = np.einsum("ij,ij->i", flat, flat)
        unusable = ~np.isfinite(squares)
        if xyz.shape[1] > 1 and not self.source.in_memory:
            unusable |= squares == 0
        if unusable.any():
            row = unusable.argmax()
            cause = "is all zeros" if squares[row] == 0 else "has coordinates that are not finite"
            raise InputError(
                f"{self.name}: frame {frames[row]} (counting from 0) {cause}; leave it out"
            )
