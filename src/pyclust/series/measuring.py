"""One pass over a trajectory that fills many series."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, Indices, integers, numbers
from ..data import from_trajectory
from ..errors import InputError
from ..io.frames import Frames
from ..io.loading import as_trajectory, load
from ..io.trajectory import Trajectory
from .fitting import fitted
from .timeseries import Series

Atoms: TypeAlias = str | ArrayLike
"""A selection, or atoms' numbers from 0."""
Formula: TypeAlias = Callable[[Frames], Array]


class Scene:
    """The atoms that a pass reads from runs of one topology. Quantities ask for theirs."""

    def __init__(self, run: Trajectory, velocities: bool, time_unit: float) -> None:
        self.run, self.topology = run, run.topology
        self.velocities, self.time_unit = velocities, time_unit
        self.atoms: Indices = np.zeros(0, np.int64)
        self.reference: Array = np.zeros((0, 3))  # of `atoms`, once all have been asked for
        self.compared = np.zeros(self.topology.n_atoms, bool)
        self._places = np.full(self.topology.n_atoms, -1)

    def select(self, atoms: Atoms) -> Indices:
        if isinstance(atoms, str):
            return self.run.select(atoms).atoms
        found = integers("atoms", np.ravel(numbers("atoms", atoms)))
        if not len(found):
            raise InputError("no atoms are selected")
        if len(beyond := found[(found < 0) | (found >= self.topology.n_atoms)]):
            raise InputError(f"there is no atom {beyond[0]} among {self.topology.n_atoms}, from 0")
        return found

    def need(self, atoms: Atoms, *, compared: bool = False) -> Indices:
        """Where these atoms will be in each chunk and, if they are `compared`, in `reference`."""
        found = self.select(atoms)
        new = np.unique(found[self._places[found] < 0])
        self._places[new] = len(self.atoms) + np.arange(len(new))
        self.atoms = np.concatenate([self.atoms, new])
        self.compared[found] |= compared
        return self._places[found]

    def masses(self, places: Indices, wanted: bool = True) -> Any:
        return self.topology.masses[self.atoms[places]] if wanted else None


class Quantity(ABC):
    """Something to measure in every frame."""

    _SOURCES: ClassVar[tuple[str, ...]] = ("coordinates",)

    @abstractmethod
    def _bind(self, scene: Scene) -> Formula:
        """Ask for atoms, and give the function from a chunk to a row for each of its frames."""

    def _finish(self, series: Series) -> Series:
        """What needs all the frames, or is not a value."""
        return series


EITHER = ("coordinates", "velocities")


@dataclass(eq=False)
class Custom(Quantity):
    """Any function from (frames, atoms, 3) of the selection to (frames,) or (frames, columns)."""

    function: Callable[[Array], ArrayLike]
    select: Atoms = "all"
    period: float = 0

    _SOURCES = EITHER

    def _bind(self, scene: Scene) -> Formula:
        places = scene.need(self.select)

        def formula(frames: Frames) -> Array:
            given = self.function(frames.xyz[:, places].astype(np.float64))
            values = numbers("the function's result", given)
            if values.ndim not in (1, 2) or len(values) != len(frames):
                raise InputError(
                    f"the function gave the shape {values.shape} for {len(frames)} frames; "
                    "it must give a number or a row for each"
                )
            return values

        return formula

    def _finish(self, series: Series) -> Series:
        return series._like(series.values, self.period)


@dataclass(eq=False)
class Pass:
    """How frames are prepared for measuring. Velocities are in Å per `time_unit` ps."""

    trajectory: Trajectory
    reference: Array | None = None
    fit: Atoms | None = None
    fit_mass: bool = False
    velocities: bool = False
    time_unit: float = 1.0
    progress: Callable[[str, float], object] | None = None

    def fill(self, quantities: Sequence[Quantity]) -> list[Series]:
        parts: list[list[Array]] = [[] for _ in quantities]
        for rows in self._rows(quantities):
            for part, values in zip(parts, rows, strict=True):
                part.append(values)
        origin, filled = from_trajectory(self.trajectory).origin, []
        for quantity, part in zip(quantities, parts, strict=True):
            if len({values.shape[1:] for values in part}) > 1:
                raise InputError(f"{type(quantity).__name__} has not the same columns in all runs")
            series = Series(np.concatenate(part), origin.times)
            series._origin = origin
            part.clear()
            filled.append(quantity._finish(series))
        return filled

    def average(self, atoms: Atoms) -> Array:
        """The mean positions of some atoms."""
        flat = Custom(lambda xyz: xyz.reshape(len(xyz), -1), atoms)
        total = sum(rows[0].sum(axis=0) for rows in self._rows([flat]))
        return np.reshape(total, (-1, 3)) / len(self.trajectory)

    def _rows(self, quantities: Sequence[Quantity]) -> Iterator[list[Array]]:
        self._check(quantities)
        scene: Scene | None = None
        done = 0
        for run in self.trajectory.runs:
            alone = Trajectory([run], self.trajectory.pbc)
            if scene is None or scene.topology is not run.topology:
                earlier, scene = scene, Scene(alone, self.velocities, self.time_unit)
                formulas = [quantity._bind(scene) for quantity in quantities]
                places = None if self.fit is None else scene.need(self.fit, compared=True)
                if not len(scene.atoms):
                    scene.need(0)
                if scene.compared.any():
                    scene.reference = self._reference(scene, earlier)
            atoms = scene.atoms
            for _, frames in run.chunks(atoms, atoms, alone.pbc, None, self.velocities, None):
                self._prepare(frames, scene, places, run.name)
                yield [formula(frames) for formula in formulas]
                if self.progress:
                    self.progress("measuring", (done := done + len(frames)) / len(self.trajectory))

    def _check(self, quantities: Sequence[Quantity]) -> None:
        source = EITHER[self.velocities]
        for quantity in quantities:
            if not isinstance(quantity, Quantity):
                raise InputError(f"{quantity!r} is not a quantity such as series.Dihedral(...)")
            if source not in quantity._SOURCES:
                name = type(quantity).__name__
                raise InputError(f"{name} needs {quantity._SOURCES[0]}, but {source} are read")
        if self.velocities and self.fit is not None:
            raise InputError("velocities cannot be fitted to a structure")
        if not len(self.trajectory):
            raise InputError("there are no frames to measure")
        for run in self.trajectory.runs:
            if run.header.get("velocities") and not self.velocities:
                raise InputError(f"{run.name} holds velocities, not coordinates")

    def _reference(self, scene: Scene, earlier: Scene | None) -> Array:
        if earlier is not None:
            if len(earlier.atoms) != len(scene.atoms):
                raise InputError("the runs must have the same atoms, to be compared to a reference")
            return earlier.reference
        if self.reference is None:
            return scene.run.frames([0], scene.atoms).xyz[0].astype(np.float64)
        if self.reference.shape != (scene.topology.n_atoms, 3):
            raise InputError(
                f"the reference must have all {scene.topology.n_atoms} atoms, with three "
                f"coordinates each, but its shape is {self.reference.shape}"
            )
        if (unknown := scene.compared & ~np.isfinite(self.reference).all(axis=1)).any():
            atom, top = unknown.argmax(), scene.topology
            name = f"{top.names[atom]} of {top.resnames[atom]} {top.resids[atom]}"
            raise InputError(f"the reference (comparison) coordinates lack {name}; fill them first")
        return self.reference[scene.atoms]

    def _prepare(self, frames: Frames, scene: Scene, fit: Indices | None, name: str) -> None:
        if self.velocities:
            if frames.velocities is None:
                raise InputError(f"{name} holds no velocities")
            frames.xyz = frames.velocities * np.float64(self.time_unit)
        if fit is not None:
            masses = scene.masses(fit, self.fit_mass)
            frames.xyz = fitted(frames.xyz, fit, scene.reference[fit], masses)


@overload
def measure(trajectory: object, quantities: Quantity, **options: Any) -> Series: ...
@overload
def measure(trajectory: object, quantities: Sequence[Quantity], **options: Any) -> list[Series]: ...
def measure(  # type: ignore[misc]
    trajectory: object,
    quantities: Quantity | Sequence[Quantity],
    *,
    reference: object = None,
    fit: Atoms | None = None,
    fit_mass: bool = False,
    velocities: bool = False,
) -> Series | list[Series]:
    """The series of a quantity, or a list for a list, in one pass that reads only their atoms.

    Parameters
    ----------
    trajectory
        A result of `pyclust.load`, an ``mdtraj.Trajectory``, an MDAnalysis ``Universe``, or an
        array of (frames, atoms, 3).
    reference
        What deviations are taken from: (atoms, 3) for all atoms, a structure's file, or a
        trajectory's first frame. By default, the first frame of `trajectory`.
    fit
        Superpose every frame on the reference first, by these atoms.
    fit_mass
        Weight that fit by mass.
    velocities
        Measure the velocities, in Å/ps, in place of the coordinates.
    """
    frames = as_trajectory(trajectory)
    reading = Pass(frames, _structure(reference, frames), fit, fit_mass, velocities)
    if isinstance(quantities, Quantity | str):
        return reading.fill([quantities])[0]
    return reading.fill(list(quantities))


def _structure(given: object, frames: Trajectory) -> Array | None:
    if given is None:
        return None
    if isinstance(given, np.ndarray | list | tuple) and np.ndim(given) != 3:
        return numbers("the reference", given).astype(np.float64)
    if isinstance(given, str | os.PathLike):
        given = load(given, frames.topology, pbc=frames.pbc)
    return as_trajectory(given).frames([0]).xyz[0].astype(np.float64)
