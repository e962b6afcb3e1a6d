"""Running pyclust in a test's folder, and a system of many kinds of molecule that gmx builds."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pyclust.cli import main

UREA = """urea
    8
    1URE      C    1   0.000   0.000   0.000
    1URE      O    2   0.000   0.123   0.000
    1URE     N1    3   0.115  -0.068   0.000
    1URE    H11    4   0.203  -0.018   0.000
    1URE    H12    5   0.115  -0.169   0.000
    1URE     N2    6  -0.115  -0.068   0.000
    1URE    H21    7  -0.203  -0.018   0.000
    1URE    H22    8  -0.115  -0.169   0.000
   1.0 1.0 1.0
"""
BUILD = """\
pdb2gmx -f mixture.pdb -o dry.gro -ff amber99sb-ildn -water tip4p -ignh
editconf -f dry.gro -o box.gro -bt dodecahedron -d 0.2
insert-molecules -f box.gro -ci urea.gro -nmol 2 -seed 1 -o ligand.gro
solvate -cp ligand.gro -cs tip4p.gro -maxsol 60 -o wet.gro
grompp -f run.mdp -c wet.gro -o wet.tpr -maxwarn 2
genion -s wet.tpr -p topol.top -np 3 -nn 2 -rmin 0.1 -seed 1 -o mixture.gro
grompp -f run.mdp -c mixture.gro -o mixture.tpr -maxwarn 2
editconf -f mixture.gro -o mixture.g96"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run `pyclust gmx cluster FLAGS` in the test's folder, and return the exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GMX_MAXBACKUP", raising=False)

    def run(flags, answers="Protein-H Protein"):
        typed = answers if isinstance(answers, bytes) else answers.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed)))
        return main(["gmx", "cluster", *flags.split()])

    return run


@pytest.fixture
def peptide(ypgdv, tmp_path):
    """Put a peptide's run in the test's folder under the default names."""
    shutil.copy(ypgdv / "short.xtc", tmp_path / "traj.xtc")
    shutil.copy(ypgdv / "ypgdv.gro", tmp_path / "topol.gro")
    shutil.copy(ypgdv / "rmsd.xpm", tmp_path)


@pytest.fixture(scope="session")
def gmx():
    if not shutil.which("gmx"):
        pytest.skip("gmx is not installed")
    pytest.importorskip("MDAnalysis")

    def gmx(folder, flags, answers=""):
        command = ["gmx", "-quiet", "-nobackup", *flags.split()]
        done = subprocess.run(command, input=answers, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]
        return done.stdout + done.stderr

    return gmx


@pytest.fixture(scope="session")
def mixture(gmx, tmp_path_factory):
    """Two protein chains, DNA, RNA, urea, four-site water and ions, in a dodecahedron."""
    folder = tmp_path_factory.mktemp("mixture")
    shutil.copy(Path(__file__).with_name("mixture.pdb"), folder)
    (folder / "urea.gro").write_text(UREA)
    (folder / "run.mdp").write_text("nsteps = 0\n")
    for line in BUILD.splitlines():
        gmx(folder, line, "SOL\n")
        if line.startswith("solvate"):
            text = (folder / "topol.top").read_text() + "URE 2\nSOL 60\n"
            urea = '#include "amber99sb-ildn.ff/urea.itp"\n[ system ]'
            (folder / "topol.top").write_text(text.replace("[ system ]", urea))
    _wobble(folder / "mixture.gro", folder / "whole.xtc")
    convert = "trjconv -s mixture.tpr -f whole.xtc"
    gmx(folder, f"{convert} -pbc atom -o broken.xtc", "System\n")
    gmx(folder, f"{convert} -pbc atom -o broken.trr", "System\n")
    gmx(folder, f"{convert} -o protein.xtc", "Protein\n")
    gmx(folder, f"{convert} -e 5 -o frames.pdb", "Protein\n")
    gmx(folder, f"{convert} -e 5 -o frames.gro", "Protein\n")
    gmx(folder, "trjconv -s mixture.tpr -f whole.xtc -dump 0 -o all.pdb", "System\n")
    gmx(folder, "rms -s mixture.tpr -f whole.xtc -m rmsd.xpm -nlevels 80", "DNA DNA\n")
    return folder


def _wobble(structure, path, frames=60):
    """Frames that jump among a few bent shapes while they drift through the box."""
    import mdtraj

    start, random = mdtraj.load(structure), np.random.default_rng(3)
    shapes = 0.1 * np.sin(start.xyz @ random.normal(0, 1.5, (5, 3, 3)))
    mixed = np.eye(5)[random.integers(5, size=frames)] + random.normal(0, 0.17, (frames, 5))
    xyz = start.xyz + np.tensordot(mixed, shapes, 1) + random.normal(0, 0.004, shapes[0].shape)
    xyz += np.linspace(0, 1, frames)[:, None, None] * [1.1, -0.7, 0.9]
    with mdtraj.formats.XTCTrajectoryFile(str(path), "w") as file:
        boxes = np.repeat(start.unitcell_vectors, frames, axis=0)
        file.write(xyz.astype(np.float32), np.arange(frames, dtype=np.float32) / 5, box=boxes)
