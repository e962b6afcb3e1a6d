"""Each script in scripts.toml gives the same files under pyclust and under cpptraj."""

import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyclust as pc
from pyclust.io.loading import detect_format
from pyclust.io.pairfiles import is_pair_file, read_pairs

pytestmark = pytest.mark.skipif(not shutil.which("cpptraj"), reason="needs cpptraj")

SCRIPTS = tomllib.loads(Path(__file__).with_name("scripts.toml").read_text())
NUMBER = re.compile(r"(-?\d+\.\d*(?:[eE][-+]?\d+)?)")


def assert_same_line(ours, theirs):
    """Decimals may differ in their last place or in the sixth digit; nothing else may."""
    if ours == theirs:
        return
    mine, other = NUMBER.split(ours), NUMBER.split(theirs)
    assert [word.split() for word in mine[::2]] == [word.split() for word in other[::2]]
    assert mine[1::2] != other[1::2], f"spacing: {ours!r} and {theirs!r}"
    for a, b in zip(mine[1::2], other[1::2], strict=True):
        decimals = [len(re.split("[.eE]", number)[1]) for number in (a, b)]
        assert decimals[0] == decimals[1] or float(a) != float(b), f"decimals: {a} and {b}"
        last_place = 10.0 ** -decimals[1]
        assert float(a) == pytest.approx(float(b), rel=2e-5, abs=max(1.01 * last_place, 2e-5))


def assert_same_text(ours, theirs):
    mine, other = (path.read_text().splitlines() for path in (ours, theirs))
    for number, lines in enumerate(zip(mine, other, strict=False), 1):
        try:
            assert_same_line(*lines)
        except AssertionError:
            pytest.fail(f"{ours.name}, line {number}:\n{lines[0][:200]}|\n{lines[1][:200]}|")
    assert len(mine) == len(other), ours.name


def assert_same_frames(ours, theirs):
    from pyclust.io.box import box_cells

    mine, other = (pc.load(path, pbc=False) for path in (ours, theirs))
    assert mine.runs[0].format == other.runs[0].format
    a, b = (each.frames(slice(None)) for each in (mine, other))
    assert_allclose(a.xyz, b.xyz, atol=0.0101 if ours.suffix == ".xtc" else 2e-5, err_msg=ours.name)
    assert (a.boxes is None) == (b.boxes is None), ours.name
    if a.boxes is not None:
        assert_allclose(box_cells(a.boxes), box_cells(b.boxes), atol=1e-4, err_msg=ours.name)
    if mine.runs[0].format != "dcd":  # cpptraj gives a DCD no true times
        assert_allclose(a.times, b.times, rtol=1e-6, err_msg=ours.name)


def assert_same_pairs(ours, theirs):
    a, b = read_pairs(ours), read_pairs(theirs)
    assert (a.n_frames, a.sieve, a.metric) == (b.n_frames, b.sieve, b.metric)
    assert_array_equal(a.frames, b.frames)
    assert_allclose(a.values, b.values, atol=1e-5, rtol=1e-5)


def assert_same_file(ours, theirs):
    if b"\0" not in theirs.read_bytes()[:200]:
        assert_same_text(ours, theirs)
    elif is_pair_file(theirs):
        assert_same_pairs(ours, theirs)
    else:
        assert detect_format(theirs)
        assert_same_frames(ours, theirs)


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_writes_the_same_files(make_folder, request, name):
    script = SCRIPTS[name]
    more = {"leap": request.getfixturevalue("leap")} if "leap/" in script else {}
    ours, theirs = make_folder("ours", **more), make_folder("theirs", **more)
    theirs.run_cpptraj(script)
    ours.run(script)
    (theirs / "temp.dat").unlink(missing_ok=True)  # a debugging file of its dpeaks
    assert ours.written() == theirs.written() != []
    failures = []
    for file in theirs.written():
        try:
            assert_same_file(ours / file, theirs / file)
        except (AssertionError, pytest.fail.Exception) as error:
            failures.append(f"{file}: {str(error)[:500]}")
    assert not failures, "\n".join(failures)


@pytest.mark.parametrize("sieve", ["", "sieve 3", "sieve 3 random sieveseed 4"])
@pytest.mark.parametrize("name", ["pairs.cmatrix", "pairs.dat", "pairs"])
def test_each_program_reads_the_pair_files_of_the_other(make_folder, name, sieve):
    start = "parm ypgdv/ypgdv.parm7\ntrajin ypgdv/short.nc 1 60\ncluster C clusters 4 @CA,CB"
    save = f"{start} {sieve} savepairdist pairdist {name} info first.info\n"
    load = f"{start} loadpairdist pairdist {name} useframesincache out labels.dat info again.info\n"
    one, other = make_folder("one"), make_folder("other")
    one.run(save), one.run_cpptraj(load)
    other.run_cpptraj(save), other.run(load)
    for folder in (one, other):
        assert_same_text(folder / "again.info", folder / "first.info")
    assert len(np.unique(np.loadtxt(other / "labels.dat")[:, 1])) == 4


@pytest.mark.parametrize("mask", [":WAT", ":WAT,Na+,Cl-,1-2,12", "@H="])
def test_a_stripped_topology_has_the_energies_of_cpptrajs(make_folder, leap, mask):
    ours, theirs = make_folder("ours", leap=leap), make_folder("theirs", leap=leap)
    strip = (
        f"parm leap/oct.prmtop\ntrajin leap/oct.nc 1 2\nstrip {mask} outprefix s\ntrajout s.nc\n"
    )
    ours.run(strip), theirs.run_cpptraj(strip)
    for folder in (ours, theirs):
        folder.run_cpptraj("parm s.oct.prmtop\ntrajin s.nc\nenergy out e.dat\ntrajout s.pdb\n")
    assert_same_text(ours / "e.dat", theirs / "e.dat")
    assert_same_text(ours / "s.pdb", theirs / "s.pdb")
