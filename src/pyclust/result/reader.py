"""Reading frames again, to write them or to average them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..checks import Array, Indices
from ..data import as_data
from ..metrics import RMSD, Measure
from ..resources import Resources

if TYPE_CHECKING:
    from ..io.frames import Frames
    from ..io.trajectory import Trajectory


class Reader:
    """Reads whole frames again for output, in the image and with the fit of the clustered atoms."""

    def __init__(self, trajectory: Trajectory, measure: Measure | None, select: Any = None) -> None:
        on_atoms = measure and measure.on_atoms()
        if on_atoms is None:
            on_atoms = RMSD()._bind(as_data(trajectory))
        self.trajectory = trajectory
        self.anchor = on_atoms.metric._atoms_in(on_atoms, trajectory)  # type: ignore[attr-defined]
        self.weights = on_atoms.arrays["fit_weights"]
        alike = all(
            np.array_equal(run.topology.names, trajectory.topology.names) for run in trajectory.runs
        )
        usual = "all" if alike else self.anchor
        self.atoms = trajectory.select(usual if select is None else select)

    def batches(self, frames: Indices, onto: int | None = None) -> Iterator[Frames]:
        """The frames as they are, or fitted onto the frame `onto` if the metric fits."""
        from ..io.frames import in_batches

        fits = onto is not None and self.weights.any()
        target = self._read(np.array([onto]), self.anchor).xyz[0] if fits else None
        for some in in_batches(frames, len(self.atoms)):
            batch = self._read(some, self.atoms)
            if target is not None:
                moved = self._fitted(batch.xyz, some, target)
                batch = replace(batch, xyz=moved, boxes=None, velocities=None)
            yield batch

    def average(self, members: Indices, onto: int) -> Frames:
        """The mean of the members, each fitted onto the frame `onto`."""
        total = 0.0
        for batch in self.batches(members, onto):
            total += batch.xyz.sum(axis=0, keepdims=True, dtype=np.float64)
        return type(batch)(np.asarray(total) / len(members), topology=batch.topology)

    def _read(self, frames: Indices, atoms: Any) -> Frames:
        return self.trajectory.frames(frames, atoms, anchor=self.anchor)

    def _fitted(self, xyz: Array, frames: Indices, target: Array) -> Array:
        if all(map(np.array_equal, self.anchor.per_run, self.atoms.per_run)):
            return _core.superpose(xyz, target, self.weights, Resources().context)
        anchors = self._read(frames, self.anchor).xyz
        carried = ((0, xyz.shape[1]), (0, 0))
        both, weights = np.concatenate([anchors, xyz], axis=1), np.pad(self.weights, carried[0])
        moved = _core.superpose(both, np.pad(target, carried), weights, Resources().context)
        return moved[:, len(target) :]
