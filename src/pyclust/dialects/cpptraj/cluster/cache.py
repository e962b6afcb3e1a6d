"""The pair distances that `cluster` loads, saves, or shares with other commands."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np

from .... import _core
from ....errors import InputError
from ....io.pairfiles import PairFile, read_pairs, write_pairs
from ....job import Job
from ....matrix import ClusterMatrix
from ....resources import Resources
from ..arguments import Arguments, choice, flags, keyed
from ..session import Session, warn
from ..sets import PairCache

Sieve: TypeAlias = _core.summary.ClusterSieve

GRAMMAR = {
    **keyed("pairdist pairwise pairdistfile"),
    **flags("loadpairdist savepairdist pwrecalc useframesincache"),
    "pairwisecache": (choice(["mem", "disk", "none"]),),
}
_PAIR_FILE = "CpptrajPairDist"


class Cache:
    def __init__(self, args: Arguments) -> None:
        self._args, self.where = args, args.get("pairwisecache", "mem")
        self._name = args.get(args.which(["pairdist", "pairwise"]))
        self._loads = "loadpairdist" in args or (bool(self._name) and "savepairdist" not in args)
        self._saves = "savepairdist" in args or self.where == "disk"
        self._path = args.get("pairdistfile", self._name or _PAIR_FILE)

    def prepare(self, session: Session, default_name: str) -> None:
        """Find the set or its file. As in cpptraj, a file that is not there yet is written."""
        self._set, shared = PairCache(default_name), self._loads or self._saves
        if self.where == "none":
            if shared:
                warn(f"{self._args.place}: pairwisecache none reads and writes no pair file")
            self._loads = self._saves = False
            return
        name = self._name or (_PAIR_FILE if shared else default_name)
        known = session.sets.get(PairCache, name)
        self._set = session.sets.add(PairCache(name)) if known is None else known
        if known is None and self._loads:
            if Path(self._path).exists():
                self._set.pairs = read_pairs(self._path)
            else:
                self._saves = True

    @property
    def held(self) -> PairFile | None:
        return self._set.pairs if self._loads else None

    def resources(self, usual: Resources) -> Resources:
        if self.where == "mem":
            return usual
        limits = usual.context.threads, usual.context.memory or None, usual.report or False
        if self.where == "disk":
            return Resources(*limits, route="mapped", scratch=".")
        return Resources(*limits, route="pruned")

    def job(
        self, session: Session, sieve: Sieve, make: Callable[[Sieve, ClusterMatrix], Job]
    ) -> Job | None:
        """A job on the held distances. None means that they are to be computed."""
        if (held := self.held) is None:
            return None
        session.last_job = None
        if not (fault := _other_frames(held, sieve)):
            matrix = ClusterMatrix(held.values, frames=held.frames)
            job = make(Sieve(sieve.total, held.frames), matrix)
            if _agrees(job, matrix):
                return job if len(sieve.frames) == len(held.frames) else None
            fault = "other coordinates or another metric"
            fault += f" ({held.metric})" if held.metric else ""
        message = f"the distances in {self._set.name} are of {fault}"
        if "pwrecalc" not in self._args:
            raise InputError(f"{message}; add pwrecalc to compute them again")
        session.say(f"As {message}, they are computed again")
        self._set.pairs = None
        return None

    def keep(self, job: Job, sieve: int, metric: str) -> None:
        """Fill the set and write its file, if anything is to use them."""
        if self.held is None and (self._loads or self._saves):
            values = np.asarray(job.matrix())
            self._set.pairs = PairFile(values, job.sieve.frames, len(job.data), sieve, metric)
        if self._saves and self._set.pairs is not None:
            write_pairs(self._path, self._set.pairs, name=self._set.name)


def _other_frames(held: PairFile, sieve: Sieve) -> str:
    """What frames the distances are of, if those do not include the sieve's."""
    if held.n_frames not in (None, sieve.total) or held.frames[-1] >= sieve.total:
        return f"{held.n_frames or held.frames[-1] + 1:,} frames, not {sieve.total:,}"
    if not np.isin(sieve.frames, held.frames).all():
        return f"other frames (sieve {abs(held.sieve)}{' random' * (held.sieve < 0)})"
    return ""


def _agrees(job: Job, matrix: ClusterMatrix) -> bool:
    _ = job.dist  # A fault in the frames themselves is not the cache's.
    try:
        matrix._require(job)
    except InputError:
        return False
    return True
