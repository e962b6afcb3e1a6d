"""The command language and the command line, without cpptraj."""

import io
import sys
import tracemalloc

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import adjusted_rand_score

import pyclust as pc
from pyclust.io.frames import Frames
from pyclust.io.writing import write_frames

START = "parm ypgdv/ypgdv.parm7\ntrajin ypgdv/short.nc 1 50\n"
CLUSTER = "cluster C clusters 4 rms @CA,CB out labels.dat noinfo\n"


@pytest.fixture
def frames(ypgdv):
    return mdtraj.load(ypgdv / "short.nc", top=ypgdv / "ypgdv.parm7")[:50]


@pytest.fixture
def expected(frames):
    """What CLUSTER must find."""
    atoms = frames.top.select("name CA CB")
    square = np.array([mdtraj.rmsd(frames, frames, k, atoms) for k in range(len(frames))])
    return fcluster(linkage(squareform(square, checks=False), "average"), 4, "maxclust")


def column(path, number=1):
    return np.loadtxt(path)[:, number]


def test_labels_are_scipys_numbered_by_size(folder, expected):
    folder.run(START + CLUSTER)
    labels = column(folder / "labels.dat").astype(int)
    assert adjusted_rand_score(labels, expected) == 1
    assert (np.diff(np.bincount(labels)) <= 0).all()


@pytest.mark.parametrize(
    "words",
    [
        "-p ypgdv/ypgdv.parm7 -y fifty.nc -i in",
        "ypgdv/ypgdv.parm7 fifty.nc in",
        "in examples/ypgdv.pdb fifty.nc --threads 1 -o log",
        "-p ypgdv/ypgdv.psf -y fifty.nc",
    ],
)
def test_files_come_by_flag_bare_or_on_standard_input(folder, frames, expected, monkeypatch, words):
    frames.save_netcdf(str(folder / "fifty.nc"))
    (folder / "in").write_text(CLUSTER)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLUSTER.encode())))
    assert folder.command(*words.split()) == 0, folder.err
    assert adjusted_rand_score(column(folder / "labels.dat"), expected) == 1


def test_flags_alone_convert_a_trajectory(folder, frames):
    words = ["-p", "ypgdv/ypgdv.parm7", "-y", "ypgdv/short.nc", "-ya", "1 9 2", "-x", "a.gro"]
    assert folder.command(*words) == 0
    assert_allclose(mdtraj.load(folder / "a.gro").xyz, frames.xyz[:9:2], atol=6e-4)


def test_comments_quotes_and_continued_lines(folder, expected):
    folder.run(
        f"# a comment\r\n{START}set M = '@CA, CB'  # and another\n"
        'cluster C \\\n  # a line left out \\\n  clusters 4 \\ \n  $M out "my labels.dat" noinfo'
    )
    assert adjusted_rand_score(column(folder / "my labels.dat"), expected) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("clustr C", "line 5: 'clustr' is not a command that pyclust knows; did you mean cluster?"),
        ("cluster C sive 10", "line 5: cluster does not take 'sive'; did you mean sieve?"),
        ("cluster sive 10", "did you mean sieve?"),
        ("cluster kmeans clustrs 3", "did you mean clusters?"),
        ("cluster clusters two", "clusters needs a whole number from 1, not 'two'"),
        ("cluster clusters", "clusters needs a value"),
        ("cluster dbscan epsilon 1", "needs the keyword minpoints"),
        ("cluster maxit 3", "maxit does not go with hieragglo"),
        ("cluster kmeans dbscan", "exclude each other"),
        ("cluster repout r repfmt sqm", "repfmt needs one of"),
        ("cluster clustersvtime a", "cvtwindow"),
        ("for k=1;k<3;k++\nrms frist A out $k.dat\ndone", "line 6: rms does not take"),
        ("for residues R inmask :1-2\ndistance D $R :5 geometric\ndone", "did you mean geom?"),
        ("for k=1;k++\ndone", "never end"),
        ("for k=1;k<3;k++\nrun", "line 5: this for loop has no done"),
        ("distance $far :1 :2", "$far has not been set"),
        ("distance :1", "needs 2 atom masks"),
        ("crdaction T rsm", "did you mean rms?"),
        ("random setdefault mt", "needs one of marsaglia"),
        ('strip ":1', "never closed"),
    ],
)
def test_a_mistake_stops_the_script_before_any_work(folder, line, message):
    assert message in folder.refusal(f"{START}trajout early.nc\nrun\n{line}\n")
    assert folder.written() == []


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("cluster @XX", "line 3: the mask @XX matches none of the 73 atoms"),
        ("cluster data nothing", "there is no data set nothing"),
        ("cluster summary nowhere/s.dat", "there is no folder nowhere"),
        ("runanalysis cluster", "has no frames yet"),
        ("distance d :1 :2\ndistance d :1 :3", "line 4: there is already a data set d"),
        ("trajin ypgdv/short.nc 300 400", "has 250 frames"),
        ("reference ypgdv/ypgdv.rst7 :1\nrms @CA reference", "matches 1 atoms of the reference"),
        ("cluster assignrefs", "load them with reference"),
        ("cluster readinfo infofile ypgdv/features.dat", "not a whole info file"),
        ("parmstrip @H=", "a trajin already uses this topology"),
        ("rms previous\ncluster", "add nomod"),
        ("strip *", "leaves no atoms"),
    ],
)
def test_a_mistake_in_the_data_names_its_line(folder, lines, message):
    assert message in folder.refusal(f"{START}{lines}\n")


def test_the_example_in_the_manual_runs(folder, examples):
    script = (examples / "cluster.in").read_text()
    assert script in (examples.parents[1] / "docs" / "cpptraj.md").read_text(encoding="utf-8")
    for name in ("ypgdv.pdb", "run1.xtc", "run2.xtc"):
        (folder / name).symlink_to(examples / name)
    folder.run(script)
    assert column(folder / "summary.dat").sum() == 2000
    assert len(list(folder.path.glob("rep.c?.pdb"))) == 5


def test_finished_results_survive_a_later_failure(folder):
    folder.refusal(f"{START}{CLUSTER}cluster D @XX\n")
    assert len(column(folder / "labels.dat")) == 50


def test_quit_without_run_says_what_it_drops(folder):
    folder.run(f"{START}{CLUSTER}quit\n")
    assert "put run before it" in folder.err
    assert folder.written() == []


def test_measures_are_mdtrajs_and_a_csv_file_has_commas(folder, frames):
    folder.run(
        f"{START}distance d @5 @59 out a.csv\nangle a @1 @5 @22 out a.csv\n"
        "multidihedral psi resrange 1 out a.csv\nrms r first @CA out a.csv\n"
    )
    assert (folder / "a.csv").read_text().startswith("Frame,d,a,r,psi:1\n1,")
    expected = [
        np.arange(1, 51),
        10 * mdtraj.compute_distances(frames, [[4, 58]])[:, 0],
        np.degrees(mdtraj.compute_angles(frames, [[0, 4, 21]]))[:, 0],
        10 * mdtraj.rmsd(frames, frames, 0, frames.top.select("name CA")),
        np.degrees(mdtraj.compute_psi(frames)[1])[:, 0],
    ]
    table = np.loadtxt(folder / "a.csv", delimiter=",", skiprows=1)
    assert_allclose(table, np.transpose(expected), atol=5e-3)


@pytest.mark.parametrize(("word", "dimensions"), [("drawgraph", 2), ("drawgraph3d", 3)])
def test_the_graph_keeps_distances_that_fit_its_dimensions(folder, word, dimensions):
    points = np.random.default_rng(0).normal(size=(30, dimensions))
    np.savetxt(folder / "p.dat", points)
    folder.run(f"readdata p.dat name P\nrunanalysis cluster nocoords data P clusters 3 {word}\n")
    if dimensions == 2:
        drawn = np.loadtxt(folder / "DrawGraph.dat", usecols=(0, 1))
    else:
        drawn = np.loadtxt(folder / "DrawGraph.pdb", usecols=(5, 6, 7), skiprows=1)
    assert_allclose(pdist(drawn), pdist(points), atol=5e-3)


def test_gaussian_density_follows_the_paper_and_kfile_is_a_prefix(folder):
    values = np.random.default_rng(0).normal(size=40)
    np.savetxt(folder / "v.dat", values)
    run = "runanalysis cluster nocoords data V"
    folder.run(
        f"readdata v.dat name V\n{run} dpeaks epsilon 0.5 gauss dvdfile d.dat\n"
        f"{run} dbscan kdist 3 kfile mine\n"
    )
    apart = abs(values - values[:, None])
    density = np.exp(-((apart / 0.5) ** 2)).sum(axis=1) - 1
    assert_allclose(np.loadtxt(folder / "d.dat", usecols=0), np.sort(density), rtol=1e-4)
    assert_allclose(column(folder / "mine.3.dat"), np.sort(np.sort(apart)[:, 3])[::-1], atol=1e-4)


def test_solvent_is_not_held(folder, water):
    topology = pc.load(water / "water.gro").topology
    whole = pc.load(water / "water.xtc", top=topology, pbc="whole").frames(slice(None))
    many = Frames(np.tile(whole.xyz, (25, 1, 1)), np.tile(whole.boxes, (25, 1, 1)))
    write_frames(folder / "long.nc", many, topology)
    script = "parm water/water.gro\ntrajin long.nc\nautoimage\nrms first :1-5\n"
    tracemalloc.start()
    folder.run(script + "cluster :1-5 nofit clusters 3 sieve 7 out labels.dat noinfo repout r\n")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < many.xyz.nbytes / 2
    labels = column(folder / "labels.dat")
    assert_array_equal(labels[1:7], labels[121 + 720 : 127 + 720])


def test_large_numbers_in_a_pdb_file_go_on_in_hybrid_36(folder):
    lines = [
        f"{k % 100000:5d}NA      NA{k % 100000:5d}   1.000   2.000   3.000\n"
        for k in range(1, 10038)
    ]
    (folder / "ions.gro").write_text(f"ions\n{len(lines)}\n{''.join(lines)}   0 0 0\n")
    folder.run("parm ions.gro\ntrajin ions.gro\ntrajout ions.pdb\n")
    atoms = [line for line in (folder / "ions.pdb").read_text().splitlines() if line[:4] == "ATOM"]
    assert [atoms[k][22:26] for k in (9998, 9999, 10036)] == ["9999", "A000", "A011"]


def test_a_script_reads_another_and_writes_a_stripped_topology(folder):
    (folder / "load.in").write_text("parm ypgdv/ypgdv.parm7\nparmstrip @H=\n")
    folder.run("readinput load.in\nparmwrite out heavy.parm7\n")
    whole, heavy = (mdtraj.load_prmtop(folder / n) for n in ("ypgdv/ypgdv.parm7", "heavy.parm7"))
    expected = whole.subset(whole.select("not element H"))
    assert [str(atom) for atom in heavy.atoms] == [str(atom) for atom in expected.atoms]
    assert sorted(map(str, heavy.bonds)) == sorted(map(str, expected.bonds))


def test_cluster_takes_the_frames_of_the_present_trajin(folder):
    parm = "parm ypgdv/ypgdv.parm7\n"
    turn = "trajin ypgdv/short.nc {}\ncluster clusters 3 @CA info {}\nrun\nclear trajin\n"
    folder.run(parm + turn.format("1 30", "first") + turn.format("101 130", "second"))
    folder.run(parm + turn.format("101 130", "alone"))
    first, second, alone = ((folder / name).read_text() for name in ("first", "second", "alone"))
    assert first != second == alone
