"""GROMACS's XPM pictures of matrices: read into a triangle, and written band by band."""

import mmap
import re
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase, digits
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io import _xpm
from pyclust.io.atomic import PathLike, atomic_open
from pyclust.io.printf import format_rows
from pyclust.io.rawfile import RawFile
from pyclust.io.text import decode_text

Levels = NDArray[np.uint16]
Rgb = tuple[float, float, float]

_SYMBOLS = (ascii_uppercase + ascii_lowercase + digits + "!@#$%^&*()-_=+{}|;:',<.>/?~").encode()
MOST_LEVELS = len(_SYMBOLS) ** 2
_AXIS_LINE = 80
_BAND_PIXELS = 1 << 20
_READ_ROWS = 512

_SIZE = re.compile(rb'^[ \t]*"\s*(\d+)\s+(\d+)\s+(\d+)\s+(\d+)\s*"', re.M)
_QUOTE = re.compile(rb'^[ \t]*"', re.M)


class Colour(NamedTuple):
    rgb: Rgb  #: each from 0 to 1
    label: str


@dataclass(frozen=True, eq=False)
class Caption:
    """What a square picture says about itself. Both its axes have the same ticks."""

    title: str
    legend: str
    x_label: str
    y_label: str
    ticks: NDArray[np.float64]


class MatrixPicture(NamedTuple):
    caption: Caption
    levels: int
    values: NDArray[np.float32]  #: the upper left half, as a condensed matrix


def gradient(low: Rgb, high: Rgb, top: float, count: int, *, skip: int = 0) -> list[Colour]:
    """`count` colours for even steps from 0 to `top`, after `skip` that are left out."""
    steps = count + skip - 1
    colours = []
    for k in range(skip, count + skip):
        red, green, blue = (
            ((steps - k) * a + k * b) / steps for a, b in zip(low, high, strict=True)
        )
        colours.append(Colour((red, green, blue), f"{top * k / steps:.3g}"))
    return colours


def bands(size: int) -> Iterator[NDArray[np.int64]]:
    """The rows of a square picture, a few at a time, in the file's order: the last comes first."""
    step = max(16, _BAND_PIXELS // size)
    for end in range(size, 0, -step):
        yield np.arange(end - 1, max(end - step, 0) - 1, -1)


def write_xpm(
    path: PathLike, caption: Caption, colours: Sequence[Colour], pixels: Iterable[Levels]
) -> None:
    """Write a picture whose `pixels` come as the colour numbers of each of its `bands`."""
    size, symbols = len(caption.ticks), _symbols(len(colours))
    with atomic_open(path, "wb") as file, ThreadPoolExecutor(1) as scribe:

        def write(band: Levels, *, last: bool) -> int:
            lines = np.empty((len(band), size * symbols.shape[1] + 4), np.uint8)
            lines[:, 0], lines[:, -3:] = ord('"'), list(b'",\n')
            _xpm.spell(band, symbols, lines)
            return file.write(lines.ravel()[:-2] if last else lines.ravel())

        # One band is written while the next is painted.
        left, written = size, scribe.submit(file.write, _header(caption, colours, symbols))
        for band in pixels:
            left -= len(band)
            written.result()
            written = scribe.submit(write, band, last=not left)
        written.result()
        file.write(b"\n")


def _symbols(count: int) -> NDArray[np.uint8]:
    alphabet = np.frombuffer(_SYMBOLS, np.uint8)
    high, low = np.divmod(np.arange(count), len(alphabet))
    return np.column_stack([alphabet[low], alphabet[high]][: 1 + (count > len(alphabet))])


def _header(caption: Caption, colours: Sequence[Colour], symbols: NDArray[np.uint8]) -> bytes:
    size = len(caption.ticks)
    lines = [
        "/* XPM */",
        "/* This file can be converted to EPS by the GROMACS program xpm2ps */",
        f'/* title:   "{caption.title}" */',
        f'/* legend:  "{caption.legend}" */',
        f'/* x-label: "{caption.x_label}" */',
        f'/* y-label: "{caption.y_label}" */',
        '/* type:    "Continuous" */',
        "static char *gromacs_xpm[] = {",
        f'"{size} {size}   {len(colours)} {symbols.shape[1]}",',
    ]
    for symbol, (rgb, label) in zip(symbols, colours, strict=True):
        code = "".join(f"{int(255 * share + 0.5):02X}" for share in rgb)
        lines.append(f'"{symbol.tobytes().decode():2} c #{code} " /* "{label}" */,')
    ticks = [
        format_rows([caption.ticks[start : start + _AXIS_LINE]], "%g ").decode()
        for start in range(0, size, _AXIS_LINE)
    ]
    lines += [f"/* {axis}-axis:  {some}*/" for axis in "xy" for some in ticks]
    return "\n".join([*lines, ""]).encode()


def read_xpm(path: PathLike) -> MatrixPicture:
    """Read a square matrix whose legend gives a number for each colour."""
    file = RawFile(path)
    with file.mapped() as data:
        shape = _SIZE.search(data, 0, len(file.head))
        if shape is None or b"XPM" not in data[: shape.start()]:
            raise InputError(f"{path} is not an XPM matrix, such as `gmx rms -m` writes")
        size, height, levels, depth = map(int, shape.groups())
        if size != height or not size:
            raise InputError(f"{path} is {size} by {height}; a matrix of distances is square")
        if depth not in (1, 2):
            raise InputError(f"{path} has {depth} characters a pixel; GROMACS writes 1 or 2")
        starts = _quoted_lines(data, shape.end(), levels + size)
        if len(starts) < levels + size:
            raise InputError(f"{path} is cut short: it lacks some of its {size} rows")
        values = _legend(path, data, starts[:levels], depth)
        header = decode_text(data[: starts[levels]].replace(b"\0", b"~"))
    rows = np.array(starts[levels:][::-1], np.int64)
    triangle = _triangle(file, rows, depth, values)
    return MatrixPicture(_caption(path, header, size), levels, triangle)


def _quoted_lines(data: mmap.mmap, start: int, count: int) -> list[int]:
    """Where the text of the next `count` lines that open with a quote begins."""
    starts: list[int] = []
    while len(starts) < count and (end := data.find(b"\n", start)) >= 0:
        if (quote := _QUOTE.search(data, end + 1)) is None:
            break
        starts.append(start := quote.end())
    return starts


def _legend(path: PathLike, data: mmap.mmap, starts: list[int], depth: int) -> NDArray[np.float32]:
    values = np.full(256**depth, np.nan, np.float32)
    for number, start in enumerate(starts, 1):
        line = data[start : data.find(b"\n", start)]
        try:
            value = float(line[depth:].split(b'"')[2])
        except (ValueError, IndexError):
            value = np.nan
        if not 0 <= value < 1e38:
            raise InputError(f"{path}: colour {number} of the legend does not stand for a distance")
        values[int.from_bytes(line[:depth], "little")] = value
    return values


def _triangle(
    file: RawFile, rows: NDArray[np.int64], depth: int, values: NDArray[np.float32]
) -> NDArray[np.float32]:
    size = len(rows)
    width = size * depth
    if rows[0] + width >= file.size or np.any(rows[:-1] - rows[1:] <= width):
        raise InputError(f"{file.name} is cut short: some of its rows lack pixels")
    triangle = np.empty(size * (size - 1) // 2, np.float32)
    for first in range(0, size, _READ_ROWS):
        data, places = file.gather(rows[first : first + _READ_ROWS][::-1], width + 1)
        if np.any(data[places + width] != ord('"')):
            raise InputError(f"{file.name} is damaged: not all its rows have {size} pixels")
        _xpm.read_triangle(data, places[::-1].copy(), depth, values, first, size, triangle)
    if np.isnan(triangle.max(initial=0)):
        raise InputError(f"{file.name} is damaged: it has a pixel that its legend lacks")
    return triangle


def _caption(path: PathLike, header: str, size: int) -> Caption:
    said = dict(re.findall(r'/\*\s*([\w-]+):\s*"(.*)"\s*\*/', header))
    words = " ".join(re.findall(r"/\*\s*x-axis:(.*?)\*/", header)).split()
    try:
        ticks = np.array(words or range(size), np.float64)
    except ValueError:
        raise InputError(f"{path}: its x-axis holds something that is not a number") from None
    if len(ticks) not in (size, size + 1):  # One more gives the edges of the pixels.
        raise InputError(f"{path} has {size} columns, but {len(ticks)} values on its x-axis")
    title, legend, x, y = (said.get(key, "") for key in ("title", "legend", "x-label", "y-label"))
    return Caption(title, legend, x, y, ticks[:size])
