"""`rms` and `align`."""

from dataclasses import dataclass, field, replace

import numpy as np

from .... import _core
from ....checks import Array, Indices
from ....errors import InputError
from ....io.frames import Frames
from ....io.topology import Topology
from ....series.geometry import shares
from ..arguments import Arguments, flags, keyed, ranges
from ..datafiles import FILE_OPTIONS
from ..session import REFERENCE, Session
from ..sets import Series
from ..stages import Block, Change
from .base import Action, Passage
from .imaging import Centring, centre_of


@dataclass
class Fit(Change):
    uses: Indices = field()
    weights: Array
    target: Array
    context: _core.Context

    def apply(self, block: Block, wanted: Indices) -> Frames:
        # The origin and the three unit vectors are carried along, and so show the motion.
        basis = np.broadcast_to(np.eye(4, 3, -1), (len(block.frames), 4, 3))
        points = np.concatenate([block.xyz(self.uses), basis], axis=1)
        target, weights = np.pad(self.target, ((0, 4), (0, 0))), np.pad(self.weights, (0, 4))
        moved = _core.superpose(points, target, weights, self.context)[:, -4:]
        shift, turn = moved[:, :1], moved[:, 1:] - moved[:, :1]
        frames = block.only(wanted)
        boxes = None if frames.boxes is None else frames.boxes @ turn
        return replace(frames, xyz=frames.xyz @ turn + shift, boxes=boxes)


def _deviation(xyz: Array, target: Array, weights: Array) -> Array:
    return np.sqrt(((xyz - target) ** 2).sum(axis=2) @ weights)


class Align(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        self._read(args)
        args.refuse(["previous", "reftraj", "savematrices", "savevectors"])
        args.which(["first", *REFERENCE])
        self._mask = args.mask()
        self._reference_mask = args.mask(self._mask)
        self._reference: tuple[Topology, Array] | None = None

    def _read(self, args: Arguments) -> None:
        args.read(flags("mass first"), REFERENCE)

    def prepare(self, session: Session) -> None:
        if reference := session.reference(self.args):
            self._reference = reference.structure()

    def join(self, passage: Passage) -> None:
        passage.change(self._fit(passage))

    def _fit(self, passage: Passage) -> Fit:
        top = passage.topology
        atoms = passage.atoms(self._mask)
        if self._reference is None:
            self._reference = top, passage.stage.first(np.arange(top.n_atoms)).xyz[0]
        target = self._target(passage.session, self._reference_mask, len(atoms))
        return Fit(atoms, self._weights(top, atoms), target, passage.session.resources.context)

    def _weights(self, topology: Topology, atoms: Indices) -> Array:
        return shares(len(atoms), topology.masses[atoms] if "mass" in self.args else None)

    def _target(self, session: Session, mask: str, count: int) -> Array:
        assert self._reference is not None
        topology, xyz = self._reference
        atoms = session.atoms(topology, mask)
        if len(atoms) != count:
            raise InputError(
                f"{mask} matches {len(atoms)} atoms of the reference, but {count} are compared "
                "with them; give masks that match as many atoms in both"
            )
        return xyz[atoms]


class Rms(Align):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        self._motion = args.which(["nofit", "norotate", "nomod"])
        self._name = args.name()
        self._residues: dict[int, Series] = {}

    def _read(self, args: Arguments) -> None:
        args.read(
            flags("mass first nofit norotate nomod perres perrescenter"),
            keyed("out perresout perresmask"),
            keyed("range refrange", ranges),
            REFERENCE,
            FILE_OPTIONS,
        )

    def prepare(self, session: Session) -> None:
        super().prepare(session)
        self._values = session.sets.add(Series(self._name or session.sets.default_name("RMSD")))
        session.files.attach(self.args.get("out"), self._values, self.args)

    def join(self, passage: Passage) -> None:
        fit, before = self._fit(passage), passage.stage
        if self._motion != "nofit":
            passage.change(fit)
        self._measure(passage, self._values, fit.uses, fit.target, centred=False)
        if self._motion in ("nomod", "norotate"):
            passage.stage = before
        if self._motion == "norotate":
            masses = passage.topology.masses if "mass" in self.args else None
            point = fit.weights @ fit.target
            passage.change(Centring(fit.uses, centre_of(fit.uses, masses), lambda block: point))
        if "perres" in self.args:
            self._measure_residues(passage)

    def _measure(
        self, passage: Passage, into: Series, atoms: Indices, target: Array, centred: bool
    ) -> None:
        weights = self._weights(passage.topology, atoms)

        def consume(block: Block, frames: Indices) -> None:
            xyz = block.xyz(atoms)
            if centred:
                xyz = xyz - (weights @ (xyz - target))[:, None]
            into.store(frames, _deviation(xyz, target, weights))

        passage.tap(atoms, consume)

    def _measure_residues(self, passage: Passage) -> None:
        args, session, top = self.args, passage.session, passage.topology
        residues = args.get("range", np.unique(top.residue_index[~top.is_water]) + 1)
        partners, within = args.get("refrange", residues), args.get("perresmask", "")
        if len(partners) != len(residues):
            raise InputError("range and refrange must hold as many residues")
        for residue, partner in zip(residues.tolist(), partners.tolist(), strict=True):
            atoms = session.atoms(top, f":{residue}{within}", required=False)
            if not len(atoms):
                continue
            if residue not in self._residues:
                legend = f"{top.resnames[atoms[0]]}:{residue}"
                series = Series(self._values.name, "res", residue, legend)
                self._residues[residue] = session.sets.add(series)
                session.files.attach(args.get("perresout"), series)
            target = self._target(session, f":{partner}{within}", len(atoms))
            self._measure(passage, self._residues[residue], atoms, target, "perrescenter" in args)
