"""A figure as plain data, which `svg` draws for the page and `axes` draws with matplotlib."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from ..checks import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Okabe and Ito's seven, and two of Tol's. More could not be told apart, so later clusters are grey.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"),
    *("#d55e00", "#332288", "#882255", "#f0e442"),
)
OTHERS, NOISE, INK, FAINT = "#70757a", "#d3d6da", "#1f2933", "#e6e9ed"

Ticks: TypeAlias = list[tuple[float, str]]


def colour_of(cluster: int) -> str:
    return NOISE if cluster < 0 else COLOURS[cluster] if cluster < len(COLOURS) else OTHERS


def rgb(colour: str) -> Array:
    return np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)


def hex_of(channels: Array) -> str:
    return "#" + bytes(channels).hex()


def blend(colours: tuple[str, ...], steps: int) -> Array:
    """A palette that passes evenly through `colours`."""
    stops, places = np.array([rgb(c) for c in colours]), np.linspace(0, len(colours) - 1, steps)
    channels = [np.interp(places, np.arange(len(colours)), channel) for channel in stops.T]
    return np.stack(channels, axis=1).round().astype(np.uint8)


@dataclass
class Line:
    """A NaN breaks it."""

    x: ArrayLike
    y: ArrayLike
    colour: str = INK
    width: float = 1.6  # sizes are in pixels
    dashed: bool = False


@dataclass
class Dots:
    x: ArrayLike
    y: ArrayLike
    colour: str = INK
    radius: float = 2.6
    opacity: float = 1.0


@dataclass
class Area:
    """A filled polygon."""

    x: ArrayLike
    y: ArrayLike
    colour: str


@dataclass
class Picture:
    """It fills the axes, first row on top."""

    pixels: Array  # (rows, columns) of places in the palette
    palette: Array  # (up to 256, 3) bytes


@dataclass
class Text:
    x: float
    y: float
    text: str
    colour: str = INK
    align: Literal["left", "center", "right"] = "center"
    shift: tuple[float, float] = (0, 0)  # right and up
    halo: bool = True


Mark: TypeAlias = Line | Dots | Area | Picture | Text


def box(left: float, right: float, bottom: float, top: float, colour: str) -> Area:
    return Area([left, right, right, left], [bottom, bottom, top, top], colour)


@dataclass
class Axis:
    """It runs from `start`, at the left or the bottom, to `end`. Ticks are round unless given."""

    label: str = ""
    start: float = 0.0
    end: float = 1.0
    ticks: Ticks | None = None

    def __post_init__(self) -> None:
        self.start, self.end = float(self.start), float(self.end)
        if self.start == self.end:
            self.end += abs(self.end) or 1

    @classmethod
    def around(cls, label: str, values: ArrayLike, *, from_zero: bool = False) -> Axis:
        low, high = float(np.min(values)), float(np.max(values))
        margin = 0.06 * (high - low * (not from_zero)) or 0.5
        return cls(label, 0 if from_zero else low - margin, high + margin)

    def marked(self) -> Ticks:
        return round_ticks(self.start, self.end) if self.ticks is None else self.ticks


def round_ticks(start: float, end: float, count: int = 6, *, whole: bool = False) -> Ticks:
    """At most `count` steps of 1, 2 or 5 times a power of ten."""
    low, high = sorted((start, end))
    least = max((high - low) / count, float(whole)) or 1.0
    power = 10.0 ** math.floor(math.log10(least))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * 0.999)
    places = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(i * step, f"{i * step:,.9g}".replace("-", "−")) for i in places]


def percent_axis(label: str, end: float) -> Axis:
    ticks = [(at / 100, f"{text}%") for at, text in round_ticks(0, 100 * min(end, 1))]
    return Axis(label, 0, end, ticks)


@dataclass
class Figure:
    """Without marks, `reading` says why there is nothing to draw."""

    title: str
    reading: str
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    marks: list[Mark] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)  # colours and their meanings
    estimate: str = ""  # what it was estimated from
    wide: bool = False
    equal: bool = False  # whether both axes have one scale


def printable(text: str) -> str:
    """Without control characters, or the undecodable bytes that a file's name may hold."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in text)
