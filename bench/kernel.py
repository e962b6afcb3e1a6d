"""All pairs of best-fit RMSD, beside mdtraj, BLAS and the CPU's multiply-add peak."""

import time

import mdtraj
import numpy as np
from harness import Bench, Coordinates, seconds
from scipy.spatial.transform import Rotation

from pyclust import _core


def grown(xyz: Coordinates, atoms: int) -> Coordinates:
    """A larger molecule with the same motions: each atom several times over, each copy with a
    fixed offset of about 1.5 Å and noise of 0.1 Å, and each frame turned at random."""
    rng = np.random.default_rng(0)
    context = _core.Context()
    fitted = _core.superpose(xyz, xyz[0], np.ones(xyz.shape[1]), context).astype(np.float32)
    large = fitted[:, np.arange(atoms) % xyz.shape[1]] + rng.normal(0, 0.9, (atoms, 3)).astype("f")
    large += 0.06 * rng.standard_normal(large.shape, dtype=np.float32)
    return large @ Rotation.random(len(xyz), random_state=0).as_matrix().astype(np.float32)


def mdtraj_rate(xyz: Coordinates) -> float:
    """Pairs a second, over every tenth row of one triangle, precentred."""
    whole = mdtraj.Trajectory(xyz / 10, None)
    whole.center_coordinates()
    rows = range(0, len(xyz) - 1, 10)
    later = [whole.slice(slice(row + 1, None), copy=False) for row in rows]
    for row, part in zip(rows, later, strict=True):
        part._rmsd_traces = whole._rmsd_traces[row + 1 :]

    def triangle() -> None:
        for row, part in zip(rows, later, strict=True):
            mdtraj.rmsd(part, whole, row, precentered=True)

    return sum(map(len, later)) / seconds(triangle)


def all_pairs(xyz: Coordinates, context: _core.Context) -> float:
    """Seconds from coordinates to the finished matrix."""
    return seconds(lambda: _core.ClusterPairs(_core.rmsd(xyz), context).matrix(), 1)


def peak_rate(context: _core.Context) -> float:
    """Flops a second of nothing but multiply-adds, over about half a second."""
    flops = []
    taken = seconds(lambda: flops.append(_core.multiply_adds(150_000_000, context)), 1)
    return flops[0] / taken


def blas_rate() -> float:
    """Flops a second of NumPy's float32 matrix product, which is as fast as real work gets."""
    square = np.random.default_rng(0).random((4000, 4000), np.float32)
    taken = seconds(lambda: square @ square, 1)
    time.sleep(0.3)  # until its threads have stopped spinning
    return 2 * len(square) ** 3 / taken


def run(bench: Bench) -> None:
    context = _core.Context(bench.threads)
    for xyz in bench.xyz_10k, grown(bench.xyz_10k, 214), grown(bench.xyz_10k[::2], 1656):
        frames, atoms = xyz.shape[:2]
        # In turns, so that all meet the same machine.
        turns = [
            (frames * (frames - 1) / 2 / all_pairs(xyz, context), peak_rate(context), blas_rate())
            for _ in range(7)
        ]
        ours, peak, blas = np.max(turns, axis=0)
        flops, theirs = 18 * atoms * ours, mdtraj_rate(xyz)
        bench.report(
            f"all pairs, {frames} frames of {atoms} atoms",
            f"{ours / 1e6:.3g} million/s, {flops / peak:.0%} of {peak / 1e9:.0f} GFLOP/s",
            f"mdtraj.rmsd {theirs / 1e6:.3g} million/s; sgemm {blas / peak:.0%}",
            f"{ours / theirs:.1f} times",
        )
