"""What every trajectory format provides, and the pieces that they share."""

import warnings
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError, InputWarning
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.text import counted
from pyclust.io.topology import Ints, Topology

AKMA = 0.0488882129
"""CHARMM's unit of time, in ps."""
AMBER_VELOCITY = 20.455
"""Amber's unit of velocity, in Å/ps."""


class Source(ABC):
    """Frames that can be read in any order."""

    name: str
    format: str
    n_atoms: int
    n_frames: int
    in_memory = False
    concurrent = False
    """Whether several threads may read at once, and gain by it."""
    crystal = False
    """Whether the box is a crystal's cell, which broke no molecule."""

    @property
    def header(self) -> dict[str, Any]:
        return {}

    @abstractmethod
    def times(self) -> NDArray[np.float64] | None:
        """Of every frame, in ps."""

    @abstractmethod
    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        """Frames of the ascending `atoms`, as a new contiguous float32 array in Å, untimed."""

    def read_into(self, frames: Ints, atoms: Ints, out: NDArray[np.float32]) -> Frames:
        """As `read`, with the coordinates in `out`. A format may spare the copy."""
        result = self.read(frames, atoms, False)
        out[...], result.xyz = result.xyz, out
        return result

    def cost(self, atoms: Ints) -> int:
        """How many atoms of a frame pass through memory when these are read."""
        return self.n_atoms

    def topology(self) -> Topology | None:
        """The topology, if the format has one."""
        return None


class FileSource(Source):
    """A file, whose whole frames have been found."""

    def __init__(self, file: RawFile) -> None:
        self.file, self.name = file, file.name
        self._times: NDArray[np.float64] | None = None

    def times(self) -> NDArray[np.float64] | None:
        return self._times

    def _found(self, n_frames: int, *, cut: bool) -> None:
        """Record the number of whole frames, and whether the file should have gone on."""
        self.n_frames = n_frames
        if not n_frames:
            raise InputError(f"{self.name} holds no whole frame of {self.n_atoms} atoms")
        if cut:
            whole = counted(n_frames, "whole frame")
            warnings.warn(f"{self.name} is cut short: using its {whole}", InputWarning, 2)

    def _check_atoms(self, bits_each: int) -> None:
        if not 0 < self.n_atoms * bits_each <= 8 * self.file.size:
            raise InputError(
                f"{self.name} is damaged or cut short: its header claims {self.n_atoms} atoms, "
                f"in a file of {self.file.size} bytes"
            )

    def _no_atoms(self) -> InputError:
        return InputError(f"{self.name} holds no atoms, or is cut short before their end")

    def _damaged(self, frame: int | np.integer[Any], cause: str = "is damaged") -> InputError:
        return InputError(f"{self.name}: frame {frame} (counting from 0) {cause}")


def take_atoms(xyz: NDArray[Any], atoms: Ints, scale: float = 1) -> NDArray[np.float32]:
    """A new contiguous float32 array of the ascending `atoms`."""
    if atoms[-1] - atoms[0] + 1 == len(atoms):
        taken = np.array(xyz[:, atoms[0] : atoms[-1] + 1], np.float32, order="C")
    else:
        taken = np.ascontiguousarray(xyz.take(atoms, axis=1), np.float32)
    if scale != 1:
        taken *= np.float32(scale)
    return taken


def boxes_or_none(boxes: NDArray[Any], scale: float = 1) -> NDArray[np.float64] | None:
    """Programs write zeros for "no box"."""
    return (
        np.ascontiguousarray(boxes, np.float64).reshape(-1, 3, 3) * scale if boxes.any() else None
    )


def tidy(values: NDArray[Any]) -> NDArray[np.float64]:
    """Single-precision numbers as the short decimals that they stand for: 0.1, not 0.100000001."""
    exact = np.asarray(values, np.float64)
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(6 - np.floor(np.log10(np.abs(exact))), 0, 20)
        short = np.round(exact * scale) / scale
        return np.where(short.astype(np.float32) == exact, short, exact)


def in_double(xyz: NDArray[np.floating[Any]], format: str) -> NDArray[np.float64]:
    """Coordinates in Å as a reader in double precision gets them from a file of `format`.

    Rounding them to single precision moves a dihedral by up to 0.0003°, which printing shows.
    """
    plain = xyz.astype(np.float64)
    if format == "xtc":
        exact = (np.rint(xyz * np.float32(100)) * np.float32(0.001)).astype(np.float64) * 10
    elif format == "trr":
        exact = (plain / 10).astype(np.float32).astype(np.float64) * 10
    elif format in ("amber", "pdb", "gro", "mol2"):
        exact = plain.round(4 if format == "mol2" else 3)
    else:
        return plain
    return np.where(abs(exact - plain) <= 2.0**-23 * abs(plain), exact, plain)
