"""A run from its flags to its files."""

import os
import warnings

import numpy as np

from ...errors import InputError, InputWarning
from ...io.xpm import MOST_LEVELS
from ...resources import Resources
from .analysis import Analysis, check_method, describe_method, uses_cutoff
from .dialogue import tell
from .distances import BINS, Distances, computed, from_picture
from .files import Outputs, find_input
from .log import Log
from .options import OUTPUTS, Options
from .pictures import Pictures
from .plots import write_plot
from .structures import Structures
from .system import System, read_system

# For each method, the files that it always writes, and those that it writes on request.
_CLUSTER_FILES = ("", "om sz tr ntr clid cl clndx")
_FILES = {"monte-carlo": ("om", "conv"), "diagonalization": ("ev", "om")}
_MOST_SHADES = MOST_LEVELS - 16  # The rest are for the colours of clusters.


def run(options: Options) -> None:
    check_method(options)
    if options.nlevels > _MOST_SHADES:
        raise InputError(f"-nlevels can be {_MOST_SHADES} at most, not {options.nlevels}")
    if options.copyright:
        tell("pyclust is free software under the BSD 3-Clause licence.")
    if options.nice and hasattr(os, "nice"):
        os.nice(options.nice)
    inputs = _inputs(options)
    outputs = Outputs(options, _wanted(options, has_frames="f" in inputs))
    outputs.spare(list(inputs.values()))
    resources = Resources(options.nt or None, options.memory or None, command=True)
    system = None
    if "f" in inputs:
        system = read_system(options, inputs, structures=options.writes_structures)
    with resources.working():
        if system is None or "dm" in inputs:
            distances = from_picture(options, inputs["dm"], system, resources)
        else:
            distances = computed(options, system, resources)
        _analyse(options, outputs, system, distances)
    if options.w:
        outputs.view()


def _inputs(options: Options) -> dict[str, str]:
    names = ["dm"] if "dm" in options else []
    if "f" in options or not names:
        names += ["f", "s", "n"] if "n" in options else ["f", "s"]
    return {name: find_input(options, name) for name in names}


def _wanted(options: Options, *, has_frames: bool) -> list[str]:
    always, optional = (text.split() for text in _FILES.get(options.method, _CLUSTER_FILES))
    always += ["o", "g", "dist"]
    asked = [n for n in OUTPUTS if n in options or (n == "cl" and options.writes_structures)]
    if idle := [f"-{name}" for name in asked if name not in always + optional]:
        _warn(f"-method {options.method} has nothing to write for {', '.join(idle)}")
    if "cl" in asked and "cl" in optional and not has_frames:
        _warn("-cl is not written, as a matrix holds no structures; give the trajectory with -f")
        asked.remove("cl")
    return always + [name for name in asked if name in optional]


def _analyse(
    options: Options, outputs: Outputs, system: System | None, distances: Distances
) -> None:
    log = Log()
    if not options.quiet and "dm" not in options:
        for heading, line in distances.job.describe():
            tell(f"{heading:<8} {line}")
    if options.binary or options.method in ("monte-carlo", "diagonalization"):
        distances.require_matrix("-binary" if options.binary else f"-method {options.method}")
    describe_method(options, log)
    most = _survey(options, outputs, log, distances)
    if options.binary:
        distances = distances.binary(options.cutoff)
    structures = Structures(options, system, distances) if system and "cl" in outputs else None
    pictures = Pictures(options, distances, most)
    Analysis(options, outputs, log, distances, pictures, structures).run()
    if system is not None:
        _report_repairs(system)


def _survey(options: Options, outputs: Outputs, log: Log, distances: Distances) -> float:
    """Log the range of the distances and write their histogram. Returns the largest."""
    least, most, mean, counts = distances.survey()
    size = len(distances.times)
    log.note(f"The RMSD ranges from {least:g} to {most:g} nm")
    log.note(f"Average RMSD is {mean:g}")
    log.note(f"Number of structures for matrix {size}")
    log.note(f"Energy of the matrix is {np.sum(distances.steps(np.arange(size)) ** 2):g}.")
    if uses_cutoff(options) and not least <= options.cutoff <= most:
        _warn(f"-cutoff {options.cutoff:g} nm lies outside the range of the distances")
    write_plot(options, outputs, "dist", [np.linspace(0, most, BINS), counts])
    return most


def _report_repairs(system: System) -> None:
    topology = system.trajectory.topology
    for repair in system.trajectory.repairs():
        if topology.format == "tpr":
            tell(f"-pbc {repair}")
        else:
            _warn(f"-pbc {repair}, by the bonds found in {topology.path}; gmx needs a .tpr for it")


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
