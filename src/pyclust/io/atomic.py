"""Writing beside the target and renaming, so that no file is ever left half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from pyclust.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_path(target: PathLike) -> Iterator[Path]:
    """Give a path to write, which replaces `target` if the block ends without an error.

    A link is followed. A device or a pipe cannot be replaced, and is written directly.
    """
    given = Path(target)
    try:
        if given.is_dir():
            raise InputError(f"cannot write {target}: it is a folder")
        if given.exists() and not given.is_file():
            yield given
            return
        final = Path(os.path.realpath(given))
        if not final.parent.is_dir():
            raise InputError(f"cannot write {target}: there is no folder {given.parent}")
        draft = final.with_name(f".{os.urandom(4).hex()}.{final.name[-200:]}")
        try:
            yield draft
            draft.replace(final)
        finally:
            with suppress(OSError):
                draft.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from error


@contextmanager
def atomic_open(target: PathLike, mode: str = "w") -> Iterator[IO[Any]]:
    """Open `target` as `atomic_path` does: mode "w" for UTF-8 text, or "wb"."""
    encoding, newline = (None, None) if "b" in mode else ("utf-8", "\n")
    with atomic_path(target) as draft, draft.open(mode, encoding=encoding, newline=newline) as file:
        yield file


def write_text(target: PathLike, text: str) -> None:
    """Write a whole text file."""
    with atomic_open(target) as file:
        file.write(text)
