"""The clustering methods by themselves, beside a pass over all pairs."""

import warnings

import numpy as np
from harness import Bench, seconds
from numpy.typing import NDArray

from pyclust import _core
from pyclust.errors import InputWarning
from pyclust.methods import (
    ART2,
    DBSCAN,
    HDBSCAN,
    DensityPeaks,
    FreeEnergy,
    Gromos,
    Hierarchical,
    JarvisPatrick,
    KMeans,
    Method,
)

ON_STRUCTURES = [
    *(Hierarchical(10, linkage=name) for name in ("average", "complete", "ward", "single")),
    Gromos(2.0),
    Gromos(2.0, variant="gromacs"),
    DensityPeaks(1.5),
    JarvisPatrick(),
    HDBSCAN(25),
    DBSCAN(1.0, 10),
    KMeans(10),
    ART2(3.0),
]


def run(bench: Bench) -> None:
    warnings.simplefilter("ignore", InputWarning)
    on_structures(bench)
    on_features(bench)


def pairs_of(bench: Bench, rows: NDArray[np.floating]) -> _core.ClusterPairs:
    context = _core.Context(threads=bench.threads)
    dist = _core.rmsd(rows) if rows.ndim == 3 else _core.features(rows)
    return _core.ClusterPairs(dist, context)


def timed(bench: Bench, method: Method, rows: NDArray[np.floating], repeats: int = 2) -> float:
    return seconds(lambda: method._run(pairs_of(bench, rows)), repeats)


def on_structures(bench: Bench) -> None:
    xyz = bench.xyz_10k
    one_pass = seconds(lambda: pairs_of(bench, xyz).matrix())
    for method in ON_STRUCTURES:
        ours = timed(bench, method, xyz)
        peer, ratio = f"all pairs: {one_pass:.2f} s", f"{ours / one_pass:.1f} passes"
        bench.report(f"{method!r}, chignolin 10k", f"{ours:.2f} s", peer, ratio)


def planted(frames: int, width: int) -> NDArray[np.float32]:
    """Twenty seeded Gaussian clouds of unit spread."""
    rng = np.random.default_rng(0)
    centres = rng.normal(0, 4, (20, width))
    return (centres[rng.integers(0, 20, frames)] + rng.normal(size=(frames, width))).astype("f4")


def on_features(bench: Bench) -> None:
    frames = 100_000 if bench.quick else 1_000_000
    narrow = [Gromos(0.3), DBSCAN(0.3), DensityPeaks(0.5), HDBSCAN(), FreeEnergy(), KMeans(100)]
    for width, methods in ((5, narrow), (20, [ART2(9.0)])):
        rows = planted(frames, width)
        for method in methods:
            work = f"{method!r}, {frames:,} planted rows of {width}"
            bench.report(work, f"{timed(bench, method, rows, 1):.2f} s")
