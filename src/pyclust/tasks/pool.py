"""Tasks on a `concurrent.futures` executor, which does all the scheduling."""

from __future__ import annotations

import pickle
import queue
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..io.atomic import atomic_open
from . import worker
from .problem import Problem
from .worker import Lacking, Ticket

_Reply = Future[bytes | Lacking]


class Pool:
    """An executor's workers. They read the frames from a file where they can see it."""

    helps = False  # whether this process takes tasks too
    cores = 0  # the threads that it should then use; 0 for the default

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        self.threads = 0  # of each worker
        self.folder = ""  # for the file of frames
        self._shared: tuple[Problem, Ticket] | None = None
        self._cleanup = ExitStack()

    def describe(self, threads: str) -> str:
        return f"{threads} and an executor's workers"

    def answers(
        self, problem: Problem, question: bytes, tasks: Sequence[int], here: Callable[[int], bytes]
    ) -> Iterator[tuple[int, bytes]]:
        """Each task with its answer, as they come. `here` does a task in this process."""
        if self._shared is None or self._shared[0] is not problem:
            self.close()
            self._shared = problem, self._share(problem, uuid.uuid4().hex)
        batch = _Batch(self.executor, problem, self._shared[1], question)
        try:
            for task in tasks:
                batch.submit(task)
            while batch.running:
                if self.helps and (taken := batch.take_back()) is not None:
                    yield taken, here(taken)
                elif done := batch.receive():
                    yield done
        finally:
            for future in batch.running:
                future.cancel()

    def close(self) -> None:
        if self._shared is not None:
            worker.forget(self._shared[1])  # if the workers are threads of this process
        self._shared = None
        self._cleanup.close()

    def _share(self, problem: Problem, key: str) -> Ticket:
        folder = self._cleanup.enter_context(
            tempfile.TemporaryDirectory(prefix="pyclust-", dir=self.folder or None)
        )
        path = Path(folder).resolve() / key
        with atomic_open(path, "wb") as file:
            pickle.dump(problem, file, protocol=5)
        return Ticket(key, str(path), self.threads)


class _Batch:
    """The tasks of one question that are under way."""

    def __init__(
        self, executor: Executor, problem: Problem, ticket: Ticket, question: bytes
    ) -> None:
        self.running: dict[_Reply, int] = {}
        self._executor, self._problem, self._ticket, self._question = (
            executor,
            problem,
            ticket,
            question,
        )
        self._finished: queue.SimpleQueue[_Reply] = queue.SimpleQueue()
        self._carrying: dict[_Reply, str] = {}  # tasks that bring the frames, and who lacked them
        self._returned: list[int] = []  # tasks that wait for one of those to finish

    def submit(self, task: int, problem: Problem | None = None) -> _Reply:
        with worker_errors():
            future = self._executor.submit(worker.work, self._ticket, self._question, task, problem)
        self.running[future] = task
        future.add_done_callback(self._finished.put)
        return future

    def take_back(self) -> int | None:
        """A task that no worker has begun, unless there is a reply to see to first."""
        if self._finished.empty():
            for future in reversed(self.running):
                if future.cancel():
                    return self.running.pop(future)
        return None

    def receive(self) -> tuple[int, bytes] | None:
        """Wait a moment for a reply, and give it if it is an answer."""
        with suppress(queue.Empty):
            future = self._finished.get(timeout=0.2)
            if future in self.running:
                return self._settle(future)
        return None

    def _settle(self, future: _Reply) -> tuple[int, bytes] | None:
        task = self.running.pop(future)
        with worker_errors():
            reply = future.result()
        if isinstance(reply, Lacking):
            # No executor lets a task name its worker, but the one that lacks the frames is idle.
            if reply.worker in self._carrying.values():
                self._returned.append(task)
            else:
                self._carrying[self.submit(task, self._problem)] = reply.worker
            return None
        if self._carrying.pop(future, None):
            while self._returned:
                self.submit(self._returned.pop())
        return task, reply


@contextmanager
def worker_errors() -> Iterator[None]:
    """Turn whatever an executor raises into one line."""
    try:
        yield
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or "no cause was given"
        raise InputError(
            f"a worker failed ({type(error).__name__}: {cause}); "
            "with a checkpoint, a rerun keeps the finished work"
        ) from error
