"""The structure, the trajectory and the groups that the flags and the answers choose."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...io.opening import load_topology, open_source
from ...io.run import Run
from ...io.topology import Ints, Topology
from ...io.trajectory import Trajectory
from ...select.groups import Group, default_groups, read_index
from .dialogue import Questions
from .masses import named_masses
from .options import PICOSECONDS, Options

_ROUNDING = 2 * float(np.finfo(np.float32).eps)


@dataclass(frozen=True)
class System:
    trajectory: Trajectory
    """The frames to analyse, under the structure's topology."""
    numbers: Ints
    """Each frame's place, from 1, among those that GROMACS would have read."""
    fitted: Ints
    written: Ints
    """The atoms of the output group; none if no structures are written."""


def read_system(options: Options, inputs: dict[str, str], *, structures: bool) -> System:
    topology = load_topology(inputs["s"])
    source = open_source(inputs["f"], topology)
    whole = Run(source, topology, np.arange(source.n_frames))
    frames = _window(options, whole.times, source.name)[:: options.skip]

    questions = Questions(read_index(inputs["n"]) if "n" in inputs else default_groups(topology))
    purpose = "least squares fit" + ("" if "dm" in inputs else " and RMSD calculation")
    groups = [questions.group(purpose)] + ([questions.group("output")] if structures else [])
    for group in groups:
        _require_atoms(group, topology.n_atoms, inputs["s"])
        _require_atoms(group, source.n_atoms, inputs["f"])

    # A trajectory often holds only the leading atoms, without the solvent.
    topology = topology.subset(np.arange(min(topology.n_atoms, source.n_atoms)))
    fitted = np.unique(groups[0].atoms)
    weighed = structures or not (options.dista or "dm" in inputs)
    run = Run(source, _weighed(topology, groups[0]) if weighed else topology, frames)
    trajectory = Trajectory([run], "whole" if options.pbc else False)
    # In an XTC file GROMACS jumps to -b; in any other it reads up to there.
    jumps = source.format == "xtc" and "b" in options
    numbers = frames + 1 - (np.argmax(_begun(options, whole.times)) if jumps else 0)
    return System(trajectory, numbers, fitted, groups[1].atoms if structures else fitted[:0])


def _require_atoms(group: Group, n_atoms: int, path: str) -> None:
    if (last := group.atoms.max() + 1) > n_atoms:
        raise InputError(
            f"the group {group.name} reaches atom {last}, but {path} has only {n_atoms}; "
            "choose a group of the atoms that it holds"
        )


def _weighed(topology: Topology, group: Group) -> Topology:
    if topology.format not in ("tpr", "prmtop", "psf"):
        topology = replace(topology, masses=named_masses(topology, group.atoms))
    if not topology.masses[group.atoms].any():
        raise InputError(f"the atoms of the group {group.name} have no mass; choose another")
    return topology


def _picoseconds(options: Options, time: float) -> float:
    return float(np.float32(np.clip(time * PICOSECONDS[options.tu], -1e38, 1e38)))


def _begun(options: Options, times: NDArray[np.float64]) -> NDArray[np.bool_]:
    begin = _picoseconds(options, options.b) if "b" in options else -np.inf
    return times.astype(np.float32) >= begin


def _window(options: Options, times: NDArray[np.float64], path: str) -> Ints:
    """The frames from -b to -e by -dt. As in GROMACS, times are compared in single precision."""
    now = times.astype(np.float32).astype(np.float64)
    kept = _begun(options, times)
    if step := _picoseconds(options, options.dt):
        # Once frames are passed over for -b, GROMACS counts from time 0.
        since = now - (now[0] if kept[0] else 0)
        kept &= np.abs(since - step * np.round(since / step)) <= _ROUNDING * np.abs(now)
    if "e" in options:
        kept &= ~np.logical_or.accumulate(now > _picoseconds(options, options.e))
    if not kept.any():
        raise InputError(
            f"-b, -e and -dt leave no frame of {path}, which runs from {times[0]:g} to "
            f"{times[-1]:g} ps"
        )
    return np.flatnonzero(kept)
