import re

import pytest

from spdshift.cli.console import table_lines

SIX = {45: 60_000, 55: 30_000, 65: 20_000, 85: 12_000, 105: 7000, 125: 4000}


def fits(text):
    lines = text.splitlines()
    return len(lines) < 24 and max(map(len, lines)) <= 80


def test_the_demo_opens_with_the_verdict_and_says_everything_on_one_screen(run):
    text = run("demo", "--at", 25_000, "--in-situ", 70).stdout
    assert fits(text)
    assert re.match(r"Color life \(Δu'v' 0.007\): 1\d,\d00 h \(90 % band: ", text)
    said = (
        "at 85 °C",
        "Lumen life",
        "first",
        "In situ 70 °C",
        "Test rules: met",
        "May the test stop?",
    )
    said += ("Median", "B10", "Exponential", "10/10", "Backtest", "slowing (", "yellow", "optics")
    said += ("At 25,000 h", "CCT", "Duv", "Ra", "R9", "Rf", "Rg")
    assert [words for words in said if words not in text] == []


def test_six_conditions_and_two_hundred_units_fit(color_csv, run):
    text = run("predict", color_csv("large.csv", SIX, units=34), "--in-situ", 70).stdout
    assert fits(text)
    assert "at 125 °C, 1000 mA, the worst of 6" in text
    assert all(text.count(f"\n{celsius} °C, 1000 mA") == 2 for celsius in SIX)
    assert re.search(r"\n45 °C, 1000 mA +> 36,000 .* 34/34", text)
    assert re.search(r"\n125 °C, 1000 mA .* 0/34", text)


@pytest.mark.parametrize(
    ("units", "flags", "shown"), [(3, [], 3), (30, [], 0), (30, ["--units"], 30)]
)
def test_each_units_life_where_it_fits_or_on_request(color_csv, run, units, flags, shown):
    text = run("predict", color_csv("color.csv", units=units), *flags).stdout
    assert text.count("\nLED") == shown
    assert fits(text) or flags


def test_thresholds_that_were_asked_for_are_shown_even_past_the_screen(color_csv, run):
    path = color_csv("six.csv", SIX, units=3)
    text = run("predict", path, "--threshold", 0.001, "--threshold", 0.005).stdout
    assert text.startswith("Color life (Δu'v' 0.005)")
    assert "Δu'v' 0.001" in text


def test_a_forecast_past_the_horizon_is_marked(color_csv, run):
    text = run("predict", color_csv("color.csv"), "--at", 12_000, "--at", 90_000).stdout
    assert re.search(r"\n12,000 h +0\.00(69|70|71) ", text)
    assert re.search(r"\n90,000 h +0\.0\d+!", text)
    assert "! Past the horizon" in text


@pytest.mark.parametrize("flags", [[], ["--details", "--units"], ["--csv"], ["--batch"]])
def test_a_condition_with_too_few_readings_spoils_nothing(color_csv, run, flags):
    path = color_csv("color.csv", {55: 24_000})
    path.write_text(path.read_text() + "\nlate,0,0.22,0.5,100,85,1000")
    text = run("predict", path, "--at", 9000, *flags).stdout
    assert "85 °C" in text
    assert "keep testing" in text
    assert "nan" not in text


def test_details_give_every_threshold(run):
    text = run("demo", "--details").stdout
    assert all(f"Hours to Δu'v' {limit}" in text for limit in (0.002, 0.004, 0.007))
    assert "share of the shift" in text
    assert max(map(len, text.splitlines())) <= 80


def test_users_text_stays_text(color_csv, run):
    path = color_csv("color.csv", units=3)
    path.write_text(path.read_text().replace("LED01", "<b>\x1b[2J:smile:x"))
    text = run("predict", path).stdout
    assert "\x1b" not in text
    assert r"<b>\x1b" in text
    bad = run("predict", "[red]\x1b[2J.csv", path, code=1)
    assert r"[red]\x1b[2J.csv" in bad.stderr
    assert r"[red]\x1b[2J.csv" in bad.stdout


def test_a_narrow_terminal_breaks_no_figure(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    figures = [f"{number}1,800–24,800" for number in range(1, 6)]
    lines = table_lines(["Condition", *"abcde"], [["a name that is rather long", *figures]])
    assert max(map(len, lines)) <= 40
    assert [word for line in lines for word in line.split() if "–" in word] == figures
