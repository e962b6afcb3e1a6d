"""The clustering methods. Each holds parameters only; the C++ core does the work."""

from collections.abc import Callable
from functools import partial

from .arrange import Layout, Reordering, eigen, layout, reorder
from .art2 import ART2
from .base import CLUSTER_DETAILS, FRAME_DETAILS, Method, Outcome
from .dbscan import DBSCAN, k_distances
from .dpeaks import DensityPeaks
from .free_energy import FreeEnergy
from .gromos import Gromos
from .hdbscan import HDBSCAN
from .hieragglo import Hierarchical
from .jarvis_patrick import JarvisPatrick
from .kmeans import KMeans

#: By the name that the command line and stored results use.
METHODS: dict[str, Callable[..., Method]] = {
    "gromos": Gromos,
    "average": partial(Hierarchical, linkage="average"),
    "single": partial(Hierarchical, linkage="single"),
    "complete": partial(Hierarchical, linkage="complete"),
    "ward": partial(Hierarchical, linkage="ward"),
    "dbscan": DBSCAN,
    "hdbscan": HDBSCAN,
    "dpeaks": DensityPeaks,
    "kmeans": KMeans,
    "jarvis-patrick": JarvisPatrick,
    "art2": ART2,
    "free-energy": FreeEnergy,
}

__all__ = [
    "ART2",
    "CLUSTER_DETAILS",
    "DBSCAN",
    "FRAME_DETAILS",
    "HDBSCAN",
    "METHODS",
    "DensityPeaks",
    "FreeEnergy",
    "Gromos",
    "Hierarchical",
    "JarvisPatrick",
    "KMeans",
    "Layout",
    "Method",
    "Outcome",
    "Reordering",
    "eigen",
    "k_distances",
    "layout",
    "reorder",
]
