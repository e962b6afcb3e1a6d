"""The state of a result: what is saved and pickled, and the frames while they are at hand."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .. import _core
from ..checks import Array, Indices, frozen
from ..data import Data, Origin
from ..errors import InputError
from ..job import Job
from ..methods import CLUSTER_DETAILS, FRAME_DETAILS, Method, Outcome
from . import encoding
from .statistics import STATISTICS, Settings

if TYPE_CHECKING:
    from ..io.topology import Topology
    from ..metrics import Measure, Metric


class Record:
    """`_parameters` and `_arrays` are the whole result; a statistic joins them on first use."""

    _parameters: dict[str, Any]
    _arrays: encoding.Arrays
    _frames: Data | None = None
    _live: tuple[Job, _core.summary.ClusterList] | None = None

    def __init__(self) -> None:
        raise TypeError("a Clustering comes from pyclust.cluster or Clustering.load")

    @classmethod
    def _of(cls, parameters: dict[str, Any], arrays: encoding.Arrays) -> Self:
        record = cls.__new__(cls)
        record._parameters, record._arrays = parameters, arrays
        return record

    @classmethod
    def _build(
        cls,
        job: Job,
        method: Method,
        outcome: Outcome,
        clusters: _core.summary.ClusterList,
        representative: str = "cumulative",
        exact: bool = False,
        **options: object,
    ) -> Self:
        origin, trajectory, given = job.data.origin, job.data.trajectory, clusters.given_labels
        arrays: encoding.Arrays = {}
        encoding.put(
            arrays, "frames", labels=clusters.labels, in_file=origin.frames, times=origin.times
        )
        encoding.put(arrays, "runs", files=origin.files, starts=origin.starts)
        encoding.put(arrays, "clusters", sizes=clusters.sizes, found=given)
        encoding.put(arrays, "details", **_details(outcome, job.sieve.frames, given))
        if len(job) < len(job.data):
            encoding.put(arrays, "sieve", frames=job.sieve.frames)
        if trajectory is not None and trajectory.topology.named:
            encoding.encode_topology(trajectory.topology, arrays)
        parameters = {
            "pyclust_version": _core.__version__,
            "method": encoding.encode_method(method),
            "metric": encoding.encode_measure(job.measure, arrays),
            "inputs": job.data.describe(),
            "pbc": trajectory is None or trajectory.pbc,
            "repairs": [] if trajectory is None else trajectory.repairs(),
            "cutoff": outcome.cutoff,
            "representative": representative,
            "exact": bool(exact),
            **options,
        }
        record = cls._of(parameters, arrays)
        record._frames, record._live = job.data, (job, clusters)
        return record

    @property
    def labels(self) -> Indices:
        """The cluster of each frame, or -1 for noise. Clusters count from 0 by falling size."""
        return frozen(self._arrays["frames/labels"])

    @property
    def sizes(self) -> Indices:
        """The number of frames in each cluster."""
        return frozen(self._arrays["clusters/sizes"])

    @property
    def n_clusters(self) -> int:
        return len(self.sizes)

    @property
    def method(self) -> Method:
        """The method, with any parameter that was chosen for it."""
        return encoding.decode_method(self._parameters["method"])

    @property
    def metric(self) -> Metric:
        return self._measure.metric

    @cached_property
    def _measure(self) -> Measure:
        return encoding.decode_measure(self._parameters["metric"], self._arrays)

    @cached_property
    def _origin(self) -> Origin:
        runs, frames = encoding.take(self._arrays, "runs"), encoding.take(self._arrays, "frames")
        files = tuple(runs["files"].tolist())
        return Origin(files, runs["starts"], frames["in_file"], frames["times"])

    @cached_property
    def _topology(self) -> Topology | None:
        return encoding.decode_topology(self._arrays)

    def _held(self) -> Data:
        if self._frames is None:
            raise InputError(
                "this needs the frames, which a stored result does not hold; "
                "give them with result.attach(data)"
            )
        return self._frames

    def _working(self) -> tuple[Job, _core.summary.ClusterList]:
        if self._live is None:
            held, total = self._held(), len(self.labels)
            if (
                not self._measure.on_atoms()
                and not (held.parts or held.matrix)
                and held.values is None
            ):
                raise InputError(
                    "this needs the features or the matrix that were clustered; "
                    "give them with result.attach(data), before the trajectory"
                )
            kept = self._arrays.get("sieve/frames", np.arange(total))
            job = Job(held, self.metric, sieve=_core.summary.ClusterSieve(total, kept))
            self._live = job, job.clusters(self.labels, "given")
        return self._live

    def _job(self) -> Job:
        return self._working()[0]

    def _compute(self, name: str, **changes: Any) -> encoding.Arrays:
        """A statistic, afresh and perhaps under other settings."""
        job, clusters = self._working()
        given = {key: self._parameters[key] for key in ("representative", "exact", "cutoff")}
        settings = Settings(**{**given, **changes})
        with job.resources.working():
            return {k: np.asarray(v) for k, v in STATISTICS[name](self, clusters, settings).items()}

    def _statistic(self, name: str, exact: bool = False) -> dict[str, Array]:
        """A statistic's arrays, which are computed once."""
        held = encoding.take(self._arrays, name)
        if not held or (exact and held["estimated"]):
            held = self._compute(name, **({"exact": True} if exact else {}))
            encoding.put(self._arrays, name, **held)
        return {key: frozen(array) for key, array in held.items()}

    def _complete(self) -> None:
        """Compute all that a result must hold to do without its frames."""
        if self._frames is not None:
            for name in STATISTICS:
                self._statistic(name)

    def __reduce__(self) -> tuple[Any, ...]:
        self._complete()
        return self._of, (self._parameters, self._arrays)


def _details(outcome: Outcome, kept: Indices, given: Indices) -> encoding.Arrays:
    """The method's by-products, in the numbering of all frames and of the sorted clusters."""
    details = {name: np.asarray(values) for name, values in outcome.details.items()}
    for name in details.keys() & FRAME_DETAILS:
        details[name] = np.where(details[name] < 0, -1, kept[details[name]])
    for name in details.keys() & CLUSTER_DETAILS:
        details[name] = details[name][given]
    return details
