"""The table of commands, and those that steer the others."""

from collections.abc import Callable, Mapping
from typing import TypeAlias, TypeVar

import numpy as np

from ...checks import Indices, counted
from ...errors import InputError
from ...io.loading import concatenate
from ...io.trajectory import Trajectory
from . import data, loading
from .actions import (
    components,
    filtering,
    fitting,
    fluctuation,
    imaging,
    measures,
    output,
    stripping,
    torsions,
)
from .actions.base import Action, process
from .arguments import Arguments, choice, count, keyed, nearest
from .cluster.analysis import Cluster
from .matrices import Rms2d
from .session import Analysis, Command, Session, joined
from .sets import DataSet, Parm, Reference, Variable

T = TypeVar("T")
Parser: TypeAlias = Callable[[Arguments], Command]


def _aliased(table: Mapping[str, T]) -> dict[str, T]:
    return {word: value for words, value in table.items() for word in words.split()}


def _lookup(table: Mapping[str, T], word: str, kind: str) -> T:
    if word not in table:
        hint = nearest(word, [*table, *CONTROL]) or "; check the list in docs/cpptraj.md"
        raise InputError(f"{word!r} is not {kind} that pyclust knows{hint}")
    return table[word]


def parse(words: list[str], place: str) -> Command:
    """Read and check a command, without touching any file."""
    args = Arguments(words, place)
    command = _lookup(COMMANDS, args.command, "a command")(args)
    args.finish()
    return command


def _crdframes(word: str) -> slice:
    start, stop, step = [*word.split(","), "last", "last"][:3]
    end = None if stop in ("last", "-1") else count(stop)
    return slice(count(start) - 1, end, 1 if step == "last" else count(step))


def _chosen(args: Arguments, name: str, total: int) -> Indices:
    chosen: Indices = np.arange(total)[args.get("crdframes", slice(None))]
    if not len(chosen):
        raise InputError(f"crdframes chooses none of the {total:,} frames of {name}")
    return chosen


def _on_set(args: Arguments, name: str, action: Action) -> Command:
    action.args.finish()

    def run(session: Session) -> None:
        target = session.coordinates(name)
        whole = target.frames()
        chosen = _chosen(args, name, len(whole))
        action.prepare(session)
        changed = joined(process(session, whole[chosen].runs, [action]))
        target.trajectory = _patched(whole, chosen, changed)
        session.files.write()

    return run


def _patched(whole: Trajectory, chosen: Indices, changed: Trajectory) -> Trajectory:
    if len(chosen) == len(whole):
        return changed
    if all(run.source in [own.source for own in whole.runs] for run in changed.runs):
        return whole
    order = np.arange(len(whole))
    order[chosen] = len(whole) + np.arange(len(chosen))
    return joined(list(concatenate([whole, changed])[order].runs))


def _crdaction(args: Arguments) -> Command:
    name = args.word("a coordinate set")
    args.read(keyed("crdframes", _crdframes))
    inner = Arguments([args.word("an action"), *args.rest()], args.place)
    return _on_set(args, name, _lookup(ACTIONS, inner.command, "an action")(inner))


def _crdout(args: Arguments) -> Command:
    name = args.word("a coordinate set")
    args.read(keyed("crdframes", _crdframes))
    action = output.OutTraj(Arguments(["crdout", *args.rest()], args.place))
    action.args.finish()

    def run(session: Session) -> None:
        whole = session.coordinates(name).frames()
        action.among = _chosen(args, name, len(whole))
        action.prepare(session)
        process(session, whole.runs, [action])

    return run


def _runanalysis(args: Arguments) -> Command:
    if not (words := args.rest()):
        return Session.analyse
    analysis = _lookup(ANALYSES, words[0], "an analysis")(Arguments(words, args.place))
    analysis.args.finish()

    def run(session: Session) -> None:
        analysis.prepare(session)
        analysis.run(session)
        session.files.write()

    return run


def _analyze(args: Arguments) -> Command:
    """The older way to queue an analysis."""
    inner = Arguments([args.word("an analysis"), *args.rest()], args.place)
    analysis = _lookup(ANALYSES, inner.command, "an analysis")(inner)
    inner.finish()
    return analysis


def _random(args: Arguments) -> Command:
    args.read(keyed("setdefault", choice(["marsaglia"])))
    return _nothing(args)


def _nothing(args: Arguments) -> Command:
    """For commands that change no file of a script that has no mistakes."""
    args.integer()
    return lambda session: None


def _debug(args: Arguments) -> Command:
    args.take(lambda word: word in _KINDS)
    return _nothing(args)


def _noprogress(args: Arguments) -> Command:
    return Session.hide_progress


def _parminfo(args: Arguments) -> Command:
    args.rest()
    return lambda session: _say(session, "parm")


def _sets(kind: type[DataSet]) -> Callable[[Session], list[str]]:
    return lambda session: [f"{s} ({s.KIND}), size {len(s):,}" for s in session.sets.of(kind)]


def _parms(session: Session) -> list[str]:
    return [
        f"{parm}: {counted(parm.topology.n_atoms, 'atom')}, "
        f"{counted(parm.topology.n_residues, 'residue')}"
        for parm in session.sets.of(Parm)
    ]


def _dropper(keep: type[DataSet] | None, only: type[DataSet] = DataSet) -> Command:
    def clear(session: Session) -> None:
        for each in session.sets.of(only):
            if keep is None or not isinstance(each, keep):
                data.drop(session, each)

    return clear


def _queue(name: str) -> tuple[Callable[[Session], list[str]], Command]:
    return (
        lambda session: [f"{c.args.command} ({c.args.place})" for c in getattr(session, name)],
        lambda session: getattr(session, name).clear(),
    )


# For `list` and `clear`: how to describe each kind of thing, and how to forget it.
_KINDS: dict[str, tuple[Callable[[Session], list[str]], Command]] = _aliased({
    "parm topology": (_parms, _dropper(None, Parm)),
    "trajin": (lambda s: [run.describe() for run in s.inputs], lambda s: s.inputs.clear()),
    "reference ref": (_sets(Reference), _dropper(None, Reference)),
    "actions action": _queue("actions"),
    "trajout": _queue("outputs"),
    "analysis analyses": _queue("analyses"),
    "datafiles datafile": (lambda s: list(s.files), lambda s: s.files.clear()),
    "data dataset datasets": (_sets(DataSet), _dropper(Parm)),
})  # fmt: skip
_EVERY_KIND = ("parm", "trajin", "ref", "actions", "trajout", "analyses", "datafiles", "data")


def _kinds(args: Arguments) -> list[str]:
    words = args.rest()
    for word in words:
        _lookup({**_KINDS, "all": None}, word, "a kind of thing")
    return list(_EVERY_KIND) if "all" in words else words


def _say(session: Session, *kinds: str) -> None:
    for kind in kinds:
        session.say("\n".join([f"{kind}:", *(f"  {line}" for line in _KINDS[kind][0](session))]))


def _list(args: Arguments) -> Command:
    kinds = _kinds(args) or _EVERY_KIND
    return lambda session: _say(session, *kinds)


def _clear(args: Arguments) -> Command:
    if not (kinds := _kinds(args)):
        raise InputError(f"clear needs all, or one of {', '.join(_EVERY_KIND)}")
    return lambda session: [_KINDS[kind][1](session) for kind in kinds]


def _show(args: Arguments) -> Command:
    names = args.rest()
    return lambda session: session.say(
        "\n".join(
            f"{v} = {v.value}" for v in session.sets.of(Variable) if v.name in names or not names
        )
    )


ACTIONS: dict[str, Callable[[Arguments], Action]] = _aliased({
    "align": fitting.Align,
    "angle": measures.Angle,
    "atomicfluct rmsf": fluctuation.Fluctuation,
    "autoimage": imaging.AutoImage,
    "average": output.Average,
    "box": imaging.Box,
    "center": imaging.Center,
    "createcrd": output.CreateCoordinates,
    "dihedral": measures.Dihedral,
    "distance": measures.Distance,
    "image": imaging.Image,
    "matrix": components.Covariance,
    "multidihedral": torsions.MultiDihedral,
    "outtraj": output.OutTraj,
    "projection": components.Projection,
    "pucker": measures.Pucker,
    "radgyr rog": measures.RadiusOfGyration,
    "rms rmsd": fitting.Rms,
    "strip": stripping.Strip,
    "unstrip": stripping.Unstrip,
})  # fmt: skip
ANALYSES: dict[str, Callable[[Arguments], Analysis]] = _aliased(
    {"cluster": Cluster, "2drms rms2d": Rms2d, "diagmatrix": components.Diagonalise}
)
_OTHERS: dict[str, Parser] = {
    "activeref": loading.activeref,
    "analyze": _analyze,
    "catcrd": loading.catcrd,
    "clear": _clear,
    "crdaction": _crdaction,
    "crdout": _crdout,
    "create": data.create,
    "datafile": data.datafile,
    "debug prnlev": _debug,
    "filter": filtering.Filter,
    "list": _list,
    "loadcrd": loading.loadcrd,
    "loadtraj": loading.loadtraj,
    "noprogress": _noprogress,
    "parm": loading.parm,
    "parminfo": _parminfo,
    "parmstrip": loading.parmstrip,
    "parmwrite": loading.parmwrite,
    "precision": data.precision,
    "printdata": data.printdata,
    "noexitonerror quietblocks silenceactions": _nothing,
    "random rng": _random,
    "readdata": data.readdata,
    "reference": loading.reference,
    "removedata": data.removedata,
    "run go": lambda args: Session.run,
    "runanalysis": _runanalysis,
    "show": _show,
    "trajin": loading.trajin,
    "trajout": output.TrajOut,
    "writedata write": data.writedata,
}
COMMANDS: dict[str, Parser] = {**ACTIONS, **ANALYSES, **_aliased(_OTHERS)}
CONTROL = ("for", "set", "readinput", "source", "quit", "exit")
"""The interpreter's own."""
