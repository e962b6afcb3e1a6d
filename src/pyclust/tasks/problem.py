"""The frames and metric of a search, as a value that another process can rebuild."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from ..checks import Indices


class Recipe(NamedTuple):
    """The call of `_core` that made a metric."""

    function: str
    data: Any  # the frames or, for a combined metric, the recipes of its parts
    options: dict[str, Any]

    @classmethod
    def of(cls, dist: _core.ClusterDist) -> Recipe | None:
        """None if the distances come from a matrix, which leaves nothing to compute."""
        if not hasattr(dist, "recipe"):
            return None
        function, data, options = dist.recipe
        if function == "combined":
            data = [cls.of(part) for part in data]
            if None in data:
                return None
        return cls(function, data, options)

    def build(self) -> _core.ClusterDist:
        if self.function == "combined":
            return _core.combined([part.build() for part in self.data], **self.options)
        return getattr(_core, self.function)(self.data, **self.options)

    def feed(self, digest: hashlib._Hash) -> None:
        options = {name: np.asarray(value, object).tolist() for name, value in self.options.items()}
        digest.update(repr((self.function, options)).encode())
        if self.function == "combined":
            for part in self.data:
                part.feed(digest)
        else:
            values = np.ascontiguousarray(self.data)
            digest.update(repr((values.shape, values.dtype.str)).encode())
            digest.update(values.data)


@dataclass(frozen=True)
class Problem:
    """All that the answer to a task depends on, beside its question."""

    recipe: Recipe
    frames: Indices

    def pairs(self, context: _core.Context) -> _core.ClusterPairs:
        return _core.ClusterPairs(self.recipe.build(), context, frames=self.frames)

    def digest(self) -> bytes:
        """Of the numbers themselves, so that no change of file, selection or stride can escape."""
        digest = hashlib.sha256(_core.__version__.encode())
        self.recipe.feed(digest)
        digest.update(self.frames.tobytes())
        return digest.digest()
