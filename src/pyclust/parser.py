"""The parser of flags that the native commands and the drop-ins share."""

import argparse
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NoReturn

from .errors import InputError


class Parser(argparse.ArgumentParser):
    """Its errors are one line, and files may come between the flags."""

    def __init__(self, command: str, usage: str, description: str) -> None:
        super().__init__(f"pyclust {command}", f"%(prog)s {usage}", description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.removeprefix('argument ')} (see {self.prog} --help)")

    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        args, unknown = self.parse_known_intermixed_args(argv)
        if unknown:
            near = get_close_matches(unknown[0].partition("=")[0], self._option_string_actions, n=1)
            self.error(
                f"{unknown[0]} is not an option" + (f"; did you mean {near[0]}?" if near else "")
            )
        return args


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)
