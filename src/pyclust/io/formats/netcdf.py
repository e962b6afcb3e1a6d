"""Amber's NetCDF trajectories and restarts.

The classic layouts are read directly. The NetCDF library would hide a cut: it makes up
whatever lies beyond the end of a file.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.box import box_vectors
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile, rows_at
from pyclust.io.source import FileSource, boxes_or_none, tidy
from pyclust.io.topology import Ints

_TYPES = ("", "i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8")
_NEVER_WRITTEN = 1e36  # NetCDF's fill value is just below 1e37.
_TIMES_AT_ONCE = 2048
_Spans = dict[str, tuple[int, int]]  # For a variable: how many numbers to skip, and to take.


class _Variable(NamedTuple):
    shape: tuple[int, ...]
    scale: float
    dtype: str = ""
    begin: int = 0
    stride: int = 0


class ClassicHeader:
    """The variables of a CDF-1, CDF-2 or CDF-5 file. Records have a first dimension of 0."""

    def __init__(self, file: RawFile) -> None:
        self._file, self._at = file, 4
        version = file.head[3]
        self._count = 8 if version == 5 else 4
        self.n_records = self._integer(self._count)
        lengths = [(self._name(), self._integer(self._count))[1] for _ in self._list()]
        self._attributes()
        self.variables: dict[str, _Variable] = {}
        for _ in self._list():
            name = self._name()
            shape = tuple(lengths[self._integer(self._count)] for _ in self._range())
            scale = float(self._attributes().get("scale_factor", [1])[0])
            dtype = _TYPES[self._integer(4)]
            self._integer(self._count)
            begin = self._integer(4 if version == 1 else 8)
            self.variables[name] = _Variable(shape, scale, dtype, begin)
        self.record_size = sum(
            -(-_bytes(v.shape[1:], v.dtype) // 4) * 4
            for v in self.variables.values()
            if v.shape[:1] == (0,)
        )

    def _take(self, length: int) -> bytes:
        start, self._at = self._at, self._at + -(-length // 4) * 4
        if self._at > self._file.size:
            raise InputError(f"{self._file.name}: the NetCDF header is damaged or cut short")
        if self._at <= len(self._file.head):
            return self._file.head[start : start + length]
        return self._file.read(start, length)

    def _integer(self, size: int) -> int:
        return int.from_bytes(self._take(size), "big", signed=False)

    def _range(self) -> range:
        count = self._integer(self._count)
        if count > 8192:
            raise InputError(f"{self._file.name}: the NetCDF header is damaged")
        return range(count)

    def _list(self) -> range:
        self._integer(4)
        return self._range()

    def _name(self) -> str:
        return self._take(len(self._range())).decode("latin-1")

    def _attributes(self) -> dict[str, Any]:
        found = {}
        for _ in self._list():
            name, dtype = self._name(), _TYPES[self._integer(4)]
            size = _bytes((self._integer(self._count),), dtype)
            found[name] = np.frombuffer(self._take(size), dtype)
        return found


def _bytes(shape: tuple[int, ...], dtype: str) -> int:
    return math.prod(shape) * np.dtype(dtype).itemsize


class NetcdfSource(FileSource):
    format = "netcdf"
    concurrent = True

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        self._variables: dict[str, _Variable] = {}
        self._survey()

    def times(self) -> NDArray[np.float64] | None:
        return self._stamps

    @cached_property
    def _stamps(self) -> NDArray[np.float64] | None:
        if "time" not in self._variables:
            return None
        blocks = np.array_split(np.arange(self.n_frames), -(-self.n_frames // _TIMES_AT_ONCE))
        times = np.concatenate([self._values(b, {"time": (0, 1)})["time"][:, 0] for b in blocks])
        if (np.abs(times) < _NEVER_WRITTEN).all() and (times.any() or len(times) == 1):
            return tidy(times) * self._variables["time"].scale
        return None

    def _coordinates(self) -> _Variable:
        found = self._variables.get("coordinates")
        if found is None or len(found.shape) not in (2, 3) or found.shape[-1] != 3:
            raise InputError(f"{self.name} is a NetCDF or HDF5 file without Amber's coordinates")
        self.n_atoms = found.shape[-2]
        if len(found.shape) == 2:
            self.format = "ncrestart"
        return found

    def _survey(self) -> None:
        header = ClassicHeader(self.file)
        self._variables = header.variables
        shape = self._coordinates().shape
        self._check_atoms(96)
        restart = len(shape) == 2
        claimed = held = 1 if restart else shape[0] or header.n_records
        for name in self._variables.keys() & _USED:
            variable = self._variables[name]
            size = _bytes(variable.shape[0 if restart else 1 :], variable.dtype)
            stride = header.record_size if variable.shape[:1] == (0,) else size
            self._variables[name] = variable._replace(stride=stride)
            held = min(held, (self.file.size - variable.begin - size) // stride + 1)
        streaming = claimed in (2**32 - 1, 2**64 - 1)
        self._found(max(held, 0), cut=held < claimed and not streaming)

    def _values(self, frames: Ints, spans: _Spans) -> dict[str, NDArray[Any]]:
        """Some numbers of each frame, from several variables in one pass over the file."""
        names = sorted(spans, key=lambda name: self._variables[name].begin)
        pieces = [(self._variables[name], *spans[name]) for name in names]
        starts = [v.begin + frames * v.stride + _bytes((skip,), v.dtype) for v, skip, _ in pieces]
        lengths = [_bytes((count,), v.dtype) for v, _, count in pieces]
        buffer, places = self.file.gather(np.ravel(starts, "F"), np.tile(lengths, len(frames)))
        return {
            names[k]: rows_at(buffer, places[k :: len(names)], v.dtype, count)
            for k, (v, _, count) in enumerate(pieces)
        }

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        shape = (len(frames), len(atoms), 3)
        result = self.read_into(frames, atoms, np.empty(shape, np.float32))
        if velocities and "velocities" in self._variables:
            result.velocities = np.empty(shape, np.float32)
            self._fill("velocities", frames, atoms, result.velocities)
        return result

    def read_into(self, frames: Ints, atoms: Ints, out: NDArray[np.float32]) -> Frames:
        boxed = _CELL if self._variables.keys() >= set(_CELL) else ()
        cell = self._fill("coordinates", frames, atoms, out, *boxed)
        return Frames(out, boxes_or_none(box_vectors(np.hstack(cell))) if cell else None)

    def _fill(
        self, name: str, frames: Ints, atoms: Ints, out: NDArray[np.float32], *triples: str
    ) -> list[NDArray[Any]]:
        """Read a vector for each atom into `out`, and return other variables of three numbers."""
        first, count = int(atoms[0]), int(atoms[-1] - atoms[0]) + 1
        spans = {name: (3 * first, 3 * count)} | dict.fromkeys(triples, (0, 3))
        values = self._values(frames, spans)
        stored = values[name].reshape(-1, count, 3)
        out[...] = stored if count == len(atoms) else stored.take(atoms - first, axis=1)
        if (scale := self._variables[name].scale) != 1:
            out *= np.float32(scale)
        return [values[other] * self._variables[other].scale for other in triples]


_CELL = ("cell_lengths", "cell_angles")
_USED = {"coordinates", "velocities", "time", *_CELL}


class Netcdf4Source(NetcdfSource):
    """The same conventions in an HDF5 container, which may be compressed."""

    concurrent = False

    def _open(self) -> Any:
        import netCDF4

        try:
            dataset = netCDF4.Dataset(self.file.plain_path)
        except OSError as error:
            raise InputError(f"{self.name} is damaged or cut short ({error.strerror})") from error
        dataset.set_auto_maskandscale(False)
        return dataset

    def _survey(self) -> None:
        with self._open() as dataset:
            self._variables = {
                name: _Variable(variable.shape, float(getattr(variable, "scale_factor", 1)))
                for name, variable in dataset.variables.items()
            }
        shape = self._coordinates().shape
        self._found(shape[0] if len(shape) == 3 else 1, cut=False)

    def _values(self, frames: Ints, spans: _Spans) -> dict[str, NDArray[Any]]:
        distinct, order = np.unique(frames, return_inverse=True)
        rows = ... if self.format == "ncrestart" else distinct
        with self._open() as dataset:
            try:
                return {
                    name: np.reshape(dataset[name][rows], (len(distinct), -1))[order, k : k + count]
                    for name, (k, count) in spans.items()
                }
            except RuntimeError as error:
                raise InputError(f"{self.name} is damaged ({error})") from error
