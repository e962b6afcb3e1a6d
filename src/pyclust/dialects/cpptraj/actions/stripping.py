"""`strip` and `unstrip`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....checks import Indices
from ....errors import InputError
from ....io.frames import Frames
from ....io.topology import Topology
from ..arguments import Arguments, flags, keyed
from ..session import Session
from ..stages import Block, Change
from .base import Action, Passage
from .imaging import NewBox


@dataclass
class Keep(Change):
    kept: Indices

    def needs(self, wanted: Indices) -> Indices:
        return self.kept[wanted]

    def apply(self, block: Block, wanted: Indices) -> Frames:
        return block.only(self.kept[wanted])


def remaining(session: Session, topology: Topology, mask: str) -> Indices:
    """The atoms that stripping `mask` leaves."""
    kept = np.setdiff1d(np.arange(topology.n_atoms), session.atoms(topology, mask, required=False))
    if not len(kept):
        raise InputError(f"stripping {mask} leaves no atoms of {topology.path}")
    return kept


class Strip(Action):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(flags("nobox"), keyed("outprefix parmout"))
        args.refuse(["charge", "parmopts"])
        (self._mask,) = args.masks(1)
        self._written: set[str] = set()

    def join(self, passage: Passage) -> None:
        kept = remaining(passage.session, passage.topology, self._mask)
        passage.unstripped = passage.unstripped or passage.stage
        if len(kept) < passage.topology.n_atoms:
            passage.change(Keep(kept), passage.topology.subset(kept))
        if "nobox" in self.args:
            passage.change(NewBox(None))
        paths = self.args.all("parmout")
        paths = paths + [
            f"{p}.{Path(passage.topology.path).name}" for p in self.args.all("outprefix")
        ]
        for path in set(paths) - self._written:
            from ....io.writers.prmtop import write_prmtop

            write_prmtop(path, passage.topology, box="nobox" not in self.args)
            self._written.add(path)


class Unstrip(Action):
    def join(self, passage: Passage) -> None:
        passage.stage, passage.unstripped = passage.unstripped or passage.stage, None
