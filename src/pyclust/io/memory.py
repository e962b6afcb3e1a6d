"""Frames that are already in memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io.assembly import assemble
from pyclust.io.frames import Frames
from pyclust.io.source import Source, take_atoms
from pyclust.io.topology import Ints, Topology


class ArraySource(Source):
    """The caller's arrays, not a copy. `scale` turns their lengths into Å."""

    in_memory = True

    def __init__(self, held: Frames, name: str, scale: float = 1, format: str = "memory") -> None:
        self._held, self.name, self._scale, self.format = held, name, scale, format
        self.n_frames, self.n_atoms = held.xyz.shape[:2]

    def times(self) -> NDArray[np.float64] | None:
        return self._held.times

    def topology(self) -> Topology | None:
        return self._held.topology

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        consecutive = (np.diff(frames) == 1).all()
        held = self._held[slice(frames[0], frames[-1] + 1) if consecutive else frames]
        result = Frames(take_atoms(held.xyz, atoms, self._scale))
        if held.boxes is not None:
            result.boxes = np.ascontiguousarray(held.boxes, np.float64) * self._scale
        if velocities and held.velocities is not None:
            result.velocities = take_atoms(held.velocities, atoms, self._scale)
        return result


def topology_from_mdtraj(topology: Any, first: Frames | None = None) -> Topology:
    """Convert an `mdtraj.Topology`. Without bonds of its own, they come from the `first` frame."""
    atoms = list(topology.atoms)
    elements = [getattr(atom.element, "symbol", "") for atom in atoms]
    return assemble(
        "the mdtraj topology",
        "mdtraj",
        names=[atom.name for atom in atoms],
        resnames=[atom.residue.name for atom in atoms],
        resids=[atom.residue.resSeq for atom in atoms],
        residue_index=[atom.residue.index for atom in atoms],
        chains=[atom.residue.chain.chain_id or "" for atom in atoms],
        segments=[atom.segment_id or "" for atom in atoms],
        elements=elements,
        # mdtraj knows the bonds of standard residues only, so a ligand's are found by distance.
        extra_bonds=[(one.index, other.index) for one, other in topology.bonds],
        xyz=None if first is None else first.xyz[0],
        box=None if first is None or first.boxes is None else first.boxes[0],
    )
