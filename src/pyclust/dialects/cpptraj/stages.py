"""Frames after some actions, computed on demand and only for the atoms that are asked for.

Nothing holds a trajectory. A stage knows the stage before it and the change that leads from there,
so it can be read like a file: it works out which atoms the changes need, reads those, and applies
the changes. A solvated system thus costs the memory of its clustered atoms.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...checks import Array, Indices
from ...io.frames import Frames
from ...io.run import Run
from ...io.source import Source, in_double
from ...io.topology import Topology

NO_ATOMS: Indices = np.zeros(0, np.int64)


def union(*lists: Indices) -> Indices:
    """The numbers in any of the lists, rising. Marking them is much faster than `np.unique`."""
    marked = np.zeros(max(int(each.max(initial=-1)) for each in lists) + 1, bool)
    for each in lists:
        marked[each] = True
    return np.flatnonzero(marked)


@dataclass(frozen=True)
class Block:
    """Some frames of some atoms, in double precision."""

    frames: Frames
    atoms: Indices  # rising
    places: Indices  # of the frames, in their run

    def xyz(self, atoms: Indices) -> Array:
        """The positions of some of the atoms that are held."""
        return self._take(self.frames.xyz, atoms)

    def only(self, atoms: Indices) -> Frames:
        speeds = self.frames.velocities
        speeds = None if speeds is None else self._take(speeds, atoms)
        return replace(self.frames, xyz=self.xyz(atoms), velocities=speeds)

    def _take(self, values: Array, atoms: Indices) -> Array:
        if np.array_equal(atoms, self.atoms):
            return values
        return values.take(np.searchsorted(self.atoms, atoms), axis=1)


class Change(ABC):
    """What an action does to frames. It leaves the block that it is given as it is."""

    uses: Indices = NO_ATOMS

    def needs(self, wanted: Indices) -> Indices:
        """The atoms that `apply` must be given."""
        return union(wanted, self.uses)

    @abstractmethod
    def apply(self, block: Block, wanted: Indices) -> Frames:
        """The `wanted` atoms after the change."""


class Stage(Source):
    """The frames of a run, after the changes that lead here."""

    def __init__(
        self, run: Run, atoms: Topology, after: tuple[Stage, Change] | None = None
    ) -> None:
        self.run, self.atoms, self.after = run, atoms, after
        self.name, self.format, self.in_memory = run.name, "processed", True
        self.n_atoms, self.n_frames = atoms.n_atoms, len(run)

    def then(self, change: Change, atoms: Topology | None = None) -> Stage:
        return Stage(self.run, atoms or self.atoms, (self, change))

    def as_run(self) -> Run:
        if self.after is None:
            return replace(self.run, topology=self.atoms)
        return Run(self, self.atoms, np.arange(self.n_frames))

    def first(self, atoms: Indices) -> Frames:
        return Plan([(self, atoms)]).blocks(np.zeros(1, np.int64))[0].only(atoms)

    def times(self) -> Array | None:
        return self.run.times if self.run.has_times else None

    def cost(self, atoms: Indices) -> int:
        return Plan([(self, atoms)]).cost

    def read(self, frames: Indices, atoms: Indices, velocities: bool) -> Frames:
        found = Plan([(self, atoms)]).blocks(frames, velocities)[0].frames
        return replace(found, xyz=np.array(found.xyz, np.float32, order="C"))


class Plan:
    """The least reading and changing that gives some atoms at several stages of one run."""

    def __init__(self, requests: Sequence[tuple[Stage, Indices]]) -> None:
        self._asked = [stage for stage, _ in requests]
        # Each stage follows the one that it comes from.
        self._wanted = {each: NO_ATOMS for stage in self._asked for each in _lineage(stage)}
        for stage, atoms in requests:
            self._wanted[stage] = union(self._wanted[stage], atoms)
        for stage in reversed(self._wanted):
            if not len(self._wanted[stage]):
                self._wanted[stage] = np.zeros(1, np.int64)
            if stage.after is not None:
                before, change = stage.after
                needed = change.needs(self._wanted[stage])
                self._wanted[before] = union(self._wanted[before], needed)

    @property
    def cost(self) -> int:
        """How many atoms of a frame pass through memory."""
        root, atoms = next(iter(self._wanted.items()))
        return max(root.run.source.cost(atoms), 2 * len(atoms))

    def blocks(self, places: Indices, velocities: bool = False) -> list[Block]:
        """For each request, a block that holds at least its atoms."""
        found: dict[Stage, Block] = {}
        for stage, atoms in self._wanted.items():
            if stage.after is None:
                frames = _read(stage.run, places, atoms, velocities)
            else:
                frames = stage.after[1].apply(found[stage.after[0]], atoms)
            found[stage] = Block(frames, atoms, places)
        return [found[stage] for stage in self._asked]


def _lineage(stage: Stage) -> list[Stage]:
    stages = [stage]
    while (after := stages[-1].after) is not None:
        stages.append(after[0])
    return stages[::-1]


def _read(run: Run, places: Indices, atoms: Indices, velocities: bool) -> Frames:
    part = replace(run, frames=run.frames[places])
    ((_, frames),) = part.chunks(atoms, atoms, False, len(places), velocities)
    times = part.times if run.has_times else None
    return replace(frames, xyz=in_double(frames.xyz, run.format), times=times)
