"""Making a complete `Topology` from the part of one that a file holds."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust.errors import InputError
from pyclust.io import bonding, chemistry
from pyclust.io.topology import Ints, Strings, Topology, run_numbers

_LABELS = ("names", "resnames", "icodes", "chains", "segments", "types", "elements")


def assemble(
    path: str,
    format: str,
    *,
    bonds: ArrayLike | None = None,
    extra_bonds: ArrayLike = (),
    **known: Any,
) -> Topology:
    """A topology from some of its fields, of which `names`, `resnames` and `resids` are needed.

    Missing elements, masses and molecules are worked out. Without `bonds`, they are found by
    distance in `xyz`, and `extra_bonds` are added.
    """
    n_atoms = len(known["names"])
    if not n_atoms:
        raise InputError(f"{path} holds no atoms")
    values = _columns(path, n_atoms, {k: v for k, v in known.items() if v is not None})
    guessed = []
    if _complete_elements(values):
        guessed.append("elements from " + ("masses" if "masses" in values else "atom names"))
    if "masses" not in values:
        symbols, kinds = np.unique(values["elements"], return_inverse=True)
        values["masses"] = np.array([chemistry.MASSES[symbol] for symbol in symbols])[kinds]
    pairs = np.asarray(extra_bonds if bonds is None else bonds, np.int64).reshape(-1, 2)
    if len(pairs) and not 0 <= pairs.min() <= pairs.max() < n_atoms:
        raise InputError(f"{path}: a bond names an atom beyond its {n_atoms} atoms")
    molecules = values.pop("molecule_index", None)
    result = Topology(
        **values, molecule_index=np.zeros(n_atoms, np.int64), bonds=pairs, path=path, format=format
    )
    if bonds is None and result.xyz is not None:
        pairs = np.concatenate([pairs, bonding.bonds_by_distance(result, result.xyz)])
        keys = np.unique(pairs.min(1) * n_atoms + pairs.max(1))
        result = replace(result, bonds=np.column_stack(np.divmod(keys, n_atoms)))
        guessed.append("bonds from distances")
    if molecules is None:
        molecules = bonding.find_molecules(result, trust_bonds=bonds is not None)
    notes = (f"guessed {' and '.join(guessed)}",) if guessed else ()
    return replace(result, molecule_index=np.asarray(molecules, np.int64), notes=notes)


def nameless(n_atoms: int) -> Topology:
    """The topology of coordinates that came without one: one residue of equal atoms."""

    def same(value: Any) -> NDArray[Any]:
        return np.broadcast_to(value, n_atoms)

    blank, zero = same(""), same(np.int64(0))
    return Topology(
        same("X"), same("UNK"), same(np.int64(1)), blank, blank, blank, blank, blank,
        same(1.0), same(0.0), zero, zero, np.empty((0, 2), np.int64), named=False,
    )  # fmt: skip


def _columns(path: str, n_atoms: int, values: dict[str, Any]) -> dict[str, Any]:
    values.setdefault("charges", np.zeros(n_atoms))
    for key in _LABELS:
        values[key] = np.asarray(values[key], str) if key in values else np.full(n_atoms, "")
    values["resids"] = np.asarray(values["resids"], np.int64)
    for key in values.keys() & {"masses", "charges", "xyz", "box"}:
        values[key] = np.ascontiguousarray(values[key], np.float64)
    for key in values.keys() - {"box", "title"}:
        if len(values[key]) != n_atoms:
            raise InputError(
                f"{path} is damaged: it has {len(values[key])} {key} for {n_atoms} atoms"
            )
    keys = ["resids", "resnames", "icodes", "chains", "segments"]
    if "residue_index" in values:
        keys = ["residue_index"]
    values["residue_index"] = run_numbers(*(np.asarray(values[key]) for key in keys))
    return values


def _complete_elements(values: dict[str, Any]) -> bool:
    """Fill in the elements that the file leaves out, and say whether there were any."""
    given, kinds = np.unique(values["elements"], return_inverse=True)
    elements: Strings = np.array([chemistry.as_symbol(text) for text in given], "U2")[kinds]
    values["elements"] = elements
    missing = np.flatnonzero(elements == "")
    if not len(missing):
        return False
    residue: Ints = values["residue_index"]
    traits = [values["names"], values["resnames"], np.bincount(residue)[residue] == 1]
    masses = values.get("masses")
    key = np.zeros(len(missing), np.int64)
    for trait in traits if masses is None else [*traits, masses]:
        distinct, kinds = np.unique(trait[missing], return_inverse=True)
        key = key * len(distinct) + kinds
    _, firsts, kinds = np.unique(key, return_index=True, return_inverse=True)
    guesses = [
        chemistry.guess_element(
            traits[0][i], traits[1][i], traits[2][i], None if masses is None else masses[i]
        )
        for i in missing[firsts]
    ]
    elements[missing] = np.array(guesses)[kinds]
    return any(guesses)
