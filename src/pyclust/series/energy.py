"""Energies under a CHARMM force field."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, Indices, numbers, one_of
from ..errors import InputError
from ..io.frames import Frames
from . import geometry
from .forcefield import ForceField
from .measuring import Formula, Quantity, Scene
from .potential import Nonbonded, potential

__all__ = ["Energy", "ForceField"]

Types = list[tuple[str, ...]]
Term = Callable[[Array, Indices], Array]


def _bonds(parameters: ForceField, types: Types) -> Term:
    k, rest = np.array([(p.k, p.req) for p in (parameters._find("bond", t) for t in types)]).T
    return lambda xyz, pairs: k * (geometry.distances(xyz, pairs) - rest) ** 2


def _angles(parameters: ForceField, types: Types) -> Term:
    k, rest = np.array([(p.k, p.theteq) for p in (parameters._find("angle", t) for t in types)]).T
    return lambda xyz, triples: k * np.radians(geometry.angles(xyz, triples) - rest) ** 2


def _dihedrals(parameters: ForceField, types: Types) -> Term:
    waves = [parameters._find("dihedral", each) for each in types]
    owners = np.repeat(np.arange(len(waves)), [len(each) for each in waves])
    k, n, phase = np.array([(p.phi_k, p.per, p.phase) for each in waves for p in each]).T

    def term(xyz: Array, quadruples: Indices) -> Array:
        angles = geometry.dihedrals(xyz, quadruples)[:, owners]
        parts = np.where(n, 1 + np.cos(np.radians(n * angles - phase)), _harmonic(angles, phase))
        return np.add.reduceat(k * parts, np.flatnonzero(np.diff(owners, prepend=-1)), axis=1)

    return term


def _impropers(parameters: ForceField, types: Types) -> Term:
    rows = [parameters._find("improper", each) for each in types]
    k, rest = np.array([(p.k, p.phieq) for p in rows]).T
    return lambda xyz, quadruples: k * _harmonic(geometry.dihedrals(xyz, quadruples), rest)


def _harmonic(angles: Array, rest: Array) -> Array:
    return np.radians((angles - rest + 180) % 360 - 180) ** 2


def _hbonds(parameters: ForceField, types: Types) -> Term:
    acceptor = min(len(types[0]) - 1, 2)
    rows = [parameters._hbond(each[0], each[acceptor]) for each in types]
    depth, rest, hard, soft, *bends = np.array(rows).T
    if (hard <= soft).any():
        raise InputError("the HBOND parameters must have REXP above AEXP")

    def term(xyz: Array, atoms: Indices) -> Array:
        ratio = rest / geometry.distances(xyz, atoms[:, [0, acceptor]])
        energy = depth * (hard * ratio**soft - soft * ratio**hard) / (hard - soft)
        for first in range(atoms.shape[1] - 2):
            straightness = -np.cos(np.radians(geometry.angles(xyz, atoms[:, first : first + 3])))
            energy *= np.maximum(straightness, 0) ** bends[first]
        return energy

    return term


# Each term's maker, and how many atoms it may have.
_TERMS = {
    "bond": (_bonds, (2,)),
    "angle": (_angles, (3,)),
    "dihedral": (_dihedrals, (4,)),
    "improper": (_impropers, (4,)),
    "hbond": (_hbonds, (2, 3, 4)),
}


@dataclass(eq=False)
class Energy(Quantity):
    """The potential energy in kcal/mol, or that of single terms. It needs the `charmm` extra.

    Parameters
    ----------
    force_field : ForceField
        The trajectory's topology must be a PSF of its atom types.
    term
        "total", with every pair of atoms and no periodic images; or "bond", "angle", "dihedral",
        "improper" or "hbond".
    atoms
        The numbers of a term's atoms, or a table with a row for each column of the series. A
        hydrogen bond has donor and acceptor; donor, hydrogen and acceptor; or the atom before
        the acceptor as a fourth.
    average
        Give the mean of a table's columns.
    """

    force_field: ForceField
    term: str = "total"
    atoms: ArrayLike | None = None
    _: KW_ONLY
    average: bool = False
    _nonbonded: Nonbonded | None = field(default=None, init=False, repr=False)

    def _bind(self, scene: Scene) -> Formula:
        if (one_of("term", self.term, ["total", *_TERMS]) == "total") != (self.atoms is None):
            raise InputError("a single term needs its atoms, and the total energy takes none")
        if self.atoms is None:
            everything = scene.need("all")
            energy = potential(scene.topology, self.force_field, self._nonbonded)
            return lambda frames: np.array([energy(xyz) for xyz in frames.xyz[:, everything]])
        make, counts = _TERMS[self.term]
        table = np.atleast_2d(numbers("atoms", self.atoms))
        if table.shape[1] not in counts:
            raise InputError(f"a {self.term} has {counts[-1]} atoms, not {table.shape[1]}")
        places = scene.need(table).reshape(table.shape)
        types = [self.force_field._types(scene.topology, row) for row in scene.atoms[places]]
        term, single = make(self.force_field, types), self.average or np.ndim(self.atoms) == 1

        def formula(frames: Frames) -> Array:
            values = term(frames.xyz, places)
            return values.mean(axis=1) if single else values

        return formula
