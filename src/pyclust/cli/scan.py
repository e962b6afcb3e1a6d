"""`pyclust scan`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any

from ..console import say, say_facts
from ..errors import InputError
from ..job import Job
from ..methods import Method
from ..parser import Parser
from ..report.folder import OutputFolder
from ..report.of_scan import write_scan
from ..scanning import MOST_SETTINGS, ScanPlan
from . import options
from .cluster import say_repairs
from .method_flags import add_method, flag_of, in_flags, make_method
from .metric_flags import make_job
from .options import Distance
from .reading import input_files

_STEPS = 19  # between the ends of a range of distances


class _Values:
    """The type of a flag that takes one value, or a list of them from A,B,C or FROM:TO[:STEP]."""

    def __init__(self, kind: Callable[[str], Any]) -> None:
        self.kind = kind

    def __call__(self, text: str) -> Any:
        words = text.split(":" if ":" in text else ",")
        if self.kind is options.distance and text.strip().lower().endswith("nm"):
            words = [word + "nm" * (not word.strip()[-1:].isalpha()) for word in words]
        try:
            given = [self.kind(word) for word in words]
            if len(given) == 1:
                return given[0]
            numbers = [value.value if isinstance(value, Distance) else value for value in given]
            numbers = self._range(*numbers) if ":" in text else numbers
        except (ValueError, TypeError, OverflowError, argparse.ArgumentTypeError):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a value, a list such as 2,4,8, or a rising range such as 2:20 or "
                f"2:20:2 of up to {MOST_SETTINGS:,} values"
            ) from None
        if self.kind is options.distance:
            return [Distance(n, any(value.is_length for value in given)) for n in numbers]
        return numbers

    def _range(self, first: float, last: float, step: float | None = None) -> list[float]:
        implied = step is None
        if step is None:
            step = 1 if self.kind is int else (last - first) / _STEPS
        if not (last > first and step > 0 and (last - first) / step < MOST_SETTINGS):
            raise ValueError
        values = [first + i * step for i in range(math.floor((last - first) / step + 1e-9) + 1)]
        digits = (1 if implied else 9) - math.floor(math.log10(step))
        return [first, *(round(value, digits) for value in values[1:])]


def parser() -> Parser:
    parser = Parser(
        "scan",
        "TRAJ... --top FILE [--method M] [--cutoff 1:3 | --clusters 2:20 | ...] [options]",
        "Try many values of one of a method's parameters, and recommend one. Give its flag a list "
        "(1,1.5,2) or a range with both ends (FROM:TO or FROM:TO:STEP), or leave it to pyclust.",
    )
    options.add_inputs(parser)
    options.add_metric(parser)
    add_method(parser, _Values)
    options.add_sieve(parser)
    options.add_output(parser, "scan")
    options.add_resources(parser, searches=True)
    return parser


def main(argv: list[str]) -> None:
    options.run(parser(), argv, _scan)


def _scan(args: argparse.Namespace) -> None:
    folder = OutputFolder(args.output, args.overwrite, stem="scan", results=r"scan\.(csv|html)")
    folder.protect(*input_files(args))
    job = make_job(args)
    with job.resources.working(), in_flags():
        plan = _plan(args, job)
        facts = job.describe(plan.method)
        say_facts(facts)
        _ = job.dist
        say_repairs(job.data.trajectory)
        found = plan.run()
    with folder.draft() as draft:
        found.table.to_csv(draft / "scan.csv")
        write_scan(found, draft / "scan.html", [*facts, ("Method", str(found.method))])
    chosen, given = found.method.get_params(), plan.method.get_params()
    names = [name for name in chosen if name == found.parameter or given[name] is None]
    flags = " ".join(f"{flag_of(n)} {chosen[n]}" for n in names if chosen[n] is not None)
    say(f"\n{found}")
    say(f"Give pyclust cluster the same options with {flags}")
    say(f"\nWrote scan.csv, scan.html to {folder.path}/")


def _plan(args: argparse.Namespace, job: Job) -> ScanPlan:
    unit, given = job.measure.unit, {}
    for name in Method._TYPES:
        values = getattr(args, name, None)
        if isinstance(values, list):
            setattr(args, name, values[0])
            given[name] = [
                v.in_unit(unit, flag_of(name)) if isinstance(v, Distance) else v for v in values
            ]
    if len(given) > 1:
        raise InputError(f"scan one flag at a time, not {' and '.join(map(flag_of, given))}")
    return ScanPlan(job, make_method(args, unit), given)
