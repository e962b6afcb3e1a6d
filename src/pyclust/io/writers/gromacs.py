"""GROMACS's gro, g96, TRR and XTC files."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.errors import InputError
from pyclust.io.formats.gromacs import BOX_ORDER
from pyclust.io.frames import Frames
from pyclust.io.printf import format_rows
from pyclust.io.writers.base import Writer, upright_boxes


def _box_line(box: NDArray[np.float64], template: bytes) -> bytes:
    numbers = box.ravel()[BOX_ORDER]
    return b"".join(template % x for x in numbers[: 9 if numbers[3:].any() else 3]) + b"\n"


def _clock(writer: Writer, frames: Frames) -> tuple[NDArray[Any], NDArray[Any]]:
    """Steps and times, which these formats cannot leave out."""
    places = writer.count + np.arange(len(frames))
    steps = places if frames.steps is None else frames.steps
    return steps.astype(np.int32), places if frames.times is None else frames.times


class GroWriter(Writer):
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        top, xyz, boxes = self.topology, frames.xyz / np.float64(10), upright_boxes(frames)
        self.check_range(xyz, 4)
        serials = np.arange(1, top.n_atoms + 1) % 100000
        labels = [np.fmod(top.resids, 100000), top.resnames, top.names, serials]
        for k, title in enumerate(self.captions(frames, titles)):
            speeds = [] if frames.velocities is None else list(frames.velocities[k].T / 10)
            template = "%5d%-5.5s%5.5s%5d" + "%8.3f" * 3 + "%8.4f" * len(speeds) + "\n"
            self.file.write(f"{title or 'Written by pyclust'}\n{top.n_atoms:5d}\n".encode())
            self.file.write(format_rows([*labels, *xyz[k].T, *speeds], template))
            self.file.write(_box_line(boxes[k], b" %9.5f"))


class G96Writer(Writer):
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        top, boxes, (steps, times) = self.topology, upright_boxes(frames), _clock(self, frames)
        serials = np.arange(1, top.n_atoms + 1) % 10_000_000
        labels = [np.fmod(top.resids, 100000), top.resnames, top.names, serials]
        template = "%5d %-5.5s %-5.5s%7d%15.9f%15.9f%15.9f\n"

        def block(name: bytes, body: bytes) -> None:
            self.file.writelines([name, b"\n", body, b"END\n"])

        for k, title in enumerate(titles or [self.title] * len(frames)):
            block(b"TITLE", f"{title or 'Written by pyclust'}\n".encode())
            if frames.times is not None:
                block(b"TIMESTEP", b"%15d%15.6f\n" % (steps[k], times[k]))
            for name, vectors in ((b"POSITION", frames.xyz), (b"VELOCITY", frames.velocities)):
                if vectors is not None:
                    block(name, format_rows([*labels, *vectors[k].T / np.float64(10)], template))
            if frames.boxes is not None:
                block(b"BOX", _box_line(boxes[k], b"%15.9f"))


class TrrWriter(Writer):
    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        atoms, moving = self.topology.n_atoms, frames.velocities is not None
        layout = [
            ("magic", ">i4", 3), ("version", "S12"), ("sizes", ">i4", 11), ("step", ">i4", 2),
            ("time", ">f4", 2), ("box", ">f4", (3, 3)), ("vectors", ">f4", (1 + moving, atoms, 3)),
        ]  # fmt: skip
        records = np.zeros(len(frames), layout)
        records["magic"], records["version"] = (1993, 13, 12), b"GMX_trn_file"
        records["sizes"] = (0, 0, 36, 0, 0, 0, 0, 12 * atoms, 12 * atoms * moving, 0, atoms)
        records["step"][:, 0], records["time"][:, 0] = _clock(self, frames)
        records["box"], records["vectors"][:, 0] = upright_boxes(frames), frames.xyz / 10
        if frames.velocities is not None:
            records["vectors"][:, 1] = frames.velocities / 10
        self.file.write(records.tobytes())


class XtcWriter(Writer):
    def start(self) -> None:
        from mdtraj.formats import XTCTrajectoryFile

        self.draft.touch()  # Fails with the system's own reason.
        self._encoder = self.stack.enter_context(XTCTrajectoryFile(str(self.draft), "w"))

    def append(self, frames: Frames, titles: Sequence[str] | None) -> None:
        self.check_range(frames.xyz, 7)
        steps, times = _clock(self, frames)
        xyz, times, boxes = (
            np.ascontiguousarray(values, np.float32)
            for values in (frames.xyz / 10, times, upright_boxes(frames))
        )
        try:
            self._encoder.write(xyz, time=times, step=steps, box=boxes)
        except RuntimeError as error:
            raise InputError(f"cannot write {self.name}: {error}") from error

    def finish(self) -> None:
        self._encoder.flush()
