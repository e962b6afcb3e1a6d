"""`pyclust cpptraj`: cpptraj's clustering scripts, unchanged."""

from collections.abc import Iterator
from pathlib import Path

from ...console import say
from ...errors import InputError
from .arguments import nearest
from .script import Statement, parse, split

_USAGE = """\
usage: pyclust cpptraj [-i SCRIPT] [-p TOPOLOGY] [-y TRAJECTORY...] [options] [FILE...]

Run a cpptraj script that clusters. Without a script, it is read from standard input.

  -i SCRIPT         read commands from this file
  -p TOPOLOGY       parm TOPOLOGY
  -y TRAJECTORY...  trajin TRAJECTORY; -ya "1 last 10" adds arguments
  -x TRAJECTORY     trajout TRAJECTORY; -xa "onlyframes 1-5" adds arguments
  -c REFERENCE      reference REFERENCE
  -d DATA, -w DATA  readdata DATA, and writedata DATA
  -o LOG            print to this file
  FILE              a topology, a trajectory or a script, told by its content
  --threads N       by default OMP_NUM_THREADS, or all cores
  --memory SIZE     such as 8GB; by default what is free

commands: {commands}"""

# In the order in which cpptraj carries them out.
_COMMAND_FLAGS = {
    "-d": "readdata",
    "-w": "writedata",
    "-p": "parm",
    "-c": "reference",
    "-y": "trajin",
    "-x": "trajout",
}
_FLAGS = (
    *_COMMAND_FLAGS,
    "-i",
    "-ya",
    "-xa",
    "-o",
    "--log",
    "--rng",
    "-debug",
    "--threads",
    "--memory",
)
_TOPOLOGY_FORMATS = ("prmtop", "psf", "tpr")
_STRUCTURE_FORMATS = ("pdb", "mol2", "gro", "mmcif")


def main(argv: list[str]) -> None:
    from ...resources import Resources
    from .arguments import count
    from .interpreter import execute

    if {"-h", "--help"} & set(argv):
        return say(_usage())
    if {"-V", "--version"} & set(argv):
        from ... import _core

        return say(f"pyclust {_core.__version__}, following CPPTRAJ V7.6.2")
    given = _flags(argv)
    statements = [*_from_flags(given), *_scripts(given)]
    try:
        threads = count(given["--threads"][-1]) if given["--threads"] else None
    except InputError as error:
        raise InputError(f"--threads needs {error}") from None
    resources = Resources(threads, given["--memory"][-1] if given["--memory"] else None)
    if not given["-o"]:
        return execute(statements, say, resources)
    with Path(given["-o"][-1]).open("w", encoding="utf-8") as log:
        return execute(statements, lambda text: print(text, file=log, flush=True), resources)


def _usage() -> str:
    import textwrap

    from .commands import COMMANDS, CONTROL

    words = textwrap.wrap(" ".join(sorted([*COMMANDS, *CONTROL])), 88)
    return _USAGE.format(commands="\n          ".join(words))


def _flags(argv: list[str]) -> dict[str, list[str]]:
    """The values of each flag. A bare file is filed under the flag for its kind."""
    given: dict[str, list[str]] = {flag: [] for flag in _FLAGS}
    words = iter(argv)
    for word in words:
        if not word.startswith("-"):
            given[_flag_for(word, bool(given["-p"]))].append(word)
        elif word not in given:
            raise InputError(f"{word} is not an option of pyclust cpptraj{nearest(word, _FLAGS)}")
        elif (value := next(words, None)) is None:
            raise InputError(f"{word} needs a value after it")
        else:
            given[word].append(value)
    return given


def _flag_for(path: str, has_topology: bool) -> str:
    from ...io.loading import detect_format

    format = detect_format(path)
    if format in _TOPOLOGY_FORMATS or (format in _STRUCTURE_FORMATS and not has_topology):
        return "-p"
    return "-i" if format is None else "-y"


def _from_flags(given: dict[str, list[str]]) -> Iterator[Statement]:
    for generator in given["--rng"]:
        yield Statement("--rng", ["random", "setdefault", generator])
    for flag, command in _COMMAND_FLAGS.items():
        extras = given.get(f"{flag}a") or [""]
        for place, path in enumerate(given[flag]):
            # The last arguments given serve all later files.
            yield Statement(flag, [command, path, *split(extras[min(place, len(extras) - 1)])])


def _scripts(given: dict[str, list[str]]) -> list[Statement]:
    from ...io.text import read_piped, read_text

    if given["-i"]:
        return [statement for path in given["-i"] for statement in parse(read_text(path), path)]
    if given["-x"] or given["-w"]:
        return []
    if (text := read_piped()) is None:
        raise InputError("there is no script; give one with -i, or on standard input")
    return parse(text, "standard input")
