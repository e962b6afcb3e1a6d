"""The words of one command. A keyword is known by its first four letters, wherever it stands."""

import math
import re
from collections.abc import Mapping
from typing import TypeVar, overload

from ...errors import InputError

T = TypeVar("T")

_SELECTION = re.compile(r"SELE[A-Z]*((?:[\s(].*?)?[\s)])END(?!\S)", re.I)
_WORD = re.compile(rf'(?:{_SELECTION.pattern})|(?:"[^"]*"|\S)+', re.I)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?", re.I | re.A)


def key(word: str) -> str:
    return word[:4].upper()


def as_number(word: str) -> float | None:
    """A finite number as Fortran writes it, or None. -@x may have given it two signs."""
    word = word.removeprefix("--")
    value = float(word.upper().replace("D", "E")) if _NUMBER.fullmatch(word) else math.inf
    return value if math.isfinite(value) else None


def to_real(word: str, what: str) -> float:
    if (value := as_number(word)) is None:
        raise InputError(f"{what} must be a number, not {word}")
    return value


def to_integer(word: str, what: str) -> int:
    value = as_number(word)
    if value is None or not value.is_integer() or abs(value) > 2**53:
        raise InputError(f"{what} must be a whole number, not {word}")
    return int(value)


def look_up(table: Mapping[str, T], word: str, what: str) -> T:
    """The entry of a table whose keys are four letters."""
    if key(word) not in table:
        raise InputError(f"{word} is not a supported {what}; those are {' '.join(table)}")
    return table[key(word)]


class Words:
    """Handlers take what they know, and `finish` refuses the rest. SELE ... END is one word."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.left = [found[0] for found in _WORD.finditer(text)]

    def __bool__(self) -> bool:
        return bool(self.left)

    def peek(self) -> str:
        return self.left[0] if self.left else ""

    def take(self, what: str) -> str:
        if not self.left:
            raise InputError(f"{what} is missing")
        return self.left.pop(0)

    def rest(self) -> str:
        """The text after the command's own word, as it was typed."""
        self.left = []
        return "".join(self.text.split(None, 1)[1:]).strip()

    def find(self, *names: str) -> int | None:
        """The place of a keyword. The word after NAME is never one."""
        places = (
            at
            for at, word in enumerate(self.left)
            if key(word) in names and not (at and self.left[at - 1].upper() == "NAME")
        )
        return next(places, None)

    def flag(self, *names: str) -> bool:
        found = self.find(*names) is not None
        self.left = [word for word in self.left if key(word) not in names]
        return found

    def choice(self, *names: str) -> str | None:
        """The one of these flags that is given."""
        given = [name for name in names if self.flag(name)]
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} exclude each other")
        return given[0] if given else None

    def after(self, *names: str) -> str | None:
        """The word after a keyword."""
        if (at := self.find(*names)) is None:
            return None
        keyword = self.left.pop(at)
        if at == len(self.left):
            raise InputError(f"{keyword} needs a value after it")
        return self.left.pop(at)

    @overload
    def integer(self, name: str, default: int, least: int | None = None) -> int: ...
    @overload
    def integer(self, name: str, default: None = None, least: int | None = None) -> int | None: ...
    def integer(
        self, name: str, default: int | None = None, least: int | None = None
    ) -> int | None:
        if (word := self.after(name)) is None:
            return default
        value = to_integer(word, name)
        if least is not None and value < least:
            raise InputError(f"{name} must be at least {least}, not {word}")
        return value

    @overload
    def real(self, name: str, default: float) -> float: ...
    @overload
    def real(self, name: str, default: None = None) -> float | None: ...
    def real(self, name: str, default: float | None = None) -> float | None:
        word = self.after(name)
        return default if word is None else to_real(word, name)

    def next_integer(self, what: str) -> int:
        return to_integer(self.take(what), what)

    def next_real(self, what: str) -> float:
        return to_real(self.take(what), what)

    def selection(self, start: int = 0, stop: int | None = None) -> str | None:
        """What is inside the first SELE ... END, among some of the words that are left."""
        for at, word in list(enumerate(self.left))[start:stop]:
            if found := _SELECTION.fullmatch(word):
                del self.left[at]
                return found[1].strip()
            if key(word) == "SELE":
                raise InputError(f"{word} has no END")
        return None

    def finish(self) -> None:
        if self.left:
            raise InputError(f"{self.left[0]} is not supported here, or is given twice")
