import csv
import json
from pathlib import Path

import pytest

import spdshift

STUDY = Path(__file__).parents[2] / "reference_spectra" / "example_study.csv"
KEYS = {"threshold", "verdict", "conditions", "in_situ", "lumen", "failed"}
KEYS |= {"title", "settings", "sources", "warnings", "controls", "unused", "report"}
KEYS |= {"statement", "withheld", "doubts", "may_stop", "requirements", "warranty", "drift_basis"}
KEYS |= {"activation_energy", "activation_energy_low", "activation_energy_high"}


def lives(found):
    return [test["color_life"]["hours"] for test in found["conditions"]]


def test_the_demo_finds_its_planted_lives_and_is_called_simulated(run, document):
    found = document("demo")
    assert set(found) == KEYS
    assert lives(found) == pytest.approx([28_000, 12_000], rel=0.2)
    assert "Simulated" in found["title"]
    assert "This study is simulated" in run("demo").stdout


def test_every_option_reaches_the_analysis(document):
    given = {"trend": "exponential", "until": 5000, "horizon": 40_000, "baseline": 1000}
    given |= {"inside_at": 4000, "backtest_until": 4000, "in_situ": 70, "in_situ_current": 350}
    given |= {"shape": "gaussian", "peaks": 3, "drift": 0.0002, "standard": "TM-21-21"}
    given |= {"planned_hours": 5000}
    flags = [word for name, x in given.items() for word in (f"--{name.replace('_', '-')}", x)]
    flags += ["--conditions-apart", "--failed-percent", 1, "--percent", 90, "--percent", 80]
    given |= {"conditions_apart": True, "failed_percent": [10, 50, 1], "percent": [90, 80]}
    given |= {"correct_lumens": False, "in_situ_humidity": None}
    found = document("predict", STUDY, *flags, "--threshold", 0.003, "--at", 8000, "--at", 9000)
    assert set(found) == KEYS
    assert found["settings"] == given | {"thresholds": [0.003], "at": [8000, 9000]}


def test_a_chromaticity_table(color_csv, document):
    found = document("predict", color_csv("color.csv", {55: 24_000, 85: 12_000}), "--in-situ", 70)
    assert lives(found) == pytest.approx([24_000, 12_000], rel=0.1)
    assert 12_000 < found["in_situ"]["color_life"]["hours"] < 24_000


def test_a_folder_a_pattern_and_a_manifest_give_one_answer(folder, document):
    named = lives(document("predict", folder("named")))
    assert named == pytest.approx([12_000], rel=0.25)
    odd = folder("odd", "{hours:.0f}+{unit}.txt")
    assert lives(document("predict", odd, "--pattern", "{hours}+{unit}.txt")) == named
    rows = [f"odd/{file.name},{file.stem.replace('+', ',')}" for file in odd.iterdir()]
    Path("list.csv").write_text("\n".join(["file,hours,unit", *rows]))
    assert lives(document("predict", "list.csv")) == pytest.approx(named)


def test_conditions_from_flags_fill_in_and_never_overrule(color_csv, document):
    flags = ("--temperature", 70, "--current", 350)
    silent = document("predict", color_csv("silent.csv"), *flags)
    assert [test["condition"] for test in silent["conditions"]] == ["70 °C, 350 mA"]
    stated = document("predict", color_csv("stated.csv", {55: 24_000, 85: 12_000}), *flags)
    assert [test["temperature"] for test in stated["conditions"]] == [55, 85]
    assert any("--temperature 70 was used for none" in text for text in stated["warnings"])


def test_an_unreadable_file_is_named_and_the_rest_finish(folder, run):
    exports = folder("exports")
    bad = exports / "LED12_3000h.csv"
    bad.write_bytes(b"%PDF-1.7")
    result = run("predict", exports, "--json", "--out", "out", code=1)
    found = json.loads(result.stdout)
    assert lives(found) == pytest.approx([12_000], rel=0.25)
    assert [each["file"] for each in found.pop("failed")] == [str(bad)]
    assert f"could not be used: {bad}" in result.stderr
    assert found == json.loads(Path("out/results.json").read_text())
    assert "LED12_3000h.csv" in " ".join(found["warnings"])
    assert "LED12_3000h.csv" in Path("out/report.html").read_text(encoding="utf-8")


def test_predicted_spectra_as_tm27(folder, run, document):
    exports = folder("exports")
    stale = Path("exports/out/predicted_spectra/LED11_1h_predicted.spdx")
    stale.parent.mkdir(parents=True)
    stale.touch()
    Path("exports/out/results.json").touch()
    Path("exports/out/report.html").touch()
    found = document("predict", exports, "--at", 20_000, "--tm27", "--out", "exports/out")
    assert len(list(stale.parent.iterdir())) == 4
    file = stale.with_name("LED11_20000h_predicted.spdx")
    assert "not measured" in file.read_text(encoding="utf-8")
    color = spdshift.colorimetry(spdshift.read_spectra(file))
    forecast = found["conditions"][0]["units"][0]["forecast"][0]
    assert (color.u.item(), color.v.item()) == pytest.approx((forecast["u"], forecast["v"]))
    assert "20,000" not in run("predict", exports, "--dry-run").stdout  # not taken for readings


def test_dry_run_shows_each_file(folder, run, document):
    exports = folder("85C")
    (exports / "photo.png").write_bytes(b"")
    (exports / "LED12_3000h.csv").write_text("lamp fault")
    [entry] = document("predict", exports, "--dry-run", code=1)["studies"]
    files = {Path(file.pop("file")).name: file for file in entry["files"]}
    assert list(files["LED13_2000h.csv"].values()) == ["reading", "LED13", 2000, 85, None, None]
    assert (files["photo.png"]["kind"], files["LED12_3000h.csv"]["kind"]) == ("ignored", "failed")
    assert entry["conditions"][0]["readings"] == 27
    text = run("predict", exports, "--dry-run", "--out", "out", code=1).stdout
    assert all(name in text for name in files)
    assert "27, 1 gap" in text
    assert not Path("out").exists()
    table = run("predict", exports, "--dry-run", "--csv", code=1).stdout
    assert len(list(csv.DictReader(table.splitlines()))) == 29


def test_dry_run_lists_the_files_also_where_they_make_no_study(export, run):
    for name in ("first", "second"):
        export(f"exports/{name}.csv", range(380, 781, 5), [1] * 81)
    result = run("predict", "exports", "--dry-run", code=2)
    assert "second.csv" in result.stdout
    assert "aging time" in result.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--threshold", 7], "such as 0.007"),
        (["--at", "nan"], "in hours"),
        (["--peaks", "many"], "--peaks"),
        (["--temperature", "nan"], "temperature"),
        (["--in-situ", 200], "200"),
        (["--tm27"], "--at"),
        (["--shared-disk"], "--scheduler"),
        (["--csv"], "--json or --csv"),
        (["--out", "color.csv/report"], "is not a folder"),
    ],
)
def test_bad_options_exit_with_2(color_csv, run, flags, cause):
    result = run("predict", color_csv("color.csv"), "--json", *flags, code=2)
    assert cause in result.stderr
    assert result.stdout == ""


def test_results_never_go_among_the_readings(folder, run):
    exports = folder("exports")
    assert "is an input" in run("predict", exports, "--out", "exports/", code=2).stderr
    assert len(list(exports.iterdir())) == 28


def test_the_measured_series(shared, document):
    [test] = document("predict", shared / "data/umea/series.csv")["conditions"]
    assert (test["sample_size"], test["rules_met"], test["stopping"]) == (1, False, "keep testing")


@pytest.mark.parametrize("command", ["predict", "lumen", "cutoff"])
def test_a_condition_can_be_restated(color_csv, document, run, command):
    words = [command, color_csv("color.csv", {85: 12_000}), "--dry-run", "--restate"]
    more = ["--restate", "85 °C, 1000 mA:current="]
    [entry] = document(*words, "85 °C, 1000 mA:temperature=105", *more)["studies"]
    assert [test["condition"] for test in entry["conditions"]] == ["105 °C"]
    assert "CONDITION:STRESS=NUMBER" in run(*words, "105", code=2).stderr
