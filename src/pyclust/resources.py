"""Threads, memory and progress: the one place that makes the core's contexts and searches."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

from . import _core
from .checks import counted, whole
from .errors import InputError
from .progress import Bar, terminal_bar

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Progress: TypeAlias = bool | Callable[[str, float], object]

_PREFIXES = "KMGT"
_MOST_THREADS = 4096


def parse_memory(memory: int | float | str) -> int:
    """Bytes, from a number of them or from text such as "8GB" or "512MiB"."""
    if not isinstance(memory, str):
        return whole(
            "memory", int(memory) if isinstance(memory, float) and memory < 2**62 else memory
        )
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([KMGT])(I?)B?", memory.strip().upper())
    if not found or float(found[1]) == 0:
        raise InputError(f"memory must be an amount with its unit, such as 8GB, not {memory!r}")
    unit = (1024 if found[3] else 1000) ** (_PREFIXES.index(found[2]) + 1)
    return max(1, int(min(float(found[1]) * unit, 2**62)))


def format_memory(size: float) -> str:
    """ "200 MB", "1.5 GB"."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def matrix_bytes(n_frames: int) -> int:
    return 2 * n_frames * (n_frames - 1)


class Resources:
    """What a computation may use. No result depends on it."""

    def __init__(
        self,
        threads: int | None = None,
        memory: int | str | None = None,
        progress: Progress = True,
        *,
        route: _core._Route = "auto",
        scratch: str = "",
    ) -> None:
        if not isinstance(progress, bool) and not callable(progress):
            raise InputError("progress must be True, False or a function of (stage, share done)")
        self.route = route
        self.scratch = scratch
        self.report = terminal_bar() if progress is True else progress or None
        self.context = _core.Context(
            0 if threads is None else whole("threads", threads, most=_MOST_THREADS),
            0 if memory is None else parse_memory(memory),
            self.report,
        )

    @property
    def budget(self) -> int:
        """The bytes that may be used."""
        return self.context.memory or _core.available_memory()

    def describe(self) -> str:
        return f"{counted(self.context.threads, 'thread')}, up to {format_memory(self.budget)}"

    def pairs(
        self,
        dist: _core.ClusterDist,
        frames: ArrayLike = (),
        matrix: _core.ClusterMatrix | None = None,
    ) -> _core.ClusterPairs:
        """The searches over some of a metric's frames."""
        return _core.ClusterPairs(
            dist, self.context, frames=frames, matrix=matrix, route=self.route, scratch=self.scratch
        )

    def require_matrix(self, n_frames: int, purpose: str) -> None:
        """Refuse a matrix that cannot fit, saying what would."""
        need, budget = matrix_bytes(n_frames), self.budget
        if need <= budget or self.scratch:
            return
        sieve = -(-n_frames // max(1, int((0.8 * budget / 2) ** 0.5)))
        raise InputError(
            f"{purpose} needs {format_memory(need)} of memory for the distances of "
            f"{counted(n_frames, 'frame')}, and {format_memory(budget)} may be used; sieve "
            f"these frames by {sieve}, or take a method that needs no matrix, such as gromos"
        )

    @contextmanager
    def working(self) -> Iterator[None]:
        """Leave no progress bar behind, however the work inside ends."""
        try:
            yield
        finally:
            if isinstance(self.report, Bar):
                self.report.close()

    def reading(self, done: int, total: int) -> None:
        """Report the progress of reading frames."""
        if self.report is not None:
            self.report("reading", done / max(total, 1))
