"""Positions, velocities and their differences. `Series` has their lengths and products."""

from dataclasses import KW_ONLY, dataclass

from ..checks import Array
from ..io.frames import Frames
from .geometry import shares
from .measuring import EITHER, Atoms, Formula, Quantity, Scene


@dataclass(eq=False)
class Position(Quantity):
    """The mean position, or velocity, of some atoms: three columns.

    `mass` weights the mean. With `displacement`, that of the reference is subtracted; a velocity
    has none.
    """

    select: Atoms
    _: KW_ONLY
    mass: bool = False
    displacement: bool = False

    _SOURCES = EITHER

    def _bind(self, scene: Scene) -> Formula:
        compared = self.displacement and not scene.velocities
        places = scene.need(self.select, compared=compared)
        weights = shares(len(places), scene.masses(places, self.mass))

        def formula(frames: Frames) -> Array:
            means = weights @ frames.xyz[:, places]
            return means - weights @ scene.reference[places] if compared else means

        return formula


@dataclass(eq=False)
class Vector(Quantity):
    """The `Position` of `head` less that of `tail`: three columns."""

    head: Atoms
    tail: Atoms
    _: KW_ONLY
    mass: bool = False

    _SOURCES = EITHER

    def _bind(self, scene: Scene) -> Formula:
        head, tail = (Position(end, mass=self.mass)._bind(scene) for end in (self.head, self.tail))
        return lambda frames: head(frames) - tail(frames)
