"""HDBSCAN."""

from pyclust._core import cluster as core

from .base import Method, pick


class HDBSCAN(Method):
    """The clusters that last longest over all of DBSCAN's cutoffs; the rest is noise [1]_.

    Parameters
    ----------
    min_cluster_size : int, optional
        The fewest frames in a cluster. By default 1% of the frames, and at least 5.
    min_neighbors : int, optional
        A frame's density is measured by the distance to this nearest *other* frame;
        scikit-learn's ``min_samples`` is one more. By default ``min_cluster_size - 1``, and at
        most 15 if that was not given either.
    selection : {"eom", "leaf"}
        Take the branches of most excess of mass, or the leaves, which are smaller.
    allow_single_cluster : bool
        Whether all frames together may be the one cluster.

    References
    ----------
    .. [1] Campello, Moulavi and Sander, Proc. PAKDD 2013, 160.
    """

    _NAME = "hdbscan"

    def __init__(
        self,
        min_cluster_size: int | None = None,
        min_neighbors: int | None = None,
        *,
        selection: str = "eom",
        allow_single_cluster: bool = False,
    ) -> None:
        self.min_cluster_size = min_cluster_size
        self.min_neighbors = min_neighbors
        self.selection = selection
        self.allow_single_cluster = allow_single_cluster

    @property
    def _makes_noise(self) -> bool:
        return True

    def _algorithm(self) -> core.Algorithm:
        leaves = pick("selection", self.selection, {"eom": False, "leaf": True})
        return core.HDBSCAN(
            self.min_cluster_size, self.min_neighbors, leaves, self.allow_single_cluster
        )
