"""cpptraj's files of pair distances: binary (versions 0 to 2), NetCDF and text."""

import math
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.atomic import PathLike, atomic_open, atomic_path
from pyclust.io.formats.netcdf import ClassicHeader
from pyclust.io.printf import write_rows
from pyclust.io.rawfile import RawFile
from pyclust.io.tables import read_table
from pyclust.io.topology import Ints

_HEADERS = {0: struct.Struct("<2i"), 1: struct.Struct("<2Q"), 2: struct.Struct("<2Qq")}
_CONVENTION = "CPPTRAJ_CMATRIX"
_TEXT_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?\s*#F1\s+F2\b")
_VALUES_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class PairFile:
    values: NDArray[np.float32]
    """The upper triangle, row by row."""
    frames: Ints
    """The frame behind each row, from 0."""
    n_frames: int | None
    """Before sieving. A text file does not say."""
    sieve: int
    """Negative for frames that were drawn at random."""
    metric: str = ""


def sieve_of(frames: Ints, n_frames: int | None) -> int:
    """The sieve that keeps these frames."""
    total = int(frames[-1]) + 1 if n_frames is None else n_frames
    step = int(frames[1]) if len(frames) > 1 else total
    if np.array_equal(frames, np.arange(0, total, step)):
        return step
    return -max(2, round(total / len(frames)))


def is_pair_file(path: PathLike) -> bool:
    return _reader(RawFile(path).head) is not None


def read_pairs(path: PathLike) -> PairFile:
    """Read a pair file, whose format is told by its content."""
    file = RawFile(path)
    if (reader := _reader(file.head)) is None:
        raise InputError(f"{path} is not one of cpptraj's pair files (binary, NetCDF or text)")
    try:
        pairs = reader(file)
    except InputError:
        raise
    except (ValueError, LookupError, OSError, RuntimeError, struct.error) as error:
        raise _damaged(file, str(error)) from error
    rows, frames, values = len(pairs.frames), pairs.frames, pairs.values
    if not rows or len(values) != rows * (rows - 1) // 2:
        raise _damaged(file, f"{len(values):,} distances for {rows:,} frames")
    if (np.diff(frames, prepend=-1) <= 0).any() or frames[-1] >= (pairs.n_frames or math.inf):
        raise _damaged(file, "its frames are out of order")
    if len(values) and not (values.min() >= 0 and np.isfinite(values.max())):
        raise _damaged(file, "a distance is negative or not finite")
    return pairs


def write_pairs(
    path: PathLike, pairs: PairFile, *, format: str | None = None, name: str = ""
) -> None:
    """Write "binary", "text" or "netcdf"; by default .cmatrix, .dat and any other extension.

    `name` heads the column of a text file.
    """
    format = format or {".cmatrix": "binary", ".dat": "text"}.get(Path(path).suffix, "netcdf")
    if format == "text":
        _write_text(path, pairs, name or Path(path).name)
    else:
        {"binary": _write_binary, "netcdf": _write_netcdf}[format](path, pairs)


def _reader(head: bytes) -> Callable[[RawFile], PairFile] | None:
    if head.startswith(b"CTM"):
        return _read_binary
    if head.startswith((b"CDF", b"\x89HDF")) and _CONVENTION.encode() in head:
        return _read_netcdf
    return _read_text if _TEXT_HEADER.match(head) else None


def _damaged(file: RawFile, cause: str) -> InputError:
    return InputError(f"{file.name} is damaged or cut short ({cause}); compute the distances again")


def _read_binary(file: RawFile) -> PairFile:
    if (version := file.head[3]) not in _HEADERS:
        raise InputError(f"{file.name} is a pair file of version {version}; 0 to 2 can be read")
    header = _HEADERS[version]
    total, *more = header.unpack_from(file.head, 4)
    rows, sieve = more if version == 2 else (total, 1)
    start, count, sieved = 4 + header.size, rows * (rows - 1) // 2, rows != total
    if not 0 < rows <= total or file.size < start + 4 * count + total * sieved:
        raise _damaged(file, f"{file.size:,} bytes cannot hold the pairs of {rows:,} frames")
    values = np.fromfile(file.plain_path, "<f4", count, offset=start)
    frames = np.arange(rows)
    if sieved:
        frames = np.flatnonzero(np.frombuffer(file.read(start + 4 * count, total), "S1") == b"F")
    return PairFile(values, frames, total, sieve)


def _write_binary(path: PathLike, pairs: PairFile) -> None:
    total = _total(pairs)
    with atomic_open(path, "wb") as file:
        file.write(b"CTM\2" + _HEADERS[2].pack(total, len(pairs.frames), pairs.sieve))
        file.write(pairs.values.astype("<f4", copy=False).data)
        if pairs.sieve != 1:
            file.write(np.where(np.isin(np.arange(total), pairs.frames), b"F", b"T").tobytes())


def _read_netcdf(file: RawFile) -> PairFile:
    import netCDF4

    if file.head.startswith(b"CDF"):  # The library makes up what lies past the end of a file.
        for name, variable in ClassicHeader(file).variables.items():
            if variable.begin + 4 * math.prod(variable.shape) > file.size and all(variable.shape):
                raise _damaged(file, f"its variable {name} is incomplete")
    with netCDF4.Dataset(file.plain_path) as data:
        data.set_auto_mask(False)
        rows, matrix = len(data.dimensions["n_rows"]), data["matrix"]
        listed = "actual_frames" in data.variables
        return PairFile(
            np.asarray(matrix[:], np.float32),
            np.asarray(data["actual_frames"][:], np.int64) if listed else np.arange(rows),
            len(data.dimensions["n_original_frames"]),
            int(data["sieve"][...]),
            getattr(data, "MetricDescription", ""),
        )


def _write_netcdf(path: PathLike, pairs: PairFile) -> None:
    import netCDF4

    large = pairs.values.nbytes >= 2**32 - 4
    kind: Any = "NETCDF3_64BIT_DATA" if large else "NETCDF3_64BIT_OFFSET"
    sizes = {
        "n_original_frames": _total(pairs),
        "n_rows": len(pairs.frames),
        "msize": len(pairs.values),
    }
    try:
        with atomic_path(path) as draft, netCDF4.Dataset(draft, "w", format=kind) as data:
            data.set_fill_off()
            data.setncatts(
                {"Conventions": _CONVENTION, "Version": "1.0", "MetricDescription": pairs.metric}
            )
            for name, size in sizes.items():
                data.createDimension(name, size)
            # The matrix comes last, or defining the others would move it in the file.
            data.createVariable("sieve", "i4")[...] = pairs.sieve
            if pairs.sieve != 1:
                data.createVariable("actual_frames", "i4", ("n_rows",))[:] = pairs.frames
            matrix = data.createVariable("matrix", "f4", ("msize",))
            for start in range(0, len(pairs.values), _VALUES_AT_ONCE):
                part = pairs.values[start : start + _VALUES_AT_ONCE]
                matrix[start : start + len(part)] = part
    except RuntimeError as error:
        raise InputError(f"cannot write {path}: {error}") from error


def _read_text(file: RawFile) -> PairFile:
    table = read_table(file.name).values
    if table.shape[1] != 3:
        raise _damaged(file, "a line must hold two frames and their distance")
    ends = np.sort(table[:, :2], axis=1).astype(np.int64) - 1
    frames = np.unique(ends)
    low, high = np.searchsorted(frames, ends).T
    if len(table) != len(frames) * (len(frames) - 1) // 2 or (low == high).any():
        raise _damaged(file, f"{len(table):,} distances for {len(frames):,} frames")
    values = np.full(len(table), np.nan, np.float32)
    values[low * (2 * len(frames) - low - 3) // 2 + high - 1] = table[:, 2]
    return PairFile(values, frames, None, sieve_of(frames, None))


def _write_text(path: PathLike, pairs: PairFile, name: str) -> None:
    numbers, rows = pairs.frames + 1, len(pairs.frames)
    width = max(3, len(str(_total(pairs))) + 1) if rows else 3
    header = f"{'#F1':<{width}}{'F2':>{width}} {name:>12}"
    starts = np.concatenate([[0], np.cumsum(np.arange(rows - 1, 0, -1))])
    with atomic_open(path, "wb") as file:
        file.write(f"{header}{f' nframes {rows}' * (pairs.sieve != 1)}\n".encode())
        for start in range(0, len(pairs.values), _VALUES_AT_ONCE):
            places = np.arange(start, min(start + _VALUES_AT_ONCE, len(pairs.values)))
            low = np.searchsorted(starts, places, side="right") - 1
            columns = [numbers[low], numbers[places - starts[low] + low + 1], pairs.values[places]]
            write_rows(file, columns, f"%{width}d%{width}d %12.4f\n")


def _total(pairs: PairFile) -> int:
    return pairs.n_frames or int(pairs.frames[-1]) + 1
