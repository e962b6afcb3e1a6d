"""Working ahead on several threads."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from pyclust import _core

Part = TypeVar("Part")
Result = TypeVar("Result")
_MOST_THREADS = 8  # More only wait for the disk and for the interpreter.


def map_ahead(
    work: Callable[[Part], Result], parts: Sequence[Part], threads: int | None
) -> Iterator[Result]:
    """As `map`: results, and the first error, come in order. Two a thread are held at most.

    By default there are as many threads as OpenMP would use.
    """
    threads = min(threads or _core.Context().threads, len(parts), _MOST_THREADS)
    if threads <= 1:
        yield from map(work, parts)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        started = deque(pool.submit(work, part) for part in parts[: 2 * threads])
        for part in parts[2 * threads :]:
            yield started.popleft().result()
            started.append(pool.submit(work, part))
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
