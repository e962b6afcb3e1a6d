"""`pyclust gmx cluster` against `gmx cluster`, as whole commands."""

from harness import Bench


def run(bench: Bench) -> None:
    flags = ["-f", bench.xtc_10k, "-s", bench.chignolin / "chignolin.tpr", "-nobackup"]
    flags += ["-method", "gromos", "-cutoff", "0.2"]
    work = "gmx cluster: gromos at 0.2 nm, chignolin 10k, with the whole picture"
    ours = bench.command("pyclust", "gmx", "cluster", *flags, stdin="System\n", repeats=3)
    if bench.has("gmx", slow=True):
        theirs = bench.command("gmx", "cluster", *flags, "-o", "theirs", stdin="System\n")
        bench.report(work, ours, f"gmx {theirs}", f"{theirs.seconds / ours.seconds:.0f}×")
    else:
        bench.report(work, ours)

    again = ["-dm", "rmsd-clust.xpm", "-o", "again", *flags[4:]]
    reread = bench.command("pyclust", "gmx", "cluster", *again)
    bench.report("gmx cluster: the same from that picture, with -dm", reread)
