"""All pairs of best-fit RMSD, beside mdtraj and the CPU's multiply-add peak."""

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


def all_pairs(xyz: Coordinates, context: _core.Context, repeats: int = 5) -> float:
    """Seconds from coordinates to the finished matrix."""
    return seconds(lambda: _core.ClusterPairs(_core.rmsd(xyz), context).matrix(), repeats)


def run(bench: Bench) -> None:
    context = _core.Context(bench.threads)
    rounds = 20_000_000
    peak = _core.multiply_adds(rounds, context) / seconds(
        lambda: _core.multiply_adds(rounds, context), 7
    )
    bench.report("multiply-add peak", f"{peak / 1e9:.0f} GFLOP/s")
    for xyz in bench.xyz_10k, grown(bench.xyz_10k, 214), grown(bench.xyz_10k[::2], 1656):
        frames, atoms = xyz.shape[:2]
        ours = frames * (frames - 1) / 2 / all_pairs(xyz, context, 5 if atoms < 1000 else 2)
        theirs = mdtraj_rate(xyz)
        bench.report(
            f"all pairs, {frames} frames of {atoms} atoms",
            f"{ours / 1e6:.3g} million/s, {18 * atoms * ours / peak:.0%} of the peak",
            f"mdtraj.rmsd {theirs / 1e6:.3g} million/s",
            f"{ours / theirs:.1f} times",
        )
