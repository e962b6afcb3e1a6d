"""All pairs of DME and of symmetric RMSD, beside cpptraj, on 2,000 frames of chignolin."""

from harness import Bench, seconds

import pyclust as pc

METRICS = {"dme": pc.DME("all"), "srmsd": pc.RMSD("all", symmetry=True)}


def run(bench: Bench) -> None:
    top = bench.chignolin / "chignolin.parm7"
    frames = pc.load(bench.xtc_10k, top=top, stride=5)
    for word, metric in METRICS.items():
        ours = seconds(
            lambda m=metric: pc.pairwise(frames, m, threads=bench.threads, progress=False), 2
        )
        peer = ()
        if bench.has("cpptraj", slow=True):
            # With a cutoff of nearly 0, DBSCAN does nothing but compute the matrix.
            script = f"parm {top}\ntrajin {bench.xtc_10k} 1 last 5\n"
            script += f"cluster dbscan minpoints 5 epsilon 0.0001 {word} noinfo\nrun\n"
            theirs = bench.command("cpptraj", stdin=script).seconds
            peer = (f"cpptraj: {theirs:.3g} s", f"{theirs / ours:.3g} times")
        bench.report(f"all pairs of {word}, reading included", f"{ours:.3g} s", *peer)
