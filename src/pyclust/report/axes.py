"""A figure on a matplotlib axis."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from ..errors import InputError
from .figure import NOISE, Area, Axis, Dots, Figure, Line, Mark, Picture, Text, Ticks

if TYPE_CHECKING:
    from matplotlib.patheffects import AbstractPathEffect

_POINTS = 0.75  # in a pixel
_LETTER = 0.08  # inches


def draw(figure: Figure, ax: Axes | None) -> Axes:
    """Draw on `ax`, or else on a new figure of pyplot's."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(10 if figure.wide else 6, 4), layout="constrained")
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib axis, not {type(ax).__name__}")
    ax.set_title(
        figure.title + (f"\n(estimated from {figure.estimate})" if figure.estimate else "")
    )
    if not figure.marks:
        reason = textwrap.fill(figure.reading, 40)
        ax.text(0.5, 0.5, reason, ha="center", va="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    for layer, mark in enumerate(figure.marks):
        _mark(ax, figure, mark, 1 + layer / len(figure.marks))
    for axis, given in ((ax.xaxis, figure.x), (ax.yaxis, figure.y)):
        axis.set_label_text(given.label)
        if given.ticks is not None:
            ticks = _spaced(given, ax) if figure.wide and given is figure.x else given.ticks
            places, texts = [at for at, _ in ticks], [text for _, text in ticks]
            axis.set_ticks(places, texts, parse_math=False)
    ax.set(xlim=(figure.x.start, figure.x.end), ylim=(figure.y.start, figure.y.end))
    ax.set_aspect("equal" if figure.equal else "auto")
    if figure.legend:
        patches = [Patch(fc=colour, ec=NOISE, label=meaning) for colour, meaning in figure.legend]
        ax.legend(
            handles=patches,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize="small",
        )
    return ax


def _spaced(x: Axis, ax: Axes) -> Ticks:
    """The ticks that have room on an axis that may be narrower than the figure was meant for."""
    letter = (x.end - x.start) * _LETTER * ax.figure.dpi / ax.bbox.width
    kept: Ticks = []
    for at, text in x.marked():
        if not kept or at - kept[-1][0] > letter * (1 + (len(text) + len(kept[-1][1])) / 2):
            kept.append((at, text))
    return kept


def _mark(ax: Axes, figure: Figure, mark: Mark, layer: float) -> None:
    match mark:
        case Line():
            style, width = "--" if mark.dashed else "-", mark.width * _POINTS
            ax.plot(mark.x, mark.y, style, color=mark.colour, linewidth=width, zorder=layer)
        case Dots():
            area = (2 * mark.radius * _POINTS) ** 2
            ax.scatter(
                mark.x, mark.y, area, mark.colour, alpha=mark.opacity, linewidths=0, zorder=layer
            )
        case Area():
            ax.fill(mark.x, mark.y, color=mark.colour, linewidth=0, zorder=layer)
        case Picture():
            extent = figure.x.start, figure.x.end, figure.y.start, figure.y.end
            image = mark.palette[mark.pixels]
            ax.imshow(image, extent=extent, origin="upper", interpolation="antialiased")
        case Text():
            halo: list[AbstractPathEffect] = [withStroke(linewidth=2.5, foreground="white")]
            ax.annotate(
                mark.text,
                (mark.x, mark.y),
                (mark.shift[0] * _POINTS, mark.shift[1] * _POINTS),
                textcoords="offset points",
                ha=mark.align,
                va="center",
                color=mark.colour,
                fontsize="small",
                parse_math=False,
                path_effects=halo if mark.halo else [],
            )
