"""Which frames TRAJECTORY takes and at what times, and the coordinates that it compares with."""

import mdtraj
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from series.charmm_files import write_dcd

import pyclust as pc
from pyclust.dialects.correl.coor import OPERATIONS

X = "enter x atom x bynum 1\nenter t time\n"
BOTH = "open unit 11 read unform name b.dcd"
AWAY = "enter d fluc xyz bynum 73\ntraj firstu 10"


@pytest.mark.parametrize(
    ("words", "steps"),
    [
        ("", range(100, 6001, 100)),
        ("skip 10", range(100, 6001, 100)),
        ("begin 250 stop 1000 skip 200", range(400, 1001, 200)),
        ("skip 250", range(500, 6001, 500)),
        ("nunit 2 begin 5000 stop 99999 skip 300", range(5100, 12001, 300)),
    ],
)
def test_steps_are_those_that_skip_divides(correl, folder, xyz, words, steps):
    write_dcd(folder / "b.dcd", xyz[::-1], first=6100)
    found = correl(f"{X}traj firstu 10 {words}", BOTH)
    frames = np.concatenate([xyz, xyz[::-1]])[np.array(steps) // 100 - 1]
    np.testing.assert_allclose(found["X"].values, frames[:, 0, 0])
    np.testing.assert_allclose(found["T"].values, 0.002 * np.array(steps), rtol=1e-6)
    np.testing.assert_allclose(
        found["X"].times, 0.002 * steps.step * (1 + np.arange(len(steps))), 1e-6
    )


def test_a_file_that_counts_anew_follows_on(correl, folder, xyz):
    write_dcd(folder / "b.dcd", xyz)
    with pytest.warns(pc.InputWarning, match="b.dcd starts again at step 100"):
        assert len(correl(f"{X}traj firstu 10 nunit 2", BOTH)["X"]) == 120


def test_query_serves_a_file_whose_steps_skip_does_not_divide(correl, folder, xyz, capsys):
    write_dcd(folder / "b.dcd", xyz, first=7, interval=50, degrees=99)
    before = f"{BOTH}\ntraj query unit 11\necho ?nfile ?start ?skip ?nstep ?ndegf ?delta"
    assert len(correl(f"{X}traj firstu 11 begin ?start skip ?skip", before)["X"]) == 60
    printed = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("60 "))
    assert [float(word) for word in printed.split()] == pytest.approx([60, 7, 50, 3000, 99, 0.002])


def test_other_formats_count_frames_as_steps(correl, ypgdv):
    found = correl(
        f"{X}traj firstu 11 begin 3 skip 2", f'open unit 11 read name "{ypgdv}/short.xtc"'
    )
    peer = mdtraj.load(ypgdv / "short.xtc", top=ypgdv / "ypgdv.gro")[3::2]
    np.testing.assert_allclose(found["X"].values, 10 * peer.xyz[:, 0, 0], atol=1e-5)
    np.testing.assert_allclose(
        [found["T"].values, found["X"].times], [peer.time, 16 * np.arange(1, 125)]
    )


def test_only_empty_series_are_filled(correl):
    again = (
        "enter y dupl x\nenter g gyra\nedit x total 0\nedit g value 0.01\ntraj firstu 10 stop 500"
    )
    found = correl(f"{X}traj firstu 10\n{again}")
    assert [len(found[name]) for name in "XTY"] == [5, 60, 60]
    assert not found["G"].values.any()


def fitted(frame, target, atoms, weights=None):
    here, there = (np.average(x[atoms], axis=0, weights=weights) for x in (frame, target))
    turn = Rotation.align_vectors(target[atoms] - there, frame[atoms] - here, weights)[0]
    return turn.apply(frame - here) + there


@pytest.mark.parametrize(
    "words",
    [
        "sele resid 5 end orient mass sele resid 1 end",
        "orient sele resid 5 end sele resid 1 end mass",
        "sele resid 5 end sele resid 1 end orient mass",
    ],
)
def test_orient_fits_on_the_second_selection(correl, peptide, xyz, words):
    found = correl(f"enter r rms\ntraj firstu 10 {words}")["R"].values
    moved = np.array(
        [fitted(frame, xyz[0], range(23), peptide.topology.masses[:23]) for frame in xyz]
    )
    np.testing.assert_allclose(
        found, np.sqrt(np.square(moved - xyz[0])[:, 56:].sum(2).mean(1)), atol=1e-9
    )


def test_covariance_takes_the_place_of_the_series(correl, xyz):
    script = "end\ncorrel covariance\nenter a atom xyz 1 n\nenter b atom x 1 h1\ntraj firstu 10"
    found = correl(script)
    expected = np.cov(xyz[:, :2].reshape(60, 6)[:, :4].T, bias=True)
    np.testing.assert_allclose(np.c_[found["A"].values, found["B"].values], expected)
    with pytest.raises(pc.InputError, match="only one TRAJECTORY"):
        correl(f"{script}\ntraj firstu 10")


LATER = "read coor file unit 10 ifile 30\n"
# Commands, and the comparison coordinates after them, from all frames x.
COOR = {
    f"{LATER}coor copy comp": lambda x: x[29],
    f"{LATER}coor swap sele resid 5 end": lambda x: x[29],
    "coor init comp sele resid 1 end": lambda x: x[0],
    "coor dyna comp firstu 10 begin 1100 noprint": lambda x: x[10:].mean(0),
    "coor dyna comp firstu 10 sele all end orient sele resid 1 end": lambda x: np.mean(
        [fitted(frame, x[0], range(23)) for frame in x], axis=0
    ),
    f"{LATER}coor orient rms comp sele resid 1 end": lambda x: fitted(x[0], x[29], range(23)),
    "coor orient comp norot": lambda x: x[0] - x[0].mean(0),
    "coor stat\ncoor trans comp xdir ?xave fact -1": lambda x: x[0] - [x[0, :, 0].mean(), 0, 0],
    f"{LATER}coor rms\ncoor trans comp zdir 2 dist ?rms": lambda x: (
        x[0] + [0, 0, np.sqrt(np.square(x[29] - x[0]).sum(1).mean())]
    ),
    "correl\nenter z zero\ntraj firstu 10 stop 800\ncoor copy comp\nend": lambda x: x[7],
}


@pytest.mark.parametrize("commands", COOR)
def test_coor_sets_the_comparison_coordinates(correl, xyz, commands):
    found = correl(AWAY, commands)["D"].values
    np.testing.assert_allclose(xyz[0, 72] - found[0], COOR[commands](xyz)[72], atol=1e-9)


def test_no_coor_operation_goes_untested():
    lines = [line.upper().split() for commands in COOR for line in commands.splitlines()]
    assert {line[1][:4] for line in lines if line[0] == "COOR"} == set(OPERATIONS)


def test_orient_puts_the_longest_axis_along_x(correl, xyz):
    entries = "".join(f"enter a{n} fluc xyz bynum {n + 1}\n" for n in range(73))
    found = correl(f"{entries}traj firstu 10 stop 100", "coor orie comp")
    placed = xyz[0] - [found[f"A{n}"].values[0] for n in range(73)]
    spreads = np.linalg.eigvalsh(np.cov(xyz[0].T, bias=True))[::-1]
    np.testing.assert_allclose(placed.T @ placed / 73, np.diag(spreads), atol=1e-9)
    np.testing.assert_allclose(fitted(xyz[0], placed, range(73)), placed, atol=1e-9)


@pytest.mark.parametrize("words", ["", "resid"])
def test_coordinates_are_matched_by_name(correl, folder, examples, xyz, words):
    atoms = [
        line for line in (examples / "ypgdv.pdb").read_text().splitlines() if line[:4] == "ATOM"
    ]
    (folder / "part.pdb").write_text("\n".join([*atoms[:55:-1], "END"]))
    found = correl(AWAY, f"read coor pdb comp name part.pdb {words}")["D"].values
    np.testing.assert_allclose(
        xyz[0, 72] - found[0], np.array(atoms[72][30:54].split(), float), atol=1e-5
    )


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("traj", "FIRSTU"),
        ("traj firstu 10 nunit 2", "unit 11 is not open"),
        ("traj firstu 10 begin 7000", "the steps are 100 to 6000"),
        ("traj firstu 10 velocity", "holds no velocities"),
        ("traj firstu 10 sele all end orient", "selection of its own"),
        ("edit x class 3\ntraj firstu 10", "class or secondary code"),
        (f"coor init comp\n{AWAY}", r"\(comparison\) coordinates lack OXT"),
        ("coor init\ncoor orient", "main coordinates lack atom 1"),
        ("coor shake", "not a supported COOR"),
    ],
)
def test_mistakes_are_named(correl, commands, message):
    with pytest.raises(pc.InputError, match=message):
        correl(X + commands)
