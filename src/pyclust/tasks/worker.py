"""What runs in a worker. It holds one problem at a time, so that tasks need not carry it."""

from __future__ import annotations

import os
import pickle
import platform
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .. import _core
from .problem import Problem

_held: dict[str, _core.ClusterPairs] = {}
_loading = threading.Lock()


class Lacking(NamedTuple):
    """The reply of a worker that does not have the problem, and cannot see its file."""

    worker: str


@dataclass(frozen=True)
class Ticket:
    """Names a problem, and says where a worker may find it."""

    key: str
    path: str
    threads: int


def hold(ticket: Ticket, problem: Problem) -> None:
    _held.clear()
    _held[ticket.key] = problem.pairs(_core.Context(ticket.threads))


def forget(ticket: Ticket) -> None:
    _held.pop(ticket.key, None)


def work(
    ticket: Ticket, question: bytes, task: int, problem: Problem | None = None
) -> bytes | Lacking:
    with _loading:
        if ticket.key not in _held:
            _held.clear()
            problem = problem or _read(ticket.path)
            if problem is None:
                return Lacking(f"{platform.node()}:{os.getpid()}")
            hold(ticket, problem)
        pairs = _held[ticket.key]
    return pairs.work(question, task)


def _read(path: str) -> Problem | None:
    try:
        with Path(path).open("rb") as file:
            return pickle.load(file)
    except OSError:
        return None
