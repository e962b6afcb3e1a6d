"""`pyclust density` against brute force."""

from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from pyclust.cli import main

RADIUS = 0.35


def density(flags, rows="rows"):
    return main(["density", "-f", rows, *flags.split()])


def parameters(name):
    words = [line.split() for line in Path(name).read_text().splitlines() if line.startswith("#@")]
    return {word[1]: float(word[3]) for word in words}


@pytest.fixture(autouse=True)
def apart(tmp_path, monkeypatch):
    """Writes three blobs to `rows`, and gives their distances."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(1)
    rows = random.normal(0, 0.3, (600, 3)) + 1.5 * np.eye(3)[random.integers(3, size=600)]
    np.savetxt("rows", rows, "%.5f")
    return cdist(*[np.loadtxt("rows")] * 2)


def energies_of(apart, radius=RADIUS):
    counts = (apart < radius).sum(axis=1)
    return np.log(counts.max() / counts)


def lumping_of(apart):
    return 2 * np.sqrt(np.mean(np.sort(apart)[:, 1] ** 2))


def test_populations_energies_and_neighbours(apart):
    assert density(f"--radius {RADIUS} -p pop -d fe -b nn") == 0
    energies = energies_of(apart)
    np.testing.assert_array_equal(np.loadtxt("pop"), (apart < RADIUS).sum(axis=1))
    np.testing.assert_allclose(np.loadtxt("fe"), energies, rtol=1e-6)
    others = apart + np.diag(np.full(600, np.inf))
    lower = np.where(energies < energies[:, None], apart, np.inf)
    found = np.loadtxt("nn")
    np.testing.assert_array_equal(found[:, 0], others.argmin(1))
    np.testing.assert_array_equal(found[:, 2], np.where(energies > 0, lower.argmin(1), 601))
    squares = np.minimum(np.column_stack([others.min(1), lower.min(1)]) ** 2, 3.40282e38)
    np.testing.assert_allclose(found[:, 1::2], squares, rtol=1e-4)
    expected = {"clustering_radius": RADIUS, "lumping_radius": lumping_of(apart)}
    assert parameters("nn") == pytest.approx(expected, abs=1e-5)


def test_the_radius_is_the_lumping_radius_unless_given(apart):
    assert density("-d fe") == 0
    np.testing.assert_allclose(np.loadtxt("fe"), energies_of(apart, lumping_of(apart)), rtol=1e-6)


@pytest.mark.parametrize("source", [f"-r {RADIUS}", "-D fe", "-D fe -B nn", f"-r {RADIUS} -B nn"])
def test_screening_and_microstates(source, apart):
    assert density(f"-r {RADIUS} -d fe -b nn") == 0
    assert density(f"{source} -T -1 -o s") == 0
    energies, files = energies_of(apart), sorted(Path().glob("s.*"))
    assert len(files) == np.ceil(10 * energies.max())
    assert np.loadtxt(files[-1]).all()
    for path in files[::5]:
        low, states = energies <= float(path.name[2:]), np.loadtxt(path)
        pieces = connected_components(apart[np.ix_(low, low)] < lumping_of(apart))[1]
        assert not states[~low].any()
        np.testing.assert_array_equal(states[low] == states[low, None], pieces == pieces[:, None])
        assert np.all(
            np.diff([energies[states == k + 1].min() for k in range(pieces.max() + 1)]) >= 0
        )

    assert density(f"{source} -i s.0.50 -o micro") == 0
    states = np.loadtxt("s.0.50")
    for frame in np.argsort(energies):
        lower = np.where(energies < energies[frame], apart[frame], np.inf)
        states[frame] = states[frame] or states[lower.argmin()]
    micro = np.loadtxt("micro", int)
    np.testing.assert_array_equal(micro == micro[:, None], states == states[:, None])
    assert np.all(np.diff(np.bincount(micro)[1:]) <= 0)
    assert parameters("micro")["screening_step"] == 0.1


def test_flags_that_are_overridden_are_named(apart, capsys):
    assert density("-R 0.2 0.35 -d fe -b nn") == 0
    assert "-R overrides -b" in capsys.readouterr().err
    np.testing.assert_allclose(np.loadtxt("fe_0.350000"), energies_of(apart), rtol=1e-6)
    assert not Path("nn").exists()
    assert density("-D fe_0.350000 -R 0.1 0.5 -p pop -b nn") == 0
    assert "-D overrides -R, -p" in capsys.readouterr().err
    assert density(f"-r {RADIUS} -b direct") == 0
    np.testing.assert_array_equal(np.loadtxt("nn"), np.loadtxt("direct"))
    assert not list(Path().glob("pop*"))


@pytest.mark.parametrize(
    ("flags", "rows", "message"),
    [
        ("-D fe -b out", "fewer", "has 600 rows, but fewer has 599"),
        ("-D fe -b out", "shuffled", "does not hold the free energies of these coordinates"),
        ("-D pop -b out", "rows", "does not hold the free energies"),
        ("-D nn -b out", "rows", "has 4 columns"),
        ("-B nn -r 0.35 -d out", "shuffled", "does not hold the neighbours"),
        ("-B nn -r 0.2 -d out", "rows", "radius of 0.35"),
        ("-B bare -r 0.2 -d out", "rows", "other free energies"),
        ("-D fe -B nn -i fe -o out", "rows", "whole numbers"),
        ("-T 2 0.1 1 -o out", "rows", "lies below FROM"),
        ("-T 1 0.001 -o out", "rows", "0.01 or more"),
        ("-T 1 -i pop -o out", "rows", "both write -o"),
        ("-T -1", "rows", "-o names"),
        ("-r 0 -p out", "rows", "above 0"),
        ("-r 1", "rows", "nothing to write"),
        ("-p rows", "rows", "both name rows"),
        ("-p out -d nowhere/out", "rows", "no folder"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(flags, rows, message, capsys):
    assert density(f"-r {RADIUS} -p pop -d fe -b nn") == 0
    np.savetxt("fewer", np.loadtxt("rows")[1:])
    np.savetxt("shuffled", np.loadtxt("rows")[::-1])
    np.savetxt("bare", np.loadtxt("nn"))
    assert density(flags, rows) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(Path().glob("out*"))


def test_many_columns_work_with_a_warning(capsys):
    rows = np.random.default_rng(2).random((80, 12)).round(4)
    np.savetxt("wide", rows)
    assert density("-r 1.2 -p pop", "wide") == 0
    assert "12 columns" in capsys.readouterr().err
    np.testing.assert_array_equal(np.loadtxt("pop"), (cdist(rows, rows) < 1.2).sum(axis=1))


@pytest.mark.parametrize("text", ["1 2\n", "1 2\n1 2\n1 2\n"])
def test_equal_rows_are_one_state(text):
    Path("same").write_text(text)
    assert density("-d fe -b nn", "same") == 0
    assert density("-D fe -B nn -T -1 -o s", "same") == 0
    assert set(np.loadtxt("s.0.10", ndmin=1)) == {1}
