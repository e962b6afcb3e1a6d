"""Commands that load topologies, trajectories and references."""

import glob
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...checks import Indices, counted
from ...errors import InputError
from ...io.loading import load_topology
from ...io.run import Run
from ...io.trajectory import Trajectory
from .actions.stripping import remaining
from .arguments import Arguments, choice, flags, keyed
from .coordfiles import FORMATS
from .session import PARM, REFERENCE, Command, Session, joined, warn
from .sets import Coordinates, Parm, Reference

_READING = {**PARM, **flags("lastframe"), **keyed("as", choice(FORMATS))}


def expand(pattern: str) -> list[str]:
    """The files that a name with wildcards or a tilde stands for."""
    path = str(Path(pattern).expanduser()) if pattern.startswith("~") else pattern
    if Path(path).exists() or not re.search(r"[*?[]", path):
        return [path]
    if not (found := sorted(glob.glob(path))):  # noqa: PTH207
        raise InputError(f"no file matches {pattern}")
    return found


class _Window:
    """The frames that `start stop offset` or `lastframe` choose."""

    def __init__(self, args: Arguments) -> None:
        self._last_only = "lastframe" in args
        self._start = args.integer(1)
        self._stop = -1 if args.take("last".__eq__) else args.integer(-1)
        self._step = args.integer(1)
        if self._step < 1:
            raise InputError(f"the offset between frames must be 1 or more, not {self._step}")

    def frames(self, name: str, total: int) -> Indices:
        stop = total if self._stop < 0 else min(self._stop, total)
        start = max(1, stop + self._start if self._start < 0 else self._start)
        if self._last_only:
            start = stop = total
        if start > stop:
            raise InputError(
                f"{name} has {counted(total, 'frame')}, and none from {start} to {stop}"
            )
        if self._stop > total:
            warn(f"{name} has only {counted(total, 'frame')}, not {self._stop:,}")
        return np.arange(start - 1, stop, self._step)


def _runs(session: Session, args: Arguments, pattern: str, window: _Window) -> list[Run]:
    runs = [session.open(path, args) for path in expand(pattern)]
    runs = [replace(run, frames=window.frames(run.name, len(run))) for run in runs]
    for run in runs:
        session.say(run.describe())
    return runs


def parm(args: Arguments) -> Command:
    pattern = args.word("a topology file")
    args.read(keyed("name"))
    args.refuse(["renumresidues", "bondsearch", "nobondsearch", "nomolsearch"])
    name = args.tag() or args.get("name")

    def run(session: Session) -> None:
        for path in expand(pattern):
            known = session.sets.get(Parm, name or Path(path).name)
            if known is not None and known.path == path:
                warn(f"{path} is loaded already; give it a [tag] to load it again")
                continue
            topology = load_topology(path)
            chosen = name or (Path(path).name if known is None else path)
            session.sets.add(Parm(chosen, path=path, topology=topology))
            session.say(f"{path} ({topology.format}): {counted(topology.n_atoms, 'atom')}")

    return run


def parmstrip(args: Arguments) -> Command:
    args.read(PARM)
    (mask,), index = args.masks(1), args.integer(0)

    def run(session: Session) -> None:
        target = session.parm(args, index)
        if any(run.topology is target.topology for run in session.inputs):
            raise InputError(
                "a trajin already uses this topology; use strip to drop atoms from frames"
            )
        target.topology = target.topology.subset(remaining(session, target.topology, mask))

    return run


def parmwrite(args: Arguments) -> Command:
    from ...io.writers.prmtop import write_prmtop

    args.read(PARM, keyed("out crdset"), flags("amber"))
    index, path = args.integer(0), args["out"]

    def run(session: Session) -> None:
        if "crdset" in args:
            write_prmtop(path, session.coordinates(args["crdset"]).frames().topology)
        else:
            write_prmtop(path, session.parm(args, index).topology)

    return run


def trajin(args: Arguments) -> Command:
    pattern = args.word("a trajectory file")
    args.read(_READING)
    args.refuse(["remdtraj", "mdvel", "mdfrc"])
    window = _Window(args)
    return lambda session: session.inputs.extend(_runs(session, args, pattern, window))


def _extend(session: Session, name: str, runs: list[Run]) -> None:
    target = session.sets.get(Coordinates, name)
    target = session.sets.add(Coordinates(name)) if target is None else target
    target.trajectory = joined([*(target.frames().runs if len(target) else ()), *runs])


def loadcrd(args: Arguments) -> Command:
    pattern = args.word("a trajectory file")
    args.read(_READING, keyed("name"), keyed("prec", choice(["single"])))
    window = _Window(args)
    name = args.get("name") or args.name() or Path(pattern).name
    return lambda session: _extend(session, name, _runs(session, args, pattern, window))


def loadtraj(args: Arguments) -> Command:
    args.read(_READING, keyed("name"))
    window, pattern, name = _Window(args), args.take(), args["name"]

    def run(session: Session) -> None:
        runs = session.inputs if pattern is None else _runs(session, args, pattern, window)
        if not runs:
            raise InputError("loadtraj needs a file name, or an earlier trajin")
        _extend(session, name, runs)

    return run


def catcrd(args: Arguments) -> Command:
    args.read(keyed("name"))
    selectors = [args.word("coordinate sets"), *args.rest()]
    name = args["name"]

    def run(session: Session) -> None:
        parts = [each for word in selectors for each in session.sets.select(Coordinates, word)]
        whole = joined([run for part in parts for run in part.frames().runs])
        session.sets.add(Coordinates(name, trajectory=whole))

    return run


def reference(args: Arguments) -> Command:
    source = args.word("a coordinate file")
    args.read(_READING, keyed("name"), flags("crdset"))
    name, mask, frame = args.tag() or args.get("name"), args.mask(), args.integer(1)

    def run(session: Session) -> None:
        if "crdset" in args:
            path, frames = source, session.coordinates(source).frames()
        else:
            path = expand(source)[0]
            frames = Trajectory([session.open(path, args)], pbc=False)
        place = len(frames) if "lastframe" in args else frame
        if not 0 < place <= len(frames):
            raise InputError(f"{source} has {counted(len(frames), 'frame')}, and no frame {place}")
        own = replace(frames.topology, xyz=frames.frames(place - 1).xyz[0].astype(np.float64))
        atoms = session.atoms(own, mask)
        structure = replace(frames.frames(place - 1, atoms), topology=own.subset(atoms))
        session.sets.add(Reference(name or Path(path).name, "", place, structure, path=path))

    return run


def activeref(args: Arguments) -> Command:
    args.read(REFERENCE)
    index = args.integer(0)

    def run(session: Session) -> None:
        named = session.reference(args)
        session.active_reference = named or session.sets.numbered(Reference, index)

    return run
