"""The distances between frames: computed, or read from a picture."""

import re
import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...distribution import Distribution, distribution, steps
from ...errors import InputError, InputWarning
from ...io.xpm import Caption, read_xpm
from ...job import Job
from ...matrix import ClusterMatrix
from ...memory import format_memory, matrix_bytes
from ...metrics import DME, RMSD
from ...resources import Resources
from .options import PICOSECONDS, Options
from .system import System

BINS = 101


@dataclass(frozen=True)
class Distances:
    job: Job
    unit: float
    """The job's unit of distance, in nm."""
    time_unit: str
    caption: Caption
    """For a picture of the distances. Its ticks are the frames' times, in `time_unit`."""
    numbers: NDArray[np.int64]
    """What -clndx calls each frame."""
    levels: int | None = None
    """The shades of the picture that they were read from."""

    @property
    def times(self) -> NDArray[np.float64]:
        return self.caption.ticks

    def survey(self) -> Distribution:
        """Their range, mean and histogram, in nm."""
        held = self.stored() is not None
        least, most, mean, counts = distribution(self.job.pairs, BINS, held=held)
        return Distribution(least * self.unit, most * self.unit, mean * self.unit, counts)

    def steps(self, order: NDArray[np.int64]) -> NDArray[np.float64]:
        """From each frame of `order` to the next, in nm."""
        return steps(self.job.pairs, order) * self.unit

    def binary(self, cutoff: float) -> "Distances":
        """0 for neighbours and 1 for all other pairs."""
        apart = np.asarray(self.job.matrix()) >= np.float32(cutoff / self.unit)
        self.job.release()
        matrix = ClusterMatrix(apart.astype(np.float32))
        return replace(self, job=Job(matrix, resources=self.job.resources), unit=1.0)

    def require_matrix(self, purpose: str) -> None:
        if self.stored() is None:
            raise InputError(
                f"{purpose} needs the matrix of {len(self.job):,} frames "
                f"({format_memory(matrix_bytes(len(self.job)))}), which does not fit in memory; "
                "take fewer with -skip or -dt"
            )

    def stored(self) -> NDArray[np.float32] | None:
        """The condensed matrix, if it fits in memory. It then serves all later steps."""
        _ = self.job.pairs  # A fault in the frames is not a lack of memory.
        try:
            return np.asarray(self.job.matrix())
        except InputError:
            return None


def title(options: Options) -> str:
    return "RMS Distance Deviation" if options.dista else "RMS Deviation"


def _dme(system: System) -> DME:
    atoms = np.union1d(system.fitted, system.written)
    if len(atoms) > len(system.fitted):
        cause = (
            f"as in gmx, -dista measures the output group too ({len(atoms)} atoms, not "
            f"{len(system.fitted)}); to avoid that, choose an output group within the first"
        )
        warnings.warn(cause, InputWarning, stacklevel=2)
    return DME(atoms)


def computed(options: Options, system: System, resources: Resources) -> Distances:
    metric = _dme(system) if options.dista else RMSD(system.fitted, fit=options.fit, mass=True)
    job = Job(system.trajectory, metric, resources=resources)
    axis = f"Time ({options.tu})"
    times = system.trajectory.times / PICOSECONDS[options.tu]
    caption = Caption(f"{title(options)} / Cluster Index", "RMSD (nm)", axis, axis, times)
    return Distances(job, 0.1, options.tu, caption, system.numbers)


def from_picture(
    options: Options, path: str, system: System | None, resources: Resources
) -> Distances:
    caption, levels, values = read_xpm(path)
    if system is not None and len(system.trajectory) != len(caption.ticks):
        raise InputError(
            f"{path} holds {len(caption.ticks)} frames, but {len(system.trajectory)} are taken "
            f"from {system.trajectory.files[0]}; choose the same with -b, -e, -dt and -skip"
        )
    if system is None and (idle := [f"-{n}" for n in ("b", "e", "dt", "skip") if n in options]):
        cause = f"{', '.join(idle)} can choose frames of a trajectory only; all of {path} is used"
        warnings.warn(cause, InputWarning, stacklevel=2)
    named = re.search(rf"\(({'|'.join(PICOSECONDS)})\)", caption.x_label)
    unit = named[1] if named else options.tu
    if "tu" in options and unit != options.tu:
        axis, factor = f"Time ({options.tu})", PICOSECONDS[unit] / PICOSECONDS[options.tu]
        caption = replace(caption, x_label=axis, y_label=axis, ticks=caption.ticks * factor)
        unit = options.tu
    job = Job(ClusterMatrix(values), resources=resources)
    numbers = np.arange(1, len(job) + 1) if system is None else system.numbers
    return Distances(job, 1.0, unit, caption, numbers, levels)
