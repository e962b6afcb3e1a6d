"""The language around CORREL, the command itself, and whole scripts."""

import io
import re
import shutil
import sys

import mdtraj
import numpy as np
import pytest
from series.charmm_files import dihedral, write_dcd

import pyclust as pc
from pyclust.cli import main
from pyclust.dialects.correl import run


@pytest.fixture
def echoed(capsys):
    def lines(script, **parameters):
        run(script, parameters)
        return capsys.readouterr().out.splitlines()

    return lines


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (
            "* title\n*\n\nBOMLEV -2\nprnl 3 ! quiet\nDIMEnsion chsize 9\nEcho a -\n ! b -\n c ! d",
            ["a c"],
        ),
        (
            "set a = two words\nset B 1\nset c\necho @A @{b}0 @b_x @b.dcd@c",
            ["two words 10 1_x 1.dcd"],
        ),
        ("set i 2\nset r2 yes\nset p r2\necho @{r@i} @@p @?i @?j", ["yes yes 1 0"]),
        ("set i 1\nlabel Top\necho @i\nincr i by 2\nif @i .le. 3 goto top", ["1", "3"]),
        ("set 1 3\nlabel l\ndecr 1\nif 1 gt 0 goto l\necho @1", ["0"]),
        ("if @?x eq 1 echo @x\nif 1.0 eq 1 if ab ne AB echo no\nif 2.lt.10 then echo yes", ["yes"]),
        ("if 1 gt 2 then\nif 1 eq 1 then\necho a\nelse\necho b\nendif\nelse\necho c\nendif", ["c"]),
        ("if 1 < 2 then\necho a\nelse\necho b\nendif\nstop\necho c", ["a"]),
        ("set a -3\ncalc b @a**2\ncalc c = -@a ** 2 + 1e@a\necho @b @c", ["9 -8.999"]),
        ("correl maxt 1000.5 maxatoms noupdate\necho in", ["in"]),
        ('set n ?natc\nif "@N" eq "?NATC" echo unset', ["unset"]),
        ("set x 5\nwrite title unit 6\n* x is @x\n*me@home\n*", [" x is 5", "me@home"]),
    ],
)
def test_the_language(echoed, script, expected):
    assert [
        line if line[0] == " " else " ".join(line.split()) for line in echoed(script)
    ] == expected


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3", "7"),
        ("= 7/2", "3.5"),
        ("-2**2 + 010", "6"),
        ("1.5D2 * ( 1 - -1 )", "300"),
        ("int( 7 / 2 ) + mod(7, 4) + nint(-2.5)", "3"),
        ("sqrt(16) + log10(1e3) + cos(?pi) + ln(exp(1))", "7"),
        ("0.1 + 0.2", "0.3"),
    ],
)
def test_calc(echoed, expression, value):
    assert echoed(f"calc x {expression}\necho @x") == [value]


@pytest.mark.parametrize(
    "expression",
    [
        "1/0",
        "9**9**9",
        "sqrt(-1)",
        "x",
        "1 +",
        "open(1)",
        "(1).real",
        "'a'",
        "1 if 1 else 2",
        "(" * 999,
    ],
)
def test_calc_knows_arithmetic_alone(expression):
    with pytest.raises(pc.InputError, match=r"line 1.*(cannot work out|no finite value)"):
        run(f"calc x {expression}")


def test_stream_takes_arguments_and_inline_files(echoed, folder, monkeypatch):
    monkeypatch.setenv("WHERE", str(folder))
    inline = "read rtf card append\n* t\n*\nRESI X\nBOND A B\nEND\nread para card\nBONDS\nend\n"
    (folder / "Sub File.str").write_text(f"* sub\n*\n{inline}echo @in1\nreturn\necho never")
    (folder / "lower.str").write_text("echo lower")
    script = 'stream "$WHERE/Sub File.str" one\nOPEN NAME LOWER.STR READ UNIT 9 FORM\nstream unit 9'
    assert echoed(f"{script}\necho back") == ["one", "lower", "back"]


def test_a_name_in_capitals_is_written_in_lower_case_unless_quoted(folder):
    run('WRITE TITLE NAME ONE.DAT\n* a\nWRITE TITLE NAME "TWO.DAT"\n* b')
    assert {"one.dat", "TWO.DAT"} <= {path.name for path in folder.iterdir()}


def test_define_names_a_selection(correl, xyz, capsys):
    before = (
        "define first sele ires 1 end\ndefi heavy sele first .and. .not. hydr end\necho n=?nsel"
    )
    found = correl("enter 1 atom x select heavy .and. type o* end\ntraj firstu 10", before)
    np.testing.assert_allclose(found["1"].values, xyz[:, [15, 22], 0].mean(1))
    assert "n=12" in capsys.readouterr().out


def test_a_name_may_begin_like_a_keyword(correl, folder, xyz):
    np.savetxt(folder / "units.dat", [3, 4])
    found = correl(
        "enter a atom x sele selected end\ntraj firstu 10\nenter b read name units.dat dumb",
        "define selected sele bynum 7 end",
    )
    np.testing.assert_allclose(found["A"].values, xyz[:, 6, 0])
    assert found["B"].values.tolist() == [3, 4]


def test_bynum_takes_one_number_or_all(correl, xyz):
    found = correl(
        "enter a dihe bynum 36 38 40 43 notr\nenter b dihe bynu 36 3 n tyr 3 ca bynu 43\n"
        "traj unit 10 query\ntraj firstu 10 stop ?nstep"
    )
    expected = np.degrees(dihedral(*xyz.transpose(1, 0, 2)[[35, 37, 39, 42]]))
    np.testing.assert_allclose([found["A"].values, found["B"].values], [expected] * 2, atol=1e-8)


def test_names_are_whole_or_cut_to_four_letters(given):
    found = given("mantime phi10 mult 2\nmantime long mult 3", phi10=[1], phi11=[1], longer=[1])
    assert [found[name][0] for name in ("PHI10", "PHI11", "LONGER")] == [2, 1, 3]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (
            "bomlev -5\n\nmini sd -\n nstep 10",
            r"line 3 \(mini sd nstep 10\): mini is not a command",
        ),
        ("system ls", "system is not a command"),
        ("read sequence card", "it takes PSF, COOR"),
        ("enter a zero", "between CORREL and END"),
        ("traj firstu 10", "only TRAJECTORY QUERY"),
        ("correl\nenter a atom x 1 n", "READ PSF first"),
        ("correl maxt 5 wobble", "wobble is not supported"),
        ("echo @run", "give run=VALUE"),
        ("goto nowhere", "no LABEL nowhere"),
        ("label a\ngoto a", "jumped 100,000 times"),
        ("if a lt 3 stop", "must be a number"),
        ("if 1 gt 2 then", "ENDIF is missing"),
        ("if 1", "write IF"),
        ("open unit 1 read name $NO_SUCH_PLACE/a", r"no \$NO_SUCH_PLACE"),
        ("write title name me\n*stream me\n*\nstream me", "nested more than 50"),
    ],
)
def test_mistakes_are_named(script, message):
    with pytest.raises(pc.InputError, match=message):
        run(script)


def test_the_command_reads_standard_input_and_arguments(monkeypatch, capsys, folder):
    text = "echo @a @b\r\nwobble\r\n".encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert main(["correl", "a=1", "-o", "log", "B:two"]) == 2
    assert (folder / "log").read_text() == "1 two\n"
    assert re.fullmatch(r"pyclust: error: standard input, line 2 .*\n", capsys.readouterr().err)


def test_a_dihedral_s_relaxation_over_five_files(folder, xyz):
    opening = "READ PSF CARD NAME A.PSF\n"
    for part in range(5):
        write_dcd(folder / f"{part}.dcd", xyz[12 * part :][:12], first=100 + 1200 * part)
        opening += f"OPEN UNIT {51 + part} READ UNFORM NAME {part}.DCD\n"
    opening += "".join(f"OPEN UNIT {n} WRITE NAME OUT{n}\n" for n in (10, 11, 12, 20, 21))
    found = run(
        f"""{opening}CORREL MAXSERIES 8 MAXTIMESTEPS 500 MAXATOMS 20
        ENTER PHI TORSION TYR 2 C TYR 3 N TYR 3 CA TYR 3 C GEOMETRY
        ENTER PSI TORSION TYR 3 N TYR 3 CA TYR 3 C TYR 4 N GEOMETRY
        ENTER V1 VECTOR XYZ TYR 1 CG TYR 1 CZ TYR 1 CG TYR 1 CE1
        ENTER V2 VECTOR XYZ TYR 1 CD1 TYR 1 CE2 TYR 1 CD1 TYR 1 CZ
        TRAJECTORY FIRSTU 51 NUNIT 5 BEGIN 600 STOP 5500 SKIP 10
        MANTIME PHI DAVER
        MANTIME PSI DAVER
        WRITE PHI CARD UNIT 10
        * a card
        *
        CORFUN PHI PHI FFT NLTC P0
        WRITE CORREL UNIT 20 DUMB TIME
        CORFUN PHI PSI FFT NLTC P0 NONORM
        WRITE CORREL UNIT 21 DUMB TIME
        WRITE CORREL FILE UNIT 11
        MANTIME V1 NORMAL
        MANTIME V2 NORMAL
        SHOW ALL
        CORFUN V1 V2 FFT P2
        WRITE CORREL PLOT UNIT 12
        """
    )
    x = xyz[5:55].transpose(1, 0, 2)
    phi, psi = (np.degrees(dihedral(*x[atoms])) for atoms in ([35, 37, 39, 42], [37, 39, 42, 44]))
    phi, psi, lags = phi - phi.mean(), psi - psi.mean(), np.arange(16)
    auto, cross = ([np.mean(phi[: 50 - k] * other[k:]) for k in lags] for other in (phi, psi))
    np.testing.assert_allclose(np.loadtxt("out20"), np.c_[0.2 * lags, auto / phi.var()], atol=1e-6)
    np.testing.assert_allclose(np.loadtxt("out21")[:, 1], cross, atol=1e-6)
    v1, v2 = 2 * x[9] - x[14] - x[12], 2 * x[10] - x[17] - x[14]
    cosines = (v1 * v2).sum(1) / np.linalg.norm(v1, axis=1) / np.linalg.norm(v2, axis=1)
    assert found["CORR"][0] == pytest.approx(1.5 * np.mean(cosines**2) - 0.5)


def test_the_examples_run(folder, examples, monkeypatch):
    shutil.copytree(examples, folder / "ypgdv")
    monkeypatch.chdir(shutil.copytree(examples.parent / "correl", folder / "correl"))
    assert main(["correl", "-i", "relaxation.inp"]) == 0
    assert np.loadtxt("nh.dat")[0].tolist() == [0, 1]
    assert main(["correl", "-i", "cluster.inp"]) == 0
    peer = mdtraj.load([examples / "run1.xtc", examples / "run2.xtc"], top=examples / "ypgdv.pdb")
    angles = np.stack([mdtraj.compute_psi(peer)[1], mdtraj.compute_phi(peer)[1]], -1).reshape(-1, 8)
    labels = np.loadtxt("ypgdv.members", int, usecols=0) - 1
    apart = (np.degrees(angles) - np.loadtxt("ypgdv.clusters")[labels, 5:] + 180) % 360 - 180
    assert labels.max() > 2
    assert np.linalg.norm(apart, axis=1).max() <= 200
