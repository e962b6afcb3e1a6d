"""`rms` and `align`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import ClassVar, TypeAlias

import numpy as np

from ....checks import Array, Indices
from ....errors import InputError
from ....io.frames import Frames
from ....io.topology import Topology
from ....io.trajectory import Trajectory
from ....series.fitting import best_motions, deviations
from ....series.geometry import shares
from ..arguments import Arguments, Grammar, flags, keyed, ranges
from ..datafiles import FILE_OPTIONS
from ..session import PARM, REFERENCE, Session
from ..sets import Axis, Series
from ..stages import Block, Change
from .base import Action, Passage
from .imaging import Centring, centre_of

Target: TypeAlias = Callable[[Block], Array]
"""The reference's atoms for each frame of a block, or one set of them for all."""


@dataclass
class Fit(Change):
    uses: Indices = field()
    weights: Array
    target: Target

    def apply(self, block: Block, wanted: Indices) -> Frames:
        turn, shift = best_motions(block.xyz(self.uses), self.target(block), self.weights)
        frames = block.only(wanted)
        boxes = None if frames.boxes is None else frames.boxes @ turn
        return replace(frames, xyz=frames.xyz @ turn + shift, boxes=boxes)


@dataclass
class _Refusal(Change):
    message: str

    def apply(self, block: Block, wanted: Indices) -> Frames:
        raise InputError(self.message)


class Align(Action):
    _GRAMMAR: ClassVar[Grammar] = {**flags("mass first"), **keyed("reftraj"), **REFERENCE, **PARM}

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(self._GRAMMAR)
        args.refuse(["savematrices", "savevectors"])
        args.which(["first", "previous", "reftraj", *REFERENCE])
        self._mask = args.mask()
        self._reference_mask = args.mask(self._mask)
        self._reference: tuple[Topology, Array | Trajectory] | None = None

    def prepare(self, session: Session) -> None:
        if reference := session.reference(self.args):
            self._reference = reference.structure()
        elif "reftraj" in self.args:
            frames = session.reference_trajectory(self.args)
            self._reference = frames.topology, frames

    def join(self, passage: Passage) -> None:
        passage.change(self._fit(passage))

    def _fit(self, passage: Passage) -> Fit:
        top, atoms = passage.topology, passage.atoms(self._mask)
        if self._reference is None:
            self._reference = top, passage.first(np.arange(top.n_atoms)).xyz[0]
        target = self._target(passage, self._reference_mask, len(atoms))
        return Fit(atoms, self._weights(top, atoms), target)

    def _weights(self, topology: Topology, atoms: Indices) -> Array:
        return shares(len(atoms), topology.masses[atoms] if "mass" in self.args else None)

    def _target(self, passage: Passage, mask: str, count: int) -> Target:
        assert self._reference is not None
        (topology, held), start = self._reference, passage.start
        atoms = passage.session.atoms(topology, mask)
        if len(atoms) != count:
            raise InputError(
                f"{mask} matches {len(atoms)} atoms of the reference, but {count} are compared "
                "with them; give masks that match as many atoms in both"
            )
        if isinstance(held, Trajectory):  # Its last frame also serves all later ones.
            if len(passage.places) < len(passage.run):
                raise InputError("reftraj cannot follow a filter; put it before")
            last = len(held) - 1
            return lambda block: held.frames(np.minimum(start + block.places, last), atoms).xyz
        fixed = held[None, atoms]
        return lambda block: fixed


class Rms(Align):
    _GRAMMAR: ClassVar[Grammar] = {
        **Align._GRAMMAR,
        **flags("previous nofit norotate nomod perres perrescenter perresinvert"),
        **keyed("out perresout perresavg perresmask"),
        **keyed("range refrange", ranges),
        **FILE_OPTIONS,
    }

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        if "previous" in args:
            args.refuse(["perres"], "does not go with previous")
        self._motion, self._name = args.which(["nofit", "norotate", "nomod"]), args.name()
        self._residues: dict[int, Series] = {}
        self._last: Array | None = None

    def prepare(self, session: Session) -> None:
        super().prepare(session)
        self._values = session.sets.add(Series(self._name or session.sets.default_name("RMSD")))
        session.files.attach(self.args.get("out"), self._values, self.args)

    def join(self, passage: Passage) -> None:
        fit, before = self._fit(passage), passage.stage
        if "previous" in self.args:
            return self._measure_steps(passage, fit)
        if self._motion != "nofit":
            passage.change(fit)
        self._measure(passage, self._values, fit.uses, fit.target, centred=False)
        if self._motion in ("nomod", "norotate"):
            passage.stage = before
        if self._motion == "norotate":
            centre = centre_of(fit.uses, passage.topology.masses if "mass" in self.args else None)
            passage.change(
                Centring(fit.uses, centre, lambda block: (fit.weights @ fit.target(block))[:, None])
            )
        if "perres" in self.args:
            self._measure_residues(passage)

    def _measure(
        self, passage: Passage, into: Series, atoms: Indices, target: Target, centred: bool
    ) -> None:
        weights = self._weights(passage.topology, atoms)

        def consume(block: Block, frames: Indices) -> None:
            xyz, points = block.xyz(atoms), target(block)
            if centred:
                xyz = xyz - (weights @ (xyz - points))[:, None]
            into.store(frames, deviations(xyz, points, weights))

        passage.tap(atoms, consume)

    def _measure_steps(self, passage: Passage, fit: Fit) -> None:
        def consume(block: Block, frames: Indices) -> None:
            xyz = block.xyz(fit.uses)
            before = np.concatenate([xyz[:1] if self._last is None else self._last, xyz[:-1]])
            self._last = xyz[-1:]
            if self._motion != "nofit":
                turn, shift = best_motions(xyz, before, fit.weights)
                xyz = xyz @ turn + shift
            self._values.store(frames, deviations(xyz, before, fit.weights))

        passage.tap(fit.uses, consume)
        if self._motion not in ("nofit", "nomod"):
            cause = "frames that were fitted with rms previous cannot be used; add nomod to it"
            passage.change(_Refusal(cause))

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
                if "perresinvert" in args and "perresout" in args:
                    session.files[args["perresout"]].options["invert"] = True
            target = self._target(passage, f":{partner}{within}", len(atoms))
            self._measure(passage, self._residues[residue], atoms, target, "perrescenter" in args)

    def finish(self, session: Session) -> None:
        if "perresavg" not in self.args or not self._residues:
            return
        residues = np.array(list(self._residues), float)
        for aspect, statistic in (("Avg", np.mean), ("Stdev", np.std)):
            values = np.array([statistic(each.values) for each in self._residues.values()])
            axis = Axis("Residue", layout=(8, 3))
            series = Series(self._values.name, aspect, x=axis, values=values, mesh=residues)
            session.files.attach(self.args["perresavg"], session.sets.add(series))
