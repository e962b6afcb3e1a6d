"""A script's text as statements: comments, continued lines, quotes and `for` blocks."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...errors import InputError

# A quote opens only at the start of a word, as atom names such as C1' hold one.
_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?!\S)|(\S+)""")
_COMMENT = re.compile(r"(?<!\\)#.*")
_TYPOGRAPHY = str.maketrans("“”‘’", "\"\"''")  # noqa: RUF001


class ScriptError(InputError):
    """A mistake whose message already says where it is."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of a mistake that has none yet."""
    try:
        yield
    except ScriptError:
        raise
    except InputError as error:
        raise ScriptError(f"{place}: {error}") from error


@dataclass
class Statement:
    place: str
    words: list[str]
    body: list["Statement"] = field(default_factory=list)  # of a loop


def split(line: str) -> list[str]:
    words = []
    for double, single, bare in _WORD.findall(line.translate(_TYPOGRAPHY)):
        if bare.startswith(('"', "'")):
            raise InputError(f"the quote in {bare} is never closed")
        words.append(double or single or bare)
    return words


def parse(text: str, name: str) -> list[Statement]:
    blocks = [Statement(name, [])]
    for number, line in _lines(text):
        place = f"{name}, line {number}"
        with located(place):
            statement = Statement(place, split(line))
            if statement.words == ["done"]:
                if len(blocks) == 1:
                    raise InputError("this done closes no for loop")
                blocks.pop()
            elif statement.words:
                blocks[-1].body.append(statement)
                if statement.words[0] == "for":
                    blocks.append(statement)
    if len(blocks) > 1:
        raise ScriptError(f"{blocks[-1].place}: this for loop has no done")
    return blocks[0].body


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Whole commands, each with the number of its first line."""
    first, pending = 1, ""
    for number, raw in enumerate([*text.split("\n"), ""], 1):
        if pending and raw.lstrip().startswith("#"):
            continue
        line = _COMMENT.sub("", raw).rstrip().replace("\\#", "#")
        if line.endswith("\\"):
            pending += line[:-1]
        else:
            yield first, pending + line
            first, pending = number + 1, ""
