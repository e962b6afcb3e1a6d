"""Free-energy density clustering, and its steps one by one (see pyclust/free_energy.h)."""

from pyclust._core import cluster as core

from .base import Method

populations = core.populations
free_energies = core.free_energies
nearest_lower = core.nearest_lower
lumping_radius = core.lumping_radius
Screening = core.Screening
microstates = core.microstates


class FreeEnergy(Method):
    """The basins of the free-energy landscape, as microstates [1]_.

    A frame's free energy is -ln(P / max P), where P counts the frames within `radius`, itself
    included. At rising thresholds, the frames at or below each are joined wherever two lie within
    the lumping radius. States that reach `min_population` on their own are the seeds, and every
    other frame follows its nearest neighbour of lower free energy.

    Parameters
    ----------
    radius : float, optional
        By default the lumping radius: twice the root-mean-square distance to the nearest neighbour.
    min_population : int, optional
        The fewest frames in a seed. By default 0.1% of the frames, and at least 5.
    step : float
        Between thresholds, in kT.

    References
    ----------
    .. [1] Sittel and Stock, J. Chem. Theory Comput. 12, 2426 (2016).
    """

    _NAME = "free-energy"

    def __init__(
        self, radius: float | None = None, *, min_population: int | None = None, step: float = 0.1
    ) -> None:
        self.radius = radius
        self.min_population = min_population
        self.step = step

    def _algorithm(self) -> core.Algorithm:
        return core.FreeEnergy(self.radius, self.min_population, self.step)
