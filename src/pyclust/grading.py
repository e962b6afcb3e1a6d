"""How good a partition is, judged on a sample of frames, and which of several is best."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from .checks import Indices

if TYPE_CHECKING:
    from .job import Job

SAMPLE = 1000

_MAJOR_SHARE = 0.01  # of the frames; a smaller cluster is dust
_MAJOR_FRAMES = 3
_LEAST_COVERED = 0.9  # of the frames in major clusters, for distinct states
_MOST_BORDER = 0.06  # of a distinct cluster's frames
_LEAST_SILHOUETTE = 0.05  # the median of a distinct cluster
_GIANT = 0.8  # of the frames in one cluster
_DISTINCT_GIANT = 0.96  # beside which a distinct state is only a few outliers
_PLATEAU = 3  # settings
_DUST = 0.85  # of the frames in major clusters
_LEAST_SCORE = 0.25  # Kaufman and Rousseeuw's bound for any structure
_TIE = 0.05  # of the best score


def draw(total: int, count: int) -> Indices:
    """Up to `count` rising numbers below `total`: the same ones every time."""
    if total <= count:
        return np.arange(total)
    return np.sort(np.random.default_rng(0).choice(total, count, replace=False))


def major_size(frames: int) -> int:
    """The fewest frames in a major cluster."""
    return max(_MAJOR_FRAMES, math.ceil(_MAJOR_SHARE * frames))


@dataclass(frozen=True)
class Grade:
    clusters: int
    major: int  # clusters that are not dust
    covered: float  # the share of frames in them
    largest: float
    noise: float
    score: float  # the mean silhouette among major clusters, with 0 for every other frame
    distinct: bool  # whether the major clusters hold nearly all frames, with gaps between them

    @property
    def usable(self) -> bool:
        """Neither one giant cluster nor dust."""
        if self.distinct:
            return self.largest <= _DISTINCT_GIANT
        return self.major > 1 and self.largest <= _GIANT and self.covered >= _DUST

    def rivals(self, top: Grade) -> bool:
        """Whether this is as good as `top`, for all that a sample can tell."""
        if not top.usable:
            return (self.score, self.covered) == (top.score, top.covered)
        if top.distinct and not (self.distinct and self.major == top.major):
            return False
        return self.usable and self.score >= top.score - _TIE * abs(top.score)


class Sample:
    """Some of the frames that a job's method sees, and their distances."""

    def __init__(self, job: Job) -> None:
        self.rows = draw(len(job), SAMPLE)
        self.pairs = job.resources.pairs(job.dist, job.sieve.frames[self.rows])
        self.distances = self.pairs.matrix().values
        self._bare = job.resources.pairs(_core.precomputed(self.pairs.matrix()))

    def silhouette(self, labels: Indices) -> _core.summary.Silhouette:
        """Of labels for the sample's frames."""
        return _core.summary.ClusterList(self._bare, labels, "given").silhouette()

    def grade(self, labels: Indices) -> Grade:
        """Grade labels for the sample's frames, or for all that it was drawn from."""
        total, sizes = len(labels), np.bincount(labels + 1, minlength=2)
        is_major = sizes >= major_size(total)
        is_major[0] = False
        major, covered = int(is_major.sum()), float(sizes[is_major].sum() / total)
        seen = labels if total == len(self.rows) else labels[self.rows]
        seen = np.where(is_major[seen + 1], seen, -1)
        score, distinct = 0.0, False
        if major > 1:
            values = np.nan_to_num(self.silhouette(seen).frames)
            score = float(values.mean())
            distinct = covered >= _LEAST_COVERED and all(
                _stands_apart(values[seen == label]) for label in set(seen.tolist()) - {-1}
            )
        largest, noise = float(sizes[1:].max() / total), float(sizes[0] / total)
        clusters = int(np.count_nonzero(sizes[1:]))
        return Grade(clusters, major, covered, largest, noise, score, distinct)


def _stands_apart(silhouettes: Indices) -> bool:
    """A cut through a dense region leaves many frames far below their cluster's usual value."""
    usual = np.sort(silhouettes)[len(silhouettes) // 2]
    return bool(usual >= _LEAST_SILHOUETTE and np.mean(silhouettes < usual / 2) <= _MOST_BORDER)


def best(grades: Sequence[Grade], parameter: str) -> tuple[int, str]:
    """Which of a parameter's rising values to take, and why."""
    usable = [grade for grade in grades if grade.usable]
    top = max(usable or grades, key=lambda grade: (grade.score, grade.covered))
    # The score alone would merge any two states that are closer to each other than to the rest.
    finer = [grade for grade in usable if grade.distinct and grade.major >= top.major]
    top = max(finer, key=lambda grade: (grade.major, grade.score), default=top)
    rivals = [i for i, grade in enumerate(grades) if grade.rivals(top)]
    whole = [i for i in rivals if grades[i].covered == 1]
    rivals = whole if top.distinct and len(whole) >= _PLATEAU else rivals
    # Just above a good cutoff a cluster swallows its neighbour, and sooner with more frames.
    # A higher count that gains nothing only splits off outliers.
    chosen = rivals[0 if parameter == "n_clusters" else (len(rivals) - 1) // 3]
    return chosen, _verdict(grades[chosen])


def _verdict(grade: Grade) -> str:
    held = f"hold {grade.covered:.0%} of the frames"
    if grade.distinct and grade.usable:
        return f"it tells {grade.major} distinct states apart, which {held}"
    if grade.score < _LEAST_SCORE:
        return "it does best, but none shows clear states"
    if grade.largest > _GIANT:
        return f"it does best, but one cluster holds {grade.largest:.0%} of the frames"
    return f"it separates best, into {grade.major} major clusters that {held}"
