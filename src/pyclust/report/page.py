"""report.html."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from ..checks import counted
from . import in_space, in_time, markup
from .figure import COLOURS, colour_of
from .groups import percent
from .markup import card, swatch, text
from .of_method import of_method
from .tables import Table

if TYPE_CHECKING:
    from ..io.atomic import PathLike
    from ..result.clustering import Clustering

_ROWS = 200
_ROWS_IN_VIEW = 10
_INPUT_LINES = 24
_LONGEST_LINE = 2000


def write_report(result: Clustering, path: PathLike, summary: Table) -> None:
    figures = (
        in_time.timeline,
        in_time.populations,
        in_time.convergence,
        in_space.distances,
        in_space.distance_map,
        in_space.layout,
        in_space.silhouettes,
        in_time.transitions,
        of_method,
    )
    drawn = [figure(result) for figure in figures]
    shown = [markup.figure(figure) for figure in drawn if figure.marks]
    lacking = [(figure.title, figure.reading) for figure in drawn if not figure.marks]
    cards = [_table(result, summary), _viewer(result), *shown]
    cards.append(card("Inputs and parameters", markup.facts(_inputs(result))))
    if lacking:
        cards.append(card("Not drawn", markup.facts(lacking)))
    markup.write_page(path, _headline(result), _overview(result), cards)


def _headline(result: Clustering) -> str:
    return f"{counted(result.n_clusters, 'cluster')} in {counted(len(result.labels), 'frame')}"


def _overview(result: Clustering) -> str:
    total, scores, silhouette = len(result.labels), result.scores, result.silhouette()
    noise = total - int(result.sizes.sum())
    tiles = [(percent(result.sizes[0] / total), "in the largest")] if result.n_clusters else []
    tiles += [(percent(noise / total), "noise")] if noise else []
    for name, value, rough in (
        ("silhouette (1 is best)", silhouette.mean, silhouette.estimated),
        ("Davies-Bouldin (0 is best)", scores.davies_bouldin, scores.estimated),
        ("pseudo-F", scores.pseudo_f, scores.estimated),
        ("variance explained", scores.explained, scores.estimated),
    ):
        if math.isfinite(value):
            number = f"{value:,.{0 if abs(value) >= 100 else 2}f}"
            tiles.append(("~" * rough + number, name + ", estimated" * rough))
    metric = result._measure.lines[: 1 if result._measure.parts else 3]
    lines = [f"{result.method}; {_cut(', '.join(metric))}"]
    if result.reason:
        lines.append(f"pyclust {result.reason}.")
    if not result.n_clusters:
        lines.append("Every frame is noise: try a larger cutoff, or fewer neighbours.")
    numbers = "".join(f"<li><b>{text(value)}</b>{name}</li>" for value, name in tiles)
    return "".join(f"<p>{text(line)}</p>" for line in lines) + f"<ul>{numbers}</ul>"


def _inputs(result: Clustering) -> Iterator[tuple[str, str]]:
    given, method = result._parameters, result.method
    yield from (("Input", _cut(line)) for line in given["inputs"][:_INPUT_LINES])
    if len(given["inputs"]) > _INPUT_LINES:
        yield "Input", f"and more: {counted(len(result._origin.files), 'run')} in all"
    yield from (("Box", line) for line in given["repairs"][:_INPUT_LINES])
    yield from (("Metric", _cut(line)) for line in result._measure.lines)
    values = method.get_params()
    for name in values:  # some methods work out what they were not given
        if values[name] is None and np.ndim(found := result.details.get(name, ())) == 0:
            values[name] = f"{found:.4g} (chosen)"
    settings = ", ".join(f"{name}={value}" for name, value in values.items() if not np.ndim(value))
    yield "Method", f"{method._name}: {settings}"
    if "sieve/frames" in result._arrays:
        kept, rule = len(result._arrays["sieve/frames"]), given.get("restore")
        how = f" by {rule}" if rule else ""
        how += f" within {given['restore_cutoff']:g}" if given.get("restore_cutoff") else ""
        yield "Sieve", f"{kept:,} frames were clustered, and the others restored{how}"
    yield "Representatives", given["representative"]


def _cut(line: str) -> str:
    return line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "…"


def _table(result: Clustering, summary: Table) -> str:
    if not result.n_clusters:
        return ""
    shown = Table({k: v for k, v in summary.items() if k != "file" or any(result._origin.files)})
    shown.estimated = summary.estimated
    files = set(result._origin.files)
    if "file" in shown and len({PurePath(file).name for file in files}) == len(files):
        shown["file"] = np.array([PurePath(file).name for file in shown["file"][:_ROWS]])
    head, *rows = zip(*shown._cells(_ROWS), strict=True)
    kinds = [' class="words"' * (column.dtype.kind == "U") for column in shown.values()]
    lines = []
    for cluster, row in enumerate(rows):
        share, colour = summary["fraction"][cluster], colour_of(cluster)
        cells = dict(zip(shown, map(text, row), strict=True))
        cells["cluster"] = swatch(colour) + cells["cluster"]
        bar = f'<span class="bar"><b style="width:{share:.1%};background:{colour}"></b></span>'
        cells["fraction"] = text(percent(share)) + bar
        lines.append(
            "".join(f"<td{k}>{c}</td>" for k, c in zip(kinds, cells.values(), strict=True))
        )
    names = (text(name.replace("_", " ")) for name in head)
    headings = "".join(f"<th{kind}>{name}</th>" for kind, name in zip(kinds, names, strict=True))
    table = f"<thead><tr>{headings}</tr></thead><tbody><tr>{'</tr><tr>'.join(lines)}</tr></tbody>"
    unit = f", in {result._measure.unit.replace('°', 'degrees')}" if result._measure.unit else ""
    reading = (
        "The representative is the frame that stands for a cluster. The distances are between its "
        f"members, and the separation is from the other clusters{unit}."
    )
    if summary.estimated:
        reading += " A column with ~ is estimated from a sample."
    if result.n_clusters > _ROWS:
        reading += f" Scroll for the largest {_ROWS} of {result.n_clusters:,}; summary.csv has all."
    elif result.n_clusters > _ROWS_IN_VIEW:
        reading += f" Scroll for all {result.n_clusters}."
    return card("Clusters", f'<div class="scroll"><table>{table}</table></div>', reading)


def _viewer(result: Clustering) -> str:
    xyz, bonds = in_space.posed(result)
    if not xyz.size:
        return ""
    shares = result.sizes / len(result.labels)
    scene = {
        "bonds": bonds.tolist(),
        "models": [
            {"name": f"{c}", "share": percent(shares[c]), "colour": COLOURS[c], "xyz": atoms}
            for c, atoms in enumerate(xyz.round(2).tolist())
        ],
    }
    switches = "".join(
        f'<label><input type="checkbox" name="model" checked>{swatch(COLOURS[c])}{c}</label>'
        for c in range(len(xyz))
    )
    switches += '<label><input type="checkbox" id="overlay">overlay</label>'
    body = (
        '<canvas id="viewer" tabindex="0" aria-label="The representatives in 3-D"></canvas>'
        f'<p class="legend">{switches}</p>'
        f'<script type="application/json" id="scene">{json.dumps(scene, separators=(",", ":"))}'
        f"</script>\n<script>\n{markup.asset('viewer.js')}</script>"
    )
    reading = (
        "The compared atoms of the largest clusters, superposed as the metric does. Drag to turn "
        "them, click and scroll to zoom, or double-click to reset."
    )
    rough = "a sample of each cluster" * bool(result._statistic("representatives")["estimated"])
    return card("Representatives", body, reading, estimate=rough)
