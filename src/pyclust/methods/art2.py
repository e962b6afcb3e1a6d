"""ART-2', the method of CHARMM's CLUSTER command."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust._core import ClusterPairs
from pyclust._core import cluster as core
from pyclust.errors import InputError, InputWarning

from .base import Method, Outcome


class ART2(Method):
    """Each frame joins the nearest centre within a radius, or founds a cluster [1]_.

    Passes are repeated until the centres settle. It needs coordinates or features; for angles,
    give the metric their periods.

    Parameters
    ----------
    radius : float, optional
        The largest distance of a frame to its centre, inclusive. By default pyclust chooses.
    max_clusters : int
        Once there are so many, a frame joins the nearest however far it is, with a warning.
    max_iter : int
        The most passes over the frames.
    tolerance : float
        It stops when the root-mean-square shift of the centres in a pass is below this.
    centres : array_like, optional
        Centres to start from, each shaped like a frame.

    References
    ----------
    .. [1] Karpen, Tobias and Brooks, Biochemistry 32, 412 (1993).
    """

    _NAME = "art2"
    _CHOSEN = _REACH = "radius"

    def __init__(
        self,
        radius: float | None = None,
        *,
        max_clusters: int = 50,
        max_iter: int = 20,
        tolerance: float = 0.001,
        centres: ArrayLike | None = None,
    ) -> None:
        self.radius = radius
        self.max_clusters = max_clusters
        self.max_iter = max_iter
        self.tolerance = tolerance
        self.centres = centres

    def _points(self) -> NDArray[np.float64]:
        try:
            return np.array(() if self.centres is None else self.centres, np.float64, ndmin=1)
        except (TypeError, ValueError):
            raise InputError("centres must be an array of numbers, a row for each") from None

    def _algorithm(self) -> core.Algorithm:
        radius, points = self._given(self.radius), self._points().ravel().tolist()
        return core.ART2(radius, self.max_clusters, self.max_iter, self.tolerance, points)

    def _run(self, pairs: ClusterPairs, initial: ArrayLike | None = None) -> Outcome:
        points, dimension = self._points(), pairs.dist.dimension
        if points.size != len(points) * dimension:
            raise InputError(
                f"each starting centre has {points[0].size} numbers, but a frame has {dimension}"
            )
        outcome = super()._run(pairs, initial)
        if overflow := int(outcome.details["overflow"]):
            warnings.warn(
                f"{overflow} frames lie beyond the radius of all {self.max_clusters} clusters and "
                "joined the nearest: raise the radius, or the largest number of clusters",
                InputWarning,
                stacklevel=2,
            )
        return outcome
