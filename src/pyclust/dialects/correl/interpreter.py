"""The tables of commands, and the loop that runs a script through them."""

from collections.abc import Callable
from functools import partial

from ...errors import InputError
from . import control, nonbonded, structure, transfer
from .cluster import cluster
from .coor import coor
from .corfun import corfun, spectrum
from .edit import edit, show
from .fill import enter, trajectory
from .mantime import mantime
from .script import Script
from .session import Session
from .store import Store
from .words import Words, as_number, key

Handler = Callable[[Session, Words], None]

_ADVICE = "do that step in CHARMM, and read its PSF, coordinates or trajectory here"
_READERS: dict[str, Handler] = {
    "PSF": structure.read_psf,
    "COOR": structure.read_coordinates,
    "RTF": partial(structure.read_force_field, "RTF"),
    "PARA": partial(structure.read_force_field, "PARA"),
    "TITL": control.ignore,
}
_WRITERS: dict[str, Handler] = {"TITL": control.write_title}
_IDLE = (
    *("BOML", "BOMB", "PRNL", "WRNL", "DIME", "NOBO", "TIME", "FAST", "LONG", "SHOR", "LOWE"),
    *("IOFO", "DATE", "BANN", "TITL", "LABE", "ENDI"),
)


def _transfer(
    others: dict[str, Handler], of_series: Handler, session: Session, words: Words
) -> None:
    """READ and WRITE take a series, within CORREL, or one of a few other things."""
    what = words.peek()
    if session.in_correl and (key(what) not in others or session.store.locate(what)):
        return of_series(session, words)
    if key(what) not in others:
        raise InputError(f"it takes {', '.join(others)} or, within CORREL, a series; {_ADVICE}")
    others[key(words.take("what it concerns"))](session, words)


def _unprinted(session: Session, words: Words) -> None:
    session.warn("PRINT is passed over; it changes no result")
    words.rest()


def _correl(session: Session, words: Words) -> None:
    for limit in ("MAXT", "MAXS", "MAXA"):
        if (at := words.find(limit)) is not None:
            del words.left[at]
            if at < len(words.left) and as_number(words.left[at]) is not None:
                del words.left[at]
    session.store, session.in_correl = Store(words.flag("COVA")), True
    nonbonded.set_options(session, words)


def _end(session: Session, words: Words) -> None:
    session.in_correl = False


COMMANDS: dict[str, Handler] = {
    **dict.fromkeys(_IDLE, control.ignore),
    "SET": control.set_,
    "CALC": control.calc,
    "INCR": control.increment,
    "DECR": control.decrement,
    "ELSE": control.else_,
    "GOTO": control.go_to,
    "STRE": control.stream,
    "RETU": control.return_,
    "STOP": control.stop,
    "OPEN": control.open_,
    "CLOS": control.close,
    "REWI": control.rewind,
    "PRIN": _unprinted,
    "ECHO": control.echo,
    "ECHU": control.echo_unit,
    "READ": partial(_transfer, _READERS, transfer.read),
    "WRIT": partial(_transfer, _WRITERS, transfer.write),
    "DEFI": structure.define,
    "COOR": coor,
    "NBON": nonbonded.set_options,
    "UPDA": nonbonded.set_options,
    "CRYS": nonbonded.crystal,
    "TRAJ": trajectory,
    "CORR": _correl,
    "END": _end,
}
SUBCOMMANDS: dict[str, Handler] = {
    "ENTE": enter,
    "SHOW": show,
    "EDIT": edit,
    "MANT": mantime,
    "CORF": corfun,
    "SPEC": spectrum,
    "CLUS": cluster,
}


def execute(session: Session, script: Script) -> None:
    """Run a script to its end or its STOP. A mistake is reported with its line."""
    session.scripts.append(script)
    while session.scripts:
        if (line := session.script.next_command()) is None:
            session.scripts.pop()
            continue
        session.place = f"{session.script.name}, line {line.number}"
        try:
            _run(session, line.text)
        except (InputError, OSError) as error:
            typed = " ".join(line.text.split())
            shown = typed if len(typed) <= 50 else typed[:47] + "..."
            raise InputError(f"{session.place} ({shown}): {error}") from error


def _run(session: Session, text: str | None) -> None:
    while text is not None and text[:3].upper().rstrip() == "IF":
        text = control.condition(session, text)
    if text is None:
        return
    if not (words := Words(session.parameters.substitute(text, bracket=key(text) == "CALC"))):
        return
    word = words.take("the command")
    if key(word) in SUBCOMMANDS and not session.in_correl:
        raise InputError(f"{word} belongs between CORREL and END")
    if (handler := SUBCOMMANDS.get(key(word)) or COMMANDS.get(key(word))) is None:
        raise InputError(f"{word} is not a command that pyclust supports; {_ADVICE}")
    handler(session, words)
    words.finish()
