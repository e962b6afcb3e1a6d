"""Bottom-up hierarchical clustering."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pyclust._core import ClusterPairs
from pyclust._core import cluster as core

from .base import Method, Outcome, pick, variant_of


class Hierarchical(Method):
    """Merge the two closest clusters until a count or a distance is reached.

    Parameters
    ----------
    n_clusters : int, optional
        Stop at so many clusters.
    cutoff : float, optional
        Merge only clusters that are strictly closer than this. With both, whichever comes first
        stops the merging; with neither, pyclust chooses.
    linkage : {"average", "single", "complete", "ward"}
        The distance of two clusters: the mean, least or largest distance between their members,
        or Ward's growth in variance [1]_. Heights are those of `scipy.cluster.hierarchy.linkage`.
        All but single linkage hold the matrix of all pairs.
    variant : {"standard", "cpptraj"}
        cpptraj also makes a merge at exactly the cutoff, and settles ties in its own way.

    References
    ----------
    .. [1] Ward, J. Am. Stat. Assoc. 58, 236 (1963).
    """

    _CHOSEN = "n_clusters"
    _REACH = "cutoff"

    def __init__(
        self,
        n_clusters: int | None = None,
        cutoff: float | None = None,
        linkage: str = "average",
        *,
        variant: str = "standard",
    ) -> None:
        self.n_clusters = n_clusters
        self.cutoff = cutoff
        self.linkage = linkage
        self.variant = variant

    @property
    def _name(self) -> str:
        return self.linkage

    @property
    def _needs_matrix(self) -> bool:
        return self.linkage != "single" or self.variant != "standard"

    def _missing(self) -> str | None:
        return super()._missing() if self.cutoff is None else None

    def _algorithm(self) -> core.HierAgglo:
        variant = variant_of(self.variant, "cpptraj")
        linkage = pick("linkage", self.linkage, core.Linkage.__members__)
        return core.HierAgglo(self.n_clusters, self.cutoff, linkage, variant)

    def _outcome(self, found: Mapping[str, Any]) -> Outcome:
        return super()._outcome({key: found[key] for key in found if key != "dendrogram"})

    def _sweep(self, pairs: ClusterPairs, name: str, values: Iterable[Any]) -> Iterator[Outcome]:
        if name not in ("n_clusters", "cutoff"):
            yield from super()._sweep(pairs, name, values)
            return
        settings = [self._with(**{name: value}) for value in values]
        for setting in settings:
            setting._check(pairs.size)
        found = self._with(n_clusters=1)._algorithm().solve(pairs)
        found.pop("mean_linkage", None)  # it belongs to one cut
        for setting in settings:
            labels = setting._algorithm().cut(found["dendrogram"])
            yield setting._outcome({**found, "labels": labels})
