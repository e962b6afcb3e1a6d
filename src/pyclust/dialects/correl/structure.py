"""READ PSF, COOR, RTF and PARAMETER, and DEFINE."""

from pathlib import Path

import numpy as np

from ...checks import Array, counted
from ...console import say
from ...errors import InputError
from ...io.loading import detect_format, load, load_topology
from ...io.text import read_text
from ...io.topology import Topology
from ...select.charmm import Labels
from .session import Session
from .words import Words

_UNKNOWN = 9999.0  # CHARMM's coordinate for an atom that has none
_NAMED = ("pdb", "charmm", "gro", "g96", "mol2", "mmcif")


def read_psf(session: Session, words: Words) -> None:
    path = session.units.required(words).file()
    words.flag("CARD", "XPLO")
    words.finish()
    session.set_topology(top := load_topology(path))
    segments = int(session.labels.segment_index[-1]) + 1
    session.results |= {"NATOM": top.n_atoms, "NRES": top.n_residues, "NSEG": segments}
    session.results |= {"NBOND": len(top.bonds), "CGTOT": round(float(top.charges.sum()), 10)}
    say(f"{path}: {counted(top.n_atoms, 'atom')} in {counted(top.n_residues, 'residue')}")


def read_force_field(kind: str, session: Session, words: Words) -> None:
    unit, append = session.units.given(words), words.flag("APPE")
    words.flag("CARD", "FLEX", "PRIN", "NOPR")
    words.finish()
    if unit is None:
        session.force_field._add(kind, session.place, session.script.inline_file(), append)
    else:
        session.force_field._add(kind, str(unit.file()), read_text(unit.file()), append)
    # The standard stream files ask ?NATC whether they are to append.
    session.results["NATC"] = session.force_field._count_types()


def read_coordinates(session: Session, words: Words) -> None:
    unit, comparison = session.units.required(words), words.flag("COMP")
    atoms = session.atoms(words.selection())
    by_label, offset = words.flag("RESI"), words.integer("OFFS", 0)
    frame = words.integer("IFIL", unit.position + 1 if words.flag("CONT") else 1, least=1)
    words.flag("CARD", "PDB", "FILE", "OFFI")
    words.finish()
    path, target = unit.file(), session.coordinates[comparison]
    xyz = _coordinates(session, path, frame, by_label, offset)
    given = atoms[np.isfinite(xyz[atoms, 0]) & (xyz[atoms, 0] != _UNKNOWN)]
    if not len(given):
        raise InputError(f"no atom of {path} is one of {session.topology.path}; check the names")
    target[given], unit.position = xyz[given], frame
    if lacking := int(np.isnan(target[atoms, 0]).sum()):
        session.warn(f"{path} leaves {counted(lacking, 'atom')} without coordinates")
    say(f"{path}: {'comparison ' * comparison}coordinates of {counted(len(given), 'atom')}")


def _coordinates(session: Session, path: Path, frame: int, by_label: bool, offset: int) -> Array:
    """For the PSF's atoms, which a file that names its own need not have all, or in order."""
    named = detect_format(path) in _NAMED
    frames = load(path, None if named else session.topology, pbc=False)
    if frame > len(frames):
        raise InputError(f"{path} has {counted(len(frames), 'frame')}, not {frame}")
    xyz = frames.frames([frame - 1]).xyz[0].astype(np.float64)
    if not named:
        return xyz
    ours, theirs = session.labels, Labels(frames.topology)
    if not (by_label or offset) and np.array_equal(ours.names, theirs.names):
        return xyz
    by_label |= not offset and _labels_agree(ours, theirs)
    if by_label:
        segments = bool(np.isin(theirs.segments, ours.segments).any())
        keys = [_keys(side, side.resids, segments) for side in (ours, theirs)]
    else:
        numbers = _residue_numbers(theirs.topology, ours.topology) + offset
        keys = [_keys(ours, ours.topology.residue_index + 1), _keys(theirs, numbers)]
    places = {name: atom for atom, name in enumerate(keys[1])}
    return np.vstack([xyz, np.full(3, np.nan)])[[places.get(name, -1) for name in keys[0]]]


def _labels_agree(ours: Labels, theirs: Labels) -> bool:
    """Whether every residue of a file has its segment, number and name in the PSF."""
    residues = [set(zip(s.segments, s.resids, s.resnames, strict=True)) for s in (ours, theirs)]
    return residues[1] <= residues[0]


def _residue_numbers(file: Topology, psf: Topology) -> Array:
    return file.residue_index + 1 if file.n_residues == psf.n_residues else file.resids


def _keys(labels: Labels, residues: Array, segments: bool = False) -> list[tuple[object, ...]]:
    parts = [residues, labels.names, *([labels.segments] if segments else [])]
    return list(zip(*(part.tolist() for part in parts), strict=True))


def define(session: Session, words: Words) -> None:
    name, *rest = words.rest().upper().split(None, 1) or [""]
    words.left = Words("".join(rest)).left  # The name itself may begin with SELE.
    selection = words.selection()
    if selection is None:
        raise InputError("write DEFINE name SELE ... END")
    session.defined[name] = chosen = session.flags(selection)
    say(f"{name}: {counted(int(chosen.sum()), 'atom')}")
