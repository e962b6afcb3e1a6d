"""A flag for each parameter of the methods, named as in Python."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from ..methods import METHODS, Method
from ..parser import Parser
from .options import Distance, distance

_DISTANCES = ("cutoff", "radius", "min_distance")

_MEANINGS = {
    "cutoff": "a distance: 1.5 (Å) or 0.15nm; chosen for you if it is needed",
    "n_clusters": "the number of clusters",
    "min_neighbors": "the neighbours that make a core frame",
    "min_cluster_size": "the fewest frames in a cluster",
    "selection": "eom (the most stable clusters) or leaf",
    "allow_single_cluster": "let all frames be one cluster",
    "min_density": "the least density of a centre",
    "min_distance": "the least distance from a centre to a denser frame",
    "density": "count or gaussian",
    "noise": "make the clusters' borders noise",
    "seed": "of the random numbers",
    "max_iter": "the most passes",
    "shuffle": "visit frames in random order, in the cpptraj variant",
    "n_neighbors": "the length of each frame's list of neighbours",
    "n_shared": "the neighbours that two frames must share",
    "radius": "of a cluster, or of the sphere that density is counted in",
    "max_clusters": "the most clusters",
    "tolerance": "the movement of centres that counts as none",
    "centres": "a table of centres to start from",
    "min_population": "the fewest frames that seed a state",
    "step": "between thresholds of free energy, in kT",
    "variant": "standard, or follow a tool's quirks: cpptraj, or gromacs for gromos",
}


def flag_of(parameter: str) -> str:
    return "--clusters" if parameter == "n_clusters" else "--" + parameter.replace("_", "-")


def _takers() -> dict[str, list[str]]:
    """For each parameter, the methods that take it. The linkage is a method's name."""
    takers: dict[str, list[str]] = {}
    for name, make in METHODS.items():
        for parameter in make().get_params():
            takers.setdefault(parameter, []).append(name)
    del takers["linkage"]
    return takers


def add_method(
    parser: Parser, number: Callable[[Any], Any] = lambda kind: kind
) -> argparse._ArgumentGroup:
    """`number` may replace the type of each flag that takes one."""
    group = parser.add_argument_group("method")
    names = ", ".join(METHODS)
    group.add_argument(
        "--method",
        choices=METHODS,
        default="gromos",
        metavar="M",
        help=f"{names} (default: gromos)",
    )
    for parameter, methods in _takers().items():
        kind: Any = distance if parameter in _DISTANCES else Method._TYPES.get(parameter, str)
        metavar = {distance: "D", int: "N", float: "X", str: "WORD"}.get(kind)
        kind = number(kind) if kind in (distance, int, float) else kind
        how: dict[str, Any] = (
            {"action": "store_true", "default": None}
            if kind is bool
            else {"type": kind, "metavar": "FILE" if parameter == "centres" else metavar}
        )
        flags = dict.fromkeys([flag_of(parameter), "--" + parameter.replace("_", "-")])
        text = f"{_MEANINGS.get(parameter, '')} [{', '.join(methods)}]"
        group.add_argument(*flags, dest=parameter, help=text, **how)
    return group


def make_method(args: argparse.Namespace, unit: str) -> Method:
    """The method that the flags describe, for a metric with this unit."""
    given = {}
    for parameter, methods in _takers().items():
        value = getattr(args, parameter)
        if value is None:
            continue
        if args.method not in methods:
            raise InputError(
                f"{args.method} does not take {flag_of(parameter)}; leave it out, or choose a "
                f"--method that does: {', '.join(methods)}"
            )
        if isinstance(value, Distance):
            value = value.in_unit(unit, flag_of(parameter))
        elif parameter == "centres":
            from ..io.tables import read_table

            value = read_table(value).values
        given[parameter] = value
    return METHODS[args.method](**given)


@contextmanager
def in_flags() -> Iterator[None]:
    """Let errors name flags in place of Python's parameters."""
    try:
        yield
    except InputError as error:
        names = "|".join(
            name for name in (*_takers(), "restore_cutoff", "sieve_seed") if "_" in name
        )
        message = re.sub(rf"(?<!\S)({names})\b", lambda found: flag_of(found[1]), str(error))
        raise InputError(message) from error
