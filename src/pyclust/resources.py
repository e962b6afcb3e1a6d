"""Threads, memory, workers and progress: the one place that makes contexts and searches."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from . import _core
from .checks import counted, whole
from .errors import InputError
from .memory import Budget, command_overhead, format_memory, parse_memory
from .progress import Bar, terminal_bar

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from .io.atomic import PathLike
    from .tasks.pool import Pool

Progress: TypeAlias = bool | Callable[[str, float], object]

_MOST_THREADS = 4096


class Resources:
    """What a computation may use. No result depends on it.

    With `command`, the memory limit is on the whole process and not only on what the job adds.
    """

    def __init__(
        self,
        threads: int | None = None,
        memory: int | str | None = None,
        progress: Progress = True,
        *,
        route: _core._Route = "auto",
        scratch: PathLike | None = None,
        checkpoint: PathLike | None = None,
        executor: Executor | Pool | None = None,
        command: bool = False,
    ) -> None:
        if not isinstance(progress, bool) and not callable(progress):
            raise InputError("progress must be True, False or a function of (stage, share done)")
        self.route = route
        self.scratch = str(_folder(scratch, "scratch") or "")
        self.checkpoint = _folder(checkpoint, "checkpoint")
        self.report = terminal_bar() if progress is True else progress or None
        self._silent = silent = [False]
        self._threads = 0 if threads is None else whole("threads", threads, most=_MOST_THREADS)
        self.pool = _pool(executor, self._threads, self.scratch or str(self.checkpoint or ""))
        limit = 0 if memory is None else parse_memory(memory)
        self._budget = Budget(limit, command_overhead() if limit and command else 0)
        self._unread = self._packed_bytes = self._depth = 0
        report = self.report
        self._relay = None if report is None else lambda *news: silent[0] or report(*news)
        self.context = self._context(limit)

    def describe(self) -> str:
        threads = counted(self.context.threads, "thread")
        if self.pool is not None:
            threads = self.pool.describe(threads)
        return f"{threads}, up to {format_memory(self._budget.total)}"

    def reserve(self, n_frames: int, frame_bytes: int, packed_bytes: int) -> None:
        """Set aside memory for frames before they are read, or refuse them.

        A frame takes `frame_bytes` as it is read, and `packed_bytes` in the core's working copy.
        """
        self._budget.require_frames(n_frames, frame_bytes, packed_bytes)
        left = self._budget.for_core(n_frames, frame_bytes)
        limit, overhead = self._budget.limit, self._budget.overhead
        self._unread = limit - overhead - left if limit else n_frames * frame_bytes
        self._packed_bytes = packed_bytes
        self.context = self._context(left)

    def require_files(self, paths: list[str]) -> None:
        """Refuse tables or a matrix that cannot be read within the limit."""
        size = sum(Path(path).stat().st_size for path in paths if Path(path).is_file())
        if size:
            self._budget.require_files(paths[0] + " and the rest" * (len(paths) > 1), size)

    def hold(self, size: int) -> None:
        """Count against the limit some bytes that stay until the end."""
        if self._budget.limit:
            self._budget = replace(self._budget, overhead=self._budget.overhead + size)

    def require_matrix(self, n_frames: int, purpose: str) -> None:
        """Refuse a matrix that cannot fit, saying what would."""
        if not self.scratch:
            self._budget.require_matrix(n_frames, purpose, self._unread, self._packed_bytes)

    def pairs(
        self,
        dist: _core.ClusterDist,
        frames: ArrayLike = (),
        matrix: _core.ClusterMatrix | None = None,
        *,
        long: bool = False,
    ) -> _core.ClusterPairs:
        """The searches over some of a metric's frames. `long` ones use workers and checkpoints."""
        delegate = None
        if long and (self.pool or self.checkpoint):
            from .tasks.delegate import Delegate

            delegate = Delegate.of(dist, frames, self)
        pairs = _core.ClusterPairs(
            dist,
            self.context,
            frames=frames,
            matrix=matrix,
            route=self.route,
            scratch=self.scratch,
            delegate=delegate,
        )
        if delegate is not None:
            delegate.serve(pairs)
        return pairs

    @contextmanager
    def working(self) -> Iterator[None]:
        """Leave no progress bar behind and let the workers go, however the work inside ends."""
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            if isinstance(self.report, Bar):
                self.report.close()
            if self.pool is not None and not self._depth:
                self.pool.close()
                self.pool = None  # a result may outlive the executor

    @contextmanager
    def silenced(self) -> Iterator[None]:
        """Report nothing of a task, whose question reports the progress of them all."""
        self._silent[0] = True
        try:
            yield
        finally:
            self._silent[0] = False

    def reading(self, done: int, total: int) -> None:
        """Report the progress of reading frames."""
        if self.report is not None:
            self.report("reading", done / max(total, 1))

    def _context(self, memory: int) -> _core.Context:
        threads = self._threads or (self.pool.cores if self.pool else 0)
        return _core.Context(threads, memory, self._relay)


def _folder(folder: PathLike | None, option: str) -> Path | None:
    if folder is None or folder == "":
        return None
    from .tasks.checkpoint import make_folder

    return make_folder(folder, option)


def _pool(executor: Executor | Pool | None, threads: int, folder: str) -> Pool | None:
    if executor is None:
        return None
    from .tasks.pool import Pool

    if not isinstance(executor, Pool) and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    pool = executor if isinstance(executor, Pool) else Pool(executor)
    pool.threads, pool.folder = threads, folder
    return pool
