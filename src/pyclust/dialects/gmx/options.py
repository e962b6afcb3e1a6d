"""The flags, and GROMACS's way of writing them."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...errors import InputError

TRAJECTORIES = (".xtc", ".trr", ".cpt", ".gro", ".g96", ".pdb", ".tng")
STRUCTURES = (".tpr", ".gro", ".g96", ".pdb", ".brk", ".ent")
PICOSECONDS = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "us": 1e6, "ms": 1e9, "s": 1e12}
METHODS = ("linkage", "jarvis-patrick", "monte-carlo", "diagonalization", "gromos")
WHOLE_PICTURE = 20_000
"""The most frames that a picture shows without -fullxpm."""


class Flag(NamedTuple):
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    least: float = -math.inf


INPUTS = {
    "f": Flag("traj.xtc", "trajectory", TRAJECTORIES),
    "s": Flag("topol.tpr", "structure, with masses and bonds if it is a .tpr", STRUCTURES),
    "n": Flag("index.ndx", "index groups", (".ndx",)),
    "dm": Flag("rmsd.xpm", "distances to use instead of computing them", (".xpm",)),
}
OUTPUTS = {
    "o": Flag("rmsd-clust.xpm", "picture of distances and clusters (always written)", (".xpm",)),
    "g": Flag("cluster.log", "clusters and their members (always written)", (".log",)),
    "dist": Flag("rmsd-dist.xvg", "histogram of distances (always written)", (".xvg",)),
    "om": Flag("rmsd-raw.xpm", "picture of the distances alone", (".xpm",)),
    "ev": Flag("rmsd-eig.xvg", "eigenvalues, for diagonalization", (".xvg",)),
    "conv": Flag("mc-conv.xvg", "energy by step, for monte-carlo", (".xvg",)),
    "sz": Flag("clust-size.xvg", "cluster sizes", (".xvg",)),
    "tr": Flag("clust-trans.xpm", "picture of the transitions between clusters", (".xpm",)),
    "ntr": Flag("clust-trans.xvg", "transitions into and out of each cluster", (".xvg",)),
    "clid": Flag("clust-id.xvg", "cluster by time", (".xvg",)),
    "cl": Flag("clusters.pdb", "a structure for each cluster", TRAJECTORIES),
    "clndx": Flag("clusters.ndx", "each cluster's frames", (".ndx",)),
}
SETTINGS = {
    "b": Flag(0.0, "time of the first frame to read"),
    "e": Flag(0.0, "time of the last frame to read"),
    "dt": Flag(0.0, "read only frames at multiples of this time from the first", least=0),
    "tu": Flag("ps", "unit of time", tuple(PICOSECONDS)),
    "skip": Flag(1, "of the frames read, take one in so many", least=1),
    "pbc": Flag(True, "make molecules whole"),
    "fit": Flag(True, "superpose frames before measuring"),
    "dista": Flag(False, "compare distances between atoms, not their positions"),
    "method": Flag("linkage", "how to cluster", METHODS),
    "cutoff": Flag(0.1, "frames closer than this (nm) are neighbours"),
    "binary": Flag(False, "replace distances by 0 below the cutoff and 1 otherwise"),
    "M": Flag(10, "jarvis-patrick: length of a neighbour list; 0 for all in the cutoff", least=0),
    "P": Flag(3, "jarvis-patrick: neighbours that two frames must share", least=0),
    "seed": Flag(0, "monte-carlo: random seed; 0 draws one"),
    "niter": Flag(10000, "monte-carlo: steps", least=0),
    "nrandom": Flag(0, "monte-carlo: first steps that are taken whatever they cost", least=0),
    "kT": Flag(0.001, "monte-carlo: temperature; 0 allows no uphill step", least=0),
    "av": Flag(False, "-cl writes averages, not middle structures"),
    "wcl": Flag(0, "write the members of so many clusters to numbered files", least=0),
    "nst": Flag(1, "but only of clusters with more members than this", least=0),
    "rmsmin": Flag(0.0, "and only members more than this far (nm) from those before", least=0),
    "nlevels": Flag(40, "shades of grey in the pictures", least=1),
    "max": Flag(-1.0, "the distance (nm) that is black; -1 for the largest"),
    "minstruct": Flag(1, "above 1, colour the clusters that have so many members"),
    "fullxpm": Flag(False, f"do not thin the pictures above {WHOLE_PICTURE:,} frames"),
    "xvg": Flag("xmgrace", "format of plots", ("xmgrace", "xmgr", "none")),
    "w": Flag(False, "open the results"),
    "backup": Flag(True, "rename a file to #name.1# before replacing it"),
    "nt": Flag(0, "threads; 0 for all, or OMP_NUM_THREADS", least=0),
    "memory": Flag("", "memory limit, such as 8GB"),
    "nice": Flag(0, "lower the process's priority by so much", least=0),
    "quiet": Flag(False, "do not say what was read"),
    "copyright": Flag(False, "print the licence's name"),
    "version": Flag(False, "print the version and stop"),
    "h": Flag(False, "print this and stop"),
}
_FLAGS = INPUTS | OUTPUTS | SETTINGS
_TRUTH = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class Options:
    """Each flag's value as an attribute. A file's is the name as typed, or empty."""

    def __init__(self, given: dict[str, Any], words: Sequence[str]) -> None:
        self.given = given
        self.words = words

    def __getattr__(self, name: str) -> Any:
        return self.given.get(name, SETTINGS[name].default if name in SETTINGS else "")

    def __contains__(self, name: str) -> bool:
        return name in self.given

    @property
    def writes_structures(self) -> bool:
        return "cl" in self or self.av or any(name in self for name in ("wcl", "nst", "rmsmin"))


def parse(argv: Sequence[str]) -> Options:
    """Read what follows `gmx`."""
    given: dict[str, Any] = {}
    for word, values in _grouped(_without_command(list(argv))):
        name, value = _value(word, values)
        if name in given:
            raise InputError(f"-{name} is given twice; give it once")
        given[name] = value
    return Options(given, argv)


def _without_command(words: list[str]) -> list[str]:
    if not words or words[0] == "help":
        return ["-h"]
    for place, word in enumerate(words):
        if word == "cluster":
            return words[:place] + words[place + 1 :]
        if not word.startswith("-") and words[place - 1 : place] != ["-nice"]:
            break
    else:
        if {word.lstrip("-") for word in words} & {"h", "help", "version"}:
            return words
    raise InputError("of gmx's commands pyclust has only one: write `pyclust gmx cluster FLAGS`")


def _grouped(words: list[str]) -> list[tuple[str, list[str]]]:
    groups: list[tuple[str, list[str]]] = []
    for word in words:
        if re.match(r"--?[A-Za-z]", word):
            groups.append(("h" if word == "--help" else word.lstrip("-"), []))
        elif groups:
            groups[-1][1].append(word)
        else:
            raise InputError(f"{word!r} follows no flag; a trajectory is given as -f {word}")
    return groups


def _value(name: str, values: list[str]) -> tuple[str, Any]:
    if len(values) > 1:
        raise InputError(f"-{name} takes one value, not {len(values)}: {' '.join(values)}")
    negated = _FLAGS.get(name.removeprefix("no")) if name not in _FLAGS else None
    if negated is not None and isinstance(negated.default, bool):
        if values:
            raise InputError(f"-{name} takes no value, but {values[0]!r} follows it")
        return name.removeprefix("no"), False
    if name not in _FLAGS:
        from difflib import get_close_matches

        near = get_close_matches(name, _FLAGS, n=1)
        hint = f"did you mean -{near[0]}?" if near else "-h lists them"
        raise InputError(f"-{name} is not a flag of gmx cluster; {hint}")
    if name not in SETTINGS:
        return name, values[0] if values else ""
    flag = SETTINGS[name]
    if isinstance(flag.default, bool):
        return name, _TRUTH[_choice(name, values[0], tuple(_TRUTH))] if values else True
    if not values:
        raise InputError(f"-{name} needs a value: {flag.help}")
    if isinstance(flag.default, str):
        return name, _choice(name, values[0], flag.choices) if flag.choices else values[0]
    return name, _number(name, values[0], flag)


def _choice(name: str, word: str, choices: tuple[str, ...]) -> str:
    """A word may be cut short; the shortest choice that it starts is meant."""
    started = [choice for choice in choices if word and choice.startswith(word.lower())]
    if not started:
        raise InputError(f"-{name} must be one of {', '.join(choices)}, not {word!r}")
    return min(started, key=len)


def _number(name: str, word: str, flag: Flag) -> float:
    whole = isinstance(flag.default, int)
    try:
        number = int(word) if whole else float(word)
    except ValueError:
        number = math.nan
    if not abs(number) < (2**31 if whole else 1e30):
        raise InputError(f"-{name} must be a {'whole ' * whole}number, not {word!r}")
    if number < flag.least:
        raise InputError(f"-{name} must be {flag.least:g} or more, not {word}")
    return number


def usage() -> str:
    lines = [
        "usage: pyclust gmx cluster -f TRAJECTORY -s STRUCTURE [flags]",
        "",
        "Does what gmx cluster does, in nm and ps. Groups are asked for on standard input:",
        "  echo Backbone Protein | pyclust gmx cluster -f md.xtc -s md.tpr -method gromos -cl",
    ]
    for heading, flags in (("input", INPUTS), ("output", OUTPUTS), ("settings", SETTINGS)):
        lines += ["", f"{heading}:"]
        for name, (default, purpose, choices, _) in flags.items():
            switch = isinstance(default, bool)
            shown = ("yes" if default else "no") if switch else default
            among = f": {', '.join(choices)}" if choices and flags is SETTINGS else ""
            lines.append(f"  -{'[no]' * switch + name:14}{shown!s:16}{purpose}{among}")
    return "\n".join(lines)
