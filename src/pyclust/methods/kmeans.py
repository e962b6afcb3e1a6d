"""k-means."""

from pyclust._core import cluster as core

from .base import Method, variant_of


class KMeans(Method):
    """Each frame belongs to the nearest of k centroids: Lloyd's method from k-means++ seeds [1]_.

    It needs coordinates or features, and holds no matrix.

    Parameters
    ----------
    n_clusters : int, optional
        By default pyclust chooses. With fewer distinct frames than this, there are fewer clusters.
    seed : int
        Of the random numbers.
    max_iter : int
        The most passes over the frames. It stops earlier after a pass without change.
    variant : {"standard", "cpptraj"}
        cpptraj starts from the frames farthest apart, and moves the centroids after each frame.
    shuffle : bool
        For cpptraj's variant: visit the frames in random order (its ``randompoint``).

    References
    ----------
    .. [1] Arthur and Vassilvitskii, Proc. SODA 2007, 1027.
    """

    _NAME = "kmeans"
    _CHOSEN = "n_clusters"

    def __init__(
        self,
        n_clusters: int | None = None,
        seed: int = 0,
        *,
        max_iter: int = 100,
        variant: str = "standard",
        shuffle: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.seed = seed
        self.max_iter = max_iter
        self.variant = variant
        self.shuffle = shuffle

    def _algorithm(self) -> core.Algorithm:
        clusters, variant = self._given(self.n_clusters), variant_of(self.variant, "cpptraj")
        return core.Kmeans(clusters, self.seed, self.max_iter, variant, self.shuffle)
