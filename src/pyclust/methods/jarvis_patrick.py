"""Jarvis-Patrick clustering."""

from pyclust._core import cluster as core

from .base import Method, variant_of


class JarvisPatrick(Method):
    """Join two frames if each is among the other's neighbours and they share enough more [1]_.

    Parameters
    ----------
    n_neighbors : int
        The length of each frame's list of nearest other frames; 0 for all within the cutoff.
    n_shared : int
        How many frames two lists must have in common.
    cutoff : float, optional
        Lists hold only frames strictly closer than this. By default there is no limit.
    variant : {"standard", "gromacs"}
        In ``gmx cluster``, a tie at the end of a list does not go to the lowest frame.

    References
    ----------
    .. [1] Jarvis and Patrick, IEEE Trans. Comput. C-22, 1025 (1973).
    """

    _NAME = "jarvis-patrick"
    _REACH = "cutoff"

    def __init__(
        self,
        n_neighbors: int = 10,
        n_shared: int = 3,
        cutoff: float | None = None,
        *,
        variant: str = "standard",
    ) -> None:
        self.n_neighbors = n_neighbors
        self.n_shared = n_shared
        self.cutoff = cutoff
        self.variant = variant

    def _algorithm(self) -> core.Algorithm:
        variant = variant_of(self.variant, "gromacs")
        return core.JarvisPatrick(self.n_neighbors, self.n_shared, self.cutoff, variant)
