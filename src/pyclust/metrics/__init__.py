"""The distances between frames. A metric holds parameters; bound to data, it is a Measure."""

from .base import Measure, Metric
from .combined import Combined
from .coordinates import DME, RMSD, Dihedrals
from .features import Euclidean, Manhattan, Precomputed

__all__ = [
    "DME",
    "RMSD",
    "Combined",
    "Dihedrals",
    "Euclidean",
    "Manhattan",
    "Measure",
    "Metric",
    "Precomputed",
]
