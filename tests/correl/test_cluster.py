"""CLUSTER, against the seven steps of ART-2' in NumPy."""

import numpy as np
import pytest

import pyclust as pc

FILES = "open unit 1 write card name clusters\nopen unit 2 write card name members\n"
rng = np.random.default_rng(3)
ANGLES = (rng.choice([-60, 60, 180], (300, 4)) + rng.normal(0, 15, (300, 4)) + 180) % 360 - 180


def apart(a, b, angle):
    return np.linalg.norm((a - b + 180) % 360 - 180 if angle else a - b, axis=-1)


def centre(members, angle):
    return np.angle(np.exp(1j * np.radians(members)).sum(0), deg=True) if angle else members.mean(0)


def art2(patterns, radius, angle=False, most=50, passes=20, error=0.001, start=()):
    centres = list(start)
    for _ in range(passes):
        learning, compared, labels = not centres, list(centres), []
        for pattern in patterns:
            distances = apart(np.reshape(compared, (-1, len(pattern))), pattern, angle)
            if len(compared) < most and not (distances <= radius).any():
                labels.append(len(compared))
                compared.append(pattern)
                continue
            labels.append(nearest := distances.argmin())
            if learning:
                compared[nearest] = centre(
                    patterns[: len(labels)][np.equal(labels, nearest)], angle
                )
        labels = np.unique(labels, return_inverse=True)[1]
        last, centres = (
            centres,
            [centre(patterns[labels == k], angle) for k in range(labels.max() + 1)],
        )
        same = len(last) == len(centres) == len(compared)
        if same and np.sqrt(np.mean(apart(np.array(last), centres, angle) ** 2)) < error:
            break
    return labels, np.array(centres)


def check(patterns, radius, angle=False, **options):
    labels, centres = art2(patterns, radius, angle, **options)
    members, clusters = np.loadtxt("members"), np.loadtxt("clusters", ndmin=2)
    reach = apart(patterns[:, None], centres, angle)
    own = reach[np.arange(len(labels)), labels] / np.sqrt(patterns.shape[1])
    np.testing.assert_array_equal(members[:, 0], labels + 1)
    np.testing.assert_allclose(members[:, 3], own, atol=1e-3)
    for k, row in enumerate(clusters):
        mine = own[labels == k]
        numbers = [
            k + 1,
            len(mine),
            (reach[:, k] <= radius).sum(),
            np.sqrt(np.mean(mine**2)),
            mine.max(),
        ]
        np.testing.assert_allclose(row, [*numbers, *centres[k]], atol=1e-3)
    assert len(clusters) == len(centres) > 1
    return members


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("", {}),
        ("angle", {"angle": True}),
        ("maxiteration 1", {"passes": 1}),
        ("maxi 2 angle", {"passes": 2, "angle": True}),
        ("maxerror 30", {"error": 30}),
    ],
)
def test_clusters_equal_the_seven_steps(given, words, options):
    given(f"{FILES}cluster a radius 170 unicluster 1 unimember 2 {words}", a=ANGLES, other=ANGLES)
    members = check(ANGLES, 170, **options)
    np.testing.assert_array_equal(members[:, 1:3], np.c_[np.arange(1, 301), np.ones(300)])


def test_patterns_beyond_the_last_cluster_join_the_nearest(given):
    with pytest.warns(pc.InputWarning, match=r"\d+ frames lie beyond"):
        given(f"{FILES}cluster a radi 100 maxcluster 3 unic 1 unim 2", a=ANGLES)
    check(ANGLES, 100, most=3)


@pytest.mark.parametrize(
    ("words", "firsts"),
    [("a nfeature 2 cstep 1", [0, 1, 2]), ("a nfea 2 cstep 2", [0, 2]), ("b nfea 2", [1])],
)
def test_cstep_cuts_several_patterns_from_each_time(given, words, firsts):
    arrays = dict(zip("abcd", ANGLES.T, strict=True))
    given(f"{FILES}cluster {words} radius 90 begin 11 stop 200 unic 1 unim 2", **arrays)
    members = check(np.array([row[at : at + 2] for row in ANGLES[10:200] for at in firsts]), 90)
    assert members[:, 1:3].tolist() == [[time, at + 1] for time in range(11, 201) for at in firsts]


def test_uniinit_reads_what_unicluster_wrote(given):
    first = "open unit 3 write name start\ncluster a radius 200 stop 100 unic 3\nrewind unit 3\n"
    given(f"{FILES}{first}cluster a radius 170 uniinit 3 unic 1 unim 2", a=ANGLES)
    check(ANGLES, 170, start=art2(ANGLES[:100], 200)[1])


def test_without_a_unit_the_clusters_are_printed(given, capsys):
    given("cluster a radius 1", a=[0, 0.5, 5])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[-2:]]
    assert np.array(rows, float).tolist() == [[1, 2, 2, 0.25, 0.25, 0.25], [2, 1, 1, 0, 0, 5]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "RADIUS is missing"),
        ("radius -1", "radius"),
        ("radius 9 nfeature 5", "span 5 series"),
        ("radius 9 begin 301", "no frame lies"),
        ("radius 9 unim 7", "unit 7 is not open"),
        ("radius 9 nfea 2 unii 3", "centres of 4 features, not 2"),
    ],
)
def test_mistakes_are_named(given, words, message):
    with pytest.raises(pc.InputError, match=message):
        given(f"open unit 3 read name a.in\ncluster a {words}", a=ANGLES)
