"""The files that `pyclust cluster --also` adds."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import methods
from ..checks import Array
from ..errors import InputError
from ..methods.arrange import require_room_to_diagonalise
from ..report.tables import Table, write_frames_csv
from .options import refuse

if TYPE_CHECKING:
    from ..job import Job
    from ..result.clustering import Clustering

_MOST_COLUMNS = 100  # clusters in the table of convergence
_WINDOWS = 100
_MOST_ARRANGED = 5000  # frames in a layout, an order or a spectrum
_STEPS_A_FRAME = 1000
_DETAILED = ("dbscan", "hdbscan", "dpeaks", "art2", "free-energy")
_FOR_EACH_FRAME = (
    *("density", "distance", "denser", "neighbor_counts"),
    *("population", "free_energy", "core_distance", "probability"),
)


class Extras:
    """Writes one kind of file with each method. `structures` are the options for atoms."""

    def __init__(
        self, result: Clustering, args: argparse.Namespace, folder: Path, structures: dict[str, Any]
    ) -> None:
        self.result, self.args, self.folder, self.structures = result, args, folder, structures
        self.window = args.window or max(1, len(result.labels) // _WINDOWS)

    def members(self) -> None:
        for cluster in range(self.result.n_clusters):
            path = self.folder / f"members-{cluster}.{self.args.members_format or 'xtc'}"
            self.result.write_members(cluster, path, **self.structures)

    def averages(self) -> None:
        if self.result.n_clusters:
            self.result.write_averages(
                self.folder / "averages.pdb", select=self.structures["select"]
            )

    def populations(self) -> None:
        starts = self.result._starts(self.args.split)
        counts = self.result.populations(self.args.split)
        part, cluster = np.indices(counts.shape).reshape(2, -1)
        lengths = np.diff(starts, append=len(self.result.labels))
        size, fraction = counts.ravel(), counts.ravel() / lengths[part]
        table = Table(part=part, start=starts[part], cluster=cluster, size=size, fraction=fraction)
        table.to_csv(self.folder / "populations.csv")

    def convergence(self) -> None:
        result, starts = self.result, self.result._starts(self.args.split)
        frames = np.arange(len(result.labels))
        so_far = frames - starts[np.searchsorted(starts, frames, side="right") - 1] + 1
        rows = np.flatnonzero((so_far % self.window == 0) | (np.roll(so_far, -1) == 1))
        counts = result.populations_over_time(rows, splits=self.args.split, clusters=_MOST_COLUMNS)
        shares = {f"cluster_{c}": column / so_far[rows] for c, column in enumerate(counts.T)}
        write_frames_csv(self.folder / "convergence.csv", result._origin.take(rows), **shares)

    def windows(self) -> None:
        seen = self.result.clusters_seen(self.window)
        origin = self.result._origin.take(seen["start"])
        write_frames_csv(self.folder / "windows.csv", origin, clusters=seen["clusters"])

    def lifetimes(self) -> None:
        self.result.lifetimes().to_csv(self.folder / "lifetimes.csv")

    def transitions(self) -> None:
        found = self.result._timeline().transitions()
        Table(zip(("from", "to", "count"), found, strict=True)).to_csv(
            self.folder / "transitions.csv"
        )

    def details(self) -> None:
        details = self.result.details
        self._for_each_frame(
            "details.csv", {n: details[n] for n in _FOR_EACH_FRAME if n in details}
        )

    def k_distances(self) -> None:
        k = self.result.method.get_params().get("min_neighbors") or 4
        curve = self.result.k_distances(k)
        table = Table({"rank": np.arange(len(curve)), f"distance_{k}": curve})
        table.to_csv(self.folder / "k-distances.csv")

    def layout(self) -> None:
        x, y = methods.layout(self.result._job().pairs).positions.T
        self._for_each_frame("layout.csv", {"x": x, "y": y})

    def order(self) -> None:
        job = self.result._job()
        order = methods.reorder(job.pairs, steps=_STEPS_A_FRAME * len(job)).order
        self._for_each_frame("order.csv", {"place": np.argsort(order)})

    def eigenvalues(self) -> None:
        values = methods.eigen(self.result._job().pairs).values
        Table(eigenvalue=values).to_csv(self.folder / "eigenvalues.csv")

    def _for_each_frame(self, name: str, columns: dict[str, Array]) -> None:
        frames = self.result._job().sieve.frames
        origin, labels = self.result._origin.take(frames), self.result.labels[frames]
        write_frames_csv(self.folder / name, origin, cluster=labels, **columns)


EXTRAS: dict[str, Callable[[Extras], None]] = {
    name.replace("_", "-"): write for name, write in vars(Extras).items() if name[0] != "_"
}


def check_extras(args: argparse.Namespace, job: Job) -> None:
    """Refuse now what could not be written after the work."""
    wanted = set(args.also)
    needs = {
        "members_format": {"members"},
        "window": {"convergence", "windows"},
        "split": {"populations", "convergence"},
    }
    for flag, users in needs.items():
        if not wanted & users:
            refuse(args, flag, f"needs --also {' or '.join(sorted(users))}")
    if job.data.trajectory is None:
        refuse(args, "write_select superpose representatives", "needs trajectories")
        if missing := wanted & {"members", "averages"}:
            raise InputError(
                f"--also {min(missing)} needs trajectories; give the table with --features"
            )
    if "details" in wanted and args.method not in _DETAILED:
        raise InputError(
            f"--also details: {args.method} has no values for each frame; {', '.join(_DETAILED)} do"
        )
    if "k-distances" in wanted and len(job) <= (k := args.min_neighbors or 4):
        raise InputError(f"--also k-distances needs more than {k} frames; leave it out")
    edges = [0, *(args.split or []), len(job.data)]
    if None in edges or np.any(np.diff(edges) <= 0):
        raise InputError(f"--split must be rising frames from 1 to {len(job.data) - 1:,}")
    if (costly := wanted & {"layout", "order", "eigenvalues"}) and len(job) > _MOST_ARRANGED:
        sieve = -(-len(job.data) // _MOST_ARRANGED)
        raise InputError(
            f"--also {min(costly)} takes up to {_MOST_ARRANGED:,} frames; add --sieve {sieve}"
        )
    if "eigenvalues" in wanted:
        require_room_to_diagonalise(len(job), job.context)
    if costly:
        job.resources.require_matrix(len(job), f"--also {min(costly)}")
