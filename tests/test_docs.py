"""The manual's examples run, its links lead somewhere, and it names what the product offers."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spdshift

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    found = (re.search(r"(?:^|/)spdshift (.*)", line) for line in lines)
    return [shlex.split(match.group(1), comments=True) for match in found if match]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "reference_spectra", tmp_path / "reference_spectra")
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.usefixtures("scratch")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python") or commands(p)], ids=lambda page: page.name
)
def test_examples_run(page):
    runs = [["-m", "spdshift", *arguments] for arguments in commands(page)]
    if code := "\n".join(blocks(page, "python")):
        runs.insert(0, ["-c", code])
    for run in runs:
        done = subprocess.run([sys.executable, *run], capture_output=True, encoding="utf-8")
        assert done.returncode == 0, f"{run}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/python-api.md").read_text("utf-8")
    for name in spdshift.__all__:
        assert getattr(spdshift, name).__doc__, name
        assert f"`{name}" in manual, name


def test_every_variable_of_a_forecast_is_in_the_manual():
    manual = (ROOT / "docs/python-api.md").read_text("utf-8")
    for name in spdshift.predict(spdshift.example_study(), in_situ=70).data_vars:
        assert name.startswith("lumen_") or f"`{re.sub('_(low|high)$', '', name)}`" in manual, name


def test_ci_runs_the_readmes_test_command():
    command = next(
        line for line in "".join(blocks(PAGES[0], "sh")).splitlines() if "pytest" in line
    )
    assert command in (ROOT / ".ci/run").read_text().splitlines()
