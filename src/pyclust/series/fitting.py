"""Superposition, and the axes of a group of atoms, for many frames at once."""

import numpy as np

from ..checks import Array, Indices
from .geometry import gyration, shares

_CYLINDER_STEPS = 100
_TIE = 1e-6  # Å²: of cylinders that fit equally well, the one that the atoms wind around is taken


def best_motions(xyz: Array, targets: Array, weights: Array) -> tuple[Array, Array]:
    """Rotations and shifts for which ``xyz @ rotations + shifts`` is nearest to `targets`.

    There is one target, or one for each frame, and the weights sum to 1 (Kabsch, 1976).
    """
    own, other = (weights @ xyz)[:, None], (weights @ targets)[:, None]
    covariance = ((xyz - own) * weights[:, None]).transpose(0, 2, 1) @ (targets - other)
    left, _, right = np.linalg.svd(covariance)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    rotations = left @ right
    return rotations, other - own @ rotations


def fitted(xyz: Array, atoms: Indices, target: Array, masses: Array | None = None) -> Array:
    """The frames, moved so that their `atoms` fit the points `target` best.

    `masses` are those of `atoms`.
    """
    turn, shift = best_motions(xyz[:, atoms], target[None], shares(len(atoms), masses))
    return xyz @ turn + shift


def deviations(xyz: Array, target: Array, masses: Array | None = None) -> Array:
    """Each frame's root-mean-square distance from `target`, as it lies."""
    apart = xyz - target
    return np.sqrt(np.einsum("fai,fai->fa", apart, apart) @ shares(xyz.shape[1], masses))


def on_axes(xyz: Array, atoms: Indices, masses: Array | None = None, rotate: bool = True) -> Array:
    """One structure with its `atoms` about the origin, longest along x and thinnest along z."""
    centred = xyz - shares(len(atoms), masses) @ xyz[atoms]
    if not rotate or len(atoms) == 1:
        return centred
    axes = np.linalg.eigh(gyration(centred[None, atoms], masses).tensor[0])[1][:, ::-1]
    axes = axes * np.where(axes.diagonal() < 0, -1, 1)
    axes[:, np.abs(axes.diagonal()).argmin()] *= np.sign(np.linalg.det(axes))
    return centred @ axes


def inertia(xyz: Array, masses: Array) -> tuple[Array, Array]:
    """The rising principal moments (frames, 3), and the axis of the least, of either sign."""
    spreads, axes = np.linalg.eigh(gyration(xyz, masses).tensor * masses.sum())
    return spreads.sum(axis=1, keepdims=True) - spreads[:, ::-1], axes[:, :, 2]


def cylinder_axes(xyz: Array) -> Array:
    """The axes of the cylinders that fit best, from the first atom towards the last.

    The variance of the atoms' distances from the axis is least (Åqvist, Computers & Chemistry
    10, 97). A short helix has several minima, so the fit starts from four directions.
    """
    points = xyz - xyz.mean(axis=1, dtype=np.float64, keepdims=True)
    principal = np.linalg.eigh(points.mT @ points)[1]
    bends = np.diff(points, 2, axis=1)
    winding = np.cross(bends[:, :-1], bends[:, 1:]).sum(axis=1) + 1e-9 * principal[:, :, 2]
    starts = [winding, *principal.transpose(2, 0, 1)]
    axes, misfits = zip(*(_fit_cylinders(points, start) for start in starts), strict=True)
    handicaps = _TIE * np.arange(len(starts))[:, None]
    best = np.array(axes)[np.argmin(misfits + handicaps, axis=0), np.arange(len(xyz))]
    backwards = np.einsum("fi,fi->f", best, points[:, -1] - points[:, 0]) < 0
    return np.where(backwards[:, None], -best, best)


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _cylinder_terms(points: Array, axes: Array, feet: Array) -> tuple[Array, Array, Array]:
    """The residuals, their derivatives by two shifts and two tilts, and those two directions."""
    across = _unit(np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)]))
    basis = np.stack([across, np.cross(axes, across), axes], axis=1)
    local = basis @ (points - feet[:, None]).mT
    radii = np.maximum(np.hypot(local[:, 0], local[:, 1]), 1e-12)
    outward = local[:, :2] / radii[:, None]
    slopes = np.concatenate([outward, outward * local[:, 2:]], axis=1)
    residuals = radii - radii.mean(axis=1, keepdims=True)
    return residuals, slopes - slopes.mean(axis=2, keepdims=True), basis[:, :2]


def _fit_cylinders(points: Array, start: Array) -> tuple[Array, Array]:
    """Levenberg and Marquardt's method, on the frames that are still moving."""
    axes, feet = _unit(start), np.zeros_like(start)
    misfits = np.square(_cylinder_terms(points, axes, feet)[0]).sum(axis=1)
    damping, live = np.full(len(points), 1e-2), np.arange(len(points))
    for _ in range(_CYLINDER_STEPS):
        residuals, slopes, across = _cylinder_terms(points[live], axes[live], feet[live])
        normal = slopes @ slopes.mT + damping[live, None, None] * np.eye(4)
        step = np.linalg.solve(normal, slopes @ residuals[..., None]).reshape(-1, 2, 2)
        shift, tilt = (step @ across).transpose(1, 0, 2)
        axis, foot = _unit(axes[live] + tilt), feet[live] + shift
        misfit = np.square(_cylinder_terms(points[live], axis, foot)[0]).sum(axis=1)
        better = misfit < misfits[live]
        moved = live[better]
        axes[moved], feet[moved], misfits[moved] = axis[better], foot[better], misfit[better]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.2, 10), 1e-9)
        if not len(live := live[np.abs(step).max(axis=(1, 2)) > 1e-8]):
            break
    return axes, misfits
