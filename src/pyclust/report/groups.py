"""The clusters as the figures show them: the largest singly, then all others, then noise."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Indices
from .figure import COLOURS, NOISE, OTHERS, Axis

if TYPE_CHECKING:
    from ..result.record import Record


class Groups:
    def __init__(self, result: Record) -> None:
        self.single = min(result.n_clusters, len(COLOURS))
        self.names = [str(cluster) for cluster in range(self.single)]
        self.colours = list(COLOURS[: self.single])
        if result.n_clusters > self.single:
            self.names.append("others" if result.n_clusters > self.single + 1 else str(self.single))
            self.colours.append(OTHERS)
        self.clustered = len(self.names)
        if result.sizes.sum() < len(result.labels):
            self.names.append("noise")
            self.colours.append(NOISE)

    def __len__(self) -> int:
        return len(self.names)

    def of(self, labels: Indices) -> Indices:
        return np.where(labels < 0, self.clustered, np.minimum(labels, self.single))

    def count(self, labels: Indices, parts: Indices, n_parts: int) -> Indices:
        """The frames of each group in each part, as (groups, parts)."""
        cells = self.of(labels) * n_parts + parts
        return np.bincount(cells, minlength=len(self) * n_parts).reshape(len(self), n_parts)

    def axis(self, label: str, *, down: bool = False, count: int | None = None) -> Axis:
        """With the first `count` groups at 0, 1, ..."""
        names = self.names[:count]
        ends = (len(names) - 0.5, -0.5) if down else (-0.5, len(names) - 0.5)
        return Axis(label, *ends, list(enumerate(names)))

    def legend(self) -> list[tuple[str, str]]:
        return list(zip(self.colours, self.names, strict=True))


def with_unit(label: str, result: Record) -> str:
    return f"{label} ({result._measure.unit})" if result._measure.unit else label


def percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def amount(value: float, result: Record) -> str:
    return f"{value:.3g} {result._measure.unit}".strip().replace(" °", "°")
