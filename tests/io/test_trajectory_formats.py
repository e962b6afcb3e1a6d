"""Trajectories as other programs write them."""

import bz2
import contextlib
import gzip
import pickle
import struct
import warnings

import mdtraj
import netCDF4
import numpy as np
import pytest
from mdtraj.formats import XTCTrajectoryFile
from numpy.testing import assert_allclose, assert_array_equal

from pyclust.errors import InputError, InputWarning
from pyclust.io.box import box_cells
from pyclust.io.loading import load

DODECAHEDRON = [29, 29, 29, 60, 60, 90]


@pytest.fixture(scope="module")
def solvated(water):
    return mdtraj.load(water / "water.xtc", top=water / "water.gro")[:3]


@pytest.mark.parametrize("name", ["short.xtc", "short.nc", "short.dcd", "short.crd"])
@pytest.mark.parametrize("window", [(None, None, None), (7, 200, 9), (-5, None, 2)])
def test_every_format_gives_the_same_frames(ypgdv, reference, name, window):
    start, stop, stride = window
    frames = load(ypgdv / name, ypgdv / "ypgdv.parm7", start=start, stop=stop, stride=stride)
    assert_allclose(frames.read(), reference[slice(*window)], atol=1e-5)
    assert_allclose(frames.read([40, 5, 6]), reference[slice(*window), [40, 5, 6]], atol=1e-5)


@pytest.mark.parametrize("atoms", [1, 9, 10, 11, 300])
@pytest.mark.parametrize("spread", [0.002, 0.3, 5, 900, 8000, 40000])
def test_xtc_equals_mdtraj_at_every_size_and_packing(tmp_path, atoms, spread):
    rng = np.random.default_rng(atoms)
    walk = rng.normal(0, 0.1, (4, atoms, 3)).cumsum(1) * min(spread, 1)
    xyz = walk + rng.uniform(-spread, spread, (4, atoms, 3)) * (rng.random((atoms, 1)) < 0.3)
    with XTCTrajectoryFile(str(tmp_path / "a.xtc"), "w") as file:
        file.write((xyz + 1).astype(np.float32))
    with XTCTrajectoryFile(str(tmp_path / "a.xtc")) as file:
        expected = file.read()[0] * 10
    frames = load(tmp_path / "a.xtc")
    assert_array_equal(frames.read(), expected)
    for last in range(min(atoms, 40)):
        assert_array_equal(frames.read([last]), expected[:, [last]])


@pytest.mark.parametrize("extension", ["trr", "gro", "g96", "pdb"])
def test_what_gmx_writes(peer, tmp_path, water, solvated, extension):
    source = ["-f", water / "water.xtc", "-s", water / "water.tpr"]
    peer("gmx", "trjconv", *source, "-e", 1, "-o", f"a.{extension}", stdin="0\n")
    frames = load(tmp_path / f"a.{extension}", water / "water.gro", pbc=False).frames(slice(None))
    assert_allclose(frames.xyz, solvated.xyz * 10, atol=1e-4)
    assert_allclose(frames.times, [0, 0.5, 1])
    assert_allclose(box_cells(frames.boxes), [DODECAHEDRON] * 3, atol=1e-3)


@pytest.mark.parametrize(
    "output",
    ["a.nc", "a.crd", "a.pdb", "a.trr", "a.dcd", "a.dcd ucell", "a.dcd x64", "a.rst7", "a.ncrst"],
)
def test_what_cpptraj_writes(peer, tmp_path, water, solvated, output):
    count = 1 if "rst" in output else 3
    solvated[0].save(tmp_path / "top.pdb")
    peer("cpptraj", stdin=f"parm top.pdb\ntrajin {water}/water.xtc 1 {count}\ntrajout {output}\n")
    frames = load(tmp_path / output.split()[0], water / "water.gro", pbc=False).frames(slice(None))
    assert_allclose(frames.xyz, solvated.xyz[:count] * 10, atol=1e-4)
    assert_allclose(box_cells(frames.boxes), [DODECAHEDRON] * count, atol=1e-3)


@pytest.mark.parametrize("extension", ["dcd", "ncdf", "trr", "pdb", "h5md"])
def test_what_mdanalysis_writes(tmp_path, water, solvated, extension):
    mda = pytest.importorskip("MDAnalysis")
    if extension == "h5md":
        pytest.importorskip("h5py")
    universe = mda.Universe(water / "water.gro", to_guess=())
    universe.load_new(solvated.xyz * 10, dimensions=np.array(DODECAHEDRON, float))
    options = {"lengthunit": "nm", "timeunit": "ps"} if extension == "h5md" else {}
    with pytest.warns() if extension == "pdb" else np.errstate():
        universe.atoms.write(tmp_path / f"a.{extension}", frames="all", **options)
    frames = load(tmp_path / f"a.{extension}", pbc=False).frames(slice(None))
    assert_allclose(frames.xyz, solvated.xyz * 10, atol=1e-4)
    assert_allclose(box_cells(frames.boxes), [DODECAHEDRON] * 3, atol=1e-3)


def test_tng_from_mdrun(peer, tmp_path, water):
    pytest.importorskip("pytng")
    peer("gmx", "mdrun", "-s", water / "water.tpr", "-nsteps", 250, "-nt", 1, "-x", "a.tng")
    peer("gmx", "trjconv", "-f", "a.tng", "-o", "a.trr", stdin="0\n")
    tng, trr = (load(tmp_path / name, pbc=False) for name in ("a.tng", "a.trr"))
    assert_allclose(tng.read(), trr.read(), atol=1e-4)
    assert_allclose(tng.times, [0, 0.5])


@pytest.fixture
def converted_tng(peer, tmp_path, water):
    """The peptide from 3 to 10 ps."""
    pytest.importorskip("pytng")
    source = ["-f", water / "water.xtc", "-s", water / "water.tpr"]
    peer("gmx", "trjconv", *source, "-b", 3, "-e", 10, "-o", "a.tng", stdin="1\n")
    return tmp_path / "a.tng"


def test_tng_from_trjconv(converted_tng, water):
    theirs = mdtraj.load(water / "water.xtc", top=water / "water.gro")[6:21]
    ours = pickle.loads(pickle.dumps(load(converted_tng, pbc=False))).frames(slice(None))
    assert_allclose(ours.xyz, theirs.xyz[:, :73] * 10, atol=1e-4)
    assert_allclose(ours.boxes, theirs.unitcell_vectors * 10, atol=1e-4)
    assert_allclose(ours.times, theirs.time)


def test_a_cut_or_changed_tng_is_not_misread(converted_tng, tmp_path):
    data, whole = converted_tng.read_bytes(), load(converted_tng).read()
    (other := tmp_path / "other").write_bytes(data[:-100])
    with pytest.warns(InputWarning, match="its 14 whole frames"):
        assert np.array_equal(load(other).read(), whole[:14])
    rng = np.random.default_rng(0)
    for at in rng.integers(0, len(data), 60):
        for damaged in (data[:at], data[:at] + rng.bytes(1) + data[at + 1 :]):
            other.write_bytes(damaged)
            with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
                xyz = load(other).read()
                assert np.array_equal(xyz, whole[: len(xyz)])


def test_openmm_dcd_has_its_times_and_keeps_stdout_clean(tmp_path, solvated, capfd):
    app = pytest.importorskip("openmm.app")
    topology = solvated.topology.to_openmm()
    topology.setPeriodicBoxVectors([[2.9, 0, 0], [0, 2.9, 0], [1.45, 1.45, 2.05061]])
    with (tmp_path / "a.dcd").open("wb") as file:
        writer = app.DCDFile(file, topology, 0.002, 500, 500)
        for k in range(3):
            writer.writeModel(solvated.openmm_positions(k))
    frames = load(tmp_path / "a.dcd", pbc=False).frames(slice(None))
    assert_allclose(frames.times, [1, 2, 3], rtol=1e-12)
    assert_allclose(box_cells(frames.boxes), [DODECAHEDRON] * 3, atol=1e-3)
    assert capfd.readouterr().out == ""


def charmm_dcd(path, xyz, order="<", cell=None, free=None):
    def record(body):
        return struct.pack(order + "i", len(body)) + body + struct.pack(order + "i", len(body))

    fixed = 0 if free is None else xyz.shape[1] - len(free)
    counts = (len(xyz), 100, 50, 0, 0, 0, 0, 7, fixed, 0.002 / 0.0488882129, cell is not None)
    data = record(b"CORD" + struct.pack(order + "9if10i", *counts, *[0] * 8, 36))
    data += record(struct.pack(order + "i", 1) + b"* A TITLE".ljust(80))
    data += record(struct.pack(order + "i", xyz.shape[1]))
    if fixed:
        data += record((free + 1).astype(order + "i4").tobytes())
    for k, frame in enumerate(xyz):
        data += b"" if cell is None else record(struct.pack(order + "6d", *cell))
        for axis in (frame[free] if fixed and k else frame).T:
            data += record(axis.astype(order + "f4").tobytes())
    path.write_bytes(data)
    return load(path, pbc=False)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("off_diagonal", [(-8.2, -8.2, -8.2), (0, -0.5, 0), (0, 0, 0)])
def test_charmm_dcd_cell_is_a_shape_matrix(tmp_path, reference, order, off_diagonal):
    xy, xz, yz = off_diagonal
    run = charmm_dcd(tmp_path / "a.dcd", reference[:3], order, (40, xy, 41, xz, yz, 42))
    frames = run.frames(slice(None))
    assert_array_equal(frames.xyz, reference[:3])
    assert_allclose(frames.boxes[2], [[40, xy, xz], [xy, 41, yz], [xz, yz, 42]])
    assert_allclose(frames.times, [0.2, 0.3, 0.4])
    assert run.runs[0].header.items() >= {"istart": 100, "nsavc": 50, "ndegf": 7}.items()


def test_dcd_fixed_atoms_come_from_the_first_frame(tmp_path, reference):
    free, xyz = np.arange(3, 73, 2), np.repeat(reference[:1], 4, axis=0)
    xyz[:, free] = reference[:4, free]
    run = charmm_dcd(tmp_path / "a.dcd", xyz, free=free)
    assert_array_equal(run.read(), xyz)
    assert_array_equal(run[[3, 1]].read([4, 5, 9]), xyz[[3, 1]][:, [4, 5, 9]])


def test_trr_records_without_positions_are_not_frames(tmp_path, reference):
    def record(time, real, x=None, v=None):
        size = np.dtype(real).itemsize
        sizes = [0, 0, 9 * size, 0, 0, 0, 0, *(size * 219 * (a is not None) for a in (x, v)), 0]
        head = struct.pack(">3i12s13i", 1993, 13, 12, b"GMX_trn_file", *sizes, 73, 0, 0)
        parts = [[time, 0], 6 * np.eye(3), *(a / 10 for a in (x, v) if a is not None)]
        return head + b"".join(np.asarray(part, real).tobytes() for part in parts)

    a, b, c = reference[:3]
    parts = [record(0, ">f4", a, c), record(1, ">f4", v=c), record(2, ">f8", b, a)]
    (tmp_path / "a.trr").write_bytes(b"".join(parts))
    frames = load(tmp_path / "a.trr").frames(slice(None), velocities=True)
    assert_allclose(frames.xyz, [a, b], atol=1e-5)
    assert_allclose(frames.velocities, [c, a], atol=1e-5)
    assert list(frames.times) == [0, 2]


@pytest.mark.parametrize("layout", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_netcdf_in_every_layout(tmp_path, reference, layout):
    with netCDF4.Dataset(tmp_path / "a.mdcrd", "w", format=layout) as data:
        for name, size in {"frame": None, "atom": 73, "spatial": 3}.items():
            data.createDimension(name, size)
        data.createVariable("time", "f4", ("frame",))[:] = [0.1, 0.2, 0.3]
        for name in ("velocities", "coordinates"):
            data.createVariable(name, "f4", ("frame", "atom", "spatial"))[:] = reference[:3]
        data["velocities"].scale_factor = 20.455
    frames = load(tmp_path / "a.mdcrd").frames([2, 0], [5, 9], velocities=True)
    assert_array_equal(frames.xyz, reference[[2, 0]][:, [5, 9]])
    assert_allclose(frames.velocities, 20.455 * frames.xyz, rtol=1e-6)
    assert list(frames.times) == [0.3, 0.1]


def test_amber_text_takes_an_octahedrons_angles_from_the_topology(peer, tmp_path, ypgdv):
    box = "x 40 y 40 z 40 truncoct"
    peer("cpptraj", stdin=f"parm {ypgdv}/ypgdv.parm7\nparmbox {box}\nparmwrite out a.top\n")
    title, *lines = (ypgdv / "short.crd").read_text().splitlines()
    frame = ["REMD         1        1      100   300.00", *lines[:22], "  41.000" * 3]
    (tmp_path / "a.trj").write_text("\n".join([title, *frame * 3]))
    frames = load(tmp_path / "a.trj", tmp_path / "a.top").frames(slice(None))
    assert_allclose(box_cells(frames.boxes), [[41] * 3 + [109.4712] * 3] * 3, atol=1e-3)
    assert_allclose(frames.xyz[2, 0], [31.53, 31.58, 32.47], atol=1e-5)


def test_gro_velocities_and_precision(tmp_path, water):
    frames = load(water / "water.gro", pbc=False).frames([0], velocities=True)
    assert_allclose(frames.velocities[0, 0], [3.969, 1.549, -3.998], rtol=1e-6)
    atom = "    1ALA     CA    1-100.12345-200.12345   3.00001"
    (tmp_path / "a.gro").write_text(f"\n1\n{atom}\n 0 0 0\n")
    assert_allclose(load(tmp_path / "a.gro").read()[0, 0], [-1001.2345, -2001.2345, 30.0001])


SAVED = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "crlf": lambda data: data.replace(b"\n", b"\r\n"),
    "cr": lambda data: data.replace(b"\n", b"\r"),
    "bom": lambda data: b"\xef\xbb\xbf" + data,
    "utf-16": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "no last newline": lambda data: data.rstrip(b"\n"),
    "blank lines after": lambda data: data + b"\n \n\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("extension", ["crd", "rst7", "pdb", "gro", "g96", "mol2"])
def test_text_is_told_by_content_however_it_was_saved(tmp_path, written, sample, extension, how):
    (tmp_path / "a.xtc").write_bytes(SAVED[how](written(extension).read_bytes()))
    clean, saved = (
        load(path, sample.topology) for path in (written(extension), tmp_path / "a.xtc")
    )
    assert_array_equal(saved.read(), clean.read())
    assert_array_equal(saved.times, clean.times)


@pytest.mark.parametrize(
    ("name", "top", "message"),
    [
        ("missing.xtc", "ypgdv.gro", "missing.xtc: no such file"),
        (".", "ypgdv.gro", "is a folder"),
        ("features.dat", "ypgdv.gro", "not a trajectory in a known format"),
        ("ypgdv.psf", None, "is a topology"),
        ("short.xtc", "short.nc", "short.nc has no atom names"),
        ("short.crd", None, "give its topology"),
        ("short.xtc", "../water/water.gro", "has 73 atoms but .*water.gro has 1672"),
        ("short.crd", "../water/water.gro", "do not have the 1672 atoms"),
    ],
)
def test_the_wrong_file_is_named(ypgdv, name, top, message):
    with pytest.raises(InputError, match=message):
        load(ypgdv / name, top and ypgdv / top)
