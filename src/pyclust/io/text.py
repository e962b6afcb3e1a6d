"""The one place where files are opened and decompressed, and where text is decoded."""

import codecs
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, SupportsInt, cast

from pyclust.errors import InputError
from pyclust.io.atomic import PathLike

_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put in place of a space or a minus, or add unseen.
_LOOKALIKES = {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None}


def open_binary(path: PathLike) -> IO[bytes]:
    """Open a file for reading, or say in one line why that cannot be done."""
    try:
        return Path(path).open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def is_compressed(head: bytes) -> bool:
    """Whether a file that starts so is gzip or bzip2."""
    return head[:3] == b"\x1f\x8b\x08" or (head[:3] == b"BZh" and head[4:10] == b"1AY&SY")


def read_blocks(path: PathLike) -> Iterator[bytes]:
    """A file's bytes, decompressed. Raises `EOFError` after those of a stream cut short."""
    with open_binary(path) as file:
        head = file.peek(10)[:10]  # type: ignore[attr-defined]
        stream = _decompressed(file, head) if is_compressed(head) else file
        try:
            while block := stream.read1(_BLOCK):  # type: ignore[attr-defined]
                yield block
        except (OSError, zlib.error) as error:
            raise InputError(f"cannot read {path}: {error}") from error


def _decompressed(file: IO[bytes], head: bytes) -> IO[bytes]:
    if head.startswith(b"BZh"):
        import bz2

        return bz2.BZ2File(file)
    import gzip

    return cast(IO[bytes], gzip.GzipFile(fileobj=file))


def read_bytes(path: PathLike) -> bytes:
    """The whole of a file, decompressed if it is gzip or bzip2."""
    try:
        return b"".join(read_blocks(path))
    except EOFError:
        raise InputError(f"{path}: the compressed file is cut short") from None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's pattern of zeros, declares."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:64:2], head[1:64:2]
    if odd and 4 * odd.count(0) >= 3 * len(odd) and all(even):
        return "utf-16-le"
    if odd and 4 * even.count(0) >= 3 * len(even) and all(odd):
        return "utf-16-be"
    return None


def decode_text(data: bytes) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or else Windows' Latin-1."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a")


def read_text(path: PathLike) -> str:
    """The whole of a text file, however it was encoded or compressed."""
    text = decode_text(read_bytes(path))
    if "\0" in text[:4096]:
        raise InputError(f"{path} is not a text file")
    return text


def read_piped() -> str | None:
    """All the text on standard input, unless that is a terminal."""
    if sys.stdin is None or sys.stdin.isatty():
        return None
    return decode_text(sys.stdin.buffer.read())


def counted(number: SupportsInt, noun: str) -> str:
    """Say "1 frame", or "2 frames"."""
    return f"{number} {noun}{'s' * (int(number) != 1)}"
