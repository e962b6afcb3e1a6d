"""EDIT and SHOW."""

from collections.abc import Sequence
from typing import Any

from ...console import say
from ...errors import InputError
from .session import Session
from .store import Column
from .units import OUTPUT, Unit
from .words import Words

_MOST_VALUES = 2**31
_HEADING = (
    " NAME     CLASS  VECCOD    TOTAL VELO     SKIP        DELTA       OFFSET SECOND        VALUE"
    "         AVERAGE     FLUCTUATION"
)


def display(session: Session, columns: Sequence[Column], unit: Unit | None = None) -> None:
    """Print what some columns are, and leave the first one's ?AVER and ?FLUC."""
    moments = [(c.values.mean(), c.values.std()) if c.total else (0.0, 0.0) for c in columns]
    lines = [
        f" {c.name:<8} {c.kind:<5} {c.veccod:7d} {c.total:8d} {c.velocity:4d} {c.skip:8d} "
        f"{c.delta:12.6g} {c.start:12.6g} {c.secondary:6d} {c.value:12.6g} "
        f"{average:15.6f} {fluctuation:15.6f}"
        for c, (average, fluctuation) in zip(columns, moments, strict=True)
    ]
    if columns:
        session.results |= {"AVER": float(moments[0][0]), "FLUC": float(moments[0][1])}
        (unit or Unit(None)).write("\n".join([_HEADING, *lines, ""]).encode())


def show(session: Session, words: Words) -> None:
    name = words.take("the series' name") if words else "ALL"
    columns, plateau = session.store.all_or_group(name), words.flag("P2")
    unit = session.units[words.integer("UNIT", OUTPUT)]
    words.finish()
    display(session, columns, unit)
    if not columns:
        say("There are no series")
    vectors = [c.name for c in columns if c.veccod == 3] if name.upper() == "ALL" else [name]
    for vector in vectors if plateau else ():
        session.results["P2"] = value = session.store.series(vector).order_parameter()
        unit.write(f" {vector.upper():<8} P2 {value:.6f}\n".encode())


class Edit:
    """An edit-spec."""

    def __init__(self, words: Words) -> None:
        self.name = words.after("NAME")
        self.index, self.veccod = words.integer("INDE", least=1), words.integer("VECC", least=0)
        given: dict[str, Any] = {
            "kind": words.integer("CLAS"),
            "secondary": words.integer("SECO"),
            "total": words.integer("TOTA", least=0),
            "skip": words.integer("SKIP", least=1),
            "delta": words.real("DELT"),
            "value": words.real("VALU"),
            "offset": words.real("OFFS"),
        }
        self.fields = {field: value for field, value in given.items() if value is not None}
        if self.fields.get("delta", 1) <= 0:
            raise InputError("DELTA must be above 0")
        if self.fields.get("total", 0) > _MOST_VALUES:
            raise InputError(f"TOTAL must be at most {_MOST_VALUES:,}")

    def targets(self, following: list[Column]) -> list[Column]:
        """Of a series' first column and those after it: the one at INDEX, or else its own."""
        if self.index is None:
            return following[: max(following[0].veccod, self.veccod or 0, 1)]
        if self.index > len(following):
            raise InputError(f"INDEX {self.index} is beyond the last series")
        return [following[self.index - 1]]

    def apply(self, session: Session, columns: Sequence[Column], *, each: bool = False) -> None:
        """The name and the vector code go to the first column, or the code to `each`."""
        if self.name is not None and self.name.upper() != columns[0].name:
            if columns[0] in session.store.correlation:
                raise InputError("CORR keeps its name; ENTER name DUPLICATE CORR makes a copy")
            columns[0].name = session.store.check_new(self.name)
        for column in columns if each else columns[:1]:
            column.veccod = column.veccod if self.veccod is None else self.veccod
        for column in columns:
            if self.fields.get("total") == 0:
                column.offset = None
            for field, value in self.fields.items():
                new = str(value) if field == "kind" else value
                column.recoded |= field in ("kind", "secondary") and new != getattr(column, field)
                setattr(column, field, new)


def edit(session: Session, words: Words) -> None:
    name = words.take("the series' name")
    spec, everything = Edit(words), name.upper() == "ALL"
    words.finish()
    columns = session.store.columns if everything else session.store.following(name)
    if not columns:
        raise InputError("there are no series to edit")
    if spec.index is not None or not everything:
        columns = spec.targets(columns)
    spec.apply(session, columns, each=everything)
    display(session, columns)
