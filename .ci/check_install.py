"""Checks an installed pyclust that has no extras: OpenMP is on, and the main job runs."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pyclust
from pyclust import _core

example = Path(__file__).resolve().parents[1] / "examples" / "ypgdv"
assert _core.team_size(_core.Context(threads=3)) == 3, "the core does not run on OpenMP threads"
with tempfile.TemporaryDirectory() as folder:
    runs = [example / "run1.xtc", example / "run2.xtc"]
    command = [sys.executable, "-m", "pyclust", "cluster", *runs, "--top", example / "ypgdv.pdb"]
    subprocess.run(command, cwd=folder, check=True)
    result = pyclust.Clustering.load(Path(folder) / "clusters")
    assert len(result.labels) == 2000 and result.n_clusters > 1
    assert (Path(folder) / "clusters" / "report.html").is_file()
print(f"pyclust {_core.__version__} works: OpenMP, {_core.instruction_set()}")
