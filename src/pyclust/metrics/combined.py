"""Several distances as one, and the choice of a metric for some data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..checks import counted, one_of
from ..data import Data, as_data, from_parts
from ..errors import InputError
from .base import Measure, Metric, amounts
from .coordinates import RMSD
from .features import Euclidean, Manhattan, Precomputed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..resources import Resources


@dataclass(frozen=True, repr=False)
class Combined(Metric):
    """Several distances d between the same frames as one: sqrt(Σ w·d²) or Σ w·d.

    The parts all measure the same data, or the data is a list with an entry for each part, such
    as ``[trajectory, features]``. `Clustering.shares` tells what each part contributes.

    Parameters
    ----------
    parts : sequence of metrics
    weights : array, optional
        The weight w of each part. The default is 1.
    norm : {"euclidean", "manhattan"}
    """

    parts: Sequence[Metric]
    weights: ArrayLike | None = None
    norm: _core._Norm = "euclidean"

    def __post_init__(self) -> None:
        parts: Any = self.parts
        if not (
            isinstance(parts, Sequence) and parts and all(isinstance(p, Metric) for p in parts)
        ):
            raise InputError("parts must be a list of metrics, such as [RMSD('@CA'), DME()]")
        self._set("parts", tuple(parts))
        self._set("weights", amounts("weights", self.weights))
        if self.weights is not None and np.shape(self.weights) != (len(parts),):
            raise InputError(
                f"weights must hold a number for each of {counted(len(parts), 'part')}"
            )
        one_of("norm", self.norm, ("euclidean", "manhattan"))

    def _each(self, data: Data) -> Sequence[Data]:
        return data.parts or [data] * len(self.parts)

    def _bind(self, data: Data) -> Measure:
        parts = tuple(bind(m, d) for m, d in zip(self.parts, self._each(data), strict=True))
        weights = np.full(len(parts), 1.0 if self.weights is None else self.weights)
        lines = [f"{self.norm.capitalize()} combination of {counted(len(parts), 'distance')}"]
        for weight, part in zip(weights, parts, strict=True):
            lines += [f"{weight:g} × {part.lines[0]}", *(f"  {line}" for line in part.lines[1:])]
        unit = parts[0].unit if len({part.unit for part in parts}) == 1 else ""
        averaged = all(part.shape for part in parts)
        shape = (sum(int(np.prod(part.shape)) for part in parts),) if averaged else ()
        return Measure(self, lines, unit, shape, {"weights": weights}, parts)

    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        each = zip(measure.parts, self._each(data), strict=True)
        dists = [part.dist(frames, resources) for part, frames in each]
        return _core.combined(dists, measure.arrays["weights"], self.norm)


def data_for(metric: Metric | None, data: object) -> Data:
    """`data` as `metric` understands it: a list may be runs, columns or parts."""
    if isinstance(metric, Combined) and isinstance(data, list | tuple):
        if len(data) != len(metric.parts):
            raise InputError(
                f"the metric has {counted(len(metric.parts), 'part')}, but the list of data has "
                f"{len(data):,}; give one entry for each part, or one set of data for all"
            )
        return from_parts([data_for(m, d) for m, d in zip(metric.parts, data, strict=True)])
    features = None if metric is None else isinstance(metric, Euclidean | Manhattan)
    return as_data(data, features=features)


def bind(metric: Metric | None, data: Data) -> Measure:
    """Bind `metric`, or the default for this kind of data."""
    if metric is not None and not isinstance(metric, Metric):
        raise InputError(
            f"metric must be one such as pyclust.RMSD('@CA') or pyclust.Euclidean(), not {metric!r}"
        )
    if data.matrix is not None:
        if metric not in (None, Precomputed(), data.matrix.metric):
            raise InputError(
                f"the matrix holds distances by {data.matrix.metric or 'an unknown metric'}, not "
                f"by {metric}; leave the metric out, or cluster the frames themselves"
            )
        return Precomputed()._bind(data)
    return (metric or (RMSD() if data.values is None else Euclidean()))._bind(data)
