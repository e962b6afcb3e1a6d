import numpy as np
import pytest
from methods.support import cloud, grid, pairs_of, square

from pyclust.methods import Gromos


def daura(near):
    labels, centres = np.full(len(near), -1), []
    while (free := labels < 0).any():
        centre = np.argmax(np.where(free, near[:, free].sum(axis=1), 0))
        labels[near[centre] & free] = len(centres)
        centres.append(centre)
    return labels.tolist(), centres


@pytest.mark.parametrize("cutoff", [0.2, 0.5, 1.0, 2.0, 30.0])
@pytest.mark.parametrize("rows", [cloud(frames=700), grid(frames=400, side=25)])
def test_equals_the_paper(rows, cutoff):
    pairs = pairs_of(rows)
    outcome = Gromos(cutoff)._run(pairs)
    found = outcome.labels.tolist(), outcome.details["centres"].tolist()
    assert found == daura(square(pairs) < np.float32(cutoff))


def test_gromacs_lets_a_clustered_frame_gather_others():
    rows = [[0, 0], [-0.9, 0], [-0.5, 0.8], [-0.5, -0.8], [0.9, 0], [1.3, 0.8], [1.3, -0.8]]
    assert Gromos(1.0)._run(pairs_of(rows)).labels.tolist() == [0, 0, 0, 0, 0, 1, 2]
    outcome = Gromos(1.0, variant="gromacs")._run(pairs_of(rows))
    assert outcome.labels.tolist() == [0, 0, 0, 0, 0, 1, 1]
    assert outcome.details["centres"].tolist() == [0, 4]
