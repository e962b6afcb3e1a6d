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
from ....result.structures import Reader
from ..arguments import choice, flags, keyed, positive
from ..coordfiles import FORMATS, Destination, extension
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


def _batches(trajectory: Trajectory, frames: Indices) -> Iterator[Frames]:
    timed = trajectory.runs[0].has_times
    for some in in_batches(frames, trajectory.topology.n_atoms):
        batch = trajectory.frames(some, velocities=True)
        yield batch if timed else replace(batch, times=None)


def write_structures(session: Session, found: Found, trajectory: Trajectory) -> None:
    args, topology = found.args, trajectory.topology

    def write(path: str, word: str, frames: Indices | list[int]) -> None:
        batches = _batches(trajectory, np.asarray(frames))
        Destination(session, path, word).write(batches, topology, len(frames))

    for cluster in range(len(found) * ("clusterout" in args)):
        path = f"{args['clusterout']}.c{cluster}"
        write(path, args.get("clusterfmt", "crd"), found.clusters.members(cluster))
    if "singlerepout" in args:
        frames = [frame for best in found.representatives for frame, _ in best]
        write(args["singlerepout"], args.get("singlerepfmt", ""), frames)
    if "repout" in args:
        word = args.get("repfmt", "crd")
        for cluster, best in enumerate(found.representatives):
            frames = [frame for frame, _ in best]
            files = {f".{k + 1}": [k] for k in frames} if "repframe" in args else {"": frames}
            for number, held in files.items():
                write(f"{args['repout']}.c{cluster}{number}.{extension(word)}", word, held)
    if "avgout" in args:
        word = args.get("avgfmt", "crd")
        reader = Reader(trajectory, RMSD("all")._bind(from_trajectory(trajectory)))
        for cluster, frame in enumerate(found.best):
            mean = reader.average(found.clusters.members(cluster), frame)
            Destination(session, f"{args['avgout']}.c{cluster}.{extension(word)}", word).write(
                [mean], topology, 1
            )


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
