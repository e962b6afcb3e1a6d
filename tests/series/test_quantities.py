"""What `measure` gives, against mdtraj, cpptraj, SciPy and constructions."""

import shutil
import subprocess
from pathlib import Path

import mdtraj
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from series.charmm_files import AKMA, Toy, dihedral, write_dcd

import pyclust as pc
from pyclust import series
from pyclust.series import measure


@pytest.fixture(scope="module")
def traj(ypgdv):
    return pc.load(ypgdv / "short.dcd", top=ypgdv / "ypgdv.psf")


@pytest.fixture(scope="module")
def xyz(traj):
    return traj.read().astype(float)


@pytest.fixture(scope="module")
def peer(ypgdv):
    return mdtraj.load(ypgdv / "short.dcd", top=ypgdv / "ypgdv.parm7")


def close(a, b, tolerance=1e-4):
    np.testing.assert_allclose(np.asarray(a), b, rtol=0, atol=tolerance)


def test_internal_coordinates_equal_mdtraj(traj, peer):
    table = np.array([[0, 4, 21, 23], [40, 9, 60, 2]])
    asked = [series.Distance(table[:, :2]), series.Angle(table[:, :3]), series.Dihedral(table)]
    distances, angles, dihedrals = measure(traj, asked)
    close(distances, 10 * mdtraj.compute_distances(peer, table[:, :2]))
    close(angles, np.degrees(mdtraj.compute_angles(peer, table[:, :3])), 0.01)
    close(dihedrals, np.degrees(mdtraj.compute_dihedrals(peer, table)), 0.01)
    assert (dihedrals.period, angles.period) == (360, 0)
    close(dihedrals.times, traj.times)


def test_backbone_dihedrals_are_psi_and_phi_in_order(traj, peer):
    found = measure(traj, series.Dihedral.backbone())
    close(found[:, 0::2], np.degrees(mdtraj.compute_psi(peer)[1]), 0.01)
    close(found[:, 1::2], np.degrees(mdtraj.compute_phi(peer)[1]), 0.01)


def test_a_selection_stands_for_its_centre(traj, xyz):
    masses, first, last = traj.topology.masses, np.arange(23), np.arange(56, 73)
    ends = [np.average(xyz[:, atoms], axis=1, weights=masses[atoms]) for atoms in (first, last)]
    distance, vector = measure(
        traj, [series.Distance(":1", ":5", mass=True), series.Vector(":1", ":5", mass=True)]
    )
    close(vector, ends[0] - ends[1])
    close(distance, vector.norm())


def test_distance_takes_the_nearest_image_when_asked(water):
    broken = pc.load(water / "water.xtc", top=water / "water.gro", pbc=False)
    peer, pairs = mdtraj.load(water / "water.xtc", top=water / "water.gro"), [[0, 70], [5, 1600]]
    close(
        measure(broken, series.Distance(pairs, image=True)),
        10 * mdtraj.compute_distances(peer, pairs),
    )
    close(measure(broken, series.Cell())[:, :3], 10 * peer.unitcell_lengths)
    close(measure(broken, series.Cell())[:, 3:], peer.unitcell_angles, 1e-3)


def test_a_molecule_split_across_the_box_is_measured_whole(water):
    traj = pc.load(water / "water.xtc", top=water / "water.gro")
    assert measure(traj, series.Gyration("protein")).values.max() < 8


def test_shape_matrix_is_symmetric_with_the_cell_s_edges(water):
    traj = pc.load(water / "water.xtc", top=water / "water.gro", stop=3)
    shape = measure(traj, series.Cell(shape=True)).values[:, [0, 1, 3, 1, 2, 4, 3, 4, 5]]
    boxes = traj.frames([0, 1, 2], [0]).boxes
    close(shape.reshape(3, 3, 3) @ shape.reshape(3, 3, 3), boxes @ boxes.mT)


def test_gyration_rms_and_inertia_equal_mdtraj(traj, peer):
    asked = [series.Gyration(), series.RMS("@CA,C,N"), series.Inertia(moments=True)]
    radius, rms, moments = measure(traj, asked)
    close(radius, 10 * mdtraj.compute_rg(peer))
    backbone = peer.topology.select("name CA C N")
    close(rms[1:], 10 * mdtraj.rmsd(peer, peer, atom_indices=backbone)[1:], 1e-3)
    expected = 100 * np.linalg.eigvalsh(mdtraj.compute_inertia_tensor(peer))
    np.testing.assert_allclose(moments.values, expected, rtol=1e-3)


def test_fitting_equals_scipy(traj, xyz):
    atoms, target, masses = np.arange(30), xyz[7], traj.topology.masses[:30]
    found = measure(traj[:5], series.Position(72), reference=target, fit=atoms, fit_mass=True)
    for frame, position in zip(xyz, found.values, strict=False):
        here, there = (np.average(x[atoms], axis=0, weights=masses) for x in (frame, target))
        turn = Rotation.align_vectors(target[atoms] - there, frame[atoms] - here, masses)[0]
        close(position, turn.apply(frame[72] - here) + there)


def test_a_mirror_image_is_not_fitted_by_reflection(xyz):
    assert measure(np.array([xyz[0], -xyz[0]]), series.RMS()).values[1] > 1


def test_the_reference_may_be_a_file(traj, examples):
    structure = mdtraj.load(examples / "ypgdv.pdb").xyz[0] * 10
    by_file = measure(traj, series.RMS(fit=False), reference=examples / "ypgdv.pdb")
    close(by_file, np.sqrt(np.square(traj.read() - structure).sum(2).mean(1)))


def test_the_axis_of_a_turning_rod_never_flips():
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, 12, 200), [0, 0.6, 0.8]))
    rod = np.array([[-3, 0.1, 0], [-1, -0.1, 0], [1, -0.1, 0], [3, 0.1, 0]])
    close(measure(rod @ turns.as_matrix().mT, series.Inertia()), turns.apply([1, 0, 0]))


@pytest.mark.parametrize("residues", [6, 7, 9, 20])
def test_helix_axis_is_found_even_where_the_helix_is_short(residues):
    phase = np.radians(100) * np.arange(residues)
    helix = np.c_[2.3 * np.cos(phase), 2.3 * np.sin(phase), 1.5 * np.arange(residues)]
    turns = Rotation.random(40, 1)
    found = measure(helix @ turns.as_matrix().mT + 20, series.HelixAxis("all"))
    close(found, turns.apply([0, 0, 1]))


def test_pucker_recovers_the_phase_and_amplitude_of_a_ring():
    phases, places = np.arange(10, 360, 50), 2 * np.pi * np.arange(5) / 5
    heights = np.sqrt(0.4) * 0.35 * np.cos(np.radians(phases)[:, None] + 2 * places)
    rings = np.stack(np.broadcast_arrays(np.sin(places), np.cos(places), heights), axis=-1)
    found = measure(rings, series.Pucker(1, 2, 3, 4, 0))
    close(found, np.c_[phases, np.full(len(phases), 0.35)])


@pytest.mark.skipif(not shutil.which("cpptraj"), reason="needs cpptraj")
def test_pucker_equals_cpptraj(traj, ypgdv, tmp_path):
    ring = [f":2@{name}" for name in ("CA", "CB", "CG", "CD", "N")]
    script = f"parm {ypgdv}/ypgdv.parm7\ntrajin {ypgdv}/short.dcd\n"
    script += f"pucker p {' '.join(ring)} cremer amplitude range360 out p.dat\nrun\n"
    subprocess.run(
        ["cpptraj"], input=script, text=True, cwd=tmp_path, check=True, capture_output=True
    )
    phase, amplitude = np.loadtxt(tmp_path / "p.dat")[:, 1:].T  # It scales Å as it does radians.
    close(measure(traj, series.Pucker(*ring)), np.c_[phase, np.radians(amplitude)], 1e-3)


def test_velocities_give_the_temperature_they_were_drawn_at(traj, ypgdv, tmp_path):
    spread = np.sqrt(0.0019872 * 300 / traj.topology.masses)[:, None]
    stored = np.random.default_rng(0).normal(size=(400, 73, 3)) * spread
    moving = pc.load(write_dcd(tmp_path / "v.dcd", stored, kind=b"VELD"), top=traj.topology)
    heat, first = measure(moving, [series.Temperature(), series.Position(0)], velocities=True)
    assert heat.average == pytest.approx(300, abs=4)
    close(first, stored[:, 0] / AKMA)
    with pytest.raises(pc.InputError, match="holds velocities"):
        measure(moving, series.Gyration())


def test_runs_may_differ_in_topology(traj, ypgdv, examples):
    both = pc.load([ypgdv / "short.dcd"] * 2, top=[ypgdv / "ypgdv.psf", examples / "ypgdv.pdb"])
    found = measure(both, series.RMS("@CA")).values
    close(found[:250], found[250:])


def test_series_are_clustered_with_their_periods_and_frames(examples):
    traj = pc.load([examples / "run1.xtc", examples / "run2.xtc"], top=examples / "ypgdv.pdb")
    angles = measure(traj, series.Dihedral.backbone())
    expected = pc.cluster(angles.values, pc.ART2(220), metric=pc.Euclidean(periods=360))
    for data in (angles, [angles[:, :3], angles[:, 3:]]):
        np.testing.assert_array_equal(pc.cluster(data, pc.ART2(220)).labels, expected.labels)
    assert not np.array_equal(pc.cluster(angles.values, pc.ART2(220)).labels, expected.labels)


def test_energies_equal_their_formulas(traj, xyz, ypgdv, tmp_path):
    pytest.importorskip("openmm")
    toy = Toy(ypgdv / "ypgdv.psf")
    (tmp_path / "toy.prm").write_text(toy.text())
    field, few = series.ForceField(tmp_path / "toy.prm"), xyz[:10]
    for term, table in (("bond", toy.bonds), ("angle", toy.angles), ("dihedral", toy.dihedrals)):
        expected = [getattr(toy, term)(few, atoms) for atoms in table]
        close(measure(traj[:10], series.Energy(field, term, table)), np.transpose(expected))
    improper = [21, 4, 23, 22]
    bend = dihedral(*(few[:, atom] for atom in improper)) - np.radians(5)
    close(measure(traj[:10], series.Energy(field, "improper", improper)), 120 * bend**2)
    close(measure(traj[:10], series.Energy(field)), toy.total(few), 1e-3)


@pytest.mark.parametrize(
    ("quantity", "options", "message"),
    [
        (series.Distance(0, 73), {}, "no atom 73"),
        (series.Distance([[0, 1, 2]]), {}, "takes 2 atoms, not 3"),
        (series.Temperature(), {}, "needs velocities"),
        (series.Position(0), {"velocities": True}, "holds no velocities"),
        (series.RMS(), {"reference": np.zeros((3, 3))}, "all 73 atoms"),
        (series.Cell(), {}, "no periodic cell"),
        (series.HelixAxis([0, 1, 2]), {}, "at least 5"),
        (series.Custom(lambda xyz: 1.0), {}, "a number or a row for each"),
        (series.Mode(np.ones(5)), {}, "5 numbers"),
        ("distance", {}, "not a quantity"),
    ],
)
def test_mistakes_are_named(traj, quantity, options, message):
    with pytest.raises(pc.InputError, match=message):
        measure(traj, quantity, **options)


def test_the_manual_s_example_runs(examples, monkeypatch):
    monkeypatch.chdir(examples.parents[1])
    names = {}
    exec(Path("docs/series.md").read_text("utf-8").split("```")[1].removeprefix("python"), names)
    assert names["result"].sizes.sum() == 2000
    assert names["p2"][0] == pytest.approx(1)


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(series, name).__doc__ for name in series.__all__)
