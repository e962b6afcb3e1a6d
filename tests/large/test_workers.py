import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import pyclust as pc
from pyclust.tasks import worker
from pyclust.tasks.problem import Problem

METHOD = pc.Gromos(0.5)


@pytest.fixture(scope="module")
def frames(examples):
    runs = pc.load([examples / "run1.xtc", examples / "run2.xtc"] * 3, top=examples / "ypgdv.pdb")
    xyz = runs.read("backbone")
    return xyz + np.random.default_rng(0).normal(0, 0.05, xyz.shape).astype("f")


@pytest.fixture(scope="module")
def expected(frames):
    return pc.cluster(frames, METHOD).labels


class Counting(ProcessPoolExecutor):
    """Notes the size of all that is sent."""

    def __init__(self, **options):
        super().__init__(2, multiprocessing.get_context("spawn"), **options)
        self.sent = []

    def submit(self, *call):
        self.sent.append(len(pickle.dumps(call)))
        return super().submit(*call)


def test_tasks_do_not_carry_the_frames(frames, expected, tmp_path):
    with Counting() as executor:
        result = pc.cluster(frames, METHOD, executor=executor, scratch=tmp_path, threads=1)
        matrix = pc.pairwise(frames[:900], executor=executor)
    assert np.array_equal(result.labels, expected)
    assert np.array_equal(matrix, pc.pairwise(frames[:900]))
    assert len(executor.sent) > 10 and sum(executor.sent) < frames.nbytes / 10
    assert not list(tmp_path.iterdir())
    # Statistics are computed on demand, here after the executor has gone.
    assert result.silhouette().mean == pc.cluster(frames, METHOD).silhouette().mean


def test_worker_that_cannot_see_the_file_is_sent_the_frames_once(frames, expected, monkeypatch):
    carried = []

    class Distant(ThreadPoolExecutor):
        def submit(self, *call):
            carried.append(isinstance(call[-1], Problem))
            return super().submit(*call)

    monkeypatch.setattr(worker, "_read", lambda path: None)
    with Distant(2) as executor:
        assert np.array_equal(pc.cluster(frames, METHOD, executor=executor).labels, expected)
    assert sum(carried) == 1


def test_combined_metric_reaches_workers(frames):
    data = [frames[:600], np.arange(600.0)[:, None]]
    metric = pc.Combined([pc.RMSD(), pc.Euclidean()], weights=[1, 1e-4])
    with ThreadPoolExecutor(2) as executor:
        shared = pc.pairwise(data, metric, executor=executor)
    assert np.array_equal(shared, pc.pairwise(data, metric))


def test_dead_worker_is_an_error(frames):
    with (
        Counting(initializer=os._exit, initargs=(1,)) as executor,
        pytest.raises(pc.InputError, match="a worker failed"),
    ):
        pc.cluster(frames, METHOD, executor=executor)


def test_cancelled_task_is_an_error(frames):
    class Cancelling:
        def submit(self, *_):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(pc.InputError, match="a worker failed"):
        pc.cluster(frames, METHOD, executor=Cancelling())


def test_dask(frames, expected):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        cluster.get_client() as client,
    ):
        result = pc.cluster(frames, METHOD, executor=client.get_executor())
    assert np.array_equal(result.labels, expected)


@pytest.fixture
def mpiexec(tmp_path):
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent)
    if not launcher or not find_spec("mpi4py"):
        pytest.skip("needs mpi4py and mpich")

    def run(*words):
        command = [launcher, "-n", "3", sys.executable, *map(str, words)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)

    return run


def test_mpi_command_speaks_and_writes_once(mpiexec, examples, tmp_path):
    runs, top = [examples / "run1.xtc", examples / "run2.xtc"] * 2, examples / "ypgdv.pdb"
    done = mpiexec("-m", "pyclust", "cluster", *runs, "--top", top, "--cutoff", 0.5, "--mpi")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("3 MPI ranks") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["clusters"]
    alone = pc.cluster(pc.load(runs, top=top), METHOD)
    assert np.array_equal(pc.Clustering.load(tmp_path / "clusters").labels, alone.labels)


def test_mpi_mistake_ends_every_rank(mpiexec):
    done = mpiexec("-m", "pyclust", "cluster", "missing.xtc", "--mpi")
    assert done.returncode == 2
    assert done.stderr.count("missing.xtc") == 1


KILL_RANK_1 = """
import os, sys
from mpi4py import MPI
from pyclust.cli import main
from pyclust.tasks import worker
if MPI.COMM_WORLD.rank == 1:
    worker.hold = lambda *_: os.kill(os.getpid(), 9)
sys.exit(main())
"""


def test_mpi_rank_that_dies_ends_the_job(mpiexec, examples, tmp_path):
    runs = [examples / "run1.xtc"] * 4
    done = mpiexec("-c", KILL_RANK_1, "cluster", *runs, "--top", examples / "ypgdv.pdb", "--mpi")
    assert done.returncode != 0
    assert not (tmp_path / "clusters").exists()


WITH_MPI_EXECUTOR = """
import numpy as np, pyclust as pc
from mpi4py.futures import MPICommExecutor
with MPICommExecutor() as executor:
    if executor is not None:
        result = pc.cluster(np.load("frames.npy"), pc.Gromos(0.5), executor=executor)
        np.save("labels.npy", result.labels)
"""


def test_mpi_executor(mpiexec, frames, expected, tmp_path):
    np.save(tmp_path / "frames.npy", frames)
    done = mpiexec("-c", WITH_MPI_EXECUTOR)
    assert done.returncode == 0, done.stderr
    assert np.array_equal(np.load(tmp_path / "labels.npy"), expected)
