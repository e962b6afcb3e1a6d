"""Principal components to cluster on: `matrix covar`, `diagmatrix` and `projection`."""

from dataclasses import dataclass
from typing import IO

import numpy as np

from ....checks import Array, Indices
from ....errors import InputError
from ....io.atomic import atomic_open
from ....io.printf import format_rows, write_rows
from ..arguments import Arguments, count, flags, integer, keyed
from ..datafiles import FILE_OPTIONS
from ..session import Analysis, Session
from ..sets import DataSet, Series
from ..stages import Block
from .base import WINDOW, Action, Passage, in_window

_OTHER_MATRICES = ("dist", "correl", "mwcovar", "distcovar", "idea", "ired", "dihcovar")
_PER_LINE = 7


@dataclass(eq=False)
class _Spread(DataSet):
    """Rows that describe coordinates about their mean."""

    mean: Array | None = None
    rows: Array | None = None

    def filled(self) -> tuple[Array, Array]:
        if self.mean is None or self.rows is None:
            raise InputError(f"the {self.KIND} {self.name} has no values yet; put run before")
        return self.mean, self.rows


class _Covariance(_Spread):
    KIND = "covariance matrix"


class _Modes(_Spread):
    KIND = "set of modes"


class Covariance(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(flags("covar byatom"), keyed("name out"), WINDOW)
        args.refuse([*_OTHER_MATRICES, "byres", "bymask", "mass"])
        if "covar" not in args:
            raise InputError("matrix needs covar, the only kind that is supported")
        if args.get("out", "").endswith((".gnu", ".agr", ".csv", ".gz", ".bz2")):
            raise InputError("matrix writes plain text only; name the file .dat")
        self._mask, self._count = args.mask(), 0
        self._origin: Array | None = None

    def prepare(self, session: Session) -> None:
        name = self.args.get("name") or session.sets.default_name("Mat")
        self._set = session.sets.add(_Covariance(name))

    def join(self, passage: Passage) -> None:
        atoms = passage.atoms(self._mask)
        size = 3 * len(atoms)
        if self._origin is None:
            self._origin = passage.first(atoms).xyz.ravel()
            self._sum, self._products = np.zeros(size), np.zeros((size, size))
        if size != len(origin := self._origin):
            raise InputError(f"{self._mask} matches different numbers of atoms in the topologies")

        def consume(block: Block, frames: Indices) -> None:
            moves = block.xyz(atoms)[in_window(self.args, frames)].reshape(-1, size) - origin
            self._sum += moves.sum(axis=0)
            self._products += moves.T @ moves
            self._count += len(moves)

        passage.tap(atoms, consume)

    def finish(self, session: Session) -> None:
        if self._origin is None or not self._count:
            raise InputError("there are no frames for this matrix")
        shift = self._sum / self._count
        rows = self._products / self._count - np.outer(shift, shift)
        self._set.mean, self._set.rows = self._origin + shift, rows
        if "out" in self.args:
            with atomic_open(self.args["out"], "wb") as file:
                write_rows(file, list(rows.T), " %6.3f" * len(rows) + "\n")


class Diagonalise(Analysis):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(keyed("name out"), keyed("vecs", integer))
        args.refuse(["thermo", "reduce", "nmwiz"])
        self._source = args.word("a matrix")

    def prepare(self, session: Session) -> None:
        self._matrix = session.sets.select(_Covariance, self._source)[0]
        name = self.args.get("name") or session.sets.default_name("Modes")
        self._modes = session.sets.add(_Modes(name))

    def run(self, session: Session) -> None:
        from scipy.linalg import eigh

        mean, matrix = self._matrix.filled()
        size, wanted = len(mean), self.args.get("vecs", 0)
        first = size - wanted if 0 < wanted < size else 0
        values, vectors = eigh(matrix, subset_by_index=(first, size - 1))
        modes = vectors.T[::-1]
        modes *= np.sign(np.take_along_axis(modes, np.abs(modes).argmax(axis=1)[:, None], axis=1))
        self._modes.mean, self._modes.rows = mean, modes
        if "out" in self.args:
            with atomic_open(self.args["out"], "wb") as file:
                _write_modes(file, mean, values[::-1], modes)


def _write_modes(file: IO[bytes], mean: Array, values: Array, modes: Array) -> None:
    size = len(mean)
    lines = "".join("%11.5f" * min(_PER_LINE, size - k) + "\n" for k in range(0, size, _PER_LINE))
    file.write(b" Eigenvector file: COVAR nmodes %d width 11\n" % len(modes))
    file.write(b" %4d %4d\n" % (size, size) + format_rows(mean[None], lines))
    for number, (value, mode) in enumerate(zip(values, modes, strict=True), 1):
        file.write(b" ****\n %4d %11.5f\n" % (number, value) + format_rows(mode[None], lines))


class Projection(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(keyed("evecs modes out"), keyed("beg end", count), FILE_OPTIONS)
        args.refuse(["dihedrals", "data", *WINDOW])
        self._mask, self._name = args.mask(), args.name()
        self._source = args[args.which(["evecs", "modes"], "evecs")]

    def prepare(self, session: Session) -> None:
        self._mean, modes = session.sets.select(_Modes, self._source)[0].filled()
        first, last = self.args.get("beg", 1), min(self.args.get("end", 2), len(modes))
        if first > last:
            raise InputError(f"beg is {first}, which is after the last mode, {last}")
        self._modes = modes[first - 1 : last]
        name = self._name or session.sets.default_name("Proj")
        self._series = [
            session.sets.add(Series(name, "", k, f"Mode{k}", width=8, precision=3))
            for k in range(first, last + 1)
        ]
        for series in self._series:
            session.files.attach(self.args.get("out"), series, self.args)

    def join(self, passage: Passage) -> None:
        atoms = passage.atoms(self._mask)
        if 3 * len(atoms) != len(self._mean):
            raise InputError(
                f"{self._mask} matches {len(atoms)} atoms, but the modes have "
                f"{len(self._mean) // 3}; use the mask of the matrix"
            )

        def consume(block: Block, frames: Indices) -> None:
            moves = block.xyz(atoms).reshape(len(frames), -1) - self._mean
            for series, values in zip(self._series, self._modes @ moves.T, strict=True):
                series.store(frames, values.astype(np.float32))

        passage.tap(atoms, consume)
