"""ClusterMatrix: the distances of all pairs of frames."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core, methods
from .checks import Array, Indices, counted, frozen, integers, numbers, whole
from .data import Data, Origin
from .errors import InputError
from .resources import Resources

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

    from .io.atomic import PathLike
    from .job import Job
    from .metrics import Metric

_PROBES = 3  # rows that are recomputed to tell whether a matrix belongs to some frames


class ClusterMatrix:
    """The distances of all pairs of frames, as `pyclust.pairwise` gives them or you bring them.

    ``np.asarray(matrix)`` is SciPy's condensed form in float32. It is a read-only view, not a
    copy, and stays valid when the matrix is gone. ``matrix[i, j]`` is one distance.

    Parameters
    ----------
    values : array
        A symmetric square matrix, or its upper triangle in condensed form. A contiguous float32
        triangle is used as it is, so leave it unchanged.
    frames : array of int, optional
        The frame behind each row, rising, if the matrix holds only some of a trajectory's.
    n_frames : int, optional
        How many frames that trajectory has.
    metric : metric or str, optional
        What was measured.
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        frames: ArrayLike | None = None,
        n_frames: int | None = None,
        metric: Metric | str | None = None,
    ) -> None:
        self._triangle = (
            values
            if isinstance(values, _core.ClusterMatrix)
            else _core.ClusterMatrix(_condensed(numbers("the matrix", values)))
        )
        self._frames = np.arange(len(self)) if frames is None else integers("frames", frames)
        if len(self._frames) != len(self) or np.any(np.diff(self._frames, prepend=-1) <= 0):
            raise InputError(f"frames must be {len(self):,} rising numbers, one for each row")
        if n_frames is not None:
            whole("n_frames", n_frames, least=int(self._frames[-1]) + 1)
        self._n_frames = len(self) if frames is None and n_frames is None else n_frames
        self._metric = metric
        self._origin = Origin(("",), np.array([0, len(self)]), self._frames, self._frames * 1.0)

    @property
    def frames(self) -> Indices:
        """The frame behind each row."""
        return frozen(self._frames)

    @property
    def metric(self) -> Metric | str | None:
        """What was measured, if that is known."""
        return self._metric

    def __len__(self) -> int:
        return self._triangle.size

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(frozen(self._triangle.values), dtype=dtype, copy=copy)

    def __getitem__(self, pair: tuple[Any, Any]) -> Any:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise TypeError("a ClusterMatrix takes two indices, as in matrix[i, j]")
        rows = np.arange(len(self))
        i, j = rows[pair[0]], rows[pair[1]]
        if isinstance(pair[0], slice) or isinstance(pair[1], slice):
            i = np.reshape(i, np.shape(i) + (1,) * np.ndim(j))
        low, high = np.minimum(i, j), np.maximum(i, j)
        found = np.zeros(np.shape(low), np.float32)
        offsets = np.asarray(low * (2 * len(self) - low - 3) // 2 + high - 1)
        found[low != high] = self._triangle.values[offsets[low != high]]
        return found[()]

    def square(self) -> Array:
        """A copy as a symmetric (frames, frames) array."""
        from scipy.spatial.distance import squareform

        return squareform(self._triangle.values, checks=False)

    @classmethod
    def load(cls, path: PathLike) -> ClusterMatrix:
        """Read one of cpptraj's pair files: binary, NetCDF or text, told by its content."""
        from .io.pairfiles import read_pairs

        held = read_pairs(path)
        return cls(
            held.values, frames=held.frames, n_frames=held.n_frames, metric=held.metric or None
        )

    def save(self, path: PathLike) -> None:
        """Write a pair file that cpptraj reads: .cmatrix is binary, .dat text, any other NetCDF."""
        from .io.pairfiles import PairFile, sieve_of, write_pairs

        sieve, metric = sieve_of(self._frames, self._n_frames), str(self._metric or "")
        write_pairs(path, PairFile(np.asarray(self), self._frames, self._n_frames, sieve, metric))

    def layout(self, dimensions: int = 2) -> methods.Layout:
        """Frames as 2-D or 3-D ``positions`` whose separations match their distances best."""
        return methods.layout(self._pairs(), whole("dimensions", dimensions))

    def reorder(self, steps: int = 1_000_000, seed: int = 0) -> methods.Reordering:
        """A smooth ``order`` of the frames, from so many Monte Carlo steps, and its ``energy``."""
        steps, seed = whole("steps", steps, least=0), whole("seed", seed, least=0)
        return methods.reorder(self._pairs(), steps=steps, seed=seed)

    def eigen(self, *, vectors: bool = False) -> methods.arrange.Spectrum:
        """The square matrix's eigenvalues, as rising ``values``, and on request ``vectors``."""
        return methods.eigen(self._pairs(), vectors=vectors)

    def _pairs(self) -> _core.ClusterPairs:
        return Resources(progress=False).pairs(
            _core.precomputed(self._triangle), matrix=self._triangle
        )

    def __repr__(self) -> str:
        measured = "" if self._metric is None else f" by {self._metric}"
        return f"<ClusterMatrix of {counted(len(self), 'frame')}{measured}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_triangle": self._triangle.values}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _triangle=_core.ClusterMatrix(state["_triangle"]))

    def _data(self) -> Data:
        return Data(self._origin, matrix=self)

    def _require_frames(self, total: int, frames: Indices) -> None:
        """Refuse to stand for other frames."""
        if self._n_frames not in (None, total):
            raise InputError(
                f"the matrix was made from {counted(self._n_frames or 0, 'frame')}, but the data "
                f"has {total:,}; compute it again from this data"
            )
        if not np.array_equal(self._frames, frames):
            raise InputError(
                f"the matrix holds {counted(len(self), 'frame')} and the sieve keeps "
                f"{len(frames):,}, which are not the same ones; use the sieve that made it"
            )

    def _require(self, job: Job) -> None:
        """Refuse to stand for other distances. A few whole rows show any frame that differs."""
        self._require_frames(len(job.data), job.sieve.frames)
        rows = np.unique(np.linspace(0, len(self) - 1, _PROBES).astype(np.int64))
        fresh = job.resources.pairs(job.dist, self._frames).between(rows, np.arange(len(self)))
        kept = self[rows, :]
        # Text files of distances have four decimals.
        wrong = np.argwhere(~np.isclose(kept, fresh, rtol=1e-4, atol=2e-4))
        if len(wrong):
            row, column = wrong[0]
            made = "" if self._metric is None else f", made by {self._metric},"
            raise InputError(
                f"the matrix{made} is of other frames or another metric: frames "
                f"{self._frames[rows[row]]} and {self._frames[column]} are {kept[row, column]:.4f} "
                f"apart in it, but {fresh[row, column]:.4f} by {job.measure.metric}; "
                "compute it again"
            )


def _condensed(values: Array) -> Array:
    if values.ndim == 2 and values.shape[0] == values.shape[1] > 0:
        values = _upper_triangle(values)
    rows = (1 + math.isqrt(1 + 8 * values.size)) // 2
    if values.ndim != 1 or rows * (rows - 1) // 2 != values.size:
        raise InputError(
            f"a matrix must be square, or hold the n(n-1)/2 values of its upper triangle; "
            f"this one has the shape {values.shape}"
        )
    values = np.ascontiguousarray(values, np.float32)
    if values.size and not (values.min() >= 0 and np.isfinite(values.max())):
        bad = values[np.argmin((values >= 0) & np.isfinite(values))]
        raise InputError(f"the matrix holds {bad:g}; distances must be finite and not negative")
    return values


def _upper_triangle(square: Array) -> Array:
    from scipy.spatial.distance import squareform

    if not np.isfinite(square).all():
        i, j = np.argwhere(~np.isfinite(square))[0]
        raise InputError(f"the matrix holds {square[i, j]} at [{i}, {j}]; distances must be finite")
    # Single-precision RMSD codes leave this much on the diagonal, and between the triangles.
    slack = 0.01 * float(square.max())
    if np.abs(np.diagonal(square)).max() > slack:
        raise InputError("the matrix's diagonal is not 0; it must hold distances, not similarities")
    for start in range(0, len(square), 256):
        block = np.subtract(
            square[start : start + 256], square[:, start : start + 256].T, dtype=float
        )
        if np.abs(block).max() > slack:
            i, j = np.argwhere(np.abs(block) > slack)[0] + (start, 0)
            raise InputError(
                f"the matrix is not symmetric: [{i}, {j}] is {square[i, j]:g} and [{j}, {i}] is "
                f"{square[j, i]:g}; fill in both triangles"
            )
    return squareform(square, checks=False)
