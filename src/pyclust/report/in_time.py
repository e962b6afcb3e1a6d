"""Figures of the labels alone: the course of the runs, populations and transitions."""

from __future__ import annotations

from itertools import pairwise
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from .figure import (
    FAINT,
    INK,
    Axis,
    Dots,
    Figure,
    Line,
    Mark,
    Picture,
    Text,
    Ticks,
    blend,
    box,
    percent_axis,
    printable,
    rgb,
    round_ticks,
)
from .groups import Groups, percent

if TYPE_CHECKING:
    from ..data import Origin
    from ..result.timeline import TimeCourse

_COLUMNS = 495  # few enough that a single visit shows on a small screen
_SHADES = 16
_ROW = 10  # lines of pixels for each cluster
_TIMED_RUNS = 6  # more runs than this get no times of their own
_MARKED_RUNS = 100
_STEPS = 250
_STAYS = "#f4f0e6"


def timeline(result: TimeCourse) -> Figure:
    groups, total, origin = Groups(result), len(result.labels), result._origin
    columns = min(total, _COLUMNS)
    counts = groups.count(result.labels, np.arange(total) * columns // total, columns)
    named = 1 < len(origin.files) <= _TIMED_RUNS
    picture = _bars(counts / counts.sum(axis=0), groups.colours, len(groups) * named)
    y = groups.axis("cluster", down=True)
    names = _run_names(origin, y.start) if named else []
    y.start = len(picture.pixels) / _ROW - 0.5
    reading = (
        "Each row is a cluster, marked while a run is in it, and paler where it has only some of "
        "the frames. Long bars are stable states; one that is entered and left often is well "
        "sampled."
    )
    marks: list[Mark] = [picture, _borders(origin, y), *names]
    return Figure("Cluster against time", reading, _time_axis(origin), y, marks, wide=True)


def _bars(shares: Array, colours: list[str], spare: int) -> Picture:
    """A band for each row of `shares`, above `spare` empty lines of pixels."""
    # The faintest shades are left out, so that a single visit shows.
    palette = np.vstack([blend(("#ffffff", colour), _SHADES + 5)[5:] for colour in colours])
    palette[::_SHADES] = rgb("#f6f7f9")
    shades = np.ceil(shares * (_SHADES - 1)) + _SHADES * np.arange(len(shares))[:, None]
    pixels = np.repeat(shades.astype(np.uint8), _ROW, axis=0)
    pixels[::_ROW] = pixels[_ROW - 1 :: _ROW] = white = len(palette)
    pixels = np.pad(pixels, ((0, spare), (0, 0)), constant_values=white)
    return Picture(pixels, np.vstack([palette, rgb("#ffffff")]))


def _borders(origin: Origin, y: Axis) -> Line:
    inner = origin.starts[1:-1] if len(origin.files) <= _MARKED_RUNS else origin.starts[:0]
    ends = np.tile([y.start, y.end, np.nan], len(inner))
    return Line(np.repeat(inner, 3), ends, INK, 0.8 if len(inner) < 20 else 0.3)


def _run_names(origin: Origin, bottom: float) -> list[Text]:
    names = []
    for run, (start, end) in enumerate(pairwise(origin.starts)):
        name = printable(PurePath(origin.files[run]).name) or f"run {run}"
        letters = int(110 * (end - start) / len(origin))
        if letters > 4:
            name = name if len(name) <= letters else name[: letters - 1] + "…"
            names.append(Text((start + end) / 2, bottom, name, shift=(0, -10)))
    return names


def _time_axis(origin: Origin) -> Axis:
    """Frames lie evenly along it, and are marked with the times of their own run."""
    runs, total = len(origin.files), len(origin)
    if runs > _TIMED_RUNS:
        numbers = round_ticks(0, runs - 1, 20, whole=True)
        middles = (origin.starts[:-1] + origin.starts[1:]) / 2
        return Axis("run", 0, total, [(middles[int(run)], text) for run, text in numbers])
    steps = np.delete(np.diff(origin.times, append=np.inf), origin.starts[1:] - 1)
    timed = (steps > 0).all() and not np.array_equal(origin.times, origin.frames)
    scale, label = (1000, "time (ns)") if origin.times.max() >= 10_000 else (1, "time (ps)")
    values = origin.times / scale if timed else origin.frames
    ticks: Ticks = []
    for start, end in pairwise(origin.starts):
        own, count = values[start:end], int(16 * (end - start) / total)
        if count and (np.diff(own) > 0).all():
            for value, text in round_ticks(own[0], own[-1], count, whole=not timed):
                at = np.interp(value, own, np.arange(start, end)) + 0.5
                ticks += [(at, text)] if end == total or end - at > 0.04 * total else []
    return Axis(label if timed else "frame in its file", 0, total, ticks)


def populations(result: TimeCourse) -> Figure:
    groups, lengths = Groups(result), np.diff(result._origin.starts)
    counts = groups.count(result.labels, np.repeat(np.arange(len(lengths)), lengths), len(lengths))
    shares = counts.sum(axis=1) / lengths.sum()
    of_runs = (counts[:, lengths > 0] / lengths[lengths > 0])[:, :_MARKED_RUNS]
    marks: list[Mark] = []
    for at, (share, colour) in enumerate(zip(shares, groups.colours, strict=True)):
        marks.append(box(at - 0.38, at + 0.38, 0, share, colour))
        if len(lengths) > 1:
            places = at + np.linspace(-0.3, 0.3, of_runs.shape[1] + 2)[1:-1]
            marks.append(Dots(places, of_runs[at], INK, 2.4 if len(lengths) < 20 else 1.4, 0.75))
        marks.append(Text(at, share, percent(share), shift=(0, 11)))
    reading = "Each bar is a cluster's share of all frames."
    if len(lengths) > 1:
        which = f"the first {_MARKED_RUNS}" if len(lengths) > _MARKED_RUNS else "single"
        reading += f" Dots are {which} runs: if they lie far apart, the runs do not agree."
    y = percent_axis("share of frames", 1.1 * max(of_runs.max(), shares.max()))
    return Figure("Populations", reading, groups.axis("cluster"), y, marks)


def convergence(result: TimeCourse) -> Figure:
    groups, total = Groups(result), len(result.labels)
    steps = min(total, _STEPS)
    so_far = groups.count(result.labels, np.arange(total) * steps // total, steps).cumsum(axis=1)
    frames = so_far.sum(axis=0)
    shares = so_far / frames
    y = percent_axis("share of the frames so far", 1.04 * shares.max())
    borders = _borders(result._origin, y)
    borders.colour, borders.width = FAINT, 1.2
    marks: list[Mark] = [borders]
    kind = Line if steps > 1 else Dots
    marks += reversed([kind(frames, s, c) for s, c in zip(shares, groups.colours, strict=True)])
    reading = (
        "Each line is a cluster's share of the frames up to there, through all runs in turn. "
        "Lines that still drift at the right end have not converged."
    )
    x = Axis("frames", 0, total, round_ticks(0, total, 5, whole=True))
    return Figure("Convergence", reading, x, y, marks, groups.legend())


def transitions(result: TimeCourse) -> Figure:
    groups = Groups(result)
    before, after, found = result._timeline().transitions(1)
    if not len(found):
        return Figure("Transitions", "No two frames in a row are in clusters.")
    size = groups.clustered
    counts = np.zeros((size, size), np.int64)
    np.add.at(counts, (groups.of(before), groups.of(after)), found)
    moves = np.log1p(counts * ~np.eye(size, dtype=bool))
    shades = np.ceil(moves / (moves.max() or 1) * (_SHADES - 1)).astype(np.uint8)
    np.fill_diagonal(shades, _SHADES)
    palette = np.vstack([blend(("#ffffff", "#b9c4d6", "#27364f"), _SHADES), rgb(_STAYS)])
    marks: list[Mark] = [Picture(shades, palette)]
    for row, column in np.argwhere(counts):
        ink = "#ffffff" if 10 <= shades[row, column] < _SHADES else INK
        marks.append(Text(column, row, _brief(counts[row, column]), ink, halo=False))
    among = ", and moves among the others" * ("others" in groups.names)
    reading = (
        "How often a frame in the row's cluster is followed by one in the column's, within a run "
        f"and without noise. The diagonal counts stays{among}. Populations that few transitions "
        "connect are uncertain."
    )
    x, y = groups.axis("to cluster", count=size), groups.axis("from cluster", down=True, count=size)
    return Figure("Transitions", reading, x, y, marks)


def _brief(count: int) -> str:
    if count < 10_000:
        return str(count)
    return f"{count / 1e3:.0f}k" if count < 999_500 else f"{count / 1e6:.1f}M"
