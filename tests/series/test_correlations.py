"""Correlation functions and spectra, against plain sums, closed forms and gmx."""

import shutil
import subprocess

import numpy as np
import pytest
from scipy.signal import lfilter

import pyclust as pc
from pyclust import series
from pyclust.series import Series, correlation

needs_gmx = pytest.mark.skipif(not shutil.which("gmx"), reason="needs gmx")
TERMS = {
    "product": lambda a, b: (a * b).sum(1),
    "p2": lambda a, b: 1.5 * (a * b).sum(1) ** 2 - 0.5,
    "difference": lambda a, b: np.square(a - b).sum(1),
}


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0.3, 1, shape)


@pytest.mark.parametrize("method", ["fft", "direct"])
@pytest.mark.parametrize("kind", TERMS)
@pytest.mark.parametrize(("width", "cross"), [(1, False), (1, True), (3, False), (3, True)])
def test_every_lag_equals_the_plain_mean(kind, method, width, cross):
    a = noise(101, width)
    b = noise(101, width, seed=1) if cross else a
    found = correlation(a, b, kind=kind, lags=101, normalize=False, method=method)
    expected = [TERMS[kind](a[: 101 - lag], b[lag:]).mean() for lag in range(101)]
    np.testing.assert_allclose(found.values, expected, atol=1e-10)


def test_normalized_functions_start_at_the_correlation_coefficient():
    a, b = noise(500), noise(500) + noise(500, seed=1)
    assert correlation(a, b, subtract_means=True)[0] == pytest.approx(np.corrcoef(a, b)[0, 1])
    assert correlation(a, b)[0] == pytest.approx(a @ b / np.sqrt(a @ a * (b @ b)))
    assert correlation(a, subtract_means=True)[0] == pytest.approx(1)


def test_a_large_mean_leaves_no_trace_once_it_is_subtracted():
    a, b = noise(200), noise(200, seed=1)
    x, y = a - a.mean(), b - b.mean()
    expected = [np.mean(x[: 200 - lag] * y[lag:]) / a.std() / b.std() for lag in range(50)]
    found = correlation(a + 1000, b - 500, subtract_means=True, lags=50)
    np.testing.assert_allclose(found.values, expected, atol=1e-10)


@pytest.mark.parametrize(("length", "lags"), [(1, 1), (5, 2), (250, 64), (1024, 256), (1025, 512)])
def test_default_lags_are_a_power_of_two_below_half(length, lags):
    assert len(correlation(noise(length))) == lags


def test_no_pair_of_elements_spans_two_runs():
    values, times = noise(70), np.r_[np.arange(40), np.arange(30)] * 0.5
    found = correlation(Series(values, times), lags=35, normalize=False)
    runs = values[:40], values[40:]
    products = [[x * y for r in runs for x, y in zip(r, r[k:], strict=False)] for k in range(35)]
    np.testing.assert_allclose(found.values, [np.mean(each) for each in products], atol=1e-12)
    np.testing.assert_allclose(found.times, np.arange(35) * 0.5)


def test_correlation_time_of_a_process_with_a_known_one():
    decaying = Series(3 * np.exp(-np.arange(100) * 0.1 / 2.5), 0.1)
    assert series.correlation_time(decaying) == pytest.approx(2.5)
    process = Series(lfilter([1], [1, -np.exp(-1 / 20)], noise(200_000) - 0.3), 0.5)
    assert series.correlation_time(correlation(process)) == pytest.approx(10, rel=0.1)
    assert np.isnan(series.correlation_time(Series(np.ones(9))))


@pytest.mark.parametrize(
    "options", [{}, {"fold": True, "taper": "linear"}, {"size": 3000, "taper": "smooth"}]
)
def test_a_cosine_s_spectrum_peaks_at_its_wavenumber(options):
    wave = Series(np.cos(2 * np.pi * 1650 * 0.0299792458 * np.arange(4000) * 0.001), 0.001)
    found = series.spectrum(correlation(wave), **options)
    assert abs(found.times[found.values.argmax()] - 1650) <= found.step / 2


def test_an_exponential_s_spectrum_is_a_lorentzian():
    found = series.spectrum(Series(np.exp(-np.arange(4000) * 0.01 / 2), 0.01), fold=True)[:50]
    frequency = 2 * np.pi * 0.0299792458 * found.times
    np.testing.assert_allclose(found.values, 4 / (1 + 4 * frequency**2), rtol=1e-3)


def test_covariance_equals_numpy():
    table = noise(50, 4)
    found = series.covariance([Series(table[:, 0]), Series(table[:, 1:])])
    np.testing.assert_allclose(found, np.cov(table.T, bias=True))


def gmx(folder, *words, answers=""):
    command = ["gmx", "-quiet", *map(str, words), "-xvg", "none"]
    subprocess.run(command, cwd=folder, input=answers, text=True, check=True, capture_output=True)


@needs_gmx
def test_autocorrelation_equals_gmx_analyze(tmp_path):
    process = Series(lfilter([1], [1, -0.9], noise(1000)), 2.0)
    np.savetxt(tmp_path / "in.xvg", np.c_[process.times, process.values])
    gmx(tmp_path, "analyze", "-f", "in.xvg", "-ac", "out.xvg")
    expected = np.loadtxt(tmp_path / "out.xvg", comments="&")[:200]
    found = correlation(process - process.average, lags=200)
    np.testing.assert_allclose(np.c_[found.times, found.values], expected, atol=2e-5)


@needs_gmx
@pytest.mark.parametrize(("order", "kind"), [(1, "product"), (2, "p2")])
def test_legendre_functions_equal_gmx_rotacf(ypgdv, tmp_path, order, kind):
    (tmp_path / "pair.ndx").write_text("[ pair ]\n5 22\n")
    files = ["-f", ypgdv / "short.xtc", "-s", ypgdv / "ypgdv.tpr", "-n", "pair.ndx"]
    gmx(tmp_path, "rotacf", *files, "-d", "-P", order, "-o", "out.xvg", answers="0\n")
    bond = series.measure(pc.load(ypgdv / "short.xtc"), series.Vector(4, 21)).unit()
    found, expected = (
        correlation(bond, kind=kind, lags=100),
        np.loadtxt(tmp_path / "out.xvg", comments="&"),
    )
    np.testing.assert_allclose(np.c_[found.times, found.values], expected[:100], atol=2e-5)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((noise(9), noise(8)), {}, "equally long"),
        ((noise(9, 3), noise(9)), {}, "equally many columns"),
        ((noise(9),), {"lags": 10}, "too many"),
        ((np.ones(9),), {"subtract_means": True}, "constant"),
        (([1, np.nan, 2],), {}, "element 1"),
        ((Series(noise(6), [0, 1, 5, 6, 20, 50]),), {}, "not evenly spaced"),
    ],
)
def test_mistakes_are_named(arguments, options, message):
    with pytest.raises(pc.InputError, match=message):
        correlation(*arguments, **options)
