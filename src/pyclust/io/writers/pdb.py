"""PDB files: by the standard, as cpptraj lays them out, or as GROMACS does."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io.box import box_cells
from pyclust.io.frames import Frames
from pyclust.io.printf import format_rows
from pyclust.io.topology import Topology
from pyclust.io.writers.base import Writer

_ATOMS_AT_ONCE = 1 << 15
_BASE_36 = np.frombuffer(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", "S1")


def _lines(columns: list[Any], template: str) -> NDArray[np.bytes_]:
    return np.array(format_rows(columns, template + "\0").split(b"\0")[:-1])


def _numbered(numbers: NDArray[np.int64], width: int, style: str) -> NDArray[np.bytes_]:
    """Numbers in so many columns. Larger ones wrap round or, as cpptraj's, go on in hybrid-36."""
    text = _lines([np.fmod(numbers, 10**width)], f"%{width}d")
    if style == "cpptraj":
        large = numbers >= 10**width
        values = numbers[large, None] - 10**width + 10 * 36 ** (width - 1)
        digits = _BASE_36[values // 36 ** np.arange(width)[::-1] % 36]
        text[large] = digits.view(f"S{width}")[:, 0]
    return text


def _residue_labels(top: Topology, style: str) -> NDArray[np.bytes_]:
    """Columns 17 to 27: the alternate location to the insertion code."""
    resnames = np.strings.rjust(top.resnames, 3)
    if style == "cpptraj":  # A fourth letter goes to the left.
        resnames = np.strings.rjust(top.resnames.astype("U4"), 4)
        chains = np.where(top.chains == "", top.segments, top.chains)
    else:
        resnames, chains = np.strings.add(" ", resnames), top.chains
    resids = _numbered(np.where(top.resids > -1000, top.resids, 0), 4, style)
    names = "%4s%2.2s" if style == "cpptraj" else "%-5.5s%1.1s"
    return _lines([resnames, chains, resids, top.icodes], names + "%s%1.1s")


def _chain_ends(top: Topology, style: str) -> NDArray[np.int64]:
    """The atoms that a TER record follows."""
    ends = np.diff(top.molecule_index, append=-1) != 0
    if style == "native":
        ends |= np.diff(top.chain_index, append=-1) != 0
        ends &= top.is_protein | top.is_nucleic
    return np.flatnonzero(
        ends & (np.diff(top.residue_index, append=-1) != 0) & (style != "gromacs")
    )


class PdbWriter(Writer):
    lone_model = False
    """Whether a file of one frame has MODEL records too."""

    def start(self) -> None:
        super().start()
        top, style = self.topology, self.style
        serials, labels = np.arange(1, top.n_atoms + 1), _residue_labels(top, style)
        elements = (
            np.strings.upper(top.elements) if style != "gromacs" else np.full(len(labels), "")
        )
        flush = (np.strings.str_len(top.names) > 3) | (np.strings.str_len(elements) > 1)
        names = np.where(flush, top.names, np.strings.add(" ", top.names))
        self._before = _lines([_numbered(serials, 5, style), names, labels], "ATOM  %s %-4.4s%s   ")
        segments = top.segments if style == "native" else np.full(len(labels), "")
        margin = "" if style == "gromacs" else "  "
        after = _lines([segments, elements], f"  1.00  0.00      %-4.4s%2s{margin}\n")
        self._after = after.astype("S60")
        # cpptraj leaves out extra points, but counts them.
        extra = (top.elements == "") & (top.masses == 0) & top.named & (style == "cpptraj")
        self._shown = np.flatnonzero(~extra | extra.all())
        ends = _chain_ends(top, style)
        if len(ends):
            numbers = _numbered(serials[ends] + 1, 5, style)
            lasts = self._shown[np.searchsorted(self._shown, ends, side="right") - 1]
            breaks = _lines([numbers, labels[ends]], "TER   %s     %s\n")
            self._after[lasts] = np.strings.add(after[lasts], breaks)
        self._before, self._after = self._before[self._shown], self._after[self._shown]
        self._held: tuple[bytes, bytes, int] | None = None

    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        self.check_range(frames.xyz, 4)
        cells = box_cells(np.zeros((len(frames), 3, 3)) if frames.boxes is None else frames.boxes)
        models = zip(
            self.captions(frames, titles), cells.tolist(), self._atoms(frames), strict=True
        )
        # cpptraj numbers a model by its frame's place in the input.
        steps = frames.steps if self.style == "cpptraj" else None
        for number, (title, cell, atoms) in enumerate(models, self.count + 1):
            header = self._header(title, cell, number)
            label = number if steps is None else int(steps[number - self.count - 1]) + 1
            if number == 1 and self.style != "gromacs" and not self.lone_model:
                self._held = header, atoms, label
                continue
            if self._held:
                self._model(*self._held)
                self._held = None
            self._model(header, atoms, label)

    def _atoms(self, frames: Frames) -> Iterator[bytes]:
        """Each frame's records, which are equally long, printed many frames at a time."""
        step = max(_ATOMS_AT_ONCE // self.topology.n_atoms, 1)
        for start in range(0, len(frames), step):
            xyz = frames.xyz[start : start + step].take(self._shown, axis=1)
            before, after = np.tile(self._before, len(xyz)), np.tile(self._after, len(xyz))
            text = format_rows([before, *xyz.reshape(-1, 3).T, after], "%s%8.3f%8.3f%8.3f%s")
            length = len(text) // len(xyz)
            yield from (text[at : at + length] for at in range(0, len(text), length))

    def _header(self, title: str, cell: list[float], number: int) -> bytes:
        text = f"TITLE     {title}\n" if title and self.style != "cpptraj" else ""
        if cell[0] > 0 and (self.style != "cpptraj" or number == 1):
            text += "REMARK    THIS IS A SIMULATION BOX\n" * (self.style == "gromacs")
            group = "" if self.style == "cpptraj" else "P 1"
            text += "CRYST1{:9.3f}{:9.3f}{:9.3f}{:7.2f}{:7.2f}{:7.2f}".format(*cell)
            text += f" {group:11}   1\n"
        return text.encode()

    def _model(self, header: bytes, atoms: bytes, number: int) -> None:
        model = (b"MODEL     %d\n" if self.style == "cpptraj" else b"MODEL %8d\n") % number
        end = b"TER\nENDMDL\n" if self.style == "gromacs" else b"ENDMDL\n"
        self.file.writelines([header, model, atoms, end])

    def finish(self) -> None:
        self.file.writelines(self._held[:2] if self._held else ())
        if self.style != "gromacs":
            self.file.write(b"END   \n")
