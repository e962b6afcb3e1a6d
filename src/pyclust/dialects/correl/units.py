"""Fortran's numbered units, and the files that they stand for."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from ...console import say
from ...errors import InputError
from ...io.atomic import atomic_open
from .words import Words

INPUT, OUTPUT = 5, 6
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|(\w+))")


@dataclass
class Unit:
    """Each write reaches the file whole and at once; until the first, the file is untouched."""

    path: Path | None
    """None is standard output."""
    writable: bool = False
    appending: bool = False
    position: int = 0
    """How many records, or frames, have been read."""

    def file(self) -> Path:
        if self.path is None:
            raise InputError("standard output cannot be read; give the UNIT of a file")
        return self.path

    def write(self, data: bytes) -> None:
        if self.path is None:
            say(data.decode(errors="replace").removesuffix("\n"))
        elif not self.writable:
            raise InputError(f"{self.path} is open for reading; OPEN it with WRITE")
        elif self.appending:
            self._append(self.path, data)
        else:
            with atomic_open(self.path, "wb") as file:
                file.write(data)
            self.appending = True

    @staticmethod
    def _append(path: Path, data: bytes) -> None:
        size = path.stat().st_size if path.is_file() else None
        try:
            with path.open("ab") as file:
                file.write(data)
        except OSError as error:
            if size is not None and os.access(path, os.W_OK):
                os.truncate(path, size)
            raise InputError(f"cannot write {path}: {error.strerror}") from error


def _expanded(word: str) -> Path:
    def value(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        if (text := os.environ.get(name, os.environ.get(name.upper()))) is None:
            raise InputError(f"the environment has no ${name}")
        return text

    return Path(os.path.expanduser(_VARIABLE.sub(value, word.replace('"', ""))))  # noqa: PTH111


def _existing(path: Path) -> Path:
    """Each part as typed or, as CHARMM would take it, in lower case."""
    found = Path()
    for part in path.parts:
        lower = not (found / part).exists() and (found / part.lower()).exists()
        found /= part.lower() if lower else part
    return found


def to_read(word: str) -> Unit:
    path = _existing(_expanded(word))
    if not path.exists() or path.is_dir():
        raise InputError(f"{path}: no such file")
    return Unit(path)


def to_write(word: str, appending: bool = False) -> Unit:
    given = _expanded(word)
    name = given.name.lower() if given.name.isupper() and '"' not in word else given.name
    path = _existing(given.parent) / name
    if path.is_dir() or not path.parent.is_dir():
        cause = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"cannot write {path}: {cause}")
    return Unit(path, writable=True, appending=appending)


class Units:
    def __init__(self) -> None:
        self._open: dict[int, Unit] = {}

    def __getitem__(self, number: int) -> Unit:
        if number not in self._open and number != OUTPUT:
            raise InputError(f"unit {number} is not open; OPEN it first")
        return self._open.get(number, Unit(None))

    def open(self, number: int, unit: Unit) -> None:
        self._open[number] = unit

    def close(self, number: int) -> None:
        self._open.pop(number, None)

    def given(self, words: Words, *, writing: bool = False) -> Unit | None:
        """The file of a command's NAME or UNIT; None for the script itself."""
        if (name := words.after("NAME")) is not None:
            return to_write(name) if writing else to_read(name)
        number = words.integer("UNIT", OUTPUT if writing else INPUT)
        return None if number == INPUT and INPUT not in self._open else self[number]

    def required(self, words: Words, *, writing: bool = False) -> Unit:
        if (unit := self.given(words, writing=writing)) is None:
            raise InputError("it needs the UNIT or the NAME of a file")
        return unit
