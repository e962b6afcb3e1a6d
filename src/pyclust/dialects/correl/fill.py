"""ENTER makes room for a series, and TRAJECTORY fills all that are empty."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from ... import series
from ...checks import counted
from ...console import say
from ...errors import InputError
from ...io.source import AKMA
from ...progress import terminal_bar
from ...series.measuring import Pass
from . import steps, transfer
from .edit import display
from .enter import KINDS
from .session import Session
from .store import Column, Recipe, Setting, as_series, put
from .words import Words, look_up

_LISTED_TRANSITIONS = 10


def _measured(kind: str, session: Session, words: Words) -> list[Column]:
    recipe = KINDS[kind](session, words)
    head = Column("", kind, recipe.width, secondary=recipe.secondary, value=recipe.value)
    head.recipe = recipe
    return [head, *(replace(head, veccod=0, component=at) for at in range(1, recipe.width))]


def _duplicate(session: Session, words: Words) -> list[Column]:
    columns = session.store.group(words.take("the series to duplicate"))
    return [replace(column, name="") for column in columns]


SOURCES: dict[str, Callable[[Session, Words], list[Column]]] = {
    **{kind: partial(_measured, kind) for kind in KINDS},
    "DUPL": _duplicate,
    "READ": transfer.read_new,
}


def enter(session: Session, words: Words) -> None:
    name = session.store.check_new(words.take("the series' name"))
    columns = look_up(SOURCES, words.take("the kind of series"), "kind of series")(session, words)
    words.finish()
    display(session, session.store.add(name, columns))


def trajectory(session: Session, words: Words) -> None:
    if words.flag("QUER"):
        return steps.query(session, words)
    if not session.in_correl:
        raise InputError("outside CORREL, only TRAJECTORY QUERY is supported")
    store = session.store
    if store.covariance and store.passes:
        raise InputError("with COVARIANCE, only one TRAJECTORY is allowed")
    (atoms, fit, mass), velocities = steps.orientation(session, words), words.flag("VELO")
    window = steps.window(session, words)
    say(f"Reading {window.describe()}")
    reading = Pass(window.frames, session.coordinates[True], fit, mass, velocities, AKMA)
    degrees = window.frames.runs[0].header.get("ndegf", 0)
    empty = [column for column in store.columns if column.recipe and not column.total]
    if not empty:
        session.warn("no series is empty; ENTER one, or EDIT one to TOTAL 0")
    _fill(
        empty, replace(reading, progress=terminal_bar()), Setting(atoms, 0, degrees, window.times)
    )
    for column in empty:
        column.skip, column.delta, column.velocity = window.skip, window.delta, int(velocities)
        column.axis = Column.axis
    last = replace(reading, trajectory=window.frames[-1:])
    session.coordinates[False] = last.average(session.atoms(None))
    store.passes += 1
    if store.covariance and empty:
        _replace_by_covariance(empty)
    display(session, empty)
    for column in empty:
        if column.recipe and column.recipe.transitions and not store.covariance:
            _report_transitions(column)


def _fill(columns: list[Column], reading: Pass, setting: Setting) -> None:
    orders: dict[tuple[Recipe, float], list[Column]] = {}
    for column in columns:
        assert column.recipe is not None
        if column.recoded:
            raise InputError(
                f"EDIT changed the class or secondary code of {column.name}; ENTER it anew"
            )
        orders.setdefault((column.recipe, column.value), []).append(column)
    asked = [recipe.quantities(setting._replace(value=value)) for recipe, value in orders]
    measured = iter(reading.fill([quantity for each in asked for quantity in each]))
    for ((recipe, value), group), quantities in zip(orders.items(), asked, strict=True):
        found = recipe.combine(setting._replace(value=value), *islice(measured, len(quantities)))
        if found._table.shape[1] != recipe.width:
            raise InputError(f"the function for {group[0].name} must give one number a frame")
        put(group, series.Series(found._table[:, [column.component for column in group]]))


def _replace_by_covariance(columns: list[Column]) -> None:
    for column, row in zip(columns, series.covariance(as_series(columns)), strict=True):
        column.fill(row)
        column.skip, column.delta, column.offset = 1, 1.0, None


def _report_transitions(column: Column) -> None:
    moves = as_series([column]).transitions()
    say(f"{column.name}: {counted(len(moves), 'transition')}")
    times = column.times[moves[:_LISTED_TRANSITIONS, 0]]
    for time, (_, source, target) in zip(times, moves, strict=False):
        say(f"  at {time:12.4f} ps, from {source:4d} to {target:4d}")
    if len(moves) > _LISTED_TRANSITIONS:
        kinds, counts = np.unique(moves[:, 1:], axis=0, return_counts=True)
        tally = (f"{n} from {a} to {b}" for (a, b), n in zip(kinds, counts, strict=True))
        say(f"  ... in all, {', '.join(tally)}")
