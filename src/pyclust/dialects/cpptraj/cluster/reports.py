"""The text files of `cluster`: info, summary, summarysplit, silhouettes and the graph."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .... import _core
from ....checks import Array, Indices
from ....errors import InputError
from ....io.atomic import atomic_open, write_text
from ....io.printf import format_rows, write_rows
from ....io.tables import write_table
from ....io.text import read_text
from ....methods import layout
from .found import LAST_COLOUR, Found

Names = list[tuple[str, float]] | None
"""For each cluster, the nearest reference's name and its RMSD."""

_COLOURS = np.array([
    "black", "red", "green", "blue", "yellow", "brown", "grey", "violet", "cyan", "magenta",
    "orange", "indigo", "maroon", "turquoise", "darkgreen",
])  # fmt: skip
_SCORES = {"DBI": "DBI", "PSF": "pSF", "SSRSST": "SSR/SST"}


def _numbers(frames: Indices) -> str:
    return format_rows([frames + 1], " %d").decode()


def info_lines(found: Found, members: bool) -> Iterator[str]:
    """The info file. Without `members`, what cpptraj prints when it has no such file."""
    yield f"#Clustering: {len(found)} clusters {len(found.labels)} frames"
    for cluster, scatter in enumerate(found.clusters.scatter()):
        yield f"#Cluster {cluster} has average-distance-to-centroid {scatter:f}"
    yield from (f"#{_SCORES[aspect]}: {score:f}" for aspect, score in found.scores.items())
    yield f"#Algorithm: {found.algorithm.description}"
    if len(noise := np.flatnonzero(found.outcome.labels < 0)):
        if members:
            yield f"#NOISE_FRAMES:{_numbers(found.job.sieve.frames[noise])}"
        yield f"#Number_of_noise_frames: {len(noise)}"
    for cluster in range(len(found) * members):
        yield np.where(found.labels == cluster, b"X", b".").tobytes().decode()
    yield "#Representative frames: " + " ".join(
        "{ " + "".join(f"{frame + 1} {score:g} " for frame, score in best) + "}"
        if len(best) > 1
        else str(best[0][0] + 1)
        for best in found.representatives
    )
    if found.sieve != 1:
        yield f"#Sieve value: {abs(found.sieve)}{' (random)' * (found.sieve < 0)}"
    if found.sieve < 0 and members:
        yield f"#Sieved frames:{_numbers(found.job.sieve.frames)}"


def write_info(path: str, found: Found) -> None:
    with atomic_open(path) as file:
        file.writelines(f"{line}\n" for line in info_lines(found, members=True))


def read_info(path: str) -> Indices:
    """The cluster of each frame in an info file."""
    text = read_text(path)
    head = re.search(r"#Clustering: (\d+) clusters (\d+) frames", text)
    rows = re.findall(r"(?m)^[ \t]*([.X]+)\s*$", text)
    if not head or len(rows) != int(head[1]) or {len(row) for row in rows} != {int(head[2])}:
        raise InputError(
            f"{path} is not a whole info file, with a line of X and . for each cluster"
        )
    labels = np.full(int(head[2]), -1)
    for cluster, row in enumerate(rows):
        labels[np.frombuffer(row.encode(), "S1") == b"X"] = cluster
    return labels


def _named(names: Names, count: int, width: int, digits: int) -> list[str]:
    """The ends of a header and of `count` rows."""
    if names is None:
        return [""] * (count + 1)
    room = max(8, *(len(name) for name, _ in names))
    ends = [f" {name:>{room}} {rmsd:{width}.{digits}f}" for name, rmsd in names]
    return [f" {'Name':>{room}} {'RMS':>{width}}", *ends]


def write_summary(path: str, found: Found, names: Names) -> None:
    spread, apart = found.clusters.spread(found.scope), found.separation()
    most = max(map(len, found.representatives))
    words = [
        "Frames",
        "Frac",
        "AvgDist",
        "Stdev",
        *(["Rep", "RepScore"] * most if most > 1 else ["Centroid"]),
        "AvgCDist",
    ]
    lines = ["#Cluster" + "".join(f" {word:>8}" for word in words)]
    columns = zip(
        found.sizes, spread.mean, spread.deviation, found.representatives, apart, strict=True
    )
    for cluster, (size, mean, deviation, best, distance) in enumerate(columns):
        frames = "".join(
            f" {frame + 1:8d}" + f" {score:8.3f}" * (len(best) > 1) for frame, score in best
        )
        lines.append(
            f"{cluster:8d} {size:8d} {size / len(found.labels):8.3f} {mean:8.3f} {deviation:8.3f}"
            f"{frames} {distance:8.3f}"
        )
    ends = _named(names, len(found), 8, 3)
    write_text(path, "".join(f"{line}{end}\n" for line, end in zip(lines, ends, strict=True)))


def _ordinal(number: int) -> str:
    return str(number) + {1: "st", 2: "nd", 3: "rd"}.get(number, "th")


def write_split(path: str, found: Found, splits: list[int] | None, names: Names) -> None:
    total, count = len(found.labels), len(found)
    bounds = [0, *(splits or [total // 2]), total]
    if (np.diff(bounds) <= 0).any():
        raise InputError(f"splitframe needs rising frames below {total:,}")
    parts = [_ordinal(number) for number in range(1, len(bounds))]
    lengths = np.diff(bounds)
    counts, firsts = _core.summary.Timeline(found.labels, bounds[:-1]).parts(count)
    best = np.array([found.best_within(start, stop) for start, stop in pairwise(bounds)])
    colours = np.minimum(np.arange(count) + 1, LAST_COLOUR)
    words = [f"NumIn{part}" for part in parts]
    words += [f"{word}{k + 1}" for word in ("Frac", "First", "Rep") for k in range(len(parts))]
    ends = _named(names, count, 6, 2)
    header = (
        "# "
        + "".join(f"{part} <= {end} < " for part, end in zip(parts, bounds[1:-1], strict=False))
        + f"{parts[-1]}\n"
        "# "
        + "  ".join(f"{part}= {length}" for part, length in zip(parts, lengths, strict=True))
        + "\n"
        "#Cluster    Total     Frac C#      Color"
        + "".join(f" {word:>8}" for word in words)
        + f"{ends[0]}\n"
    )
    columns = [np.arange(count), found.sizes, found.sizes / total, colours, _COLOURS[colours - 1]]
    columns += [*counts, *counts / lengths[:, None], *firsts + (firsts >= 0), *best + (best >= 0)]
    each = "".join(template * len(parts) for template in (" %8d", " %8.4f", " %8d", " %8d"))
    write_table(
        path, [*columns, np.array(ends[1:])], f"%-8d %8d %8.4f %2d %10s{each}%s\n", header=header
    )


def write_silhouettes(prefix: str, found: Found, by_frame: bool) -> None:
    values, done = found.silhouette(), 0
    taking_part = np.flatnonzero(~np.isnan(values))
    means, deviations = np.zeros((2, len(found)))
    with atomic_open(f"{prefix}.frame.dat", "wb") as file:
        for cluster in range(len(found)):
            frames = np.intersect1d(found.clusters.members(cluster), taking_part, True)
            frames = frames[np.argsort(values[frames], kind="stable")]
            places = frames + 1 if by_frame else done + np.arange(len(frames))
            file.write(f"#C{cluster:<6} Silhouette\n".encode())
            write_rows(file, [places, values[frames]], "%8d %g\n")
            file.write(b"\n")
            means[cluster] = values[frames].mean() if len(frames) else 0
            deviations[cluster] = values[frames].std(ddof=1) if len(frames) > 1 else 0
            done += len(frames)
        ends: Array = taking_part[[0, -1]] + 1 if by_frame else np.array([0, done - 1])
        write_rows(file, [ends, np.full(2, values[taking_part].mean())], "%8d %g\n")
    header = f"#Cluster {'<Si>':>10} {'StdDev':>10}\n"
    write_table(
        f"{prefix}.cluster.dat",
        [np.arange(len(found)), means, deviations],
        "%8d %10.6f %10.6f\n",
        header=header,
    )


def write_graph(found: Found, dimensions: int) -> None:
    args, frames = found.args, found.job.sieve.frames
    limits = {"max_iter": args.get("draw_maxit", 1000), "tolerance": args.get("draw_tol", 1e-6)}
    points = layout(found.job.pairs, dimensions, **limits).positions
    if dimensions == 2:
        return write_table(
            "DrawGraph.dat", [*points.T, found.labels[frames], frames + 1], '%g %g %d "%d"\n'
        )
    columns = [
        (np.arange(len(frames)) + 1) % 100_000,
        (frames + 1) % 10_000,
        *points.T,
        found.labels[frames],
    ]
    template = "HETATM%5d HE    HE  %4d    %8.3f%8.3f%8.3f  1.00%6.2f          HE  \n"
    return write_table(
        "DrawGraph.pdb", columns, template, header=f"{'TITLE      Cluster points.':80}\n"
    )
