"""Clustering: the result of `pyclust.cluster`."""

from __future__ import annotations

import copy
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from ..checks import Array, counted, frozen, integers, whole
from ..data import Data, from_features
from ..errors import InputError
from ..io.store import read_store, write_store
from ..methods import k_distances
from ..metrics.combined import data_for
from ..report.folder import OutputFolder, write_result
from ..report.tables import Table
from ..resources import Progress, Resources
from . import assignment, encoding, views
from .plots import Plots
from .statistics import STATISTICS, Scores, Silhouette
from .structures import Structures

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..io.atomic import PathLike


class Clustering(Plots, Structures):
    """Clusters of frames, and what can be said about them.

    Frames count from 0 through all runs; `locate` tells their files. A statistic is computed when
    it is first used. One that would cost more than the clustering is estimated from a seeded
    sample and marked ``estimated``, unless `pyclust.cluster` was given ``exact=True``.

    A saved or pickled result holds its statistics and all that `assign` needs, but not the frames:
    see `attach`.
    """

    def __repr__(self) -> str:
        noise = len(self.labels) - int(self.sizes.sum())
        found = counted(self.n_clusters, "cluster") + (f" and {noise:,} noise" if noise else "")
        frames = counted(len(self.labels), "frame")
        return f"<Clustering of {frames} by {self.method} and {self.metric}: {found}>"

    def _repr_html_(self) -> str:
        from ..report.markup import text

        lines = "".join(f"<p>{text(line)}</p>" for line in (repr(self)[1:-1], self.reason) if line)
        return lines + self.summary()._repr_html_()

    @property
    def reason(self) -> str:
        """Why a parameter that the method lacked was given its value; else empty."""
        return self._parameters.get("reason", "")

    @property
    def centroids(self) -> Array | None:
        """Each cluster's mean: (clusters, selected atoms, 3) or (clusters, features).

        Those of a `Combined` metric are its parts', end to end. A matrix has none.
        """
        shape = self._measure.shape
        return self._statistic("centroids")["points"].reshape(-1, *shape) if shape else None

    @property
    def scores(self) -> Scores:
        """``davies_bouldin``, ``pseudo_f``, ``explained`` (SSR/SST) and ``estimated``."""
        found = self._statistic("scores")
        return Scores(*(found[name].item() for name in Scores._fields))

    @property
    def details(self) -> dict[str, Array]:
        """The method's by-products, such as the dendrogram or the decision graph.

        After a sieve, those with a value for each frame cover the frames in ``details["frames"]``.
        """
        found = {**encoding.take(self._arrays, "details"), **encoding.take(self._arrays, "sieve")}
        return {name: frozen(array) for name, array in found.items()}

    def locate(self, frames: ArrayLike | None = None) -> Table:
        """The ``file``, ``frame`` in that file, ``time`` and ``cluster`` of some frames, or all."""
        total = len(self.labels)
        rows = np.arange(total) if frames is None else integers("frames", np.atleast_1d(frames))
        if np.any((rows < 0) | (rows >= total)):
            raise InputError(f"frames must lie between 0 and {total - 1:,}")
        return Table(**self._locate(rows), cluster=self.labels[rows])

    def summary(self) -> Table:
        """A row for each cluster.

        Its ``size`` and ``fraction`` of all frames; its ``representative``, with that frame's
        ``file``, ``frame`` and ``time``; the ``mean_distance`` and ``std_distance`` of pairs of
        members; its ``separation``, the mean distance from its centroid to the others; and its
        ``silhouette``. The table's ``estimated`` names the columns that come from a sample.
        """
        names = ("silhouette", "representatives", "spread", "separation")
        silhouette, best, spread, separation = (self._statistic(name) for name in names)
        table = Table(
            cluster=np.arange(self.n_clusters),
            size=self.sizes,
            fraction=self.sizes / len(self.labels),
            representative=self.representatives,
            **self._locate(self.representatives),
            mean_distance=spread["mean"],
            std_distance=spread["deviation"],
            separation=separation["mean"],
            silhouette=silhouette["mean"],
        )
        sources = {
            "representative": best,
            "mean_distance": spread,
            "std_distance": spread,
            "separation": separation,
            "silhouette": silhouette,
        }
        table.estimated = tuple(name for name, found in sources.items() if found["estimated"])
        return table

    def silhouette(self, *, exact: bool = False) -> Silhouette:
        """Rousseeuw's silhouettes: their ``mean``, and those of ``clusters`` and of ``frames``.

        Noise is left out, and a cluster's only frame has 0. Above 5,000 frames they are
        ``estimated`` from a sample, unless `exact`.
        """
        found = self._statistic("silhouette", exact)
        mean, estimated = float(found["overall"]), bool(found["estimated"])
        return Silhouette(mean, found["mean"], found["frames"], estimated)

    def shares(self) -> Table:
        """What each part of a `Combined` metric adds to the distances of all pairs.

        ``share`` is its weighted term's mean fraction of the total. ``mean``, ``std``, ``min`` and
        ``max`` are of the part's own distance.
        """
        if not self._measure.parts:
            raise InputError(f"only a Combined metric has shares, and this one is {self.metric}")
        found, names = (
            self._statistic("shares"),
            ("share", "share_std", "mean", "std", "min", "max"),
        )
        parts = np.array([repr(part.metric) for part in self._measure.parts])
        table = Table(part=parts, **dict(zip(names, found["values"].T, strict=True)))
        table.estimated = names if found["estimated"] else ()
        return table

    def k_distances(self, k: int = 4) -> Array:
        """Each clustered frame's distance to its k-th neighbour, falling. Its knee suits DBSCAN."""
        job = self._job()
        with job.resources.working():
            return k_distances(job.pairs, [whole("k", k)])[0]

    def assign(
        self,
        data: object,
        *,
        threads: int | None = None,
        memory: int | str | None = None,
        progress: Progress = True,
    ) -> assignment.Assignment:
        """Put new frames into these clusters.

        Gives their ``labels``, with -1 for a frame that fits no cluster, and their ``distances``
        to that cluster's centroid (for -1, to the nearest). The original frames are not needed.
        The parameters are those of `pyclust.cluster`.
        """
        resources = Resources(threads, memory, progress)
        with resources.working():
            return assignment.assign(self, data, resources)

    def attach(self, data: object) -> Self:
        """This result with its frames: those that were clustered, or the structures behind them.

        A loaded result needs them to write structures. So does one from features or a matrix.
        """
        given = data_for(self.metric, data)
        if given.trajectory is not None and self._frames and not self._measure.on_atoms():
            given = self._frames.beside(given.trajectory)
        if len(given) != len(self.labels):
            raise InputError(
                f"the clustering has {counted(len(self.labels), 'frame')}, but this data has "
                f"{len(given):,}; give the same frames"
            )
        self._require_same_frames(given)
        result = self._of(copy.deepcopy(self._parameters), dict(self._arrays))
        result._frames, result._live = given, self._live
        if given.trajectory is not None:
            origin = given.origin
            encoding.put(result._arrays, "frames", in_file=origin.frames, times=origin.times)
            encoding.put(result._arrays, "runs", files=origin.files, starts=origin.starts)
            if not self._statistic("structures")["xyz"].size:
                encoding.put(result._arrays, "structures", **views.structures(result))
        return result

    def _require_same_frames(self, given: Data) -> None:
        measure, best = self._measure, self._statistic("representatives")
        if measure.parts or not measure.shape or not self.n_clusters:
            return
        frame = best["frames"][0]
        if "atoms" in measure.arrays and given.trajectory is not None:
            one, slack = data_for(None, given.trajectory[frame]), 0.05
        elif given.values is not None:
            one = from_features(given.values[frame])
            slack = 1e-4 * float(np.abs(best["points"][0]).sum())
        else:
            return
        dist = measure.dist(one, Resources(progress=False))
        if dist.distance(dist.points([0])[0], best["points"][0]) > slack:
            raise InputError(
                f"frame {frame[0]} is not the one that was clustered; give the same frames"
            )

    def save(self, path: PathLike, *, overwrite: bool = False, report: bool = True) -> None:
        """Store the result, for `load` and for ``pyclust assign``.

        `path` is a folder, which gets the files that ``pyclust cluster`` writes, or a single file
        that ends in ".nc". An earlier result there is replaced only with `overwrite`. A folder
        gets report.html unless `report` is False.
        """
        if Path(path).suffix != ".nc" or Path(path).is_dir():
            with OutputFolder(path, overwrite, flag="overwrite=True").draft() as folder:
                write_result(self, folder, report=report)
        elif Path(path).exists() and not overwrite:
            raise InputError(f"{path} exists; choose another name, or pass overwrite=True")
        else:
            self._store(path)

    def _store(self, path: PathLike) -> None:
        self._complete()
        write_store(path, self._parameters, self._arrays)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Open what `save` or ``pyclust cluster`` wrote: the folder, or its clustering.nc."""
        result = cls._of(*read_store(path))
        try:
            whole_result = len(result._origin) == len(result.labels) and result.n_clusters >= 0
            whole_result &= bool(result._measure and result.method)
        except (KeyError, TypeError):
            whole_result = False
        if not (whole_result and all(encoding.take(result._arrays, name) for name in STATISTICS)):
            raise InputError(f"{path} lacks parts of a result; cluster the frames again")
        return result
