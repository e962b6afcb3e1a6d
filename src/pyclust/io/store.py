"""The file of a stored result: parameters as JSON and named arrays, in NetCDF-4.

docs/format.md describes it. A later version of pyclust may add arrays and parameters, which
earlier ones pass over; `FORMAT_VERSION` rises only when the meaning of one changes.
"""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.atomic import PathLike, atomic_path

FORMAT_VERSION = 1
FILE_NAME = "clustering.nc"

_CONVENTIONS = "pyclust"
_SIGNATURE = b"\x89HDF"
_WORTH_PACKING = 4096  # bytes

Arrays = dict[str, NDArray[Any]]


def write_store(path: PathLike, parameters: Mapping[str, Any], arrays: Arrays) -> None:
    """Write arrays of numbers, flags or text. A "/" in a name makes a group."""
    import netCDF4

    with atomic_path(path) as draft:
        try:
            with netCDF4.Dataset(draft, "w") as file:
                file.Conventions = _CONVENTIONS
                file.format_version = np.int32(FORMAT_VERSION)
                file.parameters = json.dumps(parameters, default=lambda value: value.tolist())
                for name, array in arrays.items():
                    _write_array(file, name, np.asarray(array))
        except RuntimeError as error:
            raise InputError(f"cannot write {path}: {error}; is the disk full?") from error


def read_store(path: PathLike) -> tuple[dict[str, Any], Arrays]:
    """Read a stored result, from its file or from the folder that holds it."""
    import netCDF4

    source = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    foreign = InputError(f"{source} is not a result of pyclust; give its folder or its {FILE_NAME}")
    try:
        with source.open("rb") as raw:
            if raw.read(len(_SIGNATURE)) != _SIGNATURE:
                raise foreign
    except OSError as error:
        raise InputError(f"cannot read the result {source}: {error.strerror}") from error
    try:
        with netCDF4.Dataset(source.resolve()) as file:
            if getattr(file, "Conventions", None) != _CONVENTIONS:
                raise foreign
            if file.format_version > FORMAT_VERSION:
                raise InputError(
                    f"{source} has format version {file.format_version}, and this pyclust reads "
                    f"up to {FORMAT_VERSION}; upgrade pyclust"
                )
            file.set_auto_maskandscale(False)
            return json.loads(file.parameters), dict(_read_group(file, ""))
    except (OSError, RuntimeError, AttributeError, UnicodeError, json.JSONDecodeError) as error:
        raise InputError(f"{source} is damaged or cut short; cluster the frames again") from error


def _write_array(file: Any, name: str, array: NDArray[Any]) -> None:
    kind = {"U": "text", "b": "flags"}.get(array.dtype.kind)
    if kind == "text":
        encoded = np.array(np.strings.encode(array, "utf-8", "surrogateescape"), order="C")
        array = encoded.reshape(-1).view("S1").reshape(*array.shape, encoded.itemsize)
    elif kind == "flags":
        array = array.astype(np.int8)
    folder, _, leaf = name.rpartition("/")
    group = file.createGroup(folder) if folder else file
    axes = [f"n{length}" for length in array.shape]
    for axis, length in zip(axes, array.shape, strict=True):
        if axis not in file.dimensions:
            file.createDimension(axis, length)
    large = array.nbytes >= _WORTH_PACKING
    rows = max(1, (1 << 20) // max(1, array.itemsize * math.prod(array.shape[1:])))
    variable = group.createVariable(
        leaf,
        array.dtype,
        axes,
        compression="zlib" if large and array.dtype.kind != "f" else None,
        complevel=1,
        fletcher32=large,
        chunksizes=(min(rows, len(array)), *array.shape[1:]) if large else None,
        chunk_cache=1 << 20,
        fill_value=False,
    )
    if kind:
        variable.kind = kind
    if array.size:
        variable[...] = array


def _read_group(group: Any, prefix: str) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, variable in group.variables.items():
        array = (
            np.asarray(variable[...]) if variable.size else np.zeros(variable.shape, variable.dtype)
        )
        kind = getattr(variable, "kind", None)
        if kind == "text":
            joined = array.view(f"S{array.shape[-1]}")[..., 0]
            array = np.strings.decode(joined, "utf-8", "surrogateescape")
        yield prefix + name, array.astype(bool) if kind == "flags" else array
    for name, inner in group.groups.items():
        yield from _read_group(inner, f"{prefix}{name}/")
