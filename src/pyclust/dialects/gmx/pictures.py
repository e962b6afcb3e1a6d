"""The XPM pictures. Each is painted a band at a time, so none is ever held whole."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...io import _xpm
from ...io.topology import Ints
from ...io.xpm import Caption, Colour, Levels, bands, gradient, write_xpm
from .dialogue import tell
from .distances import Distances, title
from .options import WHOLE_PICTURE, Options

Values = Callable[[Ints, Ints], NDArray[np.float32]]

_WHITE, _BLACK, _BLUE = (1, 1, 1), (0, 0, 0), (0, 0, 1)
_CLUSTER_COLOURS = (
    (1, 1, 1), (1, 0, 0), (1, 1, 0), (0, 0, 1), (0, 1, 0), (1, 0, 1), (1, 0.4, 0), (0, 1, 1),
    (1, 0.4, 0.4), (1, 1, 0), (0.4, 0.4, 1), (0.4, 1, 0.4), (1, 0.4, 1), (1, 0.701, 0.4),
    (0.4, 1, 1), (0, 0, 0),
)  # fmt: skip
_MOST_TRANSITION_LEVELS = 80


class Pictures:
    """Pictures of frames against frames, in which the distance `most` (nm) is black."""

    def __init__(self, options: Options, distances: Distances, most: float) -> None:
        self._options, self._distances = options, distances
        self._top = options.max if options.max > 0 else most or 1.0
        self._levels = max(2, distances.levels or options.nlevels)
        self._scale = (self._levels - 1) / self._top * distances.unit, self._levels - 1
        size = len(distances.times)
        step = 1 if options.fullxpm else -(-size // WHOLE_PICTURE)
        self._shown = np.arange(0, size, step)
        self._caption = replace(distances.caption, ticks=distances.times[::step])
        if step > 1:
            tell(
                f"The picture shows one in {step} of the {size:,} frames; -fullxpm writes it "
                f"whole ({size**2 / 1e9:.1f} GB). The clusters are of all frames."
            )

    def distances(self, path: str) -> None:
        caption = replace(self._caption, title=title(self._options), legend="RMSD (nm)")
        self._square(path, caption, self._distances.job.pairs.between, self._shown)

    def reordered(self, path: str, order: Ints) -> None:
        self._square(path, self._caption, self._distances.job.pairs.between, order[self._shown])

    def eigenvectors(self, path: str, vectors: NDArray[np.float64]) -> None:
        """A column for each; a component is shaded as a distance of so many nm would be."""

        def components(rows: Ints, columns: Ints) -> NDArray[np.float32]:
            return (vectors[np.ix_(rows, columns)] / self._distances.unit).astype(np.float32)

        self._square(path, self._caption, components, self._shown)

    def clusters(self, path: str, labels: Ints, sizes: Ints) -> None:
        """Distances in the upper left half, and pairs of one cluster in the lower right."""
        drawn = sizes >= self._options.minstruct
        if self._options.minstruct > 1 and self._distances.levels is None:
            key, shades = _cluster_colours(drawn)
            colours = key + gradient(_WHITE, _BLACK, self._top, self._levels, skip=1)
        else:
            key, shades, colours = [], drawn * (self._levels - 1), self._greys()
        shown, between = self._shown, self._distances.job.pairs.between
        marks = labels[shown].astype(np.int32), shades.astype(np.uint16)

        triangle = self._distances.stored() if len(shown) == len(labels) else None

        def paint(rows: Ints) -> Levels:
            if triangle is None:
                band = self._shade(between(shown[rows], shown[: rows[0] + 1]), len(key))
            else:
                band = np.empty((len(rows), len(shown)), np.uint16)
                _xpm.quantise_triangle(triangle, rows[0], *self._scale, len(key), band)
            _xpm.mark_pairs(rows, *marks, band)
            return band

        write_xpm(path, self._caption, colours, self._painted(paint))

    def _greys(self) -> list[Colour]:
        return gradient(_WHITE, _BLACK, self._top, self._levels)

    def _square(self, path: str, caption: Caption, values: Values, frames: Ints) -> None:
        pixels = self._painted(lambda rows: self._shade(values(frames[rows], frames)))
        write_xpm(path, caption, self._greys(), pixels)

    def _shade(self, values: NDArray[np.float32], first: int = 0) -> Levels:
        band = np.empty((len(values), len(self._shown)), np.uint16)
        _xpm.quantise(values, *self._scale, first, band)
        return band

    def _painted(self, paint: Callable[[Ints], Levels]) -> Iterator[Levels]:
        return map(paint, bands(len(self._shown)))


def _cluster_colours(drawn: NDArray[np.bool_]) -> tuple[list[Colour], Ints]:
    """The key, and each cluster's place in it."""
    rank, count = np.cumsum(drawn) * drawn, int(drawn.sum()) + 1
    if count > len(_CLUSTER_COLOURS):
        shades = ((rank - 1) % (len(_CLUSTER_COLOURS) - 1) + 1) * drawn
    else:  # GROMACS scales the ranks, so that two clusters in the middle share a colour.
        scaled = rank.astype(np.float32) * (np.float32(count - 1) / np.float32(count))
        shades = (scaled + 0.5).astype(np.int64)
    return [Colour(rgb, f"{k:3d}") for k, rgb in enumerate(_CLUSTER_COLOURS[:count])], shades


def write_transitions(
    path: str, n_clusters: int, source: Ints, target: Ints, counts: Ints, most: int
) -> None:
    """Counts of `most` and more have the deepest colour."""
    levels = min(most + 1, _MOST_TRANSITION_LEVELS)
    shades = (np.minimum(counts, most) * ((levels - 1) / most) + 0.5).astype(np.uint16)

    def paint(rows: Ints) -> Levels:
        band = np.zeros((len(rows), n_clusters), np.uint16)
        inside = (target <= rows[0]) & (target >= rows[-1])
        band[rows[0] - target[inside], source[inside]] = shades[inside]
        return band

    numbers = np.arange(1.0, n_clusters + 1)
    caption = Caption("Cluster Transitions", "# transitions", "from cluster", "to cluster", numbers)
    write_xpm(path, caption, gradient(_WHITE, _BLUE, most, levels), map(paint, bands(n_clusters)))
