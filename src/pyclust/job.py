"""The steps from data to clusters. `pyclust.cluster` takes them all; a dialect picks."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from .checks import Indices, counted, integers, one_of, positive, whole
from .errors import InputError
from .matrix import ClusterMatrix
from .memory import format_memory, matrix_bytes
from .metrics.combined import bind, data_for
from .resources import Resources

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .methods import Method, Outcome
    from .metrics import Metric

RESTORE_RULES = ("closest", "near_centroid", "near_member")


class Job:
    """Data under a metric, and the frames of it that a method sees.

    Making one checks the options and selects atoms. Frames are read when `dist` is first used.
    `matrix` holds the distances of the sieve's frames, if they are known.
    """

    def __init__(
        self,
        data: object,
        metric: Metric | None = None,
        *,
        sieve: int | _core.summary.ClusterSieve = 1,
        sieve_seed: int | None = None,
        matrix: ClusterMatrix | None = None,
        resources: Resources | None = None,
    ) -> None:
        self.resources = resources or Resources()
        self.data = data_for(metric, data)
        if not len(self.data):
            raise InputError("there are no frames to cluster; check the start, stop and stride")
        self.measure = bind(metric, self.data)
        self.resources.reserve(len(self.data), *self.measure.frame_bytes())
        self.context = self.resources.context
        self.sieve = _sieve(len(self.data), sieve, sieve_seed)
        if matrix is not None:
            if not isinstance(matrix, ClusterMatrix):
                raise InputError("matrix must be a ClusterMatrix, such as pyclust.pairwise gives")
            matrix._require_frames(len(self.data), self.sieve.frames)
        self._known = matrix
        self._verify = True

    def __len__(self) -> int:
        """The number of frames that a method sees."""
        return len(self.sieve.frames)

    def describe(self, method: Method | None = None) -> list[tuple[str, str]]:
        """What was understood, as headings with a line each."""
        frames = f"{len(self.data):,}"
        if len(self) < len(self.data):
            frames += f", of which {len(self):,} are clustered and the rest restored"
        uses = self.resources.describe()
        if method is not None and method._needs_matrix:
            uses += f"; the matrix takes {format_memory(matrix_bytes(len(self)))}"
        return [
            *(("Input", line) for line in self.data.describe()),
            ("Frames", frames),
            *(("Metric", line) for line in self.measure.lines),
            ("Using", uses),
        ]

    @cached_property
    def dist(self) -> _core.ClusterDist:
        """The metric over all frames."""
        return self.measure.dist(self.data, self.resources)

    @cached_property
    def pairs(self) -> _core.ClusterPairs:
        """The searches over the sieve's frames."""
        if self._known is None:
            return self.resources.pairs(self.dist, self.sieve.frames, long=True)
        if self._verify:
            self._known._require(self)
            self._verify = False
        return self.resources.pairs(self.dist, self.sieve.frames, self._known._triangle)

    def release(self) -> None:
        """Free what the searches have kept."""
        self.__dict__.pop("pairs", None)

    def matrix(self) -> ClusterMatrix:
        """The distances of the sieve's frames, which then serve all later steps."""
        if self._known is None:
            self.resources.require_matrix(len(self), "the matrix")
        matrix = ClusterMatrix(
            self.pairs.matrix(),  # type: ignore[arg-type]
            frames=self.sieve.frames,
            n_frames=len(self.data),
            metric=self.measure.metric,
        )
        matrix._origin = self.data.origin.take(self.sieve.frames)
        return matrix

    def check(self, method: Method) -> None:
        """Refuse what cannot work, without reading frames."""
        method._check(len(self), bool(self.measure.shape))
        if method._needs_matrix:
            self.resources.require_matrix(len(self), f"{method._name} linkage")

    def run(self, method: Method, initial: ArrayLike | None = None) -> Outcome:
        """Cluster the sieve's frames, going on from a label for every frame if there is one."""
        self.check(method)
        start = None if initial is None else self.initial_labels(initial)
        return method._run(self.pairs, start)

    def initial_labels(self, initial: ArrayLike) -> Indices:
        """Those of the sieve's frames, out of labels for all."""
        labels = integers("the initial labels", initial)
        if len(labels) != len(self.data):
            raise InputError(
                f"the clustering to go on from has {counted(len(labels), 'frame')}, but the data "
                f"has {len(self.data):,}; give the same frames"
            )
        return np.maximum(labels[self.sieve.frames], -1)

    def restore(
        self, outcome: Outcome, rule: str | None = None, cutoff: float | None = None
    ) -> Indices:
        """A label for every frame. By default, only a method that knows noise leaves frames out."""
        if len(self) == len(self.data):
            return outcome.labels
        if rule is None:
            bounded = cutoff is not None or (outcome.noise and outcome.cutoff is not None)
            rule = "near_member" if bounded else "closest"
        cutoff = outcome.cutoff if cutoff is None else positive("restore_cutoff", cutoff)
        if rule == "closest":
            cutoff = np.inf
        if cutoff is None:
            raise InputError(f"restoring by {rule} needs a distance; give a restore cutoff")
        chosen = one_of("restore", rule, RESTORE_RULES)
        return self.sieve.restore(self.dist, outcome.labels, self.context, chosen, cutoff)

    def clusters(
        self, labels: ArrayLike, order: _core.summary._Order = "size"
    ) -> _core.summary.ClusterList:
        """Number the clusters in labels for all frames. Statistics cost nothing until used."""
        return _core.summary.ClusterList(self.pairs, labels, order)


def _sieve(
    total: int, sieve: int | _core.summary.ClusterSieve, seed: int | None
) -> _core.summary.ClusterSieve:
    if isinstance(sieve, _core.summary.ClusterSieve):
        return sieve
    step = whole("sieve", sieve)
    if seed is None:
        return _core.summary.ClusterSieve.regular(total, step)
    return _core.summary.ClusterSieve.random(total, step, whole("sieve_seed", seed, least=0))
