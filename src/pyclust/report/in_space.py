"""Figures of the distances: their histogram and map, a layout, silhouettes and structures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _core, methods
from ..checks import Array, Indices, counted
from .figure import (
    COLOURS,
    INK,
    NOISE,
    Area,
    Axis,
    Dots,
    Figure,
    Line,
    Mark,
    Picture,
    Text,
    blend,
    hex_of,
    percent_axis,
    rgb,
)
from .groups import Groups, amount, with_unit

if TYPE_CHECKING:
    from ..result.record import Record

_BINS = 60
_LEVELS = 64
_NAMED_DOTS = 10  # the fewest that a number in the layout would not hide
_NEAR_TO_FAR = ("#0b1d3a", "#3d5680", "#9fb0c9", "#ffffff")
_WITHIN = "#3d5680"
_NO_PAIRS = "There are no two frames that differ."


class _Sample:
    """The frames whose distances the result keeps."""

    def __init__(self, result: Record) -> None:
        held = result._statistic("sample")
        self.labels, self.distances = result.labels[held["frames"]], held["distances"]
        self.size = len(self.labels)
        self.upper = ~np.tri(self.size, dtype=bool)
        self.estimate = f"{self.size:,} of {len(result.labels):,} frames" * bool(held["estimated"])


def distances(result: Record) -> Figure:
    sample, title = _Sample(result), "Distances between frames"
    if not sample.distances.any():
        return Figure(title, _NO_PAIRS)
    values, labels = sample.distances.astype(float), sample.labels
    cutoff = float(result._parameters["cutoff"] or result._arrays.get("details/radius", 0))
    edges = np.linspace(0, values.max(), _BINS + 1)
    together = ((labels[:, None] == labels) & (labels >= 0))[sample.upper]
    every, within = (np.histogram(v, edges)[0] / len(values) for v in (values, values[together]))
    y = percent_axis("share of pairs", 1.12 * every.max())
    marks: list[Mark] = [_steps(edges, every, NOISE), _steps(edges, within, _WITHIN)]
    reading = (
        "A valley between the dark pairs and the pale ones means that the clusters stand apart."
    )
    end = float(edges[-1])
    if 0 < cutoff < np.inf:
        end = max(end, 1.05 * cutoff)
        name = "radius" if "radius" in result.method.get_params() else "cutoff"
        marks += rule(cutoff, y, f"{name} {amount(cutoff, result)}", cutoff > end / 2)
        reading += f" The dashed line is the {name}."
    x = Axis(with_unit("distance", result), 0, end)
    legend = [(_WITHIN, "in one cluster"), (NOISE, "other pairs")]
    return Figure(title, reading, x, y, marks, legend, sample.estimate)


def _steps(edges: Array, heights: Array, colour: str) -> Area:
    return Area(np.repeat(edges, 2), np.pad(np.repeat(heights, 2), 1), colour)


def rule(at: float, y: Axis, text: str, on_left: bool) -> list[Mark]:
    """A dashed upright line, with a name at its top."""
    name = Text(at, y.end, text, INK, "right" if on_left else "left", (-6 if on_left else 6, -8))
    return [Line([at, at], [y.start, y.end], INK, 1.2, dashed=True), name]


def distance_map(result: Record) -> Figure:
    sample, groups, title = _Sample(result), Groups(result), "Distance map"
    if not sample.distances.any():
        return Figure(title, _NO_PAIRS)
    widest, size = float(sample.distances.max()), sample.size
    levels = np.zeros((size, size), np.uint8)
    levels[sample.upper] = np.rint(sample.distances / widest * (_LEVELS - 1))
    order = np.argsort(np.where(sample.labels < 0, result.n_clusters, sample.labels), kind="stable")
    rows, edge = groups.of(sample.labels[order]), max(1, size // 32)
    pixels = np.pad((levels + levels.T)[np.ix_(order, order)], ((0, edge), (edge, 0)))
    pixels[:size, :edge], pixels[size:, edge:] = _LEVELS + rows[:, None], _LEVELS + rows
    pixels[size:, :edge] = _LEVELS - 1
    palette = np.vstack([blend(_NEAR_TO_FAR, _LEVELS), *map(rgb, groups.colours)])
    counts = np.bincount(rows, minlength=len(groups))
    middles = zip(counts.cumsum() - counts / 2, groups.names, counts / size, strict=True)
    ticks = [(at, name) for at, name, share in middles if share > 0.025 * (len(name) + 1)]
    scale = np.linspace(0, _LEVELS - 1, 4).astype(int)
    legend = [(hex_of(palette[i]), amount(widest * i / (_LEVELS - 1), result)) for i in scale]
    reading = (
        "Each pixel is a pair of frames, in order of cluster and then of time. A good cluster is "
        "a dark square on the diagonal; a dark block off it shows two clusters that are alike."
    )
    x, y = Axis("cluster", -edge, size, ticks), Axis("cluster", size + edge, 0, ticks)
    marks: list[Mark] = [Picture(pixels, palette)]
    return Figure(title, reading, x, y, marks, legend, sample.estimate, equal=True)


def layout(result: Record) -> Figure:
    sample, groups, title = _Sample(result), Groups(result), "Layout in two dimensions"
    if not sample.distances.any():
        return Figure(title, _NO_PAIRS)
    matrix = _core.ClusterMatrix(np.array(sample.distances))
    pairs = _core.ClusterPairs(_core.precomputed(matrix), _core.Context(threads=1))
    found = methods.layout(pairs, max_iter=60, tolerance=1e-3)
    (x, y), rows = _wide_side_first(found.positions).T, groups.of(sample.labels)
    marks: list[Mark] = [
        Dots(x[rows == row], y[rows == row], groups.colours[row], 3, 0.8)
        for row in (*range(groups.single, len(groups)), *range(groups.single))
    ]
    for row in set(rows.tolist()) & set(range(groups.single)):
        own = np.flatnonzero(rows == row)
        at = own[np.hypot(x[own] - x[own].mean(), y[own] - y[own].mean()).argmin()]
        if len(own) >= _NAMED_DOTS:
            marks += [
                Dots([x[at]], [y[at]], c, r) for c, r in ((COLOURS[row], 9), ("#ffffff", 7.5))
            ]
            marks.append(Text(x[at], y[at], groups.names[row], halo=False))
    error = np.sqrt(found.stress / np.square(sample.distances, dtype=float).sum())
    reading = (
        f"Each dot is a frame, placed so that gaps match distances (typical error {error:.0%}). "
        "Islands are distinct states, but colours that overlap may differ in other directions."
    )
    axes = _plane(with_unit("distance", result), x, y)
    return Figure(title, reading, *axes, marks, groups.legend(), sample.estimate, equal=True)


def _wide_side_first(points: Array) -> Array:
    centred = points - points.mean(axis=0)
    return centred @ principal_axes(centred)


def principal_axes(centred: Array) -> Array:
    """A rotation, never a mirror, that lays points out from their widest direction on."""
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1].copy()
    axes[:, -1] *= np.linalg.det(axes)
    return axes


def _plane(label: str, x: Array, y: Array) -> tuple[Axis, Axis]:
    """Axes of one scale, in the proportions of a figure."""
    half = 0.54 * max(np.ptp(x) / 1.37, np.ptp(y)) or 1.0
    across, up = (x.max() + x.min()) / 2, (y.max() + y.min()) / 2
    return Axis(label, across - 1.37 * half, across + 1.37 * half), Axis(
        label, up - half, up + half
    )


def silhouettes(result: Record) -> Figure:
    held, groups = result._statistic("silhouette"), Groups(result)
    known = np.flatnonzero(np.isfinite(held["frames"]))
    if result.n_clusters < 2 or not len(known):
        return Figure("Silhouettes", "Silhouettes need two clusters or more.")
    values, rows = held["frames"][known], groups.of(result.labels[known])
    sizes = np.bincount(groups.of(np.arange(result.n_clusters)), result.sizes)
    heights = np.maximum(sizes / sizes.sum(), 0.04)
    tops = np.cumsum(heights + 0.012) - heights
    marks: list[Mark] = []
    for row in set(rows.tolist()):
        own = np.sort(values[rows == row])[::-1]
        profile = own[np.linspace(0, len(own) - 1, 100).round().astype(int)]
        down = tops[row] + heights[row] * np.linspace(0, 1, len(profile))
        marks.append(Area(np.pad(profile, 1), np.pad(down, 1, "edge"), groups.colours[row]))
    ticks = list(zip(tops + heights / 2, groups.names, strict=False))
    y = Axis("cluster", tops[-1] + heights[-1] + 0.012, -0.08, ticks)
    mean, estimated = float(held["overall"]), bool(held["estimated"])
    marks += rule(mean, y, f"mean {'~' * estimated}{mean:.2f}", mean > 0.7)
    reading = (
        "Each band is a cluster's frames, from the best placed to the worst. Near 1 a frame is far "
        "closer to its own cluster than to any other; below 0 another, however small, is closer."
    )
    x = Axis("silhouette", min(values.min() - 0.03, -0.1), 1)
    estimate = f"a sample, for {counted(len(known), 'frame')}" * estimated
    return Figure("Silhouettes", reading, x, y, marks, estimate=estimate)


def posed(result: Record) -> tuple[Array, Indices]:
    """The leading representatives, centred and turned to show most, and the bonds to draw."""
    held = result._statistic("structures")
    xyz = held["xyz"].astype(float)
    if not xyz.size:
        return xyz, held["bonds"]
    xyz -= xyz.mean(axis=(0, 1))
    return xyz @ principal_axes(xyz.reshape(-1, 3)), held["bonds"]


def representatives(result: Record) -> Figure:
    xyz, bonds = posed(result)
    if not xyz.size:
        lacking = "coordinates" if result.n_clusters else "clusters"
        return Figure("Representatives", f"This result has no {lacking}.")
    marks: list[Mark] = []
    for atoms, colour in reversed(list(zip(xyz, COLOURS, strict=False))):
        x, y, _ = np.pad(atoms[bonds], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).T
        marks += [
            Line(x.T.ravel(), y.T.ravel(), colour, 2.5),
            Dots(atoms[:, 0], atoms[:, 1], colour, 1.5),
        ]
    reading = "The representatives of the largest clusters, superposed as the metric does."
    axes = _plane("Å", xyz[..., 0], xyz[..., 1])
    legend = Groups(result).legend()[: len(xyz)]
    return Figure("Representatives", reading, *axes, marks, legend, equal=True)
