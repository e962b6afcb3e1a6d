"""The steps of a run. Each is taken once, and only if a file needs it."""

import math
import warnings
from argparse import Namespace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...checks import Array, Indices, counted
from ...console import say
from ...data import from_features
from ...errors import InputError, InputWarning
from ...io.tables import read_table
from ...job import Job
from ...methods import free_energy
from ...resources import Resources
from .files import Files
from .reuse import ReadNeighbours, read_energies

Neighbours = tuple[Indices, NDArray[np.float32]]

_MOST_COLUMNS = 10
_MOST_THRESHOLDS = 10_000


class Density:
    def __init__(self, options: Namespace, argv: list[str]) -> None:
        self._options = options
        data = from_features(read_table(options.f, dtype=np.float32).values)
        assert data.values is not None
        frames, columns = data.values.shape
        self._say(f"{options.f}: {counted(frames, 'frame')} of {counted(columns, 'coordinate')}")
        if columns > _MOST_COLUMNS:
            warnings.warn(
                f"{options.f} has {columns} columns; above {_MOST_COLUMNS} a sphere holds few "
                "frames and the search is slow, so consider fewer principal components",
                InputWarning,
                stacklevel=2,
            )
        self._job = Job(data, resources=Resources(options.n or None))
        self._files = Files(argv, options.f, frames)
        self._rows = data.values

    def run(self) -> None:
        with self._job.resources.working():
            if self._options.R:
                self._several_radii()
            else:
                self._one_radius()

    def _several_radii(self) -> None:
        radii = self._options.R
        self._say(f"populations within {', '.join(f'{radius:g}' for radius in radii)}")
        for radius, counts in zip(
            radii, free_energy.populations(self._job.pairs, radii), strict=True
        ):
            self._write_density(counts, free_energy.free_energies(counts), f"_{radius:f}")

    def _one_radius(self) -> None:
        """Whatever is read is checked before anything is written."""
        options, files = self._options, self._files
        counts = None
        if options.D:
            energies = read_energies(files, options.D, self._job.pairs)
        else:
            radius = files.parameters["clustering_radius"] = options.r or self._lumping_radius
            self._say(f"populations within {radius:g}")
            (counts,) = free_energy.populations(self._job.pairs, [radius])
            energies = free_energy.free_energies(counts)
        if self._reused is not None:
            self._reused.require_energies(energies, files.parameters.get("clustering_radius"))
        seeds = files.read_states(options.i) if options.i else None
        thresholds = _thresholds(options.T, float(energies.max())) if options.T else None

        if counts is not None:
            self._write_density(counts, energies)
        if options.b or options.o:
            files.parameters["lumping_radius"] = self._lumping_radius
        if options.b or (seeds is not None and self._reused is None):
            self._say("neighbours of lower free energy")
            lower = free_energy.nearest_lower(self._job.pairs, energies)
        if options.b:
            files.write_neighbours(options.b, self._nearest, lower)
        if thresholds is not None:
            self._screen(energies, *thresholds)
        if seeds is not None:
            parents = lower[0] if self._reused is None else self._reused.lower
            labels = free_energy.microstates(seeds, energies, parents)
            self._say(f"{options.o}: {counted(labels.max() + 1, 'microstate')}")
            files.write_states(options.o, labels)

    @cached_property
    def _reused(self) -> ReadNeighbours | None:
        path = self._options.B
        return ReadNeighbours(self._files, path, self._rows) if path else None

    @cached_property
    def _nearest(self) -> Neighbours:
        if len(self._job) == 1:
            return np.array([-1]), np.zeros(1, np.float32)
        frames, distances = self._job.pairs.nearest(1)
        return frames.ravel(), distances.ravel()

    @cached_property
    def _lumping_radius(self) -> float:
        nearest = self._nearest[1] if self._reused is None else self._reused.nearest
        radius = self._files.parameters["lumping_radius"] = free_energy.lumping_radius(nearest)
        self._say(f"lumping radius: {radius:g}")
        return radius

    def _write_density(self, counts: Indices, energies: Array, suffix: str = "") -> None:
        if self._options.p:
            self._files.write_populations(self._options.p + suffix, counts)
        if self._options.d:
            self._files.write_energies(self._options.d + suffix, energies)

    def _screen(self, energies: Array, thresholds: list[float], limits: dict[str, float]) -> None:
        self._files.parameters |= limits
        screening = free_energy.Screening(
            self._job.pairs, energies, self._lumping_radius, thresholds
        )
        for number, threshold in enumerate(thresholds):
            path, labels = f"{self._options.o}.{threshold:.2f}", screening.states(number)
            self._say(f"{path}: {counted(labels.max() + 1, 'state')}")
            self._files.write_states(path, labels)

    def _say(self, line: str) -> None:
        if self._options.v:
            say(line)


def _thresholds(given: list[float], highest: float) -> tuple[list[float], dict[str, float]]:
    """The thresholds of -T, up to the first that reaches TO, and its numbers by name."""
    padded = zip([*given, -1, -1], (0.1, 0.1, highest), strict=False)
    start, step, end = (default if value < 0 else value for value, default in padded)
    to_the_top = len(given) < 3 or given[2] < 0
    if step < 0.01:
        raise InputError(f"-T: the step must be 0.01 or more to tell the files apart, not {step:g}")
    if end < start and not to_the_top:
        raise InputError(f"-T: TO ({end:g}) lies below FROM ({start:g})")
    count = 1 + max(0, math.ceil((end - start) / step - (0 if to_the_top else 0.1)))
    if count > _MOST_THRESHOLDS:
        raise InputError(f"-T would write {count:,} files; take a larger step or a lower TO")
    limits = {"screening_from": start, "screening_step": step, "screening_to": end}
    return [start + step * number for number in range(count)], limits
