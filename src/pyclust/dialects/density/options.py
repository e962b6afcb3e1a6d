"""The flags, and which of them overrides which."""

import argparse
import warnings
from pathlib import Path
from typing import Any

from ...errors import InputError, InputWarning
from ...parser import Parser

# A flag that is given, and those that it makes void. The first rule goes first.
_OVERRIDES = (
    ("D", "rRpd", "the free energies are read"),
    ("R", "rBb", "several radii give populations and free energies only"),
    ("B", "b", "the neighbours are read"),
)


def parse(argv: list[str]) -> argparse.Namespace:
    """Each flag's value under its letter; None if it is absent or overridden."""
    options = _parser().read(argv)
    for given, voided, reason in _OVERRIDES:
        idle = [letter for letter in voided if getattr(options, letter) is not None]
        if getattr(options, given) is not None and idle:
            flags = ", ".join(f"-{letter}" for letter in idle)
            warnings.warn(f"-{given} overrides {flags}: {reason}", InputWarning, stacklevel=2)
            vars(options).update(dict.fromkeys(idle))
    _check_steps(options)
    _check_files(options)
    return options


def _parser() -> Parser:
    parser = Parser(
        "density",
        "-f FILE [flags]",
        "Does what moldyn's `clustering density` does: free energies and neighbours of rows of "
        "coordinates, their screening into states, and microstates.",
    )

    def add(letter: str, name: str, help: str, metavar: str = "FILE", **more: Any) -> None:
        parser.add_argument(
            f"-{letter}", f"--{name}", dest=letter, metavar=metavar, help=help, **more
        )

    add("f", "file", "the coordinates, a row for each frame", required=True)
    add("r", "radius", "of the populations; by default the lumping radius", "R", type=_radius)
    add("R", "radii", "several, added to the names of -p and -d", "R", type=_radius, nargs="+")
    add("p", "population", "write each frame's population")
    add("d", "free-energy", "write each frame's free energy")
    add("D", "free-energy-input", "read the free energies")
    add("b", "nearest-neighbors", "write the nearest neighbours, and those of lower free energy")
    add("B", "nearest-neighbors-input", "read the neighbours")
    add(
        "T",
        "threshold-screening",
        "FROM STEP TO: write the states at each threshold to NAME.0.10 and so on; -1 takes the "
        "defaults, which are 0.1, 0.1 and the largest free energy",
        "KT",
        type=_number,
        nargs="+",
    )
    add("i", "input", "states in which frames of state 0 are to join their neighbours")
    add("o", "output", "where -T or -i writes", "NAME")
    add("n", "nthreads", "threads; 0 for all", "N", type=int, default=0)
    parser.add_argument("-v", "--verbose", dest="v", action="store_true", help="say what is done")
    return parser


def _number(text: str) -> float:
    try:
        if abs(number := float(text)) < 1e30:
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def _radius(text: str) -> float:
    if (radius := _number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"a radius must be above 0, not {text}")
    return radius


def _check_steps(options: argparse.Namespace) -> None:
    if options.n < 0:
        raise InputError(f"-n must be 0 or more, not {options.n}")
    if options.T and len(options.T) > 3:
        raise InputError(f"-T takes FROM, STEP and TO, not {len(options.T)} numbers")
    if options.T and options.i:
        raise InputError("-T and -i both write -o; run the screening first, and then -i")
    if bool(options.o) != bool(options.T or options.i):
        raise InputError("-o names the states of -T or -i; give it with one of them")
    if options.R and options.o:
        raise InputError("-T and -i need one radius; give -r, or -D, in place of -R")
    if not (options.p or options.d or options.b or options.o):
        raise InputError("there is nothing to write; give -p, -d, -b, or -o with -T or -i")


def _check_files(options: argparse.Namespace) -> None:
    """Refuse now what could not be written later, or would replace a file of this run."""
    taken = {Path(path).resolve(): key for key in "fDBi" if (path := getattr(options, key))}
    for letter in "pdbo":
        if not (name := getattr(options, letter)):
            continue
        path, is_stem = Path(name), bool(options.T if letter == "o" else options.R)
        if not path.parent.is_dir():
            raise InputError(f"-{letter}: cannot write {name}: there is no folder {path.parent}")
        other = taken.setdefault(path.resolve(), letter)
        clashes = other != letter and (not is_stem or other + letter == "pd")
        if clashes and not path.is_char_device():
            raise InputError(f"-{other} and -{letter} both name {name}; give -{letter} another")
