"""The figure of a scan, and its page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..grading import SAMPLE
from .figure import COLOURS, Axis, Dots, Figure, Line, Mark, Text, round_ticks
from .in_space import rule

if TYPE_CHECKING:
    from ..io.atomic import PathLike
    from ..scanning import Scan

_CURVES = {
    "score": "score",
    "covered": "share in major clusters",
    "largest": "share in the largest",
}
_COUNTS = 24  # of clusters, that are written above the curves


def of_scan(scan: Scan) -> Figure:
    table, name = scan.table, scan.parameter
    values, unit = table[name], scan._unit * (name in ("cutoff", "radius", "min_distance"))
    places = np.where(np.isfinite(values), values, 2 * values[np.isfinite(values)].max(initial=1))
    x = Axis.around(f"{name} ({unit})" if unit else name, places)
    x.ticks = round_ticks(x.start, x.end, 10, whole=values.dtype.kind == "i")
    low = min(0, table["score"].min() - 0.03)
    y = Axis("score, or share of frames", low, 1.24, round_ticks(low, 1))
    marks: list[Mark] = []
    for column, colour in zip(_CURVES, COLOURS, strict=False):
        marks += [Line(places, table[column], colour), Dots(places, table[column], colour, 3)]
    chosen = places[values == scan.method.get_params()[name]][0]
    marks += rule(chosen, y, "recommended", chosen > (x.start + x.end) / 2)
    last = -np.inf
    for at, count in zip(places, table["clusters"], strict=True):
        if at - last >= (x.end - x.start) / _COUNTS:
            marks.append(Text(at, 1.07, str(count)))
            last = at
    reading = (
        "The numbers on top count the clusters. Look for a high score where major clusters, of 1% "
        "or more, hold nearly all frames and the largest does not; a flat stretch is a safe choice."
    )
    legend = list(zip(COLOURS, _CURVES.values(), strict=False))
    estimate = f"{SAMPLE:,} frames, for the score" * bool(table.estimated)
    return Figure(f"Scan of {name}", reading, x, y, marks, legend, estimate, wide=True)


def write_scan(scan: Scan, path: PathLike, facts: list[tuple[str, str]]) -> None:
    from . import markup

    table = f'<div class="scroll whole">{scan.table._repr_html_(scan.table.n_rows)}</div>'
    cards = (
        markup.figure(of_scan(scan)),
        markup.card("Settings", table),
        markup.card("Inputs and parameters", markup.facts(facts)),
    )
    header = f"<p>Recommended: {markup.text(scan.reason)}.</p>"
    markup.write_page(path, f"Choosing {scan.parameter} for {scan.method._name}", header, cards)
