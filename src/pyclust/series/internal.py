"""Distances, angles, dihedrals and ring puckers."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from ..checks import Array, Indices
from ..errors import InputError
from ..io.frames import Frames
from . import geometry
from .measuring import Atoms, Formula, Quantity, Scene
from .timeseries import Series


class Internal(Quantity):
    """A function of a few points."""

    _POINTS: ClassVar[int]
    _GEOMETRY: ClassVar[Callable[[Array, Indices], Array]]

    def __init__(self, *points: Atoms, mass: bool = False, average: bool = False) -> None:
        if len(points) not in (1, self._POINTS):
            raise InputError(
                f"{type(self).__name__} takes {self._POINTS} points, not {len(points)}"
            )
        self.points, self.mass, self.average = points, mass, average

    def _groups(self, scene: Scene) -> list[Indices]:
        return [scene.select(point) for point in self.points]

    def _tuples(self, scene: Scene) -> Indices:
        """(n, points) atoms, where each point is one."""
        groups = self._groups(scene)
        if len(groups) > 1 and any(len(group) > 1 for group in groups):
            raise InputError(f"each point of this {type(self).__name__} must be a single atom")
        atoms = np.concatenate(groups)
        width = np.shape(self.points[0])[-1] if self._is_table() else len(atoms)
        if width != self._POINTS:
            raise InputError(f"{type(self).__name__} takes {self._POINTS} atoms, not {width}")
        return atoms.reshape(-1, self._POINTS)

    def _is_table(self) -> bool:
        return len(self.points) == 1 and np.ndim(self.points[0]) == 2

    def _values(self, xyz: Array, tuples: Indices, boxes: Array | None) -> Array:
        return type(self)._GEOMETRY(xyz, tuples)

    def _reduce(self, values: Array) -> Array:
        if values.shape[1] == 1 and (self.average or not self._is_table()):
            return values[:, 0]
        return values.mean(axis=1) if self.average else values

    def _bind(self, scene: Scene) -> Formula:
        groups = self._groups(scene)
        if len(groups) == 1 or all(len(group) == 1 for group in groups):
            tuples = scene.need(self._tuples(scene)).reshape(-1, self._POINTS)
            return lambda frames: self._reduce(self._values(frames.xyz, tuples, frames.boxes))
        places, in_order = [scene.need(group) for group in groups], np.arange(self._POINTS)[None]
        masses = scene.masses(np.arange(len(scene.atoms)), self.mass)

        def of_centres(frames: Frames) -> Array:
            centres = geometry.centres(frames.xyz, places, masses)
            return self._reduce(self._values(centres, in_order, frames.boxes))

        return of_centres


class Distance(Internal):
    """The distance of two points.

    Parameters
    ----------
    *points
        Each is an atom's number or a selection, of which the centre is taken. Or one table of
        atoms' numbers, with a row for each column of the series.
    mass
        Take centres of mass, not of geometry.
    average
        Give the arithmetic mean of a table's columns.
    image
        Measure to the nearest periodic image.
    """

    _POINTS = 2

    def __init__(
        self, *points: Atoms, mass: bool = False, average: bool = False, image: bool = False
    ) -> None:
        super().__init__(*points, mass=mass, average=average)
        self.image = image

    def _values(self, xyz: Array, tuples: Indices, boxes: Array | None) -> Array:
        return geometry.distances(xyz, tuples, boxes if self.image else None)


class Angle(Internal):
    """The angle at the middle of three points, which are given as for `Distance`."""

    _POINTS = 3
    _GEOMETRY = geometry.angles


class Dihedral(Internal):
    """The dihedral of four points, given as for `Distance`: -180° to 180°, with IUPAC's sign."""

    _POINTS = 4
    _GEOMETRY = geometry.dihedrals

    @staticmethod
    def backbone(select: Atoms = "all") -> Dihedral:
        """φ and ψ, or α to ζ, of the residues in a selection: a column for each, in order."""
        return _Backbone(select)

    def _finish(self, series: Series) -> Series:
        return series._like(series.values, 360)


class _Backbone(Dihedral):
    def _is_table(self) -> bool:
        return True

    def _tuples(self, scene: Scene) -> Indices:
        found = geometry.backbone_dihedrals(scene.topology, scene.select(self.points[0]))
        if not len(found):
            raise InputError(f"the selection {self.points[0]!r} has no backbone dihedrals")
        return found


class Pucker(Quantity):
    """A five-membered ring's phase, from 0° to 360°, and amplitude.

    They are those of Cremer and Pople, J. Am. Chem. Soc. 97, 1354 (1975). Give a sugar's atoms
    as C1', C2', C3', C4', O4'.
    """

    def __init__(self, *atoms: Atoms) -> None:
        self.atoms = atoms

    def _bind(self, scene: Scene) -> Formula:
        ring = [place for atom in self.atoms for place in scene.need(atom)]
        if len(ring) != 5:
            raise InputError(f"Pucker takes 5 atoms, not {len(ring)}")
        return lambda frames: geometry.puckers(frames.xyz[:, np.roll(ring, 1)])

    def _finish(self, series: Series) -> Series:
        return series._like(series.values, [360, 0])
