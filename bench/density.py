"""`pyclust density` against SciPy's k-d tree, and how it grows with the rows."""

from pathlib import Path

import numpy as np
from harness import Bench, seconds
from numpy.typing import NDArray

from pyclust.io.tables import write_table

COMPONENTS = 5
NOISE = 0.05
RADIUS = 0.2


def components(bench: Bench) -> NDArray[np.float64]:
    """The leading principal components of the sines and cosines of phi and psi."""
    import mdtraj

    top = mdtraj.load_topology(str(bench.chignolin / "chignolin.pdb"))
    frames = mdtraj.Trajectory(bench.xyz_50k / 10, top)
    angles = np.hstack([mdtraj.compute_phi(frames)[1], mdtraj.compute_psi(frames)[1]])
    table = np.hstack([np.sin(angles), np.cos(angles)]).astype(np.float64)
    table -= table.mean(axis=0)
    return table @ np.linalg.eigh(table.T @ table)[1][:, : -COMPONENTS - 1 : -1]


def repeated(
    bench: Bench, base: NDArray[np.float64], times: int
) -> tuple[Path, NDArray[np.float64]]:
    rows = np.tile(base, (times, 1))
    rows += np.random.default_rng(0).normal(0, NOISE, rows.shape)
    path = bench.work / f"rows-{len(rows)}.dat"
    write_table(path, rows, " ".join(["%.6f"] * COMPONENTS) + "\n")
    return path, rows


def scipy_searches(rows: NDArray[np.float64], threads: int) -> None:
    from scipy.spatial import cKDTree

    tree = cKDTree(rows)
    tree.query_ball_point(rows, RADIUS, return_length=True, workers=threads)
    tree.query(rows, k=2, workers=threads)


def run(bench: Bench) -> None:
    base = components(bench)
    path, rows = repeated(bench, base, 4)
    density = ["pyclust", "density", "-p", "pop", "-d", "fe", "-b", "nn", "-f"]
    ours = bench.command(*density, path, "-r", RADIUS, repeats=3)
    peer = seconds(lambda: scipy_searches(rows, bench.threads), repeats=1)
    bench.report(
        "density -r 0.2 -p -d -b, 200,000 rows",
        ours,
        f"cKDTree, counts and nearest only: {peer:.3g} s",
        f"{peer / ours.seconds:.1f}×",
    )

    screening = ["-T", "-1", "-o", "states"]
    small = bench.command(*density, path, *screening)
    bench.report("density, lumping radius and screening, 200,000 rows", small)
    if not bench.quick:
        large = bench.command(*density, repeated(bench, base, 40)[0], *screening)
        growth = (
            f"{large.seconds / small.seconds:.1f}× the time, "
            f"{large.megabytes / small.megabytes:.1f}× the memory"
        )
        bench.report("the same, 2,000,000 rows", large, "", growth)
