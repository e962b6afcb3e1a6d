"""The structures of -cl: each cluster's middle or average, and its members."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase

import numpy as np

from ... import _core
from ...checks import Array
from ...distribution import spaced
from ...io.frames import Frames, in_batches
from ...io.topology import Ints, Topology
from ...io.writing import open_writer
from .distances import Distances
from .files import Outputs
from .log import Log
from .options import Options
from .system import System

_SMALLEST_CHAIN = 15  # atoms


class Structures:
    """Reads the frames again, with the fit group and the output group together."""

    def __init__(self, options: Options, system: System, distances: Distances) -> None:
        self._options, self._distances = options, distances
        self._trajectory, topology = system.trajectory, system.trajectory.topology
        self._atoms = np.union1d(system.fitted, system.written)
        self._weights = topology.masses[self._atoms] * np.isin(self._atoms, system.fitted)
        self._written = np.searchsorted(self._atoms, system.written)
        self._topology = _lettered(topology).subset(system.written)

    def write(
        self, outputs: Outputs, log: Log, clusters: _core.summary.ClusterList, middles: Ints
    ) -> None:
        options, path = self._options, outputs.names["cl"]
        kind = "average" if options.av else "middle"
        log.note(f"Writing {kind} structure for each cluster to {path}")
        chosen = self._averages(clusters, middles) if options.av else self._read(middles)
        self._save(outputs.claim("cl"), chosen, self._reference(), first_step=1)
        if not options.wcl:
            return
        digits, suffix = len(str(max(options.wcl, clusters.size))), Path(path).suffix
        log.note(f"Writing {self._which(clusters.size)} to {path}%0{digits}d{suffix}")
        for cluster in np.flatnonzero(clusters.sizes[: options.wcl] > options.nst).tolist():
            members = self._distinct(clusters.members(cluster))
            name = outputs.make_room(f"{path}{cluster + 1:0{digits}d}{suffix}")
            self._save(name, self._read(members), self._first(members), first_step=0)

    def _which(self, n_clusters: int) -> str:
        rmsmin, wcl, nst = self._options.rmsmin, self._options.wcl, self._options.nst
        structures = f"structures with rmsd > {rmsmin:g}" if rmsmin else "all structures"
        some = f"the first {wcl} " if wcl < n_clusters else "" if nst else "all "
        size = f" with more than {nst} structures" if nst else ""
        return f"{structures} for {some}clusters{size}"

    def _distinct(self, members: Ints) -> Ints:
        if not self._options.rmsmin:
            return members
        return spaced(
            self._distances.job.pairs, members, self._options.rmsmin / self._distances.unit
        )

    def _read(self, frames: Ints) -> Iterator[Frames]:
        for some in in_batches(frames, len(self._atoms)):
            batch = self._trajectory.frames(some, self._atoms)
            yield replace(batch, times=self._distances.times[some])

    def _averages(self, clusters: _core.summary.ClusterList, middles: Ints) -> Iterator[Frames]:
        """Each with the time and the box of its cluster's middle."""
        for cluster in range(clusters.size):
            members = clusters.members(cluster)
            first = self._first(members)
            sums = [self._fit(part.xyz, first).sum(0, np.float64) for part in self._read(members)]
            mean = np.sum(sums, axis=0)[None] / len(members)
            yield replace(next(self._read(middles[cluster : cluster + 1])), xyz=mean)

    def _first(self, members: Ints) -> Array:
        return next(self._read(members[:1])).xyz[0]

    def _reference(self) -> Array:
        """The coordinates of -s, if it has any. GROMACS does not make these whole."""
        xyz = self._trajectory.topology.xyz
        return self._first(np.zeros(1, np.int64)) if xyz is None else xyz[self._atoms]

    def _fit(self, xyz: Array, target: Array) -> Array:
        """Centred on the fit group, and turned to match `target`."""
        if not self._options.fit:
            return xyz
        centred = target - np.average(target, axis=0, weights=self._weights)
        return _core.superpose(xyz, centred, self._weights, self._distances.job.context)

    def _save(self, path: str, batches: Iterable[Frames], target: Array, first_step: int) -> None:
        with open_writer(path, self._topology, style="gromacs") as writer:
            for batch in batches:
                assert batch.times is not None
                xyz = self._fit(batch.xyz, target)[:, self._written]
                steps = first_step + writer.count + np.arange(len(batch))
                titles = [f"frame t= {time:.3f}" for time in batch.times.tolist()]
                writer.write(Frames(xyz, batch.boxes, batch.times, steps=steps), titles)


def _lettered(topology: Topology) -> Topology:
    """GROMACS's chains: the larger molecules of a .tpr, if there are several, and no others."""
    large = np.flatnonzero(np.bincount(topology.molecule_index) >= _SMALLEST_CHAIN)
    letters = np.full(topology.n_molecules, "")
    if topology.format == "tpr" and len(large) > 1:
        letters[large[: len(ascii_uppercase)]] = list(ascii_uppercase[: len(large)])
    return replace(topology, chains=letters[topology.molecule_index])
