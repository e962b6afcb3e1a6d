"""A script's text as commands, and the place that has been reached in it."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ...errors import InputError
from .words import key

_OPENS_BLOCK = re.compile(r"IF\s.*\sTHEN", re.I)


class Line(NamedTuple):
    number: int
    text: str

    @property
    def is_title(self) -> bool:
        return self.text.startswith("*")

    @property
    def command(self) -> str:
        return key(self.text.split(None, 1)[0])


def _lines(text: str) -> Iterator[Line]:
    """Without comments and empty lines, and with continued lines joined."""
    parts: list[str] = []
    first = 1
    for number, raw in enumerate([*text.split("\n"), ""], 1):
        typed = raw.strip()
        if not parts:
            first = number
            if typed.startswith("*"):
                yield Line(number, typed)
                continue
        code = typed.partition("!")[0].rstrip()
        if code.endswith("-") or (parts and not code and typed.endswith("-")):
            parts.append(code[:-1])
            continue
        if joined := " ".join([*parts, code]).strip():
            yield Line(first, joined)
        parts = []


class Script:
    def __init__(self, name: str, text: str) -> None:
        if "\0" in text:
            raise InputError(f"{name} is not a text file")
        self.name, self._lines, self._at = name, list(_lines(text)), 0

    def has_commands(self) -> bool:
        return not all(line.is_title for line in self._lines)

    def next_command(self) -> Line | None:
        while self._at < len(self._lines):
            self._at += 1
            if not (line := self._lines[self._at - 1]).is_title:
                return line
        return None

    def title(self) -> list[str]:
        """The title that follows, if one does, without its stars."""
        lines: list[str] = []
        while self._at < len(self._lines) and (line := self._lines[self._at]).is_title:
            self._at += 1
            if line.text == "*":
                break
            lines.append(line.text[1:])
        return lines

    def inline_file(self) -> str:
        """The text that follows, up to its END."""
        lines = []
        while (line := self.next_command()) and line.command != "END":
            lines.append(line.text)
        return "\n".join([*lines, "END"])

    @cached_property
    def _labels(self) -> dict[str, int]:
        labels = [(at, line) for at, line in enumerate(self._lines) if line.command == "LABE"]
        return {"".join(line.text.upper().split()[1:2]): at for at, line in reversed(labels)}

    def go_to(self, label: str) -> None:
        if label.upper() not in self._labels:
            raise InputError(f"there is no LABEL {label} in {self.name}")
        self._at = self._labels[label.upper()]

    def skip_block(self, *ends: str) -> None:
        """Go past the ELSE or ENDIF that belongs to the IF which is open."""
        depth = 0
        while line := self.next_command():
            if not depth and line.command in ends:
                return
            depth += bool(_OPENS_BLOCK.fullmatch(line.text)) - (line.command == "ENDI")
        raise InputError("its ENDIF is missing")
