"""What the core calls with each long question."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .checkpoint import Checkpoint
from .problem import Problem, Recipe

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .. import _core
    from ..resources import Resources


class Delegate:
    """Answers a task from the checkpoint if it can, else from the pool, else in this process."""

    def __init__(self, problem: Problem, resources: Resources) -> None:
        self._problem = problem
        self._resources = resources

    @classmethod
    def of(
        cls, dist: _core.ClusterDist, frames: ArrayLike, resources: Resources
    ) -> Delegate | None:
        """None if there is nothing to compute."""
        recipe = Recipe.of(dist)
        return (
            None
            if recipe is None
            else cls(Problem(recipe, np.asarray(frames, np.int64)), resources)
        )

    def serve(self, pairs: _core.ClusterPairs) -> None:
        self._pairs = weakref.proxy(pairs)  # which holds this object

    @cached_property
    def _digest(self) -> bytes:
        return self._problem.digest()

    def __call__(self, question: bytes, tasks: int, deliver: Callable[[int, bytes], None]) -> None:
        folder, pool = self._resources.checkpoint, self._resources.pool
        checkpoint = Checkpoint(folder, self._digest, question) if folder else None
        left = []
        for task in range(tasks):
            answer = checkpoint.load(task) if checkpoint else None
            if answer is None:
                left.append(task)
            else:
                deliver(task, answer)

        def here(task: int) -> bytes:
            with self._resources.silenced():
                return self._pairs.work(question, task)

        if pool is not None and len(left) > 1:
            answers = pool.answers(self._problem, question, left, here)
        else:
            answers = ((task, here(task)) for task in left)
        for task, answer in answers:
            if checkpoint:
                checkpoint.save(task, answer)
            deliver(task, answer)
