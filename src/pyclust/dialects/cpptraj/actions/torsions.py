"""`multidihedral`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....checks import Indices
from ....errors import InputError
from ....io.topology import Topology
from ....series.geometry import dihedrals
from ..arguments import Arguments, flags, is_mask, keyed, ranges
from ..datafiles import FILE_OPTIONS
from ..session import Session
from ..sets import Series
from ..stages import Block
from .base import Action, InapplicableError, Passage


class _Kind(NamedTuple):
    name: str
    atoms: list[str]
    offset: int = 0  # so many of the atoms lie in the next residue or, below 0, the previous


def _kind(word: str) -> _Kind:
    name, *parts = word.split(":")
    if len(parts) not in (4, 5) or parts[4:] not in ([], ["-2"], ["-1"], ["0"], ["1"], ["2"]):
        raise InputError("a name, four atoms and an offset, such as phi:C:N:CA:C:-1")
    return _Kind(name, parts[:4], int(parts[4]) if parts[4:] else 0)


# In the order of cpptraj's columns. Of several kinds with one name, the first that fits counts.
_KINDS = [
    _kind(word)
    for word in """
    alpha:O3':P:O5':C5':-1 beta:P:O5':C5':C4' gamma:O5':C5':C4':C3' delta:C5':C4':C3':O3'
    epsilon:C4':C3':O3':P:1 zeta:C3':O3':P:O5':2
    nu0:C4':O4':C1':C2' nu1:O4':C1':C2':C3' nu2:C1':C2':C3':C4' nu3:C2':C3':C4':O4'
    nu4:C3':C4':O4':C1' h1p:H1':C1':N9:C4 h1p:H1':C1':N1:C2 c2p:C2':C1':N9:C4 c2p:C2':C1':N1:C2
    chin:O4':C1':N9:C4 chin:O4':C1':N1:C2
    phi:C:N:CA:C:-1 psi:N:CA:C:N:1
    chip:N:CA:CB:CG chip:N:CA:CB:SG chip:N:CA:CB:CG1 chip:N:CA:CB:OG chip:N:CA:CB:OG1
    omega:CA:C:N:CA:-2
    chi2:CA:CB:CG:CD chi2:CA:CB:CG:OD1 chi2:CA:CB:CG:ND1 chi2:CA:CB:CG:CD1 chi2:CA:CB:CG:SD
    chi3:CB:CG:CD:NE chi3:CB:CG:CD:OE1 chi3:CB:CG:CD:CE chi3:CB:CG:SD:CE
    chi4:CG:CD:NE:CZ chi4:CG:CD:CE:NZ chi5:CD:NE:CZ:NH1
    """.split()  # noqa: SIM905
]


def _residues(word: str) -> str | Indices:
    return word if is_mask(word) else ranges(word) - 1


def _find(topology: Topology, kind: _Kind, residues: Indices) -> Indices:
    """(residues, 4) atoms, with -1 in the rows of residues that have no such dihedral."""
    found = np.empty((len(residues), 4), np.int64)
    for place, name in enumerate(kind.atoms):
        # One spare entry serves both the residue before the first and that after the last.
        in_residue = np.full(topology.n_residues + 1, -1)
        named = np.flatnonzero(topology.names == name)[::-1]
        in_residue[topology.residue_index[named]] = named
        step = (place >= 4 - kind.offset) - (place < -kind.offset)
        found[:, place] = in_residue[residues + step]
    found[np.ptp(topology.molecule_index[found], axis=1) > 0] = -1
    return found


class MultiDihedral(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(
            flags(" ".join(kind.name for kind in _KINDS)),
            {**flags("range360"), **keyed("out"), "resrange": (_residues,), "dihtype": (_kind,)},
            FILE_OPTIONS,
            repeated=["dihtype"],
        )
        self._kinds = [kind for kind in _KINDS if kind.name in args] + args.all("dihtype") or _KINDS
        self._name = args.name()
        self._series: dict[tuple[str, int], Series] = {}

    def prepare(self, session: Session) -> None:
        session.files.attach(self.args.get("out"), None, self.args)

    def join(self, passage: Passage) -> None:
        self._name = self._name or passage.session.sets.default_name("MDIH")
        found = dict(self._search(passage))
        if not found:
            raise InapplicableError(f"{passage.topology.path} has none of these dihedrals")
        columns = [self._series_for(passage.session, *key) for key in found]
        atoms = np.unique(list(found.values()))
        quadruples = np.searchsorted(atoms, list(found.values()))

        def consume(block: Block, frames: Indices) -> None:
            values = dihedrals(block.xyz(atoms), quadruples)
            values = values % 360 if "range360" in self.args else values
            for series, column in zip(columns, values.T, strict=True):
                series.store(frames, column)

        passage.tap(atoms, consume)

    def _search(self, passage: Passage) -> Iterator[tuple[tuple[str, int], Indices]]:
        top = passage.topology
        residues = self.args.get("resrange", np.unique(top.residue_index[~top.is_water]))
        if isinstance(residues, str):
            residues = np.unique(top.residue_index[passage.atoms(residues)])
        residues = residues[(residues >= 0) & (residues < top.n_residues)]
        atoms = np.stack([_find(top, kind, residues) for kind in self._kinds], axis=1)
        seen = set()
        for row, column in np.argwhere((atoms >= 0).all(axis=2)).tolist():
            if (key := (self._kinds[column].name, int(residues[row]) + 1)) not in seen:
                seen.add(key)
                yield key, atoms[row, column]

    def _series_for(self, session: Session, aspect: str, residue: int) -> Series:
        if (aspect, residue) not in self._series:
            series = session.sets.add(Series(self._name, aspect, residue, periodic=True))
            session.files.attach(self.args.get("out"), series)
            self._series[aspect, residue] = series
        return self._series[aspect, residue]
