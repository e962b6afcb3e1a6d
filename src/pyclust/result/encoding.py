"""Methods, metrics and topologies as the JSON values and named arrays of a stored result."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..methods import METHODS, Method
from ..metrics import (
    DME,
    RMSD,
    Combined,
    Dihedrals,
    Euclidean,
    Manhattan,
    Measure,
    Metric,
    Precomputed,
)

if TYPE_CHECKING:
    from ..io.topology import Topology

Arrays = dict[str, Array]

_METRICS: dict[str, type[Metric]] = {
    kind.__name__: kind
    for kind in (RMSD, DME, Dihedrals, Euclidean, Manhattan, Combined, Precomputed)
}
# Listed, not taken from the class, as they are part of the stored format.
_TOPOLOGY_ARRAYS = (
    *("names", "resnames", "resids", "icodes", "chains", "segments", "types", "elements"),
    *("masses", "charges", "residue_index", "molecule_index", "bonds", "xyz", "box"),
)


def put(arrays: Arrays, group: str, **values: Any) -> None:
    arrays.update({f"{group}/{name}": np.asarray(value) for name, value in values.items()})


def take(arrays: Arrays, group: str) -> Arrays:
    """The arrays that lie directly in a group."""
    split = ((*name.rpartition("/"), array) for name, array in arrays.items())
    return {leaf: array for folder, _, leaf, array in split if folder == group}


def encode_method(method: Method) -> dict[str, Any]:
    given = method.get_params().items()
    plain = {name: np.asarray(value).tolist() for name, value in given}
    return {"name": method._name, "parameters": plain}


def decode_method(stored: dict[str, Any]) -> Method:
    return _known(METHODS, stored["name"])(**stored["parameters"])


def encode_measure(measure: Measure, arrays: Arrays, group: str = "metric") -> dict[str, Any]:
    metric = measure.metric
    put(arrays, group, **measure.arrays)
    return {
        "name": next(name for name, kind in _METRICS.items() if isinstance(metric, kind)),
        "parameters": {
            f.name: getattr(metric, f.name) for f in fields(metric) if f.name != "parts"
        },
        "description": measure.lines,
        "unit": measure.unit,
        "shape": measure.shape,
        "parts": [
            encode_measure(part, arrays, f"{group}/part{number}")
            for number, part in enumerate(measure.parts)
        ],
    }


def decode_measure(stored: dict[str, Any], arrays: Arrays, group: str = "metric") -> Measure:
    parts = tuple(
        decode_measure(part, arrays, f"{group}/part{number}")
        for number, part in enumerate(stored["parts"])
    )
    inner = {"parts": [part.metric for part in parts]} if parts else {}
    metric = _known(_METRICS, stored["name"])(**inner, **stored["parameters"])
    lines, unit, shape = stored["description"], stored["unit"], tuple(stored["shape"])
    return Measure(metric, lines, unit, shape, take(arrays, group), parts)


def encode_topology(topology: Topology, arrays: Arrays) -> None:
    held = {name: getattr(topology, name) for name in (*_TOPOLOGY_ARRAYS, "path")}
    put(arrays, "topology", **{name: value for name, value in held.items() if value is not None})


def decode_topology(arrays: Arrays) -> Topology | None:
    from ..io.topology import Topology

    held: dict[str, Any] = take(arrays, "topology")
    if not held:
        return None
    known = {name: held[name] for name in _TOPOLOGY_ARRAYS if name in held}
    return Topology(**known, path=str(held["path"]), format="as stored in the result")


def _known(table: dict[str, Any], name: str) -> Any:
    if name not in table:
        raise InputError(f"this result was made with {name}, which is newer; upgrade pyclust")
    return table[name]
