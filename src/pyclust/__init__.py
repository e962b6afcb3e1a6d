"""Fast clustering of molecular-dynamics trajectories.

Distances are in Å, times in ps and angles in degrees. Frames and clusters count from 0.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._core import __version__ as __version__
    from .api import cluster, pairwise
    from .errors import InputError, InputWarning
    from .io.loading import load
    from .matrix import ClusterMatrix
    from .methods import (
        ART2,
        DBSCAN,
        HDBSCAN,
        DensityPeaks,
        FreeEnergy,
        Gromos,
        Hierarchical,
        JarvisPatrick,
        KMeans,
    )
    from .metrics import DME, RMSD, Combined, Euclidean, Manhattan
    from .result.clustering import Clustering
    from .scanning import scan

__all__ = [
    "ART2",
    "DBSCAN",
    "DME",
    "HDBSCAN",
    "RMSD",
    "ClusterMatrix",
    "Clustering",
    "Combined",
    "DensityPeaks",
    "Euclidean",
    "FreeEnergy",
    "Gromos",
    "Hierarchical",
    "InputError",
    "InputWarning",
    "JarvisPatrick",
    "KMeans",
    "Manhattan",
    "cluster",
    "load",
    "pairwise",
    "scan",
]

# Names are imported on first use, so that `pyclust --help` does not wait for NumPy.
_MODULES = {
    "._core": "__version__",
    ".api": "cluster pairwise",
    ".errors": "InputError InputWarning",
    ".io.loading": "load",
    ".matrix": "ClusterMatrix",
    ".methods": "ART2 DBSCAN HDBSCAN DensityPeaks FreeEnergy Gromos Hierarchical JarvisPatrick "
    "KMeans",
    ".metrics": "DME RMSD Combined Euclidean Manhattan",
    ".result.clustering": "Clustering",
    ".scanning": "scan",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "series":
            return import_module(".series", __name__)
        for module, names in _MODULES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'pyclust' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
