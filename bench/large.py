"""Keeping every frame. Times are in passes: what the unpruned kernel needs for all pairs."""

import sys
from pathlib import Path

import numpy as np
from harness import Bench, Coordinates, Cost, seconds
from kernel import grown

from pyclust import _core

NOISE = 0.1  # Å on each coordinate of the copies that make up the larger sets


def one_pass(xyz: Coordinates, context: _core.Context) -> float:
    """Seconds to find the neighbours of `xyz` with no pruning, and nothing stored."""
    dist = _core.rmsd(xyz)
    return seconds(lambda: _core.ClusterPairs(dist, context, route="tiles").count_within([1e-3]), 1)


def neighbours(bench: Bench, xyz: Coordinates, cutoff: float, whole: float) -> None:
    """Bounds, sorting, packing, searching and storing who is whose neighbour."""
    context, nobody = _core.Context(bench.threads), np.zeros(len(xyz), bool)
    taken = seconds(
        lambda: _core.ClusterPairs(_core.rmsd(xyz), context).components(cutoff, nobody), 2
    )
    sample = (
        _core.ClusterPairs(_core.rmsd(xyz[:: len(xyz) // 1000].copy()), context).matrix().values
    )
    bench.report(
        f"neighbours within {cutoff:.2g} Å ({np.mean(sample < cutoff):.1%} of pairs), "
        f"{len(xyz)} frames of {xyz.shape[1]} atoms",
        f"{taken:.3g} s",
        f"a pass {whole:.3g} s",
        f"{taken / whole:.2f} passes",
    )


def noisy_copies(bench: Bench, count: int) -> list[Path]:
    paths = [bench.work / f"noisy-{seed}.xtc" for seed in range(count)]
    for seed, path in enumerate(paths):
        if not path.exists():
            noise = np.random.default_rng(seed).standard_normal(
                bench.xyz_50k.shape, dtype=np.float32
            )
            bench.write_xtc(path.name, [bench.xyz_50k + NOISE * noise])
    return paths


def gromos(
    bench: Bench, runs: list[Path], *flags: object, launcher: tuple[object, ...] = ()
) -> Cost:
    return bench.command(
        *launcher,
        sys.executable,
        "-m",
        "pyclust",
        "cluster",
        *runs,
        "--top",
        bench.chignolin / "chignolin.pdb",
        "--select",
        "all",
        "--cutoff",
        1.5,
        "-o",
        "large",
        "--overwrite",
        *flags,
    )


def within_4gb(bench: Bench, copies: int, pass_50k: float) -> None:
    cost, whole = (
        gromos(bench, noisy_copies(bench, copies), "--memory", "4GB"),
        pass_50k * copies**2,
    )
    bench.report(
        f"the whole gromos command, {copies * 50_000} frames, --memory 4GB",
        cost,
        f"a pass, scaled from 50000 frames, {whole:.0f} s",
        f"{cost.seconds / whole:.2f} passes",
    )


def run(bench: Bench) -> None:
    context = _core.Context(bench.threads)
    whole = one_pass(bench.xyz_50k, context)
    neighbours(bench, bench.xyz_50k, 1.5, whole)
    cost = gromos(bench, bench.runs)
    bench.report(
        "the whole gromos command, 50000 frames",
        cost,
        f"a pass {whole:.3g} s",
        f"{cost.seconds / whole:.2f} passes",
    )

    for step in 5, 2:
        large = grown(bench.xyz_50k[::step], 1656)
        sample = _core.ClusterPairs(_core.rmsd(large[::20].copy()), context).matrix().values
        neighbours(bench, large, float(np.quantile(sample, 0.05)), one_pass(large, context))

    if bench.has("mpiexec"):
        runs = noisy_copies(bench, 4)
        one = gromos(bench, runs, "--threads", 2).seconds
        two = gromos(bench, runs, "--mpi", "--threads", 1, launcher=("mpiexec", "-n", 2)).seconds
        bench.report(
            "the same command, 200000 frames, two ranks of one thread",
            f"{two:.3g} s",
            f"one rank of two {one:.3g} s",
            f"{two / one:.2f} times as long",
        )

    if not bench.quick:
        within_4gb(bench, 10, whole)
