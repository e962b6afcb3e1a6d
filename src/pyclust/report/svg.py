"""A figure as inline SVG."""

from __future__ import annotations

import base64
import struct
import zlib
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from .figure import Area, Axis, Dots, Figure, Line, Mark, Picture, Text

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LEFT, _RIGHT, _TOP, _BOTTOM = 68, 22, 12, 44
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def draw(figure: Figure) -> str:
    return _Canvas(figure).svg()


class _Canvas:
    def __init__(self, figure: Figure) -> None:
        self.figure, x, y = figure, figure.x, figure.y
        self.size = (1080, 330) if figure.wide else (520, 370)
        self.width, self.height = self.size[0] - _LEFT - _RIGHT, self.size[1] - _TOP - _BOTTOM
        self.left, self.top = float(_LEFT), float(_TOP)
        if figure.equal:
            spans = abs(x.end - x.start), abs(y.end - y.start)
            scale = min(self.width / spans[0], self.height / spans[1])
            self.left += (self.width - scale * spans[0]) / 2
            self.top += (self.height - scale * spans[1]) / 2
            self.width, self.height = round(scale * spans[0]), round(scale * spans[1])
        self.right, self.bottom = self.left + self.width, self.top + self.height

    def svg(self) -> str:
        marks = "".join(map(self._mark, self.figure.marks))
        return (
            f'<svg viewBox="0 0 {self.size[0]} {self.size[1]}" role="img" '
            f'aria-label="{escape(self.figure.title)}">{marks}{self._axes()}</svg>'
        )

    def _x(self, values: ArrayLike) -> Array:
        return (self.left + self.width * _share(values, self.figure.x)).round(1)

    def _y(self, values: ArrayLike) -> Array:
        return (self.bottom - self.height * _share(values, self.figure.y)).round(1)

    def _points(self, mark: Line | Dots | Area) -> list[str]:
        """Each as "x y", or empty for a break."""
        places = zip(self._x(mark.x).tolist(), self._y(mark.y).tolist(), strict=True)
        return [f"{x:g} {y:g}" if x == x and y == y else "" for x, y in places]

    def _mark(self, mark: Mark) -> str:
        match mark:
            case Line():
                pieces = "L".join(point or "|" for point in self._points(mark)).split("|")
                path = "".join(f"M{piece.strip('L')}" for piece in pieces if piece.strip("L"))
                dashes = ' stroke-dasharray="5 4"' if mark.dashed else ""
                return f'<path d="{path}" {_stroke(mark.colour, mark.width)}{dashes}/>'
            case Dots():
                path = "".join(
                    f"M{point}h0" for point in dict.fromkeys(self._points(mark)) if point
                )
                stroke = _stroke(mark.colour, 2 * mark.radius)
                return f'<path d="{path}" {stroke} opacity="{mark.opacity}"/>'
            case Area():
                return f'<path d="M{"L".join(self._points(mark))}Z" fill="{mark.colour}"/>'
            case Picture():
                return (
                    f'<image x="{self.left:g}" y="{self.top:g}" width="{self.width}" '
                    f'height="{self.height}" preserveAspectRatio="none" href="{_png(mark)}"/>'
                )
            case Text():
                x, y = self._x(mark.x) + mark.shift[0], self._y(mark.y) - mark.shift[1]
                style = f'fill="{mark.colour}"' + ' class="halo"' * mark.halo
                return _text(float(x), float(y), mark.text, _ANCHORS[mark.align], style)

    def _axes(self) -> str:
        x, y = self.figure.x, self.figure.y
        path, words = f"M{self.left:g} {self.top:g}V{self.bottom:g}H{self.right:g}", ""
        for value, text in x.marked():
            path += f"M{self._x(value):g} {self.bottom:g}v4"
            words += _text(float(self._x(value)), self.bottom + 14, text)
        for value, text in y.marked():
            path += f"M{self.left:g} {self._y(value):g}h-4"
            words += _text(self.left - 7, float(self._y(value)), text, "end")
        words += _text((self.left + self.right) / 2, self.bottom + 34, x.label)
        turned = 'transform="rotate(-90)"'
        beside = max(
            7, self.left - 20 - 6.5 * max((len(text) for _, text in y.marked()), default=0)
        )
        words += _text(-(self.top + self.bottom) / 2, beside, y.label, more=turned)
        return f'<g class="axes"><path d="{path}"/>{words}</g>'


def _share(values: ArrayLike, axis: Axis) -> Array:
    return (np.asarray(values, float) - axis.start) / (axis.end - axis.start)


def _stroke(colour: str, width: float) -> str:
    return f'fill="none" stroke="{colour}" stroke-width="{width:g}"'


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:g}" y="{y + 4:g}" text-anchor="{anchor}" {more}>{escape(text)}</text>'


def _png(picture: Picture) -> str:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    rows, columns = picture.pixels.shape
    unfiltered = np.pad(picture.pixels.astype(np.uint8), ((0, 0), (1, 0)))
    file = (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", columns, rows, 8, 3, 0, 0, 0))
        + chunk(b"PLTE", picture.palette.tobytes())
        + chunk(b"IDAT", zlib.compress(unfiltered.tobytes(), 1))
        + chunk(b"IEND", b"")
    )
    return "data:image/png;base64," + base64.b64encode(file).decode()
