"""Density peaks."""

from pyclust._core import cluster as core

from .base import Method, pick, variant_of


class DensityPeaks(Method):
    """Centres are dense frames far from any denser one; frames follow their nearest denser [1]_.

    Unless `n_clusters`, `min_density` or `min_distance` says otherwise, the frames with no denser
    one within the cutoff are ranked by (density + 1) × distance, and those before the largest
    ratio between successive products are the centres.

    Parameters
    ----------
    cutoff : float, optional
        The radius of the density. By default pyclust chooses.
    n_clusters : int, optional
        Take so many frames of largest (density + 1) × distance as centres.
    min_density, min_distance : float, optional
        Take the frames that reach both as centres, as read off the decision graph. If only one
        is given, the other is 0 or the cutoff.
    density : {"count", "gaussian"}
        The other frames strictly within the cutoff, or the sum of exp(-(d / cutoff)²) over all.
    noise : bool
        Whether frames no denser than their cluster's densest border frame become noise. A border
        frame is one within the cutoff of another cluster.
    variant : {"standard", "cpptraj"}
        In cpptraj neither of two equally dense frames is the denser (otherwise the earlier is),
        and the automatic centres are those well above a running average of the decision graph.

    References
    ----------
    .. [1] Rodriguez and Laio, Science 344, 1492 (2014).
    """

    _NAME = "dpeaks"
    _CHOSEN = _REACH = "cutoff"

    def __init__(
        self,
        cutoff: float | None = None,
        *,
        n_clusters: int | None = None,
        min_density: float | None = None,
        min_distance: float | None = None,
        density: str = "count",
        noise: bool = False,
        variant: str = "standard",
    ) -> None:
        self.cutoff = cutoff
        self.n_clusters = n_clusters
        self.min_density = min_density
        self.min_distance = min_distance
        self.density = density
        self.noise = noise
        self.variant = variant

    @property
    def _makes_noise(self) -> bool:
        return bool(self.noise)

    def _algorithm(self) -> core.Algorithm:
        return core.DPeaks(
            self._given(self.cutoff),
            self.n_clusters,
            self.min_density,
            self.min_distance,
            pick("density", self.density, {"count": False, "gaussian": True}),
            self.noise,
            variant_of(self.variant, "cpptraj"),
        )
