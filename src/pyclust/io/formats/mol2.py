"""Tripos mol2 files of one molecule in one or many poses."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pyclust.io import chemistry
from pyclust.io.assembly import assemble
from pyclust.io.box import box_vectors
from pyclust.io.formats.lines import StructureSource
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.topology import Ints, Topology, run_numbers

_MOLECULE = re.compile(rb"@<TRIPOS>MOLECULE")


def _section(text: bytes, name: bytes) -> list[list[bytes]]:
    body = text.partition(b"@<TRIPOS>" + name)[2].partition(b"@<TRIPOS>")[0]
    return [row for line in body.splitlines()[1:] if (row := line.split()) and row[0][:1] != b"#"]


def _element(kind: str) -> str:
    """From a Sybyl type such as "C.ar" or "Cl". Force fields' types ("ca", "NA") do not tell."""
    symbol = kind.partition(".")[0]
    return symbol if symbol in chemistry.MASSES else ""


def _symbols(rows: list[list[bytes]]) -> bytes:
    """The first letter of each atom's type, which all poses of a molecule share."""
    return b"".join(row[5][:1] for row in rows if len(row) > 5)


def _residue(label: str, number: int) -> tuple[str, int]:
    """Split "ALA12", but not "TIP3"."""
    found = re.fullmatch(r"([A-Z]{3})(\d+)", label)
    numbered = found and (found[1] in chemistry.AMINO_CODES or int(found[2]) == number)
    if found and numbered and label not in chemistry.WATERS:
        return found[1], int(found[2])
    return label, number


class Mol2Source(StructureSource):
    format = "mol2"

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        with file.mapped() as data:
            starts = [found.start() for found in _MOLECULE.finditer(data)]
            spans = list(pairwise([*starts, file.size]))
            cells = [_section(data[start:end], b"CRYSIN") for start, end in spans]
        boxes = [
            box_vectors([float(x) for x in cell[0][:6]] if cell and len(cell[0]) > 5 else [0] * 6)
            for cell in cells
        ]
        self._keep(spans, boxes, [None])
        _, title, counts = self._text(0).split(b"\n", 3)[:3]
        self._title, self.n_atoms = title.strip().decode("latin-1"), int(counts.split()[0])
        self._n_bonds = int((counts.split()[1:] or [b"0"])[0])
        self._check_atoms(8 * 12)
        self._symbols = _symbols(_section(self._text(0), b"ATOM"))
        self._drop_partial_frame()

    def _parse(self, text: bytes, frame: int) -> NDArray[np.float64]:
        rows = [row for row in _section(text, b"ATOM") if len(row) > 5]
        if len(rows) != self.n_atoms:
            raise self._damaged(frame, f"has {len(rows)} atoms, not {self.n_atoms}")
        try:
            return np.array([row[2:5] for row in rows]).astype(np.float64)
        except ValueError:
            raise self._damaged(frame, "has a coordinate that is not a number") from None

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        result = super().read(frames, atoms, velocities)
        for frame in frames.tolist():
            if _symbols(_section(self._text(frame), b"ATOM")) != self._symbols:
                raise self._damaged(frame, "is another molecule, or has its atoms in another order")
        return result

    def topology(self) -> Topology:
        text, structure = self._text(0), self._structure()
        defaults = [b"1", b"UNK", b"0"]
        rows = [row[:9] + defaults[len(row) - 6 :] for row in _section(text, b"ATOM")]
        table = np.strings.decode(np.array(rows), "latin-1")
        place = {row[0]: atom for atom, row in enumerate(rows)}
        bonds = [(place[row[1]], place[row[2]]) for row in _section(text, b"BOND")]
        if len(bonds) < self._n_bonds:
            raise self._damaged(0, f"has {len(bonds)} of its {self._n_bonds} bonds")
        residues = [_residue(label, int(number)) for number, label in table[:, 6:8].tolist()]
        return assemble(
            self.name,
            self.format,
            names=table[:, 1],
            types=table[:, 5],
            elements=[_element(kind) for kind in table[:, 5].tolist()],
            resnames=[name for name, _ in residues],
            resids=[number for _, number in residues],
            residue_index=run_numbers(table[:, 6], table[:, 7]),
            charges=table[:, 8].astype(np.float64),
            bonds=bonds or None,
            title=self._title,
            **structure,
        )
