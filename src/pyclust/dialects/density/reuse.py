"""Free energies and neighbours from earlier runs, checked against the coordinates."""

import numpy as np

from ..._core import ClusterPairs
from ...checks import Array, Indices
from ...errors import InputError
from .files import Files

_PROBES = 24  # frames whose populations are counted again
_STRETCH = 1 << 16
_PRINTED = 1e-5  # A radius is printed with five decimals.
_STRAYS = 0.001  # Another program may count a pair at the very radius the other way.


def read_energies(files: Files, path: str, pairs: ClusterPairs) -> Array:
    values, parameters = files.read(path, "free energies", 1)
    energies = np.ascontiguousarray(values[:, 0])
    if (radius := parameters.get("clustering_radius")) and not _fits(energies, radius, pairs):
        raise InputError(
            f"{path} does not hold the free energies of these coordinates at its radius of "
            f"{radius:g}; write it again with -d"
        )
    return energies


def _fits(energies: Array, radius: float, pairs: ClusterPairs) -> bool:
    """Whether some frames' populations and energies all point to one largest population."""
    spread = np.linspace(0, pairs.size - 1, _PROBES).astype(np.int64)
    probes = np.append(spread, [energies.argmin(), energies.argmax()])
    slack = _PRINTED * (1 + radius)
    fewest, most = np.zeros((2, len(probes)))
    for start in range(0, pairs.size, _STRETCH):
        distances = pairs.between(probes, np.arange(start, min(start + _STRETCH, pairs.size)))
        fewest += np.count_nonzero(distances < radius - slack, axis=1)
        most += np.count_nonzero(distances < radius + slack, axis=1)
    low, high = (np.log(np.maximum(counts, 1)) + energies[probes] for counts in (fewest, most))
    return bool(low.max() <= high.min() + 1e-4)


class ReadNeighbours:
    """Each frame's distance to its `nearest` neighbour, and its `lower` one or -1."""

    def __init__(self, files: Files, path: str, rows: Array) -> None:
        values, parameters = files.read(path, "neighbours", 4)
        self._path, self._radius = path, parameters.get("clustering_radius")
        _, self.nearest = self._checked(rows, values[:, 0], values[:, 1])
        self.lower, _ = self._checked(rows, values[:, 2], values[:, 3])

    def _checked(self, rows: Array, ids: Array, squares: Array) -> tuple[Indices, Array]:
        none = (ids == len(rows) + 1) & (squares > 1e38)
        known = (ids >= 0) & (ids < len(rows)) & (ids == np.round(ids))
        frames = np.where(known, ids, -1).astype(np.int64)
        apart = rows - rows[frames]
        actual = np.einsum("ij,ij->i", apart, apart, dtype=np.float64)
        wrong = ~none & ~(known & np.isclose(squares, actual, rtol=1e-3, atol=0))
        if wrong.any():
            frame = wrong.argmax()
            raise InputError(
                f"{self._path} does not hold the neighbours of these coordinates: frame {frame} "
                f"has no frame {ids[frame]:g} at a squared distance of {squares[frame]:g}; "
                "write it again with -b"
            )
        return frames, np.sqrt(actual).astype(np.float32)

    def require_energies(self, energies: Array, radius: float | None) -> None:
        """Refuse neighbours that were found under other free energies."""
        if radius and self._radius and abs(radius - self._radius) > _PRINTED:
            raise InputError(
                f"{self._path} was made with a radius of {self._radius:g}, and the free energies "
                f"with {radius:g}; use one radius, or -b in place of -B"
            )
        strays = np.where(
            self.lower < 0, energies > energies.min(), energies[self.lower] >= energies
        )
        if strays.mean() > _STRAYS:
            raise InputError(
                f"{self._path} was made with other free energies: {strays.sum():,} of its frames "
                "lack a neighbour that is lower; give -b in place of -B"
            )
