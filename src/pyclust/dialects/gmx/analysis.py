"""The five methods, each with the files that it writes."""

import random
from dataclasses import dataclass

import numpy as np

from ... import _core, methods
from ...errors import InputError
from ...io.atomic import atomic_open
from ...io.printf import Columns, format_rows
from ...io.topology import Ints
from .dialogue import tell
from .distances import Distances
from .files import Outputs
from .log import Log, frame_index, member_table
from .options import Options
from .pictures import Pictures, write_transitions
from .plots import write_plot
from .structures import Structures


def uses_cutoff(options: Options) -> bool:
    if options.method == "jarvis-patrick":
        return options.M == 0 or "cutoff" in options
    return options.method in ("linkage", "gromos")


def check_method(options: Options) -> None:
    if (uses_cutoff(options) or options.binary) and options.cutoff <= 0:
        raise InputError(f"-cutoff must be above 0 nm, not {options.cutoff:g}")
    if options.method == "jarvis-patrick" and options.M:
        if options.M == 1:
            raise InputError("-M must be 2 or more, or 0 to take all neighbours within -cutoff")
        if options.P >= options.M:
            raise InputError(f"-P ({options.P}) must be less than -M ({options.M})")


def describe_method(options: Options, log: Log) -> None:
    log.note(f"Using {options.method} method for clustering")
    if options.method == "jarvis-patrick":
        length = f", M={options.M}" if options.M else ""
        cutoff = f" and RMSD cutoff ({options.cutoff:g})" if uses_cutoff(options) else ""
        log.note(f"Will use P={options.P}{length}{cutoff} for determining the neighbors\n")
    elif uses_cutoff(options) or options.binary:
        log.note(f"Using RMSD cutoff {options.cutoff:g} nm")
    if options.method == "monte-carlo":
        log.note(f"Using {options.niter} iterations")


@dataclass(frozen=True)
class Analysis:
    options: Options
    outputs: Outputs
    log: Log
    distances: Distances
    pictures: Pictures
    structures: Structures | None

    def run(self) -> None:
        if "om" in self.outputs:
            self.pictures.distances(self.outputs.claim("om"))
        others = {"monte-carlo": self._reorder, "diagonalization": self._diagonalise}
        others.get(self.options.method, self._cluster)()

    def _plot(self, name: str, columns: Columns) -> None:
        write_plot(self.options, self.outputs, name, columns, self.distances.time_unit)

    def _method(self) -> methods.Method:
        options = self.options
        cutoff = options.cutoff / self.distances.unit if uses_cutoff(options) else None
        if options.method == "gromos":
            return methods.Gromos(cutoff, variant="gromacs")
        if options.method == "linkage":
            return methods.Hierarchical(cutoff=cutoff, linkage="single")
        return methods.JarvisPatrick(options.M, options.P, cutoff, variant="gromacs")

    def _cluster(self) -> None:
        job, times, unit = self.distances.job, self.distances.times, self.distances.unit
        clusters = job.clusters(job.run(self._method()).labels, "given")
        labels, numbers = clusters.labels, np.arange(1, clusters.size + 1)
        self.log.note(f"\nFound {clusters.size} clusters\n")
        spread, middles = clusters.spread(), clusters.representatives().frames[:, 0]
        self._plot("sz", [numbers, clusters.sizes])
        self._plot("clid", [times, labels + 1])
        if "clndx" in self.outputs:
            with atomic_open(self.outputs.claim("clndx"), "wb") as file:
                file.write(frame_index(labels, self.distances.numbers))
        if self.structures is not None:
            self.structures.write(self.outputs, self.log, clusters, middles)
        if "tr" in self.outputs or "ntr" in self.outputs:
            self._transitions(clusters)
        means = spread.mean * unit, spread.frame_mean[middles] * unit
        self.log.add(member_table(labels, times, middles, *means))
        self.log.save(self.outputs.claim("g"))
        self.pictures.clusters(self.outputs.claim("o"), labels, clusters.sizes)

    def _transitions(self, clusters: _core.summary.ClusterList) -> None:
        source, target, counts = _core.summary.Timeline(clusters.labels).transitions()
        source, target, counts = (column[source != target] for column in (source, target, counts))
        most = _most_returns(clusters.labels)
        self.log.note(
            f"Counted {counts.sum()} transitions in total, max {most} between two specific clusters"
        )
        if "tr" in self.outputs:
            path = self.outputs.claim("tr")
            write_transitions(path, clusters.size, source, target, counts, max(most, 1))
        both = sum(np.bincount(end, counts, clusters.size) for end in (source, target))
        self._plot("ntr", [np.arange(1, clusters.size + 1), np.asarray(both)])

    def _reorder(self) -> None:
        options, distances, log = self.options, self.distances, self.log
        seed = options.seed or random.randrange(1, 2**31)
        tell(f"Using random seed {seed}.")
        found = methods.reorder(
            distances.job.pairs,
            steps=options.niter,
            random_steps=options.nrandom,
            temperature=options.kT / distances.unit,
            seed=seed,
        )
        energies, best = found.energies * distances.unit**2, found.energy * distances.unit**2
        swapped = "Iter: %d Swapped %4d and %4d (energy: %g prob: %g)\n"
        log.add(format_rows([*found.swaps.T, energies, found.probabilities], swapped))
        uphill = np.count_nonzero(np.diff(found.energies, prepend=found.start_energy) > 0)
        log.add(f"{uphill} uphill steps were taken during optimization\n".encode())
        log.add(f"Global minimum energy {best:g}\n".encode() * 2)
        log.add(b"Swapped time and frame indices and RMSD to next neighbor:\n")
        path = [
            distances.times[found.order],
            found.order,
            np.append(distances.steps(found.order), 0),
        ]
        log.add(format_rows(path, "%10g  %5d  %10g\n"))
        tell(f"Energy of the matrix after clustering is {best:g}.")
        self._plot("conv", [found.swaps[:, 0], energies])
        log.save(self.outputs.claim("g"))
        self.pictures.reordered(self.outputs.claim("o"), found.order)

    def _diagonalise(self) -> None:
        values, vectors = methods.eigen(self.distances.job.pairs, vectors=True)
        assert vectors is not None
        self._plot("ev", [np.arange(len(values)), values * self.distances.unit])
        self.log.save(self.outputs.claim("g"))
        self.pictures.eigenvectors(self.outputs.claim("o"), vectors)


def _most_returns(labels: Ints) -> int:
    """GROMACS's "max": the most transitions one way that any transition the other way follows."""
    visits = labels[np.diff(labels, prepend=-1) != 0]
    count, when = len(visits), np.arange(len(visits) - 1)
    _, kind = np.unique(
        [visits[:-1] * count + visits[1:], visits[1:] * count + visits[:-1]], return_inverse=True
    )
    there, back = kind.reshape(2, -1) * count
    made = np.sort(there + when)
    return int((np.searchsorted(made, back + when) - np.searchsorted(made, back)).max(initial=0))
