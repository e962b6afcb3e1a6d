"""Time series: measuring, correlating, and CORREL's clustering."""

import time

import numpy as np
from harness import Bench, seconds
from scipy import fft

import pyclust as pc
from pyclust import series


def dihedrals(bench: Bench) -> None:
    traj = pc.load(bench.runs, top=bench.chignolin / "chignolin.pdb")
    names = traj.topology.names
    chain = np.flatnonzero(np.isin(names, ["N", "CA", "C"]))
    asked = [series.Dihedral(*chain[at : at + 4]) for at in range(20)]
    reading = seconds(traj.read, 5)
    ours = seconds(lambda: series.measure(traj, asked), 5)
    figures = f"{ours:.3g} s", f"reading it: {reading:.3g} s", f"{ours / reading:.2f} of the time"
    bench.report("20 dihedrals, chignolin 50k", *figures)


def legendre(bench: Bench) -> None:
    vectors = series.Series(np.random.default_rng(0).normal(size=(1_000_000, 3))).unit()
    column = vectors.values[:, 0].copy()
    size = fft.next_fast_len(len(vectors) + len(series.correlation(vectors, kind="p2")), real=True)
    waves = fft.rfft(column, size)
    transforms = 6 * seconds(lambda: fft.rfft(column, size), 5)
    transforms += seconds(lambda: fft.irfft(waves, size), 5)
    ours = seconds(lambda: series.correlation(vectors, kind="p2"), 5)
    peer = f"its 7 FFTs in SciPy: {transforms:.3g} s"
    bench.report(
        "P2 of a million vectors", f"{ours:.3g} s", peer, f"{ours / transforms:.2f} of the time"
    )


def numpy_art2(patterns: np.ndarray, radius: float, passes: int) -> np.ndarray:
    """The seven steps, with every pass after the first vectorised over the patterns."""
    centres, counts = patterns[:1].copy(), [0]
    for pattern in patterns:
        squares = np.square(centres - pattern).sum(axis=1)
        nearest = squares.argmin()
        if squares[nearest] <= radius**2:
            counts[nearest] += 1
            centres[nearest] += (pattern - centres[nearest]) / counts[nearest]
        else:
            centres = np.vstack([centres, pattern])
            counts.append(1)
    for _ in range(passes - 1):
        labels = (np.square(centres).sum(axis=1) - 2 * patterns @ centres.T).argmin(axis=1)
        sums = [np.bincount(labels, column) for column in patterns.T]
        centres = np.transpose(sums) / np.bincount(labels)[:, None]
    return labels


def art2(bench: Bench) -> None:
    rng = np.random.default_rng(0)
    count = 200_000 if bench.quick else 1_000_000
    patterns = rng.normal(0, 10, (30, 20))[rng.integers(30, size=count)]
    patterns += rng.normal(size=patterns.shape)
    results = []
    ours = seconds(lambda: results.append(pc.cluster(patterns, pc.ART2(14), threads=bench.threads)))
    start = time.perf_counter()
    labels = numpy_art2(patterns, 14, passes=2)
    peer = time.perf_counter() - start
    pairs = np.unique(labels * 1000 + results[0].labels)
    assert len(pairs) == labels.max() + 1 == len(results[0].sizes), "the clusters differ"
    work = f"ART-2', {count:,} patterns of 20 features"
    bench.report(work, f"{ours:.3g} s", f"NumPy: {peer:.3g} s", f"{peer / ours:.1f} times as fast")


def run(bench: Bench) -> None:
    dihedrals(bench)
    legendre(bench)
    art2(bench)
