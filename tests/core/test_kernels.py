import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest


def run_with(isa, *arguments):
    environment = {**os.environ, "PYCLUST_ISA": isa, "PYTEST_ADDOPTS": ""}
    return subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("isa", ["baseline", "avx2", "avx512"])
def test_distances_match_float64_and_ignore_order_and_lane(isa, peptide, tmp_path):
    np.save(tmp_path / "frames.npy", peptide[::4])
    done = run_with(isa, Path(__file__).with_name("accuracy.py"), tmp_path / "frames.npy")
    if isa != "baseline" and "not an instruction set of this CPU" in done.stderr:
        pytest.skip(f"this CPU has no {isa}")
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    assert report["isa"] == isa
    assert {name: error for name, error in report["errors"].items() if not error < 2e-5} == {}


def test_unknown_instruction_set_is_refused():
    done = run_with("mmx", "-c", "from pyclust import _core; _core.instruction_set()")
    assert "InputError: PYCLUST_ISA=mmx" in done.stderr


@pytest.mark.parametrize("isa", ["baseline", "avx2"])
def test_pruned_searches_hold_on_narrower_instruction_sets(isa):
    searches = Path(__file__).with_name("test_pairs.py")
    options = ["-p", "no:cacheprovider", "-k", "pruning"]
    probe = run_with(isa, "-c", "from pyclust import _core; _core.instruction_set()")
    if isa != "baseline" and probe.returncode:
        pytest.skip(f"this CPU has no {isa}")
    done = run_with(isa, "-m", "pytest", searches, *options)
    assert done.returncode == 0, done.stdout
