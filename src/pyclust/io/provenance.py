"""The comment that says which command wrote a file."""

import shlex
from collections.abc import Sequence

from pyclust._core import __version__


def written_by(command: str, words: Sequence[str]) -> list[str]:
    """Two lines with `#`, whatever characters the command's words hold."""
    typed = " ".join(shlex.join(words).splitlines()).encode(errors="replace").decode()
    return [f"# Written by pyclust {__version__}:", f"#   pyclust {command} {typed}"]
