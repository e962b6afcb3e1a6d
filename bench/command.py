"""The whole `pyclust cluster` command on chignolin 10k, all atoms, beside the tools it replaces."""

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


def run(bench: Bench) -> None:
    pyclust = (sys.executable, "-m", "pyclust")
    frames, top = bench.xtc_10k, bench.chignolin / "chignolin.pdb"
    bench.report("pyclust --help", bench.command(*pyclust, "--help", repeats=3))

    job = (*pyclust, "cluster", frames, "--top", top, "--select", "all")
    job += ("-o", "command", "--overwrite")

    ours = bench.command(*job, "--method", "average", "--clusters", 10, repeats=3)
    peer = bench.command(sys.executable, "-c", _FASTCLUSTER, frames, top)
    _report(bench, "Average linkage to 10 clusters", ours, "mdtraj with fastcluster", peer)

    ours = bench.command(*job, "--cutoff", 2, repeats=3)
    if bench.has("gmx", slow=True):
        words = ("-f", frames, "-s", bench.chignolin / "chignolin.tpr", "-nobackup")
        peer = bench.command(
            "gmx", "cluster", *words, "-method", "gromos", "-cutoff", 0.2, stdin="0\n"
        )
        _report(bench, "Gromos at 2 Å", ours, "gmx cluster", peer)
    else:
        bench.report("Gromos at 2 Å, the whole command", ours)


def _report(bench: Bench, work: str, ours: Cost, name: str, peer: Cost) -> None:
    ratio = f"{peer.seconds / ours.seconds:.3g} times"
    bench.report(f"{work}, the whole command", ours, f"{name}: {peer}", ratio)
