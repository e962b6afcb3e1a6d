"""The atoms of an mmCIF (PDBx) file, under their authors' names and numbers."""

import re

import numpy as np

from pyclust.errors import InputError
from pyclust.io.assembly import assemble
from pyclust.io.box import box_vectors
from pyclust.io.frames import Frames
from pyclust.io.rawfile import RawFile
from pyclust.io.source import FileSource, take_atoms
from pyclust.io.text import decode_text
from pyclust.io.topology import Ints, Strings, Topology, run_numbers

_HEADING = re.compile(r"^(?:[ \t]*_atom_site\.\S+[ \t]*\n)+", re.MULTILINE)
_LOOP_END = re.compile(r"^[ \t]*(?:_|loop_|data_)", re.MULTILINE)
_VALUE = re.compile(r"""#.*|'(.*?)'(?=\s)|"(.*?)"(?=\s)|(\S+)""")
_CELL = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")


class MmcifSource(FileSource):
    """Each model is a frame. Of an atom's alternate locations, the first is taken."""

    format = "mmcif"
    _table: Strings

    def __init__(self, file: RawFile) -> None:
        super().__init__(file)
        text = decode_text(file.read(0, file.size)) + "\n"
        cut = self._read_atoms(text)
        self._drop_later_locations()
        sizes = np.bincount(run_numbers(self._column("pdbx_PDB_model_num")))
        self.n_atoms = int(sizes[0])
        if len(uneven := np.flatnonzero(sizes[:-1] != self.n_atoms)):
            raise self._damaged(uneven[0], f"has {sizes[uneven[0]]} atoms, not {self.n_atoms}")
        partial = bool(sizes[-1] != self.n_atoms)
        self._found(len(sizes) - partial, cut=cut or partial)
        xyz = np.column_stack([self._column(f"Cartn_{axis}") for axis in "xyz"])
        self._xyz = xyz[: self.n_frames * self.n_atoms].astype(float).reshape(self.n_frames, -1, 3)
        self._table = self._table[: self.n_atoms].copy()
        cell = [re.search(rf"^_cell\.{key}\s+([\d.]+)", text, re.MULTILINE) for key in _CELL]
        values = [float(found[1]) if found else 0 for found in cell]
        self._box = box_vectors(values) if min(values) > 1 else None

    def _read_atoms(self, text: str) -> bool:
        if not (heading := _HEADING.search(text)):
            raise InputError(f"{self.name} has no _atom_site table")
        self._keys = [key.removeprefix("_atom_site.") for key in heading[0].split()]
        end = found.start() if (found := _LOOP_END.search(text, heading.end())) else len(text)
        values = [
            v for groups in _VALUE.findall(text, heading.end(), end) if (v := "".join(groups))
        ]
        rows, spare = divmod(len(values), len(self._keys))
        if not rows:
            raise self._no_atoms()
        self._table = np.array(values[: len(values) - spare]).reshape(rows, -1)
        self._table[np.isin(self._table, [".", "?"])] = ""
        return bool(spare)

    def _column(self, *keys: str) -> Strings:
        """For each atom, the first of these items that it has."""
        result = np.full(len(self._table), "")
        for key in keys:
            if key in self._keys:
                result = np.where(result == "", self._table[:, self._keys.index(key)], result)
        return result

    def _drop_later_locations(self) -> None:
        locations = self._column("label_alt_id")
        residue = run_numbers(self._column("auth_seq_id"), self._column("auth_asym_id"))
        marked = np.flatnonzero(locations != "")
        _, firsts, which = np.unique(residue[marked], return_index=True, return_inverse=True)
        later = marked[locations[marked] != locations[marked[firsts]][which]]
        self._table = np.delete(self._table, later, axis=0)

    def topology(self) -> Topology:
        resids = self._column("auth_seq_id", "label_seq_id")
        return assemble(
            self.name,
            self.format,
            names=self._column("auth_atom_id", "label_atom_id"),
            resnames=self._column("auth_comp_id", "label_comp_id"),
            resids=np.where(resids == "", "0", resids).astype(np.int64),
            icodes=self._column("pdbx_PDB_ins_code"),
            chains=self._column("auth_asym_id", "label_asym_id"),
            elements=self._column("type_symbol"),
            xyz=self._xyz[0],
            box=self._box,
        )

    def read(self, frames: Ints, atoms: Ints, velocities: bool) -> Frames:
        boxes = None if self._box is None else np.tile(self._box, (len(frames), 1, 1))
        return Frames(take_atoms(self._xyz[frames], atoms), boxes)
