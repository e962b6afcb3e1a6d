"""What all actions share, and the single pass that serves them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....checks import Array, Indices, counted
from ....errors import InputError
from ....io.frames import Frames
from ....io.run import Run
from ....io.topology import Topology
from ..arguments import Arguments, count, integer, keyed
from ..script import located
from ..session import warn
from ..stages import Block, Change, Plan, Stage, union

if TYPE_CHECKING:
    from ..session import Session

_CHUNK_ATOMS = 1 << 18
WINDOW = {**keyed("start offset", count), **keyed("stop", integer)}


def in_window(args: Arguments, frames: Indices) -> Array:
    """Which of `frames` the keywords start, stop and offset choose."""
    start, stop = args.get("start", 1) - 1, args.get("stop", -1)
    inside = (frames >= start) & ((frames < stop) | (stop < 0))
    return inside & ((frames - start) % args.get("offset", 1) == 0)


class Tap(NamedTuple):
    stage: Stage
    atoms: Indices
    consume: Callable[[Block, Indices], object]  # a block, and its frames' numbers
    velocities: bool
    places: Indices  # the run's frames that it sees, rising

    def show(self, block: Block, start: int) -> None:
        nearest = self.places.take(np.searchsorted(self.places, block.places), mode="clip")
        seen = nearest == block.places
        if not seen.all():
            block = Block(block.frames[seen], block.atoms, block.places[seen])
        if seen.any():
            self.consume(block, start + block.places)


class InapplicableError(InputError):
    """An action finds nothing to work on in one run. As in cpptraj, it passes over that run."""


class Passage:
    """One run on its way through the actions."""

    def __init__(self, session: Session, run: Run, start: int, topology: Topology) -> None:
        self.session, self.run, self.start = session, run, start
        self.stage = Stage(run, topology)
        self.unstripped: Stage | None = None
        self.taps: list[Tap] = []
        self.places: Indices = np.arange(len(run))  # the frames that no filter has hidden

    @property
    def topology(self) -> Topology:
        return self.stage.atoms

    def atoms(self, mask: str) -> Indices:
        atoms = self.session.atoms(self.topology, mask, required=False)
        if not len(atoms):
            raise InapplicableError(f"the mask {mask} matches no atoms of {self.topology.path}")
        return atoms

    def first(self, atoms: Indices) -> Frames:
        """The first frame that is not hidden."""
        return Plan([(self.stage, atoms)]).blocks(self.places[:1])[0].only(atoms)

    def as_run(self) -> Run:
        run = self.stage.as_run()
        return replace(run, frames=run.frames[self.places])

    def require_box(self) -> Array:
        """The first frame's box."""
        boxes = self.first(np.zeros(1, np.int64)).boxes
        if boxes is None:
            raise InapplicableError(f"{self.run.name} has no box")
        return boxes[0]

    def change(self, change: Change, topology: Topology | None = None) -> None:
        self.stage = self.stage.then(change, topology)

    def tap(
        self,
        atoms: Indices,
        consume: Callable[[Block, Indices], object],
        velocities: bool = False,
        places: Indices | None = None,
    ) -> None:
        """Have `consume` see `atoms`, as they are now, in every frame or in those at `places`."""
        places = self.places if places is None else places
        if len(places):
            self.taps.append(Tap(self.stage, atoms, consume, velocities, places))

    def stream(self, total: int) -> None:
        if not self.taps:
            return
        plan = Plan([(tap.stage, tap.atoms) for tap in self.taps])
        size, velocities = max(1, _CHUNK_ATOMS // plan.cost), any(t.velocities for t in self.taps)
        needed = union(*(tap.places for tap in self.taps))
        for places in np.split(needed, range(size, len(needed), size)):
            for tap, block in zip(self.taps, plan.blocks(places, velocities), strict=True):
                tap.show(block, self.start)
            self.session.resources.reading(self.start + int(places[-1]) + 1, total)


class Action(ABC):
    def __init__(self, args: Arguments) -> None:
        self.args = args

    def __call__(self, session: Session) -> None:
        self.prepare(session)
        session.actions.append(self)

    def prepare(self, session: Session) -> None:  # noqa: B027
        """Find the input sets, and make the output sets."""

    @abstractmethod
    def join(self, passage: Passage) -> None:
        """Add this action's changes and taps to a run."""

    def begin(self, stack: ExitStack) -> None:  # noqa: B027
        """Open files on `stack`, which keeps them only if every frame is written."""

    def finish(self, session: Session) -> None:  # noqa: B027
        """Do what needs all frames."""


def process(session: Session, runs: Sequence[Run], actions: Sequence[Action]) -> list[Run]:
    """Apply the actions, and give the runs as they leave the last one."""
    starts = np.cumsum([0, *map(len, runs)]).tolist()
    topologies = {run.topology: session.with_reference(run.topology) for run in runs}
    passages = [
        Passage(session, run, start, topologies[run.topology])
        for run, start in zip(runs, starts, strict=False)
    ]
    for action in actions:
        for passage in [passage for passage in passages if len(passage.places)]:
            with located(action.args.place):
                try:
                    action.join(passage)
                except InapplicableError as error:
                    warn(f"{action.args.place}: {action.args.command} is skipped: {error}")
    if actions:
        session.say(f"Applying {counted(len(actions), 'action')} to {counted(starts[-1], 'frame')}")
    with ExitStack() as stack:
        for action in actions:
            with located(action.args.place):
                action.begin(stack)
        for passage in passages:
            passage.stream(starts[-1])
    for action in actions:
        with located(action.args.place):
            action.finish(session)
    return [passage.as_run() for passage in passages if len(passage.places)]
