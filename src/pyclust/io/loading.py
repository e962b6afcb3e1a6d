"""The ways to make a `Trajectory`: from files, from arrays, and from other packages' objects."""

import operator
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyclust.errors import InputError
from pyclust.io.assembly import nameless
from pyclust.io.atomic import PathLike
from pyclust.io.frames import Frames
from pyclust.io.memory import ArraySource, topology_from_mdtraj
from pyclust.io.opening import detect_format, load_topology, open_source, own_topology
from pyclust.io.repair import Mode
from pyclust.io.run import Run
from pyclust.io.source import Source, tidy
from pyclust.io.topology import Topology
from pyclust.io.trajectory import Trajectory

__all__ = [
    "as_trajectory", "concatenate", "detect_format", "from_arrays", "is_coordinates", "load",
    "load_topology",
]  # fmt: skip

PerRun = int | Sequence[int | None] | None


def load(
    paths: PathLike | Iterable[PathLike],
    top: PathLike | Topology | Sequence[PathLike | Topology | None] | None = None,
    *,
    start: PerRun = None,
    stop: PerRun = None,
    stride: PerRun = None,
    pbc: Mode = True,
) -> Trajectory:
    """Open one or several runs. Coordinates are read later, and only those that are needed.

    Parameters
    ----------
    paths
        XTC, TRR, DCD, Amber NetCDF, text or restart, PDB, mmCIF, gro, g96, mol2, CHARMM crd,
        TNG or H5MD files. A format is told by its content; any may be gzip or bzip2.
    top
        A prmtop, PSF, tpr, PDB, mmCIF, gro, g96 or mol2 file, or one for each run. Without it
        the names come from the trajectory itself, if its format has them.
    start, stop, stride
        The frames to take from each file, as in a Python slice; or a list, one for each run.
    pbc
        True makes molecules whole and brings the selection into one periodic image, "whole"
        does only the first, and False takes coordinates as they are.

    Returns
    -------
    Trajectory
    """
    files = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not files:
        raise InputError("no trajectory files were given")
    given = {"top": top, "start": start, "stop": stop, "stride": stride}
    options = [_per_run(name, value, len(files)) for name, value in given.items()]
    topologies: dict[Any, Topology] = {}
    runs = []
    for path, which, *limits in zip(files, *options, strict=True):
        key = os.fspath(which) if isinstance(which, os.PathLike) else which
        key = key if isinstance(key, str) else id(key)
        if which is not None and key not in topologies:
            topologies[key] = _as_topology(which)
        source = open_source(path, topologies.get(key))
        topology = topologies.get(key) or own_topology(source) or nameless(source.n_atoms)
        runs.append(_run(source, topology, _window(*limits)))
    return Trajectory(runs, pbc)


def _per_run(name: str, value: Any, n_runs: int) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if len(values) not in (1, n_runs):
        raise InputError(
            f"{name} has {len(values)} values for {n_runs} runs: give one, or one each"
        )
    return values * (n_runs // len(values))


def _as_topology(top: Any) -> Topology:
    if isinstance(top, Topology):
        return top
    if isinstance(top, str | os.PathLike):
        return load_topology(top)
    if _package(top) == "mdtraj" and not hasattr(top, "xyz"):
        return topology_from_mdtraj(top)
    return as_trajectory(top).topology


def _window(*limits: Any) -> slice:
    try:
        window = slice(*(None if limit is None else operator.index(limit) for limit in limits))
    except TypeError:
        raise InputError(f"start, stop and stride must be whole numbers, not {limits}") from None
    if window.step is not None and window.step < 1:
        raise InputError(f"the stride must be 1 or more, not {window.step}")
    return window


def _run(source: Source, topology: Topology, window: slice = slice(None)) -> Run:
    if topology.n_atoms != source.n_atoms:
        raise InputError(
            f"{source.name} has {source.n_atoms} atoms but {topology.path or 'the topology'} has "
            f"{topology.n_atoms}: give the topology of the atoms that were saved"
        )
    frames = np.arange(*window.indices(source.n_frames), dtype=np.int64)
    if not len(frames):
        raise InputError(
            f"{source.name} has {source.n_frames} frames, and none from start {window.start or 0}"
            + ("" if window.stop is None else f" to stop {window.stop}")
        )
    return Run(source, topology, frames)


def from_arrays(
    xyz: ArrayLike,
    topology: Topology | None = None,
    *,
    boxes: ArrayLike | None = None,
    times: ArrayLike | None = None,
    velocities: ArrayLike | None = None,
    name: str = "array",
    pbc: Mode = False,
) -> Trajectory:
    """A trajectory over coordinates (frames, atoms, 3) in Å, which are not copied."""
    held = Frames(np.asarray(xyz))
    shape = held.xyz.shape
    if len(shape) != 3 or shape[2] != 3 or 0 in shape or held.xyz.dtype.kind not in "fiu":
        raise InputError(f"coordinates must be numbers of shape (frames, atoms, 3), not {shape}")
    if boxes is not None:
        held.boxes = np.broadcast_to(np.asarray(boxes, np.float64), (shape[0], 3, 3))
    if times is not None:
        held.times = np.asarray(times, np.float64).reshape(shape[0])
    if velocities is not None:
        held.velocities = np.asarray(velocities).reshape(shape)
    return Trajectory([_run(ArraySource(held, name), topology or nameless(shape[1]))], pbc)


def concatenate(trajectories: Iterable[Trajectory]) -> Trajectory:
    """The runs of several trajectories, repaired as those of the first are."""
    parts = list(trajectories)
    return Trajectory((run for part in parts for run in part.runs), parts[0].pbc)


def _package(data: Any) -> str:
    packages = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    return next((name for name in ("mdtraj", "MDAnalysis") if name in packages), "")


def is_coordinates(data: Any) -> bool:
    """Whether `as_trajectory` is the way to take `data`."""
    if isinstance(data, Trajectory) or _package(data):
        return True
    if isinstance(data, list | tuple):
        return bool(data) and np.ndim(data[0]) == 2
    return getattr(data, "ndim", None) == 3


def as_trajectory(data: Any) -> Trajectory:
    """Take an `mdtraj.Trajectory`, an MDAnalysis `Universe` or `AtomGroup`, or an array in Å."""
    if isinstance(data, Trajectory):
        return data
    if _package(data) == "mdtraj":
        return _from_mdtraj(data)
    if _package(data) == "MDAnalysis":
        from pyclust.io.formats.mdanalysis import universe_run

        if not len(data.atoms):
            raise InputError("the MDAnalysis selection has no atoms")
        return Trajectory([_run(*universe_run(data.atoms.universe)).subset(data.atoms.ix)])
    return from_arrays(data)


def _from_mdtraj(data: Any) -> Trajectory:
    if not getattr(data, "n_frames", 0):
        raise InputError("expected an mdtraj.Trajectory with at least one frame")
    source = ArraySource(Frames(data.xyz, data.unitcell_vectors, tidy(data.time)), "mdtraj", 10)
    if data.topology is None:
        return Trajectory([_run(source, nameless(source.n_atoms))])
    first = source.read(np.zeros(1, np.int64), np.arange(source.n_atoms), False)
    return Trajectory([_run(source, topology_from_mdtraj(data.topology, first))])
