"""Scripts that show representatives.pdb in PyMOL and in VMD, in the colours of the report."""

from __future__ import annotations

from pathlib import Path

from ..checks import Indices
from ..io.atomic import write_text
from .figure import COLOURS, rgb

_BACKBONE = "CA C N P"
_FIRST_VMD_COLOUR = 23  # of those that its own colour schemes rarely use

_PYMOL = """\
# pymol representatives.pml
# The object "representatives" has a state for each structure; the largest clusters are shown.
python
import os
from pymol import cmd
cmd.load(os.path.join(os.path.dirname(__script__), "representatives.pdb"), "representatives")
cmd.disable("representatives")
{fit}for cluster, (state, colour) in enumerate({models}):
    name = f"cluster_{{cluster}}"
    cmd.create(name, "representatives", state + 1, 1)
    cmd.color(colour, name)
    cmd.dss(name)
cmd.hide("everything")
long = cmd.count_atoms("cluster_0 and guide") >= 30
if long:
    cmd.show("cartoon", "polymer")
cmd.show("sticks", "organic and not hydro" if long else "not (solvent or hydro)")
cmd.bg_color("white")
cmd.orient("cluster_* and not (solvent or inorganic)")
python end
"""
_PYMOL_FIT = """\
fitted = "representatives and polymer and name {names}"
if cmd.count_atoms(fitted) < 3:
    fitted = "representatives and not (solvent or inorganic)"
cmd.intra_fit(fitted, 1)
"""

_VMD = """\
# vmd -e representatives.vmd, from this folder; or source it from anywhere.
# The molecule has a frame for each structure; the largest clusters are shown.
set folder [file dirname [info script]]
set id [mol new [file join $folder representatives.pdb] type pdb waitfor all]
set solute "not (water or ions)"
{fit}mol delrep 0 $id
set long [expr {{[[atomselect $id "protein and name CA"] num] >= 30}}]
set cluster 0
foreach {{frame red green blue}} {{
{models}
}} {{
    set colour [expr {{{first} + $cluster}}]
    color change rgb $colour $red $green $blue
    mol color ColorID $colour
    if {{$long}} {{mol representation NewCartoon}} else {{mol representation Licorice 0.2}}
    mol selection "noh and $solute"
    mol addrep $id
    mol drawframes $id $cluster $frame
    incr cluster
}}
color Display Background white
display resetview
"""
_VMD_FIT = """\
set fitted "(protein or nucleic) and name {names}"
if {{[[atomselect $id $fitted] num] < 3}} {{set fitted $solute}}
set target [atomselect $id $fitted frame 0]
set moving [atomselect $id $fitted]
set whole [atomselect $id all]
for {{set frame 1}} {{$frame < [molinfo $id get numframes]}} {{incr frame}} {{
    $moving frame $frame
    $whole frame $frame
    $whole move [measure fit $moving $target]
}}
"""


def write_scripts(folder: Path, first_models: Indices, fit: bool) -> None:
    """`first_models` is the place in the file of each cluster's best frame."""
    shown = list(zip(first_models.tolist(), COLOURS, strict=False))
    pymol = _PYMOL.format(
        fit=_PYMOL_FIT.format(names=_BACKBONE.replace(" ", "+")) * fit,
        models=[(model, "0x" + colour[1:]) for model, colour in shown],
    )
    rows = (
        f"    {model} " + " ".join(f"{c / 255:.3f}" for c in rgb(name)) for model, name in shown
    )
    vmd = _VMD.format(
        fit=_VMD_FIT.format(names=_BACKBONE) * fit, models="\n".join(rows), first=_FIRST_VMD_COLOUR
    )
    write_text(folder / "representatives.pml", pymol)
    write_text(folder / "representatives.vmd", vmd)
