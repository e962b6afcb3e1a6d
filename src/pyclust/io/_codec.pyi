"""Compiled loops. Arrays are C-contiguous; sizes and offsets are the caller's to check."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_Data = bytes | NDArray[np.uint8]
_Flags = NDArray[np.uint8]
_Ints = NDArray[np.int64]
_Reals = NDArray[np.floating[Any]]

def parse_fixed(data: _Data, starts: _Ints, ends: _Ints, width: int, out: _Reals) -> int:
    """Fill each row of `out` from lines of equal columns; return the first bad row, or -1."""

def parse_atom_lines(data: _Data, column: int, width: int, records: bool, out: _Reals) -> int:
    """Read three numbers from each line or, with `records`, each ATOM and HETATM line.

    Returns the number of such lines, or -1 minus the index of one that cannot be read.
    """

def parse_table(
    data: _Data, start: int, delimiter: int, point: int, out: _Reals
) -> tuple[int, int, list[bytes]]:
    """Return the rows read, the offset of a bad line or -1, and the lines without cells.

    A `delimiter` of 0 stands for blanks.
    """

def format_rows(
    arrays: list[NDArray[Any]],
    conversions: list[tuple[str, int, int, str]],
    literals: list[bytes],
    rows: int,
) -> bytes:
    """Print int64, float64 and bytes columns by (flags, width, precision, kind)."""

def scan_xtc(data: _Data, atoms: int, places: _Ints, times: _Reals) -> tuple[int, int, bool]:
    """List each frame's offset, size and step.

    Returns their count, the next frame's offset, and False if what lies there is no frame.
    """

def scan_trr(data: _Data, atoms: int, places: _Ints, times: _Reals) -> tuple[int, int, bool]:
    """As `scan_xtc`, adding bytes a number, and where box, positions and velocities start."""

def unpack_xtc(data: _Data, starts: _Ints, lengths: _Ints, out: _Reals) -> int:
    """Decode the leading atoms of frames, in Å; return the first damaged frame, or -1.

    `data` must go on for 128 bytes after the last frame.
    """

def read_pieces(file: int, offsets: _Ints, edges: _Ints, out: _Flags) -> int:
    """Fill `out` between each two edges from an offset of a file.

    Returns 0, -1 if the file ends too soon, or the system's error number.
    """

def interleave(x: _Reals, y: _Reals, z: _Reals, columns: _Ints, out: _Reals) -> None:
    """Fill (frames, atoms, 3) from those columns of one (frames, any) array for each axis."""

def nearest_images(deltas: _Reals, boxes: _Reals) -> None:
    """Replace each vector by its shortest periodic image."""

def make_whole(xyz: _Reals, boxes: _Reals, links: _Ints, changed: _Flags) -> None:
    """For each (atom, parent) in turn, move the atom to its image nearest the parent."""

def join_molecules(
    xyz: _Reals,
    boxes: _Reals,
    stretches: _Ints,
    members: _Ints,
    weight: _Reals,
    owners: _Ints,
    always: int,
    total: int,
    broken: _Flags,
    changed: _Flags,
) -> None:
    """Gather the leading molecules by the weighted centres of their parts, and the rest around.

    `stretches` has, for each run of atoms in one part, the atom after it and that part.
    `members` has the (atom, part) that each `weight` belongs to.
    `owners` gives the molecule of each leading part; each later part is a whole molecule.
    Those from `always` on move only in frames that are `broken` or whose leaders moved.
    """

def close_pairs(xyz: _Reals, box: _Reals, radii: _Reals, ends: _Ints) -> bytes:
    """The int64 pairs i < j < ends[i] that are closer than the sum of their positive radii."""

def spanning_forest(
    starts: _Ints, neighbours: _Ints, parents: _Ints, order: _Ints, pieces: _Ints
) -> None:
    """Search a graph breadth first, from the lowest atom of each connected piece."""

def mark_ancestors(parents: _Ints, marked: _Flags) -> None:
    """Mark every atom between a marked one and its root."""
