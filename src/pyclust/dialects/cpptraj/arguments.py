"""A command's words, read by a table of its keywords."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any, TypeAlias

import numpy as np

from ...checks import Indices
from ...errors import InputError

Converter: TypeAlias = Callable[[str], Any]
Grammar: TypeAlias = Mapping[str, tuple[Converter, ...]]
"""Each keyword, with a converter for each of the words that must follow it."""

_LONGEST_RANGE = 10**8
_ALIKE = 0.8


def integer(word: str) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,18}", word):
        raise InputError("a whole number")
    return int(word)


def count(word: str) -> int:
    if not re.fullmatch(r"\+?0*[1-9][0-9]{0,17}", word):
        raise InputError("a whole number from 1")
    return int(word)


def number(word: str) -> float:
    try:
        if math.isfinite(value := float(word)):
            return value
    except ValueError:
        pass
    raise InputError("a number")


def positive(word: str) -> float:
    if (value := number(word)) <= 0:
        raise InputError("a number above 0")
    return value


def ranges(word: str) -> Indices:
    """The numbers in a list such as 1-3,7, rising."""
    spans = [re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part) for part in word.split(",")]
    limits = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if not all(spans) or not all(0 <= high - low < _LONGEST_RANGE for low, high in limits):
        raise InputError("numbers and rising ranges, such as 1-3,7")
    return np.unique(np.concatenate([np.arange(low, high + 1) for low, high in limits]))


def listed(each: Converter) -> Converter:
    return lambda word: [each(part) for part in word.split(",") if part]


def choice(words: Collection[str]) -> Converter:
    def convert(word: str) -> str:
        if word not in words:
            raise InputError(f"one of {', '.join(words)}")
        return word

    return convert


def flags(words: str) -> Grammar:
    return dict.fromkeys(words.split(), ())


def keyed(words: str, convert: Converter = str) -> Grammar:
    return dict.fromkeys(words.split(), (convert,))


def nearest(word: str, known: Collection[str]) -> str:
    """The end of a message: the known word that is most like `word`, if any is."""
    near = get_close_matches(word.lower(), known, n=1)
    return f"; did you mean {near[0]}?" if near else ""


def is_mask(word: str) -> bool:
    return word.lstrip(" !(").startswith((":", "@", "^", "*"))


class Arguments:
    """Keywords are read from left to right; the other words are then taken by their kind."""

    def __init__(self, words: list[str], place: str) -> None:
        self.command, *self._rest = words
        self.place = place
        self._given: dict[str, list[Any]] = {}
        self._known: list[str] = []
        self._flags: list[str] = []
        self._names: list[str] = []

    def read(self, *grammars: Grammar, repeated: Collection[str] = ()) -> None:
        """Take the keywords of `grammars`, with their values."""
        grammar = {key: each for part in grammars for key, each in part.items()}
        self._known += grammar
        self._flags += [key for key, values in grammar.items() if not values and len(key) > 4]
        words, self._rest = iter(self._rest), []
        for word in words:
            if word not in grammar:
                self._rest.append(word)
                continue
            values = [self._value(word, convert, next(words, None)) for convert in grammar[word]]
            if values and word in self._given and word not in repeated:
                raise InputError(f"{word} is given twice")
            self._given.setdefault(word, []).append(values[0] if len(values) == 1 else values)

    @staticmethod
    def _value(key: str, convert: Converter, word: str | None) -> Any:
        if word is None:
            raise InputError(f"{key} needs a value after it")
        try:
            return convert(word)
        except InputError as error:
            raise InputError(f"{key} needs {error}, not {word!r}") from None

    def __contains__(self, key: str) -> bool:
        return key in self._given

    def __getitem__(self, key: str) -> Any:
        if key not in self._given:
            self.finish()
            raise InputError(f"{self.command} needs the keyword {key} here")
        return self.get(key)

    def get(self, key: str, default: Any = None) -> Any:
        return self._given.get(key, [default])[0]

    def all(self, key: str) -> list[Any]:
        return self._given.get(key, [])

    def which(self, keys: Collection[str], default: str = "") -> str:
        """The one that is given, of keywords that exclude each other."""
        given = [key for key in keys if key in self]
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} exclude each other; keep one")
        return given[0] if given else default

    def refuse(self, keys: Collection[str], reason: str = "is not supported") -> None:
        for key in keys:
            if key in self or key in self._rest:
                raise InputError(f"{self.command}: {key} {reason}")

    def take(self, fits: Callable[[str], object] = lambda word: True) -> str | None:
        """The first remaining word that `fits`."""
        found = next((word for word in self._rest if fits(word)), None)
        if found is not None:
            self._rest.remove(found)
        return found

    def word(self, what: str) -> str:
        if (found := self.take()) is None:
            raise InputError(f"{self.command} needs {what}")
        return found

    def mask(self, default: str | None = "*") -> Any:
        return self.take(is_mask) or default

    def masks(self, wanted: int) -> list[str]:
        found = [self.mask(None) for _ in range(wanted)]
        if None in found:
            raise InputError(f"{self.command} needs {wanted} atom mask{'s' * (wanted > 1)}")
        return found

    def integer(self, default: int | None = None) -> Any:
        found = self.take(re.compile(r"[-+]?[0-9]{1,18}").fullmatch)
        return default if found is None else int(found)

    def tag(self) -> str:
        return self.take(re.compile(r"\[.+\]").fullmatch) or ""

    def name(self) -> str:
        """The word that is left over to name a data set. Take it last."""
        self._names.append(self.take(lambda word: not is_mask(word)) or "")
        return self._names[-1]

    def doubts(self) -> list[str]:
        """Warnings about names that look like a misspelling of a keyword without a value."""
        return [
            f"{self.place}: {name!r} is taken as a data set's name; did you mean {near[0]}?"
            for name in self._names
            if name.isalpha() and (near := get_close_matches(name, self._flags, 1, _ALIKE))
        ]

    def rest(self) -> list[str]:
        words, self._rest = self._rest, []
        return words

    def finish(self) -> None:
        """Refuse what is left. A misspelt keyword may have been taken for a name."""
        if not self._rest:
            return
        suspects = [word for word in (*self._rest, *self._names) if word[:1].isalpha()]
        word = next((word for word in suspects if nearest(word, self._known)), self._rest[0])
        hint = nearest(word, self._known) or "; check the list in docs/cpptraj.md"
        raise InputError(f"{self.command} does not take {word!r}{hint}")
