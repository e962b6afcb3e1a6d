"""READ and WRITE of series."""

from dataclasses import fields, replace

from ...checks import counted
from ...console import say
from ...errors import InputError
from ...io.tables import read_table
from . import formats
from .edit import Edit, display
from .session import Session
from .store import Column, Store, as_series
from .units import Unit
from .words import Words, as_number


def write(session: Session, words: Words) -> None:
    name = words.take("the series' name")
    columns, unit = session.store.all_or_group(name), session.units.required(words, writing=True)
    form, title = words.choice("FILE", "PLOT", "DUMB"), session.title()
    form = "CARD" if words.flag("CARD") and form is None else form or "FILE"
    with_time = form == "DUMB" and words.flag("TIME")
    words.finish()
    if not columns:
        raise InputError("there are no series to write")
    for column in columns:
        as_series([column])
    if form in ("FILE", "PLOT") and unit.path is None:
        raise InputError(f"{form} is binary; give a file's UNIT, or write CARD or DUMB")
    if form == "PLOT" and unit.appending:
        raise InputError(f"a picture needs a file of its own, but {unit.path} has been written to")
    writers = {
        "FILE": lambda: formats.as_file(columns, title),
        "CARD": lambda: formats.as_card(columns, title),
        "DUMB": lambda: formats.as_dumb(columns, with_time),
        "PLOT": lambda: formats.as_plot(columns, title, unit.file()),
    }
    unit.write(writers[form]())
    if unit.path is not None:
        say(f"Wrote {name.upper()} to {unit.path} as {form}")


def _source(session: Session, words: Words) -> Unit:
    """Beside a UNIT, NAME belongs to the edit-spec."""
    if (number := words.integer("UNIT")) is not None:
        return session.units[number]
    if as_number(words.peek()) is not None:
        return session.units[words.next_integer("the unit")]
    return session.units.required(words)


def _next_record(unit: Unit) -> list[Column]:
    found = formats.records(unit.file())
    if unit.position >= len(found):
        raise InputError(f"all of {unit.path} has been read; REWIND its unit")
    unit.position += 1
    return found[unit.position - 1]


def _dumb(unit: Unit, first: int, like: list[Column]) -> list[Column]:
    table = read_table(unit.file()).values
    if first + len(like) - 1 > table.shape[1]:
        wanted = f"{first} to {first + len(like) - 1}" if like[1:] else f"{first}"
        raise InputError(f"{unit.path} has {counted(table.shape[1], 'column')}, not {wanted}")
    columns = [replace(column) for column in like]
    for column, values in zip(columns, table.T[first - 1 :], strict=False):
        column.fill(values)
    return columns


def _load(session: Session, words: Words, into: list[Column]) -> tuple[list[Column], Edit]:
    """The columns in a file, of which a DUMB one gives as many as the series `into` has."""
    unit, spec = _source(session, words), Edit(words)
    is_dumb = words.flag("DUMB")
    first = words.integer("COLU", 1, least=1) if is_dumb else 1
    words.flag("FILE", "CARD")
    words.finish()
    if not is_dumb:
        columns = _next_record(unit)
    else:
        like = spec.targets(into)
        count = 1 if spec.index else spec.veccod or max(like[0].veccod, len(like))
        columns = _dumb(unit, first, [*like, *(Column(veccod=0) for _ in range(count))][:count])
    if spec.fields.get("total", 0) > (length := max(column.total for column in columns)):
        session.warn(f"{unit.path} has only {counted(length, 'value')}, which TOTAL is cut to")
        spec.fields["total"] = length
    return columns, spec


def read_new(session: Session, words: Words) -> list[Column]:
    """ENTER name READ: all that one WRITE wrote. Names that are taken are dropped."""
    columns, spec = _load(session, words, [Column()])
    taken = {"CORR", words.text.split()[1].upper(), *(c.name for c in session.store.columns)}
    for column in columns:
        column.name = "" if column.name in taken else column.name
    if spec.name is not None and spec.index in (None, 1):
        raise InputError("ENTER has named the series already; leave NAME out")
    spec.apply(session, columns if spec.index is None else spec.targets(columns))
    return columns


def read(session: Session, words: Words) -> None:
    name, store = words.take("the series' name"), session.store
    store.make_room(name)
    everything = name.upper() == "ALL" and store.columns
    following = list(store.columns) if everything else store.following(name)
    into = (
        [replace(following[0], veccod=len(following)), *following[1:]] if everything else following
    )
    columns, spec = _load(session, words, into)
    targets = following[(spec.index or 1) - 1 :]
    if not targets:
        raise InputError(f"INDEX {spec.index} is beyond the last series")
    width = max(into[0].veccod, spec.veccod or 0, columns[0].veccod, 1)
    columns = columns[: 1 if spec.index else width]
    # A wider series takes new columns, unless VECCOD says that it spans the following ones.
    own = len(columns) if spec.veccod else min(len(columns), max(into[0].veccod, 1))
    targets = _widened(store, targets[:own], len(columns))
    for target, column in zip(targets, columns, strict=True):
        for field in fields(Column):
            if field.name not in ("name", "veccod", "recipe", "component"):
                setattr(target, field.name, getattr(column, field.name))
    if not everything and not spec.index:
        targets[0].veccod = len(targets)
    spec.apply(session, targets)
    display(session, targets)


def _widened(store: Store, columns: list[Column], count: int) -> list[Column]:
    home = store.correlation if columns[0] in store.correlation else store.columns
    added = [Column(veccod=0) for _ in range(count - len(columns))]
    at = home.index(columns[-1]) + 1
    home[at:at] = added
    return columns + added
