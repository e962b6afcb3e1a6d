"""What all metrics share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from ..checks import Array, numbers
from ..errors import InputError

if TYPE_CHECKING:
    from .. import _core
    from ..data import Data
    from ..resources import Resources
    from ..select import Selection


@dataclass(frozen=True, repr=False)
class Metric(ABC):
    """A way to measure the distance between two frames. Metrics are values: they compare equal."""

    @abstractmethod
    def _bind(self, data: Data) -> Measure:
        """Settle atoms, weights and periods, without reading frames."""

    @abstractmethod
    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        """Read `data`: that which `measure` was bound to, or new frames of the same kind."""

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        given = [(f.name, getattr(self, f.name), f.default) for f in fields(self)]
        shown = [f"{name}={_brief(value)}" for name, value, default in given if value != default]
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, eq=False)
class Measure:
    """A metric with all that it took from the data, and so all that it needs for new frames."""

    metric: Metric
    lines: list[str]  # what was understood
    unit: str = ""
    shape: tuple[int, ...] = ()  # of a point; empty if points mean nothing to the user
    arrays: dict[str, Array] = field(default_factory=dict)
    parts: tuple[Measure, ...] = ()
    atoms: Selection | None = None  # in the trajectory that it was bound to; not stored

    def dist(self, data: Data, resources: Resources) -> _core.ClusterDist:
        return self.metric._dist(self, data, resources)

    def frame_bytes(self) -> tuple[int, int]:
        """What a frame takes as it is read, and in the core's working copy."""
        read = packed = 0
        for part in self.parts or (self,):
            values, coordinates = math.prod(part.shape), len(part.shape) == 2
            # Features, and the kinds of RMSD that need each pair's rotation, are packed as doubles.
            tiled = isinstance(getattr(part.metric, "fit", True), bool) and not getattr(
                part.metric, "symmetry", False
            )
            read += values * (4 if coordinates else 8)
            packed += values * 4 + 100 if coordinates and tiled else values * 8
        return read, packed

    def on_atoms(self) -> Measure | None:
        """This measure, or its first part, that is taken from coordinates."""
        if "atoms" in self.arrays:
            return self
        return next(filter(None, (part.on_atoms() for part in self.parts)), None)


def amounts(name: str, values: object) -> Any:
    """None, a float or a tuple of floats, none of them negative."""
    if values is None:
        return None
    if isinstance(values, list | tuple):
        values = [0 if value is None and name == "periods" else value for value in values]
    array = numbers(name, values).astype(float)
    if array.ndim > 1 or not ((array >= 0) & (array < float("inf"))).all():
        raise InputError(f"{name} must be a number or a flat list of numbers, none below 0")
    if name == "weights" and not array.any():
        raise InputError("weights are all 0, so every distance would be; make one positive")
    return tuple(array.tolist()) if array.ndim else float(array)


def _brief(value: object) -> str:
    if isinstance(value, tuple) and len(value) > 8:
        return f"[{value[0]!r}, {value[1]!r}, ..., {value[-1]!r}]"
    return repr(list(value) if isinstance(value, tuple) else value)
