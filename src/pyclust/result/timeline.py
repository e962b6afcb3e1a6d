"""The clusters that the runs pass through."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..checks import Indices, integers, whole
from ..errors import InputError
from ..report.tables import Table
from .record import Record

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class TimeCourse(Record):
    """What follows from the labels alone. No window, visit or transition spans two runs."""

    def _timeline(self, starts: Indices | None = None) -> _core.summary.Timeline:
        starts = self._origin.starts[:-1] if starts is None else starts
        return _core.summary.Timeline(self.labels, starts)

    def _starts(self, splits: ArrayLike | None) -> Indices:
        if splits is None:
            return self._origin.starts[:-1]
        given = integers("splits", np.atleast_1d(splits))
        starts = np.concatenate([[0], given[1:] if len(given) and given[0] == 0 else given])
        if np.any(np.diff(starts, append=len(self.labels)) <= 0):
            raise InputError(f"splits must be rising frames from 1 to {len(self.labels) - 1:,}")
        return starts

    def _leading(self, clusters: int | None) -> int:
        if clusters is None:
            return self.n_clusters
        return min(whole("clusters", clusters), self.n_clusters)

    def populations(self, splits: ArrayLike | None = None) -> Indices:
        """The frames in each cluster, as (parts, clusters).

        The parts are the runs or, with `splits`, what lies between those frames.
        """
        return self._timeline(self._starts(splits)).parts(self.n_clusters)[0]

    def populations_over_time(
        self,
        frames: ArrayLike | None = None,
        *,
        splits: ArrayLike | None = None,
        clusters: int | None = None,
    ) -> Indices:
        """Each cluster's frames so far, as (frames, clusters). The count restarts with each part.

        Parameters
        ----------
        frames : array of int, optional
            The rising frames to give a row for; by default all.
        splits : array of int, optional
            As for `populations`.
        clusters : int, optional
            Give columns for only so many of the largest clusters.
        """
        rows = np.arange(len(self.labels)) if frames is None else integers("frames", frames)
        return self._timeline(self._starts(splits)).populations(rows, self._leading(clusters))

    def clusters_seen(self, window: int) -> Table:
        """How many clusters occur in each `window` frames, with the run and frame of its start."""
        window = whole("window", window)
        runs = pairwise(self._origin.starts)
        first = np.concatenate([np.arange(start, stop, window) for start, stop in runs])
        seen = self._timeline().seen(window)
        return Table(run=self._origin.runs_of(first), start=first, clusters=seen)

    def lifetimes(self) -> Table:
        """Each cluster's unbroken visits: their number, and mean and longest length in frames."""
        visits, mean, longest = self._timeline().lifetimes()
        return Table(cluster=np.arange(self.n_clusters), visits=visits, mean=mean, longest=longest)

    def transitions(self, lag: int = 1, *, sparse: bool = False) -> Any:
        """How often a frame in cluster i is followed, `lag` frames later, by one in j, as [i, j].

        Pairs with noise are left out. For many clusters, `sparse` gives a SciPy sparse array.
        """
        before, after, counts = self._timeline().transitions(whole("lag", lag))
        shape = (self.n_clusters, self.n_clusters)
        if sparse:
            from scipy.sparse import csr_array

            return csr_array((counts, (before, after)), shape=shape)
        dense = np.zeros(shape, np.int64)
        dense[before, after] = counts
        return dense
