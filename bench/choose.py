"""What a scan, the automatic choice and the report cost, beside one clustering."""

import sys
from collections.abc import Callable

import numpy as np
from harness import Bench, seconds

import pyclust as pc
from pyclust import choose
from pyclust.job import Job
from pyclust.methods import Method
from pyclust.resources import Resources


def run(bench: Bench) -> None:
    xyz = bench.xyz_10k
    _scan(bench, "10k", xyz, pc.Hierarchical(n_clusters=10), n_clusters=range(2, 22))
    _scan(bench, "10k", xyz, pc.Gromos(cutoff=2), cutoff=np.linspace(1, 3, 20))
    if not bench.quick:
        _scan(bench, "50k", bench.xyz_50k, pc.Gromos(cutoff=2), cutoff=np.linspace(1, 3, 20))

    rng = np.random.default_rng(0)
    rows = rng.normal(size=(1_000_000, 3)) + 10 * rng.integers(5, size=(1_000_000, 1))
    job = Job(rows, resources=Resources(bench.threads))
    bench.report("Choosing a cutoff, a million frames", _time(choose.complete, job, pc.Gromos()))
    result = pc.cluster(rows, pc.KMeans(5), threads=bench.threads)
    result.save(bench.work / "million", overwrite=True, report=False)
    bench.report("The report, a million frames", _report(bench, result))

    command = (sys.executable, "-m", "pyclust", "cluster", bench.xtc_10k, "--select", "all")
    command += ("--top", bench.chignolin / "chignolin.pdb", "--cutoff", 2, "-o", "c", "--overwrite")
    without = bench.command(*command, "--no-report", repeats=2)
    whole = bench.command(*command, repeats=2)
    bench.report("Gromos on chignolin 10k with its report", whole, f"--no-report: {without}")


def _time(work: Callable[..., object], *given: object) -> str:
    return f"{seconds(lambda: work(*given), 2):.2g} s"


def _report(bench: Bench, result: pc.Clustering) -> str:
    from pyclust.report.page import write_report

    path = bench.work / "report.html"
    taken = _time(write_report, result, path, result.summary())
    return f"{taken}, a page of {path.stat().st_size / 1e6:.2g} MB"


def _scan(bench: Bench, size: str, xyz: object, method: Method, **values: object) -> None:
    one = seconds(lambda: pc.cluster(xyz, method, threads=bench.threads), 1 if bench.quick else 2)
    every = seconds(lambda: pc.scan(xyz, method, threads=bench.threads, **values), 1)
    work = f"Scan of 20 settings, {method._name}, chignolin {size}"
    bench.report(work, f"{every:.3g} s", f"one run: {one:.3g} s", f"{every / one:.2g} runs")
