import re
import shutil
from pathlib import Path

import mdtraj
import numpy as np
import pytest
from api import reference as ref

import pyclust as pc
from pyclust.cli.extras import EXTRAS
from pyclust.metrics import Dihedrals


@pytest.fixture(scope="module")
def short(ypgdv):
    return pc.load(ypgdv / "short.xtc", ypgdv / "ypgdv.parm7")


def test_the_main_job(shell, examples):
    files, top = [examples / "run1.xtc", examples / "run2.xtc"], examples / "ypgdv.pdb"
    out = shell.run("cluster", *files, "--top", top)
    assert "20 atoms in 5 residues" in out
    assert not shell.err
    cutoff = float(re.search(r"chose a cutoff of ([\d.]+) Å", out)[1])
    expected = ref.daura(pc.pairwise(pc.load(files, top)).square(), cutoff)
    np.testing.assert_array_equal(shell.labels(), expected)
    np.testing.assert_array_equal(pc.Clustering.load("clusters").labels, expected)
    labels = shell.table("clusters/labels.csv")
    assert list(labels) == ["file", "frame", "time", "cluster"]
    assert [labels[name][1003] for name in ("file", "frame", "time")] == [str(files[1]), "3", "6"]


def test_each_representative_is_the_frame_that_the_summary_names(shell, examples, ypgdv):
    files, top = [examples / "run1.xtc", examples / "run2.xtc"], examples / "ypgdv.pdb"
    tops = ["--top", top, "--top", top]
    shell.run(
        "cluster",
        *files,
        *tops,
        "--start",
        "100,7",
        "--stop",
        ",500",
        "--stride",
        "9,4",
        "--cutoff",
        0.8,
    )
    frames = shell.numbers("clusters/labels.csv", "frame")
    assert frames.tolist() == [*range(100, 1000, 9), *range(7, 500, 4)]
    summary, written = (
        shell.table("clusters/summary.csv"),
        mdtraj.load("clusters/representatives.pdb"),
    )
    assert set(summary["file"]) == set(map(str, files))
    for xyz, file, frame in zip(written.xyz, summary["file"], summary["frame"], strict=True):
        np.testing.assert_allclose(xyz, mdtraj.load_frame(file, int(frame), top).xyz[0], atol=1e-4)


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("--cutoff 0.07nm --variant gromacs", pc.Gromos(0.7, variant="gromacs")),
        ("--method average --clusters 5", pc.Hierarchical(5)),
        ("--method single --cutoff 0.5A", pc.Hierarchical(cutoff=0.5, linkage="single")),
        ("--method complete --n-clusters 4", pc.Hierarchical(4, linkage="complete")),
        ("--method ward --clusters 4", pc.Hierarchical(4, linkage="ward")),
        ("--method dbscan --cutoff 0.4 --min-neighbors 3", pc.DBSCAN(0.4, 3)),
        ("--method hdbscan --min-cluster-size 4 --selection leaf", pc.HDBSCAN(4, selection="leaf")),
        (
            "--method dpeaks --cutoff 0.5 --clusters 3 --noise",
            pc.DensityPeaks(0.5, n_clusters=3, noise=True),
        ),
        ("--method kmeans --clusters 4 --seed 7", pc.KMeans(4, 7)),
        ("--method jarvis-patrick --n-neighbors 8 --n-shared 4", pc.JarvisPatrick(8, 4)),
        ("--method art2 --radius 1 --max-clusters 30", pc.ART2(1.0, max_clusters=30)),
        (
            "--method free-energy --radius 0.5 --min-population 3",
            pc.FreeEnergy(0.5, min_population=3),
        ),
    ],
)
def test_methods_and_their_flags(shell, peptide, short, flags, method):
    shell.run("cluster", *peptide, *flags.split())
    assert pc.Clustering.load("clusters").method.get_params() == method.get_params()
    np.testing.assert_array_equal(shell.labels(), pc.cluster(short, method).labels)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--select @CA --mass", {"metric": pc.RMSD("@CA", mass=True)}),
        ("--no-fit", {"metric": pc.RMSD(fit=False)}),
        ("--metric srmsd --select :1 --fit @CA", {"metric": pc.RMSD(":1", "@CA", symmetry=True)}),
        ("--metric dme", {"metric": pc.DME()}),
        ("--metric dihedrals", {"metric": Dihedrals()}),
        (
            "--metric rmsd,dihedrals --part-weights 1,0.01 --norm manhattan",
            {"metric": pc.Combined([pc.RMSD(), Dihedrals()], [1, 0.01], "manhattan")},
        ),
        (
            "--sieve 4 --sieve-seed 3 --restore near-centroid --restore-cutoff 0.05nm",
            {"sieve": 4, "sieve_seed": 3, "restore": "near_centroid", "restore_cutoff": 0.5},
        ),
        ("--representative centroid --threads 1 --memory 1GiB", {"representative": "centroid"}),
    ],
)
def test_metrics_and_options(shell, peptide, short, flags, options):
    shell.run("cluster", *peptide, "--method", "average", "--clusters", 6, *flags.split())
    expected = pc.cluster(short, pc.Hierarchical(6), **options)
    np.testing.assert_array_equal(shell.labels(), expected.labels)
    np.testing.assert_equal(pc.Clustering.load("clusters").summary(), expected.summary())


def test_index_groups(shell, peptide, short, ypgdv):
    shell.run(
        "cluster", *peptide, "--index", ypgdv / "index.ndx", "--select", "C-alpha", "--cutoff", 0.6
    )
    expected = pc.cluster(short, pc.Gromos(0.6), metric=pc.RMSD("@CA"))
    np.testing.assert_array_equal(shell.labels(), expected.labels)


def test_the_box_is_repaired_unless_switched_off(shell, water):
    words = ["cluster", water / "water.xtc", "--cutoff", 1, "--write-select", "protein"]
    assert "made molecules whole" in shell.run(*words, "--top", water / "water.gro", "-o", "whole")
    assert "made molecules" not in shell.run(
        *words, "--top", water / "water.gro", "--no-pbc", "-o", "torn"
    )
    whole, torn = (mdtraj.load(f"{name}/representatives.pdb").xyz for name in ("whole", "torn"))
    assert whole.shape[1] == 73
    assert np.ptp(whole, axis=1).max() < 2.1 < np.ptp(torn, axis=1).max()


def test_runs_with_different_topologies(shell, water, ypgdv, peptide):
    shell.run(
        "cluster",
        *peptide,
        water / "water.xtc",
        "--top",
        water / "water.gro",
        "--select",
        "@CA,C,N&:1-5",
        "--also",
        "averages",
    )
    assert len(shell.labels()) == 370
    assert mdtraj.load("clusters/representatives.pdb").n_atoms == 15


def test_restart_and_references(shell, peptide, short):
    shell.run("cluster", *peptide, "--method", "kmeans", "--clusters", 8, "-o", "first")
    short_result = pc.cluster(short, pc.Hierarchical(3), initial=shell.labels("first"))
    short_result.write_members(1, "turn.pdb")
    shell.run(
        "cluster",
        *peptide,
        "--method",
        "average",
        "--clusters",
        3,
        "--restart",
        "first",
        "--reference",
        "turn.pdb",
        "--reference-cutoff",
        0.9,
    )
    np.testing.assert_array_equal(shell.labels(), short_result.labels)
    expected = short_result.match_references(["turn.pdb"], 0.9)["name"].tolist()
    assert shell.table("clusters/summary.csv")["name"] == expected
    assert "turn" in expected


def test_every_extra_file(shell, peptide, short):
    flags = ["--also", ",".join(EXTRAS), "--split", 100, "--window", 50, "--representatives", 2]
    shell.run("cluster", *peptide, "--method", "dpeaks", "--cutoff", 0.5, "--clusters", 2, *flags)
    result, square = pc.Clustering.load("clusters"), pc.pairwise(short).square()
    labels = result.labels

    def column(name, heading):
        return shell.numbers(f"clusters/{name}.csv", heading)

    assert [len(pc.load(f"clusters/members-{c}.xtc")) for c in (0, 1)] == result.sizes.tolist()
    assert [len(pc.load(f"clusters/{n}.pdb")) for n in ("averages", "representatives")] == [2, 4]
    assert column("populations", "size").tolist() == [
        *np.bincount(labels[:100]),
        *np.bincount(labels[100:]),
    ]
    spans = [(0, 50), (0, 100), (100, 150), (100, 200), (100, 250)]
    np.testing.assert_allclose(
        column("convergence", "cluster_1"), [labels[a:b].mean() for a, b in spans], 1e-5
    )
    assert column("windows", "clusters").tolist() == [len(set(w)) for w in labels.reshape(5, 50)]
    assert column("lifetimes", "visits").sum() == 1 + np.count_nonzero(np.diff(labels))
    assert column("transitions", "count").sum() == 249
    np.testing.assert_array_equal(column("details", "density"), (square < 0.5).sum(axis=1) - 1)
    assert column("k-distances", "distance_4")[0] == pytest.approx(
        np.sort(square)[:, 4].max(), 1e-5
    )
    assert column("eigenvalues", "eigenvalue")[-1] == pytest.approx(
        np.linalg.eigvalsh(square)[-1], 1e-5
    )
    order = np.argsort(column("order", "place"))
    assert square[order[1:], order[:-1]].mean() < np.diagonal(square, 1).mean()
    x, y = column("layout", "x"), column("layout", "y")
    assert np.corrcoef(np.hypot(x - x[:, None], y - y[:, None]).ravel(), square.ravel())[0, 1] > 0.9


def test_folders_are_numbered_and_replaced_only_when_asked(shell, peptide):
    for _ in range(2):
        shell.run("cluster", *peptide, "--cutoff", 1, "--also", "lifetimes")
    assert sorted(path.name for path in Path().iterdir()) == ["clusters", "clusters-2"]
    assert "--overwrite" in shell.refused("cluster", *peptide, "-o", "clusters")
    assert "is an input" in shell.refused(
        "cluster", "clusters/representatives.pdb", "-o", "clusters", "--overwrite"
    )
    Path("clusters/notes.txt").write_text("mine")
    shell.run("cluster", *peptide, "--cutoff", 9, "-o", "clusters", "--overwrite")
    assert not shell.labels().any()
    assert Path("clusters/notes.txt").read_text() == "mine"
    assert not Path("clusters/lifetimes.csv").exists()


def test_a_failed_write_leaves_the_earlier_result(shell, peptide, monkeypatch):
    def full(*args):
        raise OSError(28, "No space left on device")

    shell.run("cluster", *peptide, "--cutoff", 1, "-o", "deep/er")
    before = shell.labels("deep/er")
    monkeypatch.setattr(pc.Clustering, "_store", full)
    assert "No space" in shell.refused(
        "cluster", *peptide, "--cutoff", 9, "-o", "deep/er", "--overwrite"
    )
    np.testing.assert_array_equal(shell.labels("deep/er"), before)


def test_file_names_stay_text_in_a_spreadsheet(shell, peptide):
    shutil.copy(peptide[0], "=1+1,nan é.xtc")
    shell.run("cluster", "=1+1,nan é.xtc", *peptide[1:], "--cutoff", 1)
    for name in ("labels", "summary"):
        assert set(shell.table(f"clusters/{name}.csv")["file"]) == {"'=1+1,nan é.xtc"}


def test_a_single_frame(shell, examples):
    assert "1 cluster\n" in shell.run("cluster", examples / "ypgdv.pdb")
    assert shell.labels().tolist() == [0]


def test_a_cut_file_warns_in_one_line(shell, peptide):
    Path("cut.xtc").write_bytes(peptide[0].read_bytes()[:-100])
    shell.run("cluster", "cut.xtc", *peptide[1:], "--cutoff", 1)
    assert re.fullmatch(r"pyclust: warning: .*cut\.xtc.*249.*\n", shell.err)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("missing.xtc", "missing.xtc"),
        ("--select :LIG", "matches no atoms"),
        ("--method kmeans --clusters 300", "300"),
        ("--method kmeans --clusters 0", "at least 1"),
        ("--method average --memory 50kB", "50 kB may be used"),
        ("--clusters 5", "gromos does not take --clusters"),
        ("--cutoff 1,5", "not a distance"),
        ("--cutoff nan", "not a distance"),
        ("--cutoff 0", "cutoff"),
        ("--cutof 1", "did you mean --cutoff"),
        ("--method spectral", "invalid choice"),
        ("--metric dihedrals --cutoff 1nm", "not in Å"),
        ("--metric dme --mass", "--mass applies to"),
        ("--metric euclidean", "--features"),
        ("--fit @CA --no-fit", "give one of them"),
        ("--restore closest", "needs --sieve"),
        ("--stride 0", "stride"),
        ("--stride 1,2", "2 values"),
        ("--start 900", "none from start 900"),
        ("--threads 0", "--threads"),
        ("--memory 8", "such as 8GB"),
        ("--window 5", "needs --also"),
        ("--also populations --split 300", "--split must be"),
        ("--write-select :LIG", "matches no atoms"),
        ("--reference missing.pdb", "missing.pdb"),
        ("--restart missing", "missing"),
        ("--overwrite", "name it with -o"),
    ],
)
def test_a_mistake_is_one_line(shell, peptide, flags, message):
    assert message in shell.refused("cluster", *peptide, *flags.split())


def test_a_topology_of_another_size(shell, peptide, water):
    assert "has 73 atoms but" in shell.refused("cluster", peptide[0], "--top", water / "water.gro")
