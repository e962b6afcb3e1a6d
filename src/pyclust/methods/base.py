"""What all methods share: scikit-learn's protocol, and the way into the core."""

from __future__ import annotations

import inspect
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust._core import ClusterPairs
from pyclust._core import cluster as core
from pyclust.errors import InputError

if TYPE_CHECKING:
    from pyclust import Clustering

T = TypeVar("T")

#: The details whose values are frames, numbered among those that were clustered; -1 is none.
FRAME_DETAILS = frozenset({"merges", "centres", "denser", "seeds", "tree_frame"})

#: The details that have a row for each cluster.
CLUSTER_DETAILS = frozenset(
    {"centres", "centre_points", "mean_linkage", "stability", "within_radius"}
)

_ACCEPTED: dict[type, tuple[Any, str]] = {
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    bool: (bool | np.bool_, "True or False"),
    str: (str, "a word"),
}


@dataclass(frozen=True)
class Outcome:
    """What a method found among the frames that it was given."""

    labels: NDArray[np.int64]  #: in order of creation; noise is -1
    details: dict[str, NDArray[Any]]  #: the method's by-products
    cutoff: float | None  #: how far a cluster reaches, if the method says
    noise: bool  #: whether the method leaves frames out

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max(initial=-1)) + 1


def pick(name: str, word: str, choices: Mapping[str, T]) -> T:
    """What the parameter `name` means by `word`."""
    if word not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {word!r}")
    return choices[word]


def variant_of(word: str, other: str) -> core.Variant:
    """The core's variant, for a method that has the standard one and `other`."""
    return pick(
        "variant", word, {key: core.Variant.__members__[key] for key in ("standard", other)}
    )


class Method(ABC):
    """A clustering method and its parameters, for `pyclust.cluster` or for scikit-learn.

    Attributes
    ----------
    labels_ : ndarray
        After `fit`, the cluster of each frame.
    result_ : Clustering
        After `fit`, the whole result.
    """

    _NAME: ClassVar[str]  # on the command line
    _CHOSEN: ClassVar[str | None] = None  # the parameter that the caller must choose if it is None
    _REACH: ClassVar[str | None] = None  # the parameter that becomes Outcome.cutoff

    # A parameter has one type, whichever method takes it.
    _TYPES: ClassVar[dict[str, type]] = {
        **dict.fromkeys(["cutoff", "radius", "min_density", "min_distance"], float),
        **dict.fromkeys(["step", "tolerance"], float),
        **dict.fromkeys(["n_clusters", "n_neighbors", "n_shared", "seed", "max_iter"], int),
        **dict.fromkeys(["min_neighbors", "min_cluster_size", "min_population"], int),
        "max_clusters": int,
        **dict.fromkeys(["linkage", "variant", "density", "selection"], str),
        **dict.fromkeys(["noise", "shuffle", "allow_single_cluster"], bool),
    }

    labels_: NDArray[np.int64]
    result_: Clustering

    def fit(self, X: Any, y: object = None, *, metric: Any = None) -> Self:
        """Cluster `X`, which is any data that `pyclust.cluster` takes. `y` is ignored."""
        from pyclust import cluster

        self.result_ = cluster(X, self, metric=metric)
        self.labels_ = self.result_.labels
        return self

    def fit_predict(self, X: Any, y: object = None, *, metric: Any = None) -> NDArray[np.int64]:
        """Cluster `X`, and return the labels."""
        return self.fit(X, metric=metric).labels_

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters by name. A method holds no other estimator, so `deep` changes nothing."""
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        """Change parameters in place."""
        known = self._defaults()
        if unknown := [name for name in params if name not in known]:
            raise InputError(
                f"{type(self).__name__} has no parameter {unknown[0]!r}: it has {', '.join(known)}"
            )
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        defaults = self._defaults()
        given = (
            f"{name}={value!r}" if np.ndim(value) == 0 else f"{name}=<{len(value)} points>"
            for name, value in self.get_params().items()
            if np.ndim(value) > 0 or value != defaults[name]
        )
        return f"{type(self).__name__}({', '.join(given)})"

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it is there to import.
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type="clusterer", target_tags=TargetTags(required=False))

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {name: p.default for name, p in inspect.signature(cls).parameters.items()}

    @abstractmethod
    def _algorithm(self) -> core.Algorithm:
        """The core's algorithm, which checks the parameters' values."""

    @property
    def _name(self) -> str:
        return self._NAME

    @property
    def _needs_matrix(self) -> bool:
        return False

    @property
    def _makes_noise(self) -> bool:
        return False

    def _missing(self) -> str | None:
        """The parameter that must be chosen before `_run`, if there is one."""
        return self._CHOSEN if self._CHOSEN and getattr(self, self._CHOSEN) is None else None

    def _given(self, value: T | None) -> T:
        if value is None:
            raise InputError(f"{type(self).__name__} needs a value for {self._CHOSEN}")
        return value

    def _with(self, **params: Any) -> Self:
        """An unfitted copy with some parameters changed."""
        return type(self)(**self.get_params()).set_params(**params)

    def _check(self, n_frames: int | None = None, has_centroids: bool = True) -> None:
        """Raise at once what `_run` would, apart from a parameter that is still to be chosen."""
        for name, default in self._defaults().items():
            value = getattr(self, name)
            if name in self._TYPES and not (value is None and default is None):
                _check_type(name, value, self._TYPES[name])
        algorithm = self._settled()._algorithm()
        algorithm.check(sys.maxsize if n_frames is None else n_frames, has_centroids)

    def _settled(self) -> Self:
        """This method, with a stand-in for a parameter that is still to be chosen."""
        missing = self._missing()
        return self._with(**{missing: 1}) if missing else self

    @property
    def _reach(self) -> float | None:
        """How far a cluster reaches, if the method says."""
        reach = getattr(self, self._REACH) if self._REACH else None
        return None if reach is None else float(reach)

    def _run(self, pairs: ClusterPairs, initial: ArrayLike | None = None) -> Outcome:
        """Cluster the frames of `pairs`, going on from the labels `initial` if they are given."""
        self._check(pairs.size, pairs.dist.has_centroids)
        algorithm = self._algorithm()
        if initial is None:
            return self._outcome(algorithm.solve(pairs))
        restart = self._restart()
        labels = np.asarray(initial)
        if labels.shape != (pairs.size,) or labels.dtype.kind not in "iu":
            raise InputError(
                f"the earlier labels must be {pairs.size} whole numbers, one for each frame"
            )
        return self._outcome(restart(pairs, labels))

    def _restart(self) -> Any:
        """The core's way to go on from earlier labels. It is a mistake if there is none."""
        algorithm = self._settled()._algorithm()
        if not hasattr(algorithm, "restart"):
            raise InputError(
                f"{self._name} cannot start from earlier labels: the linkages, dbscan, kmeans "
                "and art2 can"
            )
        return algorithm.restart

    def _sweep(self, pairs: ClusterPairs, name: str, values: Iterable[Any]) -> Iterator[Outcome]:
        """The outcome for each value of one parameter."""
        settings = [self._with(**{name: value}) for value in values]
        pairs.expect([cutoff for setting in settings for cutoff in setting._searched()])
        try:
            yield from (setting._run(pairs) for setting in settings)
        finally:
            pairs.expect([])

    def _searched(self) -> list[float]:
        """The cutoff at which `_run` asks for neighbours, if several runs can share that pass."""
        return []

    def _outcome(self, found: Mapping[str, Any]) -> Outcome:
        details = {name: np.asarray(value) for name, value in found.items() if name != "labels"}
        return Outcome(found["labels"], details, self._reach, self._makes_noise)


def _check_type(name: str, value: Any, kind: type) -> None:
    accepted, description = _ACCEPTED[kind]
    if not isinstance(value, accepted) or (kind is not bool and isinstance(value, bool)):
        raise InputError(f"{name} must be {description}, not {value!r}")
    if kind is int and abs(int(value)) >= 2**63:
        raise InputError(f"{name} is too large: {value}")
