"""Molecules are made whole, and the selection is brought into one image."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist

from pyclust.io.assembly import assemble
from pyclust.io.box import box_cells, box_vectors, minimum_image
from pyclust.io.loading import from_arrays, load
from pyclust.io.writing import write_frames

CELLS = {
    "brick": [50, 60, 70, 90, 90, 90],
    "dodecahedron": [60, 60, 60, 60, 60, 90],
    "octahedron": [60, 60, 60, *[109.4712] * 3],
    "hexagonal": [60, 60, 50, 90, 90, 120],
}


def shapes(xyz):
    return np.array([pdist(frame) for frame in xyz])


def wrapped(xyz, box):
    return (xyz @ np.linalg.inv(box) % 1) @ box


@pytest.mark.parametrize("top", ["water.gro", "water.tpr"])
def test_repair_equals_trjconv(peer, tmp_path, water, top):
    pytest.importorskip("MDAnalysis")
    source = ["-f", water / "water.xtc", "-s", water / "water.tpr"]
    peer("gmx", "trjconv", *source, "-pbc", "mol", "-o", "mol.trr", stdin="0\n")
    ours, theirs = load(water / "water.xtc", water / top), load(tmp_path / "mol.trr", water / top)
    assert_allclose(shapes(ours.read("protein")), shapes(theirs.read("protein")), atol=1e-4)
    assert ours.repairs() == ["made molecules whole in 120 of 120 frames"]
    assert theirs.repairs() == []


def test_the_switch_leaves_molecules_broken(water):
    frames = load(water / "water.xtc", water / "water.gro", pbc=False)
    repaired = load(water / "water.xtc", water / "water.gro")
    assert shapes(frames.read("protein")).max() > 30 > shapes(repaired.read(None)).max()
    assert frames.repairs() == []


def test_whole_frames_hold_the_atoms_that_were_clustered(water):
    frames = load(water / "water.xtc", water / "water.gro")
    chosen = frames.select(":4@CA|:100@OW")
    whole = frames.frames(slice(None), anchor=chosen).xyz
    assert_array_equal(whole[:, chosen.atoms], frames.read(chosen))
    one, other = frames.topology.bonds.T
    assert np.linalg.norm(whole[:, one] - whole[:, other], axis=2).max() < 1.8


@pytest.mark.parametrize("cell", CELLS)
def test_a_complex_is_gathered_wherever_the_box_cuts_it(ypgdv, cell):
    one = load(ypgdv / "short.xtc", ypgdv / "ypgdv.psf").frames([0])
    top, box = one.topology, box_vectors(CELLS[cell])
    # Four chains in a row, whose ends are more than half a box apart.
    complex_ = np.concatenate([one.xyz[0] + [12 * k, 0, 0] for k in (0, 3, 1, 2)])
    topology = assemble(
        "complex", "test", bonds=np.concatenate([top.bonds + 73 * k for k in range(4)]),
        **{key: np.tile(getattr(top, key), 4) for key in ("names", "resnames", "resids")},
    )  # fmt: skip
    box = box * 1.2
    moved = complex_ + np.random.default_rng(0).uniform(-200, 200, (30, 1, 3))
    frames = from_arrays(wrapped(moved, box), topology, boxes=box, pbc=True)
    assert_allclose(shapes(frames.read("@CA")), shapes(moved[:, topology.names == "CA"]), atol=1e-3)
    assert len(frames.repairs()) == 2
    whole = from_arrays(wrapped(moved, box), topology, boxes=box, pbc="whole")
    assert_allclose(whole.read()[:, ::73], wrapped(moved, box)[:, ::73], atol=1e-4)
    intact = from_arrays(moved, topology, boxes=box, pbc=True)
    assert_array_equal(intact.read(), moved.astype(np.float32))


def test_a_ligand_stays_at_the_tip_of_a_long_molecule():
    head = np.random.default_rng(0).normal(0, 5, (1600, 3))
    stalk = np.linspace([10, 0, 0], [80, 0, 0], 400)
    xyz, box = np.concatenate([head, stalk, [[83, 0, 0], [84, 0, 0]]]), 120 * np.eye(3)
    bonds = np.delete(np.column_stack([np.arange(2001), np.arange(1, 2002)]), 1999, axis=0)
    labels = {"names": ["C"] * 2002, "resnames": ["UNK"] * 2002, "resids": np.arange(2002) // 2000}
    topology = assemble("lollipop", "test", bonds=bonds, **labels)
    frames = from_arrays([xyz, wrapped(xyz + 50, box)], topology, boxes=box, pbc=True).read()
    assert_allclose(frames - frames[:, :1], [xyz - xyz[0]] * 2, atol=1e-4)


def test_a_chain_of_beads_longer_than_the_box_is_made_whole():
    chain, box = np.arange(30)[:, None] * [3.8, 0.1, 0], 40 * np.eye(3)
    labels = {"names": ["CA"] * 30, "resnames": ["ALA"] * 30, "resids": np.arange(30)}
    topology = assemble("beads", "test", xyz=wrapped(chain, box), box=box, **labels)
    frames = from_arrays(
        [wrapped(chain + 7, box)], replace(topology, xyz=None), boxes=box, pbc=True
    )
    assert_allclose(frames.read()[0], chain + 7, atol=1e-4)


@pytest.mark.parametrize("cell", CELLS)
def test_minimum_image_equals_a_search(cell):
    box, deltas = box_vectors(CELLS[cell]), np.random.default_rng(1).uniform(-90, 90, (300, 3))
    lattice = np.array(list(itertools.product(range(-4, 5), repeat=3))) @ box
    shortest = np.linalg.norm(deltas[:, None] + lattice, axis=2).min(1)
    assert_allclose(np.linalg.norm(minimum_image([deltas], box)[0], axis=1), shortest)
    assert_allclose(box_cells(box), CELLS[cell])


@pytest.mark.parametrize("cell", CELLS)
def test_solvent_goes_to_its_image_nearest_the_solute(cell):
    box, xyz = box_vectors(CELLS[cell]), np.random.default_rng(2).uniform(-90, 90, (2, 151, 3))
    labels = {"names": ["O"] * 151, "resnames": ["LIG"] + ["HOH"] * 150, "resids": np.arange(151)}
    joined = from_arrays(xyz, assemble("drop", "test", **labels), boxes=box, pbc=True).read()
    lattice = np.array(list(itertools.product(range(-5, 6), repeat=3))) @ box
    shortest = np.linalg.norm((xyz - xyz[:, :1])[:, :, None] + lattice, axis=3).min(2)
    assert_allclose(np.linalg.norm(joined - joined[:, :1], axis=2), shortest, atol=1e-4)


@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "nc"])
def test_threads_change_neither_frames_nor_repairs(tmp_path, water, extension):
    broken = load(water / "water.xtc", water / "water.gro", pbc=False).frames(slice(None))
    write_frames(path := tmp_path / f"a.{extension}", [broken] * 4)
    one, many, done = load(path, broken.topology), load(path, broken.topology), []
    xyz = many.read(threads=3, progress=lambda count, total: done.append(count))
    assert_array_equal(xyz, one.read(threads=1))
    assert many.repairs() == one.repairs() != []
    assert len(done) > 2 and done == sorted(done) and done[-1] == 480
