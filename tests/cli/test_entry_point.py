import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pyclust as pc
from pyclust.cli import COMMANDS, main

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def start(*words, **options):
    command = [sys.executable, "-m", "pyclust", *map(str, words)]
    return subprocess.Popen(
        command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    )


def test_help_and_version(shell):
    assert all(name in shell.run("--help") for name in COMMANDS)
    assert pc.__version__ in shell.run("--version")
    assert "did you mean cluster?" in shell.refused("clutser")


@pytest.mark.parametrize("command", ["cluster", "assign"])
def test_each_commands_help(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert "--top FILE" in capsys.readouterr().out


@posix
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(shell):
    import fcntl
    import termios

    np.save("wide.npy", np.random.default_rng(0).normal(size=(300_000, 16)).astype(np.float32))
    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, np.array([24, 80, 0, 0], np.uint16).tobytes())
    with start(
        "cluster", "wide.npy", "--method", "hdbscan", "--threads", 1, stderr=terminal
    ) as child:
        os.close(terminal)
        shown = b""
        try:
            while b"% |" not in shown:
                shown += os.read(screen, 1000)
            child.send_signal(signal.SIGINT)
            while b"interrupted" not in shown:
                shown += os.read(screen, 1000)
            assert child.wait(30) == 130
        finally:
            child.kill()
            os.close(screen)
    assert b"Traceback" not in shown
    assert [path.name for path in Path().iterdir()] == ["wide.npy"]


@posix
def test_a_closed_pipe_costs_no_result(shell, peptide):
    with start("cluster", *peptide) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)
    assert len(shell.labels()) == 250


def test_a_console_without_unicode(shell, peptide):
    with start("cluster", *peptide, env={**os.environ, "PYTHONIOENCODING": "ascii"}) as child:
        out, err = child.communicate()
    assert (child.returncode, err) == (0, b"")
    assert b"chose a cutoff" in out
