"""Periodic boxes: three vectors as the rows of a matrix, in Å."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust.io import _codec


def box_vectors(cells: ArrayLike) -> NDArray[np.float64]:
    """Vectors (..., 3, 3) from three lengths and three angles (..., 6).

    The first lies along x and the second in the xy plane. An impossible cell gives zeros.
    """
    values = np.asarray(cells, np.float64)
    with np.errstate(all="ignore"):
        angles = values[..., 3:]
        cosines = np.where(angles == 90, 0.0, np.cos(np.radians(angles)))
        alpha, beta, gamma = np.moveaxis(cosines, -1, 0)
        units = np.zeros((*values.shape[:-1], 3, 3))
        units[..., 0, 0], units[..., 1, 0], units[..., 2, 0] = 1, gamma, beta
        units[..., 1, 1] = np.sqrt(1 - gamma**2)
        units[..., 2, 1] = (alpha - beta * gamma) / units[..., 1, 1]
        units[..., 2, 2] = np.sqrt(1 - beta**2 - units[..., 2, 1] ** 2)
        vectors = units * values[..., :3, None]
    return np.where(np.isfinite(vectors).all((-2, -1), keepdims=True), vectors, 0.0)


def box_cells(vectors: ArrayLike) -> NDArray[np.float64]:
    """Three lengths and three angles (..., 6) from vectors (..., 3, 3)."""
    boxes = np.asarray(vectors, np.float64)
    lengths = np.linalg.norm(boxes, axis=-1)
    units = boxes / np.where(lengths > 0, lengths, 1)[..., None]
    cosines = (units[..., [1, 0, 0], :] * units[..., [2, 2, 1], :]).sum(-1)
    return np.concatenate([lengths, np.degrees(np.arccos(cosines.clip(-1, 1)))], axis=-1)


def minimum_image(deltas: ArrayLike, boxes: ArrayLike | None) -> NDArray[np.float64]:
    """The shortest periodic images of vectors (frames, vectors, 3), in each frame's box."""
    shortest = np.array(deltas, np.float64, order="C")
    if boxes is not None and shortest.size:
        if shortest.ndim != 3 or shortest.shape[2] != 3:
            raise ValueError(f"expected (frames, vectors, 3), not {shortest.shape}")
        each = np.broadcast_to(np.asarray(boxes, np.float64), (len(shortest), 3, 3))
        _codec.nearest_images(shortest, np.ascontiguousarray(each))
    return shortest
