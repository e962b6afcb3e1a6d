"""`center`, `image`, `autoimage` and `box`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ....checks import Array, Indices
from ....errors import InputError
from ....io.box import box_cells, box_vectors
from ....io.frames import Frames
from ....series.geometry import shares
from ....series.imaging import box_centres, group_centres, shifts_into_cell, shifts_towards
from ..arguments import Arguments, choice, flags, keyed, number, positive
from ..session import REFERENCE, Session
from ..stages import NO_ATOMS, Block, Change, union
from .base import Action, InapplicableError, Passage

_OCTAHEDRAL = float(np.degrees(np.arccos(-1 / 3)))
_CELL = ("x", "y", "z", "alpha", "beta", "gamma")
_OFFSETS = ("xoffset", "yoffset", "zoffset")

Place = Callable[[Block], Array]
"""A point for each frame, as (frames, 1, 3) or anything that broadcasts to it."""


def centre_of(atoms: Indices, masses: Array | None) -> Place:
    weights = shares(len(atoms), None if masses is None else masses[atoms])
    return lambda block: (weights @ block.xyz(atoms))[:, None]


def _boxes(block: Block) -> Array:
    if block.frames.boxes is None or not np.linalg.det(block.frames.boxes).all():
        raise InputError("some frames have no box to image in; set one with the box command")
    return block.frames.boxes


def _middle(at_origin: bool) -> Place:
    return lambda block: np.zeros(3) if at_origin else box_centres(_boxes(block))


def _half_lengths(at_origin: bool) -> Place:
    """What cpptraj mostly means by the box's centre, though it is so only for right angles."""
    if at_origin:
        return _middle(at_origin)
    return lambda block: np.linalg.norm(_boxes(block), axis=2)[:, None] / 2


@dataclass
class Centring(Change):
    uses: Indices = field()
    centre: Place
    target: Place

    def apply(self, block: Block, wanted: Indices) -> Frames:
        frames = block.only(wanted)
        return replace(frames, xyz=frames.xyz + (self.target(block) - self.centre(block)))


@dataclass
class Wrapping(Change):
    """Moves groups of atoms by lattice vectors. Atoms of group -1 stay."""

    groups: Indices
    shifts: Callable[[Array, Block], Array]  # from each group's position
    masses: Array | None = None
    by_first_atom: bool = False
    chained: bool = False  # whether a group's shift depends on the groups before it
    uses: Indices = field(default_factory=lambda: NO_ATOMS)

    def _guides(self, wanted: Indices) -> Indices:
        """The atoms that say where the groups of the `wanted` atoms are."""
        touched = np.zeros(self.groups.max() + 2, bool)
        touched[slice(None) if self.chained else self.groups[wanted]] = True
        touched[-1] = False
        atoms = np.flatnonzero(touched[self.groups])
        return (
            atoms[np.unique(self.groups[atoms], return_index=True)[1]]
            if self.by_first_atom
            else atoms
        )

    def needs(self, wanted: Indices) -> Indices:
        return union(super().needs(wanted), self._guides(wanted))

    def apply(self, block: Block, wanted: Indices) -> Frames:
        frames, guides = block.only(wanted), self._guides(wanted)
        if not len(guides):
            return frames
        masses = None if self.masses is None or self.by_first_atom else self.masses[guides]
        shifts = self.shifts(group_centres(block.xyz(guides), self.groups[guides], masses), block)
        rows = np.searchsorted(union(self.groups[guides]), self.groups[wanted])
        rows[self.groups[wanted] < 0] = shifts.shape[1]
        moves = np.pad(shifts, ((0, 0), (0, 1), (0, 0))).take(rows, axis=1)
        moves += frames.xyz
        return replace(frames, xyz=moves)


def _into_cell(middle: Place, compact_about: Place | None) -> Callable[[Array, Block], Array]:
    if compact_about is None:
        return lambda points, block: shifts_into_cell(points, _boxes(block), middle(block))
    return lambda points, block: shifts_towards(points, _boxes(block), compact_about(block))


def _groups(numbers: Indices, chosen: Indices | Array) -> Indices:
    """Each atom's number if any atom of that number is chosen, and otherwise -1."""
    return np.where(np.isin(numbers, numbers[chosen]), numbers, -1)


class Center(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(flags("mass origin"), {"point": (number,) * 3}, REFERENCE)
        self._where = args.which(["origin", "point", *REFERENCE])
        self._mask = args.mask()
        self._reference_mask = args.mask(self._mask)

    def prepare(self, session: Session) -> None:
        self._point = np.array(self.args.get("point", [0, 0, 0]), float)
        if reference := session.reference(self.args):
            topology, xyz = reference.structure()
            atoms = session.atoms(topology, self._reference_mask)
            masses = topology.masses[atoms] if "mass" in self.args else None
            self._point = shares(len(atoms), masses) @ xyz[atoms]

    def join(self, passage: Passage) -> None:
        atoms = passage.atoms(self._mask)
        if not self._where:
            passage.require_box()
        centre = centre_of(atoms, passage.topology.masses if "mass" in self.args else None)
        target: Place = (lambda block: self._point) if self._where else _half_lengths(False)
        passage.change(Centring(atoms, centre, target))


class Image(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(
            flags("origin center triclinic familiar bymol byres byatom"),
            keyed("com"),
            keyed(" ".join(_OFFSETS), number),
        )
        self._by, self._mask = args.which(["bymol", "byres", "byatom"], "bymol"), args.mask()

    def join(self, passage: Passage) -> None:
        args, top = self.args, passage.topology
        passage.require_box()
        units = {"bymol": top.molecule_index, "byres": top.residue_index}
        groups = _groups(units.get(self._by, np.arange(top.n_atoms)), passage.atoms(self._mask))
        middle, uses = _middle("origin" in args), NO_ATOMS
        about = _half_lengths("origin" in args) if "familiar" in args else None
        if about and "com" in args:
            uses = passage.atoms(args["com"])
            about = centre_of(uses, top.masses)
        wrap, offset = _into_cell(middle, about), np.array([args.get(key, 0) for key in _OFFSETS])

        def shifts(points: Array, block: Block) -> Array:
            return wrap(points, block) + (offset @ _boxes(block))[:, None]

        passage.change(Wrapping(groups, shifts, top.masses, "center" not in args, uses=uses))


class AutoImage(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(
            flags("origin firstatom familiar triclinic moveanchor"),
            keyed("anchor fixed mobile"),
            keyed("mode", choice(["bydist"])),
        )
        self._shape = args.which(["familiar", "triclinic"])
        self._anchor = args.get("anchor") or args.mask("^1")

    def join(self, passage: Passage) -> None:
        box, anchor = passage.require_box(), passage.atoms(self._anchor)
        fixed, mobile = self._roles(passage, anchor)
        octahedral = np.allclose(box_cells(box)[3:], _OCTAHEDRAL, atol=0.02, rtol=0)
        compact = self._shape == "familiar" or (octahedral and not self._shape)
        middle = (_half_lengths if compact else _middle)("origin" in self.args)
        passage.change(Centring(anchor, centre_of(anchor, None), middle))
        wrap = _into_cell(middle, middle if compact else None)
        passage.change(Wrapping(mobile, wrap, by_first_atom="firstatom" in self.args))
        # In a skewed cell cpptraj ends with the image nearest to the first anchor all the same.
        chained = "moveanchor" in self.args and np.allclose(box_cells(box)[3:], 90)
        follow = _one_after_another(middle) if chained else _into_cell(middle, middle)
        passage.change(Wrapping(fixed, follow, chained=chained))

    def _roles(self, passage: Passage, anchor: Indices) -> tuple[Indices, Indices]:
        """The groups of the molecules that stay beside the anchor, and of those that need not."""
        top = passage.topology
        molecules = top.molecule_index
        free = top.is_water | (np.bincount(molecules)[molecules] == 1)
        alone = np.ptp(molecules[anchor]) == 0
        others = molecules != (molecules[anchor[0]] if alone else -1)
        defaults = {"fixed": others & ~free, "mobile": others & free}
        fixed, mobile = (
            _groups(molecules, self._chosen(passage, role) if role in self.args else default)
            for role, default in defaults.items()
        )
        return fixed, mobile

    def _chosen(self, passage: Passage, role: str) -> Indices:
        return passage.session.atoms(passage.topology, self.args[role], required=False)


def _one_after_another(start: Place) -> Callable[[Array, Block], Array]:
    def shifts(points: Array, block: Block) -> Array:
        first = np.broadcast_to(start(block), (len(points), 1, 3))
        before = np.concatenate([first, points[:, :-1]], axis=1)
        return shifts_towards(points, _boxes(block), before).cumsum(axis=1)

    return shifts


@dataclass
class NewBox(Change):
    cell: Array | None  # lengths and angles; NaN keeps the frame's own

    def apply(self, block: Block, wanted: Indices) -> Frames:
        frames = block.only(wanted)
        if self.cell is None:
            return replace(frames, boxes=None)
        own = np.zeros((len(frames), 6)) if frames.boxes is None else box_cells(frames.boxes)
        return replace(frames, boxes=box_vectors(np.where(np.isnan(self.cell), own, self.cell)))


class Box(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(keyed(" ".join(_CELL), positive), flags("truncoct nobox"))
        args.refuse(["auto", "getbox"])
        self._cell = np.array([args.get(key, np.nan) for key in _CELL])
        if "truncoct" in args:
            self._cell[:] = [self._cell[0]] * 3 + [_OCTAHEDRAL] * 3

    def join(self, passage: Passage) -> None:
        if "nobox" in self.args:
            return passage.change(NewBox(None))
        cell = self._cell.copy()
        try:
            passage.require_box()
        except InapplicableError as error:
            cell[3:] = np.nan_to_num(cell[3:], nan=90)
            if np.isnan(cell).any():
                raise InputError(f"{error}, so box needs x, y and z") from None
        return passage.change(NewBox(cell))
