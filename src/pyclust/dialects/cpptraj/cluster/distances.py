"""What `cluster` measures: its input sets, its sieve, and its cache of pair distances."""

from __future__ import annotations

from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .... import _core
from ....checks import Array, Indices, counted
from ....data import from_features
from ....errors import InputError
from ....io.pairfiles import PairFile, read_pairs, write_pairs
from ....io.tables import write_table
from ....job import Job
from ....matrix import ClusterMatrix
from ....metrics import Combined, Euclidean, Manhattan, Metric
from ....resources import Resources
from ..arguments import Arguments, choice, count, flags, integer, keyed, listed, number
from ..matrices import METRICS, coordinate_metric
from ..session import Session, warn
from ..sets import Coordinates, DataSet, PairCache, Series
from .algorithms import seed_of

GRAMMAR = {
    **keyed("crdset pairdist pairwise pairdistfile metricstats"),
    **flags(" ".join(METRICS) + " mass nofit euclid manhattan nocoords"),
    **flags("random loadpairdist savepairdist pwrecalc useframesincache"),
    "data": (listed(str),),
    "wgt": (listed(number),),
    "sieve": (count,),
    "sieveseed": (integer,),
    "pairwisecache": (choice(["mem", "disk", "none"]),),
}
_PAIR_FILE = "CpptrajPairDist"
_Sieve: TypeAlias = _core.summary.ClusterSieve


def _misfit(cached: PairFile, sieve: _Sieve) -> str:
    """What frames the cache is of, if they do not include the sieve's."""
    if cached.n_frames not in (None, sieve.total) or cached.frames[-1] >= sieve.total:
        return f"{cached.n_frames or cached.frames[-1] + 1:,} frames, not {sieve.total:,}"
    if not np.isin(sieve.frames, cached.frames).all():
        return f"other frames (sieve {abs(cached.sieve)}{' random' * (cached.sieve < 0)})"
    return ""


def _agrees(job: Job, matrix: ClusterMatrix) -> bool:
    _ = job.dist  # A fault in the frames themselves is not the cache's.
    try:
        matrix._require(job)
    except InputError:
        return False
    return True


class Distances:
    def __init__(self, args: Arguments) -> None:
        self._args, self.mask = args, args.mask()
        self._kind = args.which(METRICS, "rms")
        self._norm: Any = (
            "manhattan" if args.which(["euclid", "manhattan"]) == "manhattan" else "euclidean"
        )
        self._where = args.get("pairwisecache", "mem")
        self._name = args.get(args.which(["pairdist", "pairwise"]))
        self._loads = "loadpairdist" in args or (bool(self._name) and "savepairdist" not in args)
        self._saves = "savepairdist" in args or self._where == "disk"
        self._path = args.get("pairdistfile", self._name or _PAIR_FILE)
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

    def find_cache(self, session: Session, default_name: str) -> None:
        self._cache, self._shared = PairCache(default_name), self._loads or self._saves
        if self._where == "none":
            if self._shared:
                warn(
                    f"{self._args.place}: with pairwisecache none, no pair file is read or written"
                )
            self._shared = self._loads = self._saves = False
            return
        name = self._name or (_PAIR_FILE if self._shared else default_name)
        known = session.sets.get(PairCache, name)
        self._cache = session.sets.add(PairCache(name)) if known is None else known
        if known is None and self._loads:
            if Path(self._path).exists():
                self._cache.pairs = read_pairs(self._path)
            else:
                self._saves = True

    def job(self, session: Session) -> Job:
        """The frames under the metric, with the cache's distances if they can be trusted."""
        data, metric = self._measured(session)
        cached = self._cache.pairs if self._loads else None
        total = len(self._inputs[0])
        sieve = self._sieve(total, cached)
        job = None if cached is None else self._cached_job(session, data, metric, sieve, cached)
        if job is None:
            job = self._fresh_job(session, data, metric, sieve)
            if self._shared and (cached is None or self._cache.pairs is None):
                values = np.asarray(job.matrix())
                described = ",".join(map(self._describe, self._inputs))
                self._cache.pairs = PairFile(values, sieve.frames, total, self.sieve, described)
        if self._saves and self._cache.pairs is not None:
            write_pairs(self._path, self._cache.pairs, name=self._cache.name)
        return job

    def _fresh_job(self, session: Session, data: Any, metric: Metric, sieve: _Sieve) -> Job:
        """Commands in a row that measure alike, as in a scan over cluster counts, share a job."""
        held = [
            s.trajectory if isinstance(s, Coordinates) else s.values.tobytes() for s in self._inputs
        ]
        key = held, metric, sieve.frames.tobytes(), self._where
        if session.last_job is None or session.last_job[0] != key:
            session.last_job = None
            session.last_job = (
                key,
                Job(data, metric, sieve=sieve, resources=self._resources(session)),
            )
        return session.last_job[1]

    def _resources(self, session: Session) -> Resources:
        usual = session.resources
        if self._where == "mem":
            return usual
        place: Any = (
            {"route": "mapped", "scratch": "."} if self._where == "disk" else {"route": "pruned"}
        )
        return Resources(
            usual.context.threads, usual.context.memory or None, usual.report or False, **place
        )

    def _cached_job(
        self, session: Session, data: Any, metric: Metric, sieve: _Sieve, cached: PairFile
    ) -> Job | None:
        """None means that the distances are to be computed."""
        session.last_job, fault = None, _misfit(cached, sieve)
        if not fault:
            matrix = ClusterMatrix(cached.values, frames=cached.frames)
            own = _Sieve(sieve.total, cached.frames)
            job = Job(data, metric, sieve=own, matrix=matrix, resources=self._resources(session))
            if _agrees(job, matrix):
                return job if len(sieve.frames) == len(cached.frames) else None
            fault = "other coordinates or another metric" + f" ({cached.metric})" * bool(
                cached.metric
            )
        if "pwrecalc" not in self._args:
            raise InputError(
                f"the distances in {self._cache.name} are of {fault}; "
                "add pwrecalc to compute them again"
            )
        session.say(f"The distances in {self._cache.name} are of {fault}: computing them again")
        self._cache.pairs = None
        return None

    def _sieve(self, total: int, cached: PairFile | None) -> _Sieve:
        if cached is not None and "useframesincache" in self._args and cached.frames[-1] < total:
            self.sieve = cached.sieve
            return _Sieve(total, cached.frames)
        if self.sieve < 0:
            return _Sieve.random(total, -self.sieve, seed_of(self._args, "sieveseed"))
        return _Sieve.regular(total, self.sieve)

    def _measured(self, session: Session) -> tuple[Any, Metric]:
        inputs, weights = self._inputs, self._args.get("wgt")
        # The weight of a lone set is a plain factor.
        norm: Any = "manhattan" if len(inputs) == 1 else self._norm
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
            return frames, coordinate_metric(self._args, self.atoms(session, frames.topology))
        if not len(source):
            raise InputError(f"the data set {source} is empty; put run before runanalysis")
        values: Array = source.values.astype(float)
        return from_features(values), Euclidean(periods=360 * source.periodic)

    def atoms(self, session: Session, topology: Any) -> Indices:
        return session.atoms(topology, self.mask)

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
