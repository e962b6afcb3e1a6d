"""The whole gromos command on a million frames."""

from harness import Bench
from large import one_pass, within_4gb

from pyclust import _core


def run(bench: Bench) -> None:
    if not bench.quick:
        within_4gb(bench, 20, one_pass(bench.xyz_50k, _core.Context(bench.threads)))
