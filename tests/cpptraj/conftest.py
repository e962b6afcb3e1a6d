import contextlib
import io
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import pyclust as pc
from pyclust.cli import main
from pyclust.io.frames import Frames
from pyclust.io.writing import write_frames

LEAP = """
source leaprc.protein.ff19SB
source leaprc.RNA.OL3
source leaprc.water.tip3p
a = sequence { ACE ALA PHE LYS ARG HIE ILE LEU NME }
b = sequence { NTRP SER MET GLU THR GLN ASN CCYS }
translate b { 0 0 9 }
oct = combine { a b }
addions oct Na+ 2 Cl- 2
box = copy oct
solvateoct oct TIP3PBOX 1
solvatebox box TIP3PBOX 1
rna = sequence { G5 A U C3 }
saveamberparm oct oct.prmtop oct.rst7
saveamberparm box box.prmtop box.rst7
saveamberparm rna rna.prmtop rna.rst7
source leaprc.water.opc
solvatebox a OPCBOX 1
saveamberparm a opc.prmtop opc.rst7
quit
"""


@dataclass
class Folder:
    """Where a script runs. `ypgdv`, `water` and `examples` lead to the data."""

    path: Path
    out: str = ""
    err: str = ""

    def __truediv__(self, name):
        return self.path / name

    def status(self, script, *flags):
        (self / "script.in").write_text(script, encoding="utf-8")
        return self.command("-i", "script.in", *flags)

    def command(self, *words):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.chdir(self.path),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
        ):
            status = main(["cpptraj", *words])
        self.out, self.err = out.getvalue(), err.getvalue()
        return status

    def run(self, script, *flags):
        assert self.status(script, *flags) == 0, self.err

    def refusal(self, script):
        assert self.status(script) == 2
        assert self.err.count("pyclust: error") == 1
        return self.err

    def run_cpptraj(self, script):
        (self / "script.in").write_text(script)
        done = subprocess.run(
            ["cpptraj", "-i", "script.in"], cwd=self.path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr

    def written(self):
        paths = [path for path in self.path.iterdir() if not path.is_symlink()]
        return sorted(path.name for path in paths if path.name != "script.in")


@pytest.fixture
def make_folder(tmp_path, ypgdv, water, examples):
    def make(name, **more):
        (tmp_path / name).mkdir()
        for link, target in {"ypgdv": ypgdv, "water": water, "examples": examples, **more}.items():
            (tmp_path / name / link).symlink_to(target, target_is_directory=True)
        return Folder(tmp_path / name)

    return make


@pytest.fixture
def folder(make_folder):
    return make_folder("ours")


@pytest.fixture(scope="session")
def leap(tmp_path_factory):
    """Two peptides with ions in an octahedron and in a brick of water, an RNA, and one peptide
    in water with extra points. In the
    trajectories every molecule is whole, and in a periodic image of its own."""
    if not shutil.which("tleap"):
        pytest.skip("needs tleap")
    path, random = tmp_path_factory.mktemp("leap"), np.random.default_rng(0)
    (path / "leap.in").write_text(LEAP)
    subprocess.run(["tleap", "-f", "leap.in"], cwd=path, check=True, capture_output=True)
    for name in ("oct", "box", "rna", "opc"):
        start = pc.load(path / f"{name}.rst7", top=path / f"{name}.prmtop", pbc=False).frames(0)
        top, count, boxes = start.topology, 20, None
        xyz = start.xyz + random.normal(0, 0.15, (count, top.n_atoms, 3))
        xyz += random.normal(0, 0.5, (count, top.n_residues, 3))[:, top.residue_index]
        if start.boxes is not None:
            boxes = start.boxes * random.uniform(0.99, 1.01, (count, 1, 1))
            moves = random.integers(-2, 3, (count, top.n_molecules, 3)) @ boxes
            moves += random.normal(0, 4, moves.shape) + random.normal(0, 9, (count, 1, 3))
            xyz += moves[:, top.molecule_index]
        frames = Frames(xyz.astype(np.float32), boxes, np.arange(count) * 2.0)
        write_frames(path / f"{name}.nc", frames, top)
    return path
