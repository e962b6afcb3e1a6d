"""`distance`, `angle`, `dihedral`, `pucker` and `radgyr`."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from ....checks import Array, Indices
from ....series import geometry
from ..arguments import Arguments, Grammar, flags, integer, keyed, number
from ..datafiles import FILE_OPTIONS
from ..session import REFERENCE, Session
from ..sets import Series
from ..stages import Block
from .base import Action, Passage


class _BetweenCentres(Action):
    """A number from the centres of several groups of atoms."""

    _PREFIX: ClassVar[str]
    _GRAMMAR: ClassVar[Grammar]
    _GROUPS: ClassVar[int]

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(keyed("out"), FILE_OPTIONS, self._GRAMMAR)
        self._masks = args.masks(self._GROUPS - ("point" in args))
        self._name = args.name()

    @property
    def _by_mass(self) -> bool:
        return "mass" in self.args

    def prepare(self, session: Session) -> None:
        name = self._name or session.sets.default_name(self._PREFIX)
        series = Series(name, index=self.args.get("idx"), periodic=self._GROUPS > 2)
        self._series = session.sets.add(series)
        session.files.attach(self.args.get("out"), series, self.args)

    def join(self, passage: Passage) -> None:
        groups = [passage.atoms(mask) for mask in self._masks]
        atoms = np.unique(np.concatenate(groups))
        places = [np.searchsorted(atoms, group) for group in groups]
        masses = passage.topology.masses[atoms] if self._by_mass else None

        def consume(block: Block, frames: Indices) -> None:
            points = geometry.centres(block.xyz(atoms), places, masses)
            values = self._value(points, np.arange(self._GROUPS)[None], block.frames.boxes)
            self._series.store(frames, values[:, 0])

        passage.tap(atoms, consume)

    @abstractmethod
    def _value(self, points: Array, which: Indices, boxes: Array | None) -> Array: ...


class Distance(_BetweenCentres):
    _PREFIX, _GROUPS = "Dis", 2
    _GRAMMAR: ClassVar[Grammar] = {**flags("geom noimage"), "point": (number,) * 3, **REFERENCE}

    @property
    def _by_mass(self) -> bool:
        return "geom" not in self.args

    def prepare(self, session: Session) -> None:
        super().prepare(session)
        self._point = self.args.get("point")
        if self._point is None and (reference := session.reference(self.args)):
            topology, xyz = reference.structure()
            atoms = session.atoms(topology, self._masks.pop())
            masses = topology.masses if self._by_mass else None
            self._point = geometry.centres(xyz[None], [atoms], masses)[0, 0]

    def _value(self, points: Array, which: Indices, boxes: Array | None) -> Array:
        if self._point is not None:
            points = np.concatenate([points, np.broadcast_to(self._point, points.shape)], axis=1)
        return geometry.distances(points, which, None if "noimage" in self.args else boxes)


class Angle(_BetweenCentres):
    _PREFIX, _GROUPS, _GRAMMAR = "Ang", 3, flags("mass")

    def _value(self, points: Array, which: Indices, boxes: Array | None) -> Array:
        return geometry.angles(points, which)


class Dihedral(_BetweenCentres):
    _PREFIX, _GROUPS = "Dih", 4
    _GRAMMAR: ClassVar[Grammar] = {**flags("mass range360"), **keyed("type"), "idx": (integer,)}

    def _value(self, points: Array, which: Indices, boxes: Array | None) -> Array:
        values = geometry.dihedrals(points, which)
        return values % 360 if "range360" in self.args else values


class Pucker(_BetweenCentres):
    """The phase of a five-membered ring, after Altona and Sundaralingam or Cremer and Pople."""

    _PREFIX, _GROUPS = "Pucker", 5
    _GRAMMAR: ClassVar[Grammar] = {
        **flags("altona cremer geom range360"),
        **keyed("offset", number),
    }

    def __init__(self, args: Arguments) -> None:
        args.refuse(["amplitude", "theta"])
        super().__init__(args)
        args.which(["altona", "cremer"])

    @property
    def _by_mass(self) -> bool:
        return "geom" not in self.args

    def _value(self, points: Array, which: Indices, boxes: Array | None) -> Array:
        if "cremer" in self.args:
            phases = geometry.puckers(np.roll(points, 1, axis=1))[:, 0]
        else:
            bonds = np.arange(5)
            torsions = geometry.dihedrals(points, (bonds[:, None] + np.arange(4)) % 5)
            phases = np.angle(torsions @ np.exp(-0.8j * np.pi * bonds), deg=True)
        lowest = 0 if "range360" in self.args else -180
        return ((phases + self.args.get("offset", 0) - lowest) % 360 + lowest)[:, None]


class RadiusOfGyration(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(keyed("out"), flags("mass nomax"), FILE_OPTIONS)
        args.refuse(["tensor"])
        self._mask, self._name = args.mask(), args.name()

    def prepare(self, session: Session) -> None:
        name = self._name or session.sets.default_name("RoG")
        aspects = [""] if "nomax" in self.args else ["", "Max"]
        self._series = [session.sets.add(Series(name, aspect)) for aspect in aspects]
        for series in self._series:
            session.files.attach(self.args.get("out"), series, self.args)

    def join(self, passage: Passage) -> None:
        atoms = passage.atoms(self._mask)
        masses = passage.topology.masses[atoms] if "mass" in self.args else None

        def consume(block: Block, frames: Indices) -> None:
            found = geometry.gyration(block.xyz(atoms), masses, weighted_maximum=True)
            for series, values in zip(self._series, (found.radius, found.maximum), strict=False):
                series.store(frames, values)

        passage.tap(atoms, consume)
