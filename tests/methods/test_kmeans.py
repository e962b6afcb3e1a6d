import mdtraj
import numpy as np
import pytest
from methods.support import blobs, by_first_frame, cloud, pairs_of
from sklearn import cluster

from pyclust._core.cluster import Ranmar
from pyclust.methods import KMeans


def test_equals_scikit_learn_from_the_same_seeds():
    rows = cloud(frames=600, width=3)
    outcome = KMeans(9)._run(pairs_of(rows))
    peer = cluster.KMeans(9, init=rows[outcome.details["seeds"]], n_init=1, tol=0).fit(rows)
    assert outcome.labels.tolist() == peer.labels_.tolist()
    np.testing.assert_allclose(outcome.details["centre_points"], peer.cluster_centers_)
    assert outcome.details["converged"]


@pytest.mark.parametrize("variant", ["standard", "cpptraj"])
@pytest.mark.parametrize("earlier", [None, 3, 5, 8])
def test_finds_planted_clusters_also_on_restart(variant, earlier):
    rows, truth = blobs(sizes=(90, 80, 70, 60, 50))
    pairs = pairs_of(rows)
    initial = {None: None, 3: np.minimum(truth, 2), 5: truth, 8: truth.copy()}[earlier]
    if earlier == 8:
        initial[:3] = [5, 6, 7]
    labels = KMeans(5, variant=variant)._run(pairs, initial).labels
    if earlier == 3 and variant == "cpptraj":
        assert len(set(labels)) == 5  # its seeds come from different clusters, however tight
    else:
        assert by_first_frame(labels) == by_first_frame(truth)


def test_a_centroid_of_angles_crosses_the_seam():
    outcome = KMeans(2)._run(pairs_of([[175], [-175], [10], [-10]], periods=[360]))
    assert by_first_frame(outcome.labels) == [0, 0, 1, 1]
    assert sorted(abs(outcome.details["centre_points"].ravel())) == pytest.approx([0, 180])


def test_structures_end_nearest_their_own_average(ypgdv):
    xyz = mdtraj.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.gro").xyz * 10
    outcome = KMeans(5)._run(pairs_of(xyz))
    frames = mdtraj.Trajectory(xyz, None)
    centres = mdtraj.Trajectory(outcome.details["centre_points"].reshape(5, -1, 3), None)
    nearest = np.argmin([mdtraj.rmsd(frames, centres, k) for k in range(5)], axis=0)
    assert outcome.labels.tolist() == nearest.tolist()


def test_an_emptied_cluster_takes_the_farthest_frame():
    outcome = KMeans(3)._run(pairs_of([[0], [1], [10], [13]]), [0, 1, 1, 2])
    assert by_first_frame(outcome.labels) == [0, 0, 1, 2]


def test_too_few_distinct_frames_give_fewer_clusters():
    assert KMeans(4)._run(pairs_of([[0], [5], [0], [5], [0]])).n_clusters == 2


def test_the_seed_decides_the_start():
    pairs = pairs_of(cloud())
    first, again, other = (KMeans(6, s)._run(pairs).details["seeds"].tolist() for s in (1, 1, 2))
    assert first == again != other


def test_ranmar_gives_its_published_numbers():
    random = Ranmar(1801 * 30081 + 9372)  # ij = 1802, kl = 9373
    drawn = [random.below(2**24) for _ in range(20_003)]
    assert drawn[20_000:] == [6533892, 14220222, 7275067]


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("clusters", [5, 40])
def test_the_cpptraj_variant_ends_with_no_frame_to_move(clusters, shuffle):
    rows = cloud(frames=400)
    outcome = KMeans(clusters, variant="cpptraj", shuffle=shuffle)._run(pairs_of(rows))
    labels, centres = outcome.labels, outcome.details["centre_points"]
    distances = np.linalg.norm(rows[:, None] - centres, axis=2)
    sizes = np.bincount(labels)[labels]
    distances[np.arange(400), labels] *= sizes / np.maximum(sizes - 1, 1)  # without the frame
    assert distances.argmin(axis=1).tolist() == labels.tolist()
