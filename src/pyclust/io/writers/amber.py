"""Amber's trajectories and restarts, as text and as NetCDF."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.box import box_cells
from pyclust.io.frames import Frames
from pyclust.io.printf import format_rows
from pyclust.io.source import AMBER_VELOCITY
from pyclust.io.writers.base import Writer


def _wrapped(values: NDArray[Any], template: str, each: int) -> NDArray[np.uint8]:
    """Each row as lines of `each` numbers, the last of which may be short."""
    text = np.frombuffer(format_rows([values.ravel()], template), np.uint8).reshape(len(values), -1)
    length, line = text.shape[1], each * len(text.ravel()) // values.size
    return np.insert(text, [*range(line, length, line), length], ord("\n"), axis=1)


def _title(writer: Writer, kind: str) -> str:
    default = f"Cpptraj Generated {kind}" if writer.style == "cpptraj" else "Written by pyclust"
    return writer.title or default


def _only_frame(writer: Writer, frames: Frames) -> None:
    if writer.count + len(frames) > 1:
        raise InputError(f"cannot write {writer.name}: a restart file holds one frame")


class AmberTextWriter(Writer):
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        if not self.count:
            self.file.write(f"{self.title[:80] or _title(self, 'trajectory').ljust(80)}\n".encode())
            self._fields = 0
            if frames.boxes is not None:
                # cpptraj leaves an octahedron's angles to the topology.
                implied = (90, 109.4712) if self.style == "cpptraj" else (90,)
                angles = box_cells(frames.boxes[0])[3:]
                self._fields = 3 if any(np.allclose(angles, each) for each in implied) else 6
        self.check_range(frames.xyz, 4)
        text = _wrapped(frames.xyz.reshape(len(frames), -1), "%8.3f", 10)
        if self._fields:
            cells = box_cells(
                np.zeros((len(frames), 3, 3)) if frames.boxes is None else frames.boxes
            )
            self.check_range(cells, 4)
            text = np.hstack([text, _wrapped(cells[:, : self._fields], "%8.3f", 10)])
        self.file.write(text.tobytes())


class AmberRestartWriter(Writer):
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        _only_frame(self, frames)
        time = "" if frames.times is None else f"{frames.times[0]:15.7E}"
        self.file.write(
            f"{_title(self, 'Restart'):80.80}\n{self.topology.n_atoms:5d}{time}\n".encode()
        )
        speeds = None if frames.velocities is None else frames.velocities / AMBER_VELOCITY
        for block in (
            frames.xyz,
            speeds,
            None if frames.boxes is None else box_cells(frames.boxes),
        ):
            if block is not None:
                self.check_range(block, 4)
                self.file.write(_wrapped(block.reshape(1, -1), "%12.7f", 6).tobytes())


class NetcdfWriter(Writer):
    _restart = False

    def start(self) -> None:
        import netCDF4

        dataset = netCDF4.Dataset(self.draft, "w", format="NETCDF3_64BIT_OFFSET")
        self._dataset: Any = self.stack.enter_context(dataset)

    def _define(self, frames: Frames) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            release = version("pyclust-md")
        except PackageNotFoundError:
            release = "unknown"
        self._dataset.setncatts({
            "title": _title(self, "Restart" if self._restart else "trajectory"),
            "application": "AMBER", "program": "pyclust", "programVersion": release,
            "Conventions": "AMBERRESTART" if self._restart else "AMBER", "ConventionVersion": "1.0",
        })  # fmt: skip
        if not self._restart:
            self._dataset.createDimension("frame", None)
        self._labels("spatial", "xyz")
        self._dataset.createDimension("atom", self.topology.n_atoms)
        real = "f8" if self._restart else "f4"
        if frames.times is not None:
            self._variable("time", real, (), "picosecond")
        self._variable("coordinates", real, ("atom", "spatial"), "angstrom")
        if frames.velocities is not None:
            speeds = self._variable("velocities", real, ("atom", "spatial"), "angstrom/picosecond")
            speeds.scale_factor = AMBER_VELOCITY  # The library divides by it when writing.
        if frames.boxes is not None:
            self._labels("cell_spatial", "abc")
            self._labels("cell_angular", "alphabeta gamma")
            self._variable("cell_lengths", "f8", ("cell_spatial",), "angstrom")
            self._variable("cell_angles", "f8", ("cell_angular",), "degree")

    def _labels(self, name: str, letters: str) -> None:
        self._dataset.createDimension(name, 3)
        words = len(letters) > 3
        if words:
            self._dataset.createDimension("label", 5)
        variable = self._dataset.createVariable(name, "S1", (name, "label")[: 1 + words])
        variable[:] = np.array(list(letters), "S1").reshape(variable.shape)

    def _variable(self, name: str, kind: str, shape: tuple[str, ...], units: str) -> Any:
        variable = self._dataset.createVariable(name, kind, ("frame", *shape)[self._restart :])
        variable.units = units
        return variable

    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        cells = np.zeros((len(frames), 6)) if frames.boxes is None else box_cells(frames.boxes)
        values = {
            "time": frames.times, "coordinates": frames.xyz, "velocities": frames.velocities,
            "cell_lengths": cells[:, :3], "cell_angles": cells[:, 3:],
        }  # fmt: skip
        where = ... if self._restart else slice(self.count, self.count + len(frames))
        try:
            if not self.count:
                self._define(frames)
            for name, value in values.items():
                if name in self._dataset.variables and value is not None:
                    self._dataset[name][where] = value[0] if self._restart else value
            self._dataset.sync()
        except RuntimeError as error:
            raise InputError(f"cannot write {self.name}: {error}") from error


class NetcdfRestartWriter(NetcdfWriter):
    _restart = True

    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        _only_frame(self, frames)
        super().append(frames, titles)
