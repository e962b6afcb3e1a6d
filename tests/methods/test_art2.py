import numpy as np
import pytest
from methods.support import by_first_frame, cloud, pairs_of

from pyclust.errors import InputError, InputWarning
from pyclust.methods import ART2


def seven_steps(rows, radius, *, angles=False, centres=None, limit=50, passes=20):
    """CHARMM's description of ART-2', step by step."""

    def apart(a, b):
        return np.linalg.norm((a - b + 180) % 360 - 180 if angles else a - b, axis=-1)

    def mean(members):
        chosen = rows[members]
        return np.angle(np.exp(1j * np.radians(chosen)).sum(0), True) if angles else chosen.mean(0)

    for iteration in range(1, passes + 1):
        learning = centres is None
        current = [rows[0]] if learning else list(centres)
        groups = [[] for _ in current]
        for frame, row in enumerate(rows):
            distances = apart(np.array(current), row)
            best = distances.argmin()
            if distances[best] > radius and len(current) < limit:
                current.append(row)
                groups.append([frame])
                continue
            groups[best].append(frame)
            if learning:
                current[best] = mean(groups[best])
        last, centres = centres, np.array([mean(group) for group in groups if group])
        comparable = not learning and len(last) == len(groups) == len(centres)
        if iteration == passes or (comparable and np.mean(apart(last, centres) ** 2) < 1e-6):
            break
    labels = np.empty(len(rows), int)
    for number, group in enumerate(filter(None, groups)):
        labels[group] = number
    return labels, centres, iteration, apart(rows[:, None], centres)


def assert_agrees(outcome, expected, radius):
    labels, centres, iterations, distances = expected
    assert outcome.labels.tolist() == labels.tolist()
    assert outcome.details["iterations"] == iterations
    np.testing.assert_allclose(outcome.details["centre_points"], centres, atol=1e-9)
    own = distances[np.arange(len(labels)), labels]
    np.testing.assert_allclose(outcome.details["distance"], own, atol=1e-4)
    assert outcome.details["within_radius"].tolist() == (distances <= radius).sum(0).tolist()


@pytest.mark.parametrize("passes", [1, 2, 20])
@pytest.mark.parametrize("radius", [1.3, 3.0])
def test_equals_the_seven_steps(radius, passes):
    rows = cloud(frames=300)
    outcome = ART2(radius, max_iter=passes)._run(pairs_of(rows))
    assert_agrees(outcome, seven_steps(rows, radius, passes=passes), radius)


def test_angles_wrap():
    rows = cloud(1, 300, 3) * 36 - 180
    outcome = ART2(110)._run(pairs_of(rows, periods=[360] * 3))
    assert_agrees(outcome, seven_steps(rows, 110, angles=True), 110)


@pytest.mark.parametrize("passes", [1, 20])
def test_starting_centres_stay_put_and_idle_ones_go(passes):
    rows, centres = cloud(2, 300), np.array([[50.0, 50], [2, 2], [8, 8]])
    outcome = ART2(1.5, centres=centres, max_iter=passes)._run(pairs_of(rows))
    assert_agrees(outcome, seven_steps(rows, 1.5, centres=centres, passes=passes), 1.5)


def test_frames_beyond_the_last_cluster_are_counted():
    rows = cloud()
    with pytest.warns(InputWarning, match=r"\d+ frames lie beyond the radius of all 4 clusters"):
        outcome = ART2(2.0, max_clusters=4)._run(pairs_of(rows))
    assert_agrees(outcome, seven_steps(rows, 2.0, limit=4), 2.0)
    assert outcome.details["overflow"] == (outcome.details["distance"] > 2).sum()


def test_a_frame_at_the_radius_joins():
    assert ART2(1.0, max_iter=1)._run(pairs_of([[0], [1]])).labels.tolist() == [0, 0]


def test_restart_from_settled_labels_takes_one_pass():
    pairs = pairs_of(cloud())
    settled = ART2(3.0)._run(pairs).labels
    outcome = ART2(3.0)._run(pairs, settled)
    assert by_first_frame(outcome.labels) == by_first_frame(settled)
    assert outcome.details["iterations"] == 1


def test_centres_of_another_width_are_refused():
    with pytest.raises(InputError, match="has 4 numbers, but a frame has 2"):
        ART2(1.0, centres=np.zeros((3, 4)))._run(pairs_of(cloud()))
