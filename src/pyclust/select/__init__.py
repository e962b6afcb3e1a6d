"""Choosing atoms: mdtraj's language, Amber masks, GROMACS index groups and CHARMM selections."""

from pyclust.select.selection import Selection, default_selection, resolve, select_atoms

__all__ = ["Selection", "default_selection", "resolve", "select_atoms"]
