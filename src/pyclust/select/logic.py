"""Or, and, not and parentheses: the grammar that the selection languages share."""

from abc import ABC, abstractmethod

from pyclust.errors import InputError
from pyclust.io.topology import Flags

MAX_DEPTH = 100
"""How deeply parentheses may nest."""


class Parser(ABC):
    """Evaluates tokens to a flag for each atom. A language supplies its words and its terms."""

    OR: tuple[str, ...]
    AND: tuple[str, ...]
    NOT: tuple[str, ...]

    def __init__(self, text: str, tokens: list[str]) -> None:
        self._text, self._tokens, self._at, self._depth = text, tokens, 0, 0

    def evaluate(self) -> Flags:
        result = self._either()
        if self.peek():
            raise self.error(f"{self.peek()!r} is out of place")
        return result

    def error(self, cause: str) -> InputError:
        shown = self._text if len(self._text) <= 80 else self._text[:77] + "..."
        return InputError(f"selection {shown!r}: {cause}")

    def peek(self) -> str:
        """The next token, or the empty string at the end."""
        return self._tokens[self._at] if self._at < len(self._tokens) else ""

    def take(self) -> str:
        if not (token := self.peek()):
            raise self.error("it ends too soon")
        self._at += 1
        return token

    def accept(self, *words: str) -> bool:
        found = self.peek() in words
        self._at += found
        return found

    @abstractmethod
    def term(self) -> Flags:
        """Read one test of the atoms."""

    def operand(self) -> Flags:
        if not self.accept("("):
            return self.term()
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.error(f"parentheses are nested more than {MAX_DEPTH} deep")
        result = self._either()
        if not self.accept(")"):
            raise self.error(f"expected ')' before {self.peek() or 'the end'!r}")
        self._depth -= 1
        return result

    def _either(self) -> Flags:
        result = self._both()
        while self.accept(*self.OR):
            result = result | self._both()
        return result

    def _both(self) -> Flags:
        result = self._negation()
        while self.accept(*self.AND):
            result = result & self._negation()
        return result

    def _negation(self) -> Flags:
        negated = False
        while self.accept(*self.NOT):
            negated = not negated
        return self.operand() ^ negated
