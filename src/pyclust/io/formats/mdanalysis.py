"""What is read through MDAnalysis: its own objects, and H5MD files."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.assembly import assemble, nameless
from pyclust.io.box import box_vectors
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.source import Source, boxes_or_none, tidy
from pyclust.io.topology import Ints, Topology

_FIELDS = ("names", "resnames", "resids", "icodes", "types", "elements", "masses", "charges")


def require(purpose: str, *packages: str) -> None:
    """Import packages of the `gromacs` extra, or give the line that installs it."""
    for package in packages:
        try:
            importlib.import_module(package)
        except ImportError:
            raise InputError(
                f'{purpose} needs {package}: pip install "pyclust-md[gromacs]"'
            ) from None


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Keep MDAnalysis's advice to programmers from the user, and put its failures in one line."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split())[:200] or "it is cut short"
            raise InputError(f"MDAnalysis cannot read {name}: {cause}") from error


def topology_from_atoms(atoms: Any, path: str, format: str, **known: Any) -> Topology | None:
    """Convert an `AtomGroup`, if its atoms have names."""
    if not hasattr(atoms, "names"):
        return None
    fields = {"resnames": np.full(len(atoms), "UNK"), "resids": atoms.resindices + 1}
    fields |= {key: getattr(atoms, key) for key in _FIELDS if hasattr(atoms, key)}
    if format != "tpr":  # There they are made up from the names of molecule types.
        fields["chains"] = getattr(atoms, "chainIDs", None)
        fields["segments"] = getattr(atoms, "segids", None)
    if not np.all(np.isfinite(fields.get("masses", 0))) or not np.any(fields.get("masses", 0)):
        fields.pop("masses", None)
    bonds = atoms.bonds.indices if hasattr(atoms, "bonds") else np.empty((0, 2), np.int64)
    # A force field's bonds are all there; those of CONECT records are a few.
    complete = format == "tpr" or 2 * len(bonds) > len(atoms)
    fields["bonds" if complete else "extra_bonds"] = bonds
    return assemble(path, format, residue_index=atoms.resindices, **fields, **known)


def structure(universe: Any) -> dict[str, Any]:
    cell = universe.dimensions
    return {"xyz": universe.atoms.positions, "box": None if cell is None else box_vectors(cell)}


class ReaderSource(Source):
    """An MDAnalysis trajectory, with whatever transformations it carries."""

    def __init__(self, reader: Any, name: str, format: str) -> None:
        self._reader, self.name, self.format = reader, name, format
        self.n_frames, self.n_atoms = len(reader), reader.n_atoms
        self._times = np.full(self.n_frames, np.nan)

    def _visit(self, frames: Ints) -> Iterator[Any]:
        """Go through frames, and leave the caller's universe at the frame where it was."""
        reader = self._reader
        current = reader.ts.frame
        for frame in frames.tolist():
            step = reader[frame] if self.n_frames > 1 else reader.ts
            self._times[frame] = step.time
            yield step
        if self.n_frames > 1:
            reader[current]

    def times(self) -> NDArray[np.float64] | None:
        with reading(self.name):
            for _ in self._visit(np.flatnonzero(np.isnan(self._times))):
                pass
        return tidy(self._times)

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        xyz, cells = np.empty((len(frames), len(atoms), 3), np.float32), np.zeros((len(frames), 6))
        speeds = []
        with reading(self.name):
            for row, step in enumerate(self._visit(frames)):
                xyz[row] = step.positions[atoms]
                if step.dimensions is not None:
                    cells[row] = step.dimensions
                if velocities and step.has_velocities:
                    speeds.append(step.velocities[atoms])
        result = Frames(xyz, boxes_or_none(box_vectors(cells)))
        result.velocities = np.stack(speeds) if len(speeds) == len(frames) else None
        return result


def universe_run(universe: Any) -> tuple[Source, Topology]:
    """The frames and the topology of a `Universe`."""
    if not hasattr(universe, "trajectory"):
        raise InputError("the MDAnalysis universe has no coordinates")
    name = str(getattr(universe.trajectory, "filename", None) or "universe")
    whole = topology_from_atoms(
        universe.atoms, str(universe.filename), "MDAnalysis", **structure(universe)
    )
    source = ReaderSource(universe.trajectory, name, "MDAnalysis")
    return source, whole or nameless(source.n_atoms)


class H5mdSource(ReaderSource):
    def __init__(self, file: RawFile) -> None:
        require(f"reading {file.name}", "MDAnalysis", "h5py")
        from MDAnalysis.coordinates.H5MD import H5MDReader

        self._file = file
        with reading(file.name):
            super().__init__(H5MDReader(str(file.plain_path)), file.name, "h5md")

    def __reduce__(self) -> tuple[Any, ...]:
        return H5mdSource, (self._file,)
