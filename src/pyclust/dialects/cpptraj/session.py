"""What a script has loaded and queued, and the running of the queue."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias
from weakref import WeakSet

from ...checks import Array, Indices, counted
from ...errors import InputError, InputWarning
from ...io.loading import load
from ...io.run import Run
from ...io.source import FileSource, Source
from ...io.topology import Topology
from ...io.trajectory import Trajectory
from ...resources import Resources
from ...select.amber import amber_mask
from .arguments import Arguments, flags, integer, keyed
from .datafiles import DataFiles
from .script import located
from .sets import Coordinates, DataSets, Parm, Reference

if TYPE_CHECKING:
    from ...job import Job
    from .actions.base import Action

Command: TypeAlias = Callable[["Session"], object]
"""A command whose words have been read and checked."""

PARM = {**keyed("parm"), **keyed("parmindex", integer)}
REFERENCE = {**flags("reference"), **keyed("ref"), **keyed("refindex", integer)}
_DEFAULT_COORDINATES = "_DEFAULTCRD_"


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


class Analysis(ABC):
    """A command that waits for `run` to have read the frames."""

    def __init__(self, args: Arguments) -> None:
        self.args = args

    def __call__(self, session: Session) -> None:
        self.prepare(session)
        session.analyses.append(self)

    @abstractmethod
    def prepare(self, session: Session) -> None:
        """Find the input sets, and make the output sets."""

    @abstractmethod
    def run(self, session: Session) -> None: ...


class Session:
    def __init__(self, say: Callable[[str], object], resources: Resources) -> None:
        self.say, self.resources = say, resources
        self.sets, self.files = DataSets(), DataFiles()
        self.inputs: list[Run] = []
        self.actions: list[Action] = []
        self.outputs: list[Action] = []
        self.analyses: list[Analysis] = []
        self._default_inputs: list[Run] = []
        self._opened: WeakSet[Source] = WeakSet()
        self.active_reference: Reference | None = None
        self.last_job: tuple[object, Job] | None = None  # what it was made from, and the job

    def parm(self, args: Arguments, index: int = 0) -> Parm:
        """The topology that a command's `parm` or `parmindex` names."""
        if "parm" in args:
            return self.sets.select(Parm, args["parm"])[0]
        return self.sets.numbered(Parm, args.get("parmindex", index))

    def reference(self, args: Arguments) -> Reference | None:
        """The reference that a command names, if it does."""
        key = args.which(REFERENCE)
        if key == "ref":
            return self.sets.select(Reference, args[key])[0]
        return self.sets.numbered(Reference, args.get("refindex", 0)) if key else None

    def reference_trajectory(self, args: Arguments) -> Trajectory:
        """The set or the file that a command's `reftraj` names."""
        if (found := self.sets.get(Coordinates, args["reftraj"])) is not None:
            return found.frames()
        return Trajectory([self.open(args["reftraj"], args)], pbc=False)

    def open(self, path: str, args: Arguments) -> Run:
        """All frames of a file, under the topology that a command names."""
        (run,) = load(path, self.parm(args).topology, pbc=False).runs
        self._opened.add(run.source)
        return run

    def coordinates(self, name: str | None) -> Coordinates:
        """The named set, or the one that the next `run` fills."""
        if name is not None:
            return self.sets.select(Coordinates, name)[0]
        found = self.sets.get(Coordinates, _DEFAULT_COORDINATES)
        return self.sets.add(Coordinates(_DEFAULT_COORDINATES)) if found is None else found

    def with_reference(self, topology: Topology) -> Topology:
        """The topology with the coordinates in which its distance masks are measured."""
        references = [self.active_reference] if self.active_reference else self.sets.of(Reference)
        if not references or references[0].frame is None:
            return topology
        xyz: Array = references[0].structure()[1]
        return (
            replace(topology, xyz=xyz[: topology.n_atoms])
            if len(xyz) >= topology.n_atoms
            else topology
        )

    def atoms(self, topology: Topology, mask: str, *, required: bool = True) -> Indices:
        xyz = topology.xyz if topology.xyz is not None else self.with_reference(topology).xyz
        atoms = amber_mask(topology, mask, xyz=xyz)
        if required and not len(atoms):
            held = (
                f"{counted(topology.n_atoms, 'atom')} in {counted(topology.n_residues, 'residue')}"
            )
            raise InputError(f"the mask {mask} matches none of the {held} of {topology.path}")
        return atoms

    def spare(self, path: str) -> None:
        """Coordinate sets are read on demand, so they need a copy of a file that is replaced."""
        if not Path(path).is_file():
            return
        for source in self._opened:
            if (
                isinstance(source, FileSource)
                and source.file.path.resolve() == Path(path).resolve()
            ):
                source.file.pin()

    def hide_progress(self) -> None:
        context = self.resources.context
        self.resources = Resources(context.threads, context.memory or None, progress=False)

    @property
    def waiting(self) -> bool:
        return bool(self.actions or self.outputs or self.analyses)

    def run(self) -> None:
        """Pass the input trajectories through the actions, then run the analyses."""
        from .actions.base import process

        actions, self.actions, self.outputs = self.actions + self.outputs, [], []
        if self.inputs:
            self._fill_default(process(self, self.inputs, actions), bool(actions))
        elif actions:
            with located(actions[0].args.place):
                raise InputError(f"{actions[0].args.command} has no frames; add a trajin")
        self.analyse()

    def _fill_default(self, processed: list[Run], acted: bool) -> None:
        """As in cpptraj the default coordinates are filled once, but here once for each input."""
        default = self.sets.get(Coordinates, _DEFAULT_COORDINATES)
        if default is None or (len(default) and not self.analyses):
            return
        if not len(default) or list(map(id, self.inputs)) != list(map(id, self._default_inputs)):
            default.trajectory, self._default_inputs = joined(processed), list(self.inputs)
        elif acted:
            warn("the default coordinates are still those of an earlier run; use createcrd")

    def analyse(self) -> None:
        """Run the analyses. What is finished is written even if a later one fails."""
        analyses, self.analyses = self.analyses, []
        try:
            for analysis in analyses:
                with located(analysis.args.place):
                    analysis.run(self)
        except InputError:
            self.files.write()
            raise
        self.files.write()


def joined(runs: list[Run]) -> Trajectory:
    """Runs as one set of coordinates, under the first one's topology."""
    topology = runs[0].topology
    for run in runs:
        if run.topology.n_atoms != topology.n_atoms:
            raise InputError(
                f"{run.name} gives {run.topology.n_atoms} atoms, but {runs[0].name} gives "
                f"{topology.n_atoms}; strip both to the atoms that they share"
            )
    return Trajectory([replace(run, topology=topology) for run in runs], pbc=False)
