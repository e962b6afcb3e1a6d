"""`pyclust density`: the flags and the files of moldyn's `clustering density`."""

from .options import parse


def main(argv: list[str]) -> None:
    options = parse(argv)
    from .command import Density

    Density(options, argv).run()
