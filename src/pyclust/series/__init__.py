"""Time series of a trajectory: measuring them, transforming them, and their correlations.

Distances are in Å, times in ps, angles in degrees, masses in u and energies in kcal/mol.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .bulk import RMS, Cell, Gyration, HelixAxis, Inertia, Mode, Temperature
    from .correlations import correlation, correlation_time, covariance, spectrum
    from .energy import Energy, ForceField
    from .internal import Angle, Dihedral, Distance, Pucker
    from .measuring import Custom, measure
    from .timeseries import Series
    from .vectors import Position, Vector

__all__ = [
    "RMS",
    "Angle",
    "Cell",
    "Custom",
    "Dihedral",
    "Distance",
    "Energy",
    "ForceField",
    "Gyration",
    "HelixAxis",
    "Inertia",
    "Mode",
    "Position",
    "Pucker",
    "Series",
    "Temperature",
    "Vector",
    "correlation",
    "correlation_time",
    "covariance",
    "measure",
    "spectrum",
]

# Names are imported on first use: clustering needs `geometry` alone.
_MODULES = {
    ".bulk": "RMS Cell Gyration HelixAxis Inertia Mode Temperature",
    ".correlations": "correlation correlation_time covariance spectrum",
    ".energy": "Energy ForceField",
    ".internal": "Angle Dihedral Distance Pucker",
    ".measuring": "Custom measure",
    ".timeseries": "Series",
    ".vectors": "Position Vector",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        homes = {each: module for module, names in _MODULES.items() for each in names.split()}
        if name not in homes:
            raise AttributeError(f"module 'pyclust.series' has no attribute {name!r}")
        return getattr(import_module(homes[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
