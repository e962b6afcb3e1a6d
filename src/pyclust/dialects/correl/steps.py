"""The frames that FIRSTU, NUNIT, BEGIN, STOP and SKIP name, and TRAJECTORY QUERY."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...checks import Array, Indices, counted
from ...console import say
from ...errors import InputError
from ...io.loading import load
from ...io.run import Run
from ...io.source import AKMA
from ...io.trajectory import Trajectory
from .session import Session
from .words import Words


class Clock(NamedTuple):
    """A file's first step, its steps a frame, and a step in ps. Only a DCD counts steps."""

    first: int
    interval: int
    delta: float

    @classmethod
    def of(cls, run: Run) -> "Clock":
        if header := run.header if "istart" in run.header else None:
            delta = header["delta"] * AKMA if run.has_times else 1.0
            return cls(header["istart"], max(header["nsavc"], 1), delta)
        gap = float(run.times[-1] - run.times[0]) / max(len(run) - 1, 1)
        usual = float(np.median(np.diff(run.times))) if len(run) > 1 else 0.0
        delta = gap if abs(gap - usual) <= 0.25 * usual else usual
        return cls(1, 1, float(f"{delta:.7g}") if delta > 0 else 1.0)


@dataclass
class Window:
    frames: Trajectory
    times: Array
    skip: int
    delta: float
    steps: Indices

    def describe(self) -> str:
        files = ", ".join(self.frames.files)
        return (
            f"{counted(len(self.steps), 'frame')} of {files}: steps {self.steps[0]} to "
            f"{self.steps[-1]}, {self.skip * self.delta:.6g} ps apart"
        )


def window(session: Session, words: Words) -> Window:
    first, count = words.integer("FIRS"), words.integer("NUNI", 1, least=1)
    begin, stop = words.integer("BEGI", 0), words.integer("STOP", 0)
    skip = max(words.integer("SKIP", 1, least=0), 1)
    words.flag("NOCH")
    words.finish()
    if first is None:
        raise InputError("FIRSTU, the first trajectory's unit, is missing")
    paths: list[Path] = [session.units[unit].file() for unit in range(first, first + count)]
    frames = load(paths, session.topology, pbc=False)
    clocks = [Clock.of(run) for run in frames.runs]
    steps = _steps(session, frames, clocks)
    inside = np.flatnonzero((steps >= begin) & (steps <= (stop if stop > 0 else steps[-1])))
    if not len(inside):
        raise InputError(
            f"no frame lies from BEGIN to STOP; the steps are {steps[0]} to {steps[-1]}"
        )
    kept = inside[_every(session, steps[inside], skip, clocks[0].interval)]
    gaps = np.unique(np.diff(steps[kept]), return_counts=True)
    gap = int(gaps[0][gaps[1].argmax()]) if len(kept) > 1 else max(skip, clocks[0].interval)
    if len(gaps[0]) > 1 or not np.allclose([c.delta for c in clocks], clocks[0].delta, 1e-4, 0):
        session.warn("the frames are not evenly spaced in time, but the series take them to be")
    is_dcd = "istart" in frames.runs[0].header
    times = steps[kept] * clocks[0].delta if is_dcd else frames.times[kept]
    return Window(frames[kept], times, gap, clocks[0].delta, steps[kept])


def _steps(session: Session, frames: Trajectory, clocks: list[Clock]) -> Indices:
    """Rising over all the files: one that starts its count anew follows on."""
    parts: list[Indices] = []
    for run, (first, interval, _) in zip(frames.runs, clocks, strict=True):
        if parts and first <= parts[-1][-1]:
            if "istart" in run.header:
                session.warn(f"{run.name} starts again at step {first}, and is taken to follow on")
            first = int(parts[-1][-1]) + interval
        parts.append(first + interval * np.arange(len(run)))
    return np.concatenate(parts)


def _every(session: Session, steps: Indices, skip: int, interval: int) -> Array:
    if interval % skip == 0:
        return np.ones(len(steps), bool)
    if (divisible := steps % skip == 0).any():
        return divisible
    session.warn(f"SKIP {skip} divides no step, so it is counted from step {steps[0]}")
    return (steps - steps[0]) % skip == 0


def query(session: Session, words: Words) -> None:
    path = session.units.required(words).file()
    words.finish()
    run = load(path, session.topology if session.coordinates else None, pbc=False).runs[0]
    clock = Clock.of(run)
    found = {
        "NFILE": len(run),
        "START": clock.first,
        "SKIP": clock.interval,
        "NSTEP": run.header.get("nstep") or len(run) * clock.interval,
        "NDEGF": run.header.get("ndegf", 0),
        "DELTA": clock.delta,
    }
    session.results |= found
    say(f"{path}: " + "  ".join(f"{name} {value:.10g}" for name, value in found.items()))


def orientation(session: Session, words: Words) -> tuple[Indices, Indices | None, bool]:
    """A trajectory's first selection and, with ORIENT, its second and whether MASS is given."""
    at = words.find("ORIE")
    if at is None:
        return session.atoms(words.selection()), None, False
    after = words.selection(at)
    first, second = words.selection(), after
    if first is not None and after is not None and words.find("ORIE") == at:
        first, second = after, first  # Both follow ORIENT, in their order.
    elif first is not None and after is None:
        second = words.selection()
    if second is None:
        raise InputError("ORIENT needs a selection of its own after it")
    words.flag("ORIE")
    return session.atoms(first), session.atoms(second), words.flag("MASS")
