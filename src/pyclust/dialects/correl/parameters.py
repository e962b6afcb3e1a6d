"""A script's @parameters, and the ?values that commands leave."""

import math
import re
from collections.abc import Callable, Mapping

from ...errors import InputError
from ...io.source import AKMA
from ...series.bulk import BOLTZMANN

# CHARMM leaves ?name alone before a quote, and the standard stream files count on that.
_REFERENCE = re.compile(r'@\?(\w+)|@(@?)(?:\{([^{}]*)\}|(\w+))|\?([A-Za-z]\w*)(?![\w"])')


def as_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.14g}"
    return str(value)


class Parameters:
    def __init__(self, given: Mapping[str, object], warn: Callable[[str], None]) -> None:
        self.named = {name.upper(): as_text(value) for name, value in given.items()}
        self.results: dict[str, object] = {"PI": math.pi, "KBLZ": BOLTZMANN, "TIMFAC": AKMA}
        self.results |= {"NUMNODE": 1, "MYNODE": 0, "BOMLEV": 0, "PRNLEV": 5, "WRNLEV": 5}
        self._warn = warn

    def set(self, name: str, value: object) -> None:
        self.named[name.upper()] = as_text(value)

    def get(self, name: str) -> str:
        if name.upper() not in self.named:
            raise InputError(f"@{name} has no value; SET it, or give {name}=VALUE as an argument")
        return self.named[name.upper()]

    def substitute(self, text: str, *, strict: bool = True, bracket: bool = False) -> str:
        """An unknown ?name stays as it is; so does an unknown @name, unless `strict`.

        With `bracket`, a negative number that is raised to a power keeps its sign inside.
        """

        def replace(found: re.Match[str]) -> str:
            asked, indirect, braced, bare, result = found.groups()
            if asked:
                return str(int(asked.upper() in self.named))
            if result:
                return as_text(self.results.get(result.upper(), found[0]))
            name = self.substitute(braced) if braced is not None else self._known_start(bare)
            if not strict and name.upper() not in self.named:
                return found[0]
            if bare and bare[len(name) : len(name) + 1] not in ("", "_"):
                self._warn(f"@{bare} has no value, and is taken as @{{{name}}}{bare[len(name) :]}")
            value = self.get(self.get(name) if indirect else name)
            return value + (bare or "")[len(name) :]

        def bracketed(found: re.Match[str]) -> str:
            value, is_base = replace(found), text[found.end() :].lstrip().startswith(("**", "^"))
            return f"({value})" if is_base and value.startswith("-") else value

        return _REFERENCE.sub(bracketed if bracket else replace, text)

    def _known_start(self, word: str) -> str:
        """Text may follow a name without a break, as in @run_1.dcd."""
        starts = (word[:end] for end in range(min(len(word), 80), 0, -1))
        return next((start for start in starts if start.upper() in self.named), word)
