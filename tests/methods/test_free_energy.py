import numpy as np
import pytest
from methods.support import blobs, by_first_frame, pairs_of, square
from scipy.sparse.csgraph import connected_components

from pyclust.errors import InputError
from pyclust.methods import FreeEnergy
from pyclust.methods import free_energy as steps


@pytest.fixture(scope="module")
def pairs(ypgdv):
    return pairs_of(np.loadtxt(ypgdv / "features.dat")[::3])


def states_below(distances, energies, radius, threshold):
    """Numbered by lowest free energy."""
    order = np.argsort(energies, kind="stable")
    below = order[energies[order] <= threshold]
    labels = np.full(len(energies), -1)
    near = distances[np.ix_(below, below)] < np.float32(radius)
    labels[below] = by_first_frame(connected_components(near)[1])
    return labels


def test_populations_count_the_frame_itself(pairs):
    radii = [0.3, 0.1]
    for radius, found in zip(radii, steps.populations(pairs, radii), strict=True):
        expected = (square(pairs) < np.float32(radius)).sum(axis=1)
        assert found.tolist() == expected.tolist()
        assert steps.free_energies(found) == pytest.approx(-np.log(expected / expected.max()))


def test_screening_equals_connected_components(pairs):
    energies = steps.free_energies(steps.populations(pairs, [0.3])[0])
    thresholds = [0.0, 0.4, 1.0, 2.5]
    screening = steps.Screening(pairs, energies, 0.2, thresholds)
    for number, threshold in enumerate(thresholds):
        expected = states_below(square(pairs), energies, 0.2, threshold)
        assert screening.states(number).tolist() == expected.tolist()


@pytest.mark.parametrize("least", [1, 4, 15])
def test_the_whole_method_equals_brute_force(pairs, least):
    outcome, d = FreeEnergy(0.25, min_population=least)._run(pairs), square(pairs)
    energies = outcome.details["free_energy"]
    lumping = 2 * np.sqrt(np.mean(np.sort(d)[:, 1].astype(float) ** 2))
    assert outcome.details["lumping_radius"] == pytest.approx(lumping)

    labels = np.full(len(d), -1)
    for threshold in 0.1 * np.arange(1, energies.max() / 0.1 + 2):
        states = states_below(d, energies, lumping, threshold)
        for state in np.flatnonzero(np.bincount(states + 1)[1:] >= least):
            if (labels[states == state] < 0).all():
                labels[states == state] = labels.max() + 1
    seeded = np.flatnonzero(labels >= 0)
    for frame in np.argsort(energies, kind="stable"):
        lower = np.flatnonzero(energies < energies[frame])
        guides = lower if len(lower) else seeded
        if labels[frame] < 0:
            labels[frame] = labels[guides[d[frame, guides].argmin()]]
    assert by_first_frame(outcome.labels) == by_first_frame(labels)
    assert outcome.details["tree_seed"].sum() == outcome.n_clusters > 1
    assert (np.diff(np.bincount(outcome.labels)) <= 0).all()


def test_finds_planted_clusters():
    rows, truth = blobs(sizes=(500, 300, 200), width=2)
    outcome = FreeEnergy(0.6, min_population=30)._run(pairs_of(rows))
    assert outcome.labels.tolist() == truth.tolist()


def test_a_chain_that_meets_no_seed_stays_noise():
    labels = steps.microstates([-1, -1, 5, -1], [0, 1, 0, 2], [-1, 0, -1, 2])
    assert labels.tolist() == [-1, -1, 0, 0]


def test_steps_refuse_arrays_that_do_not_match(pairs):
    with pytest.raises(InputError, match="3 free energies for 667 frames"):
        steps.nearest_lower(pairs, [0, 1, 2])
    with pytest.raises(InputError, match="in rising order"):
        steps.Screening(pairs, np.zeros(667), 0.2, [1, 0])
    with pytest.raises(InputError, match="is 3, which is not a frame"):
        steps.microstates([0, -1], [0, 1], [-1, 3])
