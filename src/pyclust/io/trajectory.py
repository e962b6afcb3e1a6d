"""The frames of one or several runs, read on demand."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust.errors import InputError
from pyclust.io.ahead import map_ahead
from pyclust.io.frames import Frames, join_frames
from pyclust.io.repair import Mode
from pyclust.io.run import ChunkReader, Run
from pyclust.io.text import counted
from pyclust.io.topology import Ints, Topology
from pyclust.select import Selection, resolve

ALL = "all"
Atoms = str | Selection | ArrayLike | None


def _store(read: ChunkReader, xyz: NDArray[np.float32], part: slice) -> int:
    read(part, xyz[part])
    return part.stop


class Trajectory:
    """The frames of one or several runs, as `pyclust.load` returns them.

    Nothing is held in memory until it is read. A slice, or an array of frame numbers, gives
    another `Trajectory`. Every frame keeps its file, its place in that file and its time.
    """

    def __init__(self, runs: Iterable[Run], pbc: Mode = True) -> None:
        if pbc not in (True, False, "whole"):
            raise InputError(f"pbc must be True, False or 'whole', not {pbc!r}")
        self.runs = tuple(runs)
        self.pbc: Mode = "whole" if pbc == "whole" else bool(pbc)
        self.run_starts: Ints = np.cumsum([0, *map(len, self.runs)], dtype=np.int64)

    def __len__(self) -> int:
        return int(self.run_starts[-1])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.read(), dtype)

    def __repr__(self) -> str:
        runs = counted(len(self.runs), "run")
        return f"<Trajectory: {len(self)} frames of {self.topology.n_atoms} atoms in {runs}>"

    @property
    def topology(self) -> Topology:
        """Of the first run."""
        return self.runs[0].topology

    @property
    def files(self) -> list[str]:
        """Each run's file."""
        return [run.name for run in self.runs]

    @cached_property
    def run_index(self) -> Ints:
        """Each frame's run."""
        return np.repeat(np.arange(len(self.runs)), np.diff(self.run_starts))

    @cached_property
    def frame_in_file(self) -> Ints:
        """Each frame's place in its file, from 0."""
        return np.concatenate([run.frames for run in self.runs])

    @cached_property
    def times(self) -> NDArray[np.float64]:
        """Each frame's time in ps, or its place in a file that has no times."""
        return np.concatenate([run.times for run in self.runs])

    def __getitem__(self, index: Any) -> "Trajectory":
        return Trajectory((run for _, run in self._pieces(index)), self.pbc)

    def _pieces(self, index: Any) -> list[tuple[int, Run]]:
        """The stretches of `index` that lie in one run, each with that run's number."""
        if not isinstance(index, slice):
            index = np.atleast_1d(index) if np.size(index) else slice(0)
        owners, frames = self.run_index[index], self.frame_in_file[index]
        if not len(frames):
            return [(0, replace(self.runs[0], frames=frames))]
        cuts = [0, *(np.flatnonzero(np.diff(owners)) + 1), len(frames)]
        return [
            (owners[low], replace(self.runs[owners[low]], frames=frames[low:high]))
            for low, high in pairwise(cuts)
        ]

    def select(self, selection: Atoms = None) -> Selection:
        """Find atoms in every run: by mdtraj's language, an Amber mask or their numbers.

        The default is the protein or nucleic backbone or, where there is none, all heavy atoms
        but solvent and ions. A distance mask is measured in the first frame of each topology.
        """
        return resolve(selection, self.runs, self.pbc)

    def read(
        self,
        selection: Atoms = ALL,
        *,
        progress: Callable[[int, int], object] | None = None,
        threads: int | None = None,
    ) -> NDArray[np.float32]:
        """The selected atoms of every frame, as (frames, atoms, 3) in Å.

        Up to eight `threads` share the work; by default, as many as OpenMP would use.
        """
        chosen = self.select(selection)
        try:
            xyz = np.empty((len(self), len(chosen), 3), np.float32)
        except MemoryError:
            raise InputError(
                f"{len(self)} frames of {len(chosen)} atoms need "
                f"{12e-9 * len(self) * len(chosen):.1f} GB: select fewer atoms, or use a stride"
            ) from None
        for run, atoms, start in zip(self.runs, chosen.per_run, self.run_starts[:-1], strict=True):
            parts, read = run.plan(atoms, atoms, self.pbc, None, False)
            store = partial(_store, read, xyz[start:])
            for done in map_ahead(store, parts, threads if run.source.concurrent else 1):
                if progress:
                    progress(int(start + done), len(self))
        return xyz

    def chunks(
        self,
        selection: Atoms = ALL,
        *,
        size: int | None = None,
        velocities: bool = False,
        anchor: Atoms = None,
    ) -> Iterator[Frames]:
        """Go through the frames, at most `size` at a time and never across two runs.

        The selection is imaged around the atoms of `anchor`, which end up exactly where reading
        them alone would put them.
        """
        yield from self._chunks(list(enumerate(self.runs)), selection, anchor, size, velocities)

    def frames(
        self,
        indices: Any,
        selection: Atoms = ALL,
        *,
        anchor: Atoms = None,
        velocities: bool = False,
    ) -> Frames:
        """Some frames, in the order given, with their boxes and times."""
        index = np.atleast_1d(np.arange(len(self))[indices] if np.size(indices) else [])
        if not len(index):
            raise InputError("no frames were asked for")
        order = np.argsort(index, kind="stable")
        chunks = list(self._chunks(self._pieces(index[order]), selection, anchor, None, velocities))
        if len({chunk.xyz.shape[1] for chunk in chunks}) > 1:
            raise InputError("these frames come from runs with different numbers of atoms")
        joined = join_frames(chunks)
        return joined if (np.diff(order) > 0).all() else joined[np.argsort(order)]

    def _chunks(
        self,
        pieces: list[tuple[int, Run]],
        selection: Atoms,
        anchor: Atoms,
        size: int | None,
        velocities: bool,
    ) -> Iterator[Frames]:
        chosen = resolve(selection, self.runs, self.pbc, equal=False)
        anchored = chosen if anchor is None else resolve(anchor, self.runs, self.pbc, equal=False)
        for number, run in pieces:
            atoms = chosen.per_run[number]
            topology, times = run.topology.subset(atoms), run.times
            for part, chunk in run.chunks(
                atoms, anchored.per_run[number], self.pbc, size, velocities
            ):
                chunk.topology, chunk.times = topology, times[part]
                yield chunk

    def describe(self) -> list[str]:
        """A line for each run, and for each topology."""
        lines = [run.describe() for run in self.runs]
        for topology in dict.fromkeys(run.topology for run in self.runs):
            if topology.named:
                counts = f"{counted(topology.n_atoms, 'atom')} in "
                counts += counted(topology.n_residues, "residue")
                notes = "".join(f"; {note}" for note in topology.notes)
                lines.append(f"{topology.path} ({topology.format}): {counts}{notes}")
        return lines

    def repairs(self) -> list[str]:
        """What the periodic box had done to the frames read so far, and was undone."""
        counts = np.sum([run.changes.sum(axis=1) for run in self.runs], axis=0)
        deeds = ("made molecules whole", "brought molecules into one image")
        return [
            f"{deed} in {count} of {len(self)} frames"
            for deed, count in zip(deeds, counts, strict=True)
            if count
        ]
