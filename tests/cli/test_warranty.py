"""Requirements, the warranty and the report's fields, on the command line."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

from spdshift.jobs.lumen import LumenJob
from spdshift.jobs.study import Job
from spdshift.jobs.terms import Terms

LUMENS = Path(__file__).parents[2] / "reference_spectra" / "example_lumens.csv"
CONFIG = """
require = ["B50>=5000", "L90>=5000"]
warranty = 9000
[report]
product = "=1+1 <b>Lamp</b>"
calibration = 2026-03-01
signatures = ["Approved by"]
"""


def ruled(found):
    return [(each["text"], each["verdict"]) for each in found["requirements"]]


def test_the_exit_code_is_3_unless_all_pass(color_csv, document, run):
    path = color_csv("a.csv", 12_000)  # L70 is 24,000 h, and L90 7,090 h.
    passing = ["--require", "L90>=7000", "--require", "B25>=3000", "--require", "shift@8000<=0.007"]
    assert {x for _, x in ruled(document("predict", path, *passing, "--at", 100))} == {"pass"}
    found = document("predict", path, "--require", "L70>=30000", "--require", "B50>=12000", code=3)
    assert ruled(found) == [("L70>=30000", "fail"), ("B50>=12000", "cannot tell")]
    assert found["requirements"][0]["margin"] == pytest.approx(-0.2)
    assert "double quotes" in run("predict", path, "--require", "B10", code=2).stderr


def test_a_batch_judges_each_study(color_csv, run):
    paths = [color_csv("short.csv", 6000), color_csv("long.csv", 15_000)]
    text = run("predict", *paths, "--require", "L70>=20000", code=3).stdout
    assert re.findall(r"csv.* (\w+)\n", text) == ["fail", "pass"]
    run("predict", paths[1], "absent.csv", "--require", "L70>=20000", code=3)


def test_one_file_holds_the_terms_and_all_outputs_agree(color_csv, run):
    Path("lab.toml").write_text(CONFIG, "utf-8-sig")
    path = color_csv("a.csv", {85: 12_000})
    path.write_text(path.read_text().replace("LED01", "=LED01"))
    words = ["--config", "lab.toml", "--require", "L70>=1000", "--out", "out"]
    screen = " ".join(run("predict", path, *words).stdout.split())
    found = json.loads(Path("out/results.json").read_text())
    assert [text for text, _ in ruled(found)] == ["B50>=5000", "L90>=5000", "L70>=1000"]
    assert [each["cause"] for each in found["warranty"]] == ["color", "light", "sudden", "any"]
    assert found["statement"] in screen
    assert "Units failed by 9,000 h at 85 °C" in screen
    page = Path("out/report.html").read_text("utf-8")
    assert all(x in page for x in ("=1+1 &lt;b&gt;Lamp", "2026-03-01", "Approved by", "=LED01"))
    book = openpyxl.load_workbook("out/results.xlsx")
    assert book.sheetnames[0] == "Verdict"
    assert found["statement"].startswith(book["Verdict"]["A1"].value)
    texts = {cell.value for row in book["Verdict"] for cell in row}
    assert {"=1+1 <b>Lamp</b>", *(each["text"] for each in found["verdict"])} <= texts
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    _, hours, first, *_ = book["Flux maintenance (%)"].values
    assert (first[0], hours[-1]) == ("=LED01", 6000)
    assert first[-1] == pytest.approx(100 * 0.7**0.25, abs=0.001)
    assert list(book["Δu′v′"].values)[2][-1] == pytest.approx(0.0035, rel=0.1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("require = [B10>=5]", "line 1"),
        ('requires = ["B10>=5"]', "'requires' is no setting"),
        ('[report]\nrequire = ["B10>=5"]', "above the line [report]"),
        ('require = ["B10"]', "not understood"),
        ('warranty = "5 years"', "must hold hours"),
        ("[report]\nlab = [1]", "'lab' must be one text"),
        ("report = 5", "fields"),
        (None, "cannot be read"),
    ],
)
def test_a_faulty_file_of_terms_is_named(run, content, cause):
    if content:
        Path("lab.toml").write_text(content)
    error = run("lumen", LUMENS, "--config", "lab.toml", code=2).stderr
    assert error.startswith("error: lab.toml")
    assert cause in error


def test_lumen_gives_every_level_and_judges_it(document, run):
    found = document(
        "lumen", LUMENS, "--percent", 70, "--percent", 90, "--require", "L80>=20000", code=3
    )
    assert [level["percent"] for level in found["conditions"][0]["levels"]] == [70, 90, 80]
    assert ruled(found) == [("L80>=20000", "fail")]
    run("lumen", LUMENS, "--in-situ", 55, "--require", "L80>=20000")
    assert "L90" in run("lumen", LUMENS, "--percent", 70, "--percent", 90).stdout


def test_a_test_too_small_for_tm21_is_cannot_tell(color_csv, document):
    found = document("lumen", color_csv("a.csv", units=3), "--require", "L70>=10", code=3)
    assert ruled(found) == [("L70>=10", "cannot tell")]


def test_raw_counts_get_no_life(folder, run):
    exports = folder("exports")
    for file in exports.iterdir():
        file.write_text(file.read_text().replace("W/nm", "counts"))
    text = run("predict", exports, "--require", "B50>=10", code=3).stdout
    assert text.startswith("No life can be promised")
    assert "raw counts" in " ".join(text.split())
    assert "edian" not in text
    assert "withheld" in run("predict", exports, "--batch").stdout


def test_a_workbook_of_the_users_own_is_never_replaced(run):
    Path("out").mkdir()
    Path("out/results.xlsx").write_text("mine")
    assert "is in the way" in run("lumen", LUMENS, "--out", "out", code=2).stderr
    assert Path("out/results.xlsx").read_text() == "mine"


@pytest.mark.parametrize("words", [["lumen"], ["cutoff"]])
def test_a_dry_run_of_flux(document, words):
    [entry] = document(*words, LUMENS, "--dry-run")["studies"]
    assert [test["temperature"] for test in entry["conditions"]] == [55, 85, 105]


def test_jobs_tell_their_steps_and_raise_nothing():
    steps = []
    job = LumenJob([LUMENS], terms=Terms(["L70>=1000"]), out=Path("out"))
    job.run(lambda step, done, total: steps.append(step))
    assert list(dict.fromkeys(steps)) == ["Reading", "Forecasting", "Writing"]
    assert job.result.requirement_verdict.item() == "pass"
    assert "absent.csv" in Job(Path("absent.csv")).run().error
