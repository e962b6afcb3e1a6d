"""The commands that steer a script, and those that open and close its files."""

import re

from ...errors import InputError
from ...io.text import read_text
from ...select.charmm import COMPARISONS
from .calc import calculate
from .script import Script
from .session import Session
from .units import OUTPUT, to_read, to_write
from .words import Words, as_number, key, to_real

MAX_STREAMS = 50

_SIGNS = {"<": "LT", "<=": "LE", ">": "GT", ">=": "GE", "=": "EQ", "==": "EQ", "/=": "NE"}
_OPERAND = r'((?:"[^"]*"|\S)+?)'
_TESTS = "|".join(COMPARISONS)
_CONDITION = re.compile(
    rf"IF\s+{_OPERAND}(\s+(?:{_TESTS})\s+|\s*(?:\.(?:{_TESTS})\.|[<>=/]=|[<>=])\s*){_OPERAND}"
    r"(?:\s+(THEN)\b)?(?:\s+(.*))?",
    re.I,
)


def _assignment(words: Words) -> tuple[str, str]:
    if not (found := re.fullmatch(r"([^\s=]+)\s*=?\s*(.*)", words.rest(), re.DOTALL)):
        raise InputError("the parameter's name is missing")
    return found[1], found[2]


def set_(session: Session, words: Words) -> None:
    session.parameters.set(*_assignment(words))


def calc(session: Session, words: Words) -> None:
    name, expression = _assignment(words)
    session.parameters.set(name, calculate(expression))


def increment(session: Session, words: Words, sign: int = 1) -> None:
    name = words.take("the parameter's name")
    words.flag("BY")
    amount = words.next_real("the step") if words else 1.0
    session.parameters.set(name, to_real(session.parameters.get(name), f"@{name}") + sign * amount)


def decrement(session: Session, words: Words) -> None:
    increment(session, words, -1)


def condition(session: Session, text: str) -> str | None:
    """Decide an IF, before substitution, and give the command that is to follow at once."""
    found = _CONDITION.fullmatch(text)
    if not found or not (found[4] or found[5]):
        raise InputError(f"write IF a {'|'.join(COMPARISONS)} b, and then a command or THEN")
    left, right = (session.parameters.substitute(found[side]) for side in (1, 3))
    # A bare word on the left is a parameter's name, if there is such a parameter.
    left = session.parameters.named.get(found[1].upper(), left)
    test = found[2].strip().strip(".").upper()
    if _holds(left.strip('"'), _SIGNS.get(test, test), right.strip('"')):
        return found[5]
    if found[5] is None:
        session.script.skip_block("ELSE", "ENDI")
    return None


def _holds(left: str, test: str, right: str) -> bool:
    if test in ("EQ", "NE") and None in (as_number(left), as_number(right)):
        return COMPARISONS[test](left.upper(), right.upper())
    return COMPARISONS[test](*(to_real(side, f"each side of {test}") for side in (left, right)))


def else_(session: Session, words: Words) -> None:
    words.finish()
    session.script.skip_block("ENDI")


def go_to(session: Session, words: Words) -> None:
    session.jumps += 1
    if session.jumps > session.max_jumps:
        raise InputError(
            f"GOTO has jumped {session.max_jumps:,} times, which is the limit; if the loop does "
            "end, raise --max-jumps"
        )
    session.script.go_to(words.take("the label"))


def stream(session: Session, words: Words) -> None:
    if len(session.scripts) > MAX_STREAMS:
        raise InputError(f"STREAM is nested more than {MAX_STREAMS} deep")
    by_keyword = words.peek().upper() in ("UNIT", "NAME")
    unit = session.units.required(words) if by_keyword else to_read(words.take("the file"))
    for number, argument in enumerate(words.left, 1):
        session.parameters.set(f"IN{number}", argument)
    words.rest()
    session.scripts.append(Script(str(unit.file()), read_text(unit.file())))


def return_(session: Session, words: Words) -> None:
    session.scripts.pop()


def stop(session: Session, words: Words) -> None:
    session.scripts.clear()


def ignore(session: Session, words: Words) -> None:
    """For what changes no result."""
    words.rest()


def _unit_number(words: Words) -> int:
    number = words.integer("UNIT")
    return words.next_integer("UNIT") if number is None else number


def open_(session: Session, words: Words) -> None:
    name = words.after("NAME")
    appending, writing = words.flag("APPE"), words.flag("WRIT")
    words.flag("READ", "FORM", "CARD", "UNFO", "FILE")
    number = _unit_number(words)
    if name is None:
        raise InputError("NAME and the file's name are missing")
    session.units.open(number, to_write(name, appending) if writing or appending else to_read(name))


def close(session: Session, words: Words) -> None:
    if key(words.after("DISP") or "KEEP") != "KEEP":
        raise InputError("pyclust deletes no files; leave DISPOSE out")
    session.units.close(_unit_number(words))


def rewind(session: Session, words: Words) -> None:
    unit = session.units[_unit_number(words)]
    unit.position, unit.appending = 0, False


def write_title(session: Session, words: Words) -> None:
    unit = session.units.required(words, writing=True)
    words.flag("CARD")
    words.finish()
    unit.write("".join(f"{line}\n" for line in session.title()).encode())


def echo(session: Session, words: Words) -> None:
    session.units[session.echo_unit].write(f"{words.rest()}\n".encode())


def echo_unit(session: Session, words: Words) -> None:
    session.echo_unit = _unit_number(words) if words else OUTPUT
