"""`2drms`, and the metrics on coordinates that it shares with `cluster`."""

import numpy as np

from ...checks import Array, Indices
from ...errors import InputError
from ...io.loading import from_arrays
from ...io.trajectory import Trajectory
from ...job import Job
from ...matrix import ClusterMatrix
from ...metrics import DME, RMSD, Metric
from .arguments import Arguments, flags, keyed
from .datafiles import FILE_OPTIONS
from .session import PARM, Analysis, Session
from .sets import Axis, Matrix, Series

METRICS = ("rms", "srmsd", "qrmsd", "dme")
_CELLS_AT_ONCE = 1 << 20


def coordinate_metric(args: Arguments, atoms: Indices) -> Metric:
    if "dme" in args:
        return DME(atoms)
    return RMSD(atoms, fit="nofit" not in args, mass="mass" in args, symmetry="srmsd" in args)


class Rms2d(Analysis):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(
            flags("dme srmsd qrmsd nofit mass"),
            keyed("crdset out rmsout reftraj corr"),
            PARM,
            FILE_OPTIONS,
        )
        args.which(METRICS)
        if "corr" in args:
            args.refuse(["reftraj"], "and corr exclude each other")
        self._mask = args.mask()
        self._reference_mask = args.mask(self._mask) if "reftraj" in args else self._mask
        self._name = args.name()

    def prepare(self, session: Session) -> None:
        args, sets = self.args, session.sets
        self._coordinates = session.coordinates(args.get("crdset"))
        name = self._name or sets.default_name("Rms2d")
        self._matrix = sets.add(Matrix(name, x=Axis(""), width=8, precision=3))
        session.files.attach(args.get("out", args.get("rmsout")), self._matrix, args)
        if "corr" in args:
            self._correlation = sets.add(Series(name, "Corr"))
            session.files.attach(args["corr"], self._correlation)

    def run(self, session: Session) -> None:
        frames = self._coordinates.frames()
        atoms = session.atoms(frames.topology, self._mask)
        if "reftraj" in self.args:
            table = self._against_references(session, frames, atoms)
            self._matrix.shape = len(table), table.shape[1]
            self._matrix.block = lambda rows, columns: table[rows, columns]
            return
        matrix = Job(
            frames, coordinate_metric(self.args, atoms), resources=session.resources
        ).matrix()
        self._matrix.shape = len(matrix), len(matrix)
        self._matrix.block = lambda rows, columns: matrix[rows, columns]
        if "corr" in self.args:
            self._correlation.values = _likeness_by_lag(matrix)

    def _against_references(self, session: Session, frames: Trajectory, atoms: Indices) -> Array:
        name, references = self.args["reftraj"], session.reference_trajectory(self.args)
        partners = session.atoms(references.topology, self._reference_mask)
        if len(partners) != len(atoms):
            raise InputError(
                f"{self._mask} matches {len(atoms)} atoms, but {self._reference_mask} matches "
                f"{len(partners)} in {name}; give masks that match as many"
            )
        both = np.concatenate([frames.read(atoms), references.read(partners)])
        metric = coordinate_metric(self.args, np.arange(len(atoms)))
        job = Job(
            from_arrays(both, frames.topology.subset(atoms)), metric, resources=session.resources
        )
        return job.pairs.between(np.arange(len(frames)), np.arange(len(frames), len(both)))


def _likeness_by_lag(matrix: ClusterMatrix) -> Array:
    """The mean of exp(-distance) over the pairs that are 0, 1, 2, ... frames apart."""
    size = len(matrix)
    sums, step = np.zeros(size), max(1, _CELLS_AT_ONCE // size)
    for start in range(0, size, step):
        lags = np.arange(size) - np.arange(start, min(start + step, size))[:, None]
        distances = matrix[start : start + step, :]
        sums += np.bincount(lags[lags >= 0], np.exp(-distances[lags >= 0]), size)
    return sums / np.arange(size, 0, -1)
