"""Random access to a file's content, whatever it is wrapped in."""

import codecs
import mmap
import os
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError, InputWarning
from pyclust.io import _codec
from pyclust.io.atomic import PathLike
from pyclust.io.text import is_compressed, marked_encoding, open_binary, read_blocks

_HEAD = 1 << 16
_GAP_WORTH_A_SEEK = 4096
_SLACK = 128


def _needs_recoding(head: bytes) -> bool:
    if marked_encoding(head):
        return True
    return b"\0" not in head and b"\r" in head[:-1] and b"\r\n" not in head


class RawFile:
    """A file as plain bytes, in which text is 8-bit and its lines end in LF or CRLF.

    Anything else (gzip, bzip2, UTF-16, a pipe) is unpacked once into a temporary file.
    No descriptor of the user's file stays open, so thousands of runs can be loaded.
    """

    def __init__(self, path: PathLike) -> None:
        self.name = os.fspath(path)
        self.path = self._plain = Path(path).absolute()
        if self.path.is_file() or not self.path.exists():
            with open_binary(path) as file:
                self.head = file.read(_HEAD)
            if is_compressed(self.head) or _needs_recoding(self.head):
                self._unpack()
        else:
            self._unpack()

        self.size = self._plain.stat().st_size
        if not self.size:
            raise InputError(f"{self.name} is empty")
        self.head = self.read(0, _HEAD)

    @property
    def plain_path(self) -> Path:
        """Where a library can open the unpacked content."""
        return self._plain

    def __reduce__(self) -> tuple[Any, ...]:
        return RawFile, (self.path,), {"name": self.name}

    def pin(self) -> None:
        """Go on reading the present content, though the file is about to be replaced."""
        if self._plain == self.path:
            self._unpack()

    def _unpack(self) -> None:
        import tempfile

        descriptor, name = tempfile.mkstemp(prefix="pyclust-")
        self._plain = Path(name)
        weakref.finalize(self, _remove, self._plain, os.getpid())
        try:
            with os.fdopen(descriptor, "wb") as copy:
                copy.writelines(_recoded(read_blocks(self.name)))
        except EOFError:
            warnings.warn(f"{self.name}: the compressed file is cut short", InputWarning, 2)
        except OSError as error:
            raise InputError(
                f"cannot unpack {self.name} into {self._plain.parent}: {error.strerror}; "
                "set TMPDIR to a folder with more room"
            ) from error

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with open_binary(self._plain) as file:
            status = os.fstat(file.fileno())
            if status.st_size < self.size:
                raise InputError(f"{self.name} has shrunk since it was loaded; load it again")
            yield file

    def read(self, offset: int, length: int) -> bytes:
        """Up to `length` bytes."""
        with self._open() as file:
            file.seek(min(offset, self.size))
            return file.read(max(0, min(length, self.size - offset)))

    def gather(
        self, starts: NDArray[np.int64], lengths: NDArray[np.int64] | int
    ) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
        """Read many pieces, neighbours together. Returns a buffer and each piece's place in it."""
        ends = starts + lengths
        gaps = starts[1:] - ends[:-1]
        cuts = np.flatnonzero((gaps < 0) | (gaps > _GAP_WORTH_A_SEEK)) + 1
        bounds = np.concatenate([[0], cuts, [len(starts)]])
        firsts = starts[bounds[:-1]]
        edges = np.concatenate([[0], np.cumsum(ends[bounds[1:] - 1] - firsts)])
        buffer = np.empty(edges[-1] + _SLACK, np.uint8)
        with self._open() as file:
            status = _codec.read_pieces(file.fileno(), firsts, edges, buffer)
        if status:
            cause = os.strerror(status) if status > 0 else "it ends inside a frame"
            raise InputError(f"cannot read {self.name}: {cause}")
        return buffer, starts + np.repeat(edges[:-1] - firsts, np.diff(bounds))

    def records(self, starts: NDArray[np.int64], dtype: str, count: int) -> NDArray[Any]:
        """`count` numbers from each of `starts`, as the rows of an array."""
        length = count * np.dtype(dtype).itemsize
        return rows_at(*self.gather(starts, length), dtype, count)

    @contextmanager
    def mapped(self) -> Iterator[mmap.mmap]:
        """The whole content, for searching."""
        with (
            self._open() as file,
            mmap.mmap(file.fileno(), self.size, access=mmap.ACCESS_READ) as m,
        ):
            yield m


def rows_at(
    buffer: NDArray[np.uint8], places: NDArray[np.int64], dtype: str, count: int
) -> NDArray[Any]:
    """`count` numbers from each of `places` in a buffer: a view if they are evenly spaced."""
    size = np.dtype(dtype).itemsize
    steps = np.diff(places)
    if len(steps) and (steps == steps[0]).all():
        return np.ndarray((len(places), count), dtype, buffer, places[0], (steps[0], size))
    windows = np.lib.stride_tricks.sliding_window_view(buffer, count * size)
    return windows[places].view(dtype)


def release(data: mmap.mmap, start: int, end: int) -> None:
    """Hand back the pages of a mapped file that have been searched, a few megabytes at a time."""
    low, high = start >> 22 << 22, end >> 22 << 22
    if high > low and hasattr(mmap, "MADV_DONTNEED"):
        data.madvise(mmap.MADV_DONTNEED, low, high - low)


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked child shares its parent's copy.
        path.unlink(missing_ok=True)


def _recoded(blocks: Iterator[bytes]) -> Iterator[bytes]:
    from io import IncrementalNewlineDecoder

    first = next(blocks, b"")
    if not _needs_recoding(first):
        yield first
        yield from blocks
        return
    characters = codecs.getincrementaldecoder(marked_encoding(first) or "latin-1")("replace")
    decoder = IncrementalNewlineDecoder(characters, translate=True)
    yield decoder.decode(first).encode("latin-1", "replace")
    for block in blocks:
        yield decoder.decode(block).encode("latin-1", "replace")
    yield decoder.decode(b"", final=True).encode("latin-1", "replace")
