"""Where `filter` and principal components go their own way, or refuse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyclust as pc

START = "parm ypgdv/ypgdv.parm7\ntrajin ypgdv/short.nc 1 40\n"
MEASURED = START + "distance d :1 :5 out d.dat\nrun\n"


def test_only_the_frames_that_pass_a_filter_are_clustered(folder):
    folder.run(
        MEASURED + "filter d min 5 max 7\ncreatecrd KEPT\ncluster clusters 2 out c.dat\nrun\n"
        "crdaction KEPT distance e :1 :5 out e.dat\n"
    )
    before, after, labels = (np.loadtxt(folder / f"{name}.dat")[:, 1] for name in "dec")
    assert_allclose(after, before[(before >= 5) & (before <= 7)])
    assert 2 < len(labels) == len(after) < 40


def test_projections_are_those_of_a_singular_value_decomposition(folder, ypgdv):
    folder.run(
        START + "matrix covar name M\ndiagmatrix M vecs 2 name V out v.dat\nrun\n"
        "projection evecs V out p.dat\n"
    )
    frames = pc.load(ypgdv / "short.nc", top=ypgdv / "ypgdv.parm7", pbc=False).frames(slice(40))
    xyz = frames.xyz.reshape(40, -1).astype(float)
    _, sizes, modes = np.linalg.svd(xyz - xyz.mean(axis=0))
    modes = np.array([mode * np.sign(max(mode, key=abs)) for mode in modes[:2]])
    assert_allclose(np.loadtxt(folder / "p.dat")[:, 1:], (xyz - xyz.mean(0)) @ modes.T, atol=1e-3)
    stored = np.array((folder / "v.dat").read_text().split("****")[2].split(), float)
    assert_allclose(stored, [2, sizes[1] ** 2 / 40, *modes[1]], atol=1e-5)


def test_a_name_that_is_nearly_a_keyword_is_questioned(folder):
    folder.run(START + "cluster kmeans clusters 2 randompiont\n")
    assert "did you mean randompoint?" in folder.err


def test_printdata_prints_what_writedata_writes(folder):
    folder.run(MEASURED + "printdata d\n")
    assert (folder / "d.dat").read_text() in folder.out


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (START + "distance d :1 :5\nfilter d min 0 max 9", "put run before"),
        (MEASURED + "filter d min 90 max 99", "no frame passes"),
        (MEASURED + "filter d min 1", "a min and a max"),
        (MEASURED + "trajin ypgdv/short.nc\nouttraj a.nc maxmin d min 0 max 9", "40 values"),
        (MEASURED + "filter d min 5 max 7\nrms reftraj ypgdv/short.nc", "cannot follow a filter"),
        (START + "matrix dist @CA", "dist is not supported"),
        (START + "matrix covar name M\ndiagmatrix M name V\nprojection evecs V", "put run before"),
        (START + "matrix covar @N name M\ndiagmatrix M name V\nrun\nprojection evecs V", "have 5"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(folder, script, cause):
    assert cause in folder.refusal(script)
