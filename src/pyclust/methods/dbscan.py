"""DBSCAN, and the curve that helps to choose its cutoff."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pyclust._core import ClusterPairs
from pyclust._core import cluster as core

from .base import Method, variant_of


class DBSCAN(Method):
    """Chains of core frames, with their neighbours, are clusters; the rest is noise [1]_.

    Parameters
    ----------
    cutoff : float, optional
        Frames strictly closer than this are neighbours. By default pyclust chooses.
    min_neighbors : int
        So many *other* frames within the cutoff make a core frame. scikit-learn's
        ``min_samples`` is one more.
    variant : {"standard", "cpptraj"}
        In cpptraj, the frame that starts a cluster takes even those of its neighbours that are on
        the border of an earlier one.

    References
    ----------
    .. [1] Ester, Kriegel, Sander and Xu, Proc. KDD-96, 226.
    """

    _NAME = "dbscan"
    _CHOSEN = _REACH = "cutoff"

    def __init__(
        self, cutoff: float | None = None, min_neighbors: int = 4, *, variant: str = "standard"
    ) -> None:
        self.cutoff = cutoff
        self.min_neighbors = min_neighbors
        self.variant = variant

    @property
    def _makes_noise(self) -> bool:
        return True

    def _searched(self) -> list[float]:
        return [self._given(self.cutoff)]

    def _algorithm(self) -> core.Algorithm:
        variant = variant_of(self.variant, "cpptraj")
        return core.DBSCAN(self._given(self.cutoff), self.min_neighbors, variant)


def k_distances(pairs: ClusterPairs, ks: Iterable[int]) -> NDArray[np.float32]:
    """A row for each k: every frame's distance to its k-th nearest other frame, falling."""
    return core.k_distances(pairs, list(ks))
