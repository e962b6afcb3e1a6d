import csv
from pathlib import Path

import numpy as np
import pytest

from pyclust.cli import main


class Shell:
    """Runs the command in an empty folder, and reads what it wrote."""

    def __init__(self, capfd):
        self.capfd = capfd
        self.err = ""

    def run(self, *words):
        status = main([str(word) for word in words])
        out, self.err = self.capfd.readouterr()
        assert status == 0, self.err
        return out

    def refused(self, *words):
        """The single line of a mistake that left no file behind."""
        before = sorted(Path().rglob("*"))
        status = main([str(word) for word in words])
        lines = self.capfd.readouterr().err.splitlines()
        assert (status, len(lines)) == (2, 1), lines
        assert sorted(Path().rglob("*")) == before
        return lines[0]

    def table(self, path):
        with Path(path).open(encoding="utf-8", newline="") as file:
            head, *rows = csv.reader(file)
        return {name: [row[i] for row in rows] for i, name in enumerate(head)}

    def numbers(self, path, column):
        return np.array(self.table(path)[column], float)

    def labels(self, folder="clusters"):
        return self.numbers(f"{folder}/labels.csv", "cluster").astype(int)


@pytest.fixture
def shell(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return Shell(capfd)


@pytest.fixture(scope="session")
def peptide(ypgdv):
    """The words that name 250 frames."""
    return [ypgdv / "short.xtc", "--top", ypgdv / "ypgdv.parm7"]
