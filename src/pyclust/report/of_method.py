"""The figure that shows how a method came to its clusters."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..result.encoding import take
from .figure import (
    COLOURS,
    INK,
    OTHERS,
    Axis,
    Dots,
    Figure,
    Line,
    Mark,
    Text,
    colour_of,
    percent_axis,
)
from .groups import Groups, amount, with_unit

if TYPE_CHECKING:
    from ..result.record import Record

_BRANCHES = 40
_GRID = 150  # of the decision graph, which draws one frame of each group in each cell


def of_method(result: Record) -> Figure:
    return _FIGURES.get(result.method._name, _coverage)(result)


def _level(at: float, x: Axis, text: str) -> list[Mark]:
    line = Line([x.start, x.end], [at, at], INK, 1.2, dashed=True)
    return [line, Text(x.end, at, text, INK, "right", (-2, 9))]


def _coverage(result: Record) -> Figure:
    title, count = "Frames in the largest clusters", result.n_clusters
    if not count:
        return Figure(title, "There are no clusters.")
    held = result.sizes.cumsum() / len(result.labels)
    ranks = np.unique(np.geomspace(1, count, 200).round().astype(int))
    marks: list[Mark] = [Line(np.log10(ranks), held[ranks - 1], OTHERS)]
    for cluster, colour in enumerate(COLOURS[:count]):
        marks.append(Dots([np.log10(cluster + 1)], [held[cluster]], colour, 5))
    steps = (1, 2, 5) if count < 500 else (1,)
    numbers = [step * 10**power for power in range(10) for step in steps]
    ticks = [(np.log10(number), f"{number:,}") for number in numbers if number <= count]
    x = Axis(
        "largest clusters taken", -0.06 * np.log10(count + 1), 1.04 * np.log10(count + 1), ticks
    )
    reading = (
        "The share of all frames that the largest clusters hold together. A steep rise and then a "
        "flat tail means a few real states; a slow rise means dust, from too fine a setting."
    )
    return Figure(title, reading, x, percent_axis("share of frames", 1.04), marks)


def _dendrogram(result: Record) -> Figure:
    details = take(result._arrays, "details")
    if not len(details["heights"]):
        return Figure("Dendrogram", "There was nothing to merge.")
    shown = min(len(details["heights"]), _BRANCHES - 1)
    merges, heights = details["merges"][-shown:].tolist(), details["heights"][-shown:].tolist()
    made = shown + 1 - result.n_clusters  # those of the shown merges that lie below the cut
    leaves = {frame: [frame] for pair in merges for frame in pair}
    for a, b in merges:
        leaves[a] += leaves.pop(b)
    order = [frame for branch in leaves.values() for frame in branch]
    floor = 0.8 * min(heights)
    ends = {frame: (float(at), floor) for at, frame in enumerate(order)}
    whole = dict.fromkeys(order, made >= 0)
    marks: list[Mark] = []
    for step, ((a, b), height) in enumerate(zip(merges, heights, strict=True)):
        for frame in (a, b):
            colour = colour_of(result.labels[frame]) if whole[frame] else INK
            marks.append(Line([ends[frame][0]] * 2, [ends[frame][1], height], colour))
        whole[a] = step < made
        colour = colour_of(result.labels[a]) if whole[a] else INK
        marks.append(Line([ends[a][0], ends[b][0]], [height] * 2, colour))
        ends[a] = (ends[a][0] + ends[b][0]) / 2, height
    x = Axis(f"the last {len(order)} branches", -1, len(order), [])
    y = Axis(with_unit("linkage distance", result), floor, 1.05 * max(heights))
    reading = (
        "Branches join at the distance between them, so a long stem is a well separated group."
    )
    if made < 0:
        reading += " The cut lies below the part that is shown."
    elif made < shown:
        cut = result._parameters["cutoff"]
        low, high = heights[made - 1] if made else floor, heights[made]
        marks += _level(cut if cut and low <= cut <= high else (low + high) / 2, x, "cut")
        reading += " Those that cross the dashed line are the clusters."
    return Figure("Dendrogram", reading, x, y, marks, Groups(result).legend() * (made >= 0))


def _k_distances(result: Record) -> Figure:
    held, title = result._statistic("neighbours"), "k-distance curve"
    curve = held["distances"]
    if not len(curve):
        return Figure(title, "There are too few frames to have so many neighbours.")
    cutoff, x = result._parameters["cutoff"], percent_axis("frames, from the most isolated", 1)
    kind = Line if len(curve) > 1 else Dots
    marks = [kind(np.linspace(0, 1, len(curve)), curve, INK)]
    label = with_unit(f"distance to neighbour {held['k']}", result)
    y = Axis.around(label, [curve[0], cutoff if np.isfinite(cutoff) else 0], from_zero=True)
    level = _level(min(cutoff, y.end), x, f"cutoff {amount(cutoff, result)}")
    reading = (
        "Frames below the dashed line have enough neighbours to be a cluster's core. A good cutoff "
        "lies near the knee, where the steep part meets the flat."
    )
    estimate = f"{len(curve):,} frames" * bool(held["estimated"])
    return Figure(title, reading, x, y, [*marks, *level], estimate=estimate)


def _decision_graph(result: Record) -> Figure:
    details, groups = take(result._arrays, "details"), Groups(result)
    frames = result._arrays.get("sieve/frames", np.arange(len(result.labels)))
    density, distance = details["density"].astype(float), details["distance"].astype(float)
    finite = np.isfinite(distance)
    distance = np.where(finite, distance, distance[finite].max(initial=0))
    x = Axis.around("density", density)
    y = Axis.around(with_unit("distance to a denser frame", result), distance, from_zero=True)
    cells = [
        np.rint((v - a.start) / (a.end - a.start) * _GRID) for v, a in ((density, x), (distance, y))
    ]
    drawn = np.unique(cells[0] * (_GRID + 1) + cells[1], return_index=True)[1]
    rows = groups.of(result.labels[frames[drawn]])
    marks: list[Mark] = [
        Dots(density[drawn[rows == row]], distance[drawn[rows == row]], colour, 2, 0.7)
        for row, colour in enumerate(groups.colours)
    ]
    for cluster, at in enumerate(np.searchsorted(frames, details["centres"][: groups.single])):
        spot = [density[at]], [distance[at]]
        marks += [Dots(*spot, INK, 6), Dots(*spot, colour_of(cluster), 5)]
        marks.append(Text(density[at], distance[at], str(cluster), shift=(-12, 0)))
    reading = (
        "Each dot is a frame. Centres, the large dots, should stand out to the upper right: dense, "
        "and far from any denser frame."
    )
    return Figure("Decision graph", reading, x, y, marks)


def _tree(result: Record, title: str, label: str, reading: str) -> Figure:
    details = take(result._arrays, "details")
    parent, size = details["tree_parent"], details["tree_size"]
    if not len(parent):
        return Figure(title, "No branch grew large enough.")
    # A parent is larger than its children and comes after them, so the largest make whole trees.
    kept = np.sort(np.argsort(size, kind="stable")[-2 * _BRANCHES :]).tolist()
    children: dict[int, list[int]] = {node: [] for node in (-1, *kept)}
    for node in kept:
        children[int(parent[node])].append(node)
    birth, death = _finite(details["tree_birth"], details["tree_death"])
    marks: list[Mark] = []
    leaves: list[int] = []

    def draw(node: int, colour: str) -> float:
        if details["tree_seed"][node]:
            colour = colour_of(result.labels[details["tree_frame"][node]])
        places = [draw(child, colour) for child in children[node]]
        if places:
            marks.append(Line([min(places), max(places)], [birth[node]] * 2, colour, 1))
        else:
            places = [len(leaves)]
            leaves.append(node)
        at, width = sum(places) / len(places), 1 + 6 * np.sqrt(size[node] / size.max())
        marks.append(Line([at, at], [birth[node], death[node]], colour, round(width, 1)))
        return at

    for root in children[-1]:
        draw(root, INK)
    if len(kept) < len(parent):
        reading += f" These are the {len(kept)} largest of {len(parent):,} branches."
    x, y = Axis("branches", -1, len(leaves), []), Axis.around(label, [birth[kept], death[kept]])
    groups = Groups(result)
    return Figure(title, reading, x, y, marks, groups.legend()[: groups.clustered])


def _finite(*levels: Array) -> Array:
    both = np.array(levels, float)
    return np.where(np.isfinite(both), both, both[np.isfinite(both)].max(initial=0))


def _free_energy_tree(result: Record) -> Figure:
    reading = (
        "Each basin hangs down to its lowest free energy and joins another at the barrier between "
        "them; thicker ones hold more frames. Deep branches are stable states."
    )
    return _tree(result, "Free-energy tree", "free energy (kT)", reading)


def _condensed_tree(result: Record) -> Figure:
    reading = (
        "Groups of frames grow and join as the distance rises; thicker ones hold more frames. The "
        "coloured branches last longest, and became the clusters."
    )
    return _tree(result, "Tree of clusters", with_unit("reachability distance", result), reading)


_FIGURES: dict[str, Callable[[Record], Figure]] = {
    **dict.fromkeys(("average", "single", "complete", "ward"), _dendrogram),
    "dbscan": _k_distances,
    "dpeaks": _decision_graph,
    "free-energy": _free_energy_tree,
    "hdbscan": _condensed_tree,
}
