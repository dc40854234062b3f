import re

import pytest

from spdshift.cli.console import table_lines

SIX = {45: 60_000, 55: 30_000, 65: 20_000, 85: 12_000, 105: 7000, 125: 4000}


def fits(text):
    lines = text.splitlines()
    return len(lines) < 24 and max(map(len, lines)) <= 80


def test_the_demo_opens_with_the_statement_and_answers_on_one_screen(run):
    text = run("demo").stdout
    assert fits(text.removesuffix(text.splitlines(True)[-1]))  # but for the demo's own last line
    lead = r"At 85 °C, 350 mA, 90 % of units keep their color for at least [\d,]+ h \(95 %\s"
    assert re.match(lead, text)
    said = ("The median is", "Lumen life: L70(6k)", "Which ends first?", "No drift is assumed")
    assert [words for words in said if words not in text] == []
    assert text.count("May the test stop?") == 1
    assert not re.search(r"clocks|Toward|color\?", text)


@pytest.mark.parametrize(
    "command", ["", "demo", "predict", "measure", "decompose", "lumen", "cutoff"]
)
def test_the_help_shows_no_python_type(run, command):
    assert not re.search(r"<\w+[>\[]|clocks", run(*command.split(), "--help").stdout)


def test_six_conditions_have_a_line_each(color_csv, run):
    text = run("predict", color_csv("large.csv", SIX, units=12), "--at", 9000).stdout
    assert max(map(len, text.splitlines())) <= 80
    assert text.startswith("At 125 °C, 1000 mA, 90 %")
    assert all(text.count(f"\n{celsius} °C, 1000 mA") == 2 for celsius in SIX)
    assert re.search(r"\n45 °C, 1000 mA +[\d,]+ +> 36,000 ", text)
    assert all(name in text for name in ("At 9,000 h", "CCT", "Duv", "Flux"))


@pytest.mark.parametrize(
    ("units", "flags", "shown"), [(2, [], 2), (30, [], 0), (30, ["--units"], 30)]
)
def test_each_units_life_where_it_fits_or_on_request(color_csv, run, units, flags, shown):
    text = run("predict", color_csv("color.csv", units=units), *flags).stdout
    assert text.count("\nLED") == shown
    assert fits(text) or flags


def test_thresholds_that_were_asked_for_are_shown_even_past_the_screen(color_csv, run):
    path = color_csv("six.csv", SIX, units=3)
    text = run("predict", path, "--threshold", 0.001, "--threshold", 0.005).stdout
    assert "under Δu'v' 0.005" in " ".join(text.split())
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
    assert "keep testing" in text or "cannot tell" in text
    assert "nan" not in text


def test_details_give_every_threshold(run):
    text = run("demo", "--details").stdout
    assert all(f"Hours to Δu'v' {limit}" in text for limit in (0.002, 0.004, 0.007))
    assert all(x in text for x in ("share of the shift", "Backtest", "Moves toward", "“Inside”"))
    assert max(map(len, text.splitlines())) <= 80


def test_users_text_stays_text(color_csv, run):
    path = color_csv("color.csv", units=3)
    path.write_text(path.read_text().replace("LED01", "<b>\x1b[2J:smile:x"))
    text = run("predict", path, "--units").stdout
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
