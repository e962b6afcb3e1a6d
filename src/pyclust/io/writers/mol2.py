"""Tripos mol2 files, in cpptraj's columns."""

from collections.abc import Sequence

import numpy as np

from pyclust.io.frames import Frames
from pyclust.io.printf import format_rows
from pyclust.io.writers.base import Writer


class Mol2Writer(Writer):
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        top = self.topology
        fallback = top.names if self.style == "cpptraj" else top.elements
        types = np.where(top.types != "", top.types, np.where(fallback != "", fallback, "Du"))
        resids = top.residue_index + 1 if self.style == "cpptraj" else top.resids
        serials, firsts = np.arange(top.n_atoms) + 1, top.residue_starts[:-1]
        counts = f"{top.n_atoms:5d} {len(top.bonds):5d} {top.n_residues:5d}     0     0"
        charges = "USER_CHARGES" if top.charges.any() else "NO_CHARGES"
        pairs = top.bonds
        if self.style == "cpptraj":  # Bonds to hydrogen come last.
            pairs = pairs[np.argsort(top.is_hydrogen[pairs].any(axis=1), kind="stable")]
        bonds = format_rows([np.arange(len(pairs)) + 1, *(pairs.T + 1)], "%5d %5d %5d 1\n")
        residues = format_rows(
            [resids[firsts], top.resnames[firsts], firsts + 1],
            "%7d %-4s %14d ****               0 ****  **** \n",
        )
        default = "Cpptraj Generated mol2 file." if self.style == "cpptraj" else "frame"
        for xyz, title in zip(frames.xyz, titles or [self.title] * len(frames), strict=True):
            head = f"@<TRIPOS>MOLECULE\n{title or default}\n{counts}\nSMALL\n{charges}\n\n\n"
            atoms = format_rows(
                [serials, top.names, *xyz.T, types, resids, top.resnames, top.charges],
                "%7d %-8s %9.4f %9.4f %9.4f %-5s %6d %-6s %10.6f\n",
            )
            self.file.writelines([head.encode(), b"@<TRIPOS>ATOM\n", atoms])
            self.file.writelines([b"@<TRIPOS>BOND\n", bonds] if bonds else [])
            self.file.writelines([b"@<TRIPOS>SUBSTRUCTURE\n", residues])
