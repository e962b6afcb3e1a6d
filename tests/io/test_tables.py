"""Tables as people save them, and numbers as printf prints them."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pyclust.errors import InputError
from pyclust.io.tables import format_rows, read_table, write_table
from pyclust.io.text import decode_text

CLEAN = [[1, -2.5, 300], [4.25, 0, 6]]
SAVED = {
    "spaces": "  1 -2.5   300\n4.25 0 6",
    "tabs": "1\t-2.5\t300\n4.25\t0\t6\n",
    "aligned tabs": "1\t\t-2.5\t300\n4.25\t0\t\t6\n",
    "commas": "1,-2.5,300\n4.25, 0, 6\n",
    "trailing commas": "1,-2.5,300,\n,,,\n4.25,0,6,\n",
    "quotes": '"1","-2.5","300"\n"4.25","0","6"\n',
    "semicolons": "1;-2.5;300\n4.25;0;6\n",
    "decimal commas": "1;-2,5;300\n4,25;0;6\n",
    "decimal commas and spaces": "1 -2,5 300\n4,25 0 6\n",
    "decimal commas in quotes": '1,"-2,5",300\n"4,25",0,6\n',
    "xvg": '# a\n@ title "x, y; z"\n1 -2.5 300 # b\n\n  \n# c\n4.25 0 6\n&\n',
    "title and header": "Run 3, 300 K\n\nx y z\n1 -2.5 300\n4.25 0 6\n",
    "fortran": "1.0D+00 -25d-1 +3.E2\n.425e1 0.0 6.\n",
    "typographic": "1\u00a0\u22122.5 300\n4.25 0 6\n",
}


def table(tmp_path, data):
    (tmp_path / "t.dat").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_table(tmp_path / "t.dat")


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_spelling_gives_the_clean_table(tmp_path, how, encoding):
    for end in ("\n", "\r\n", "\r"):
        data = ("#\n" + SAVED[how]).replace("\n", end).encode(encoding)
        assert table(tmp_path, data).values.tolist() == CLEAN
    assert table(tmp_path, gzip.compress(data)).values.tolist() == CLEAN


@pytest.mark.parametrize("header", ["Title\nt,a b,c\n1,2,3", '#t "a b" c\n1 2 3', "t;a b;c\n1;2;3"])
def test_column_names(tmp_path, header):
    assert table(tmp_path, header).names == ["t", "a b", "c"]


def test_comments_are_kept_whole(tmp_path):
    assert table(tmp_path, "#@ r = 1\n1\n @ x\n2\n").comments == ["#@ r = 1", "@ x"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3\n", "line 2: 1 column, but the first row has 2"),
        ("# c\n1 2\n\n3 4 5\n", "line 4: 3 columns, but"),
        ("1.0,2,3\n4,,6\n", "line 2: column 2 is empty"),
        ("1\t2\t3\n4\t\t6\n", "line 2: column 2 is empty"),
        (",2.0,3\n4,5,6\n", "line 1: column 1 is empty"),
        ("1 NaN\n3 4\n", "line 1: 'NaN' in column 2 is not a number"),
        ("**** ****\n3 4\n", r"line 1: '\*\*\*\*' in column 1"),
        ("1 2\n3 4x\n", "line 2: '4x' in column 2"),
        ("1 2\n3.0-4.0\n", "line 2: '3.0-4.0' in column 1"),
        ("1 2\n3 1e999\n", "line 2: a number is too large"),
        ("1 2\n&\n3 4\n", "line 2: '&'"),
        ("1,5\n2,25\n", "line 1: '1,5' could be decimal commas or two columns"),
        ("1,500 2\n2,250 3\n", "could be decimal commas or thousands"),
        ("1.5;2\n2,5;3\n", "line 2: '2,5' mixes"),
        ("a,b,c\nabout 1.5,2,3\n4.5,5,6\n", "line 2: 'about 1.5' in column 1"),
        ("a,b\n#DIV/0!,2\n4.5,5\n", "line 2: '#DIV/0!' in column 1"),
        ("1.5 2\n#N/A 5\n", "line 2: '#N/A' in column 1"),
        ("a,b,c\n1.5,2,\n4,5,\n", "line 2: column 3 is empty"),
        ('a,b\n1,2\n"#DIV/0!",2\n', "line 3: '#DIV/0!' in column 1"),
        ("1;2\n#NV;2\n3;4\n", "line 2: '#NV' in column 1"),
        ("1;2\n#¡DIV/0!;2\n3;4\n", "line 2: '#¡DIV/0!' in column 1"),
        ("a\n1.2x\n2\n3\n", "line 2: '1.2x' in column 1"),
        ("a b c\nx y 3\n4 5 6\n", "line 2: 'x' in column 1"),
        ("a,b\n1%,2%\n1,2\n", "line 2: '1%' in column 1"),
        ("0,1,2\n1.5,2.5,3.5\n1.5,2.5,3.5\n", "line 1: this could be a header of column numbers"),
        ("", "no rows of numbers"),
        ("a b\nc d\n", "no rows of numbers"),
    ],
)
def test_a_fault_names_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text)


@pytest.mark.parametrize("spelling", ["%.18e", "%.6f", "%.15g", "%r"])
def test_numbers_are_rounded_as_python_rounds_them(tmp_path, spelling):
    rng = np.random.default_rng(0)
    words = [
        spelling % x for x in (rng.normal(size=3000) * 10.0 ** rng.integers(-30, 30, 3000)).tolist()
    ]
    assert table(tmp_path, "\n".join(words)).values[:, 0].tolist() == [float(w) for w in words]


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(CLEAN))
    assert read_table(tmp_path / "a.npy", dtype=np.float32).values.tolist() == CLEAN
    with pytest.raises(InputError, match=r"not a whole \.npy"):
        table(tmp_path, (tmp_path / "a.npy").read_bytes()[:-3])
    np.save(tmp_path / "a.npy", [1, np.nan])
    with pytest.raises(InputError, match="row 1 "):
        read_table(tmp_path / "a.npy")


@pytest.mark.parametrize(
    "template",
    ["%8.3f", "%.0f", "%-12.4f|", "%+010.2f", "%f", "%g", "%12.4g", "% e", "%15.7E", "%G"],
)
def test_reals_print_as_printf_does(template):
    rng = np.random.default_rng(1)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-12, 20, 3000)
    values = [*values, *np.arange(-500, 500) / 16, *np.arange(2000) * 0.0005, -0.0, 1e300, 1e5, 1e6]
    expected = "".join(template % value + "\n" for value in values)
    assert format_rows([values], template + "\n").decode() == expected


def test_integers_strings_and_long_tables(tmp_path):
    columns = [[-7, 2**62], ["Å", "abcdef"], [1, 2]]
    assert (
        format_rows(columns, "%05d %.3s %-3i%%\n").decode() == f"-0007 Å 1  %\n{2**62} abc 2  %\n"
    )
    values = np.arange(600_000).reshape(-1, 2)
    write_table(tmp_path / "a.dat", values, "%d %d\n", header="# a b\n")
    assert_array_equal(read_table(tmp_path / "a.dat").values, values)


def test_text_in_a_windows_code_page():
    assert decode_text("# 1.5 Å\r\nrun\r\n".encode("cp1252")) == "# 1.5 Å\nrun\n"


def test_a_comment_of_a_word_and_a_number_is_no_spreadsheet_error(tmp_path):
    assert table(tmp_path, "#FRAMES\t1\n1.5\t2\n").values.tolist() == [[1.5, 2]]
