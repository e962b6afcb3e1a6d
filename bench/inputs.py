"""Reading trajectories and tables, and writing tables."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from harness import Bench, seconds

from pyclust.io.loading import load
from pyclust.io.tables import read_table, write_table
from pyclust.io.writing import write_frames

WATER = Path(__file__).parent.parent / "tests" / "data" / "water"


def compare(bench: Bench, work: str, ours: float, peer: str, theirs: float) -> None:
    bench.report(work, f"{ours:.3g} s", f"{peer}: {theirs:.3g} s", f"{theirs / ours:.1f}×")


def our_read(path: Path, topology: object, atoms: str = "all") -> object:
    return load(path, topology).read(atoms)


def mdtraj_read(path: Path, n_atoms: int) -> object:
    """Through its file objects, which is its fastest way: no topology, units or checks."""
    import mdtraj

    with mdtraj.open(str(path), **({"n_atoms": n_atoms} if path.suffix == ".crd" else {})) as file:
        return file.read()


def mdtraj_load(path: Path, topology: object) -> object:
    import mdtraj

    return mdtraj.load(path, top=topology)


def trajectories(bench: Bench) -> None:
    solvated = load([WATER / "water.xtc"] * 20, WATER / "water.gro", pbc=False)
    systems = {
        "chignolin 50k": load(bench.runs, bench.chignolin / "chignolin.pdb", pbc=False),
        "2,400 broken frames of 1,672 atoms": solvated,
    }
    for name, frames in systems.items():
        for extension in ("xtc", "trr", "dcd", "nc"):
            write_frames(path := bench.work / f"read.{extension}", frames.chunks())
            theirs = seconds(partial(mdtraj_read, path, frames.topology.n_atoms))
            loaded = seconds(partial(mdtraj_load, path, frames.topology.to_mdtraj()))
            peer = f"mdtraj, unrepaired (`load`: {loaded:.3g} s), by its file object"
            for atoms in ("protein", "all") if frames is solvated else ("all",):
                ours = seconds(partial(our_read, path, frames.topology, atoms))
                work = f"Read and repair {name}, {extension}, `{atoms}`"
                compare(bench, work, ours, peer, theirs)
    frames = systems["chignolin 50k"][::5]
    write_frames(path := bench.work / "read.crd", frames.chunks())
    ours = seconds(partial(our_read, path, frames.topology))
    theirs = seconds(partial(mdtraj_read, path, frames.topology.n_atoms), 1)
    compare(bench, "Read chignolin 10k, Amber text", ours, "mdtraj", theirs)


def structures(bench: Bench) -> None:
    import mdtraj

    frames = load(bench.runs, bench.chignolin / "chignolin.pdb")[:4700].frames(slice(None))
    ours = seconds(partial(write_frames, bench.work / "models.pdb", frames))
    models = mdtraj.Trajectory(frames.xyz / 10, frames.topology.to_mdtraj())
    theirs = seconds(partial(models.save_pdb, str(bench.work / "models.pdb")), 1)
    compare(bench, f"Write {len(frames):,} models of chignolin as PDB", ours, "mdtraj", theirs)


def tables(bench: Bench) -> None:
    values, path = np.random.default_rng(0).normal(size=(200_000, 5)), bench.work / "table.dat"
    for spelling in ("%12.6f", "%g", "%.18e"):
        ours = seconds(partial(write_table, path, values, " ".join([spelling] * 5) + "\n"))
        theirs = seconds(partial(np.savetxt, path, values, spelling), 1)
        compare(bench, f"Write a million numbers as `{spelling}`", ours, "numpy.savetxt", theirs)
        ours, theirs = seconds(partial(read_table, path)), seconds(partial(np.loadtxt, path))
        compare(bench, "Read them", ours, "numpy.loadtxt", theirs)


def memory(bench: Bench) -> None:
    """The peptide out of a gigabyte of water: the 120 frames, over and over."""
    top = WATER / "water.gro"
    frames = load(WATER / "water.xtc", top, pbc=False).frames(slice(None))
    write_frames(bench.work / "large.dcd", [frames] * 420)
    (bench.work / "large.xtc").write_bytes((WATER / "water.xtc").read_bytes() * 1400)
    ours = "import sys, pyclust; pyclust.load(*sys.argv[1:]).read('protein')"
    theirs = "import sys, mdtraj; mdtraj.load(sys.argv[1], top=sys.argv[2], atom_indices=range(73))"
    for name, count in (("large.dcd", 120 * 420), ("large.xtc", 120 * 1400)):
        cost, peer = (bench.command(sys.executable, "-c", c, name, top) for c in (ours, theirs))
        work = f"Read 73 of 1,672 atoms from 1 GB of {name[-3:]} ({count * 73 * 12e-6:.0f} MB kept)"
        bench.report(work, cost, f"mdtraj: {peer}", f"{peer.seconds / cost.seconds:.1f}×")
        (bench.work / name).unlink()


def run(bench: Bench) -> None:
    trajectories(bench)
    structures(bench)
    tables(bench)
    if not bench.quick:
        memory(bench)
