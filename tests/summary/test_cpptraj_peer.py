"""Given cpptraj's labels, every number that it prints about them comes out the same."""

import re
import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from summary.blobs import cluster_list

from pyclust import _core

pytestmark = pytest.mark.skipif(not shutil.which("cpptraj"), reason="needs cpptraj")

ClusterSieve, Scope = _core.summary.ClusterSieve, _core.summary.Scope
CONTEXT = _core.Context()
METRICS = {
    "rms": lambda xyz, masses: _core.rmsd(xyz),
    "rms mass": lambda xyz, masses: _core.rmsd(xyz, weights=masses),
    "rms nofit": lambda xyz, masses: _core.rmsd(xyz, fit=False),
    "dme": lambda xyz, masses: _core.dme(xyz),
}


@pytest.fixture
def run(ypgdv, tmp_path):
    """Runs `cluster` with some keywords, and returns the labels and the same metric."""
    text = (ypgdv / "ypgdv.parm7").read_text()
    masses = np.array(text.split("%FLAG MASS")[1].split(")")[1].split("%")[0].split(), float)
    with netCDF4.Dataset(ypgdv / "short.nc") as file:
        xyz = np.asarray(file["coordinates"][:])

    def run(keywords, metric="rms"):
        script = f"""parm {ypgdv}/ypgdv.parm7
            trajin {ypgdv}/short.nc
            random setdefault marsaglia
            cluster {keywords} {metric} out labels info info summary summary sil sil"""
        subprocess.run(
            ["cpptraj"],
            input=script + "\n",
            text=True,
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
        return np.loadtxt(tmp_path / "labels", int)[:, 1], METRICS[metric](xyz, masses)

    return run


@pytest.mark.parametrize(
    ("keywords", "metric", "between", "rule", "step"),
    [
        ("clusters 6", "rms", "average", "cumulative", 1),
        ("clusters 4 complete", "dme", "complete", "cumulative", 1),
        ("clusters 9 linkage bestrep centroid", "rms mass", "single", "centroid", 1),
        ("kmeans clusters 4", "rms nofit", "centroid", "cumulative", 1),
        ("dbscan minpoints 4 epsilon 1.2", "rms", "centroid", "cumulative", 1),
        ("clusters 5 sieve 4", "rms", "average", "centroid", 4),
        ("clusters 5 sieve 4 bestrep cumulative_nosieve", "rms", "average", "cumulative", 4),
        (
            "clusters 5 sieve 4 includesieveincalc includesieved_cdist",
            "dme",
            "average",
            "centroid",
            4,
        ),
    ],
)
def test_summary_info_and_silhouettes(run, tmp_path, keywords, metric, between, rule, step):
    labels, dist = run(keywords, metric)
    clusters = cluster_list(dist, labels, frames=np.arange(0, 250, step))
    scope = Scope(restored="includesieve" in keywords)
    table = np.loadtxt(tmp_path / "summary")
    assert_allclose(clusters.spread(scope).mean, table[:, 3], atol=6e-4)
    assert_allclose(clusters.spread(scope).deviation, table[:, 4], atol=6e-4)
    assert_allclose(clusters.separation(between, scope).mean, table[:, 6], atol=6e-4)
    best = clusters.representatives(rule, 1, Scope(restored="nosieve" not in keywords))
    assert_array_equal(best.frames[:, 0] + 1, table[:, 5])

    info, scores = (tmp_path / "info").read_text(), clusters.scores()
    printed = re.findall(r"(?:centroid|#DBI:|#pSF:|#SSR/SST:) +(\S+)", info)
    found = [*clusters.scatter(), scores.davies_bouldin, scores.pseudo_f, scores.explained]
    assert_allclose(found, np.array(printed, float), rtol=2e-6, atol=2e-6)

    silhouette = clusters.silhouette(scope, lone=1)
    printed = np.loadtxt(tmp_path / "sil.cluster.dat")[:, 1:]
    assert_allclose(np.c_[silhouette.mean, silhouette.deviation], printed, atol=1e-5)


@pytest.mark.parametrize(
    ("keywords", "rule"),
    [
        ("clusters 6", "closest"),
        ("clusters 6 sievetocentroid repsilon 1.2", "near_centroid"),
        ("dbscan minpoints 3 epsilon 1.2 sievetoframe", "near_member"),
    ],
)
@pytest.mark.parametrize("random", ["", "random sieveseed 99"])
def test_sieved_frames_are_drawn_and_restored_alike(run, keywords, rule, random):
    labels, dist = run(f"{keywords} sieve 3 {random}")
    sieve = ClusterSieve.random(250, 3, 99) if random else ClusterSieve.regular(250, 3)
    assert_array_equal(sieve.restore(dist, labels[sieve.frames], CONTEXT, rule, 1.2), labels)
