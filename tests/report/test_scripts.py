import re
import shutil
import subprocess
import sys

import pytest

from pyclust.cli import main
from pyclust.report.figure import COLOURS

# Stands in for VMD's commands, and prints them.
_VMD = """
proc mol args {puts "mol [join $args |]"; return 0}
proc atomselect args {return selection}
proc selection args {return 5}
proc molinfo args {return 2}
foreach name {measure color display} {proc $name args {}}
source [lindex $argv 0]
"""
_PYMOL = """
import sys
from pymol import cmd
cmd.load(sys.argv[1])
for name in cmd.get_names(enabled_only=1):
    fitted = cmd.rms_cur(name + " and name CA", "cluster_0 and name CA")
    colour = cmd.get_color_tuple(cmd.get_object_color_index(name))
    print("shown", name, fitted, "#" + bytes(round(255 * c) for c in colour).hex())
"""


@pytest.fixture
def folder(ypgdv, tmp_path):
    folder = tmp_path / "a [$folder]"
    words = [ypgdv / "short.xtc", "--top", ypgdv / "ypgdv.parm7", "-o", folder, "--no-report"]
    words += ["--method", "ward", "--clusters", 3, "--representatives", 2]
    assert main(["cluster", *map(str, words)]) == 0
    return folder


def test_the_vmd_script_draws_the_best_frame_of_each_cluster(folder, tmp_path):
    if not shutil.which("tclsh"):
        pytest.skip("Tcl is not installed")
    (tmp_path / "vmd.tcl").write_text(_VMD)
    command = ["tclsh", tmp_path / "vmd.tcl", folder / "representatives.vmd"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert f"mol new|{(folder / 'representatives.pdb').as_posix()}|" in said
    assert re.findall(r"drawframes\|0\|(\d)\|(\d)", said) == [("0", "0"), ("1", "2"), ("2", "4")]


def test_pymol_shows_each_cluster_superposed_in_its_colour(folder):
    pytest.importorskip("pymol")
    command = [sys.executable, "-c", _PYMOL, folder / "representatives.pml"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    names, apart, colours = zip(*re.findall(r"shown (\S+) (\S+) (\S+)", said), strict=True)
    assert (names, colours) == (("cluster_0", "cluster_1", "cluster_2"), COLOURS[:3])
    assert all(0.1 < float(distance) < 2 for distance in apart[1:])
