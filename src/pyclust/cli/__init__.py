"""The `pyclust` command. Each subcommand is a module with `main(argv)`, imported when it is run."""

import atexit
import gc
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from ..console import complain, say, warning_printer
from ..errors import InputError, InputWarning

COMMANDS = {
    "cluster": ("pyclust.cli.cluster", "cluster trajectories, tables of features, or a matrix"),
    "scan": ("pyclust.cli.scan", "try a range of cutoffs or counts, and recommend one"),
    "assign": ("pyclust.cli.assign", "put new frames into the clusters of a stored result"),
    "gmx": ("pyclust.dialects.gmx", "`gmx cluster`, with its flags and its files"),
    "density": ("pyclust.dialects.density", "moldyn's `clustering density`, with its files"),
    "cpptraj": ("pyclust.dialects.cpptraj", "run a cpptraj script that clusters"),
    "correl": ("pyclust.dialects.correl.command", "run a CHARMM script that uses CORREL"),
}

_MISTAKE = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status."""
    if argv is None:  # Collecting SciPy's objects at exit would take a sixth of a second.
        atexit.register(gc.freeze)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = warning_printer()
            return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        complain(f"error: {error}")
    except MemoryError:
        complain("error: out of memory; take fewer frames or atoms, or give a memory limit")
    except BrokenPipeError:
        complain("error: the program that was reading the output has stopped")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        complain(f"error: {place}{error.strerror or error}")
    except KeyboardInterrupt:
        complain("interrupted")
        return _INTERRUPTED
    return _MISTAKE


def _dispatch(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help", "help"):
        if words[1:] and words[1] in COMMANDS:
            return _dispatch([words[1], "--help"])
        say(_usage())
        return 0 if words else _MISTAKE
    if words[0] in ("-V", "--version"):
        from .. import _core

        say(f"pyclust {_core.__version__} ({_core.instruction_set()})")
        return 0
    if words[0] not in COMMANDS:
        from difflib import get_close_matches

        near = get_close_matches(words[0], COMMANDS, n=1)
        hint = f"did you mean {near[0]}?" if near else f"the commands are {', '.join(COMMANDS)}"
        raise InputError(f"{words[0]!r} is not a command; {hint}")
    return import_module(COMMANDS[words[0]][0]).main(words[1:]) or 0


def _usage() -> str:
    commands = "\n".join(f"  {name:<9} {purpose}" for name, (_, purpose) in COMMANDS.items())
    return (
        "usage: pyclust COMMAND [options]\n\n"
        "Fast clustering of molecular-dynamics trajectories.\n\n"
        f"commands:\n{commands}\n\n"
        "example:\n  pyclust cluster run1.xtc run2.xtc --top protein.pdb\n\n"
        "`pyclust COMMAND --help` lists a command's options, and `pyclust --version` the version."
    )
