"""Data sets: all that a script can name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, TypeVar

import numpy as np

from ...checks import Array, Indices
from ...errors import InputError
from .arguments import nearest, ranges

if TYPE_CHECKING:
    from ...io.frames import Frames
    from ...io.pairfiles import PairFile
    from ...io.topology import Topology
    from ...io.trajectory import Trajectory

_SELECTOR = re.compile(r"(?P<name>.*?)(?:\[(?P<aspect>[^\]]*)\])?(?::(?P<index>[-,\d]+|\*))?")


@dataclass(frozen=True)
class Axis:
    label: str = "Frame"
    start: float = 1
    step: float = 1
    layout: tuple[int, int] | None = None  # a width and a precision of its own

    def at(self, places: Array | int) -> Array:
        return self.start + self.step * np.asarray(places, float)


@dataclass(eq=False)
class DataSet:
    KIND: ClassVar[str] = "data set"

    name: str
    aspect: str = ""
    index: int | None = None

    def __len__(self) -> int:
        return 1

    def __str__(self) -> str:
        aspect = f"[{self.aspect}]" if self.aspect else ""
        return self.name + aspect + ("" if self.index is None else f":{self.index}")


@dataclass(eq=False)
class Numbers(DataSet):
    """What a data file can hold."""

    KIND = "numeric data set"

    legend: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = Axis("")
    width: int = 12
    precision: int = 4

    @property
    def title(self) -> str:
        numbered = self.aspect and self.index is not None
        return self.legend or (f"{self.aspect}:{self.index}" if numbered else str(self))


@dataclass(eq=False)
class Series(Numbers):
    KIND = "one-dimensional data set"

    values: Array = field(default_factory=lambda: np.zeros(0))
    mesh: Array | None = None  # the x of each value, where they are not evenly spaced
    periodic: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def store(self, frames: Indices, values: Array) -> None:
        """Set the values of rising frames. Those of frames that were passed over are 0."""
        end = int(frames[-1]) + 1
        if end > len(self):
            room = self.values.base
            if room is None or len(room) < end:
                room = np.pad(self.values, (0, 2 * end - len(self))).copy()
            self.values = room[:end]
        self.values[frames] = values


@dataclass(eq=False)
class Matrix(Numbers):
    """A table too large to copy, which gives some of its rows at a time."""

    shape: tuple[int, int] = (0, 0)  # rows along y, columns along x
    block: Callable[[slice, slice], Array] = lambda rows, columns: np.zeros((0, 0))

    def __len__(self) -> int:
        return self.shape[0] * self.shape[1]


@dataclass(eq=False)
class Coordinates(DataSet):
    KIND = "coordinate set"

    trajectory: Trajectory | None = None

    def __len__(self) -> int:
        return 0 if self.trajectory is None else len(self.trajectory)

    def frames(self) -> Trajectory:
        if self.trajectory is None:
            raise InputError(
                f"the coordinate set {self.name} has no frames yet; read them with trajin and "
                "run, or with loadcrd"
            )
        return self.trajectory


@dataclass(eq=False, kw_only=True)
class Loaded(DataSet):
    """A set that is also known by its file's name."""

    path: str = ""


@dataclass(eq=False, kw_only=True)
class Parm(Loaded):
    KIND = "topology"

    topology: Topology


@dataclass(eq=False)
class Reference(Loaded):
    KIND = "reference"

    frame: Frames | None = None

    def structure(self) -> tuple[Topology, Array]:
        if self.frame is None or self.frame.topology is None:
            raise InputError(f"the reference {self.name} has no coordinates yet; put run before")
        return self.frame.topology, self.frame.xyz[0].astype(np.float64)


@dataclass(eq=False)
class PairCache(DataSet):
    KIND = "pair cache"

    pairs: PairFile | None = None

    def __len__(self) -> int:
        return 0 if self.pairs is None else len(self.pairs.values)


@dataclass(eq=False)
class Variable(DataSet):
    KIND = "variable"

    value: str = ""


T = TypeVar("T", bound=DataSet)


class DataSets:
    """The sets in the order of their creation, on which cpptraj's default names depend."""

    def __init__(self) -> None:
        self._sets: dict[tuple[str, str, int | None], DataSet] = {}

    def __iter__(self) -> Iterator[DataSet]:
        return iter(list(self._sets.values()))

    def default_name(self, prefix: str) -> str:
        return f"{prefix}_{len(self._sets):05d}"

    def add(self, new: T) -> T:
        if self._sets.setdefault((new.name, new.aspect, new.index), new) is not new:
            raise InputError(f"there is already a data set {new}; choose another name")
        return new

    def remove(self, old: DataSet) -> None:
        del self._sets[old.name, old.aspect, old.index]

    def of(self, kind: type[T]) -> list[T]:
        return [each for each in self if isinstance(each, kind)]

    def get(self, kind: type[T], name: str, aspect: str = "", index: int | None = None) -> T | None:
        found = self._sets.get((name, aspect, index))
        return found if isinstance(found, kind) else None

    def matching(self, kind: type[T], selector: str) -> list[T]:
        """The sets that `name[aspect]:range` selects. Names and aspects may hold wildcards."""
        parts = _SELECTOR.fullmatch(selector)
        assert parts is not None
        name = _pattern(parts["name"])
        aspect = _pattern("*" if selector == "*" else parts["aspect"] or "")
        indices = None if parts["index"] in (None, "*") else _indices(parts["index"])
        return [
            each
            for each in self.of(kind)
            if selector in (str(each), getattr(each, "path", None))
            or (selector == each.name and not each.aspect)
            or (
                name.fullmatch(each.name)
                and aspect.fullmatch(each.aspect)
                and (indices is None or each.index in indices)
            )
        ]

    def select(self, kind: type[T], selector: str) -> list[T]:
        if found := self.matching(kind, selector):
            return found
        hint = nearest(selector, [str(each) for each in self.of(kind)])
        raise InputError(f"there is no {kind.KIND} {selector}{hint}")

    def numbered(self, kind: type[T], index: int) -> T:
        found = self.of(kind)
        if not 0 <= index < len(found):
            loaded = f"there are {len(found)}, counted from 0" if found else "none is loaded yet"
            raise InputError(f"{kind.KIND} {index} is needed, but {loaded}")
        return found[index]


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(re.escape(text).replace(r"\*", ".*").replace(r"\?", "."))


def _indices(text: str) -> set[int]:
    try:
        return set(ranges(text).tolist())
    except InputError as error:
        raise InputError(f"the index {text} of a data set must be {error}") from None
