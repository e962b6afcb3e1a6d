"""Amber masks, against cpptraj."""

import re

import numpy as np
import pytest

from pyclust.errors import InputError
from pyclust.io.loading import load, load_topology
from pyclust.io.writing import write_frames
from pyclust.select.amber import amber_mask

MASKS = r"""
* :* @* :1-3@CA :1,ASP@C* :TYR,3 @1-5,CA :1-3,5@N,CA,C :4-9999 @9999 :tyr :1,,2 @CA, :2@25 :2@1
!:1@CA !:1&@CA :1|:2&@CA :1&@CA|:3 :1@CA|:2@N :1&(@CA|@N) !(!:1) :1-2&!@H=&!@O *&!@H= !(:GLY|@H*)
:1@CA:2@N @CA:1 @CA@N :1:2 :1,:2 @H= @C? @*A @H*1 @1* :?YR :1-3&@C\* :2-4@?,C?
@/H @/C,N :1@/O @%CX,2C @%C* @%H? :1@%CX ^1 ^2-4 ^1:2@CA ^2@OW :;2-3 :;2@CA ::A ::A@CA ::A:1
:1<:3.0 :1<@3.0 :1>:8.0 :1>@8.0 :1<^3.0 :1>^8.0 (:1|:5)<@3 :1|:5<@3 !:1<@3 :1<@3&@/H
:1@CA<:5&!:SOL @CA&:1<@3
"""


@pytest.mark.parametrize("solvated", [False, True])
def test_masks_equal_cpptrajs(peer, tmp_path, ypgdv, water, solvated):
    top, reference = ypgdv / "ypgdv.parm7", ypgdv / "ypgdv.rst7"
    if solvated:
        top = reference = tmp_path / "a.pdb"
        frames = load(water / "water.gro").frames([0])
        frames.topology.chains[:36], frames.boxes = "A", None
        write_frames(top, frames)
    masks = [*MASKS.split(), ": 1 - 3 @ CA"]
    script = "".join(f'select "{mask}"\n' for mask in masks)
    output = peer("cpptraj", stdin=f"parm {top}\nreference {reference}\n{script}")
    frames = load(reference, top, pbc=False)
    for mask, part in zip(masks, output.split("[select ")[1:], strict=True):
        expected = [int(word) - 1 for word in re.search(r"Selected=([ \d]*)", part)[1].split()]
        assert list(amber_mask(frames.topology, mask, xyz=frames.read()[0])) == expected, mask


def test_distances_can_cross_the_box(water):
    topology = load_topology(water / "water.gro")
    shifted = topology.xyz + np.where(topology.is_water[:, None], topology.box[2], 0)
    near = amber_mask(topology, ":1<:4", xyz=topology.xyz, box=topology.box)
    assert list(amber_mask(topology, ":1<:4", xyz=shifted, box=topology.box)) == list(near)
    assert set(amber_mask(topology, ":1<:4", xyz=topology.xyz)) < set(near)


def test_a_trajectory_measures_in_its_first_frame(ypgdv):
    frames = load(ypgdv / "short.nc", ypgdv / "ypgdv.psf", start=100)
    xyz = frames.read()[0]
    assert list(frames.select("@1<@6").atoms) == list(
        np.flatnonzero(np.linalg.norm(xyz - xyz[0], axis=1) < 6)
    )


@pytest.mark.parametrize("mask", [":0", ":3-1", ":", "@", ":1&", "(:1", "CA", ":1-", "^A", ":1<:3"])
def test_a_bad_mask_is_refused(ypgdv, mask):
    with pytest.raises(InputError, match=re.escape(repr(mask))):
        amber_mask(load_topology(ypgdv / "ypgdv.psf"), mask)
