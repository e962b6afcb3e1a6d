"""From the input flags to data."""

from __future__ import annotations

import argparse
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array, counted
from ..data import Data, Origin, from_features, from_trajectory
from ..errors import InputError, InputWarning
from ..matrix import ClusterMatrix
from ..memory import matrix_bytes
from .options import refuse

if TYPE_CHECKING:
    from ..io.trajectory import Trajectory
    from ..resources import Resources

_TABLE = re.compile(r".*\.(npy|dat|csv|tsv|txt|xvg|agr)(\.gz|\.bz2)?", re.IGNORECASE)
_COUNTER = re.compile(r"#? *(frames?|steps?|time)\b.*", re.IGNORECASE)


def looks_like_tables(args: argparse.Namespace) -> bool:
    return not args.top and all(_TABLE.fullmatch(name) for name in args.files)


def read_data(
    args: argparse.Namespace, resources: Resources, tables: bool, top: Any = None, pbc: Any = True
) -> Data:
    """The data that the flags name. With `tables`, the files are features, not trajectories."""
    if getattr(args, "matrix", None):
        refuse(args, "features columns", "does not go with --matrix, which holds the distances")
        resources.require_files([args.matrix])
        data = read_matrix(args.matrix)._data()
        resources.hold(matrix_bytes(len(data)))
        if args.files:
            return data.beside(_trajectory(args, top, pbc))
        refuse(args, "top start stop stride no_pbc", "applies to trajectories, and there are none")
        return replace(data, origin=replace(data.origin, files=(args.matrix,)))
    if not args.files and not args.features:
        raise InputError("no input was given; name one or more trajectories or tables")
    if not args.files or (tables and not args.features):
        refuse(args, "top no_pbc", "applies to trajectories, but the input is read as tables")
        return _sliced(_tables(args.files or args.features, args.columns, resources), args)
    trajectory = _trajectory(args, top, pbc)
    if not args.features:
        refuse(args, "columns", "applies to tables of features, and there are none")
        return from_trajectory(trajectory)
    return _matched(_tables(args.features, args.columns, resources), trajectory)


def read_matrix(path: str) -> ClusterMatrix:
    from ..io.pairfiles import is_pair_file
    from ..io.tables import read_table

    if is_pair_file(path):
        return ClusterMatrix.load(path)
    values = read_table(path, dtype=np.float32).values
    try:
        condensed = min(values.shape) == 1 and values.any()
        return ClusterMatrix(values.ravel() if condensed else values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _trajectory(args: argparse.Namespace, top: Any, pbc: Any) -> Trajectory:
    from ..io.loading import load

    window = {name: getattr(args, name) for name in ("start", "stop", "stride")}
    return load(args.files, args.top or top, pbc=False if args.no_pbc else pbc, **window)


def _tables(paths: list[str], columns: str | None, resources: Resources) -> Data:
    resources.require_files(paths)
    runs = [_table(path, columns) for path in paths]
    for path, (values, _) in zip(paths, runs, strict=True):
        if values.shape[1] != runs[0][0].shape[1]:
            raise InputError(
                f"{path} has {counted(values.shape[1], 'feature')} but {paths[0]} has "
                f"{runs[0][0].shape[1]}; give the same columns in every run"
            )
    origin = Origin.of_rows([len(values) for values, _ in runs], paths)
    origin = replace(origin, times=np.concatenate([times for _, times in runs]))
    rows = np.concatenate([values for values, _ in runs])
    del runs, values  # before from_features makes its own copy
    return from_features(rows, origin=origin)


def _table(path: str, columns: str | None) -> tuple[Array, Array]:
    """A table's features and its times. A first column of times or frames is not a feature."""
    from ..io.tables import read_table

    table = read_table(path)
    values, names = table.values, table.names or []
    first, heading = values[:, 0], names[0] if names else _x_axis(table.comments)
    counter = values.shape[1] > 1 and bool(_COUNTER.fullmatch(heading))
    times = np.arange(len(values), dtype=np.float64)
    if counter and "time" in heading.lower():
        times = first * next((ps for unit, ps in _PICOSECONDS.items() if unit in heading), 1.0)
    if columns is not None:
        return values[:, _columns(columns, names, values.shape[1], path)], times
    if counter:
        _warn(f"{path}: column 0 ({heading}) is not taken as a feature; --columns chooses others")
        return values[:, 1:], times
    steps = np.diff(first)
    if (
        values.shape[1] > 1
        and len(steps) > 8
        and steps[0] > 0
        and np.allclose(steps, steps[0], 1e-2, 0)
    ):
        _warn(
            f"{path}: column 0 rises in even steps; if it is a time, leave it out with --columns 1-"
        )
    return values, times


_PICOSECONDS = {"(fs)": 1e-3, "(ns)": 1e3, "(us)": 1e6}


def _x_axis(comments: list[str]) -> str:
    """The label that Grace's directives give the first column."""
    labels = (re.match(r'@\s*xaxis\s+label\s+"(.*)"', line) for line in comments)
    return next((label[1] for label in labels if label), "")


def _columns(text: str, names: list[str], width: int, path: str) -> list[int]:
    chosen: list[int] = []
    for word in map(str.strip, text.split(",")):
        span = re.fullmatch(r"(\d+)(-(\d*))?", word)
        if span:
            low, high = int(span[1]), int(span[3] or width - 1) if span[2] else int(span[1])
        else:
            low = high = names.index(word) if word in names else width
        if not low <= high < width:
            known = f" ({', '.join(names[:12])})" if names else ""
            raise InputError(f"--columns: {path} has no {word!r}; it has 0 to {width - 1}{known}")
        chosen += range(low, high + 1)
    return chosen


def _sliced(data: Data, args: argparse.Namespace) -> Data:
    """Apply each run's start, stop and stride to tables."""
    origin, limits = data.origin, []
    if not (args.start or args.stop or args.stride):
        return data
    for name in ("start", "stop", "stride"):
        given = getattr(args, name) or [None]
        if len(given) not in (1, len(origin.files)):
            raise InputError(f"--{name} has {len(given)} values; give one, or one for each run")
        limits.append(given * (len(origin.files) // len(given)))
    kept = []
    for run, (start, stop, stride) in enumerate(zip(*limits, strict=True)):
        if stride is not None and stride < 1:
            raise InputError(f"--stride must be 1 or more, not {stride}")
        kept.append(np.arange(*origin.starts[run : run + 2])[start:stop:stride])
        if not len(kept[-1]):
            raise InputError(f"--start and --stop leave no rows of {origin.files[run]}")
    rows = np.concatenate(kept)
    return replace(data, values=np.asarray(data.values)[rows], origin=origin.take(rows))


def _matched(features: Data, trajectory: Trajectory) -> Data:
    """Features for the frames taken, from rows for those or for all frames in the files."""
    starts = np.cumsum([0, *(run.n_file_frames for run in trajectory.runs)])
    if len(features) == starts[-1]:
        rows = starts[trajectory.run_index] + trajectory.frame_in_file
        features = from_features(np.asarray(features.values)[rows])
    return features.beside(trajectory)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def input_files(args: argparse.Namespace) -> list[str | Path]:
    """Every file that the flags name for reading."""
    names = ("files", "top", "features", "matrix", "index", "centres", "reference")
    given = [getattr(args, name, None) or [] for name in names]
    return [path for each in given for path in ([each] if isinstance(each, str) else each)]
