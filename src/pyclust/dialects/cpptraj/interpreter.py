"""Going through a script: first to check every line, then to carry it out."""

from collections.abc import Callable

from ...errors import InputError
from ...io.text import read_text
from ...resources import Resources
from . import commands, script
from .arguments import Arguments
from .script import Statement, located
from .session import Session, warn
from .variables import Variables

_DEEPEST_INPUT = 32


class _QuitError(Exception):
    """Unwinds loops and included files."""


class _Interpreter:
    def __init__(self, session: Session, checking: bool) -> None:
        self._session, self._checking = session, checking
        self._variables = Variables(session, checking)
        self._depth = 0

    def follow(self, statements: list[Statement]) -> bool:
        """Whether the end was reached without a quit."""
        try:
            self._block(statements)
        except _QuitError:
            return False
        return True

    def _block(self, statements: list[Statement]) -> None:
        control: dict[str, Callable[[Statement], None]] = {
            "for": self._loop,
            "set": lambda statement: self._variables.assign(statement.words, statement.place),
            **dict.fromkeys(["readinput", "source"], self._include),
            **dict.fromkeys(["quit", "exit"], self._quit),
        }
        for statement in statements:
            with located(statement.place):
                words = [self._variables.substitute(word) for word in statement.words]
                control.get(words[0], self._command)(
                    Statement(statement.place, words, statement.body)
                )

    def _command(self, statement: Statement) -> None:
        command = commands.parse(statement.words, statement.place)
        if not self._checking:
            command(self._session)

    def _loop(self, statement: Statement) -> None:
        for _ in self._variables.turns(statement.words, statement.place):
            self._block(statement.body)

    def _include(self, statement: Statement) -> None:
        args = Arguments(statement.words, statement.place)
        path = args.word("a script")
        args.finish()
        if self._depth == _DEEPEST_INPUT:
            raise InputError(f"{path} reads itself without end")
        self._depth += 1
        self._block(script.parse(read_text(path), path))
        self._depth -= 1

    def _quit(self, statement: Statement) -> None:
        if self._session.waiting:
            warn(f"{statement.place}: as in cpptraj, quit drops what is queued; put run before it")
        raise _QuitError


def execute(
    statements: list[Statement], say: Callable[[str], object], resources: Resources
) -> None:
    _Interpreter(Session(say, resources), checking=True).follow(statements)
    session = Session(say, resources)
    with resources.working():
        if _Interpreter(session, checking=False).follow(statements) and session.waiting:
            session.run()
        session.files.write()
    for file in session.files.values():
        if not any(map(len, file.sets)):
            warn(f"{file.path} is not written: its data sets are empty")
