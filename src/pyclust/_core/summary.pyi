"""What happens around a method. sieve.h, list.h, assign.h and timeline.h state each contract."""

from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from . import ClusterDist, ClusterMatrix, ClusterPairs, Context, _Doubles, _Indices

_Restore: TypeAlias = Literal["closest", "near_centroid", "near_member"]
_Order: TypeAlias = Literal["size", "size_stable", "given"]
_Representative: TypeAlias = Literal["cumulative", "centroid"]
_Between: TypeAlias = Literal["centroid", "single", "average", "complete"]

class ClusterSieve:
    def __init__(self, total: int, frames: ArrayLike) -> None: ...
    @staticmethod
    def regular(total: int, step: int) -> ClusterSieve: ...
    @staticmethod
    def random(total: int, step: int, seed: int) -> ClusterSieve: ...
    @property
    def total(self) -> int: ...
    @property
    def frames(self) -> _Indices: ...
    def restore(
        self,
        dist: ClusterDist,
        labels: ArrayLike,
        context: Context,
        rule: _Restore = "closest",
        cutoff: float = ...,
    ) -> _Indices: ...

class Scope:
    def __init__(self, *, restored: bool = True, max_pairs: int = 0, seed: int = 0) -> None: ...

class Representatives:
    frames: _Indices  # (clusters, count)
    scores: _Doubles
    estimated: bool

class Spread:
    mean: _Doubles
    deviation: _Doubles
    frame_mean: _Doubles
    estimated: bool

class Separation:
    mean: _Doubles
    estimated: bool

class Scores:
    davies_bouldin: float
    pseudo_f: float
    explained: float
    estimated: bool

class Silhouette:
    frames: _Doubles
    mean: _Doubles
    deviation: _Doubles
    overall: float
    estimated: bool

class ClusterList:
    def __init__(self, pairs: ClusterPairs, labels: ArrayLike, order: _Order = "size") -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def labels(self) -> _Indices: ...
    @property
    def sizes(self) -> _Indices: ...
    @property
    def given_labels(self) -> _Indices: ...
    def members(self, cluster: int) -> _Indices: ...
    def centroids(self, medoids: Scope = ...) -> _Doubles:
        """(clusters, the metric's dimension)."""

    def centroid_distances(self, medoids: Scope = ...) -> _Doubles: ...
    def scatter(self, medoids: Scope = ...) -> _Doubles:
        """From each centroid to its members, on average."""

    def reach(self, medoids: Scope = ...) -> _Doubles:
        """From each centroid to its farthest member."""

    def representatives(
        self, rule: _Representative = "cumulative", count: int = 1, scope: Scope = ...
    ) -> Representatives: ...
    def spread(self, scope: Scope = ...) -> Spread: ...
    def separation(self, between: _Between = "centroid", scope: Scope = ...) -> Separation: ...
    def distances(self, between: _Between = "centroid", restored: bool = True) -> ClusterMatrix: ...
    def scores(self, scope: Scope = ...) -> Scores: ...
    def silhouette(self, scope: Scope = ..., lone: float = 0.0) -> Silhouette: ...
    def prepare(self, between: _Between, restored: bool = True) -> None: ...

def assign(
    dist: ClusterDist, centres: ArrayLike, reach: ArrayLike, context: Context
) -> tuple[_Indices, _Doubles]:
    """The label of each frame of `dist`, and its distance."""

class Timeline:
    def __init__(
        self, labels: ArrayLike, starts: ArrayLike = (), context: Context | None = None
    ) -> None: ...
    @property
    def cluster_count(self) -> int: ...
    def parts(self, clusters: int) -> tuple[_Indices, _Indices]:
        """Counts and first frames, each (parts, clusters)."""

    def populations(self, frames: ArrayLike, clusters: int) -> _Indices: ...
    def seen(self, window: int) -> _Indices: ...
    def lifetimes(self) -> tuple[_Indices, _Doubles, _Indices]:
        """Each cluster's number of visits, their mean length, and the longest."""

    def transitions(self, lag: int = 1) -> tuple[_Indices, _Indices, _Indices]:
        """From, to and count."""
