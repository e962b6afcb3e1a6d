"""Properties of a whole selection, and of the periodic cell."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, numbers, positive
from ..errors import InputError
from ..io.box import box_cells
from ..io.frames import Frames
from ..io.source import AKMA
from . import fitting
from .geometry import shares
from .measuring import EITHER, Atoms, Formula, Quantity, Scene
from .timeseries import Series

BOLTZMANN = 1.987191e-3
"""In kcal/mol/K, as CHARMM has it."""


@dataclass(eq=False)
class Gyration(Quantity):
    """The radius of gyration about the selection's centre, of its atoms within `cutoff` of that."""

    select: Atoms = "all"
    _: KW_ONLY
    mass: bool = False
    cutoff: float = np.inf

    def _bind(self, scene: Scene) -> Formula:
        places, reach = scene.need(self.select), positive("the cutoff", self.cutoff)
        weights = shares(len(places), scene.masses(places, self.mass))

        def formula(frames: Frames) -> Array:
            xyz = frames.xyz[:, places]
            arms = xyz - (weights @ xyz)[:, None]
            squares = np.einsum("fai,fai->fa", arms, arms)
            inside = squares < reach * reach
            share = inside @ weights
            return np.sqrt((squares * inside) @ weights / np.where(share > 0, share, 1))

        return formula


@dataclass(eq=False)
class Density(Quantity):
    """The selected atoms, or their mass, per Å³ of the sphere of radius `cutoff` at the origin."""

    select: Atoms = "all"
    _: KW_ONLY
    cutoff: float
    mass: bool = False

    def _bind(self, scene: Scene) -> Formula:
        places, reach = scene.need(self.select), np.float64(positive("the cutoff", self.cutoff))
        each = scene.masses(places) if self.mass else np.ones(len(places))

        def formula(frames: Frames) -> Array:
            xyz = frames.xyz[:, places].astype(np.float64)
            inside = np.einsum("fai,fai->fa", xyz, xyz) < reach**2
            return inside @ each / (4 / 3 * np.pi * reach**3)

        return formula


@dataclass(eq=False)
class RMS(Quantity):
    """The root-mean-square deviation from the reference; with `fit`, after the best fit."""

    select: Atoms = "all"
    _: KW_ONLY
    fit: bool = True
    mass: bool = False

    def _bind(self, scene: Scene) -> Formula:
        places = scene.need(self.select, compared=True)
        masses = scene.masses(places, self.mass)

        def formula(frames: Frames) -> Array:
            xyz, target = frames.xyz[:, places], scene.reference[places]
            if self.fit:
                xyz = fitting.fitted(xyz, np.arange(len(places)), target, masses)
            return fitting.deviations(xyz, target, masses)

        return formula


@dataclass(eq=False)
class Mode(Quantity):
    """√mass times the displacement from the reference, or the velocity, along a normal mode.

    `vector` has three numbers for each atom of the selection, or of the whole system.
    """

    vector: ArrayLike
    select: Atoms = "all"

    _SOURCES = EITHER

    def _bind(self, scene: Scene) -> Formula:
        places = scene.need(self.select, compared=not scene.velocities)
        given = numbers("the mode", self.vector)
        if given.size == 3 * scene.topology.n_atoms:
            given = given.reshape(-1, 3)[scene.atoms[places]]
        if given.size != 3 * len(places):
            raise InputError(f"the mode has {given.size} numbers, for {len(places)} atoms")
        weighted = given.reshape(-1, 3) * np.sqrt(scene.masses(places))[:, None]

        def formula(frames: Frames) -> Array:
            rest = 0 if scene.velocities else scene.reference[places]
            return np.tensordot(frames.xyz[:, places] - rest, weighted)

        return formula


@dataclass(eq=False)
class Temperature(Quantity):
    """The kinetic temperature in K, over three `degrees` of freedom an atom unless given."""

    select: Atoms = "all"
    _: KW_ONLY
    degrees: int | None = None

    _SOURCES = ("velocities",)

    def _bind(self, scene: Scene) -> Formula:
        places = scene.need(self.select)
        count = 3 * len(places) if self.degrees is None else positive("degrees", self.degrees)
        weights = scene.masses(places) * (AKMA / scene.time_unit) ** 2 / (count * BOLTZMANN)
        return lambda frames: np.square(frames.xyz[:, places]).sum(axis=2) @ weights


@dataclass(eq=False)
class HelixAxis(Quantity):
    """The unit axis of the cylinder that fits the atoms best, from the first towards the last."""

    select: Atoms

    def _bind(self, scene: Scene) -> Formula:
        places = scene.need(self.select)
        if len(places) < 5:
            raise InputError(f"a cylinder needs at least 5 atoms, but {len(places)} are selected")
        return lambda frames: fitting.cylinder_axes(frames.xyz[:, places])


@dataclass(eq=False)
class Inertia(Quantity):
    """The unit axis of least inertia, which never flips; or the three `moments`, rising."""

    select: Atoms = "all"
    _: KW_ONLY
    moments: bool = False

    def _bind(self, scene: Scene) -> Formula:
        places = scene.need(self.select)
        masses, which = scene.masses(places), 0 if self.moments else 1
        return lambda frames: fitting.inertia(frames.xyz[:, places], masses)[which]

    def _finish(self, series: Series) -> Series:
        if self.moments:
            return series
        axes = series.values
        first = axes[0, np.abs(axes[0]).argmax()]
        flips = np.append(first, np.einsum("fi,fi->f", axes[:-1], axes[1:])) < 0
        return series._like(np.where(flips.cumsum()[:, None] % 2, -axes, axes))


@dataclass(eq=False)
class Cell(Quantity):
    """The periodic cell's a, b, c, α, β and γ; or the lower triangle of its `shape` matrix.

    That is CHARMM's symmetric matrix of the three edges: xx, xy, yy, xz, yz and zz.
    """

    _: KW_ONLY
    shape: bool = False

    _SOURCES = EITHER

    def _bind(self, scene: Scene) -> Formula:
        def formula(frames: Frames) -> Array:
            if frames.boxes is None:
                raise InputError("the trajectory has no periodic cell")
            if not self.shape:
                return box_cells(frames.boxes)
            shapes = frames.boxes
            if not np.array_equal(shapes, shapes.mT):
                axes, lengths, _ = np.linalg.svd(shapes)
                shapes = (axes * lengths[:, None]) @ axes.mT
            return shapes[:, *np.tril_indices(3)]

        return formula
