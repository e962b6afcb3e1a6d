"""Amber topologies, CHAMBER's included."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.assembly import assemble
from pyclust.io.box import box_vectors
from pyclust.io.chemistry import SYMBOLS
from pyclust.io.rawfile import RawFile
from pyclust.io.topology import Topology

_FORMAT = re.compile(rb"(?m)^%FORMAT *\( *(\d*)\(?([aAiIeEfF])(\d+).*\n(?:%COMMENT.*\n)*")
_CHARGE_UNIT = 18.2223
_ATOMS, _BONDS_WITH_H, _RESIDUES, _OTHER_BONDS, _BOX_KIND = 0, 2, 11, 12, 27


class _Sections:
    def __init__(self, file: RawFile) -> None:
        self._name = file.name
        text = b"\n" + file.read(0, file.size)
        parts = (part.partition(b"\n") for part in text.split(b"\n%FLAG")[1:])
        self.bodies = {name.strip().decode("latin-1"): body for name, _, body in parts}

    def read(self, flag: str, count: int) -> NDArray[Any]:
        """The first `count` values of a section."""
        body = self.bodies.get(flag, b"")
        if layout := _FORMAT.search(body):
            each, kind, width = int(layout[1] or 1), layout[2].upper(), int(layout[3])
            lines = body[layout.end() :].splitlines()
            if kind == b"A":
                text = b"".join(line.ljust(each * width)[: each * width] for line in lines)
            else:
                text = b"".join(line.rstrip() for line in lines)
            if 0 <= count * width <= len(text):
                fields = np.frombuffer(text, f"S{width}", count)
                if kind == b"A":
                    return np.strings.strip(fields.astype(str))
                return fields.astype(np.int64 if kind == b"I" else np.float64)
        raise InputError(f"{self._name} is damaged or cut short: its {flag} section is incomplete")

    def optional(self, flag: str, count: int) -> NDArray[Any] | None:
        return self.read(flag, count) if flag in self.bodies else None


def _box(sections: _Sections, kind: int) -> NDArray[np.float64] | None:
    """The file holds one angle, from which the other two follow."""
    if not kind or "BOX_DIMENSIONS" not in sections.bodies:
        return None
    beta, *lengths = sections.read("BOX_DIMENSIONS", 4)
    if kind == 2 or abs(beta - 109.4712) < 0.01:
        return box_vectors([*lengths, *[np.degrees(np.arccos(-1 / 3))] * 3])
    return box_vectors([*lengths, *([60, 90, 60] if abs(beta - 60) < 0.01 else [90, beta, 90])])


def read_prmtop(file: RawFile) -> Topology:
    sections = _Sections(file)
    counts = sections.read("POINTERS", 28).tolist()
    n_atoms, n_residues = counts[_ATOMS], counts[_RESIDUES]
    names = sections.read("ATOM_NAME", n_atoms)
    firsts = sections.read("RESIDUE_POINTER", n_residues) - 1
    residue = np.repeat(np.arange(n_residues), np.diff(firsts, append=n_atoms))

    def by_residue(flag: str) -> NDArray[Any] | None:
        return None if (values := sections.optional(flag, n_residues)) is None else values[residue]

    bonds = [
        sections.read("BONDS_INC_HYDROGEN", 3 * counts[_BONDS_WITH_H]),
        sections.read("BONDS_WITHOUT_HYDROGEN", 3 * counts[_OTHER_BONDS]),
    ]
    numbers, resids = sections.optional("ATOMIC_NUMBER", n_atoms), by_residue("RESIDUE_NUMBER")
    title = sections.bodies.get("TITLE", sections.bodies.get("CTITLE", b"")).splitlines()[1:2]
    return assemble(
        file.name,
        "prmtop",
        names=names,
        resnames=sections.read("RESIDUE_LABEL", n_residues)[residue],
        resids=residue + 1 if resids is None else resids,
        residue_index=residue,
        chains=by_residue("RESIDUE_CHAINID"),
        icodes=by_residue("RESIDUE_ICODE"),
        types=sections.read("AMBER_ATOM_TYPE", n_atoms),
        elements=None if numbers is None else np.array([*SYMBOLS, ""]).take(numbers, mode="clip"),
        masses=sections.read("MASS", n_atoms),
        charges=sections.read("CHARGE", n_atoms) / _CHARGE_UNIT,
        bonds=np.concatenate(bonds).reshape(-1, 3)[:, :2] // 3,
        box=_box(sections, counts[_BOX_KIND]),
        title=b"".join(title).strip().decode("latin-1"),
    )
