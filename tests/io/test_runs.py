"""Several runs, and frames that are already in memory."""

import gzip
import pickle
import subprocess
import sys
import tracemalloc

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyclust.errors import InputError, InputWarning
from pyclust.io.frames import Frames
from pyclust.io.loading import as_trajectory, load
from pyclust.io.writing import write_frames


@pytest.fixture
def two_runs(examples):
    paths = [examples / "run1.xtc", examples / "run2.xtc"]
    return load(paths, examples / "ypgdv.pdb", start=[10, 0], stop=[100, None], stride=[7, 300])


def test_every_frame_is_where_it_says(two_runs, examples):
    assert list(two_runs.run_starts) == [0, 13, 17]
    xyz = two_runs.read()
    for k, (run, place) in enumerate(zip(two_runs.run_index, two_runs.frame_in_file, strict=True)):
        frame = mdtraj.load_frame(two_runs.files[run], int(place), top=examples / "ypgdv.pdb")
        assert_array_equal(xyz[k], frame.xyz[0] * 10)
        assert two_runs.times[k] == frame.time[0]


def test_frames_come_in_the_order_asked(two_runs):
    xyz, order = two_runs.read(), [15, 2, 2, -1, 0]
    assert_array_equal(two_runs.frames(order).xyz, xyz[order])
    assert_array_equal(two_runs.frames(order).times, two_runs.times[order])
    assert_array_equal(two_runs[order].read(), xyz[order])
    assert_array_equal(np.asarray(two_runs[::-2]), xyz[::-2])


def test_chunks_never_span_runs(two_runs):
    chunks = list(two_runs.chunks("@CA", size=5))
    assert [len(chunk) for chunk in chunks] == [5, 5, 3, 4]
    assert_array_equal(np.concatenate([chunk.xyz for chunk in chunks]), two_runs.read("@CA"))
    assert list(chunks[-1].topology.names) == ["CA"] * 5


@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "nc", "crd", "pdb", "gro"])
def test_a_pickle_reads_the_same_frames(tmp_path, written, sample, extension):
    (tmp_path / "a.gz").write_bytes(gzip.compress(written(extension).read_bytes()))
    frames = load([written(extension), tmp_path / "a.gz"], sample.topology, stride=2)
    data, expected = pickle.dumps(frames), frames.read()
    del frames
    assert_array_equal(pickle.loads(data).read(), expected)


def test_runs_with_their_own_topologies_share_their_common_atoms(ypgdv, water, reference):
    paths, tops = (
        [ypgdv / "short.nc", water / "water.xtc"],
        [ypgdv / "ypgdv.psf", water / "water.gro"],
    )
    both = load(paths, tops)
    assert_array_equal(both.read("@N,CA,C")[250:], load(paths[1], tops[1]).read("@N,CA,C"))
    assert both.frames([300], anchor="@CA").xyz.shape == (1, 1672, 3)
    with pytest.raises(InputError, match=r"73 atoms in .*short.nc but 1672 in"):
        both.read()
    with pytest.warns(InputWarning, match="O in .* is compared with OC1"):
        both.select("protein and not element H")


def test_atoms_in_another_order_are_paired_by_name(tmp_path, ypgdv):
    first = load(ypgdv / "short.xtc", ypgdv / "ypgdv.psf", stop=2)
    shuffled = np.lexsort((np.random.default_rng(0).random(73), first.topology.residue_index))
    write_frames(tmp_path / "a.pdb", first.frames([0, 1], shuffled))
    both = load([ypgdv / "short.xtc", tmp_path / "a.pdb"], [ypgdv / "ypgdv.psf", None], stop=2)
    xyz = both.read("not element H")
    assert_allclose(xyz[2:], xyz[:2], atol=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stride": 0}, "stride must be 1 or more"),
        ({"start": 250}, "has 250 frames, and none from start 250"),
        ({"stop": [1, 2]}, "stop has 2 values for 1 run"),
        ({"stride": 1.5}, "whole numbers"),
        ({"pbc": "mol"}, "pbc must be"),
    ],
)
def test_bad_options_are_named(ypgdv, options, message):
    with pytest.raises(InputError, match=message):
        load(ypgdv / "short.xtc", **options)


@pytest.mark.parametrize("extension", ["xtc", "dcd", "nc", "trr", "crd"])
def test_memory_follows_the_selection(tmp_path, water, extension):
    frames = load(water / "water.xtc", water / "water.gro", pbc=False)
    write_frames(tmp_path / f"a.{extension}", [frames.frames(slice(None))] * 12)
    long = load(tmp_path / f"a.{extension}", water / "water.gro")
    tracemalloc.start()
    long.read("protein")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.6 * len(long) * 1672 * 12


def test_reading_xtc_imports_nothing_heavy(examples):
    code = (
        "import sys; from pyclust.io.loading import load; "
        "load(*sys.argv[1:]).read('not element H'); "
        "print({'mdtraj', 'scipy', 'netCDF4'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, examples / "run1.xtc", examples / "ypgdv.pdb"]
    assert subprocess.check_output(command, text=True).strip() == "set()"


def test_an_array_is_taken_as_it_is_and_left_alone(reference):
    frames = as_trajectory(reference)
    frames.read(None)[:] = 0
    assert_array_equal(frames.read("index 3 to 5"), reference[:, 3:6])
    assert reference.all()
    with pytest.raises(InputError, match="needs atom names"):
        frames.read("name CA")
    with pytest.raises(InputError, match=r"shape \(frames, atoms, 3\)"):
        as_trajectory(reference[..., :2])


def test_an_mdtraj_trajectory_equals_its_file(water):
    theirs = mdtraj.load(water / "water.xtc", top=water / "water.gro")
    before, ours = theirs.xyz.copy(), load(water / "water.xtc", water / "water.gro")
    assert_allclose(as_trajectory(theirs).read("@CA"), ours.read("@CA"), atol=1e-5)
    assert_array_equal(as_trajectory(theirs).times, ours.times)
    assert_array_equal(theirs.xyz, before)


@pytest.mark.filterwarnings("ignore")
def test_an_atom_group_is_repaired_along_its_whole_molecule(tmp_path, water):
    mda = pytest.importorskip("MDAnalysis")
    ours = load(water / "water.xtc", water / "water.gro")
    split = load(water / "water.xtc", water / "water.gro", pbc=False)
    write_frames(tmp_path / "a.dcd", split.chunks())
    universe = mda.Universe(water / "water.gro", tmp_path / "a.dcd")
    universe.trajectory[7]
    group = as_trajectory(universe.select_atoms("resid 1 5 and not name H*"))
    assert_allclose(group.read(), ours.read("resSeq 1 5 and not element H"), atol=1e-4)
    assert_allclose(as_trajectory(universe).read("@CA"), ours.read("@CA"), atol=1e-4)
    assert_allclose(group.times, ours.times, atol=1e-4)
    assert universe.trajectory.frame == 7


def test_frames_slice_every_array_alike():
    frames = Frames(np.arange(18.0).reshape(3, 2, 3), times=np.array([5.0, 6, 7]))
    assert (frames[1].xyz[0, 0, 0], list(frames[1:].times), frames[0].boxes) == (6, [6, 7], None)
