"""What the benchmarks share: the data, the clocks and the table of results.

A benchmark is a module here with a function `run(bench: Bench) -> None`.
"""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Coordinates = NDArray[np.float32]

# A child's peak memory starts from its parent's, so a small parent stands in between.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Cost:
    """Wall-clock seconds, and peak resident megabytes."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        digits = ".3g" if self.seconds < 100 else ".0f"
        return f"{self.seconds:{digits}} s, {self.megabytes:.0f} MB"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least time that `work` takes."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass
class Bench:
    """One run of the benchmarks."""

    chignolin: Path
    """The folder of t*.xtc and chignolin.{pdb,parm7,tpr}."""
    work: Path
    """A scratch folder, in which commands run."""
    threads: int = 2
    quick: bool = False
    """Leave out whatever takes minutes."""

    @property
    def runs(self) -> list[Path]:
        return sorted(self.chignolin.glob("t*.xtc"))

    @cached_property
    def xyz_50k(self) -> Coordinates:
        """All frames, in Å."""
        from mdtraj.formats import XTCTrajectoryFile

        parts = []
        for path in self.runs:
            with XTCTrajectoryFile(str(path)) as file:
                parts.append(file.read()[0] * 10)
        return np.concatenate(parts)

    @cached_property
    def xyz_10k(self) -> Coordinates:
        """Every fifth frame."""
        return self.xyz_50k[::5].copy()

    @cached_property
    def xtc_10k(self) -> Path:
        """Every fifth frame, as one file."""
        return self.write_xtc("chignolin-10k.xtc", [self.xyz_10k])

    def write_xtc(self, name: str, parts: Sequence[Coordinates]) -> Path:
        """With the runs' own box, which gmx needs."""
        from mdtraj.formats import XTCTrajectoryFile

        with XTCTrajectoryFile(str(self.runs[0])) as file:
            box = file.read(1)[3]
        start = 0
        with XTCTrajectoryFile(str(self.work / name), "w") as file:
            for xyz in parts:
                times = np.arange(start, start + len(xyz), dtype=np.float32)
                file.write(xyz / 10, time=times, box=box.repeat(len(xyz), axis=0))
                start += len(xyz)
        return self.work / name

    def has(self, program: str, *, slow: bool = False) -> bool:
        """Whether a peer is to be run. If not, it says why."""
        reason = "not found" if not shutil.which(program) else "slow" if slow and self.quick else ""
        if reason:
            print(f"  ({program} is left out: {reason})", flush=True)
        return not reason

    def command(self, *words: object, stdin: str = "", repeats: int = 1) -> Cost:
        """The least cost of a whole command."""
        costs = []
        for _ in range(repeats):
            done = subprocess.run(
                [sys.executable, "-S", "-c", _WATCHER, *map(str, words)],
                input=stdin,
                cwd=self.work,
                env={**os.environ, "OMP_NUM_THREADS": str(self.threads)},
                capture_output=True,
                text=True,
                errors="replace",
            )
            if done.returncode:
                raise RuntimeError(f"{words[0]} failed: {done.stderr[-2000:]}")
            elapsed, peak = map(float, done.stdout.split())
            costs.append(Cost(elapsed, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)))
        return min(costs, key=lambda cost: cost.seconds)

    def compare(
        self, work: str, ours: Cost, peer: str, theirs: Cost | None, note: str = ""
    ) -> None:
        """Reports two whole commands, or one if the peer was left out."""
        if theirs is None:
            self.report(work, ours)
        else:
            self.report(
                work, ours, f"{peer}: {theirs}", f"{theirs.seconds / ours.seconds:.3g} times{note}"
            )

    def report(self, work: str, ours: object, peer: object = "", ratio: str = "") -> None:
        """Prints a row of the table: the work, pyclust's figure, the peer's, and their ratio."""
        print(f"| {work} | {ours} | {peer} | {ratio} |", flush=True)
