"""The algorithms. A constructor takes the members of its C++ Options, in order."""

from collections.abc import Sequence
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from . import ClusterPairs, _Doubles, _Floats, _Indices

class Variant:
    __members__: ClassVar[dict[str, Variant]]

class Linkage:
    __members__: ClassVar[dict[str, Linkage]]

class Dendrogram: ...

class Algorithm:
    def check(self, frames: int, has_centroids: bool, /) -> None: ...
    def solve(self, pairs: ClusterPairs, /) -> dict[str, Any]: ...

class HierAgglo(Algorithm):
    def __init__(
        self, clusters: int | None, cutoff: float | None, linkage: Linkage, variant: Variant, /
    ) -> None: ...
    def restart(self, pairs: ClusterPairs, initial: ArrayLike, /) -> dict[str, Any]: ...
    def cut(self, dendrogram: Dendrogram, /) -> _Indices: ...

class Gromos(Algorithm):
    def __init__(self, cutoff: float, variant: Variant, /) -> None: ...

class DBSCAN(Algorithm):
    def __init__(self, cutoff: float, min_neighbors: int, variant: Variant, /) -> None: ...
    def restart(self, pairs: ClusterPairs, initial: ArrayLike, /) -> dict[str, Any]: ...

class DPeaks(Algorithm):
    def __init__(
        self,
        cutoff: float,
        clusters: int | None,
        min_density: float | None,
        min_distance: float | None,
        gaussian: bool,
        noise: bool,
        variant: Variant,
        /,
    ) -> None: ...

class Kmeans(Algorithm):
    def __init__(
        self, clusters: int, seed: int, max_iterations: int, variant: Variant, shuffle: bool, /
    ) -> None: ...
    def restart(self, pairs: ClusterPairs, initial: ArrayLike, /) -> dict[str, Any]: ...

class JarvisPatrick(Algorithm):
    def __init__(
        self, neighbors: int, shared: int, cutoff: float | None, variant: Variant, /
    ) -> None: ...

class ART2(Algorithm):
    def __init__(
        self,
        radius: float,
        max_clusters: int,
        max_iterations: int,
        tolerance: float,
        centres: Sequence[float],
        /,
    ) -> None: ...
    def restart(self, pairs: ClusterPairs, initial: ArrayLike, /) -> dict[str, Any]: ...

class HDBSCAN(Algorithm):
    def __init__(
        self,
        min_cluster_size: int | None,
        min_neighbors: int | None,
        leaves: bool,
        allow_single_cluster: bool,
        /,
    ) -> None: ...

class FreeEnergy(Algorithm):
    def __init__(
        self, radius: float | None, min_population: int | None, step: float, /
    ) -> None: ...

class Screening:
    def __init__(
        self,
        pairs: ClusterPairs,
        energies: ArrayLike,
        radius: float,
        thresholds: Sequence[float],
        /,
    ) -> None: ...
    def states(self, threshold: int, /) -> _Indices:
        """The states at the threshold of this number, by lowest free energy; -1 above it."""

    def seeds(self, min_population: int, /) -> _Indices: ...

class Ranmar:
    def __init__(self, seed: int, /) -> None: ...
    def uniform(self) -> float: ...
    def below(self, count: int, /) -> int: ...

def k_distances(pairs: ClusterPairs, ks: Sequence[int], /) -> _Floats: ...
def populations(pairs: ClusterPairs, radii: Sequence[float], /) -> list[_Indices]: ...
def free_energies(populations: ArrayLike, /) -> _Doubles: ...
def nearest_lower(pairs: ClusterPairs, energies: ArrayLike, /) -> tuple[_Indices, _Floats]: ...
def lumping_radius(nearest_distances: ArrayLike, /) -> float: ...
def microstates(seeds: ArrayLike, energies: ArrayLike, lower: ArrayLike, /) -> _Indices: ...
def reorder(
    pairs: ClusterPairs, steps: int, random_steps: int, temperature: float, seed: int, /
) -> tuple[_Indices, float, float, _Indices, _Doubles, _Doubles]: ...
def layout(
    pairs: ClusterPairs, dimensions: int, max_iterations: int, tolerance: float, /
) -> tuple[_Doubles, float, int]: ...
