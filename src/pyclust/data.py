"""The kinds of data that can be clustered, in one form."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import Array, Indices, counted, numbers
from .errors import InputError, InputWarning

if TYPE_CHECKING:
    from .io.trajectory import Trajectory
    from .matrix import ClusterMatrix


@dataclass(frozen=True, eq=False)
class Origin:
    """Where each frame came from."""

    files: tuple[str, ...]  # one a run
    starts: Indices  # each run's first frame, and then the number of frames
    frames: Indices  # each frame's place in its file
    times: Array  # in ps; the place in the file where it has no times

    @classmethod
    def of_rows(cls, counts: Sequence[int], files: Sequence[str] | None = None) -> Origin:
        """Runs of whole files that have no times."""
        frames = np.concatenate([np.arange(count) for count in counts])
        names = ("",) * len(counts) if files is None else tuple(files)
        return cls(names, np.cumsum([0, *counts]), frames, frames.astype(np.float64))

    def __len__(self) -> int:
        return len(self.frames)

    def runs_of(self, frames: Array) -> Indices:
        return np.searchsorted(self.starts, frames, side="right") - 1

    def take(self, frames: Indices) -> Origin:
        """The origin of some frames, which must rise."""
        starts = np.searchsorted(frames, self.starts)
        return Origin(self.files, starts, self.frames[frames], self.times[frames])


@dataclass(frozen=True, eq=False)
class Data:
    """Frames as a trajectory, features, a matrix, or several of these side by side."""

    origin: Origin
    trajectory: Trajectory | None = None
    precise: Array | None = None  # the trajectory's coordinates, where they came as doubles
    values: Array | None = None  # (frames, features)
    periods: Array | None = None  # of the features; 0 for none
    matrix: ClusterMatrix | None = None
    parts: tuple[Data, ...] = ()  # for the parts of a combined metric

    def __len__(self) -> int:
        return len(self.origin)

    def beside(self, trajectory: Trajectory) -> Data:
        """The same distances, with a trajectory that holds their frames."""
        if self.matrix is not None and len(self) < len(trajectory) == self.matrix._n_frames:
            trajectory = trajectory[self.matrix.frames]
        if len(trajectory) != len(self):
            raise InputError(
                f"the trajectory has {counted(len(trajectory), 'frame')}, but the data to "
                f"cluster has {len(self):,}; give the same frames in both"
            )
        return replace(self, trajectory=trajectory, origin=from_trajectory(trajectory).origin)

    def describe(self) -> list[str]:
        if self.trajectory is not None:
            return self.trajectory.describe()
        runs = zip(self.origin.files, np.diff(self.origin.starts), strict=True)
        return [f"{name or 'array'}: {counted(count, 'frame')}" for name, count in runs]


def from_trajectory(trajectory: Trajectory) -> Data:
    files = tuple(trajectory.files)
    origin = Origin(files, trajectory.run_starts, trajectory.frame_in_file, trajectory.times)
    return Data(origin, trajectory=trajectory)


def from_features(values: object, periods: object = None, origin: Origin | None = None) -> Data:
    """A row of features for each frame, or a single feature."""
    rows = numbers("the data", values)
    rows = rows[:, None] if rows.ndim == 1 else rows
    if rows.ndim != 2 or 0 in rows.shape:
        raise InputError(
            f"the data must have the shape (frames, atoms, 3) or (frames, features), with at "
            f"least one of each, not {np.shape(rows)}"
        )
    # A copy, as statistics are computed later, when the caller may have reused the array.
    rows = np.array(rows, np.float32 if rows.dtype == np.float32 else np.float64, order="C")
    if not np.isfinite(rows).all():
        frame, column = np.argwhere(~np.isfinite(rows))[0]
        raise InputError(
            f"feature {column} of frame {frame} is {rows[frame, column]}; mend it or leave it out"
        )
    each = None if periods is None else np.broadcast_to(numbers("periods", periods), rows.shape[1:])
    return Data(
        Origin.of_rows([len(rows)]) if origin is None else origin, values=rows, periods=each
    )


def from_parts(items: Sequence[object]) -> Data:
    """Several kinds of data about the same frames."""
    parts = tuple(as_data(item) for item in items)
    if len({len(part) for part in parts}) > 1:
        counts = ", ".join(f"{len(part):,}" for part in parts)
        raise InputError(f"the parts of the data must have the same frames, but they have {counts}")
    first = next((part for part in parts if part.trajectory is not None), parts[0])
    return Data(first.origin, trajectory=first.trajectory, parts=parts)


def as_data(data: Any, *, features: bool | None = False) -> Data:
    """Whatever `pyclust.cluster` takes. `features` tells whether it is meant as such, if known."""
    if isinstance(data, Data):
        return data
    if hasattr(type(data), "_data") and callable(data._data):
        return data._data()
    if isinstance(data, list | tuple) and data:
        return _from_list(data, features)
    if isinstance(data, str | os.PathLike):
        raise InputError(f"{data} is a file name; open it with pyclust.load(name, top=...) first")
    if isinstance(data, np.ndarray):
        return _from_array(data)
    from .io.loading import as_trajectory, is_coordinates

    return from_trajectory(as_trajectory(data)) if is_coordinates(data) else _from_array(data)


def _from_array(data: object) -> Data:
    array = numbers("the data", data)
    if array.ndim != 3 or array.shape[2] != 3 or 0 in array.shape:
        return from_features(array)
    from .io.loading import as_trajectory

    found = from_trajectory(as_trajectory(array))
    return replace(found, precise=array) if array.dtype == np.float64 else found


def _from_list(items: Sequence[Any], features: bool | None) -> Data:
    first = items[0]
    if isinstance(first, str | os.PathLike):
        return as_data(first)
    if isinstance(first, np.ndarray) and first.ndim == 2:
        frames = first.shape[1] == 3 and all(np.shape(item) == first.shape for item in items)
        if features or not frames:
            return _runs_of_features(items)
        if features is None and len(items) < len(first):
            warnings.warn(
                f"the list is taken as {counted(len(items), 'frame')} of {len(first):,} atoms; "
                "for runs of 3 features give metric=Euclidean(), and for atoms metric=RMSD()",
                InputWarning,
                stacklevel=2,
            )
        return _from_array(items)
    if isinstance(first, list | tuple) or np.isscalar(first):
        return _from_array(items)
    if isinstance(first, np.ndarray) and first.ndim < 2:
        return _from_array(items)
    parts = [as_data(item) for item in items]
    trajectories = [part.trajectory for part in parts if part.trajectory is not None]
    if len(trajectories) == len(parts):
        from .io.loading import concatenate

        return from_trajectory(concatenate(trajectories))
    return _columns(from_parts(parts))


def _runs_of_features(tables: Sequence[Any]) -> Data:
    runs = [numbers("the data", table) for table in tables]
    if len({run.shape[1:] for run in runs}) > 1:
        shapes = ", ".join(str(run.shape) for run in runs)
        raise InputError(f"the runs must have the same features, but their shapes are {shapes}")
    return from_features(np.concatenate(runs), origin=Origin.of_rows([len(run) for run in runs]))


def _columns(data: Data) -> Data:
    values, periods = [], []
    for part in data.parts:
        if part.values is None:
            raise InputError("data of several kinds needs a Combined metric with a part for each")
        values.append(part.values)
        periods.append(np.zeros(part.values.shape[1]) if part.periods is None else part.periods)
    return from_features(np.hstack(values), np.concatenate(periods), data.origin)
