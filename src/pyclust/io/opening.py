"""From a path to the reader of its format."""

import importlib
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pyclust.errors import InputError
from pyclust.io.atomic import PathLike
from pyclust.io.formats.detect import format_of
from pyclust.io.frames import Frames
from pyclust.io.memory import ArraySource
from pyclust.io.rawfile import RawFile
from pyclust.io.source import Source
from pyclust.io.topology import Topology

# Each format's module in `formats`, and the name of its reader there.
_SOURCES = {
    "xtc": ("xdr", "XtcSource"),
    "trr": ("xdr", "TrrSource"),
    "dcd": ("dcd", "DcdSource"),
    "netcdf": ("netcdf", "NetcdfSource"),
    "netcdf4": ("netcdf", "Netcdf4Source"),
    "amber": ("amber", "AmberTextSource"),
    "restart": ("amber", "AmberRestartSource"),
    "pdb": ("pdb", "PdbSource"),
    "gro": ("gromacs", "GroSource"),
    "g96": ("gromacs", "G96Source"),
    "mol2": ("mol2", "Mol2Source"),
    "mmcif": ("mmcif", "MmcifSource"),
    "charmm": ("charmm", "CardSource"),
    "tng": ("tng", "TngSource"),
    "h5md": ("mdanalysis", "H5mdSource"),
}
_TOPOLOGIES = {
    "prmtop": ("prmtop", "read_prmtop"),
    "psf": ("charmm", "read_psf"),
    "tpr": ("tpr", "read_tpr"),
}
_WITH_NAMES = ("pdb", "gro", "g96", "mol2", "mmcif", "charmm")
_GIVE_A_TOPOLOGY = "give a prmtop, PSF, tpr, PDB, mmCIF, gro or mol2 file"


def _reader(module: str, name: str) -> Any:
    return getattr(importlib.import_module(f"pyclust.io.formats.{module}"), name)


@contextmanager
def _parsing(file: RawFile, format: str | None) -> Iterator[None]:
    """Turn a field that is missing, or is not the number it should be, into one line."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, ArithmeticError, TypeError, struct.error) as error:
        raise InputError(
            f"{file.name} is a damaged or incomplete {format} file ({error})"
        ) from error


def detect_format(path: PathLike) -> str | None:
    """The name of a trajectory's or topology's format; None for anything else."""
    return format_of(RawFile(path).head)


def open_source(path: PathLike, topology: Topology | None) -> Source:
    """Find the frames of a file."""
    return _open(RawFile(path), topology)


def _open(file: RawFile, topology: Topology | None) -> Source:
    format = format_of(file.head)
    if format == "tpr" and (xyz := (held := _topology(file)).xyz) is not None:
        frame = Frames(xyz[None], None if held.box is None else held.box[None], topology=held)
        return ArraySource(frame, file.name, format="tpr")
    if format in (*_TOPOLOGIES, "gromacs-top"):
        raise InputError(f"{file.name} is a topology, with no frames: give a trajectory")
    if format is None:
        raise InputError(
            f"{file.name} is not a trajectory in a known format "
            "(XTC, TRR, TNG, DCD, Amber, PDB, mmCIF, gro, g96, mol2, CHARMM crd, H5MD)"
        )
    with _parsing(file, format), np.errstate(all="ignore"):
        reader = _reader(*_SOURCES[format])
        return reader(file, topology) if format in ("amber", "restart") else reader(file)


def own_topology(source: Source) -> Topology | None:
    """The topology within a trajectory file, if its format has one."""
    if (file := getattr(source, "file", None)) is None:
        return source.topology()
    with _parsing(file, source.format):
        return source.topology()


def load_topology(path: PathLike) -> Topology:
    """Read a prmtop, PSF, tpr, PDB, mmCIF, gro, g96, mol2 or CHARMM crd file."""
    return _topology(RawFile(path))


def _topology(file: RawFile) -> Topology:
    format = format_of(file.head)
    if format in _TOPOLOGIES:
        with _parsing(file, format):
            return _reader(*_TOPOLOGIES[format])(file)
    if format in _WITH_NAMES and (topology := own_topology(_open(file, None))):
        return topology
    if format == "gromacs-top":
        raise InputError(f"{file.name} is a GROMACS .top file: give the .tpr or .gro made with it")
    what = "is not a topology in a known format" if format is None else "has no atom names"
    raise InputError(f"{file.name} {what}: {_GIVE_A_TOPOLOGY}")
