"""The parts of a page that needs no other file. Text is escaped here, and nowhere else."""

from __future__ import annotations

import html
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from .. import _core
from ..io.atomic import write_text
from . import svg
from .figure import Figure, printable

if TYPE_CHECKING:
    from ..io.atomic import PathLike

# The browser is told to fetch nothing, whatever the page should hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def text(words: object) -> str:
    return html.escape(printable(str(words)))


def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def swatch(colour: str) -> str:
    return f'<i style="background:{colour}"></i>'


def facts(lines: Iterable[tuple[str, str]]) -> str:
    """Lines under headings, which are not repeated."""
    items, last = [], ""
    for heading, line in lines:
        items.append(f"<dt>{text(heading)}</dt>" * (heading != last) + f"<dd>{text(line)}</dd>")
        last = heading
    return f"<dl>{''.join(items)}</dl>"


def card(title: str, body: str, reading: str = "", *, estimate: str = "", wide: bool = True) -> str:
    note = f"<small>estimated from {text(estimate)}</small>" if estimate else ""
    caption = f'<p class="reading">{text(reading)}</p>' if reading else ""
    kind = ' class="wide"' if wide else ""
    return f"<section{kind}><h2>{text(title)}{note}</h2>{body}{caption}</section>\n"


def figure(shown: Figure) -> str:
    keys = "".join(f"<span>{swatch(colour)}{text(name)}</span>" for colour, name in shown.legend)
    body = svg.draw(shown) + f'<p class="legend">{keys}</p>' * bool(keys) if shown.marks else ""
    return card(shown.title, body, shown.reading, estimate=shown.estimate, wide=shown.wide)


def write_page(path: PathLike, title: str, header: str, cards: Iterable[str]) -> None:
    write_text(
        path,
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,"><title>{text(title)}</title>\n'
        f"<style>\n{asset('page.css')}</style></head>\n"
        f"<body><header><h1>{text(title)}</h1>{header}</header>\n<main>\n{''.join(cards)}</main>\n"
        f"<footer>Made by pyclust {_core.__version__}. Frames, runs and clusters count from 0."
        "</footer></body></html>\n",
    )
