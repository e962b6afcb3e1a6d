import shutil

import numpy as np
import pytest
from series.charmm_files import write_dcd

import pyclust as pc
from pyclust.dialects.correl import run


@pytest.fixture(scope="session")
def peptide(ypgdv):
    return pc.load(ypgdv / "short.dcd", top=ypgdv / "ypgdv.psf", stop=60)


@pytest.fixture(scope="session")
def xyz(peptide):
    return peptide.read().astype(float)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, ypgdv, xyz):
    """The current folder: a.psf, and a.dcd with steps 100 to 6000 of 2 fs."""
    shutil.copy(ypgdv / "ypgdv.psf", tmp_path / "a.psf")
    write_dcd(tmp_path / "a.dcd", xyz)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def correl():
    """Run commands within CORREL, with a.dcd on unit 10 and its first frame to compare with."""

    def within(commands, before="", **options):
        start = "read psf card name a.psf\nopen unit 10 read file name a.dcd\n"
        start += "read coor file unit 10\ncoor copy comp\n"
        return run(f"{start}{before}\ncorrel\n{commands}", **options)

    return within


@pytest.fixture
def given(folder):
    """Run commands on series that are given as arrays, 0.5 ps apart."""

    def on(commands, **arrays):
        lines = ["correl"]
        for name, values in arrays.items():
            np.savetxt(folder / f"{name}.in", values)
            width = np.size(values[0])
            lines += [
                f"enter {name} zero",
                f"read {name} name {name}.in dumb vecc {width} delta 0.5",
            ]
        return run("\n".join([*lines, commands]))

    return on
