"""Every MANTIME operation, EDIT, SHOW, CORFUN and SPECTRUM."""

import re

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import pyclust as pc
from pyclust.dialects.correl.mantime import OPERATIONS

rng = np.random.default_rng(0)
Q, OTHER = rng.uniform(-1, 1, (2, 22, 3))
S = rng.uniform(1, 2, 22)
T = 0.5 * np.arange(1, 23)


def fit(order, weights=None):
    return np.vander(T, order + 1) @ np.polyfit(T, Q, order, w=weights)


def shares(edges):
    counts = np.array([np.histogram(column, edges)[0] for column in Q.T]).T
    return counts / counts.sum(0)


CASES = {
    "daverage": Q - Q.mean(0),
    "normal": Q / np.linalg.norm(Q, axis=1)[:, None],
    "square": Q**2,
    "cos": np.cos(Q * np.pi / 180),
    "acos": np.arccos(Q) * 180 / np.pi,
    "cos2": 3 * np.cos(Q * np.pi / 180) ** 2 - 1,
    "average 4": Q[:20].reshape(5, 4, 3).mean(1),
    "sqrt": np.sign(Q) * abs(Q) ** 0.5,
    "fluct b": Q,
    "dinitial": Q - Q[0],
    "deln 5": np.vstack([Q[i : i + 5] - Q[i : i + 5].mean(0) for i in range(0, 22, 5)]),
    "osc": Q,
    "copy b": OTHER,
    "copy b first 3 last 7": OTHER[2:7],
    "add b": Q + OTHER,
    "ratio b": Q / OTHER,
    "kmult b": Q * OTHER,
    "kmult s": Q * S[:, None],
    "dotproduct b": np.c_[(Q * OTHER).sum(1), Q[:, 1:]],
    "crossproduct b": np.cross(Q, OTHER),
    "prob 4": shares(Q.min() + np.ptp(Q) / 4 * (np.arange(6) - 0.5)),
    "hist -0.5 1 3": shares([-0.5, 0, 0.5, 1]),
    "poly 2": Q,
    "poly 0 replace": fit(0),
    "poly 3 repl weight s": fit(3, np.sqrt(S)),
    "continuous 0.5": np.unwrap(Q, period=1, axis=0),
    "mult 300\nmantime q cont": np.unwrap(300 * Q, period=360, axis=0),
    "abs\nmantime q log": np.log(abs(Q)),
    "exp": np.exp(Q),
    "ipower -3": Q**-3.0,
    "divide 4": Q / 4,
    "shift -1.5d0": Q - 1.5,
    "dmin": Q - Q.min(0),
    "divfirst": Q / Q[0],
    "divmaximum": Q / np.linalg.norm(Q, axis=1).max(),
    "integrate": cumulative_trapezoid(Q, T, axis=0, initial=0),
    "test 3": np.cos(2 * np.pi * 3 * np.arange(22) / 22)[:, None] * np.ones(3),
    "zero": 0 * Q,
    "derivative": (np.diff(Q, axis=0) / 0.5)[[*range(21), 20]],
}


def test_no_operation_goes_untested():
    used = {part[:4].upper().strip() for words in CASES for part in words.split("\nmantime q ")}
    assert used == set(OPERATIONS)


@pytest.mark.parametrize("words", CASES)
def test_an_operation_gives_its_values(given, words):
    found = given(f"mantime q {words}", q=Q, b=OTHER, s=S)
    np.testing.assert_allclose(found["Q"].values, CASES[words], atol=1e-10)


@pytest.mark.parametrize("words", [words for words in CASES if words[:4] not in ("cros", "dotp")])
def test_an_operation_takes_a_scalar_series(given, words):
    found = given(f"mantime q {words}", q=Q[:, 0], b=OTHER[:, 0], s=S)["Q"].values
    if words[:4] in ("norm", "divm", "prob"):
        assert found.ndim == 1
    else:
        np.testing.assert_allclose(found, CASES[words][:, 0], atol=1e-10)


@pytest.mark.parametrize(
    ("words", "times"),
    [
        ("average 4", [2, 4, 6, 8, 10]),
        ("hist 1 2 2", [1.25, 1.75]),
        ("hist 1 2 1", [1.5]),
        ("prob 2", np.linspace(S.min(), S.max(), 3)),
    ],
)
def test_an_operation_sets_the_axis(given, words, times):
    np.testing.assert_allclose(given(f"mantime q {words}", q=S)["Q"].times, times)


def test_dotproduct_leaves_the_angle_in_the_second_series(given):
    found = given("mantime a dotp b\nedit b veccod 1", a=Q, b=OTHER)["B"]
    cosines = (Q * OTHER).sum(1) / np.linalg.norm(Q, axis=1) / np.linalg.norm(OTHER, axis=1)
    np.testing.assert_allclose(found.values, np.degrees(np.arccos(cosines)))


def test_what_operations_print(given, capsys):
    wave = np.sin(np.arange(200) * 2 * np.pi / 20)
    given("mantime a fluc b\nmantime w osc\nmantime p poly 1", a=Q, b=OTHER, w=wave, p=3 + 2 * T)
    printed = capsys.readouterr().out
    a, b, c = (Q * OTHER).sum(1).mean(), *(np.sqrt((x**2).sum(1).mean()) for x in (Q, OTHER))
    assert f"A = {a:.6f}  B = {b:.6f}  C = {c:.6f}  D = {a / b / c:.6f}" in printed
    assert "10 oscillations: 0.050000 a time step, 0.100000 a ps" in printed
    assert [float(x) for x in re.findall(r"t\^\d +(\S+)", printed)] == pytest.approx([3, 2])


def test_an_empty_zero_series_can_start_a_sum(given):
    found = given("enter sum zero\nmantime sum add q\nmantime sum add q", q=S)["SUM"]
    np.testing.assert_allclose([found.values, found.times], [2 * S, T])


def test_a_longer_series_of_zeros_can_start_a_sum(given):
    start = "enter sum zero\nedit sum total 99\ncorfun q q\n"
    found = given(f"{start}mantime sum add corr\nmantime sum add corr", q=S)
    np.testing.assert_allclose(found["SUM"].values, 2 * found["CORR"].values)
    np.testing.assert_allclose(found["SUM"].times, found["CORR"].times)


def test_a_negative_average_can_be_negated_and_squared(given):
    found = given("show q\ncalc s = ?aver ** 2\nmantime q shift -?aver\nmantime q mult @s", q=-S)
    np.testing.assert_allclose(found["Q"].values, (S.mean() - S) * S.mean() ** 2, atol=1e-10)


@pytest.mark.parametrize("size", [10, 22, 40])
@pytest.mark.parametrize("options", ["", "ramp", "switch fold", "fold ramp switch"])
def test_the_spectrum_of_a_copied_function_is_its_cosine_sum(given, options, size):
    found = given(f"mantime corr copy q\nspectrum {options} size {size}", q=S)["CORR"]
    lags = np.arange(min(size, 22))
    x = lags / len(lags)
    terms = S[lags] * (1 - x) ** ("ramp" in options) * np.where(lags, 0.5, 0.25)
    terms *= (1 - 3 * x**2 + 2 * x**3) ** ("switch" in options) * 2 ** ("fold" in options)
    waves = np.cos(2 * np.pi * 0.0299792458 * np.outer(found.times, 0.5 * lags))
    assert len(found) == size
    np.testing.assert_allclose(found.values, waves @ terms, atol=1e-10)


def test_average_and_fluctuation_can_be_used(given):
    found = given("show q\nmantime q divi ?fluc\ncalc m = -?aver\nmantime q shift @m", q=S)
    np.testing.assert_allclose(found["Q"].values, (S - S.mean()) / S.std(), atol=1e-10)


def test_show_p2_is_the_order_parameter(given, capsys):
    given("show v p2\necho S2 ?p2", v=np.eye(3)[[0, 1] * 4])
    assert "S2 0.25\n" in capsys.readouterr().out


def test_edit_groups_splits_names_and_retimes(given):
    found = given(
        "edit a veccod 2 skip 4 delta 0.1 offset 7 total 5\n"
        "edit v index 2 name vy veccod 1\nedit v veccod 1\nmantime vy mult 2",
        a=S,
        b=2 * S,
        v=Q,
    )
    np.testing.assert_allclose(found["A"].values, np.c_[S, 2 * S][:5])
    np.testing.assert_allclose(found["B"].times, 7 + 0.4 * np.arange(5))
    np.testing.assert_allclose([found["V"].values, found["VY"].values], [Q[:, 0], 2 * Q[:, 1]])


def test_edit_total_changes_no_value(given):
    found = given("edit all total 3\nedit all total 24", a=S, b=S)
    np.testing.assert_allclose(found["B"].values, [*S, 0, 0])


def lagged(term, count):
    return np.array([term(Q[: 22 - lag], OTHER[lag:]).mean() for lag in range(count)])


PRODUCT = lagged(lambda a, b: (a * b).sum(1), 8)
TAIL = Q.mean(0) @ OTHER.mean(0)


@pytest.mark.parametrize("method", ["", "fft", "direct"])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", PRODUCT / np.sqrt((Q**2).sum(1).mean() * (OTHER**2).sum(1).mean())),
        ("product nltc p1 nonorm", PRODUCT),
        ("ltc p0 nonorm", PRODUCT - TAIL),
        ("ltc", (PRODUCT - TAIL) / np.sqrt(Q.var(0).sum() * OTHER.var(0).sum())),
        ("p2 ltc total 22", lagged(lambda a, b: 1.5 * (a * b).sum(1) ** 2 - 0.5, 22)),
        ("difference total 5", lagged(lambda a, b: ((a - b) ** 2).sum(1), 5)),
    ],
)
def test_corfun_follows_the_formulas(given, options, method, expected):
    found = given(f"corfun a b {options} {method}", a=Q, b=OTHER)["CORR"]
    np.testing.assert_allclose(found.values, expected, atol=1e-12)
    np.testing.assert_allclose(found.times, 0.5 * np.arange(len(expected)))


def test_corr_is_an_operand_and_its_time_is_printed(given, capsys):
    decay = np.exp(-np.arange(400) / 10)
    found = given("corfun q q\nenter c zero\nmantime c copy corr\nmantime corr add c", q=decay)
    np.testing.assert_allclose(found["CORR"].values, 2 * found["C"].values)
    time = float(re.search(r"Correlation time: (\S+) ps", capsys.readouterr().out)[1])
    assert time == pytest.approx(5, rel=0.05)


@pytest.mark.parametrize("options", ["", "fold ramp", "switch size 1024"])
def test_the_spectrum_of_test_peaks_at_its_frequency(given, options):
    script = "enter q zero\nedit q total 1000 delta 0.002\nmantime q test 60\ncorfun q q\n"
    found = given(f"{script}spectrum {options}")["CORR"]
    peak = found.times[found.values.argmax()]
    assert abs(peak - 60 / 2 / 0.0299792458) <= found.step / 2


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("mantime q log", "element 1 of Q would not be a finite"),
        ("mantime s acos", "not be a finite"),
        ("mantime s divi 0", "not be a finite"),
        ("mantime s mult", "number is missing"),
        ("mantime s mult 2 3", "3 is not supported"),
        ("mantime s add q", "1 and 3 columns"),
        ("mantime s cross s", "needs 3 columns"),
        ("mantime s aver 0", "at least 1"),
        ("mantime s aver 30", "longer than"),
        ("mantime s poly 11", "0 to 10"),
        ("mantime s hist 2 1 5", "needs a range"),
        ("mantime s wobble", "not a supported MANTIME"),
        ("mantime x abs", "no series x"),
        ("enter z zero\nmantime z abs", "no values yet"),
        ("edit s veccod 5\nshow s", "span 5 series"),
        ("edit s delta 0", "above 0"),
        ("edit s index 9", "beyond the last"),
        ("corfun s s total 23", "too many"),
        ("corfun s s fft direct", "exclude each other"),
        ("spectrum", "no correlation function yet"),
    ],
)
def test_mistakes_are_named(given, command, message):
    with pytest.raises(pc.InputError, match=message):
        given(command, q=-abs(Q), s=S)
