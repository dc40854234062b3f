"""The report as Chromium shows and prints it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from report.planted import AWKWARD

# The report allows no script, so a page around it looks in. Its width is A4's less the margins.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><pre></pre>
<iframe src="report.html" style="width: 680px; height: 900px; border: 0"></iframe>
<script>
onload = () => {
  const page = frames[0].document, all = (selector) => [...page.querySelectorAll(selector)];
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    text: page.body.innerText,
    statement: all(".statement").map((x) => x.innerText).join(),
    verdict: all("#verdict dl > div").map((x) => [...x.children].map((y) => y.innerText)),
    headings: all("h2").map((x) => x.innerText),
    figures: all("figure").map((x) => {
      const image = x.querySelector("img");
      return [x.dataset.plot, image.naturalWidth, image.height];
    }),
    intruders: all("script, img:not(figure img)").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
};
</script>"""


@pytest.fixture
def chromium(tmp_path, chromium_path):
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [chromium_path, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--no-sandbox"] * as_root

    def run(*arguments):
        done = subprocess.run([*command, *arguments], capture_output=True, timeout=180, check=True)
        return done.stdout.decode()

    return run


def seen(chromium, folder, tmp_path):
    """What the browser makes of report.html, taken away from the files beside it."""
    shutil.copy(folder / "report.html", tmp_path)
    probe = tmp_path / "probe.html"
    probe.write_text(PROBE, "utf-8")
    dom = chromium("--allow-file-access-from-files", "--dump-dom", probe.as_uri())
    return json.loads(html.unescape(re.search(r"<pre>(.*?)</pre>", dom, re.S).group(1)))


def test_the_demo_shows_its_verdict_and_figures(chromium, demo_folder, tmp_path):
    page = seen(chromium, demo_folder, tmp_path)
    document = json.loads((demo_folder / "results.json").read_text())
    assert (page["headings"][0], page["headings"][-1]) == ("Verdict", "Audit")
    shown = [{"topic": topic, "text": " ".join(text.split())} for topic, text in page["verdict"]]
    assert shown == document["verdict"]
    assert " ".join(page["statement"].split()) == document["statement"]
    assert [name for name, _, _ in page["figures"]] == [
        *("shift", "path", "spectra", "peaks", "residual", "trends", "trends"),
        *("backtest", "cct", "rendering", "lumen"),
    ]
    assert all(width > 600 and height > 80 for _, width, height in page["figures"])
    assert page["overflow"] == 0


def test_users_text_is_shown_as_typed(chromium, hostile_folder, tmp_path):
    page = seen(chromium, hostile_folder, tmp_path)
    assert page["intruders"] == 0
    assert page["title"].startswith("Color life report: <script>")
    # As the title, a unit, a file and a warning.
    assert all(page["text"].count(text) >= 4 for text in AWKWARD[:-1])
    assert "bell\\x07\\x00\\u202e\\udcff" in page["text"]
    assert page["overflow"] == 0


def test_the_demo_prints_on_a_few_pages(chromium, demo_folder, tmp_path):
    pdf = tmp_path / "report.pdf"
    chromium(f"--print-to-pdf={pdf}", (demo_folder / "report.html").as_uri())
    assert 5 <= len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) <= 14
