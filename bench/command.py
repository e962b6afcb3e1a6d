"""The whole `pyclust cluster` command on chignolin 10k, all atoms, beside mdtraj."""

import sys

from harness import Bench, Cost

_FASTCLUSTER = """
import sys, fastcluster, mdtraj, numpy
from scipy.cluster.hierarchy import fcluster
t = mdtraj.load(sys.argv[1], top=sys.argv[2])
t.center_coordinates()
n, at = len(t), 0
pairs = numpy.empty(n * (n - 1) // 2)
for i in range(n - 1):
    if i % 250 == 0:
        later = t[i + 1 :].center_coordinates()
    row = mdtraj.rmsd(later, t, i, precentered=True)[i % 250 :]
    pairs[at : at + len(row)] = row
    at += len(row)
labels = fcluster(fastcluster.linkage(pairs, "average", preserve_input=False), 10, "maxclust")
numpy.savetxt("fastcluster.dat", labels, "%d")
"""


def native(bench: Bench, *flags: object) -> Cost:
    """The whole command, on all atoms of chignolin 10k."""
    top = bench.chignolin / "chignolin.pdb"
    words = (
        "cluster",
        bench.xtc_10k,
        "--top",
        top,
        "--select",
        "all",
        "-o",
        "native",
        "--overwrite",
    )
    return bench.command(sys.executable, "-m", "pyclust", *words, *flags, repeats=3)


def run(bench: Bench) -> None:
    bench.report(
        "pyclust --help", bench.command(sys.executable, "-m", "pyclust", "--help", repeats=3)
    )
    top = bench.chignolin / "chignolin.pdb"
    peer = bench.command(sys.executable, "-c", _FASTCLUSTER, bench.xtc_10k, top)
    for flags in (), ("--no-report",):
        ours = native(bench, "--method", "average", "--clusters", 10, *flags)
        work = " ".join(["pyclust cluster: average linkage to 10 clusters", *flags])
        bench.compare(work, ours, "mdtraj with fastcluster", peer)
