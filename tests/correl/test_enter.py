"""Every kind of ENTER, against NumPy."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation
from series.charmm_files import AKMA, Toy, angle, dihedral, write_dcd

import pyclust as pc
from pyclust import series
from pyclust.dialects.correl.fill import SOURCES

A, B, C, D = 0, 4, 21, 23  # N, CA and C of residue 1, and N of residue 2
FOUR = "tyr 1 n  1 ca  bynum 22  TYR 2 N"
MODES = np.random.default_rng(0).normal(size=(2, 73, 3))
CELL = [30, 1, 31, 2, 3, 32]
SHAPE = np.array([[30, 1, 2], [1, 31, 3], [2, 3, 32]])
EDGES = [*np.linalg.norm(SHAPE, axis=1)] + [
    np.degrees(angle(SHAPE[i], 0, SHAPE[j])) for i, j in ((1, 2), (0, 2), (0, 1))
]


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


def unit(vectors):
    return vectors / norm(vectors)[..., None]


def dot(a, b):
    return (a * b).sum(-1)


def gyration(x, m, cut=np.inf):
    reach = norm(x - np.average(x, axis=1, weights=m)[:, None])
    return np.sqrt(np.average(reach**2, axis=1, weights=m * (reach < cut)))


def best_rms(x, m):
    centred = x - np.average(x, axis=1, weights=m)[:, None]
    turns = (Rotation.align_vectors(centred[0], frame, m)[0] for frame in centred)
    left = np.array([turn.apply(frame) for turn, frame in zip(turns, centred, strict=True)])
    return np.sqrt(np.average(norm(left - centred[0]) ** 2, axis=1, weights=m))


def inertia(x, m):
    arms = x - np.average(x, axis=1, weights=m)[:, None]
    second = np.einsum("a,fai,faj->fij", m, arms, arms)
    return np.linalg.eigh(np.einsum("fii->f", second)[:, None, None] * np.eye(3) - second)


def torsion(x):
    return np.degrees(dihedral(x[:, A], x[:, B], x[:, C], x[:, D]))


# The words after the name, and the values from coordinates x and masses m.
CASES = {
    "bond 1 n 1 ca": lambda x, m: norm(x[:, A] - x[:, B]),
    f"bonds {FOUR} geometry": lambda x, m: (norm(x[:, A] - x[:, B]) + norm(x[:, C] - x[:, D])) / 2,
    "distance sele bynum 1 .or. bynum 24 end": lambda x, m: norm(x[:, A] - x[:, D]),
    "angle 1 n 1 ca 1 c": lambda x, m: np.degrees(angle(x[:, A], x[:, B], x[:, C])),
    f"dihedral {FOUR} notr": lambda x, m: torsion(x),
    f"torsion {FOUR}": lambda x, m: torsion(x),
    f"improper {FOUR}": lambda x, m: torsion(x),
    "atom x 1 ca": lambda x, m: x[:, B, 0],
    "atom y 1 ca 1 c": lambda x, m: x[:, [B, C], 1].mean(1),
    "atom z sele all end mass": lambda x, m: x[:, :, 2] @ m / m.sum(),
    "atom r 1 ca 1 c": lambda x, m: norm(x[:, [B, C]].mean(1)),
    "atom xyz 1 ca": lambda x, m: x[:, B],
    "fluc xyz 1 ca": lambda x, m: x[:, B] - x[0, B],
    "fluc r 1 ca": lambda x, m: norm(x[:, B] - x[0, B]),
    f"vector xyz {FOUR}": lambda x, m: (x[:, A] - x[:, B] + x[:, C] - x[:, D]) / 2,
    "vect r 1 n 2 n": lambda x, m: norm(x[:, A] - x[:, D]),
    f"atom dotp {FOUR}": lambda x, m: dot(x[:, [A, C]].mean(1), x[:, [B, D]].mean(1)),
    "atom cros 1 n 2 n": lambda x, m: np.cross(x[:, A], x[:, D]),
    "fluc dotp 1 n 2 n": lambda x, m: dot(x[:, A] - x[0, A], x[:, D] - x[0, D]),
    "fluc cros 1 n 2 n mass": lambda x, m: np.cross(x[:, A] - x[0, A], x[:, D] - x[0, D]),
    f"vect dotp {FOUR} norm": lambda x, m: dot(unit(x[:, A] - x[:, B]), unit(x[:, C] - x[:, D])),
    f"vect crossproduct {FOUR}": lambda x, m: np.cross(x[:, A] - x[:, B], x[:, C] - x[:, D]),
    "hbond 1 n 1 c distance": lambda x, m: norm(x[:, A] - x[:, C]),
    f"hbond {FOUR} dist": lambda x, m: norm(x[:, A] - x[:, C]),
    f"hbond {FOUR} hangle": lambda x, m: np.degrees(angle(x[:, A], x[:, B], x[:, C])),
    f"hbond {FOUR} aangle": lambda x, m: np.degrees(angle(x[:, B], x[:, C], x[:, D])),
    "gyration": lambda x, m: gyration(x, np.ones(73)),
    "gyration cut 5 mass": lambda x, m: gyration(x, m, 5),
    "density cut 52": lambda x, m: (norm(x) < 52).sum(1) / (4 / 3 * np.pi * 52**3),
    "density mass cut 52": lambda x, m: (norm(x) < 52) @ m / (4 / 3 * np.pi * 52**3),
    "rms": lambda x, m: np.sqrt((norm(x - x[0]) ** 2).mean(1)),
    "rms mass orient": best_rms,
    "mode 2": lambda x, m: np.einsum("fai,a,ai->f", x - x[0], np.sqrt(m), MODES[1]),
    "inertia sele resid 1 end trace": lambda x, m: inertia(x[:, :23], m[:23])[0],
    "user 2.5 1 c 1 n": lambda x, m: 2.5 * x[:, C, 0],
    "user 3": lambda x, m: 3 * x[:, 0, 0],
    "cell beta": lambda x, m: np.full(60, EDGES[4]),
    "cell all": lambda x, m: np.tile(EDGES, (60, 1)),
    "cell shape": lambda x, m: np.tile(CELL, (60, 1)),
    "time": lambda x, m: 0.2 * np.arange(1, 61),
    "time akma": lambda x, m: 0.2 * np.arange(1, 61) / AKMA,
    "zero": lambda x, m: np.zeros(60),
    "duplicate first": lambda x, m: x[:, A],
}
TESTED_APART = {"TEMP", "ENER", "HELI", "PUCK", "READ"}


def test_no_kind_goes_untested():
    assert {words[:4].upper().strip() for words in CASES} | TESTED_APART == set(SOURCES)


@pytest.mark.parametrize("words", CASES)
def test_a_kind_gives_its_values(correl, folder, peptide, xyz, words):
    write_dcd(folder / "a.dcd", xyz, cells=[CELL] * 60)
    found = correl(
        f"enter first atom xyz 1 n\nenter q {words}\ntraj firstu 10",
        user=lambda frames, value: value * frames[:, 0, 0],
        modes=MODES,
    )
    expected = CASES[words](xyz, peptide.topology.masses)
    np.testing.assert_allclose(found["Q"].values, expected, rtol=1e-6, atol=1e-7)


def test_inertia_gives_the_axis_of_the_least_moment(correl, peptide, xyz):
    axes = correl("enter q inertia\ntraj firstu 10")["Q"].values
    np.testing.assert_allclose(abs(dot(axes, inertia(xyz, peptide.topology.masses)[1][..., 0])), 1)
    assert (dot(axes[1:], axes[:-1]) > 0).all()


def test_helix_equals_scipy_s_cylinder_fit(correl, folder):
    phase, rng = np.radians(100) * np.arange(73), np.random.default_rng(0)
    frames = np.c_[2.3 * np.cos(phase), 2.3 * np.sin(phase), 1.5 * np.arange(73)]
    frames = frames + rng.normal(0, 0.2, (4, 73, 3))
    write_dcd(folder / "a.dcd", frames)
    found = correl("enter q helix sele bynum 1:12 end\ntraj firstu 10")["Q"].values
    for points, axis in zip(frames[:, :12], found, strict=True):

        def misfit(p, points=points):
            return norm(np.cross(points - [*p[2:4], 0], unit(np.array([*p[:2], 1])))) - p[4]

        tilt = least_squares(misfit, [0, 0, 0, 0, 2.3], ftol=1e-14).x[:2]
        np.testing.assert_allclose(axis, unit(np.array([*tilt, 1])), atol=1e-5)


def test_puck_takes_a_residue_s_sugar(correl, folder, peptide):
    ring = {"CA": "C1'", "CB": "C2'", "CG": "C3'", "CD": "C4'", "N": "O4'"}
    text = (folder / "a.psf").read_text()
    for name, sugar in ring.items():
        text = text.replace(f"PRO  {name:<4}", f"PRO  {sugar:<4}")
    (folder / "a.psf").write_text(text)
    found = correl("enter p puck resi 2\nenter q puck resi 2 segi tyr\ntraj firstu 10")
    expected = series.measure(peptide, series.Pucker(*(f":2@{name}" for name in ring)))
    np.testing.assert_allclose([found["P"].values, found["Q"].values], [expected.values] * 2)


def test_velocities_stay_in_akma_units(correl, folder, peptide):
    v, m = np.random.default_rng(0).normal(size=(9, 73, 3)), peptide.topology.masses
    write_dcd(folder / "v.dcd", v, kind=b"VELD", degrees=200)
    entries = [
        "file temp",
        "some temp ndegf 50",
        "each temp ndegf -1",
        "v atom xyz 1 ca",
        "m mode 1",
    ]
    found = correl(
        "".join(f"enter {entry}\n" for entry in entries) + "traj firstu 11 velo sele resid 1 end",
        "open unit 11 read file name v.dcd",
        modes=MODES,
    )
    twice_kinetic = (v[:, :23] ** 2).sum(2) @ m[:23] / 0.001987191
    for name, degrees in (("FILE", 200), ("SOME", 50), ("EACH", 69)):
        np.testing.assert_allclose(found[name].values, twice_kinetic / degrees, rtol=1e-6)
    np.testing.assert_allclose(found["V"].values, v[:, B], rtol=1e-6)
    along = (v * MODES[0] * np.sqrt(m)[:, None])[:, :23].sum((1, 2))
    np.testing.assert_allclose(found["M"].values, along, atol=1e-4)


@pytest.mark.parametrize("shape", [(2, 219), (146, 3)])
def test_modes_come_from_a_file(correl, folder, shape):
    np.savetxt(folder / "modes.dat", MODES.reshape(shape))
    found = correl("enter a mode 2 name modes.dat\nenter b mode 2\ntraj firstu 10", modes=MODES)
    np.testing.assert_allclose(found["A"].values, found["B"].values)


@pytest.fixture
def toy(folder):
    pytest.importorskip("openmm")
    (folder / "toy.prm").write_text((made := Toy(folder / "a.psf")).text())
    return made


def test_energies_of_single_terms(correl, toy, xyz):
    entries = [f"b bond {FOUR} energy", "a angle 1 n 1 ca 1 c ener", f"d dihe {FOUR} energy"]
    entries += ["h hbond 3 n 3 h 1 o 1 c energy", "far hbond 3 n 1 o"]
    script = "".join(f"enter {entry}\n" for entry in entries) + "traj firstu 10"
    found = correl(script, f"read para card flex\n{toy.text()}")
    np.testing.assert_allclose(found["B"], (toy.bond(xyz, [A, B]) + toy.bond(xyz, [C, D])) / 2)
    np.testing.assert_allclose(found["A"], toy.angle(xyz, [A, B, C]))
    np.testing.assert_allclose(found["D"], toy.dihedral(xyz, [A, B, C, D]))
    donor, hydrogen, acceptor, before = (xyz[:, atom] for atom in (37, 38, 22, 21))
    ratio = 2.9 / norm(donor - acceptor)
    well = 3.5 * (2 * ratio**6 - 3 * ratio**4)
    cosines = np.cos([angle(donor, hydrogen, acceptor), angle(hydrogen, acceptor, before)])
    np.testing.assert_allclose(found["FAR"], well)
    np.testing.assert_allclose(found["H"], well * (cosines**2 * (cosines < 0)).prod(0))


def test_a_stream_that_asks_natc_adds_to_the_parameters(correl, toy, xyz, folder):
    (folder / "water.str").write_text(
        'set nat ?NATC\nset app\nif "@NAT" ne "?NATC" if @nat ne 0 set app append\n'
        "read para card flex @app\nATOMS\nMASS -1 OT 16\nBONDS\nOT OT 1 1\nEND\n"
    )
    before = "read para card flex name toy.prm\nstream water.str"
    found = correl("enter a angle 1 n 1 ca 1 c energy\ntraj firstu 10", before)
    np.testing.assert_allclose(found["A"], toy.angle(xyz, [A, B, C]))


def switch(r):
    s = np.clip(r, 6, 8)
    return (64 - s**2) ** 2 * (64 + 2 * s**2 - 3 * 36) / (64 - 36) ** 3


def from_force(force):
    """The work of a force from r out to the cutoff, by quadrature in 1/r."""
    grid = np.geomspace(8, 1, 200_001)
    work = np.r_[0, np.cumsum(force((grid[1:] + grid[:-1]) / 2) * -np.diff(grid))]
    return lambda r: np.interp(r, grid[::-1], work[::-1])


def force_switched(r, n):
    # The force falls linearly in r^(n/2), from whole at 6 Å to none at 8 Å.
    share = lambda s: np.clip((8 ** (n / 2) - s ** (n / 2)) / (8 ** (n / 2) - 6 ** (n / 2)), 0, 1)  # noqa: E731
    return from_force(lambda s: n * s ** (-n - 1) * share(s))(r)


def shifted(r, n):
    return from_force(lambda s: n * s ** (-n - 1) - n * s**5 / 8 ** (n + 6))(r)


@pytest.mark.parametrize(
    ("options", "formulas"),
    [
        ("inbfrq 0 ihbfrq 0", ()),
        ("rdie eps 4", (lambda r: 0.25 / r**2,)),
        (
            "ctonnb 6 ctofnb 8 switch vswitch",
            (lambda r: switch(r) / r, lambda r, n: switch(r) / r**n),
        ),
        ("cutnb 8.5 shift vshift", (lambda r: (r < 8) * (1 - r**2 / 64) ** 2 / r, shifted)),
        ("ctonnb 6 ctofnb 8", (from_force(lambda s: s**-2 - 1 / 64), force_switched)),
        ("ctonnb 6 ctofnb 8 fswitch", (from_force(lambda s: switch(s) / s**2), force_switched)),
    ],
)
def test_total_energy_follows_the_nonbond_options(correl, toy, xyz, options, formulas):
    script = f"end\ncorrel {options}\nenter e energy\ntraj firstu 10 stop 300"
    found = correl(script, "read param card name toy.prm")["E"]
    np.testing.assert_allclose(found.values, toy.total(xyz[:3], *formulas), atol=2e-3)


def test_energies_say_what_they_lack(correl, toy, folder):
    (folder / "bare.prm").write_text(toy.text().replace("N* O* -3.5 2.9", ""))
    for before, entry, message in [
        ("", "bond 1 n 1 ca energy", "read a parameter file"),
        ("read para name bare.prm", "hbond 3 n 1 o energy", "no HBOND section"),
        ("read para name toy.prm", "bond 1 n 1 o energy", "no bond of the types N3 O"),
        ("nbonds ewald pmew kappa 0.34", "energy", "cannot honour"),
        ("crystal define cubic 30 30 30 90 90 90", "energy", "cannot honour CRYSTAL"),
    ]:
        with pytest.raises(pc.InputError, match=message):
            correl(f"enter e {entry}\ntraj firstu 10", before)


def test_a_dihedral_reports_its_transitions(correl, folder, xyz, capsys):
    frames = xyz[:4].copy()
    for frame, degrees in zip(frames, np.radians([60, 120, 175, -70]), strict=True):
        frame[:4] = [[1, 0, 0], [0, 0, 0], [0, 0, 1], [np.cos(degrees), np.sin(degrees), 1]]
    write_dcd(folder / "a.dcd", frames)
    correl("enter a dihe sele bynu 1:4 end\nenter b dihe sele bynu 1:4 end notr\ntraj firstu 10")
    printed = capsys.readouterr().out
    assert "A: 2 transitions" in printed
    assert "0.6000 ps, from   60 to  180" in printed
    assert "B: " not in printed


@pytest.mark.filterwarnings("ignore:.*NDEGF")
@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("q bond 1 n", "sets of 2"),
        ("q bond 1 n 1 xx", "TYR 1 has no atom XX"),
        ("q bond tyr 9 n 1 n", "segment TYR has no residue 9"),
        ("q bond main 1 n 1 ca", r"nor a segment \(TYR\)"),
        ("q atom x bynum 74", "no atom 74"),
        ("q atom x 6 n", "no residue number 6"),
        ("q atom x sele none end", "selects no atoms"),
        ("q atom x sele all", "has no END"),
        ("q vect x 1 n 1 ca mass", "mass is not supported"),
        ("q hbond 1 n 1 o hangle", "needs 3 to 4"),
        ("q sdip", "not a supported kind"),
        ("q user 1", "needs a function"),
        ("q mode 1", "needs vectors"),
        ("q density", "needs CUT"),
        ("q temperature", "needs velocities"),
        ("q cell a", "no periodic cell"),
        ("q puck resi 1", "no atom C1'"),
        ("all zero", "reserved"),
        ("corr zero", "reserved"),
        ("q zero\nenter Q time", "already"),
    ],
)
def test_mistakes_are_named(correl, entry, message):
    with pytest.raises(pc.InputError, match=message):
        correl(f"enter {entry}\ntraj firstu 10")
