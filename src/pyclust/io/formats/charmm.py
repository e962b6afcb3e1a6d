"""CHARMM's text files: PSF topologies and card coordinates."""

import re
import warnings

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError, InputWarning
from pyclust.io.assembly import assemble
from pyclust.io.formats.lines import Columns, StructureSource, split_resids
from pyclust.io.rawfile import RawFile
from pyclust.io.text import decode_text
from pyclust.io.topology import Topology

CARD_HEADER = re.compile(rb"(?:\*.*\n)+\s*(\d+)[ \t]*(EXT)?[ \t\r]*\n")
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
# The segment may be blank, and a residue's number may carry an insertion code.
_PSF_ATOM = re.compile(
    rf"\s*\d+(?:\s+(\S+))?\s+(-?\d+[A-Za-z]?)\s+(\S+)\s+(\S+)\s+(\S+)\s+({_NUMBER})\s+({_NUMBER})"
)


def _psf_section(text: str, name: str, path: str) -> tuple[int, int]:
    """The count that heads a section, and where its lines begin."""
    mark = text.find("!" + name)
    end = text.find("\n", mark)
    if mark < 0 or end < 0:
        raise InputError(f"{path} is cut short: it has no !{name} section")
    return int(text[text.rfind("\n", 0, mark) + 1 : mark].split()[0]), end + 1


def _psf_bonds(text: str, path: str) -> NDArray[np.int64] | None:
    if "!NBOND" not in text:
        warnings.warn(f"{path} ends after its atoms: it has no bonds", InputWarning, 2)
        return None
    count, start = _psf_section(text, "NBOND", path)
    section = text[start:].partition("!")[0]
    numbers = section.split()[: 2 * count]
    if len(numbers) != 2 * count or (count and not section[-1].isspace()):
        raise InputError(f"{path} is cut short in its list of bonds")
    return np.array(numbers, np.int64) - 1 if count else None


def read_psf(file: RawFile) -> Topology:
    text = decode_text(file.read(0, file.size))
    n_atoms, start = _psf_section(text, "NATOM", file.name)
    lines = text[start:].split("\n", max(n_atoms, 0))[:-1]
    rows = [found.groups("") for line in lines if (found := _PSF_ATOM.match(line))]
    if len(rows) != n_atoms or not n_atoms:
        raise InputError(f"{file.name} has {len(rows)} readable atoms of the {n_atoms} it claims")
    segments, resids, resnames, names, types, charges, masses = zip(*rows, strict=True)
    return assemble(
        file.name,
        "psf",
        names=names,
        resnames=resnames,
        segments=segments,
        types=types,
        charges=np.array(charges, np.float64),
        masses=np.array(masses, np.float64),
        bonds=_psf_bonds(text, file.name),
        **split_resids(np.array(resids)),
    )


class CardSource(StructureSource):
    format = "charmm"

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        header = CARD_HEADER.match(file.head)
        assert header is not None
        lines = file.read(header.end(), file.size).rstrip().splitlines(keepends=True)
        # A count of 0, or one too large, means "to the end of the file".
        self.n_atoms = min(int(header[1]) or len(lines), len(lines))
        self._check_atoms(8 * 50)
        self._extended = bool(header[2]) or int(header[1]) > 99999
        end = header.end() + sum(map(len, lines[: self.n_atoms]))
        self._keep([(header.end(), end)], [np.zeros((3, 3))], [None])
        self._found(1, cut=self.n_atoms < int(header[1]))

    def _parse(self, text: bytes, frame: int) -> NDArray[np.float64]:
        return self._atom_lines(text, frame, *((40, 20) if self._extended else (20, 10)))

    def topology(self) -> Topology:
        columns = Columns(self._text(0).splitlines(), 120)
        spans = [(5, 10), (10, 15), (15, 20), (50, 55), (55, 60)]
        if self._extended:
            spans = [(10, 20), (20, 30), (30, 40), (100, 110), (110, 120)]
        numbers, resnames, names, segments, labels = (columns.text(*span) for span in spans)
        return assemble(
            self.name,
            self.format,
            names=names,
            resnames=resnames,
            segments=segments,
            **split_resids(np.where(labels == "", numbers, labels)),
            **self._structure(),
        )
