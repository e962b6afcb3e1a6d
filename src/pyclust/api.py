"""pyclust.cluster and pyclust.pairwise."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from . import choose
from .checks import counted, one_of, positive
from .errors import InputError, InputWarning
from .job import RESTORE_RULES, Job
from .methods import Gromos, Method
from .resources import Progress, Resources
from .result.clustering import Clustering
from .result.statistics import REPRESENTATIVE_RULES

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from .io.atomic import PathLike
    from .matrix import ClusterMatrix
    from .metrics import Metric


def cluster(
    data: object,
    method: Method | None = None,
    *,
    metric: Metric | None = None,
    sieve: int = 1,
    sieve_seed: int | None = None,
    restore: str | None = None,
    restore_cutoff: float | None = None,
    representative: str = "cumulative",
    initial: Clustering | ArrayLike | None = None,
    matrix: ClusterMatrix | None = None,
    exact: bool = False,
    threads: int | None = None,
    memory: int | str | None = None,
    scratch: PathLike | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress = True,
) -> Clustering:
    """Cluster frames.

    Parameters
    ----------
    data
        A result of `load`, an ``mdtraj.Trajectory``, an MDAnalysis ``Universe`` or ``AtomGroup``,
        an array of (frames, atoms, 3) in Å or of (frames, features), or a `ClusterMatrix`. A list
        of trajectories, or of feature arrays, is several runs.
    method : optional
        `Gromos` by default. A cutoff or count that it lacks is chosen from the data: see the
        result's ``method`` and ``reason``.
    metric : optional
        By default `RMSD` for coordinates, and `Euclidean` for features.
    sieve : int
        Cluster only every so many frames, and then give the others to those clusters.
    sieve_seed : int, optional
        Draw that many frames at random, from this seed.
    restore : {"closest", "near_centroid", "near_member"}, optional
        A frame that was sieved out joins the cluster with the closest centroid: always, only if
        that centroid is within `restore_cutoff`, or only if it or a member is. The default is
        "near_member" for a method with a cutoff and noise, and else "closest".
    restore_cutoff : float, optional
        By default the method's cutoff.
    representative : {"cumulative", "cumulative_nosieve", "centroid"}
        A cluster's representative is the member with the least summed distance to the others,
        the same among the frames that the sieve kept, or the member closest to the centroid.
    initial : Clustering or array of int, optional
        Earlier labels of the same frames to go on from.
    matrix : ClusterMatrix, optional
        The distances of this data, metric and sieve, from `pairwise`. Any other is refused.
    exact : bool
        Never estimate a statistic from a sample, however long it takes.
    threads : int, optional
        By default, as many as OpenMP offers. No result depends on it.
    memory : int or str, optional
        Bytes, or text such as "8GB". By default, what is available.
    scratch : path, optional
        A folder for a matrix that does not fit in memory, and for the frames that workers read.
    checkpoint : path, optional
        A folder that keeps the searches done so far. The same call then goes on from there.
    executor : concurrent.futures.Executor, optional
        Workers that share the searches, each on `threads` threads.
    progress : bool or callable
        Whether a terminal shows a bar, or a function to call with the stage and its share done.
    """
    method = Gromos() if method is None else method
    if not isinstance(method, Method):
        raise InputError(f"method must be one such as pyclust.Gromos(cutoff=1.5), not {method!r}")
    resources = Resources(
        threads, memory, progress, scratch=scratch, checkpoint=checkpoint, executor=executor
    )
    job = Job(data, metric, sieve=sieve, sieve_seed=sieve_seed, matrix=matrix, resources=resources)
    plan = Plan(job, method, restore, restore_cutoff, representative, initial, exact)
    with resources.working():
        return plan.run(*choose.complete(job, method))


class Plan:
    """The options of one run of a job, checked before any frame is read."""

    def __init__(
        self,
        job: Job,
        method: Method,
        restore: str | None = None,
        restore_cutoff: float | None = None,
        representative: str = "cumulative",
        initial: Clustering | ArrayLike | None = None,
        exact: bool = False,
    ) -> None:
        job.check(method)
        if restore is not None:
            one_of("restore", restore, RESTORE_RULES)
        if restore_cutoff is not None:
            positive("restore_cutoff", restore_cutoff)
            if restore == "closest":
                raise InputError("restoring by closest takes no cutoff; leave one of them out")
        elif restore not in (None, "closest") and method._settled()._reach is None:
            raise InputError(
                f"restoring near a cluster needs a distance, and {method._name} has none here; "
                "give restore_cutoff"
            )
        self.job, self.exact = job, exact
        self.restore, self.restore_cutoff = restore, restore_cutoff
        self.representative = one_of("representative", representative, REPRESENTATIVE_RULES)
        self.initial = initial.labels if isinstance(initial, Clustering) else initial
        if self.initial is not None:
            job.initial_labels(self.initial)
            method._restart()

    def run(self, method: Method, reason: str = "") -> Clustering:
        """Cluster with a method that lacks no parameter."""
        job = self.job
        outcome = job.run(method, self.initial)
        job.release()
        if not outcome.noise:
            _warn_if_fewer(method, outcome.n_clusters)
        clusters = job.clusters(job.restore(outcome, self.restore, self.restore_cutoff))
        options = {"restore": self.restore, "restore_cutoff": self.restore_cutoff}
        return Clustering._build(
            job,
            method,
            outcome,
            clusters,
            self.representative,
            self.exact,
            reason=reason,
            **options,
        )


def _warn_if_fewer(method: Method, found: int) -> None:
    wanted = method.get_params().get("n_clusters") or 0
    if found < wanted:
        warnings.warn(
            f"{method._name} found {counted(found, 'cluster')}, not {wanted:,}: the frames, or the "
            "labels that it went on from, hold no more",
            InputWarning,
            stacklevel=4,
        )


def pairwise(
    data: object,
    metric: Metric | None = None,
    *,
    sieve: int = 1,
    sieve_seed: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    scratch: PathLike | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress = True,
) -> ClusterMatrix:
    """The distances of all pairs of frames. The parameters are those of `cluster`."""
    resources = Resources(
        threads, memory, progress, scratch=scratch, checkpoint=checkpoint, executor=executor
    )
    job = Job(data, metric, sieve=sieve, sieve_seed=sieve_seed, resources=resources)
    with resources.working():
        return job.matrix()
