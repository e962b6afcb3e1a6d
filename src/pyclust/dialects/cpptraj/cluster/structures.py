"""The coordinate files of `cluster`, and the naming of clusters after references."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....checks import Indices
from ....data import from_trajectory
from ....errors import InputError
from ....io.frames import Frames, in_batches
from ....io.loading import from_arrays
from ....io.trajectory import Trajectory
from ....job import Job
from ....metrics import RMSD
from ....result.reader import Reader
from ..arguments import choice, flags, keyed, positive
from ..coordfiles import FORMATS, Destination
from ..session import Session
from ..sets import Reference
from .found import Found
from .reports import Names

OUTPUTS = ("clusterout", "singlerepout", "repout", "avgout")
GRAMMAR = {
    **keyed(" ".join(OUTPUTS) + " refmask"),
    **keyed("clusterfmt singlerepfmt repfmt avgfmt", choice(FORMATS)),
    **flags("repframe assignrefs"),
    "refcut": (positive,),
}
_UNDECIDED = ("amber", "trajectory", "mdcrd")  # words for Amber text that yield to an extension


def _batches(trajectory: Trajectory, frames: Indices) -> Iterator[Frames]:
    timed = trajectory.runs[0].has_times
    for some in in_batches(frames, trajectory.topology.n_atoms):
        batch = trajectory.frames(some, velocities=True)
        yield batch if timed else replace(batch, times=None)


def write_structures(session: Session, found: Found, trajectory: Trajectory) -> None:
    args, topology = found.args, trajectory.topology

    def named(key: str) -> Destination:
        """Without a format keyword, the extension of the given name decides."""
        word = args.get(key.replace("out", "fmt"), "")
        return Destination(session, args[key], "" if word in _UNDECIDED else word)

    def write(to: Destination, frames: Indices | list[int]) -> None:
        to.write(_batches(trajectory, np.asarray(frames)), topology, len(frames))

    for cluster in range(len(found) * ("clusterout" in args)):
        to = named("clusterout").beside(f".c{cluster}", extended=False)
        write(to, found.clusters.members(cluster))
    if "singlerepout" in args:
        write(named("singlerepout"), [frame for best in found.representatives for frame, _ in best])
    if "repout" in args:
        for cluster, best in enumerate(found.representatives):
            frames = [frame for frame, _ in best]
            files = {f".{k + 1}": [k] for k in frames} if "repframe" in args else {"": frames}
            for number, held in files.items():
                write(named("repout").beside(f".c{cluster}{number}", extended=True), held)
    if "avgout" in args:
        reader = Reader(trajectory, RMSD("all")._bind(from_trajectory(trajectory)))
        for cluster, frame in enumerate(found.best):
            mean = reader.average(found.clusters.members(cluster), frame)
            named("avgout").beside(f".c{cluster}", extended=True).write([mean], topology, 1)


def reference_names(session: Session, found: Found, trajectory: Trajectory, mask: str) -> Names:
    """The reference nearest to each representative, in parentheses unless within `refcut`."""
    args, references = found.args, session.sets.of(Reference)
    mask = args.get("refmask", mask)
    atoms = session.atoms(trajectory.topology, mask)
    points = [trajectory.frames(found.best, atoms).xyz]
    for reference in references:
        topology, xyz = reference.structure()
        points.append(xyz[None, session.atoms(topology, mask)])
        if points[-1].shape[1] != len(atoms):
            raise InputError(
                f"{mask} matches {len(atoms)} atoms of the clusters, but {points[-1].shape[1]} "
                f"of the reference {reference.name}; give a refmask that matches as many in both"
            )
    stacked = from_arrays(np.concatenate(points), trajectory.topology.subset(atoms))
    job = Job(stacked, RMSD("all", mass="mass" in args), resources=session.resources)
    apart = job.pairs.between(np.arange(len(found)), np.arange(len(found), len(stacked)))
    nearest = zip(apart.argmin(axis=1).tolist(), apart.min(axis=1).tolist(), strict=True)
    cutoff = args.get("refcut", 1.0)
    return [
        (references[k].name if rmsd < cutoff else f"({references[k].name})", rmsd)
        for k, rmsd in nearest
    ]
