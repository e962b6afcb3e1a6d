"""The command line of `pyclust correl`."""

import re
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

from ...errors import InputError
from ...io.tables import read_table
from ...io.text import read_piped, read_text
from ...parser import Parser, count
from . import MAX_JUMPS
from .interpreter import execute
from .script import Script
from .session import Session


def _parser() -> Parser:
    parser = Parser(
        "correl",
        "[-i SCRIPT] [name=value ...]",
        "Run a CHARMM script that uses CORREL: time series, correlation functions, spectra and "
        "ART-2' clusters.",
    )
    add = parser.add_argument
    add("parameters", nargs="*", metavar="name=value", help="a value for @name; also name:value")
    add("-i", "-input", "--input", metavar="SCRIPT", help="by default, standard input")
    add("-o", "-output", "--output", metavar="LOG", help="by default, standard output")
    add("--modes", metavar="FILE", help="a table for ENTER MODE, with a mode in each row")
    limit = f"how many times GOTO may jump (default {MAX_JUMPS})"
    add("--max-jumps", type=count, default=MAX_JUMPS, metavar="N", help=limit)
    return parser


def _script(path: str | None) -> Script:
    if path is not None:
        return Script(path, read_text(path))
    if (text := read_piped()) is None:
        raise InputError("give a script, with -i SCRIPT or on standard input")
    return Script("standard input", text)


def main(argv: list[str]) -> None:
    args = _parser().read(argv)
    parameters = {}
    for word in args.parameters:
        if not (found := re.fullmatch(r"(\w+)[=:](.*)", word, re.DOTALL)):
            raise InputError(f"{word!r} is not name=value; a script goes after -i")
        parameters[found[1]] = found[2]
    script = _script(args.input)
    if not script.has_commands():
        raise InputError(f"{script.name} holds no commands")
    modes = None if args.modes is None else read_table(args.modes).values
    with ExitStack() as stack:
        if args.output is not None:
            log = Path(args.output)
            if args.input is not None and log.exists() and log.samefile(args.input):
                raise InputError(f"-o {log} would replace the script; give another name")
            stack.enter_context(redirect_stdout(stack.enter_context(log.open("w", 1, "utf-8"))))
        execute(Session(parameters, args.max_jumps, modes=modes), script)
