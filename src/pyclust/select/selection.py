"""A selection in either language, resolved in every run and put into words."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pyclust.errors import InputError, InputWarning
from pyclust.io.repair import Mode
from pyclust.io.run import Run
from pyclust.io.text import counted
from pyclust.io.topology import Ints, Strings, Topology
from pyclust.select.amber import amber_mask, is_mask
from pyclust.select.language import mdtraj_selection

_BY_NUMBER = re.compile(r"(?:[-@\d,!*&|()<>=\s]|all|index|to|and|or|not)*")


def _some(values: Strings, most: int = 8) -> str:
    distinct = list(dict.fromkeys(values.tolist()))
    return ", ".join(distinct[:most]) + (", ..." if len(distinct) > most else "")


def _residue_label(top: Topology, atom: int) -> str:
    """Such as "TYR1" or "GLY52A", but "TIP3 7"."""
    name = top.resnames[atom]
    return f"{name}{' ' * name[-1:].isdigit()}{top.resids[atom]}{top.icodes[atom]}"


@dataclass(frozen=True, eq=False)
class Selection:
    """The same atoms in every run of a trajectory."""

    text: str
    per_run: tuple[Ints, ...]
    topologies: tuple[Topology, ...]

    @property
    def atoms(self) -> Ints:
        """In the first run."""
        return self.per_run[0]

    def __len__(self) -> int:
        return len(self.atoms)

    def describe(self) -> str:
        """Say what was matched: "20 atoms in 5 residues (TYR1-VAL5): N, CA, C, O"."""
        top, atoms = self.topologies[0], self.atoms
        if not top.named:
            return counted(len(atoms), "atom")
        ends = dict.fromkeys(_residue_label(top, atom) for atom in (atoms.min(), atoms.max()))
        residues = counted(np.count_nonzero(np.bincount(top.residue_index[atoms])), "residue")
        names = _some(top.names[atoms])
        return f"{counted(len(atoms), 'atom')} in {residues} ({'-'.join(ends)}): {names}"

    def union(self, other: "Selection") -> "Selection":
        """These atoms, and then those of `other` that are not among them."""
        both = tuple(
            np.concatenate([ours, theirs[~np.isin(theirs, ours)]])
            for ours, theirs in zip(self.per_run, other.per_run, strict=True)
        )
        result = Selection(f"{self.text} and {other.text}", both, self.topologies)
        other.positions_in(result)
        return result

    def positions_in(self, larger: "Selection") -> Ints:
        """Where these atoms lie among those of a selection that holds them all."""
        found = []
        for ours, theirs in zip(self.per_run, larger.per_run, strict=True):
            order = np.argsort(theirs, kind="stable")
            found.append(order[np.searchsorted(theirs, ours, sorter=order)])
        if not all(np.array_equal(found[0], places) for places in found):
            raise InputError(f"the selections {larger.text!r} overlap differently from run to run")
        return found[0]


def default_selection(topology: Topology) -> tuple[str, Ints]:
    """The atoms to compare when the user names none, and words for them."""
    solute = ~(topology.is_water | topology.is_ion)
    choices = {
        "backbone": topology.is_backbone,
        "heavy atoms but solvent and ions": solute & ~topology.is_hydrogen & (topology.masses > 0),
        "all but solvent and ions": solute,
        "heavy atoms": ~topology.is_hydrogen,
    }
    # A lone amino acid among other atoms is a ligand, and its four backbone atoms say little.
    if len(set(topology.residue_index[topology.is_backbone].tolist())) < 2:
        del choices["backbone"]
    for words, flags in choices.items() if topology.named else ():
        if flags.any():
            return words, np.flatnonzero(flags)
    return "all", np.arange(topology.n_atoms)


def select_atoms(topology: Topology, text: str | None, *, xyz: Any = None) -> Ints:
    """The atoms, in order, of a selection in mdtraj's language or of an Amber mask."""
    if text is None:
        return default_selection(topology)[1]
    if not topology.named and not _BY_NUMBER.fullmatch(text):
        raise InputError(f"selection {text!r} needs atom names: give a topology")
    if is_mask(text):
        atoms = amber_mask(topology, text, xyz=topology.xyz if xyz is None else xyz)
    else:
        atoms = mdtraj_selection(topology, text)
    if not len(atoms):
        raise InputError(f"selection {text!r} matches no atoms; {contents(topology)}")
    return atoms


def contents(topology: Topology) -> str:
    """Say what a topology holds, for someone whose selection found nothing in it."""
    if not topology.named:
        return f"there are {counted(topology.n_atoms, 'atom')}"
    return (
        f"{topology.path or 'the topology'} has {counted(topology.n_atoms, 'atom')} "
        f"({_some(topology.names, 12)}) in {counted(topology.n_residues, 'residue')} numbered "
        f"{topology.resids.min()} to {topology.resids.max()} ({_some(topology.resnames, 12)})"
    )


def _first_frame(run: Run, pbc: Mode) -> Any:
    everything = np.arange(run.topology.n_atoms)
    first = replace(run, frames=run.frames[:1])
    return next(first.chunks(everything, everything, pbc, 1, False))[1].xyz[0]


def _numbered(selection: Any, topology: Topology) -> Ints:
    atoms = np.asarray(selection)
    if atoms.dtype == bool and atoms.shape == (topology.n_atoms,):
        atoms = np.flatnonzero(atoms)
    if atoms.ndim != 1 or not len(atoms) or atoms.dtype.kind not in "iu":
        raise InputError("a selection is a string, or a list of one or more atom numbers")
    if atoms.min() < 0 or atoms.max() >= topology.n_atoms:
        wrong = atoms.min() if atoms.min() < 0 else atoms.max()
        raise InputError(f"there is no atom {wrong}: they run from 0 to {topology.n_atoms - 1}")
    return atoms.astype(np.int64)


def _matched(run: Run, atoms: Ints, first: Run, model: Ints) -> Ints:
    """A run's atoms in the order of the first run's, where only the order in residues differs."""
    ours, theirs = run.topology.names[atoms], first.topology.names[model]
    if len(ours) != len(theirs) or (ours == theirs).all():
        return atoms
    our_order = np.lexsort((ours, run.topology.residue_index[atoms]))
    their_order = np.lexsort((theirs, first.topology.residue_index[model]))
    if (ours[our_order] == theirs[their_order]).all():
        return atoms[our_order][np.argsort(their_order)]
    k = (ours != theirs).argmax()
    warnings.warn(
        f"the selected atoms are paired in order, though their names differ: {theirs[k]} in "
        f"{first.name} is compared with {ours[k]} in {run.name}",
        InputWarning,
        2,
    )
    return atoms


def resolve(selection: Any, runs: Sequence[Run], pbc: Mode, *, equal: bool = True) -> Selection:
    """Find a selection in each run. With `equal`, every run must have as many of its atoms."""
    topologies = tuple(run.topology for run in runs)
    found: dict[Topology, Ints] = {}
    if isinstance(selection, Selection):
        text = selection.text
        found.update(zip(selection.topologies, selection.per_run, strict=True))
        if len(selection.per_run) == len(runs):  # It may have been through a pickle.
            found = dict(zip(topologies, selection.per_run, strict=True)) | found
        selection = selection.atoms
    elif selection is None:
        text = default_selection(topologies[0])[0]
    else:
        text = selection if isinstance(selection, str) else "the given atoms"
    for run in runs:
        if run.topology in found:
            found[run.topology] = _numbered(found[run.topology], run.topology)
        elif selection is None or isinstance(selection, str):
            xyz = partial(_first_frame, run, pbc)
            found[run.topology] = atoms = select_atoms(run.topology, selection, xyz=xyz)
            if run.topology is not topologies[0] and (equal or selection != "all"):
                found[run.topology] = _matched(run, atoms, runs[0], found[topologies[0]])
        else:
            found[run.topology] = _numbered(selection, run.topology)
        if equal and len(found[run.topology]) != len(found[topologies[0]]):
            raise InputError(
                f"selection {text!r} has {len(found[topologies[0]])} atoms in {runs[0].name} but "
                f"{len(found[run.topology])} in {run.name}: select atoms that the runs share"
            )
    return Selection(text, tuple(found[topology] for topology in topologies), topologies)
