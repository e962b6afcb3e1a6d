"""PDB files of one or many models."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io import chemistry
from pyclust.io.assembly import assemble
from pyclust.io.box import box_vectors
from pyclust.io.formats.gromacs import time_in_title
from pyclust.io.formats.lines import Columns, StructureSource, convert_each
from pyclust.io.rawfile import RawFile, release
from pyclust.io.text import counted
from pyclust.io.topology import Ints, Strings, Topology, run_numbers

_BOUNDARY = re.compile(rb"\n(?:END(?!ROOT|BRANCH|_RES)|MODEL)")  # Those are AutoDock's.
_ATOM = re.compile(rb"^(?:ATOM|HETATM)", re.MULTILINE)
_CELL = re.compile(rb"^CRYST1(.{9})(.{9})(.{9})(.{7})(.{7})(.{4,7})", re.MULTILINE)
_STRAY = re.compile(
    rb"^(?!ATOM|HETATM|SIGATM|REMARK|TITLE|USER|TER\b).{20,}(?:[ \d-]{4}\.\d{3}){3}", re.MULTILINE
)
_SPACE_GROUP = re.compile(rb"^CRYST1.{49}([PABCFIRH] [-\d /A-Za-z]{1,9})", re.MULTILINE)
_TITLE = re.compile(rb"^TITLE {1,5}(.*)", re.MULTILINE)


def _box(header: bytes, earlier: NDArray[np.float64]) -> NDArray[np.float64]:
    if not (found := _CELL.search(header)):
        return earlier
    try:
        cell = [float(field) for field in found.groups()]
    except ValueError:
        return np.zeros((3, 3))
    return box_vectors(cell) * (max(cell[:3]) > 1)  # A unit cube stands for "not a crystal".


def _number(text: str, width: int) -> int:
    """A serial or residue number, which outgrows its columns as hybrid-36 or hexadecimal."""
    try:
        return int(text)
    except ValueError:
        if re.fullmatch(r"[A-Z][0-9A-Z]*", text):
            return int(text, 36) - 10 * 36 ** (width - 1) + 10**width
        return int(text, 16) if re.fullmatch(r"[0-9a-f]+", text) else 0


class PdbSource(StructureSource):
    """Of an atom's alternate locations, the first is taken."""

    format = "pdb"

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        self._title = ""
        cut = self._scan()
        columns = self._first_model()[0]
        self._records = len(columns.text(16, 17))
        self._kept = _first_locations(columns)
        self.n_atoms = len(self._kept)
        if self._spans[-1, 1] < file.size:  # The last model has its END: it was not cut.
            self._found(len(self._spans), cut=cut)
        else:
            self._drop_partial_frame(cut=cut)

    def _scan(self) -> bool:
        """Find the models, and say whether one was begun without an atom to follow."""
        spans: list[tuple[int, int]] = []
        boxes, times, box = [], [], np.zeros((3, 3))
        with self.file.mapped() as data:
            header = start = 0
            while start < len(data):
                boundary = _BOUNDARY.search(data, start)
                end = boundary.start() + 1 if boundary else len(data)
                if first := _ATOM.search(data, start, end):
                    text = data[header : first.start()]
                    title = found[1].strip() if (found := _TITLE.search(text)) else b""
                    self._title = self._title or title.decode("latin-1")
                    spans.append((first.start(), end))
                    boxes.append(box := _box(text, box))
                    times.append(time_in_title(title))
                    release(data, header, end)
                    header = end
                start = end
            if spans and not boxes[0].any() and _CELL.search(tail := data[header : header + 4096]):
                boxes = [*boxes[1:], _box(tail, box)]  # Each cell follows its model.
            cut = data.find(b"\nMODEL", max(header - 1, 0)) >= 0
            self._check_records(data[: spans[0][1] if spans else len(self.file.head)])
        self._keep(spans, boxes, times)
        if not spans:
            raise self._no_atoms()
        return cut

    def _check_records(self, text: bytes) -> None:
        """Look over the first model and its header. Later models must have as many atoms."""
        if stray := _STRAY.search(text):
            line = text.count(b"\n", 0, stray.start()) + 1
            raise InputError(
                f"{self.name}, line {line}: {stray[0][:12].decode('latin-1')!r} has coordinates, "
                "but does not start with ATOM or HETATM"
            )
        # Simulations write P 1, or GROMACS's P 21 1 1 for a screw axis.
        group = _SPACE_GROUP.search(text)
        self.crystal = bool(group and group[1].strip() not in (b"P 1", b"P 21 1 1"))

    def _first_model(self) -> tuple[Columns, Ints]:
        """Its atom records, and for each the number of TER records before it."""
        lines = [
            line
            for line in self._text(0).splitlines()
            if line.startswith((b"ATOM", b"HETATM", b"TER"))
        ]
        ends = np.array([line.startswith(b"TER") for line in lines])
        atoms = [line for line in lines if not line.startswith(b"TER")]
        return Columns(atoms, 80), np.cumsum(ends)[~ends]

    def _parse(self, text: bytes, frame: int) -> NDArray[np.float64]:
        xyz = self._atom_lines(text, frame, 30, 8, records=self._records)
        return xyz if self._records == self.n_atoms else xyz[self._kept]

    def topology(self) -> Topology:
        columns, pieces = self._first_model()
        codes = columns.text(26, 27)
        wide = np.strings.isdigit(codes)
        numbers = np.where(wide, columns.text(22, 27), columns.text(22, 26))
        fields: dict[str, Any] = {
            "names": columns.text(12, 16),
            "resnames": _residue_names(columns),
            "chains": columns.text(21, 22),
            "segments": np.where(columns.text(72, 73) == ".", "", columns.text(72, 76)),
            "icodes": np.where(wide, "", codes),
            "resids": convert_each(numbers, lambda text: _number(text, 4)),
        }
        fields["residue_index"] = run_numbers(pieces, *list(fields.values())[1:])
        fields["breaks"] = pieces if pieces[-1] > pieces[0] else None
        fields["elements"] = columns.text(76, 78)
        topology = assemble(
            self.name,
            self.format,
            title=self._title,
            extra_bonds=self._connections(columns.text(6, 11)[self._kept].tolist()),
            **{key: values[self._kept] for key, values in fields.items() if values is not None},
            **self._structure(),
        )
        if left_out := self._records - self.n_atoms:
            note = f"left out {counted(left_out, 'alternate location')}"
            return replace(topology, notes=(*topology.notes, note))
        return topology

    def _connections(self, serials: list[str]) -> list[tuple[int, int]]:
        place = {serial.encode("latin-1"): atom for atom, serial in enumerate(serials)}
        if len(place) < len(serials):  # The numbers have wrapped around, and name no one atom.
            return []
        start = int(self._spans[-1, 0])
        bonds = []
        for line in re.findall(rb"\nCONECT(.*)", self.file.read(start, self.file.size)):
            one, *others = (place.get(line[k : k + 5].strip()) for k in range(0, 25, 5))
            if one is not None:
                bonds += [(one, other) for other in others if other not in (None, one)]
        return bonds


def _residue_names(columns: Columns) -> Strings:
    """cpptraj puts a fourth letter to the left, where others have the alternate location."""
    names, wide = columns.text(17, 21), columns.text(16, 21)
    known = [*chemistry.AMINO_CODES, *chemistry.WATERS]
    return np.where(np.isin(wide, known) & ~np.isin(names, known), wide, names)


def _first_locations(columns: Columns) -> Ints:
    locations = columns.text(16, 17)
    kept = locations == ""
    if not kept.all():
        chosen: dict[str, str] = {}
        residues = columns.text(21, 27)
        for atom in np.flatnonzero(~kept):
            kept[atom] = chosen.setdefault(residues[atom], locations[atom]) == locations[atom]
    return np.flatnonzero(kept)
