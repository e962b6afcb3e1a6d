"""Clusters as structures: members, representatives, averages, and their nearest references."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..checks import Array, Indices, one_of, positive, whole
from ..data import as_data
from ..errors import InputError
from ..metrics import Measure
from ..report.tables import Table
from ..resources import Resources
from .reader import Reader
from .record import Record
from .statistics import REPRESENTATIVE_RULES

if TYPE_CHECKING:
    from ..io.atomic import PathLike
    from ..io.frames import Frames


class Structures(Record):
    """In these methods `select` is the atoms to give: by default all or, where the runs have
    different topologies, those that were clustered. A file's format follows from its extension.
    """

    @property
    def representatives(self) -> Indices:
        """The frame that stands for each cluster."""
        return self._statistic("representatives")["frames"][:, 0]

    def best_frames(self, count: int, rule: str | None = None) -> Indices:
        """Several representatives for each cluster, as (clusters, count), best first.

        A cluster with too few frames is filled up with -1. `rule` is as ``representative`` in
        `pyclust.cluster`, and by default the same.
        """
        own = self._parameters["representative"]
        rule = own if rule is None else one_of("rule", rule, REPRESENTATIVE_RULES)
        if whole("count", count, most=len(self.labels)) == 1 and rule == own:
            return self.representatives[:, None]
        return self._compute("representatives", representative=rule, count=int(count))["frames"]

    def members(self, cluster: int) -> Indices:
        """The frames in a cluster. Those of -1 are the noise."""
        return np.flatnonzero(self.labels == whole("cluster", cluster, -1, self.n_clusters - 1))

    def average(self, cluster: int, select: Any = None) -> Array:
        """A cluster's mean structure as (atoms, 3), with members fitted onto its representative."""
        members = self.members(whole("cluster", cluster, least=0))
        return self._reader(select).average(members, self.representatives[cluster]).xyz[0]

    def write_members(
        self, cluster: int, path: PathLike, *, select: Any = None, superpose: bool = False
    ) -> None:
        """Write a cluster's frames, as they are or superposed on its representative."""
        members = self.members(cluster)
        onto = self.representatives[max(cluster, 0)] if superpose and self.n_clusters else None
        _write(path, self._reader(select).batches(members, onto), None, len(members))

    def write_representatives(
        self, path: PathLike, *, count: int = 1, select: Any = None, superpose: bool = False
    ) -> None:
        """Write the `count` best frames of each cluster, as they are or superposed on the first."""
        best = self.best_frames(count)
        clusters, frames = np.nonzero(best >= 0)[0], best[best >= 0]
        places = self._locate(frames)
        titles = [
            f"cluster {cluster}: frame {frame}" + (f" of {Path(file).name}" if file else "")
            for cluster, file, frame in zip(clusters, places["file"], places["frame"], strict=True)
        ]
        onto = frames[0] if superpose and len(frames) else None
        _write(path, self._reader(select).batches(frames, onto), titles, len(frames))

    def write_averages(self, path: PathLike, *, select: Any = None) -> None:
        """Write the `average` of each cluster."""
        reader, best = self._reader(select), self.representatives
        averages = (reader.average(self.members(c), best[c]) for c in range(self.n_clusters))
        titles = [f"cluster {c}: average of {size} frames" for c, size in enumerate(self.sizes)]
        _write(path, averages, titles, self.n_clusters)

    def match_references(
        self, references: Sequence[Any] | Mapping[str, Any], cutoff: float = 1.0
    ) -> Table:
        """Name each cluster after the reference structure nearest to its representative.

        `references` is a list of structure files, or a mapping from names to files or to data
        whose first frame is the structure. They are compared by the clustering's own metric. The
        table has each cluster's ``nearest`` reference, its ``distance``, and a ``name``, which is
        empty unless that is below `cutoff`.
        """
        cutoff = positive("cutoff", cutoff)
        names, dists = reference_dists(self._measure, references, self._topology)
        points = self._statistic("representatives")["points"]
        apart = np.empty((len(dists), len(points)))
        if len(points):
            apart[:] = [Resources().pairs(dist, [0]).to_centres(points)[0] for dist in dists]
        nearest, distance = np.array(names)[apart.argmin(axis=0)], apart.min(axis=0)
        name = np.where(distance < cutoff, nearest, "")
        return Table(cluster=np.arange(len(points)), name=name, nearest=nearest, distance=distance)

    def _locate(self, frames: Indices) -> dict[str, Array]:
        origin = self._origin
        files = np.array(origin.files)[origin.runs_of(frames)]
        return {"file": files, "frame": origin.frames[frames], "time": origin.times[frames]}

    def _reader(self, select: Any) -> Reader:
        trajectory = self._held().trajectory
        if trajectory is None:
            raise InputError(
                "these clusters have no coordinates; give them with result.attach(trajectory)"
            )
        return Reader(trajectory, self._measure, select)


def reference_dists(
    measure: Measure, references: Any, topology: Any
) -> tuple[list[str], list[_core.ClusterDist]]:
    """The names of reference structures, and each as a frame under `measure`."""
    from ..io.loading import as_trajectory, load

    if not all("atoms" in part.arrays for part in measure.parts or [measure]):
        raise InputError("references are structures, so they need a metric on coordinates")
    if isinstance(references, str | os.PathLike):
        references = [references]
    if not isinstance(references, Mapping):
        if not all(isinstance(path, str | os.PathLike) for path in references):
            raise InputError("references must be a list of files, or a mapping from names to data")
        stems = {Path(path).stem: path for path in references}
        references = stems if len(stems) == len(references) else {str(p): p for p in references}
    if not references:
        raise InputError("there are no references to name the clusters after")
    dists = []
    for name, given in references.items():
        if isinstance(given, str | os.PathLike):
            given = load(given)
            if not given.topology.named and topology is not None:
                given = load(references[name], top=topology)
        elif isinstance(given, np.ndarray) and given.ndim == 2:
            given = given[None]
        try:
            dists.append(measure.dist(as_data(as_trajectory(given)[:1]), Resources(progress=False)))
        except InputError as error:
            raise InputError(f"reference {name}: {error}") from error
    return [str(name) for name in references], dists


def _write(path: PathLike, batches: Iterator[Frames], titles: list[str] | None, count: int) -> None:
    from ..io.writing import open_writer

    if not count:
        raise InputError(f"there are no frames to write to {path}")
    first, done = next(batches), 0
    assert first.topology is not None
    with open_writer(path, first.topology) as writer:
        for batch in chain([first], batches):
            writer.write(batch, titles and titles[done : done + len(batch)])
            done += len(batch)
