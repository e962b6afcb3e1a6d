import numpy as np
import pytest
from api import reference as ref
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import pyclust as pc
from pyclust.io.loading import from_arrays
from pyclust.metrics import Dihedrals


def assert_distances(data, metric, expected, tolerance=2e-5):
    np.testing.assert_allclose(pc.pairwise(data, metric), expected, atol=tolerance, rtol=1e-6)


def test_default_is_the_fitted_backbone(short, xyz):
    atoms = np.isin(short.topology.names, ["N", "CA", "C", "O"])
    assert_distances(short[:20], None, ref.all_pairs(xyz[:20, atoms], ref.rmsd))


@pytest.mark.parametrize("select", ["not element H", "!@H=", "indices"])
def test_selections_in_each_language(short, peer, xyz, select):
    heavy = peer.top.select("not element H")
    metric = pc.RMSD(heavy if select == "indices" else select)
    assert_distances(short[:20], metric, ref.all_pairs(xyz[:20, heavy], ref.rmsd))


@pytest.mark.parametrize(("fit", "measure"), [(True, ref.rmsd), (False, ref.plain_rmsd)])
def test_masses_weight_fit_and_distance(short, xyz, fit, measure):
    expected = ref.all_pairs(xyz[:20], lambda a, b: measure(a, b, short.topology.masses))
    assert_distances(short[:20], pc.RMSD("all", fit=fit, mass=True), expected)


def test_fit_on_one_selection_and_measure_on_another(short, xyz):
    top = short.topology
    fit, measured = top.masses * (top.resids <= 3), top.masses * (top.resids >= 3)
    expected = ref.all_pairs(
        xyz[:20], lambda a, b: ref.plain_rmsd(ref.fitted(a, b, fit), b, measured)
    )
    assert_distances(short[:20], pc.RMSD(":3-5", fit=":1-3", mass=True), expected)


def test_ligand_moved_beside_a_still_protein(short, xyz):
    frames = np.array([xyz[0], xyz[0]], float)
    frames[1, short.topology.resids == 5] += [3, 0, 4]
    frames[1] = Rotation.from_rotvec([1, 2, 3]).apply(frames[1]) + 7
    data = from_arrays(frames, short.topology)
    assert_distances(data, pc.RMSD(":5", fit=":1-4"), [5.0])
    assert_distances(data, pc.RMSD(":5"), [0.0])


@pytest.mark.parametrize("metric", [pc.RMSD(), pc.RMSD([0, 4, 9], fit=range(20, 50)), pc.DME()])
def test_rigid_motion_far_from_the_origin_changes_nothing(xyz, metric):
    turns = Rotation.random(20, random_state=0)
    moved = np.array([turns[i].apply(xyz[i].astype(float)) + 1000 for i in range(20)])
    assert_distances(moved, metric, np.asarray(pc.pairwise(xyz[:20], metric)))


def test_dme(xyz):
    internal = np.array([pdist(frame) for frame in xyz[:20]])
    assert_distances(xyz[:20], pc.DME(), pdist(internal) / np.sqrt(internal.shape[1]))


def test_dihedrals_are_phi_and_psi(short, peer):
    import mdtraj

    angles = np.degrees(
        np.hstack([f(peer[:20])[1] for f in (mdtraj.compute_phi, mdtraj.compute_psi)])
    )
    expected = pdist(angles, lambda a, b: np.linalg.norm((a - b + 180) % 360 - 180))
    assert_distances(short[:20], Dihedrals(), expected, tolerance=0.01)


@pytest.mark.parametrize(("kind", "power"), [(pc.Euclidean, 2), (pc.Manhattan, 1)])
def test_features_with_weights_and_periods(kind, power):
    rows = np.random.default_rng(0).uniform(-400, 400, (30, 3))

    def measure(a, b):
        d = np.abs([(a[0] - b[0] + 180) % 360 - 180, *(a - b)[1:]])
        return np.dot([1, 2, 0.5], d**power) ** (1 / power)

    assert_distances(rows, kind([1, 2, 0.5], [360, None, 0]), pdist(rows, measure), 2e-4)


@pytest.mark.parametrize(("norm", "power"), [("euclidean", 2), ("manhattan", 1)])
def test_combined_distances_and_their_shares(xyz, norm, power):
    data = [xyz[:20], np.random.default_rng(0).normal(size=(20, 2))]
    parts = np.array([ref.all_pairs(data[0], ref.rmsd), pdist(data[1])])
    terms = np.array([[1], [3]]) * parts**power
    metric = pc.Combined([pc.RMSD(), pc.Euclidean()], [1, 3], norm)
    assert_distances(data, metric, terms.sum(axis=0) ** (1 / power))
    shares = pc.cluster(data, pc.KMeans(2), metric=metric).shares()
    np.testing.assert_allclose(shares["share"], (terms / terms.sum(axis=0)).mean(axis=1), 1e-5)
    np.testing.assert_allclose(shares["max"], parts.max(axis=1), 1e-5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: pc.RMSD(mass="yes"), "True or False"),
        (lambda: pc.RMSD(fit=None), "True or False"),
        (lambda: pc.RMSD([0.5]), "whole numbers"),
        (lambda: pc.Euclidean([1, -1]), "none below 0"),
        (lambda: pc.Euclidean([0, 0]), "all 0"),
        (lambda: pc.Manhattan(periods=np.nan), "none below 0"),
        (lambda: pc.Combined([]), "list of metrics"),
        (lambda: pc.Combined([pc.DME()], [1, 2]), "for each of 1 part"),
        (lambda: pc.Combined([pc.DME()], norm="max"), "one of euclidean, manhattan"),
        (lambda: pc.pairwise(np.ones((4, 2)), pc.RMSD()), "needs coordinates"),
        (lambda: pc.pairwise(np.ones((4, 2)), pc.Euclidean([1, 2, 3])), "3 values for 2 features"),
        (lambda: pc.pairwise(np.ones((4, 2)), "rmsd"), "metric must be"),
        (lambda: pc.pairwise(np.ones((4, 2, 3)), pc.Euclidean()), "take RMSD or DME"),
        (lambda: pc.pairwise(np.ones((4, 2, 3)), pc.RMSD(mass=True)), "no masses"),
        (lambda: pc.pairwise(np.ones((4, 2, 3)), pc.RMSD(symmetry=True)), "found from bonds"),
        (lambda: pc.pairwise(np.ones((4, 2, 3)), pc.DME([0])), "at least two"),
        (lambda: pc.pairwise(np.ones((4, 2, 3)), Dihedrals()), "no protein or nucleic"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(pc.InputError, match=message):
        make()
