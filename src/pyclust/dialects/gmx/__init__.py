"""`pyclust gmx cluster`: the flags and the files of GROMACS's `gmx cluster`."""

from ...console import say
from .options import parse, usage


def main(argv: list[str]) -> None:
    options = parse(argv)
    if options.h:
        say(usage())
    elif options.version:
        from ... import __version__

        say(f"pyclust {__version__}, in place of gmx cluster of GROMACS 2022")
    else:
        from .command import run

        run(options)
