"""Views of the distances that are not clusterings: a path, a layout and a spectrum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyclust._core import ClusterPairs, Context, available_memory
from pyclust._core import cluster as core
from pyclust.errors import InputError


class Reordering(NamedTuple):
    """An order of the frames. Its energy is the sum of squared distances between neighbours."""

    order: NDArray[np.int64]  #: the best that was seen
    energy: float
    start_energy: float  #: with the two ends in place, before the first step
    swaps: NDArray[np.int64]  #: for each step that was taken: its number, and the two places
    energies: NDArray[np.float64]  #: after each of those steps
    probabilities: NDArray[np.float64]  #: with which each was taken


class Layout(NamedTuple):
    positions: NDArray[np.float64]  #: (frames, dimensions)
    stress: float  #: the sum over pairs of (separation - distance)²
    iterations: int


class Spectrum(NamedTuple):
    values: NDArray[np.float64]  #: rising
    vectors: NDArray[np.float64] | None  #: a column for each value


def reorder(
    pairs: ClusterPairs,
    *,
    steps: int = 10_000,
    random_steps: int = 0,
    temperature: float = 0.001,
    seed: int = 0,
) -> Reordering:
    """Seek by Monte Carlo the smoothest path through all frames between the farthest two.

    A step that adds E is taken with probability exp(-E / (largest distance × `temperature`)), and
    always if it is among the first `random_steps`.
    """
    return Reordering(*core.reorder(pairs, steps, random_steps, temperature, seed))


def layout(
    pairs: ClusterPairs, dimensions: int = 2, *, max_iter: int = 1000, tolerance: float = 1e-6
) -> Layout:
    """Place the frames in 2 or 3 dimensions so that their separations match their distances.

    It stops when a step removes less than the share `tolerance` of the stress.
    """
    return Layout(*core.layout(pairs, dimensions, max_iter, tolerance))


def require_room_to_diagonalise(size: int, context: Context, *, vectors: bool = False) -> None:
    needed = size**2 * (16 if vectors else 12)
    if needed > (context.memory or available_memory()):
        raise InputError(
            f"diagonalising {size} frames needs {needed / 1e9:.2g} GB: "
            "raise the memory limit, or use fewer frames"
        )


def eigen(pairs: ClusterPairs, *, vectors: bool = False) -> Spectrum:
    """The eigenvalues of the square matrix of distances, and on request its eigenvectors."""
    from scipy.linalg import eigh

    require_room_to_diagonalise(pairs.size, pairs.context, vectors=vectors)
    frames = np.arange(pairs.size)
    # The transpose is the same matrix in the order that LAPACK can overwrite.
    square = pairs.between(frames, frames).astype(np.float64).T
    found = eigh(square, eigvals_only=not vectors, overwrite_a=True, check_finite=False)
    return Spectrum(*found) if vectors else Spectrum(found, None)
