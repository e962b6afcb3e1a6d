"""The answers of finished tasks, kept in a folder."""

from __future__ import annotations

import hashlib
import zlib
from pathlib import Path

from ..errors import InputError
from ..io.atomic import PathLike, atomic_open

_MAGIC = b"pyclust task 1\n"


def make_folder(folder: PathLike, option: str) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", "that is not a path")
        raise InputError(f"cannot use {folder} as the {option} folder: {cause}") from error
    return Path(folder)


class Checkpoint:
    """A file for each task of one question, named after a hash of the problem and the question."""

    def __init__(self, folder: Path, problem: bytes, question: bytes) -> None:
        self._folder = folder
        self._key = hashlib.sha256(problem + question).hexdigest()[:32]

    def load(self, task: int) -> bytes | None:
        """The answer, unless it is missing or damaged."""
        try:
            with self._path(task).open("rb") as file:
                header = file.read(len(self._header(task, b"")))
                answer = file.read()
        except OSError:
            return None
        return answer if header == self._header(task, answer) else None

    def save(self, task: int, answer: bytes) -> None:
        try:
            with atomic_open(self._path(task), "wb") as file:
                file.write(self._header(task, answer))
                file.write(answer)
        except InputError as error:
            raise InputError(
                f"{error}; the checkpoint so far is intact, and a rerun goes on from it"
            ) from error

    def _path(self, task: int) -> Path:
        return self._folder / f"{self._key}-{task}.task"

    def _header(self, task: int, answer: bytes) -> bytes:
        return _MAGIC + f"{self._key} {task} {zlib.crc32(answer):08x}\n".encode()
