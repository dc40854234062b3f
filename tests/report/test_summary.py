import json
import subprocess
import sys
from math import inf, nan

import pytest

from spdshift.report import color_tables, life_tables
from spdshift.report.document import document_of
from spdshift.report.flux_verdict import cutoff_findings
from spdshift.warranty.color_life import Life, each_test


@pytest.mark.parametrize(
    ("life", "text"),
    [
        (Life(18_461, 15_279, 21_590, 36_000), "18,500 h (15,200 to 21,600)"),
        (Life(18_461, 15_279, inf, 36_000), "18,500 h (15,200 or more)"),
        (Life(18_461, 15_279, inf, 18_461), "18,500 h (15,200 or more)"),
        (Life(inf, 30_140, inf, 36_000), "> 36,000 h (30,100 or more)"),
        (Life(inf, inf, inf, 36_000), "> 36,000 h"),
        (Life(inf, 36_000, inf, 36_000), "> 36,000 h"),
        (Life(inf, inf, inf, 36_288), "> 36,200 h"),
        (Life(inf, inf, inf, 6 * 0.7), "> 4.2 h"),
        (Life(0.43412, nan, nan, 18), "0.434 h"),
        (Life(nan, nan, nan, nan), "cannot tell"),
    ],
)
def test_how_a_life_is_written(life, text):
    assert life.text == text


@pytest.mark.parametrize("name", ["demo", "color", "asked", "distance_only"])
def test_the_document_is_strict_json_and_the_tables_are_text(name, request):
    result = request.getfixturevalue(name)
    document = document_of(result)
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    tests = each_test(result)
    for table in (
        *life_tables.each_threshold(result, tests),
        *life_tables.forecasts(result, tests),
        life_tables.course(tests),
        color_tables.backtest_table(result),
        color_tables.unit_table(result),
    ):
        assert table.rows
        assert {len(row) for row in table.rows} == {len(table.header)}
        assert not {"nan", "inf"} & set(" ".join(map(" ".join, table.rows)).split())


def test_the_document_keeps_its_keys(color):
    document = document_of(color)
    test = document["conditions"][0]
    promised = [
        (document, "threshold verdict conditions in_situ lumen title settings sources warnings"),
        (test, "condition temperature current sample_size duration horizon color_life lives"),
        (test, "lumen_notation lumen_refusal first_to_end first_to_end_certain rules_met breach"),
        (test, "stopping stopping_reason stopping_spread behavior behavior_strength direction"),
        (test, "cause_hint peak_shares backtest forecast units"),
        (test["color_life"], "hours low high beyond_horizon text"),
        (test["lives"][0], "threshold median b10 exponential_median censored_units inside"),
        (test["units"][0], "unit lives forecast"),
        (test["units"][0]["lives"][0], "threshold life exponential measured"),
        (document["in_situ"], "temperature current color_life lives"),
    ]
    for part, keys in promised:
        assert set(keys.split()) <= set(part)


def test_the_document_gives_the_planted_lives(color):
    document = document_of(color)
    cool, warm, _ = document["conditions"]
    assert warm["color_life"]["hours"] == pytest.approx(14_000, rel=0.03)
    assert warm["color_life"]["low"] < 14_000 < warm["color_life"]["high"]
    assert [unit["unit"] for unit in warm["units"]] == [f"u{n}" for n in range(10, 20)]
    assert warm["units"][-1]["lives"][2]["life"]["hours"] == pytest.approx(14_000 / 1.05, rel=0.03)
    assert (cool["color_life"]["hours"], cool["color_life"]["beyond_horizon"]) == (None, True)
    assert cool["color_life"]["text"] == "> 36,000 h"
    assert 12_000 < document["in_situ"]["color_life"]["hours"] < 14_000
    assert document["lumen"]["conditions"][1]["reported_hours"] == 28_000
    assert warm["forecast"] == []


def test_the_forecast_comes_in_the_order_asked_and_flags_the_horizon(asked):
    _, warm, short = document_of(asked)["conditions"]
    far, near = warm["forecast"]
    assert (far["hours"], far["beyond_horizon"], near["beyond_horizon"]) == (50_000, True, False)
    assert near["mean_delta_uv"] == pytest.approx(0.005, rel=0.03)
    assert warm["units"][0]["forecast"][1]["delta_uv"] == pytest.approx(0.00475, rel=0.03)
    assert short["color_life"]["text"] == "cannot tell"
    assert not short["color_life"]["beyond_horizon"]
    tables = life_tables.forecasts(asked, each_test(asked))
    marks = [(table.header[0], table.rows[0][1].endswith("!")) for table in tables]
    assert marks == [("At 10,000 h", False), ("At 50,000 h", True)]


def test_the_cutoff_verdict_stops_only_below_the_tolerance(cutoff):
    assert cutoff_findings(cutoff)[1].sentences[0].startswith("Yes")
    unsettled = cutoff.assign(stop_hours=cutoff["stop_hours"] * nan)
    assert cutoff_findings(unsettled)[1].sentences[0].startswith("No, keep testing")


def test_only_drawing_loads_matplotlib_and_jinja():
    code = (
        "import sys, spdshift.report.verdict, spdshift.report.write;"
        "print(sorted({'xlsxwriter', 'matplotlib', 'jinja2', 'numba', 'colour'}"
        " & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_cutoff_that_later_readings_overturn_is_no_reason_to_stop(cutoff):
    moved = cutoff.assign(final_median_life=0.5 * cutoff["median_life"])
    moved.attrs["settings"] = cutoff.attrs["settings"] | {"tolerance": None}
    assert "has since moved by 50%" in cutoff_findings(moved)[-1].sentences[0]
