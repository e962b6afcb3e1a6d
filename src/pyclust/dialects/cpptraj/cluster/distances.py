"""What `cluster` measures: its input sets, their metric, and the sieve."""

from __future__ import annotations

from typing import Any

import numpy as np

from .... import _core
from ....checks import Array, counted
from ....data import from_features
from ....errors import InputError
from ....io.tables import write_table
from ....job import Job
from ....matrix import ClusterMatrix
from ....metrics import RMSD, Combined, Euclidean, Manhattan, Metric
from ..arguments import Arguments, count, flags, integer, keyed, listed, number
from ..matrices import METRICS, coordinate_metric
from ..session import Session, warn
from ..sets import Coordinates, DataSet, Series
from . import cache
from .algorithms import seed_of
from .cache import Sieve

GRAMMAR = {
    **keyed("crdset metricstats"),
    **flags(" ".join(METRICS) + " mass nofit euclid manhattan nocoords random"),
    "data": (listed(str),),
    "wgt": (listed(number),),
    "sieve": (count,),
    "sieveseed": (integer,),
    **cache.GRAMMAR,
}


class Distances:
    def __init__(self, args: Arguments) -> None:
        self._args, self.mask = args, args.mask()
        self._kind = args.which(METRICS, "rms")
        self._manhattan = args.which(["euclid", "manhattan"]) == "manhattan"
        self.cache = cache.Cache(args)
        self.sieve = args.get("sieve", 1)  # negative once it is known to be random
        if self.sieve > 1 and "random" in args:
            self.sieve = -self.sieve
        if "nocoords" in args and "data" not in args:
            raise InputError("with nocoords, cluster needs the sets to cluster after data")

    def find_inputs(self, session: Session) -> None:
        args = self._args
        self._inputs: list[Series | Coordinates] = []
        for selector in args.get("data", []):
            found = session.sets.select(DataSet, selector)
            if not (usable := [each for each in found if isinstance(each, Series | Coordinates)]):
                raise InputError(f"{selector} is neither coordinates nor a one-dimensional set")
            self._inputs += usable
        self._named = None if "nocoords" in args else session.coordinates(args.get("crdset"))
        if not self._inputs and self._named is not None:
            self._inputs = [self._named]
        if len(args.get("wgt", self._inputs)) != len(self._inputs):
            raise InputError(f"wgt needs a weight for each of {counted(len(self._inputs), 'set')}")

    @property
    def coordinates(self) -> Coordinates | None:
        """For output. If the default set is empty, coordinates among the inputs stand in."""
        if self._named is None or len(self._named):
            return self._named
        return next((each for each in self._inputs if isinstance(each, Coordinates)), self._named)

    def job(self, session: Session) -> Job:
        """The frames under the metric, with the cache's distances if they can be trusted."""
        data, metric = self._measured(session)
        sieve, resources = (
            self._sieve(len(self._inputs[0])),
            self.cache.resources(session.resources),
        )

        def make(frames: Sieve, matrix: ClusterMatrix | None = None) -> Job:
            return Job(data, metric, sieve=frames, matrix=matrix, resources=resources)

        job = self.cache.job(session, sieve, make)
        if job is None:
            # Commands in a row that measure alike, as in a scan over cluster counts, share a job.
            key = self._contents(), metric, sieve.frames.tobytes(), self.cache.where
            if session.last_job is None or session.last_job[0] != key:
                session.last_job = key, make(sieve)
            job = session.last_job[1]
        self.cache.keep(job, self.sieve, ",".join(map(self._describe, self._inputs)))
        return job

    def _contents(self) -> list[object]:
        return [
            s.trajectory if isinstance(s, Coordinates) else s.values.tobytes() for s in self._inputs
        ]

    def _sieve(self, total: int) -> Sieve:
        held = self.cache.held
        if held is not None and "useframesincache" in self._args and held.frames[-1] < total:
            self.sieve = held.sieve
            return Sieve(total, held.frames)
        if self.sieve < 0:
            return Sieve.random(total, -self.sieve, seed_of(self._args, "sieveseed"))
        return Sieve.regular(total, self.sieve)

    def _measured(self, session: Session) -> tuple[Any, Metric]:
        inputs, weights = self._inputs, self._args.get("wgt")
        # The weight of a lone set is a plain factor.
        norm: _core._Norm = "manhattan" if self._manhattan or len(inputs) == 1 else "euclidean"
        parts = [self._part(session, each) for each in inputs]
        if len({len(each) for each in inputs}) > 1:
            sizes = ", ".join(f"{each} has {len(each):,}" for each in inputs)
            raise InputError(f"the sets to cluster must have the same frames, but {sizes}")
        series = [each for each in inputs if isinstance(each, Series)]
        if len(series) == len(inputs) and "metricstats" not in self._args:
            kind = Manhattan if norm == "manhattan" else Euclidean
            table = np.column_stack([each.values for each in series]).astype(float)
            return from_features(table), kind(weights, [360 * each.periodic for each in series])
        if len(parts) == 1 and weights is None:
            return parts[0]
        return [data for data, _ in parts], Combined([m for _, m in parts], weights, norm)

    def _part(self, session: Session, source: Series | Coordinates) -> tuple[Any, Metric]:
        if isinstance(source, Coordinates):
            frames = source.frames()
            atoms = session.atoms(frames.topology, self.mask)
            if self._kind == "qrmsd" and "nofit" in self._args:
                warn(f"{self._args.place}: as in cpptraj, qrmsd fits in spite of nofit; take rms")
                return frames, RMSD(atoms, mass="mass" in self._args)
            return frames, coordinate_metric(self._args, atoms)
        if not len(source):
            raise InputError(f"the data set {source} is empty; put run before runanalysis")
        values: Array = source.values.astype(float)
        return from_features(values), Euclidean(periods=360 * source.periodic)

    def _describe(self, source: Series | Coordinates) -> str:
        if isinstance(source, Series):
            return f"{'Torsion data' if source.periodic else 'Data'} set {source.title}"
        options = [word for word in ("nofit", "mass") if word in self._args and self._kind != "dme"]
        return " ".join([self._kind, self.mask.replace("=", "*"), *options])

    def write_shares(self, job: Job) -> None:
        """Write the file `metricstats`."""
        if len(self._inputs) < 2:
            return warn(
                f"{self._args.place}: metricstats needs two or more sets, and is not written"
            )
        shares = _core.part_shares(job.dist, job.sieve.frames, job.context)
        pairs = len(job) * (len(job) - 1) // 2
        shares[:, [1, 3]] *= np.sqrt(pairs / max(pairs - 1, 1))  # cpptraj's are of a sample
        columns = [np.arange(len(shares)), *shares.T, [*map(self._describe, self._inputs)]]
        header = "#Metric FracAv FracSD" + "".join(
            f"{word:>13}" for word in ("Avg", "SD", "Min", "Max")
        )
        template = "%-7d %6.4f %6.4f" + " %12.4f" * 4 + ' "%s"\n'
        write_table(self._args["metricstats"], columns, template, header=f"{header} Description\n")
