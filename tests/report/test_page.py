import hashlib
import html
import re
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest

from spdshift import __version__
from spdshift.report import page as pages
from spdshift.report.audit import sources_of
from spdshift.report.verdict import verdict_of


def page_of(result, sources):
    return pages.page_of(result, sources, verdict_of(result))


def drawn(page):
    return re.findall(r'data-plot="(\w+)"', page)


def words(page):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S))


def test_the_demo_page_is_whole_and_honest(demo_folder):
    page = (demo_folder / "report.html").read_text("utf-8")
    text = words(page)
    for phrase in ("Simulated data.", "Table 1.", "Table 2.", "LM-80", "simulated aging only"):
        assert phrase in text
    assert "No conformance to IES TM-35" in text
    assert f"spdshift {__version__}" in text
    assert not re.search(r"\b(nan|inf)\b", text)
    assert all(x.startswith(("data:", "#")) for x in re.findall(r'(?:src|href)="([^"]*)', page))
    assert len(page) < 1_000_000


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("asked", ["shift", "path", "backtest", "cct", "lumen"]),
        ("distance_only", ["shift", "backtest"]),
        ("lumen", ["lumen"]),
        ("cutoff", ["weibull", "cutoff", "cutoff_error"]),
    ],
)
def test_a_page_has_the_plots_that_apply(name, expected, request):
    result = request.getfixturevalue(name)
    page = page_of(result, [])
    assert drawn(page) == expected
    assert "Simulated data." not in words(page)
    assert not re.search(r"\b(nan|None h)\b", words(page))
    assert all(warning in words(page) for warning in result.attrs["warnings"])


def test_the_audit_hashes_every_input(peaks, tmp_path):
    paths = [tmp_path / f"{number}.csv" for number in range(120)]
    for path in paths:
        path.write_text(path.name)
    result = peaks.assign_attrs(sources=[*map(str, paths), str(tmp_path / "gone.csv")])
    text = words(page_of(result, sources_of(result)))
    assert all(hashlib.sha256(path.name.encode()).hexdigest() in text for path in paths)
    assert re.search(r"gone\.csv\s+–\s+could not be read", text)


def test_simulated_sunlight_is_no_simulated_study(peaks):
    page = page_of(peaks.assign_attrs(title="Aged under simulated sunlight"), [])
    assert "Simulated data" not in page


def test_pictures_ignore_and_keep_the_callers_matplotlib_state(distance_only):
    def pictures(_=None):
        return re.findall(r'src="([^"]*)', page_of(distance_only, []))

    expected, figures = pictures(), plt.get_fignums()
    with mpl.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(pictures, range(2))) == [expected] * 2
        assert mpl.rcParams["axes.facecolor"] == "black"
    assert plt.get_fignums() == figures
