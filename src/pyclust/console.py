"""What the commands print. A terminal or a pipe that fails never costs the user a result."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO


def say(text: str = "") -> None:
    """Print to standard output, at once."""
    _write(sys.stdout, text)


def say_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Print lines under headings, which are not repeated."""
    last = ""
    for heading, line in facts:
        say(f"{'' if heading == last else heading:<8} {line}")
        last = heading


def complain(message: str) -> None:
    """Print a single line to standard error."""
    _write(sys.stderr, "pyclust: " + " ".join(message.splitlines()))


def warning_printer() -> Callable[..., None]:
    """A `warnings.showwarning` that prints each message once, as one line."""
    shown: set[str] = set()

    def show(message: object, *context: object, **more: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            complain(f"warning: {message}")

    return show


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
