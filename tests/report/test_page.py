import html
import re
import shutil
import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

import pyclust as pc
from pyclust.cli import main
from pyclust.report.figure import COLOURS, NOISE, OTHERS, rgb

FIGURES = {
    *("Clusters", "Representatives", "Cluster against time", "Populations", "Convergence"),
    *("Distances between frames", "Distance map", "Layout in two dimensions", "Silhouettes"),
    *("Transitions", "Inputs and parameters"),
}


def page_of(result, folder):
    result.save(folder, overwrite=True)
    page = (folder / "report.html").read_text("utf-8")
    for drawing in re.findall(r"<svg.*?</svg>", page):
        ElementTree.fromstring(drawing)
        assert not re.search(r"nan|inf", re.sub(r'href="[^"]*"|>[^<]*<', "", drawing))
    return page


def titles(page):
    return set(re.findall(r"<h2>([^<]*)", page))


@pytest.mark.parametrize(
    ("method", "own"),
    [
        (pc.Gromos(), "Frames in the largest clusters"),
        (pc.Hierarchical(4), "Dendrogram"),
        (pc.DBSCAN(0.5), "k-distance curve"),
        (pc.DensityPeaks(n_clusters=3), "Decision graph"),
        (pc.FreeEnergy(), "Free-energy tree"),
        (pc.HDBSCAN(10), "Tree of clusters"),
    ],
)
def test_the_page_has_every_figure_with_its_reading(peptide, tmp_path, method, own):
    page = page_of(pc.cluster(peptide, method), tmp_path)
    assert titles(page) == FIGURES | {own}
    assert page.count('class="reading"') == len(FIGURES)
    assert "estimated" not in page


@pytest.mark.parametrize("name", pc.methods.METHODS)
@pytest.mark.parametrize("rows", [np.ones((1, 2)), np.ones((12, 2)), np.eye(2)])
def test_degenerate_frames_give_a_page_that_says_what_it_lacks(tmp_path, name, rows):
    try:
        result = pc.cluster(rows, pc.methods.METHODS[name]())
    except pc.InputError:
        pytest.skip("the method refuses these frames")
    page = page_of(result, tmp_path)
    assert "Populations" in titles(page)
    for title in ("Silhouettes", "Distance map", "Transitions"):
        assert (title in titles(page)) != (f"<dt>{title}</dt>" in page)


def test_all_noise_and_one_cluster_are_explained(peptide, tmp_path):
    assert "Every frame is noise" in page_of(pc.cluster(peptide, pc.DBSCAN(0.01)), tmp_path)
    assert "need two clusters" in page_of(pc.cluster(peptide, pc.Gromos(50)), tmp_path)


def test_thousands_of_clusters_and_runs_keep_the_page_small_and_mark_estimates(tmp_path):
    runs = list(np.random.default_rng(0).normal(size=(1000, 8, 2)))
    result = pc.cluster(runs, pc.Gromos(0.02))
    page = page_of(result, tmp_path)
    assert result.n_clusters > 5000
    assert len(page) < 600_000
    marked = set(re.findall(r"<h2>([^<]*)<small>estimated", page))
    assert marked == {t for t in FIGURES if t.startswith(("Dist", "Layout", "Silh"))}
    assert "~silhouette" in page


def test_a_loaded_result_writes_the_same_page(peptide, tmp_path):
    page = page_of(pc.cluster(peptide, pc.DBSCAN(0.6), sieve=2), tmp_path / "a")
    assert page_of(pc.Clustering.load(tmp_path / "a"), tmp_path / "b") == page


def test_a_matrix_gains_its_structures_with_the_trajectory(peptide, tmp_path):
    bare = pc.cluster(pc.pairwise(peptide), pc.Gromos(0.8))
    assert "Representatives" not in titles(page_of(bare, tmp_path))
    attached = pc.Clustering.load(tmp_path).attach(peptide)
    assert "Representatives" in titles(page_of(attached, tmp_path))


def test_the_command_can_skip_the_page_and_needs_no_plotting_library(ypgdv, tmp_path):
    words = ["cluster", f"{ypgdv}/short.xtc", "--top", f"{ypgdv}/ypgdv.parm7", "-o", str(tmp_path)]
    script = (
        f"import sys; from pyclust.cli import main; main({words}); "
        "assert not {'matplotlib', 'scipy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    assert (tmp_path / "report.html").exists()
    assert main([*words, "--no-report", "--overwrite"]) == 0
    assert not (tmp_path / "report.html").exists()


def test_a_notebook_shows_the_summary(result):
    rows = re.findall(r"<tr><td>(\d+)</td><td>(\d+)</td>", result._repr_html_())
    assert [(int(a), int(b)) for a, b in rows] == list(enumerate(result.sizes))[:20]
    assert "<Clustering" not in result._repr_html_()


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
@pytest.mark.parametrize(
    "eye",
    [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ],
)
def test_colours_differ_to_the_colour_blind(eye):
    linear = (np.array([rgb(colour) for colour in (*COLOURS, OTHERS, NOISE)]) / 255) ** 2.2
    seen = 255 * np.clip(linear @ np.transpose(eye), 0, 1) ** (1 / 2.2)
    apart = [np.linalg.norm(a - b) for a, b in combinations(seen, 2)]
    # No closer than any two of Okabe and Ito's own are to one of these eyes.
    assert round(min(apart)) >= 30


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    driver = pytest.importorskip("report.browser", exc_type=ImportError)
    if driver.PROGRAM is None:
        pytest.skip("Chromium is not installed")
    running = driver.Browser(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


def test_the_structures_turn_in_a_browser_without_errors_or_requests(result, tmp_path, browser):
    result.save(tmp_path)
    browser.open(tmp_path / "report.html")
    canvas = "document.querySelector('canvas')"
    x, y = browser.value(f"(({{x, y}}) => [x + 200, y + 50])({canvas}.getBoundingClientRect())")
    first = browser.value(f"{canvas}.toDataURL()")
    browser.mouse("Moved", x, y)
    assert browser.value(f"{canvas}.toDataURL()") == first
    browser.mouse("Pressed", x, y, button="left", clickCount=1)
    browser.mouse("Moved", x + 60, y + 20, button="left")
    browser.mouse("Released", x + 60, y + 20, button="left", clickCount=1)
    turned = browser.value(f"{canvas}.toDataURL()")
    browser.value("document.getElementById('overlay').click()")
    assert len({first, turned, browser.value(f"{canvas}.toDataURL()")}) == 3
    browser.value("document.getElementsByName('model').forEach((box) => box.click())")
    assert browser.value("document.documentElement.scrollWidth") <= 1200
    assert browser.errors() == []
    assert browser.requests() == [(tmp_path / "report.html").as_uri()]


@pytest.mark.skipif(sys.platform == "win32", reason="it forbids such names")
def test_hostile_names_stay_text(examples, tmp_path, browser):
    names = ["<img src=x onerror=document.title=1>.xtc", "\"'><script>document.title=1<!--&.xtc"]
    runs = [shutil.copy(examples / "run1.xtc", tmp_path / name) for name in names]
    frames = pc.load(runs, top=examples / "ypgdv.pdb", stride=20)
    selection = "(resid < 3) and (resid > 0)"
    page = page_of(pc.cluster(frames, metric=pc.RMSD(selection)), tmp_path)
    assert html.escape(names[0]) in page
    browser.open(tmp_path / "report.html")
    shown = browser.value("document.body.innerText")
    assert all(words in shown for words in (*names, selection))
    assert browser.value("[document.images.length, document.scripts.length]") == [0, 2]
    assert browser.errors() == []
