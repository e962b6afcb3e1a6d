"""Distances between rows of features, and distances that are looked up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _core
from ..checks import Array, counted
from ..errors import InputError
from .base import Measure, Metric, amounts

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..data import Data
    from ..resources import Resources


@dataclass(frozen=True, repr=False)
class _FeatureMetric(Metric):
    weights: ArrayLike | None = None
    periods: ArrayLike | None = None

    _NORM: ClassVar[_core._Norm]

    def __post_init__(self) -> None:
        self._set("weights", amounts("weights", self.weights))
        self._set("periods", amounts("periods", self.periods))

    def _values(self, data: Data) -> Array:
        if data.values is None:
            raise InputError(
                f"{type(self).__name__} measures a table of (frames, features); "
                "for coordinates take RMSD or DME"
            )
        return data.values

    def _bind(self, data: Data) -> Measure:
        width = self._values(data).shape[1]
        periods = data.periods if self.periods is None else self.periods
        arrays = {
            "weights": _each("weights", 1 if self.weights is None else self.weights, width),
            "periods": _each("periods", 0 if periods is None else periods, width),
        }
        line = f"{type(self).__name__} distance of {counted(width, 'feature')}"
        if periodic := np.count_nonzero(arrays["periods"]):
            line += f", {periodic:,} periodic"
        line += ", unweighted" if self.weights is None else ", weighted"
        return Measure(self, [line], shape=(width,), arrays=arrays)

    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        values = self._values(data)
        if values.shape[1:] != measure.shape:
            raise InputError(
                f"the clusters were found with {counted(measure.shape[0], 'feature')}, but these "
                f"frames have {values.shape[1]:,}; give the same columns"
            )
        return _core.features(values, self._NORM, **measure.arrays)


class Euclidean(_FeatureMetric):
    """The distance sqrt(Σ w·d²) between rows of features.

    Parameters
    ----------
    weights : float or array, optional
        The weight w of each feature. The default is 1.
    periods : float or array, optional
        The period of each feature, such as 360 for an angle in degrees; 0 means none. A periodic
        difference goes the short way round, and a periodic centroid is the circular mean.
    """

    _NORM = "euclidean"


class Manhattan(_FeatureMetric):
    """The distance Σ w·|d| between rows of features. The parameters are those of `Euclidean`."""

    _NORM = "manhattan"


@dataclass(frozen=True, repr=False)
class Precomputed(Metric):
    """The distances in a ClusterMatrix."""

    def _bind(self, data: Data) -> Measure:
        if data.matrix is None:
            raise InputError("precomputed distances need a ClusterMatrix as the data")
        made = "" if data.matrix.metric is None else f", made by {data.matrix.metric}"
        return Measure(self, [f"distances from a matrix{made}"])

    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        assert data.matrix is not None
        return _core.precomputed(data.matrix._triangle)


def _each(name: str, given: ArrayLike, width: int) -> Array:
    values = np.asarray(given, float)
    if values.ndim and len(values) != width:
        raise InputError(
            f"{name} has {counted(len(values), 'value')} for {counted(width, 'feature')}; "
            "give one for each, or a single number for all"
        )
    return np.full(width, values)
