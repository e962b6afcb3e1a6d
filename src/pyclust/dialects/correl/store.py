"""CORREL's series: a list of columns, of which a vector code groups the following ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...checks import Array, Indices
from ...errors import InputError
from ...series import Series
from ...series.measuring import Quantity
from .words import key


class Setting(NamedTuple):
    """What a series learns only when TRAJECTORY fills it."""

    atoms: Indices
    value: float
    degrees: int
    times: Array


@dataclass(frozen=True, eq=False)
class Recipe:
    """What ENTER asked for: quantities to measure, and what to make of their series."""

    quantities: Callable[[Setting], Sequence[Quantity]]
    combine: Callable[..., Series] = lambda setting, series: series
    width: int = 1
    value: float = 0.0
    secondary: int = 0
    transitions: bool = False


@dataclass(eq=False)
class Column:
    name: str = ""
    kind: str = "ZERO"
    veccod: int = 1
    total: int = 0
    velocity: int = 0
    skip: int = 1
    delta: float = 1.0
    offset: float | None = None
    """The first time; None for one step."""
    secondary: int = 0
    value: float = 0.0
    data: Array = field(default_factory=lambda: np.zeros(0))
    """It is replaced, never changed, and may be longer or shorter than `total`."""
    recipe: Recipe | None = None
    component: int = 0
    axis: str = "time (ps)"
    recoded: bool = False
    """Whether EDIT has changed its class or secondary code."""

    @property
    def values(self) -> Array:
        short = self.total - len(self.data)
        return np.pad(self.data, (0, short)) if short > 0 else self.data[: self.total]

    @property
    def step(self) -> float:
        return self.skip * self.delta

    @property
    def start(self) -> float:
        return self.step if self.offset is None else self.offset

    @property
    def times(self) -> Array:
        return self.start + np.arange(self.total) * self.step

    def fill(self, values: Array) -> None:
        self.data, self.total = np.ascontiguousarray(values), len(values)


def as_series(columns: Sequence[Column]) -> Series:
    """Columns side by side, at the times of the first."""
    head = columns[0]
    if not all(column.total for column in columns):
        raise InputError(f"{head.name} has no values yet; fill it with TRAJECTORY or READ")
    if len(totals := {column.total for column in columns}) > 1:
        raise InputError(
            f"the series from {head.name} on have from {min(totals)} to {max(totals)} values; "
            "make them equally long with EDIT TOTAL"
        )
    values = np.array([column.values for column in columns]).T if columns[1:] else head.values
    series = Series(values, head.times)
    series.step, series._stretches = head.step, [slice(0, head.total)]
    return series


def put(columns: Sequence[Column], series: Series, *, retime: bool = False) -> None:
    """Give columns the values of a series and, with `retime`, its times."""
    if not np.isfinite(series.values).all():
        element = np.isfinite(series._table).all(axis=1).argmin() + 1
        raise InputError(f"element {element} of {columns[0].name} would not be a finite number")
    for column, values in zip(columns, series._table.T, strict=True):
        column.fill(values)
        if retime:
            column.skip, column.delta, column.offset = 1, series.step, float(series.times[0])


class Store:
    def __init__(self, covariance: bool = False) -> None:
        self.columns: list[Column] = []
        self.correlation: list[Column] = []
        self.covariance, self.passes = covariance, 0

    def locate(self, name: str) -> tuple[list[Column], int] | None:
        """A series' list and its place there. A name is known whole, or else by four letters."""
        if key(name) == "CORR":
            return self.correlation, 0
        names = [column.name for column in self.columns]
        if name.upper() in names:
            return self.columns, names.index(name.upper())
        alike = [
            at
            for at, known in enumerate(names)
            if key(known) == key(name) and 4 in (len(known), len(name))
        ]
        return (self.columns, alike[0]) if len(alike) == 1 else None

    def following(self, name: str) -> list[Column]:
        """A series' first column, and all that come after it."""
        if name.upper() == "ALL":
            raise InputError("ALL cannot stand here; name one series")
        if (found := self.locate(name)) is None:
            known = " ".join(column.name for column in self.columns if column.name)
            raise InputError(f"there is no series {name}; there are: {known[:200] or 'none'}")
        if not found[0]:
            raise InputError("there is no correlation function yet; CORFUN makes it")
        return found[0][found[1] :]

    def group(self, name: str, width: int | None = None) -> list[Column]:
        """As many columns as a series' vector code says."""
        columns = self.following(name)
        count = width or max(columns[0].veccod, 1)
        if count > len(columns):
            raise InputError(f"{name} is to span {count} series, but {len(columns)} are entered")
        return columns[:count]

    def all_or_group(self, name: str) -> list[Column]:
        return self.columns if name.upper() == "ALL" else self.group(name)

    def series(self, name: str) -> Series:
        return as_series(self.group(name))

    def make_room(self, name: str) -> None:
        """CORR can be read or copied into before any CORFUN."""
        if key(name) == "CORR" and not self.correlation:
            self.correlation = [Column("CORR", "CORR", offset=0.0)]

    def check_new(self, name: str) -> str:
        if key(name) in ("ALL", "CORR"):
            raise InputError(f"the name {name} is reserved; choose another")
        if any(column.name == name.upper() for column in self.columns):
            raise InputError(f"there is a series {name} already; choose another name")
        return name.upper()

    def add(self, name: str, columns: Sequence[Column]) -> list[Column]:
        """Copies of some columns, as a new series."""
        added = [replace(column) for column in columns]
        added[0].name = self.check_new(name)
        self.columns += added
        return added

    def filled(self) -> dict[str, Series]:
        """Every named series that is whole."""
        found = {}
        for columns in (self.correlation, self.columns):
            for at, head in enumerate(columns):
                group = columns[at : at + max(head.veccod, 1)]
                if head.name and head.total and all(each.total == head.total for each in group):
                    found[head.name] = as_series(group)
        return found
