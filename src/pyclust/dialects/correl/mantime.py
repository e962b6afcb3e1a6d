"""MANTIME: each operation takes the series Q and its own words, and gives the new values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...console import say
from ...errors import InputError
from ...series import Series, trends
from .edit import display
from .session import Session
from .store import Column, as_series, put
from .words import Words, key, look_up

_ROUNDING = 1e-5  # by which a cosine from a file may exceed 1


@dataclass
class Call:
    session: Session
    words: Words
    columns: list[Column]

    @property
    def q(self) -> Series:
        return as_series(self.columns)

    def real(self) -> float:
        return self.words.next_real("the number")

    def integer(self) -> int:
        return self.words.next_integer("the number")

    def second(self) -> list[Column]:
        return self.session.store.group(self.words.take("the second series"))

    def operand(self, columns: list[Column] | None = None) -> Series:
        """The second series: as wide as Q or a single column, and cut to its length."""
        other = as_series(columns or self.second())
        if other._table.shape[1] not in (1, len(self.columns)):
            widths = f"{len(self.columns)} and {other._table.shape[1]}"
            raise InputError(f"the two series have {widths} columns; EDIT their VECCOD")
        return other[: len(self.q)]


def _acos(call: Call) -> Series:
    cosines = call.q.values
    nearly = np.abs(cosines) <= 1 + _ROUNDING
    return Series(np.degrees(np.arccos(np.where(nearly, cosines.clip(-1, 1), np.nan))))


def _average(call: Call) -> Series:
    size = call.integer()
    means = call.q.block_means(size)
    for column in call.columns:
        column.offset = None if column.offset is None else float(means.times[0])
        column.skip *= size
    return means


def _fluctuations(call: Call) -> None:
    a, b = call.q, call.operand()
    product, sizes = a.dot(b).average, [np.sqrt(each.dot(each).average) for each in (a, b)]
    found = zip("ABCD", [product, *sizes, product / np.prod(sizes)], strict=True)
    say("Zero-time fluctuations:  " + "  ".join(f"{name} = {value:.6f}" for name, value in found))


def _oscillations(call: Call) -> None:
    q = call.q
    for count in trends.oscillations(q):
        rate = count / len(q)
        say(f"{count} oscillations: {rate:.6f} a time step, {rate / q.step:.6f} a ps")


def _copy(call: Call, sources: list[Column]) -> None:
    first, last = call.words.integer("FIRS", 1, least=1), call.words.integer("LAST", least=1)
    sources = sources if sources[1:] else sources * len(call.columns)
    if len(sources) != len(call.columns):
        widths = f"{len(call.columns)} and {len(sources)}"
        call.session.warn(f"the two series have {widths} columns; only the first are copied")
    for column, source in zip(call.columns, sources, strict=False):
        part = as_series([source])[first - 1 : last]
        column.fill(part.values)
        column.skip, column.delta, column.velocity = source.skip, source.delta, source.velocity
        column.offset = source.offset if first == 1 else float(part.times[0])


def _add(call: Call) -> Series | None:
    term, head = call.second(), call.columns[0]
    is_blank = all(column.kind == "ZERO" and not column.values.any() for column in call.columns)
    if is_blank and not 0 < head.total <= term[0].total:
        _copy(call, term)  # A sum begins with its first term.
        return None
    return call.q + call.operand(term)


def _dot(call: Call) -> None:
    others = call.second()
    a, b = call.q, call.operand(others)
    product, angle = a.dot(b), a.angle(b)
    put(others[:1], Series(np.append(angle, others[0].values[len(a) :])))
    put(call.columns[:1], product)


def _probability(call: Call) -> None:
    q, parts = call.q, call.integer()
    low, high = q.values.min(), q.values.max()
    if parts < 1:
        raise InputError(f"PROB needs at least 1 subdivision, not {parts}")
    half = (high - low) / parts / 2
    _put_histogram(call, parts + 1, low - half, high + half)


def _histogram(call: Call) -> None:
    low, high = call.real(), call.real()
    _put_histogram(call, call.integer(), low, high)


def _put_histogram(call: Call, bins: int, low: float, high: float) -> None:
    shares = call.q.histogram(bins, (low, high))
    shares.step = (high - low) / bins
    put(call.columns, shares, retime=True)
    for column in call.columns:
        column.axis = "value"


def _polynomial(call: Call) -> Series | None:
    if not 0 <= (order := call.integer()) <= 10:
        raise InputError(f"the order must be from 0 to 10, not {order}")
    name = call.words.after("WEIG")
    weights = None if name is None else call.operand(call.session.store.group(name, 1))
    fit, terms = trends.polynomial(call.q, order, weights)
    for power, row in enumerate(terms):
        say(f"  t^{power:<2}" + "".join(f" {term:18.10e}" for term in row))
    return Series(fit) if call.words.flag("REPL") else None


def _continuous(call: Call) -> Series:
    return call.q.unwrapped(2 * (call.real() if call.words else 180.0))


def _test(call: Call) -> Series:
    q = call.q
    return q * 0 + Series(np.cos(2 * np.pi * call.real() * np.arange(len(q)) / len(q)))


def _zero(call: Call) -> None:
    for column in call.columns:
        column.data = np.zeros(0)


OPERATIONS: dict[str, Callable[[Call], object]] = {
    "DAVE": lambda c: c.q - c.q.average,
    "NORM": lambda c: c.q.unit(),
    "SQUA": lambda c: np.square(c.q),
    "COS": lambda c: np.cos(np.radians(c.q)),
    "ACOS": _acos,
    "COS2": lambda c: 3 * np.cos(np.radians(c.q)) ** 2 - 1,
    "AVER": _average,
    "SQRT": lambda c: np.copysign(np.sqrt(abs(c.q)), c.q),
    "FLUC": _fluctuations,
    "DINI": lambda c: c.q - c.q[0],
    "DELN": lambda c: trends.block_residuals(c.q, c.integer()),
    "OSC": _oscillations,
    "COPY": lambda c: _copy(c, c.second()),
    "ADD": _add,
    "RATI": lambda c: c.q / c.operand(),
    "DOTP": _dot,
    "CROS": lambda c: c.q.cross(c.operand()),
    "KMUL": lambda c: c.q * c.operand(),
    "PROB": _probability,
    "HIST": _histogram,
    "POLY": _polynomial,
    "CONT": _continuous,
    "LOG": lambda c: np.log(c.q),
    "EXP": lambda c: np.exp(c.q),
    "IPOW": lambda c: c.q ** c.integer(),
    "MULT": lambda c: c.q * c.real(),
    "DIVI": lambda c: c.q / c.real(),
    "SHIF": lambda c: c.q + c.real(),
    "DMIN": lambda c: c.q - c.q.values.min(axis=0),
    "ABS": lambda c: abs(c.q),
    "DIVF": lambda c: c.q / c.q[0],
    "DIVM": lambda c: c.q / c.q.norm().values.max(),
    "INTE": lambda c: c.q.integral(),
    "TEST": _test,
    "ZERO": _zero,
    "DERI": lambda c: c.q.derivative(),
}


def mantime(session: Session, words: Words) -> None:
    name, word = words.take("the series' name"), words.take("the operation")
    if key(word) == "COPY":
        session.store.make_room(name)
    columns = session.store.group(name)
    operation = look_up(OPERATIONS, word, "MANTIME operation")
    with np.errstate(all="ignore"):
        values = operation(Call(session, words, columns))
    words.finish()
    if values is not None:
        put(columns, Series(np.asarray(values)))
    display(session, columns)
