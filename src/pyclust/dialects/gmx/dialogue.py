"""What is said on standard error, and the questions that are answered on standard input."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ...console import say
from ...errors import InputError
from ...io.text import decode_text, marked_encoding
from ...select.groups import Group, find_group


def tell(text: str, end: str = "\n") -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(text, end=end, file=sys.stderr, flush=True)


class Questions:
    """Asks for groups. Answers are words, so several may share a line."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups = groups
        self._answers = _words()

    def group(self, purpose: str) -> Group:
        tell(f"\nSelect group for {purpose}:")
        for number, group in enumerate(self._groups):
            tell(f"Group {number:5d} ({group.name:>15}) has {len(group.atoms):5d} elements")
        group = self._groups[0] if len(self._groups) == 1 else self._ask(purpose)
        number = next(k for k, each in enumerate(self._groups) if each is group)
        say(f"Selected {number}: '{group.name}'")
        if not len(group.atoms):
            raise InputError(f"the group {group.name} has no atoms; choose another")
        return group

    def _ask(self, purpose: str) -> Group:
        typed = sys.stdin is not None and sys.stdin.isatty()
        while True:
            tell("Select a group: ", end="" if typed else "\n")
            if (answer := next(self._answers, None)) is None:
                raise InputError(
                    f"no group was given for {purpose}; answer each question on standard input, "
                    "as in `echo Backbone Protein | pyclust gmx cluster ...`"
                )
            try:
                return find_group(self._groups, answer)
            except InputError as error:
                if not typed:  # The next word was meant for the next question.
                    raise
                tell(str(error))


def _words() -> Iterator[str]:
    while sys.stdin is not None and (line := sys.stdin.buffer.readline()):
        if marked_encoding(line) and b"\0" in line:  # UTF-16 cannot be cut at the byte of "\n".
            line += sys.stdin.buffer.read()
        yield from decode_text(line).split()
