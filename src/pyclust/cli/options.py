"""The flags that the native commands share, and their types."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..parser import Parser, count
from ..resources import Resources

METRICS = ("rmsd", "srmsd", "dme", "dihedrals", "euclidean", "manhattan")


class Distance(NamedTuple):
    """A number in the metric's unit, or a length that came with its own."""

    value: float
    is_length: bool = False

    def in_unit(self, unit: str, flag: str) -> float:
        if self.is_length and unit != "Å":
            raise InputError(
                f"{flag} has a unit, but these distances are not in Å; leave the unit out"
            )
        return self.value


def distance(text: str) -> Distance:
    """ "1.5", "1.5A" or "0.15nm"."""
    number, unit = text.strip(), ""
    if found := re.fullmatch(r"(.*[\d.]) *(nm|a|å|ang|angstroms?)", number.lower()):
        number, unit = found.groups()
    try:
        value = float(number)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a distance such as 1.5 or 0.15nm")
    return Distance(float(f"{value * 10:.15g}") if unit == "nm" else value, bool(unit))


def folder(text: str) -> str:
    """An unset shell variable must not stand for the current folder."""
    if not text:
        raise argparse.ArgumentTypeError("the name is empty; give a folder, or . for this one")
    return text


def whole_numbers(text: str) -> list[int | None]:
    """ "10", or "10,,20" with none for the second run."""
    try:
        return [int(word) if word.strip() else None for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not whole numbers such as 10 or 10,20"
        ) from None


def real_numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers such as 1 or 1,0.5") from None


class Names:
    """The type of a flag that takes some of `choices`, with commas between them."""

    def __init__(self, choices: Sequence[str]) -> None:
        self.choices = choices

    def __call__(self, text: str) -> list[str]:
        names = text.split(",")
        for name in names:
            if name not in self.choices:
                raise argparse.ArgumentTypeError(
                    f"{name!r} is not one of {', '.join(self.choices)}"
                )
        return names


def add_inputs(parser: Parser) -> None:
    add = parser.add_argument_group("input").add_argument
    add("files", nargs="*", metavar="TRAJ", help="trajectories, or tables of features: one a run")
    add("--top", action="append", metavar="FILE", help="the topology; or repeat it for each run")
    each = {
        "--start": "the first frame, from 0",
        "--stop": "the frame to stop before",
        "--stride": "take every N-th frame",
    }
    for flag, meaning in each.items():
        add(
            flag, type=whole_numbers, metavar="N", help=f"{meaning}; N,N,... gives one for each run"
        )
    add("--no-pbc", action="store_true", help="do not repair molecules that the box has split")
    add(
        "--features",
        action="append",
        metavar="FILE",
        help="a table or .npy file with a row for each frame of the trajectories",
    )
    add(
        "--columns",
        metavar="LIST",
        help="the columns of a table: names, or numbers from 0, as 1,3-5",
    )


def add_metric(parser: Parser) -> None:
    add = parser.add_argument_group("metric").add_argument
    add(
        "--metric",
        type=Names(METRICS),
        metavar="M",
        help=f"{', '.join(METRICS)}; M,M,... combines them "
        "(default: rmsd, or euclidean for tables)",
    )
    add(
        "--select",
        metavar="S",
        help="the atoms, in mdtraj's language or as an Amber mask "
        "(default: the backbone, or heavy atoms but solvent and ions)",
    )
    add("--fit", metavar="S", help="other atoms to superpose on, as for a ligand's pose")
    add("--no-fit", action="store_true", help="do not superpose")
    add("--mass", action="store_true", help="weight atoms by mass")
    add(
        "--index", metavar="NDX", help="a GROMACS index file, whose groups the selections then name"
    )
    add("--weights", type=real_numbers, metavar="W,...", help="the weight of each feature")
    add(
        "--periods",
        type=real_numbers,
        metavar="P,...",
        help="the period of each feature, or of all; 0 is none",
    )
    add(
        "--part-weights",
        type=real_numbers,
        metavar="W,...",
        help="the weight of each combined metric",
    )
    add(
        "--norm",
        choices=("euclidean", "manhattan"),
        help="how combined metrics add up (default: euclidean)",
    )
    add(
        "--matrix",
        metavar="FILE",
        help="your own distances, square or condensed, as a table or .npy file",
    )


def add_sieve(parser: Parser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("sieve")
    group.add_argument(
        "--sieve",
        type=count,
        default=1,
        metavar="N",
        help="cluster every N-th frame, then add the others",
    )
    group.add_argument(
        "--sieve-seed", type=int, metavar="N", help="draw as many frames at random, from this seed"
    )
    return group


def add_output(parser: Parser, stem: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        type=folder,
        metavar="DIR",
        help=f"the folder (default: {stem}, then {stem}-2, ...)",
    )
    group.add_argument(
        "--overwrite", action="store_true", help="replace the results in that folder"
    )
    return group


def add_resources(parser: Parser, *, searches: bool = False) -> None:
    """With `searches`, also the flags for long ones; such a command starts through `run`."""
    add = parser.add_argument_group("resources").add_argument
    add("--threads", type=count, metavar="N", help="default: all cores")
    add(
        "--memory", metavar="SIZE", help="the most to use, such as 8GB (default: what is available)"
    )
    parser.set_defaults(scratch=None, checkpoint=None, pool=None)
    if searches:
        add(
            "--scratch",
            type=folder,
            metavar="DIR",
            help="a folder for a matrix that does not fit in memory",
        )
        add(
            "--checkpoint",
            type=folder,
            metavar="DIR",
            help="keep finished work here, and go on from it",
        )
        add("--mpi", action="store_true", help="share the searches among mpiexec's ranks")


def make_resources(args: argparse.Namespace) -> Resources:
    return Resources(
        args.threads,
        args.memory,
        scratch=args.scratch,
        checkpoint=args.checkpoint,
        executor=args.pool,
        command=True,
    )


def run(parser: Parser, argv: Sequence[str], command: Callable[[argparse.Namespace], None]) -> None:
    """Run a command; under --mpi on rank 0 alone, so that each message and file comes once."""
    if "--mpi" not in argv:
        return command(parser.read(argv))
    from ..tasks.mpi import ranks

    with ranks() as pool:
        if pool is not None:
            parser.set_defaults(pool=pool)
            command(parser.read(argv))


def refuse(args: argparse.Namespace, names: str, cause: str) -> None:
    """Stop if any of these options was given, as it would have no effect."""
    for name in names.split():
        value = getattr(args, name, None)
        if value is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} {cause}")
