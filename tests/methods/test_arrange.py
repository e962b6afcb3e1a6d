import numpy as np
import pytest
from methods.support import cloud, pairs_of, square
from scipy.spatial.distance import pdist
from sklearn.manifold import smacof

from pyclust.errors import InputError
from pyclust.methods import eigen, layout, reorder


def test_reordering_untangles_a_line():
    positions = np.random.default_rng(0).permutation(12)
    found = reorder(pairs_of(positions[:, None]), steps=50_000, temperature=0.5)
    assert abs(np.diff(positions[found.order])).tolist() == [1] * 11
    assert found.energy == 11


def test_reordering_keeps_the_ends_and_the_best_order_seen():
    pairs = pairs_of(cloud(frames=60))
    found, d = reorder(pairs, steps=3000, random_steps=50, temperature=1), square(pairs)
    assert sorted(found.order) == list(range(60))
    assert d[found.order[0], found.order[-1]] == d.max()
    assert found.energy == pytest.approx((d[found.order[:-1], found.order[1:]] ** 2).sum())
    assert found.energy == pytest.approx(found.energies.min())
    assert found.swaps[:50, 0].tolist() == list(range(50))


def test_at_zero_temperature_no_step_goes_uphill():
    energies = reorder(pairs_of(cloud()), temperature=0).energies
    assert len(energies) > 10
    assert (np.diff(energies) < 0).all()


@pytest.mark.parametrize("frames", [1, 2, 3, 4])
def test_a_few_frames_are_arranged(frames):
    rows = cloud(frames=frames)
    assert sorted(reorder(pairs_of(rows)).order) == list(range(frames))
    assert pdist(layout(pairs_of(rows), 3).positions) == pytest.approx(pdist(rows), abs=1e-3)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_layout_has_no_more_stress_than_scikit_learn(dimensions):
    rows = cloud(frames=150, width=6) * [3, 2, 2, 1, 1, 1]
    found = layout(pairs_of(rows), dimensions)
    assert found.stress == pytest.approx(((pdist(found.positions) - pdist(rows)) ** 2).sum(), 1e-5)
    d = square(pairs_of(rows)).astype(float)
    theirs = smacof(d, n_components=dimensions, n_init=2, random_state=0)[0]
    assert found.stress <= 1.001 * ((pdist(theirs) - pdist(rows)) ** 2).sum()


def test_equal_frames_lie_on_one_spot():
    assert not layout(pairs_of(np.ones((5, 2)))).positions.any()


def test_eigenvectors_rebuild_the_matrix():
    pairs = pairs_of(cloud(frames=40))
    values, vectors = eigen(pairs, vectors=True)
    np.testing.assert_allclose(vectors * values @ vectors.T, square(pairs), atol=1e-9)
    np.testing.assert_allclose(eigen(pairs).values, np.sort(values), atol=1e-9)


@pytest.mark.parametrize("arrange", [eigen, layout])
def test_a_square_that_does_not_fit_is_refused(arrange):
    with pytest.raises(InputError, match="2000 frames needs"):
        arrange(pairs_of(cloud(frames=2000), memory=2**22))
