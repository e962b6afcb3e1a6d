"""COOR: the main and the comparison coordinates."""

from collections.abc import Callable

import numpy as np

from ...checks import Array, Indices
from ...console import say
from ...progress import terminal_bar
from ...series import fitting
from ...series.measuring import Pass
from . import steps
from .session import Session
from .words import Words, look_up


def _masses(session: Session, words: Words, atoms: Indices) -> Array | None:
    return session.topology.masses[atoms] if words.flag("MASS") else None


def _copy(session: Session, words: Words, comparison: bool) -> None:
    atoms = session.atoms(words.selection())
    session.coordinates[comparison][atoms] = session.coordinates[not comparison][atoms]


def _swap(session: Session, words: Words, comparison: bool) -> None:
    atoms, (one, other) = session.atoms(words.selection()), session.coordinates.values()
    one[atoms], other[atoms] = other[atoms], one[atoms]


def _initialize(session: Session, words: Words, comparison: bool) -> None:
    atoms = session.atoms(words.selection())
    session.coordinates[comparison][atoms] = np.nan


def _translate(session: Session, words: Words, comparison: bool) -> None:
    atoms = session.atoms(words.selection())
    shift = np.array([words.real(f"{axis}DIR", 0.0) for axis in "XYZ"])
    if (length := words.real("DIST")) is not None and shift.any():
        shift *= length / np.linalg.norm(shift)
    session.coordinates[comparison][atoms] += shift * words.real("FACT", 1.0)


def _statistics(session: Session, words: Words, comparison: bool) -> None:
    atoms = session.atoms(words.selection())
    xyz = session.known(comparison, atoms)[atoms]
    centre = np.average(xyz, axis=0, weights=_masses(session, words, atoms))
    for name, values in {"MIN": xyz.min(axis=0), "MAX": xyz.max(axis=0), "AVE": centre}.items():
        found = {axis + name: float(value) for axis, value in zip("XYZ", values, strict=True)}
        session.results |= found
        say("  ".join(f"{label} {value:.6f}" for label, value in found.items()))


def _report_rms(session: Session, atoms: Indices, masses: Array | None) -> None:
    one, other = (session.known(which, atoms)[atoms] for which in (False, True))
    session.results["RMS"] = rms = float(fitting.deviations(one[None], other, masses)[0])
    say(f"RMS {rms:.6f}")


def _rms(session: Session, words: Words, comparison: bool) -> None:
    atoms = session.atoms(words.selection())
    _report_rms(session, atoms, _masses(session, words, atoms))


def _orient(session: Session, words: Words, comparison: bool) -> None:
    atoms = session.atoms(words.selection())
    masses, rotate = _masses(session, words, atoms), not words.flag("NORO")
    xyz = session.known(comparison, atoms)
    if not words.flag("RMS"):
        xyz[:] = fitting.on_axes(xyz, atoms, masses, rotate)
        return
    target = session.known(not comparison, atoms)[atoms]
    if rotate:
        xyz[:] = fitting.fitted(xyz[None], atoms, target, masses)[0]
    else:
        xyz += np.average(target - xyz[atoms], axis=0, weights=masses)
    _report_rms(session, atoms, masses)


def _average(session: Session, words: Words, comparison: bool) -> None:
    atoms, fit, mass = steps.orientation(session, words)
    words.flag("NOPR")
    window = steps.window(session, words)
    reading = Pass(window.frames, session.coordinates[True], fit, mass, progress=terminal_bar())
    session.coordinates[comparison][atoms] = reading.average(atoms)
    say(f"Averaged {window.describe()}")


OPERATIONS: dict[str, Callable[[Session, Words, bool], None]] = {
    "COPY": _copy,
    "SWAP": _swap,
    "INIT": _initialize,
    "TRAN": _translate,
    "STAT": _statistics,
    "RMS": _rms,
    "ORIE": _orient,
    "DYNA": _average,
}


def coor(session: Session, words: Words) -> None:
    comparison = words.flag("COMP")
    look_up(OPERATIONS, words.take("the operation"), "COOR operation")(session, words, comparison)
