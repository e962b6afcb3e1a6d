"""`pyclust gmx cluster` against `gmx cluster`, as whole commands."""

from command import native
from harness import Bench


def run(bench: Bench) -> None:
    flags = ["-f", bench.xtc_10k, "-s", bench.chignolin / "chignolin.tpr", "-nobackup"]
    flags += ["-method", "gromos", "-cutoff", "0.2"]
    work = "gmx cluster: gromos at 0.2 nm, chignolin 10k, with the whole picture"
    ours = bench.command("pyclust", "gmx", "cluster", *flags, stdin="System\n", repeats=3)
    theirs = None
    if bench.has("gmx", slow=True):
        theirs = bench.command("gmx", "cluster", *flags, "-o", "theirs", stdin="System\n")
    bench.compare(work, ours, "gmx", theirs)
    bench.compare("pyclust cluster: gromos at 2 Å", native(bench, "--cutoff", 2), "gmx", theirs)

    again = ["-dm", "rmsd-clust.xpm", "-o", "again", *flags[4:]]
    reread = bench.command("pyclust", "gmx", "cluster", *again)
    bench.report("gmx cluster: the same from that picture, with -dm", reread)
