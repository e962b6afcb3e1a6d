"""Reading and writing XPM matrices."""

import gzip
import re

import numpy as np
import pytest
from scipy.spatial.distance import squareform

from pyclust.errors import InputError
from pyclust.io.xpm import Caption, bands, gradient, read_xpm, write_xpm


def by_hand(text):
    legend = dict(re.findall(r'"(.)  c #\w+ " /\* "(.*)" \*/', text))
    rows = re.findall(r'^"(\S+)",?$', text, re.M)[::-1]
    return squareform(np.array([[legend[c] for c in row] for row in rows], np.float32))


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip().encode(),
        lambda text: (text + "};\n\n").encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_matrix_of_gmx_rms_is_read_however_it_was_saved(saved, ypgdv, tmp_path):
    text = (ypgdv / "rmsd.xpm").read_text()
    (tmp_path / "m.xpm").write_bytes(saved(text))
    caption, levels, values = read_xpm(tmp_path / "m.xpm")
    np.testing.assert_array_equal(values, by_hand(text))
    assert (caption.title, levels, caption.ticks[1]) == ("Protein-H RMSD matrix", 60, 32)


@pytest.mark.parametrize(("size", "levels"), [(1, 2), (70, 89), (1100, 90), (600, 1000)])
def test_what_is_written_is_read_back(size, levels, tmp_path):
    pixels = np.random.default_rng(0).integers(levels, size=(size, size), dtype=np.uint16)
    caption = Caption("a", "b", "c", "d", np.arange(size) / 4)
    colours = gradient((1, 1, 1), (0, 0, 0), levels - 1, levels)
    write_xpm(tmp_path / "m.xpm", caption, colours, (pixels[rows] for rows in bands(size)))
    picture = read_xpm(tmp_path / "m.xpm")
    np.testing.assert_array_equal(picture.values, pixels.T[np.triu_indices(size, 1)])
    np.testing.assert_array_equal(picture.caption.ticks, caption.ticks)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-500], "cut short"),
        (lambda text: text[:-20], "cut short"),
        (lambda text: text.replace('"125 125', '"125 120'), "square"),
        (lambda text: text.replace('"125 125', '"124 124'), "damaged"),
        (lambda text: text.replace('"0.00497"', '"Coil"'), "colour 2 of the legend"),
        (lambda text: text.replace('"f  c', '"~  c'), "legend lacks"),
        (lambda text: text.replace("x-axis:  0 32", "x-axis:  0"), "124 values"),
        (lambda text: "1 2\n3 4\n", "not an XPM"),
    ],
)
def test_a_damaged_matrix_is_refused(damage, message, ypgdv, tmp_path):
    (tmp_path / "m.xpm").write_text(damage((ypgdv / "rmsd.xpm").read_text()))
    with pytest.raises(InputError, match=message):
        read_xpm(tmp_path / "m.xpm")
