"""`atomicfluct`."""

import numpy as np

from ....checks import Array, Indices
from ....errors import InputError
from ....io.topology import Topology
from ..arguments import Arguments, flags, keyed
from ..datafiles import FILE_OPTIONS
from ..session import Session, warn
from ..sets import Axis, Series
from ..stages import Block
from .base import WINDOW, Action, Passage, in_window

_GROUPINGS = ("byatom", "byres", "bymask")


class Fluctuation(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(keyed("out"), flags(" ".join([*_GROUPINGS, "bfactor"])), WINDOW, FILE_OPTIONS)
        args.refuse(["calcadp", "adpout", "pdbres", "resrange"])
        self._by = args.which(_GROUPINGS, "byatom")
        self._mask, self._name = args.mask(), args.name()
        self._topology: Topology | None = None
        self._count = 0

    def prepare(self, session: Session) -> None:
        label = {"byatom": "Atom", "byres": "Res", "bymask": self._mask}[self._by]
        legend = "" if self._name else "B-factors" if "bfactor" in self.args else "AtomicFlx"
        name = self._name or session.sets.default_name("Fluct")
        axis = Axis(label, layout=(8, 3))
        self._series = session.sets.add(Series(name, legend=legend, x=axis))
        session.files.attach(self.args.get("out"), self._series, self.args)

    def join(self, passage: Passage) -> None:
        atoms = passage.atoms(self._mask)
        if self._topology is None:
            self._topology, self._atoms = passage.topology, atoms
            self._origin = passage.first(atoms).xyz[0]
            self._sums = np.zeros((2, len(atoms), 3))
        if len(atoms) != len(self._atoms):
            raise InputError(f"{self._mask} matches different numbers of atoms in the topologies")

        def consume(block: Block, frames: Indices) -> None:
            moves = block.xyz(atoms)[in_window(self.args, frames)] - self._origin
            self._sums += [moves.sum(axis=0), np.square(moves).sum(axis=0)]
            self._count += len(moves)

        passage.tap(atoms, consume)

    def _of_atoms(self) -> Array:
        mean, square = self._sums / self._count
        variance: Array = np.maximum(square - mean**2, 0).sum(axis=1)
        return variance * 8 * np.pi**2 / 3 if "bfactor" in self.args else np.sqrt(variance)

    def finish(self, session: Session) -> None:
        if self._topology is None or not self._count:
            return warn(f"{self.args.place}: there are no frames for {self.args.command}")
        groups, values = self._atoms, self._of_atoms()
        if self._by != "byatom":
            owners = self._topology.residue_index[groups] * (self._by == "byres")
            masses = self._topology.masses[groups]
            groups, members = np.unique(owners, return_inverse=True)
            values = np.bincount(members, masses * values) / np.bincount(members, masses)
        self._series.mesh, self._series.values = groups + 1.0, values
