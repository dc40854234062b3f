"""What `lumen` and `cutoff` share with the color commands. tests/lumen has the rest."""

import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "reference_spectra"


@pytest.mark.parametrize(
    "words",
    [["lumen", EXAMPLES / "example_lumens.csv"], ["cutoff", EXAMPLES / "example_lamps.csv"]],
)
def test_out_holds_what_json_prints(document, words):
    printed = document(*words, "--out", "out")
    printed.pop("failed", None)
    assert json.loads(Path("out/results.json").read_text()) == printed
    assert Path("out/report.html").stat().st_size > 10_000


def test_cutoff_on_color_life(color_csv, run, document):
    words = ["cutoff", color_csv("color.csv", 14_000), "--color", "--threshold", 0.005]
    found = document(*words, "--temperature", 85)
    assert found["final_median_life"] == pytest.approx(10_000, rel=0.1)
    assert (found["temperature"], found["settings"]["color"]["threshold"]) == (85, 0.005)
    assert run(*words).stdout.startswith("Color life to Δu'v' 0.005")


def test_cutoff_on_a_folder_with_a_bad_file(folder, document):
    exports = folder("exports")
    (exports / "LED12_3000h.csv").write_text("")
    [failed] = document("cutoff", exports, "--color", code=1)["failed"]
    assert failed["file"].endswith("LED12_3000h.csv")


@pytest.mark.parametrize("flags", [["--threshold", 0.004], ["--color", "--lives"]])
def test_color_options_are_never_ignored(run, flags):
    assert "--color" in run("cutoff", EXAMPLES / "example_lamps.csv", *flags, code=2).stderr


def test_lumen_takes_a_folder_of_spectra(folder, document):
    exports = folder("exports")
    found = document("lumen", exports, "--standard", "TM-28")
    # The example's light was simulated to last about 27,000 h at 85 °C.
    assert found["conditions"][0]["calculated_hours"] == pytest.approx(27_000, rel=0.15)
    (exports / "LED12_3000h.csv").write_text("")
    assert len(document("lumen", exports, "--standard", "TM-28", code=1)["failed"]) == 1


@pytest.mark.parametrize("command", ["predict", "lumen", "cutoff"])
def test_what_is_said_of_the_input_reaches_the_analysis(document, command):
    rows = [
        f"{name},{hours},{lot},0.22,{0.5 + rate * hours / 50},{100 - rate * hours * 100}"
        for name, lot, rate in [("A", 1, 2e-5), ("B", 1, 3e-5), ("C", 2, 4e-5), ("REF", 1, 0)]
        for hours in range(0, 6001, 1000)
    ]
    Path("a.csv").write_text("\n".join(["unit,Qq,Ww,u',v',flux", *rows]))
    flags = ["--column", "Qq=hours", "--group-by", "Ww", "--control", "REF*", "--humidity", 85]
    found = document(command, "a.csv", *flags, *["--lm80"] * (command == "lumen"))
    assert found["controls"] == ["REF"]
    assert [test["humidity"] for test in found["conditions"]] == [85, 85]
    assert found["conditions"][0]["sample_size"] == 2
