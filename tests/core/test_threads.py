import subprocess
import sys

import pytest

from pyclust import _core

LOAD_IN_CHILD = """
import os
if os.fork() == 0:
    from pyclust import _core
    print(_core.team_size(_core.Context(threads=3)), flush=True)
    os._exit(0)
os.wait()
"""


def test_openmp_is_on():
    assert _core.team_size(_core.Context(threads=3)) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_child_that_loads_the_core_after_a_fork_runs_one_thread():
    done = subprocess.run([sys.executable, "-c", LOAD_IN_CHILD], capture_output=True, text=True)
    assert done.stdout == "1\n"
