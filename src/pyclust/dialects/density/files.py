"""The tables, with the `#@` lines in which later stages find the parameters of earlier ones."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...checks import Array, Indices, counted
from ...errors import InputError
from ...io.printf import Columns
from ...io.provenance import written_by
from ...io.tables import read_table, write_table

_PARAMETER = re.compile(r"#@\s*(\w+)\s*=\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)\s*")
_NO_DISTANCE = float(np.finfo(np.float32).max)


class Files:
    """Reads and writes tables with a row for each frame of the coordinates."""

    def __init__(self, argv: Sequence[str], coordinates: str, n_frames: int) -> None:
        self._heading = written_by("density", argv)
        self._coordinates, self._n_frames = coordinates, n_frames
        self.parameters: dict[str, float] = {}

    def read(self, path: str, what: str, columns: int) -> tuple[Array, dict[str, float]]:
        """A table and its parameters, which go on into the files that are written after it."""
        table = read_table(path)
        rows, width = table.values.shape
        if width != columns:
            raise InputError(
                f"{path} has {counted(width, 'column')}, but a file of {what} has {columns}"
            )
        if rows != self._n_frames:
            raise InputError(
                f"{path} has {counted(rows, 'row')}, but {self._coordinates} has "
                f"{self._n_frames:,}; give the {what} of these coordinates"
            )
        found = (_PARAMETER.fullmatch(line.strip()) for line in table.comments)
        parameters = {each[1]: float(each[2]) for each in found if each}
        self.parameters = parameters | self.parameters
        return table.values, parameters

    def read_states(self, path: str) -> Indices:
        """Labels from 0, and -1 for state 0."""
        states = self.read(path, "states", 1)[0][:, 0]
        if np.any((states < 0) | (states != np.round(states))):
            raise InputError(f"{path} must hold states: whole numbers, with 0 for none")
        if not states.any():
            raise InputError(f"{path} has only state 0; take the states of a higher threshold")
        return np.unique(np.append(states, 0), return_inverse=True)[1][:-1] - 1

    def write_populations(self, path: str, populations: Indices) -> None:
        self._write(path, "frames within the radius of each frame", [populations], "%d\n")

    def write_energies(self, path: str, energies: Array) -> None:
        self._write(path, "free energy of each frame, in kT", [energies], "%e\n")

    def write_neighbours(self, path: str, *kinds: tuple[Indices, NDArray[np.float32]]) -> None:
        columns: list[Array] = []
        for frames, distances in kinds:
            columns.append(np.where(frames < 0, self._n_frames + 1, frames))
            columns.append(np.where(frames < 0, _NO_DISTANCE, np.square(distances, dtype=float)))
        about = (
            "row (from 0) and squared distance of the nearest frame, then of the nearest with a "
            "lower free energy"
        )
        self._write(path, about, columns, "%d %g %d %g\n")

    def write_states(self, path: str, labels: Indices) -> None:
        self._write(path, "state of each frame; 0 for none", [labels + 1], "%d\n")

    def _write(self, path: str, about: str, columns: Columns, row: str) -> None:
        lines = [
            *self._heading,
            *(f"#@   {name} = {value:.5f}" for name, value in sorted(self.parameters.items())),
            f"# {about}",
        ]
        write_table(path, columns, row, header="".join(f"{line}\n" for line in lines))
