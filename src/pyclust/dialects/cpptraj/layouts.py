"""Series and matrices as cpptraj lays them out in plain, Grace and gnuplot files; and as CSV."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any, TypeAlias

import numpy as np

from ...checks import Array
from ...io.printf import format_rows, write_rows
from .datafiles import PALETTES
from .sets import Axis, Matrix, Numbers, Series

Options: TypeAlias = Mapping[str, Any]
File: TypeAlias = IO[bytes]

_CELLS_AT_ONCE = 1 << 18
_LETTERS = {"double": "f", "scientific": "E", "general": "g"}


def _say(file: File, *lines: str) -> None:
    file.write("".join(f"{line}\n" for line in lines).encode())


def _template(numbers: Numbers, width: int = 0) -> str:
    whole = isinstance(numbers, Series) and numbers.values.dtype.kind == "i"
    return f"%{max(width, numbers.width)}{'d' if whole else f'.{numbers.precision}f'}"


def _digits(axis: Axis, least: int) -> int:
    """Enough decimals to show the step."""
    return max(least, math.ceil(-math.log10(abs(axis.step)) - 1e-9)) if axis.step else least


def _axis_template(options: Options, width: int, precision: int) -> str:
    if "xprec" in options:
        width, given = options["xprec"]
        precision = 3 if given is None else given
    return f"%{width}.{precision}{_LETTERS[options.get('xfmt', 'double')]}"


def _plot_template(axis: Axis, count: int, options: Options) -> str:
    precision = _digits(axis, 3)
    width = len(str(int(abs(axis.at(count))))) + precision + 1
    return _axis_template(options, max(8, width), precision)


def _x(series: Series, count: int) -> Array:
    return series.x.at(np.arange(count)) if series.mesh is None else series.mesh


def _by_axis(sets: list[Series]) -> list[list[Series]]:
    groups: dict[object, list[Series]] = {}
    for series in sets:
        key = (series.x.start, series.x.step) if series.mesh is None else series.mesh.tobytes()
        groups.setdefault(key, []).append(series)
    return list(groups.values())


def _padded(sets: list[Series]) -> list[Array]:
    return [np.pad(series.values, (0, max(map(len, sets)) - len(series))) for series in sets]


def _is_whole(series: Series) -> bool:
    return series.mesh is None and series.x.start % 1 == 0 == series.x.step % 1


def _x_layout(series: Series) -> tuple[int, int]:
    """The width and precision of a file's first column, which follow those of its first set."""
    if series.x.layout or _is_whole(series):
        return series.x.layout or (8, 0)
    least = 3 if series.values.dtype.kind == "i" else max(3, series.precision)
    return max(8, series.width), _digits(series.x, least)


def _plain(file: File, sets: list[Series], options: Options) -> None:
    if options.get("invert"):
        for series, values in zip(sets, _padded(sets), strict=True):
            row = format_rows([values], " " + _template(series)).decode()
            _say(file, series.title.replace(" ", "_") + row)
        return
    for place, group in enumerate(_by_axis(sets)):
        _say(file, *[""] * (place > 0))
        _plain_columns(file, group, options)


def _plain_columns(file: File, sets: list[Series], options: Options) -> None:
    first, columns = sets[0], _padded(sets)
    titles = [series.title.replace(" ", "_") for series in sets]
    if has_x := options.get("xcol", True):
        titles.insert(0, first.x.label.replace(" ", "_"))
        columns.insert(0, _x(first, len(columns[0])))
    titles[0] = "#" + titles[0].removeprefix("#")
    templates = [
        _template(series, len(title)) for series, title in zip(sets, titles[has_x:], strict=True)
    ]
    if has_x:
        width, precision = _x_layout(first)
        templates.insert(0, _axis_template(options, max(width, len(titles[0])), precision))
        titles[0] = titles[0][: len(templates[0] % 0)]
    if options.get("header", True):
        widths = [len(template % 0) for template in templates]
        _say(file, " ".join([titles[0].ljust(widths[0]), *map(str.rjust, titles[1:], widths[1:])]))
    write_rows(file, columns, " ".join(templates) + "\n")


def _csv(file: File, sets: list[Series], options: Options) -> None:
    first, columns = max(sets, key=len), _padded(sets)
    titles = [series.title for series in sets]
    templates = [
        "%d" if c.dtype.kind == "i" else f"%.{s.precision}f"
        for s, c in zip(sets, columns, strict=True)
    ]
    if options.get("xcol", True):
        titles, templates = [first.x.label, *titles], ["%.10g", *templates]
        columns.insert(0, _x(first, len(first)))
    if options.get("header", True):
        csv.writer(text := io.StringIO(), lineterminator="").writerow(titles)
        _say(file, text.getvalue())
    write_rows(file, columns, ",".join(templates) + "\n")


def _grace(file: File, sets: list[Series], options: Options) -> None:
    inverted = options.get("invert", False)
    across, up = [sets[0].x.label, ""][:: -1 if inverted else 1]
    _say(file, "@with g0", f'@  xaxis label "{across}"', f'@  yaxis label "{up}"')
    _say(file, "@  legend 0.2, 0.995", "@  legend char size 0.60")
    if inverted:
        row = "".join(
            f'{place:8.3f} {_template(series)} "{series.title.replace("%", "%%")}"\n'
            for place, series in enumerate(sets)
        )
        columns = _padded(sets)
        write_rows(file, [np.arange(len(columns[0])), *columns], "@target G0.S%d\n@type xy\n" + row)
        return
    for place, series in enumerate(sets):
        _say(file, f'@  s{place} legend "{series.title}"', f"@target G0.S{place}", "@type xy")
        template = f"{_plot_template(series.x, len(series), options)} {_template(series)}\n"
        write_rows(file, [_x(series, len(series)), series.values], template)


def _surface(
    file: File,
    axes: tuple[Axis, Axis],
    count: int,
    templates: list[str],
    columns: Callable[[slice], Array],
    options: Options,
    heading: list[str],
) -> None:
    """A gnuplot surface of `count` scans along x, each with a value for each of `templates`."""
    (x, y), height = axes, len(templates)
    style = {None: " map corners2color c1", True: ""}.get(options.get("pm3d"))
    style = " map" if "usemap" in options else style
    framed = "usemap" not in options  # A surplus row and column make gnuplot show the last ones.
    if options.get("header", True):
        square = heading == ["set size square"]
        _say(file, *_canvas(options, square), *([] if style is None else [f"set pm3d{style}"]))
        _say(file, *([PALETTES[options["palette"]]] if "palette" in options else []))
        _say(file, *heading[square:])
        _say(file, f'set xlabel "{x.label}"', f'set ylabel "{y.label}"')
        for name, axis, end in (("y", y, height + 1), ("x", x, count + 1)):
            _say(file, f"set {name}range [{axis.at(-1):8.3f}:{axis.at(end):8.3f}]")
        _say(file, f'splot "-" {"" if style is None else "with pm3d"} title "{options["title"]}"')
    across, up = _plot_template(x, count, options), _plot_template(y, height, options)
    labels = [up % value for value in y.at(np.arange(height + 1))]
    scan = "".join(f"{across} {at} {each}\n" for at, each in zip(labels, templates, strict=False))
    scan += f"{across} {labels[-1]} 0\n" * framed + "\n"
    for part in _parts(count, height):
        places = x.at(np.arange(part.start, part.stop))
        table = np.repeat(places[:, None], 2 * height + framed, axis=1)
        table[:, 1::2] = columns(part)
        file.write(format_rows(table, scan))
    if framed:
        _say(file, *(f"{across % x.at(count)} {at} 0" for at in labels), "")
    if options.get("header", True) and "jpeg" not in options:
        _say(file, "end", "pause -1")


def _canvas(options: Options, square: bool) -> list[str]:
    if "jpeg" not in options:
        return ["set size square"] * square
    size = f"{768 if square else 1024},768"
    return [f"set terminal jpeg size {size}", f'set output "{options["title"]}.jpg"']


def _parts(count: int, each: int) -> Iterator[slice]:
    step = max(1, _CELLS_AT_ONCE // each)
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def _gnuplot(file: File, sets: list[Series], options: Options) -> None:
    for group in _by_axis(sets):
        table, y = np.column_stack(_padded(group)), group[0].y
        tics = ",".join(f'"{series.title}" {y.at(k):8.3f}' for k, series in enumerate(group))
        heading = [f"set ytics {y.start:8.3f},{y.step:8.3f}", f"set ytics({tics})"]
        templates = [" " + _template(series) for series in group]
        labelled = options.get("labels", True)
        axes = group[0].x, y
        _surface(file, axes, len(table), templates, table.__getitem__, options, heading * labelled)


def _gnuplot_matrix(file: File, sets: list[Matrix], options: Options) -> None:
    for matrix in sets:
        height, count = matrix.shape
        heading = ["set size square"] * (height == count)

        def columns(part: slice, matrix: Matrix = matrix) -> Array:
            return matrix.block(slice(None), part).T

        templates = [_template(matrix)] * height
        _surface(file, (matrix.x, matrix.y), count, templates, columns, options, heading)


def _plain_matrix(file: File, sets: list[Matrix], options: Options) -> None:
    for matrix in sets:
        (_square if options.get("square2d", True) else _triples)(file, matrix, options)


def _square(file: File, matrix: Matrix, options: Options) -> None:
    (height, count), x, y = matrix.shape, matrix.x, matrix.y
    digits = 0 if x.step == 1 == y.step else 3
    if options.get("header", True):
        corner = f"#{x.label}-{y.label}" if x.label and y.label else "#Frame"
        across = format_rows([x.at(np.arange(count))], f" %{matrix.width}.{digits}f")
        _say(file, f"{corner:8}{across.decode()}")
    template = f"%8.{digits}f" + f" {_template(matrix)}" * count + "\n"
    for part in _parts(height, count):
        rows = [y.at(np.arange(part.start, part.stop)), matrix.block(part, slice(None))]
        file.write(format_rows(np.column_stack(rows), template))


def _triples(file: File, matrix: Matrix, options: Options) -> None:
    (height, count), x, y = matrix.shape, matrix.x, matrix.y
    if options.get("header", True):
        _say(file, f"#{x.label} {y.label} {matrix.title}")
    for part in _parts(height, count):
        places = np.meshgrid(x.at(np.arange(count)), y.at(np.arange(part.start, part.stop)))
        columns = [each.ravel() for each in (*places, matrix.block(part, slice(None)))]
        write_rows(file, columns, f"%8.3f %8.3f  {_template(matrix)}\n")


def _csv_matrix(file: File, sets: list[Matrix], options: Options) -> None:
    for matrix in sets:
        template = ",".join([f"%.{matrix.precision}f"] * matrix.shape[1]) + "\n"
        for part in _parts(*matrix.shape):
            file.write(format_rows(matrix.block(part, slice(None)), template))


SERIES_LAYOUTS = {"dat": _plain, "grace": _grace, "gnu": _gnuplot, "csv": _csv}
MATRIX_LAYOUTS = {
    "dat": _plain_matrix,
    "grace": _plain_matrix,
    "gnu": _gnuplot_matrix,
    "csv": _csv_matrix,
}
