import re

import numpy as np
import pytest

import pyclust as pc
from pyclust import _core
from pyclust.io.trajectory import Trajectory


@pytest.fixture
def runs(examples):
    return pc.load([examples / "run1.xtc", examples / "run2.xtc"], top=examples / "ypgdv.pdb")


def test_frames_that_cannot_fit_are_refused_unread_with_a_stride_that_works(runs, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(pc.InputError, match="would fit") as refusal:
        patch.delattr(Trajectory, "read")
        pc.cluster(runs, pc.Gromos(0.5), memory="1MB")
    stride = int(re.search(r"stride of (\d+)", str(refusal.value))[1])
    assert pc.cluster(runs[::stride], pc.Gromos(0.5), memory="1MB").n_clusters > 1


def test_matrix_that_cannot_fit_goes_to_scratch_or_names_a_sieve(runs, tmp_path):
    method = pc.Hierarchical(5)
    with pytest.raises(pc.InputError, match="scratch folder") as refusal:
        pc.cluster(runs, method, memory="6MB")
    sieve = int(re.search(r"frames by (\d+)", str(refusal.value))[1])
    assert pc.cluster(runs, method, memory="6MB", sieve=sieve).n_clusters == 5
    mapped = pc.cluster(runs, method, memory="6MB", scratch=tmp_path)
    assert np.array_equal(mapped.labels, pc.cluster(runs, method).labels)
    assert not list(tmp_path.iterdir())


def test_matrix_larger_than_the_disk_is_refused(tmp_path):
    rows = np.zeros((4_000_000, 1), "f")
    pairs = _core.ClusterPairs(_core.features(rows), _core.Context(), scratch=str(tmp_path))
    with pytest.raises(pc.InputError, match="cannot keep a matrix of 32 TB"):
        pairs.matrix()


@pytest.mark.parametrize(
    "variables",
    [{"SLURM_MEM_PER_NODE": "3000"}, {"SLURM_MEM_PER_CPU": "1000", "SLURM_CPUS_ON_NODE": "3"}],
)
def test_slurm_limits_the_default(variables, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert 0 < _core.available_memory() <= 3000 * 2**20
