"""`trajout`, `outtraj`, `average` and `createcrd`."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from ....checks import Array, Indices
from ....errors import InputError
from ....io.frames import Frames
from ....io.topology import Topology
from ..arguments import Arguments, flags, keyed, number, ranges
from ..coordfiles import FORMATS, Destination, FrameFile
from ..session import PARM, Session, joined, warn
from ..sets import Coordinates, Reference
from ..stages import Block
from .base import WINDOW, Action, Passage, in_window
from .filtering import LIMITS, Limits

_WRITING = {
    **flags(" ".join(FORMATS)),
    **flags("nobox novelocity notime notemperature noforce noreplicadim"),
    **flags("multi model single keepext"),
    **keyed("title chainid"),
    **keyed("time0 dt", number),
}


def _destination(session: Session, path: str, args: Arguments) -> Destination:
    plain = Destination(session, path, args.which(FORMATS), args.get("title", ""))
    numbered = "multi" in args or ("keepext" in args and plain.format in ("pdb", "mol2"))
    return replace(
        plain, numbered=numbered, keep_extension="keepext" in args, models="model" in args
    )


def _labelled(topology: Topology, args: Arguments) -> Topology:
    if "chainid" not in args:
        return topology
    return replace(topology, chains=np.full(topology.n_atoms, args["chainid"]))


class OutTraj(Action):
    """Writes frames as they are at its place among the actions."""

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        self._path = args.word("a file name")
        args.read(_WRITING, WINDOW, PARM, keyed("onlyframes", ranges), flags("append"))
        self._limits: Limits | None = None
        if args.command == "outtraj":
            args.read(LIMITS, keyed("maxmin"), repeated=["maxmin", *LIMITS])
            if any(key in args for key in ("maxmin", *LIMITS)):
                self._limits = Limits(args, args.all("maxmin"))
        args.refuse(["remdtraj", "onlymembers"])
        args.which(FORMATS)
        self._input: Topology | None = None  # only the frames of this topology are written
        self._topology: Topology | None = None
        self._count = self._offered = 0
        self.among: Indices | None = None  # the only frames that it may choose

    def prepare(self, session: Session) -> None:
        if self._limits is not None:
            self._limits.prepare(session)
        self._destination = _destination(session, self._path, self.args)
        if self.args.which(PARM):
            self._input = session.parm(self.args).topology

    def _chosen(self, frames: Indices) -> Array:
        if "onlyframes" in self.args:
            chosen = np.isin(frames + 1, self.args["onlyframes"])
        else:
            chosen = in_window(self.args, frames)
        if self.among is not None:
            chosen &= np.isin(frames, self.among)
        return chosen if self._limits is None else chosen & self._limits.hold(frames)

    def join(self, passage: Passage) -> None:
        if self._input not in (None, passage.run.topology):
            return
        self._topology = self._topology or _labelled(passage.topology, self.args)
        places = passage.places[self._chosen(passage.start + passage.places)]
        self._count += len(places)
        self._offered += len(passage.run)
        atoms = np.arange(passage.topology.n_atoms)

        def consume(block: Block, frames: Indices) -> None:
            self._file.write(self._trimmed(block.only(atoms), frames), frames)

        passage.tap(atoms, consume, "novelocity" not in self.args, places)

    def _trimmed(self, frames: Frames, numbers: Indices) -> Frames:
        args = self.args
        if "time0" in args:
            frames = replace(frames, times=(args["time0"] + numbers) * args.get("dt", 1.0))
        elif "dt" in args and frames.times is None:
            frames = replace(frames, times=numbers * args["dt"])
        dropped = {"nobox": "boxes", "notime": "times", "novelocity": "velocities"}
        return replace(frames, **{part: None for key, part in dropped.items() if key in args})  # type: ignore[arg-type]

    def begin(self, stack: ExitStack) -> None:
        if self._topology is None or not self._count:
            return warn(f"{self.args.place}: no frames are left for {self._destination.path}")
        # As in cpptraj, nothing but onlyframes tells the file that it is to hold a lone frame.
        most = len(self.args["onlyframes"]) if "onlyframes" in self.args else self._offered
        self._file: FrameFile = self._destination.open(stack, self._topology, most)
        if "append" in self.args:
            self._file.copy_present_frames()


class TrajOut(OutTraj):
    """Writes the frames of one topology after all actions."""

    def __call__(self, session: Session) -> None:
        self.prepare(session)
        self._input = session.parm(self.args).topology
        session.outputs.append(self)


class Average(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(_WRITING, WINDOW, keyed("crdset"))
        self._mask = args.mask()
        self._path = "" if "crdset" in args else args.word("a file name, or crdset and a name")
        self._topology: Topology | None = None
        self._sum: Array | float = 0.0
        self._count = 0

    def prepare(self, session: Session) -> None:
        self._destination = _destination(session, self._path, self.args)
        if not self._path:
            self._result = session.sets.add(Reference(self.args["crdset"]))

    def join(self, passage: Passage) -> None:
        atoms = passage.atoms(self._mask)
        self._topology = self._topology or passage.topology.subset(atoms)
        if len(atoms) != self._topology.n_atoms:
            raise InputError(f"{self._mask} matches different numbers of atoms in the topologies")

        def consume(block: Block, frames: Indices) -> None:
            chosen = in_window(self.args, frames)
            self._sum += block.xyz(atoms)[chosen].sum(axis=0, keepdims=True)
            self._count += int(chosen.sum())

        passage.tap(atoms, consume)

    def finish(self, session: Session) -> None:
        if self._topology is None or not self._count:
            return warn(f"{self.args.place}: there are no frames to average")
        mean = Frames(np.asarray(self._sum) / self._count, topology=self._topology)
        if self._path:
            self._destination.write([mean], _labelled(self._topology, self.args), 1)
        else:
            self._result.frame = mean


class CreateCoordinates(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(PARM, flags("nocheck"))
        self._name = args.name()

    def prepare(self, session: Session) -> None:
        self._input = session.parm(self.args).topology if self.args.which(PARM) else None
        name = self._name or session.sets.default_name("CRD")
        found = session.sets.get(Coordinates, name)
        self._set = session.sets.add(Coordinates(name)) if found is None else found

    def join(self, passage: Passage) -> None:
        if self._input in (None, passage.run.topology):
            earlier = self._set.frames().runs if len(self._set) else ()
            self._set.trajectory = joined([*earlier, passage.as_run()])
