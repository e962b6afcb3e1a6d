"""`pyclust cpptraj` beside cpptraj, on the same scripts."""

import sys

import numpy as np
from command import native
from harness import Bench

TUTORIAL_OUTPUT = "summary summary.dat info info.dat repout rep repfmt pdb"
# What is timed: the frames, the stride that gives them, and the words after `cluster`.
JOBS = {
    "average linkage, 10k": (5, "hieragglo averagelinkage clusters 10"),
    "k-means, 10k": (5, "kmeans clusters 10"),
    "DBSCAN, 10k": (5, "dbscan minpoints 25 epsilon 0.9"),
    "average linkage with sieve 10, 50k": (1, "hieragglo averagelinkage clusters 10 sieve 10"),
}
# The native command's flags for the same work.
NATIVE = {
    "k-means, 10k": "--method kmeans --clusters 10",
    "DBSCAN, 10k": "--method dbscan --min-neighbors 25 --cutoff 0.9",
}


def script(bench: Bench, stride: int, words: str, labels: str) -> str:
    return "\n".join([
        f"parm {bench.chignolin / 'chignolin.parm7'}",
        *(f"trajin {path} 1 last {stride}" for path in bench.runs),
        f"cluster C {words} rms out {labels} {TUTORIAL_OUTPUT}\n",
    ])  # fmt: skip


def agreement(bench: Bench) -> str:
    mine, other = (np.loadtxt(bench.work / name) for name in ("ours.dat", "theirs.dat"))
    differing = np.count_nonzero(mine[:, 1] != other[:, 1])
    return f", {differing} labels differ" if differing else ", same labels"


def run(bench: Bench) -> None:
    with_peer = bench.has("cpptraj", slow=True)
    for name, (stride, words) in JOBS.items():
        text = script(bench, stride, words, "ours.dat")
        ours = bench.command(sys.executable, "-m", "pyclust", "cpptraj", stdin=text, repeats=2)
        text = script(bench, stride, words, "theirs.dat")
        theirs = bench.command("cpptraj", stdin=text) if with_peer else None
        bench.compare(
            f"pyclust cpptraj: {name}", ours, "cpptraj", theirs, agreement(bench) if theirs else ""
        )
        if name in NATIVE:
            bench.compare(
                f"pyclust cluster: {name}", native(bench, *NATIVE[name].split()), "cpptraj", theirs
            )
