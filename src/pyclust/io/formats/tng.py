"""GROMACS's TNG trajectories (Lundborg et al., J. Comput. Chem. 2014, 35, 260).

The blocks are found here, and only their compression is left to the library inside pytng. Its own
reader refuses what `gmx trjconv` writes, and files whose blocks have different strides.
"""

import ctypes
import hashlib
import struct
import zlib
from bisect import bisect
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.formats.mdanalysis import require
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.source import FileSource, boxes_or_none, take_atoms
from pyclust.io.topology import Ints

_GENERAL, _FRAME_SET, _BOX, _POSITIONS, _VELOCITIES = 0, 2, 0x10000000, 0x10000001, 0x10000002
_PLAIN, _TNG, _GZIP = 0, 2, 3
_BY_FRAME, _BY_ATOM = 1, 2
_HEADER = struct.Struct("<3q16s16s")
# A block's hash leaves out its header, where the start of the name vouches for the kind.
_KINDS = {
    b"GENERAL INFO": _GENERAL,
    b"TRAJECTORY FRAME": _FRAME_SET,
    b"BOX SHAPE": _BOX,
    b"POSITIONS": _POSITIONS,
}


class _Block(NamedTuple):
    kind: int
    start: int
    size: int
    digest: bytes


class _Series(NamedTuple):
    """A block of numbers: `atoms` rows of `width` for each of `steps`."""

    block: _Block
    lead: int
    dtype: str
    codec: int
    steps: range
    atoms: int
    width: int
    frame_set: int


@cache
def _library() -> ctypes.CDLL:
    from pytng import pytng

    return ctypes.CDLL(pytng.__file__)


class TngSource(FileSource):
    format = "tng"

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        require(f"reading {self.name}", "pytng")
        self._scale, self._end, self._frame_sets = 10.0, 0, 0
        self._series: dict[int, list[_Series]] = {_BOX: [], _POSITIONS: [], _VELOCITIES: []}
        self._latest: dict[int, tuple[_Series, NDArray[Any]]] = {}
        times = self._scan()
        positions = self._series[_POSITIONS]
        if not positions:
            raise self._no_atoms()
        self.n_atoms = positions[0].atoms
        if any(series.atoms != self.n_atoms for series in positions):
            raise InputError(f"{self.name} changes its number of atoms")
        self._owners = np.repeat(np.arange(len(positions)), [len(s.steps) for s in positions])
        self._steps = np.concatenate([series.steps for series in positions])
        if (times >= 0).all():
            self._times = np.round(times, 6)
        self._found(len(self._steps), cut=self._end != file.size)

    def __reduce__(self) -> tuple[Any, ...]:
        return TngSource, (self.file,)

    def _blocks(self) -> Iterator[_Block]:
        while len(head := self.file.read(self._end, _HEADER.size)) == _HEADER.size:
            header, size, kind, digest, name = _HEADER.unpack(head)
            if header < _HEADER.size or size < 0 or self._end + header + size > self.file.size:
                return
            if _KINDS.get(name.partition(b"\0")[0], kind) != kind:
                raise InputError(f"{self.name} is damaged at byte {self._end}")
            yield _Block(kind, self._end + header, size, digest)
            self._end += header + size

    def _content(self, block: _Block) -> bytes:
        data = self.file.read(block.start, block.size)
        if any(block.digest) and hashlib.md5(data, usedforsecurity=False).digest() != block.digest:
            raise InputError(f"{self.name} is damaged: the block at byte {block.start} has changed")
        return data

    def _scan(self) -> NDArray[np.float64]:
        """Find the series, and return the times of the positions; negative where unknown."""
        times, steps, start, tick = [np.empty(0)], range(1), -1.0, 0.0
        for block in self._blocks():
            if block.kind == _GENERAL:
                self._scale = 10.0 ** (struct.unpack("<q", self._content(block)[-8:])[0] + 10)
            elif block.kind == _FRAME_SET:
                content = self._content(block)
                self._frame_sets += 1
                first, count = struct.unpack_from("<2q", content)
                steps = range(first, first + count)
                start, tick = struct.unpack("<2d", content[-16:])
            elif block.kind in self._series and (series := self._describe(block, steps)).steps:
                self._series[block.kind].append(series)
                if block.kind == _POSITIONS:
                    times.append(1e12 * (start + tick * (np.array(series.steps) - steps.start)))
        return np.concatenate(times)

    def _describe(self, block: _Block, steps: range) -> _Series:
        content = self._content(block)
        dtype, varies = {2: "<f4", 3: "<f8"}[content[0]], content[1]
        sparse = varies & _BY_FRAME and content[2]
        at = 3 if varies & _BY_FRAME else 2
        width, codec = struct.unpack_from("<2q", content, at)
        at += 16 if codec == _PLAIN else 24
        if sparse:
            first, stride = struct.unpack_from("<2q", content, at)
            # Where a set starts between two frames, mdrun may state the first a step too late.
            first -= first % stride if first - first % stride >= steps.start else 0
            steps, at = range(first, steps.stop, stride), at + 16
        elif not varies & _BY_FRAME:
            steps = steps[:1]
        skipped, atoms = struct.unpack_from("<2q", content, at) if varies & _BY_ATOM else (0, 1)
        if skipped or codec not in (_PLAIN, _TNG, _GZIP):
            raise InputError(f"{self.name} is a kind of TNG that GROMACS does not write")
        if not 0 <= len(steps) * atoms * width <= block.size << 16:
            raise InputError(f"{self.name} is damaged: it claims more than it can hold")
        at += 16 * bool(varies & _BY_ATOM)
        return _Series(block, at, dtype, codec, steps, atoms, width, self._frame_sets)

    def _unpack(self, series: _Series) -> NDArray[Any]:
        data = self._content(series.block)[series.lead :]
        shape = (len(series.steps), series.atoms, series.width)
        try:
            if series.codec != _TNG:
                data = zlib.decompress(data) if series.codec == _GZIP else data
                return np.frombuffer(data, series.dtype).reshape(-1, *shape[1:])[range(shape[0]),]
            atoms, frames = struct.unpack_from("<2i", data, 4)
            if (atoms, 3) != shape[1:] or frames < shape[0]:
                raise ValueError("its sizes disagree")
            values = np.empty((frames, atoms, 3), np.float32)
            if _library().tng_compress_uncompress_float(data, ctypes.c_void_p(values.ctypes.data)):
                raise ValueError("it is not compressed as stated")
            return values
        except (ValueError, IndexError, struct.error, zlib.error) as error:
            raise InputError(f"{self.name} has a damaged block ({error})") from error

    def _values(self, series: _Series, step: int) -> NDArray[Any]:
        """The numbers at a step. A block holds many frames, so the last of each kind is kept."""
        kind = series.block.kind
        if kind not in self._latest or self._latest[kind][0] is not series:
            self._latest[kind] = series, self._unpack(series)
        return self._latest[kind][1][bisect(series.steps, step) - 1]

    def _beside(self, kind: int, positions: _Series, step: int) -> _Series | None:
        """The series of another kind that was last written by the time of these positions."""
        candidates = self._series[kind]
        after = bisect(candidates, positions.frame_set, key=lambda series: series.frame_set)
        near = candidates[max(after - 2, 0) : after]
        return next((series for series in reversed(near) if series.steps[0] <= step), None)

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        xyz, boxes = np.empty((len(frames), len(atoms), 3)), np.zeros((len(frames), 9))
        speeds = []
        for row, (owner, step) in enumerate(np.c_[self._owners[frames], self._steps[frames]]):
            positions = self._series[_POSITIONS][owner]
            xyz[row] = self._values(positions, step)[atoms]
            if box := self._beside(_BOX, positions, step):
                boxes[row] = self._values(box, step).ravel()
            moving = self._beside(_VELOCITIES, positions, step) if velocities else None
            if moving and int(step) in moving.steps:
                speeds.append(self._values(moving, step))
        result = Frames((xyz * self._scale).astype(np.float32), boxes_or_none(boxes, self._scale))
        result.steps = self._steps[frames]
        if len(speeds) == len(frames):
            result.velocities = take_atoms(np.stack(speeds), atoms, self._scale)
        return result
