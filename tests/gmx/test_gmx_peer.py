"""Every file that a live gmx writes, against pyclust's."""

import re
import shutil

import numpy as np
import pytest

from pyclust.dialects.gmx.masses import mass_by_name
from pyclust.io.loading import load

NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]\d+)?")
PIXELS = re.compile(r'"[^ "]+",?$')
ALL = "-dist -sz -tr -ntr -clid -clndx"
TPR = "-s mixture.tpr -f broken.xtc"
GROMOS = "-method gromos -cutoff 0.06"

CASES = {
    "chains": (f"{TPR} {GROMOS} {ALL} -cl", "Protein System"),
    "nucleic acids": (f"{TPR} -cutoff 0.04 {ALL} -av -cl mean.gro -wcl 3", "DNA non-Water"),
    "ligand": (f"{TPR} -method gro -cutoff 0.008 -cl out.g96 -wcl 2 -nst 0 -e 6", "URE URE"),
    "water": (f"{TPR} -method gromos -cutoff 0.8 -nofit -cl out.gro -wcl 1", "Water Water"),
    "as in the file": (f"{TPR} -nopbc -method gromos -cutoff 0.5 -clid -cl out.xtc", "dna DNA"),
    "distances": (f"{TPR} -dista -cutoff 0.04 -av -cl out.trr -nlevels 88", "calpha Backbone"),
    "spaced members": (f"{TPR} {GROMOS} -wcl 12 -nst 2 -rmsmin 0.03 -xvg xmgr -sz", "2 3"),
    "colours": (f"{TPR} -method gromos -cutoff 0.04 -minstruct 2 -nlevels 20", "2"),
    "neighbour lists": (f"{TPR} -method jarvis-patrick -M 6 -P 2 {ALL}", "MainChain+H"),
    "binary": (f"{TPR} {GROMOS} -binary -clid -cl", "SideChain 3"),
    "binary lists": (f"{TPR} -method jarvis-patrick -binary -cutoff 0.05 -clid", "2"),
    "window": (f"{TPR} {GROMOS} -b 1.1 -e 11 -dt 0.4 -skip 2 {ALL}", "2"),
    "window in a trr": (f"-s mixture.tpr -f broken.trr {GROMOS} -b 2 -dt 0.6 {ALL}", "2"),
    "time unit": (f"{TPR} {GROMOS} -tu fs -b 400 -e 9000 -clid -clndx -cl out.gro", "2 3"),
    "gro masses": (f"-s mixture.gro -f whole.xtc {GROMOS} -clid -cl", "Protein-H DNA"),
    "gro ions": (f"-s mixture.gro -f whole.xtc {GROMOS} -clid", "non-Water"),
    "g96": (f"-s mixture.g96 -f whole.xtc {GROMOS} -clid -cl out.gro", "DNA URE"),
    "pdb": (f"-s all.pdb -f whole.xtc {GROMOS} -clid -cl", "Protein non-Water"),
    "fewer atoms saved": (f"-s mixture.tpr -f protein.xtc {GROMOS} -cl", "Backbone Protein"),
    "more atoms saved": (f"-s frames.pdb -f whole.xtc {GROMOS} -cl", "Backbone Protein"),
    "pdb frames": (f"-s frames.pdb -f frames.pdb {GROMOS} -clid", "Backbone"),
    "gro frames": (f"-s frames.gro -f frames.gro {GROMOS} -clid -b 1 -clndx", "Backbone"),
    "matrix": ("-s mixture.tpr -dm -cutoff 0.04 -minstruct 3 -sz -tr -clid", ""),
    "matrix lists": ("-s mixture.tpr -dm rmsd -method jarvis-patrick -clid", ""),
    "matrix and frames": (f"{TPR} -dm {GROMOS} -cl -av -wcl 1 -clndx", "DNA Ion"),
}


def lines(path):
    text = path.read_text(errors="replace").splitlines()
    # gmx calls every member of a cluster MODEL 1.
    return [line.rstrip() for line in text if not line.startswith(("#", "MODEL"))]


def assert_same_line(want, got):
    """The same words in the same columns; numbers may differ in their last digit."""
    if want == got:
        return
    assert NUMBER.sub("", want).split() == NUMBER.sub("", got).split(), (want, got)
    pairs = list(zip(NUMBER.findall(want), NUMBER.findall(got), strict=True))
    assert any(a != b for a, b in pairs), (want, got)
    for a, b in pairs:
        last = 10.0 ** -len(a.partition(".")[2]) if "." in a and "e" not in a else 0
        # A g96 file shows the rounding of gmx's single-precision fit.
        slack = 2e-4 if 0 < last < 1e-8 else max(1.01 * last, 2e-5)
        assert float(b) == pytest.approx(float(a), abs=slack), (want, got)


def assert_same_file(want, got):
    if want.suffix in (".xtc", ".trr"):
        a, b = (next(load(path, pbc=False).chunks()) for path in (want, got))
        np.testing.assert_allclose(b.xyz, a.xyz, atol=0.0101 if want.suffix == ".xtc" else 2e-4)
        np.testing.assert_allclose(b.boxes, a.boxes, atol=1e-4)
        np.testing.assert_allclose(b.times, a.times)
        return
    if want.name == "rmsd-dist.xvg":  # A distance at the edge of a bin may fall either way.
        a, b = (np.loadtxt(path, comments=["#", "@"]) for path in (want, got))
        np.testing.assert_allclose(b[:, 0], a[:, 0], atol=2e-5)
        assert np.abs(np.cumsum(a[:, 1] - b[:, 1])).max() <= 1
        return
    stray = 0
    for a, b in zip(lines(want), lines(got), strict=True):
        if PIXELS.match(a):
            stray += sum(x != y for x, y in zip(a, b, strict=True))
        else:
            assert_same_line(a, b)
    assert stray <= 2, want.name


@pytest.mark.parametrize("case", CASES)
def test_every_file_is_as_gmx_writes_it(case, gmx, mixture, run, tmp_path):
    flags, answers = CASES[case]
    theirs = tmp_path / "gmx"
    for folder in (theirs, tmp_path):
        shutil.copytree(mixture, folder, dirs_exist_ok=True)
    given = {path.name for path in tmp_path.iterdir()}
    gmx(theirs, f"cluster {flags}", answers + "\n")
    assert run(flags, answers) == 0
    written = {path.name for path in theirs.iterdir()} - given
    assert {path.name for path in tmp_path.iterdir()} - given == written
    for name in sorted(written):
        assert_same_file(theirs / name, tmp_path / name)


@pytest.mark.parametrize("structure", ["mixture.tpr", "mixture.gro", "all.pdb", "frames.pdb"])
def test_the_default_groups_are_those_of_gmx(structure, gmx, mixture, run, tmp_path, capsys):
    flags = f"-s {mixture / structure} -f {mixture / 'whole.xtc'} -e 1"
    listed = re.compile(r"^Group .*", re.M)
    want = listed.findall(gmx(tmp_path, f"cluster {flags}", "3\n"))
    assert run(flags, "3") == 0
    # Kinds of residue that gmx forgets to offer come after its own.
    assert listed.findall(capsys.readouterr().err)[: len(want)] == want


def test_masses_by_name_are_those_of_gmx(gmx, tmp_path):
    atoms = "CA:CA CL:CL X:Cl1 X:1HB HISA:NE2 ILE:CG2 CYS2:SG CYX:SG DA:N1 X:P FE:FE"
    for atom in atoms.split():
        residue, name = atom.split(":")
        (tmp_path / "one.gro").write_text(
            f"\n1\n    1{residue:5}{name:>5}    1{'   0.000' * 3}\n1 1 1\n"
        )
        said = gmx(tmp_path, "editconf -f one.gro -density 1000")
        mass = float(re.search(r"Mass +of input (\S+)", said)[1])
        assert mass_by_name(residue, name) == pytest.approx(mass, rel=1e-5), atom


def test_eigenvalues_and_vectors_are_those_of_gmx(gmx, peptide, run, tmp_path):
    flags = "-method diagonalization -e 200"
    gmx(tmp_path, f"cluster {flags} -ev theirs -o theirs -g theirs", "2\n")
    assert run(flags) == 0
    assert_same_file(tmp_path / "theirs.xvg", tmp_path / "rmsd-eig.xvg")
    assert_same_file(tmp_path / "theirs.log", tmp_path / "cluster.log")
    a, b = (
        np.array([list(line.strip('",').encode()) for line in lines(path) if PIXELS.match(line)])
        for path in (tmp_path / "theirs.xpm", tmp_path / "rmsd-clust.xpm")
    )
    # A vector's sign is free, and negative components are white.
    same, opposite = (a != b).sum(axis=0) <= 1, ((a == ord("A")) | (b == ord("A"))).all(axis=0)
    assert (same | opposite).all()


@pytest.mark.parametrize("flags", ["-niter 300", "", "-kT 0 -niter 3000", "-nrandom 200 -kT 0.01"])
def test_monte_carlo_gets_at_least_as_low_as_gmx(flags, gmx, peptide, run, tmp_path):
    def energy():
        return float(re.search(r"minimum energy (\S+)", (tmp_path / "cluster.log").read_text())[1])

    theirs, ours = [], []
    for seed in range(1, 5):
        words = f"-method monte-carlo -skip 3 -seed {seed} -nobackup {flags}"
        gmx(tmp_path, f"cluster {words.replace('-nobackup', '')}", "2\n")
        theirs.append(energy())
        assert run(words) == 0
        ours.append(energy())
    assert np.mean(ours) <= np.mean(theirs)


@pytest.mark.parametrize("flags", ["", "-minstruct 2 -cutoff 0.08", "-nlevels 200"])
def test_gmx_reads_what_pyclust_writes(flags, gmx, peptide, run, tmp_path):
    assert run(f"-method gromos -e 1000 -om -tr -clid {flags}") == 0
    for name in ("rmsd-clust", "rmsd-raw", "clust-trans"):
        gmx(tmp_path, f"xpm2ps -f {name}.xpm -o {name}.eps")
        assert (tmp_path / f"{name}.eps").stat().st_size > 1000
    mean = np.loadtxt(tmp_path / "clust-id.xvg", comments=["#", "@"])[:, 1].mean()
    said = gmx(tmp_path, "analyze -f clust-id.xvg")
    assert float(re.search(r"SS1 +(\S+)", said)[1]) == pytest.approx(mean, rel=1e-5)


def test_a_tpr_keeps_its_residue_numbers(mixture):
    from_tpr, from_gro = (load(mixture / f"mixture.{kind}").topology for kind in ("tpr", "gro"))
    assert from_tpr.resids[0] == 23
    np.testing.assert_array_equal(from_tpr.resids, from_gro.resids)
