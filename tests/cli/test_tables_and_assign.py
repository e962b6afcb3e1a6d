import shutil
from pathlib import Path

import numpy as np
import pytest
from api import reference as ref
from scipy.spatial.distance import pdist, squareform

import pyclust as pc

POINTS, LABELS = ref.blobs((130, 80, 40))
TIMED = np.column_stack([np.arange(250) * 2.0, POINTS])
KMEANS = ("--method", "kmeans", "--clusters", 3)


@pytest.mark.parametrize("name", ["points.dat", "points.npy"])
def test_features_from_a_file(shell, name):
    (np.save if name.endswith("npy") else np.savetxt)(name, POINTS)
    assert "Euclidean distance of 3 features" in shell.run("cluster", name, *KMEANS)
    np.testing.assert_array_equal(shell.labels(), LABELS)


def test_weights_periods_columns_and_slices(shell):
    np.savetxt("a.features", TIMED)
    flags = [
        "--columns",
        "1,2-3",
        "--weights",
        "1,2,0",
        "--periods",
        7,
        "--stride",
        "2,5",
        "--start",
        1,
    ]
    shell.run("cluster", "a.features", "a.features", "--metric", "manhattan", "--cutoff", 3, *flags)
    rows = np.vstack([POINTS[1::2], POINTS[1::5]])
    expected = pc.cluster(rows, pc.Gromos(3.0), metric=pc.Manhattan([1, 2, 0], 7))
    np.testing.assert_array_equal(shell.labels(), expected.labels)
    assert shell.numbers("clusters/labels.csv", "frame").tolist() == [
        *range(1, 250, 2),
        *range(1, 250, 5),
    ]


@pytest.mark.parametrize(
    ("header", "last_time"),
    [("time,a,b,c", 498), ("#Frame a b c", 249), ('@    xaxis  label "Time (ns)"', 498000)],
)
def test_a_column_of_times_is_not_a_feature(shell, header, last_time):
    np.savetxt("t.dat", TIMED, delimiter="," if "," in header else " ", header=header, comments="")
    shell.run("cluster", "t.dat", *KMEANS)
    assert "column 0" in shell.err
    np.testing.assert_array_equal(shell.labels(), LABELS)
    assert shell.numbers("clusters/labels.csv", "time")[-1] == last_time


def test_a_nameless_column_that_looks_like_time_gets_a_warning(shell):
    np.savetxt("t.dat", TIMED)
    assert "4 features" in shell.run("cluster", "t.dat", *KMEANS)
    assert "--columns 1-" in shell.err


def test_features_beside_a_trajectory_give_structures(shell, peptide):
    np.save("points.npy", POINTS)
    shell.run("cluster", *peptide, "--features", "points.npy", "--stride", 2, *KMEANS)
    np.testing.assert_array_equal(shell.labels(), LABELS[::2])
    assert len(pc.load("clusters/representatives.pdb")) == 3
    shell.run(
        "cluster",
        *peptide,
        "--features",
        "points.npy",
        "--metric",
        "rmsd,euclidean",
        "-o",
        "both",
        *KMEANS,
    )
    assert shell.numbers("both/shares.csv", "share").sum() == pytest.approx(1, 1e-5)
    shell.run("assign", "both", peptide[0], "--features", "points.npy")
    np.testing.assert_array_equal(shell.labels("assigned"), LABELS)


@pytest.mark.parametrize("form", [squareform, np.asarray])
def test_a_users_matrix(shell, peptide, form):
    np.save("matrix.npy", form(pdist(POINTS)))
    shell.run("cluster", "--matrix", "matrix.npy", "--cutoff", 5)
    shell.run("cluster", *peptide, "--matrix", "matrix.npy", "--cutoff", 5, "-o", "framed")
    np.testing.assert_array_equal([shell.labels(), shell.labels("framed")], [LABELS, LABELS])
    assert len(pc.load("framed/representatives.pdb")) == 3
    assert "matrix" in shell.refused("cluster", "--matrix", "matrix.npy", *KMEANS)
    assert "same frames" in shell.refused(
        "cluster", *peptide, "--stop", 9, "--matrix", "matrix.npy"
    )
    assert "from a matrix" in shell.refused("assign", "clusters", peptide[0])


def test_mistakes_in_tables(shell):
    Path("nan.dat").write_text("1 2\n3 nan\n")
    np.savetxt("a.dat", POINTS)
    np.savetxt("b.dat", POINTS[:, :2])
    assert "line 2" in shell.refused("cluster", "nan.dat")
    assert "it has 0 to 2" in shell.refused("cluster", "a.dat", "--columns", 3)
    assert "same columns" in shell.refused("cluster", "a.dat", "b.dat")
    assert "--select applies to" in shell.refused("cluster", "a.dat", "--select", "@CA")
    assert "needs trajectories" in shell.refused("cluster", "a.dat", "--also", "members")
    assert "no input" in shell.refused("cluster")


def test_assign_needs_neither_the_trajectory_nor_the_topology(shell, peptide, ypgdv):
    shutil.copy(peptide[0], "run.xtc")
    shutil.copy(peptide[2], "run.parm7")
    shell.run(
        "cluster", "run.xtc", "--top", "run.parm7", "--cutoff", 1.5, "--select", "not element H"
    )
    Path("run.xtc").rename("new.xtc")
    Path("run.parm7").unlink()
    shell.run("assign", "clusters", "new.xtc", "--start", 50)
    np.testing.assert_array_equal(shell.labels("assigned"), shell.labels()[50:])
    result = pc.Clustering.load("clusters")
    xyz = pc.load("new.xtc", peptide[2]).read("not element H")
    expected = ref.rmsd(xyz[50], result.centroids[result.labels[50]])
    assert shell.numbers("assigned/labels.csv", "distance")[0] == pytest.approx(expected, abs=1e-4)
    shell.run("assign", "clusters", ypgdv / "short.crd")
    assert np.mean(shell.labels("assigned-2") == shell.labels()) > 0.98
    assert "is an input" in shell.refused(
        "assign", "clusters", "new.xtc", "-o", "clusters", "--overwrite"
    )


def test_assign_repairs_the_box_and_takes_another_topology(shell, water, peptide):
    shell.run(
        "cluster",
        water / "water.xtc",
        "--top",
        water / "water.gro",
        "--cutoff",
        0.8,
        "--select",
        "@CA",
    )
    assert "made molecules whole" in shell.run("assign", "clusters", water / "water.xtc")
    np.testing.assert_array_equal(shell.labels("assigned"), shell.labels())
    assert "has 73 atoms" in shell.refused("assign", "clusters", peptide[0])
    shell.run("assign", "clusters", *peptide, "-o", "vacuum")
    assert len(shell.labels("vacuum")) == 250


def test_assign_reads_the_same_columns(shell):
    np.savetxt("t.dat", TIMED)
    shell.run("cluster", "t.dat", "--columns", "1-", *KMEANS)
    shell.run("assign", "clusters", "t.dat")
    np.testing.assert_array_equal(shell.labels("assigned"), LABELS)


def test_a_matrix_too_large_for_memory_is_refused_with_a_way_out(shell):
    np.save("long.npy", np.arange(200_000.0))
    line = shell.refused("cluster", "long.npy", "--method", "average", "--memory", "2GB")
    assert "2 GB may be used" in line
    assert "sieve" in line


def test_a_sieved_pair_file_keeps_its_frames(shell, peptide, ypgdv):
    matrix = ("--matrix", ypgdv / "sieve3.cmatrix", "--cutoff", 1.5)
    shell.run("cluster", *matrix, "-o", "bare")
    shell.run("cluster", *peptide, *matrix, "-o", "framed")
    for folder in ("bare", "framed"):
        assert shell.numbers(f"{folder}/labels.csv", "frame").tolist() == list(range(0, 250, 3))
    np.testing.assert_array_equal(shell.labels("bare"), shell.labels("framed"))
    frame = int(shell.numbers("framed/summary.csv", "frame")[0])
    expected = pc.load(peptide[0], peptide[2])[frame].read()[0]
    np.testing.assert_allclose(pc.load("framed/representatives.pdb").read()[0], expected, atol=2e-3)


def test_assigning_keeps_to_the_memory_limit(shell, peptide):
    shell.run("cluster", *peptide, "--cutoff", 1, "--no-report")
    assert "1 MB may be used" in shell.refused("assign", "clusters", peptide[0], "--memory", "1MB")
