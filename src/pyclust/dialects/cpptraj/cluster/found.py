"""The clusters that a command found, with cpptraj's choices about their statistics."""

from functools import cached_property
from typing import Any

import numpy as np

from .... import _core
from ....checks import Array, Indices
from ....job import Job
from ....methods import Outcome
from ..arguments import Arguments
from .algorithms import Algorithm

_Scope = _core.summary.Scope
RESTORE_RULES = {
    "closestcentroid": "closest",
    "sievetocentroid": "near_centroid",
    "sievetoframe": "near_member",
}
BEST_RULES = ("cumulative", "centroid", "cumulative_nosieve")
LAST_COLOUR = 15


class Found:
    def __init__(
        self, args: Arguments, algorithm: Algorithm, job: Job, outcome: Outcome, sieve: int
    ) -> None:
        self.args, self.algorithm, self.job, self.outcome, self.sieve = (
            args,
            algorithm,
            job,
            outcome,
            sieve,
        )
        word = args.which(
            RESTORE_RULES, "sievetocentroid" if algorithm.BY_DENSITY else "closestcentroid"
        )
        labels = job.restore(outcome, RESTORE_RULES[word], args.get("repsilon"))
        self.clusters = job.clusters(labels, "size_stable")
        self.labels, self.sizes = self.clusters.labels, self.clusters.sizes
        self.scope = _Scope(restored="includesieveincalc" in args)
        self._best = args.get("bestrep", "cumulative" if sieve == 1 else "centroid")

    def __len__(self) -> int:
        return len(self.sizes)

    def _choose(self, clusters: _core.summary.ClusterList, count: int) -> tuple[Indices, Array]:
        rule: Any = self._best.removesuffix("_nosieve")
        found = clusters.representatives(rule, count, _Scope(restored=rule == self._best))
        frames, scores = found.frames.copy(), found.scores
        if self._best == "cumulative":
            for cluster in np.flatnonzero(clusters.sizes < 3).tolist():
                frames[cluster] = -1
                frames[cluster, 0] = clusters.members(cluster)[0]
        return frames, scores

    @cached_property
    def representatives(self) -> list[list[tuple[int, float]]]:
        """For each cluster, its best frames with their scores."""
        count = min(self.args.get("savenreps", 1), int(self.sizes[0]))
        return [
            [(frame, score) for frame, score in zip(*row, strict=True) if frame >= 0]
            for row in zip(
                *(each.tolist() for each in self._choose(self.clusters, count)), strict=True
            )
        ]

    @property
    def best(self) -> Indices:
        return np.array([each[0][0] for each in self.representatives])

    def best_within(self, start: int, stop: int) -> Indices:
        """Each cluster's best frame among some, or -1."""
        labels, best = np.full(len(self.labels), -1), np.full(len(self), -1)
        labels[start:stop] = self.labels[start:stop]
        part = self.job.clusters(labels, "given")
        if part.size:
            best[part.given_labels] = self._choose(part, 1)[0][:, 0]
        return best

    @cached_property
    def scores(self) -> dict[str, float]:
        """By the aspects of their data sets. A single cluster has only a DBI, of 0."""
        if len(self) < 2:
            return {"DBI": 0.0}
        scores = self.clusters.scores()
        if self.sizes[0] == 1:
            return {"DBI": scores.davies_bouldin, "PSF": 0.0, "SSRSST": 0.0}
        return {
            "DBI": scores.davies_bouldin,
            "PSF": scores.pseudo_f,
            "SSRSST": scores.explained,
        }

    def separation(self) -> Array:
        restored = "includesieved_cdist" in self.args and self.sieve != 1
        if "mean_linkage" in self.outcome.details and not restored:
            return self.outcome.details["mean_linkage"][self.clusters.given_labels]
        linkage: Any = self.algorithm.linkage
        return self.clusters.separation(linkage, _Scope(restored=restored)).mean

    def silhouette(self) -> Array:
        """For each frame; NaN for one that takes no part."""
        if len(self) > 1:
            return self.clusters.silhouette(self.scope, lone=1).frames
        counted = np.zeros(len(self.labels), bool)
        counted[slice(None) if "includesieveincalc" in self.args else self.job.sieve.frames] = True
        return np.where(counted & (self.labels == 0), 1.0, np.nan)
