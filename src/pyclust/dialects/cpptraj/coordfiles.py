"""Coordinate files under cpptraj's format words, and with its numbering of single frames."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...checks import Indices
from ...errors import InputError
from ...io.frames import Frames
from ...io.loading import load
from ...io.topology import Topology
from ...io.writers.base import Writer
from ...io.writers.pdb import PdbWriter
from ...io.writing import format_for, open_writer, write_frames
from .session import Session

FORMATS = {
    **dict.fromkeys(["crd", "trajectory", "mdcrd", "amber"], "amber"),
    **dict.fromkeys(["netcdf", "cdf"], "netcdf"),
    **dict.fromkeys(["restart", "restrt", "rest"], "restart"),
    **dict.fromkeys(["ncrestart", "restartnc"], "ncrestart"),
    **dict.fromkeys(["dcd", "charmm"], "dcd"),
    **{word: word for word in ("pdb", "mol2", "xtc", "trr", "gro")},
}
_EXTENSIONS = {"amber": "crd", "netcdf": "nc", "restart": "rst7", "ncrestart": "ncrst"}
_UNWRITABLE = (".binpos", ".cor", ".sqm", ".xyz", ".gmxdump")


@dataclass(frozen=True)
class Destination:
    session: Session
    path: str
    word: str = ""  # the format's; without one the extension decides, or else it is Amber text
    title: str = ""
    numbered: bool = False  # a file for each frame
    keep_extension: bool = False
    models: bool = False  # MODEL records even for one frame

    @property
    def format(self) -> str | None:
        if self.word:
            return FORMATS[self.word]
        return format_for(self.path) or (None if self.path.endswith(_UNWRITABLE) else "amber")

    def beside(self, ending: str, *, extended: bool) -> "Destination":
        """A file of this format whose name goes on with `ending`, and then with its extension."""
        format = self.format
        if format is None or format not in FORMATS:
            raise InputError(f"cannot write the format of {self.path}; name another, such as pdb")
        extension = f".{_EXTENSIONS.get(format, format)}" * extended
        return replace(self, path=self.path + ending + extension, word=format)

    def open(self, stack: ExitStack, topology: Topology, count: int) -> "FrameFile":
        """Up to `count` frames come. More than one make numbered files of a restart."""
        several = count > 1 and self.format in ("restart", "ncrestart")
        if self.numbered or several:
            return FrameFile(self, topology, None)
        self.session.spare(self.path)
        writer = open_writer(
            self.path, topology, format=self.format, style="cpptraj", title=self.title
        )
        opened = stack.enter_context(writer)
        if isinstance(opened, PdbWriter):
            opened.lone_model = self.models or count > 1
        return FrameFile(self, topology, opened)

    def write(self, batches: Iterable[Frames], topology: Topology, count: int) -> None:
        """Write `count` frames, numbered from 1."""
        with ExitStack() as stack:
            file, done = self.open(stack, topology, count), 0
            for batch in batches:
                file.write(batch, done + np.arange(len(batch)))
                done += len(batch)

    def path_of(self, number: int) -> str:
        path = Path(self.path)
        if self.keep_extension or path.suffix in (".gz", ".bz2"):
            return str(path.with_suffix(f".{number}{path.suffix}"))
        return f"{self.path}.{number}"


@dataclass(frozen=True)
class FrameFile:
    destination: Destination
    topology: Topology
    writer: Writer | None

    def copy_present_frames(self) -> None:
        """Start with the frames of the file that this one is to replace."""
        if self.writer is not None and Path(self.destination.path).is_file():
            present = load(self.destination.path, self.topology, pbc=False)
            for chunk in present.chunks(velocities=True):
                self.writer.write(
                    chunk if present.runs[0].has_times else replace(chunk, times=None)
                )

    def write(self, frames: Frames, numbers: Indices) -> None:
        """Append frames, whose `numbers` count from 0."""
        frames, to = replace(frames, steps=numbers), self.destination
        if self.writer is not None:
            return self.writer.write(frames)
        for place, number in enumerate(numbers.tolist()):
            path, frame = to.path_of(number + 1), frames[place]
            to.session.spare(path)
            write_frames(
                path, frame, self.topology, format=to.format, style="cpptraj", title=to.title
            )
