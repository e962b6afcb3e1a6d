"""The ranks of an MPI job as a pool. Rank 0 reads, clusters and writes; all ranks search."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, cast

from ..checks import counted
from ..errors import InputError
from . import worker
from .pool import Pool, worker_errors
from .problem import Problem
from .worker import Ticket

_state: dict[str, Any] = {}  # this rank's communicator for frames, and its share of the cores


class MpiPool(Pool):
    """Its workers get the frames in one broadcast."""

    helps = True

    def __init__(self, executor: Executor) -> None:
        super().__init__(executor)
        self.ranks: int = _state["frames"].size
        self.cores = _state["cores"]

    def describe(self, threads: str) -> str:
        return f"{counted(self.ranks, 'MPI rank')} of {threads}"

    def _share(self, problem: Problem, key: str) -> Ticket:
        ticket = Ticket(key, "", self.threads)
        with worker_errors():
            # Each of these blocks in the broadcast, so every worker takes exactly one.
            joining = [self.executor.submit(_receive, ticket) for _ in range(self.ranks - 1)]
            _state["frames"].bcast(problem)
            for future in joining:
                future.result()
        return ticket


def _receive(ticket: Ticket) -> None:
    try:
        problem = _state["frames"].bcast(None)
    except BaseException as error:  # the other ranks would wait in the broadcast for ever
        print(f"pyclust: error: a worker could not take the frames: {error!r}", file=sys.stderr)
        _state["frames"].Abort(2)
    worker.hold(Ticket(ticket.key, "", ticket.threads or _state["cores"]), problem)


@contextmanager
def ranks() -> Iterator[MpiPool | None]:
    """Give rank 0 the pool. The other ranks serve it, and get None when it has finished."""
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
        from mpi4py.util import pkl5
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "--mpi needs mpi4py and an MPI library: pip install mpi4py mpich"
        ) from error
    _state["frames"] = pkl5.Intracomm(MPI.COMM_WORLD.Dup())  # for messages beyond 2 GB
    _state["cores"] = _share_of_cores(MPI.COMM_WORLD.Split_type(MPI.COMM_TYPE_SHARED))
    with MPICommExecutor(MPI.COMM_WORLD) as executor:
        yield None if executor is None else MpiPool(cast(Executor, executor))


def _share_of_cores(node: Any) -> int:
    """The cores that this rank may run on, divided among the ranks that may too."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = affinity(0) if affinity else set(range(os.cpu_count() or 1))
    sharing = sum(bool(cores & theirs) for theirs in node.allgather(cores))
    return 0 if os.environ.get("OMP_NUM_THREADS") else max(1, len(cores) // sharing)
