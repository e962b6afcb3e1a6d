"""What `pyclust gmx cluster` does, without gmx at hand."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform
from scipy.spatial.transform import Rotation

from pyclust.dialects.gmx import distances, pictures
from pyclust.io.loading import load
from pyclust.io.writing import write_frames
from pyclust.io.xpm import read_xpm

pytestmark = pytest.mark.usefixtures("peptide")

BACKBONE_MASSES = [15.0147, 13.019, 12.0107, 14.0067, 13.019, 12.0107] + [
    15.0147,
    13.019,
    12.0107,
] * 3


def xvg(name):
    return np.loadtxt(name, comments=["#", "@"], ndmin=2)


def backbone_rmsd(frames):
    """In nm, by SciPy."""
    xyz = load("traj.xtc", "topol.gro").read("name N CA C")[:frames].astype(float) / 10
    weights = np.array(BACKBONE_MASSES) / sum(BACKBONE_MASSES)
    xyz -= np.einsum("a,fax->fx", weights, xyz)[:, None]
    pairs = zip(*np.triu_indices(frames, 1), strict=True)
    return np.array([Rotation.align_vectors(xyz[i], xyz[j], weights)[1] for i, j in pairs])


def test_linkage_and_its_files_follow_the_mass_weighted_rmsd(run):
    assert run("-e 312 -cutoff 0.04 -clid -sz -om -nlevels 500 -max 0.25", "Backbone") == 0
    rmsd = backbone_rmsd(40)
    labels = connected_components(squareform(rmsd) < 0.04)[1]
    assert labels.max() > 2
    assert xvg("clust-id.xvg").tolist() == [[8 * k, c + 1] for k, c in enumerate(labels)]
    assert xvg("clust-size.xvg")[:, 1].tolist() == np.bincount(labels).tolist()
    np.testing.assert_allclose(read_xpm("rmsd-raw.xpm").values, rmsd, atol=8e-4)
    assert '"0.25" */' in Path("rmsd-raw.xpm").read_text()
    edges = (np.arange(102) - 0.5) * rmsd.max() / 100
    assert xvg("rmsd-dist.xvg")[:, 1].tolist() == np.histogram(rmsd, edges)[0].tolist()
    said = re.findall(r"0\.\d+", Path("cluster.log").read_text())[1:4]
    np.testing.assert_allclose(np.array(said, float), [rmsd.min(), rmsd.max(), rmsd.mean()], 1e-4)


@pytest.mark.parametrize("method", ["gromos", "linkage", "jarvis-patrick"])
def test_a_run_too_large_for_a_matrix_writes_the_same_files(method, run, examples, monkeypatch):
    flags = f"-f {examples / 'run1.xtc'} -method {method} -clid -xvg none"
    assert run(flags) == 0
    monkeypatch.setattr(distances.Distances, "stored", lambda self: None)
    monkeypatch.setattr("pyclust.distribution._BAND", 100_000)
    assert run(flags) == 0
    for name in ("cluster.log", "rmsd-clust.xpm", "rmsd-dist.xvg", "clust-id.xvg"):
        assert Path(name).read_text() == Path(f"#{name}.1#").read_text()


def test_a_large_picture_is_thinned_with_a_notice_unless_asked_for_whole(run, monkeypatch, capsys):
    monkeypatch.setattr(pictures, "WHOLE_PICTURE", 100)
    assert run("-o whole -fullxpm") == 0
    assert "-fullxpm" not in capsys.readouterr().err
    assert run("-o thin -clid") == 0
    assert "one in 3 of the 250 frames; -fullxpm" in capsys.readouterr().err
    whole, thin = read_xpm("whole.xpm"), read_xpm("thin.xpm")
    np.testing.assert_array_equal(squareform(thin.values), squareform(whole.values)[::3, ::3])
    np.testing.assert_array_equal(thin.caption.ticks, whole.caption.ticks[::3])
    assert len(xvg("clust-id.xvg")) == 250


def test_monte_carlo_logs_a_path_between_the_farthest_frames(run):
    assert run("-e 232 -method monte-carlo -seed 5 -conv", "Backbone") == 0
    log, rmsd = Path("cluster.log").read_text(), squareform(backbone_rmsd(30))
    times, order, steps = np.loadtxt(log.split("next neighbor:\n")[1].splitlines()).T
    order = order.astype(int)
    assert sorted(order) == list(range(30))
    assert rmsd[order[0], order[-1]] == rmsd.max()
    np.testing.assert_array_equal(times, 8 * order)
    np.testing.assert_allclose(steps[:-1], rmsd[order[:-1], order[1:]], atol=1e-5)
    energy = float(re.search(r"minimum energy (\S+)", log)[1])
    assert energy == pytest.approx(np.sum(steps**2), rel=1e-4)
    assert energy == pytest.approx(xvg("mc-conv.xvg")[:, 1].min(), rel=1e-4)
    shown = squareform(read_xpm("rmsd-clust.xpm").values)
    np.testing.assert_allclose(shown, rmsd[np.ix_(order, order)], atol=rmsd.max() / 60)


def test_molecules_are_made_whole_without_a_tpr_and_that_is_said(run, water, capsys):
    flags = f"-f {water / 'water.xtc'} -s {water / 'water.gro'}"
    assert run(flags) == 0
    assert "made molecules whole in 120 of 120 frames" in capsys.readouterr().err
    assert xvg("rmsd-dist.xvg")[-1, 0] == pytest.approx(0.38, abs=0.01)  # as gmx with the .tpr
    assert run(f"{flags} -nopbc") == 0
    assert xvg("rmsd-dist.xvg")[-1, 0] > 1


def test_a_matrix_keeps_its_unit_of_time_unless_another_is_asked_for(run):
    assert run("-tu ns -e 0.08 -o in-ns") == 0
    for flags, unit, step in (("", "ns", 0.008), ("-tu ps", "ps", 8)):
        assert run(f"-dm in-ns -clid -clndx {flags}", "") == 0
        assert f"Time ({unit})" in Path("clust-id.xvg").read_text()
        np.testing.assert_allclose(xvg("clust-id.xvg")[:, 0], step * np.arange(11))


@pytest.mark.parametrize("flags", ["-e 0", "-e 8", "-cutoff 5", "-cutoff 0.001", "-minstruct 2"])
def test_runs_on_which_gmx_fails_give_all_their_files(flags, run):
    assert run(f"-method gromos -tr -ntr -clid -clndx -wcl 1 -av {flags}") == 0
    frames, clusters = xvg("clust-id.xvg").shape[0], xvg("clust-id.xvg")[:, 1].max()
    assert len(read_xpm("rmsd-clust.xpm").caption.ticks) == frames
    assert len(read_xpm("clust-trans.xpm").caption.ticks) == clusters == len(load("clusters.pdb"))


def test_outputs_are_backed_up_unless_that_is_turned_off(run, monkeypatch, capsys):
    def backups():
        return sorted(path.name for path in Path().glob("#cluster.log*"))

    for cutoff in (0.1, 0.2, 0.3):
        assert run(f"-e 80 -cutoff {cutoff}") == 0
    assert "cutoff 0.1 nm" in Path("#cluster.log.1#").read_text()
    assert run("-e 80 -nobackup") == 0
    monkeypatch.setenv("GMX_MAXBACKUP", "-1")
    assert run("-e 80") == 0
    monkeypatch.setenv("GMX_MAXBACKUP", "2")
    assert run("-e 80") == 2
    assert "2 backups already" in capsys.readouterr().err
    assert backups() == ["#cluster.log.1#", "#cluster.log.2#"]


@pytest.mark.skipif(os.name != "posix", reason="the viewer is a POSIX command")
def test_w_opens_the_results(run, monkeypatch):
    Path("seen").mkdir()
    for kind in ("XVG", "XPM", "PDB"):
        monkeypatch.setenv(f"GMX_VIEW_{kind}", "sh -c 'cp \"$0\" seen'")
    assert run("-e 80 -w -cl") == 0
    for _ in range(200):
        if len(seen := sorted(path.name for path in Path("seen").iterdir())) == 3:
            break
        time.sleep(0.05)
    assert seen == ["clusters.pdb", "rmsd-clust.xpm", "rmsd-dist.xvg"]


@pytest.mark.parametrize(
    "answers", ["4 3", "backbone\ncalpha\n", "Backb\r\nC-alpha", "4\r\n3\r\n".encode("utf-16")]
)
def test_groups_are_named_in_many_ways(answers, run, capsys):
    assert run("-e 80 -cl", answers) == 0
    assert capsys.readouterr().out == "Selected 4: 'Backbone'\nSelected 3: 'C-alpha'\n"


def test_the_only_group_of_an_index_is_taken_without_asking(run):
    Path("index.ndx").write_text("[ few ]\n9 1 5 20\n")
    assert run("-n -e 80 -cl -fit no --method gro", "") == 0
    written, frames = load("clusters.pdb"), load("traj.xtc", "topol.gro")
    assert written.topology.names.tolist() == frames.topology.names[[8, 0, 4, 19]].tolist()
    middle = int(written.times[0] / 8)
    np.testing.assert_allclose(written.read()[0], frames.read([8, 0, 4, 19])[middle], atol=1e-3)


def test_a_tpr_without_its_extra_gets_the_line_that_installs_it(run, ypgdv, monkeypatch, capsys):
    shutil.copy(ypgdv / "ypgdv.tpr", "topol.tpr")
    monkeypatch.setitem(sys.modules, "MDAnalysis", None)
    assert run("") == 2
    assert 'pip install "pyclust-md[gromacs]"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "answers", "message"),
    [
        ("-cutof 1", "2", "did you mean -cutoff"),
        ("-cutoff", "2", "needs a value"),
        ("-cutoff 0,1", "2", "must be a number"),
        ("-cutoff nan", "2", "must be a number"),
        ("-cutoff -1", "2", "above 0"),
        ("-skip 0", "2", "1 or more"),
        ("-e 1 -e 2", "2", "twice"),
        ("-method ward", "2", "must be one of"),
        ("-method jarvis-patrick -M 1", "2", "-M must be"),
        ("-method jarvis-patrick -P 10", "2", "less than -M"),
        ("-f missing", "2", "no file missing"),
        ("-n", "2", "no index.ndx"),
        ("-b 5000", "2", "runs from 0 to 1992 ps"),
        ("-g nowhere/a", "2", "no folder nowhere"),
        ("-g a.xvg", "2", "cannot be a.xvg"),
        ("-cl a.tng", "2 2", "cannot write .tng"),
        ("-sz a -clid a", "2", "both write a.xvg"),
        ("-cl traj.xtc", "2 2", "would replace the input"),
        ("-dm -f", "2", "holds 125 frames, but 250"),
        ("-cl", "2", "no group was given for output"),
        ("", "Lipid", "there is no group 'Lipid'"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(flags, answers, message, run, capsys):
    before = sorted(Path().iterdir())
    assert run(flags, answers) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert sorted(Path().iterdir()) == before


def test_a_matrix_that_does_not_fit_is_refused_only_where_it_is_needed(run, examples):
    write_frames("long.xtc", [load(examples / "run1.xtc").frames(np.arange(1000))] * 9)
    command = [sys.executable, "-m", "pyclust", "gmx", "cluster", "-f", "long", "-memory", "200MB"]
    done = subprocess.run([*command, "-binary"], input="3", capture_output=True, text=True)
    assert done.returncode == 2
    assert "9,000 frames (162 MB), which does not fit" in done.stderr
    assert not Path("rmsd-dist.xvg").exists()
    subprocess.run(
        [*command, "-method", "gromos", "-sz"], input=b"3", capture_output=True, check=True
    )
    assert not np.any(xvg("clust-size.xvg")[:, 1] % 9)
    assert xvg("rmsd-dist.xvg")[:, 1].sum() == 9000 * 8999 // 2
