"""READ and WRITE."""

import re
import struct

import numpy as np
import pytest

import pyclust as pc
from pyclust.dialects.correl import run

V, S = np.random.default_rng(0).normal(size=(7, 3)), np.arange(5.0)


def test_dumb_has_columns_of_fifteen_and_no_title(given, folder):
    script = "open write unit 2 name out\nwrite v dumb time unit 2\n* t\n*\nwrite s unit 2 dumb"
    given(script, v=V, s=S)
    rows = [[0.5 * (n + 1), *row] for n, row in enumerate(V)] + [[value] for value in S]
    assert (folder / "out").read_text() == "".join(
        "".join(f"{x:15.6f}" for x in row) + "\n" for row in rows
    )


def test_dumb_is_read_from_a_column(folder):
    np.savetxt("table", np.c_[np.arange(7), V])
    found = run(
        "open unit 1 read card name table\ncorrel\nenter a zero\nenter b zero\nenter c zero\n"
        "edit a veccod 2\nread a unit 1 dumb column 2 skip 10 delta 0.002 offset 0\n"
        "read c unit 1 dumb colu 4 total 3\nread corr unit 1 dumb"
    )
    np.testing.assert_allclose(found["A"].values, V[:, :2])
    np.testing.assert_allclose(found["B"].times, 0.02 * np.arange(7))
    np.testing.assert_allclose(found["C"].values, V[:3, 2])
    np.testing.assert_allclose(found["CORR"].times, found["CORR"].values)


@pytest.mark.parametrize("form", ["", "file", "card"])
def test_what_is_written_is_read_back(given, form):
    write = f"write all unit 1 {form}\n* two series\n*\ncorfun v v\nwrite correl unit 1 {form}"
    before = given(f"edit v skip 3 offset -2\nopen unit 1 write name kept\n{write}", v=V, s=S)
    after = run(
        f"open unit 2 read name kept\ncorrel\nenter new read 2 {form}\nread corr unit 2 {form}\n"
        f"rewind unit 2\nenter z zero\nenter last zero\nread z unit 2 {form}"
    )
    for old, new in (("V", "NEW"), ("S", "S"), ("CORR", "CORR"), ("V", "Z")):
        np.testing.assert_allclose(after[new].values, before[old].values, rtol=1e-12)
        np.testing.assert_allclose(after[new].times, before[old].times)
    assert "LAST" not in after


def test_card_has_a_header_and_then_numbered_rows(given, folder):
    given("write s card name out\n* 1 title\n*", s=S)
    rows = [line.split() for line in (folder / "out").read_text().splitlines()]
    assert [row for row in rows if row[0].isdigit()] == [[str(n + 1), str(n)] for n in range(5)]
    assert rows[0] == ["*", "1", "title"]


def test_a_card_with_another_header_is_read(folder):
    (folder / "in").write_text(
        "* T\n*\n NSERIES 1\n\n SKIP: 1D1\n VELCOD: F\n    1  0.5D+01\n    2 -0.25\n"
    )
    found = run("correl\nenter a read name in card delta 0.1")["A"]
    assert (found.values.tolist(), found.times.tolist()) == ([5, -0.25], [1, 2])


VERSION_1 = (
    b'pyclust series 1\n{"title": [], "series": [{"name": "A", "total": 2, "veccod": 1, '
    b'"kind": "BOND", "velocity": 0, "skip": 5, "delta": 0.1, "offset": 3.0, "secondary": 1, '
    b'"value": 0.0}]}\n' + struct.pack("<2d", 1.5, -2)
)


def test_version_1_of_file_keeps_opening(folder):
    (folder / "in").write_bytes(VERSION_1)
    found = run("correl\nenter a read name in\nwrite a name out")["A"]
    assert (found.values.tolist(), found.times.tolist()) == ([1.5, -2], [3, 3.5])
    assert (folder / "out").read_bytes() == VERSION_1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VERSION_1.replace(b"series 1", b"series 2"), "upgrade pyclust"),
        (VERSION_1[:-3], "cut short"),
        (VERSION_1[:40], "cut short"),
        (b"\x08\0\0\0CORR\x01\0\0\0" * 9, "have CHARMM write it"),
        (b"0.5 1.5\n1.0 2.5\n", "is it DUMB"),
        (b" TOTALS: 3\n 1 1.5\n 2 2.5\n", "2 rows of 3"),
        (b" 1 1.5\n 2 *****\n 3 2.5\n", "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(folder, content, message):
    (folder / "in").write_bytes(content)
    with pytest.raises(pc.InputError, match=message):
        run("correl\nenter a read name in")


def test_plot_is_a_picture_under_the_title(given, folder):
    given("write v plot name v.plt\nwrite all plot name all.svg\n* The $ title $\n*", v=V, s=S)
    assert (folder / "v.plt").read_bytes().startswith(b"\x89PNG")
    assert re.search(r"The \$ title \$", (folder / "all.svg").read_text())


def test_a_failed_script_keeps_old_files_and_what_it_wrote(given, folder):
    for name in ("old", "new", "log"):
        (folder / name).write_text("earlier\n")
    opening = "open unit 1 write name old\nopen unit 2 write name new\nopen unit 3 append name log"
    with pytest.raises(pc.InputError, match="line 9"):
        given(f"{opening}\nwrite s dumb unit 2\nwrite s dumb unit 3\nwrite x dumb unit 1", s=S)
    assert (folder / "old").read_text() == "earlier\n"
    assert (folder / "log").read_text() == "earlier\n" + (folder / "new").read_text()


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("write s dumb unit 9", "unit 9 is not open"),
        ("open unit 9 read name a.psf\nwrite s dumb unit 9", "open for reading"),
        ("open unit 9 write name nowhere/out", "no folder nowhere"),
        ("open unit 9 read name nothing", "no such file"),
        ("write s", "binary"),
        ("write all dumb", "from 5 to 7 values"),
        ("read s name v.in dumb column 4", "3 columns, not 4"),
        ("write s name f\nopen unit 9 read name f\nread s unit 9\nread s unit 9", "REWIND"),
    ],
)
def test_mistakes_are_named(given, commands, message):
    with pytest.raises(pc.InputError, match=message):
        given(commands, v=V, s=S)
