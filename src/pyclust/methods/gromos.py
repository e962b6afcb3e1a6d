"""The gromos method."""

from pyclust._core import cluster as core

from .base import Method, variant_of


class Gromos(Method):
    """The frame with most neighbours takes them all as a cluster; repeat on the rest [1]_.

    Parameters
    ----------
    cutoff : float, optional
        Frames strictly closer than this are neighbours. By default pyclust chooses.
    variant : {"standard", "gromacs"}
        In ``gmx cluster``, a frame that is in a cluster may still be the centre of a later one,
        and ties do not go to the lowest frame.

    References
    ----------
    .. [1] Daura et al., Angew. Chem. Int. Ed. 38, 236 (1999).
    """

    _NAME = "gromos"
    _CHOSEN = _REACH = "cutoff"

    def __init__(self, cutoff: float | None = None, *, variant: str = "standard") -> None:
        self.cutoff = cutoff
        self.variant = variant

    def _searched(self) -> list[float]:
        return [self._given(self.cutoff)]

    def _algorithm(self) -> core.Algorithm:
        return core.Gromos(self._given(self.cutoff), variant_of(self.variant, "gromacs"))
