"""The tables of a color forecast, cut for 80 columns. The report's own are wider."""

from __future__ import annotations

import math

import xarray as xr

from spdshift.cli.console import COLOR_COLUMNS
from spdshift.report.color_life import (
    Life,
    deciding_threshold,
    has_forecast,
    in_situ_lives,
    lives_of,
)
from spdshift.report.color_tables import finite_mean, unit_table, without_empty_columns
from spdshift.report.lumen_tables import NOTHING, TextTable, number_cell

_MOST_BANDED_THRESHOLDS = 2
_FORECAST = {
    "exponential_delta_uv": ("Expon.", ".4f"),
    **COLOR_COLUMNS,
    "flux_maintenance": ("Flux", ".1%"),
}


def lives(result: xr.Dataset, tests: list[xr.Dataset]) -> TextTable:
    """Each condition's color life at the largest threshold."""
    index = deciding_threshold(result)
    rows = []
    for test in tests:
        median, b10, exponential = _group_lives(test, index)
        figures = [_figure(median), _band(median), _figure(b10), _figure(exponential)]
        miss = number_cell(test["backtest_last_miss"], ".5f")
        rows.append([_label(test), *figures, _inside(test, index), miss])
    header = ["Condition", "Median", "90 % band", "B10", "Exponential", "Inside", "Backtest"]
    return TextTable("", header, rows)


def each_threshold(result: xr.Dataset, tests: list[xr.Dataset]) -> list[TextTable]:
    """A table for each threshold, with the band of B10 as well."""
    header = ["Condition", "Median", "90 % band", "B10", "90 % band", "Expon.", "Inside"]
    tables = []
    for index in result["threshold"].values.argsort()[::-1]:
        rows = []
        for test in tests:
            median, b10, exponential = _group_lives(test, index)
            banded = [text(life) for life in (median, b10) for text in (_figure, _band)]
            rows.append([_label(test), *banded, _figure(exponential), _inside(test, index)])
        for life in in_situ_lives(result)[index : index + 1]:
            rows.append(["in situ", _figure(life), _band(life), *[NOTHING] * 4])
        tables.append(
            TextTable(f"Hours to Δu'v' {result['threshold'].values[index]:g}", header, rows)
        )
    return tables


def other_thresholds(result: xr.Dataset, tests: list[xr.Dataset]) -> TextTable:
    """The median life at each threshold but the largest."""
    limits = result["threshold"].values
    others = limits.argsort()[:-1]
    banded = others.size <= _MOST_BANDED_THRESHOLDS
    rows = []
    for test in tests if others.size else []:
        medians = lives_of(test, "median_life")
        rows.append(
            [_label(test), *(medians[i].text if banded else medians[i].figure for i in others)]
        )
    return TextTable("", ["Median life to", *(f"Δu'v' {limits[i]:g}" for i in others)], rows)


def course(tests: list[xr.Dataset]) -> TextTable:
    """How each condition shifts, its lumen life, and whether its test may stop."""
    lumen, lights = _lumen_column(tests)
    rows = []
    for test, light in zip(tests, lights, strict=True):
        behavior = f"{test['likeliest_behavior'].item()} ({test['behavior_strength'].item()})"
        how = [behavior, test["direction"].item()] if has_forecast(test) else [NOTHING] * 2
        first = test["first_to_end"].item().replace("cannot tell", NOTHING)
        first += "?" * (first != NOTHING and not test["first_to_end_certain"].item())
        rows.append([_label(test), *how, light, first, test["stopping"].item() or "keep testing"])
    header = ["Condition", "Behavior (evidence)", "Toward", lumen, "First", "Test"]
    return without_empty_columns(TextTable("", header, rows))


def _lumen_column(tests: list[xr.Dataset]) -> tuple[str, list[str]]:
    """TM-21's notation, with its "L70(6k)" in the heading where all conditions share it."""
    notations = [test["lumen_notation"].item() for test in tests]
    symbols = {notation.partition(" ")[0] for notation in notations if notation}
    if len(symbols) == 1:
        heading, notations = symbols.pop(), [each.partition(" ")[2] for each in notations]
    else:
        heading = "Lumen life"
    return heading, [each.removeprefix("= ").removesuffix(" h") or NOTHING for each in notations]


def forecasts(result: xr.Dataset, tests: list[xr.Dataset]) -> list[TextTable]:
    """The units' mean at the hours of --at: a table for each hour or for each condition."""
    tests = list(filter(has_forecast, tests))
    if result.attrs["settings"]["at"] is None or not tests:
        return []
    steps = result["forecast_hours"].values.argsort()
    times = [f"{hours:,.8g} h" for hours in result["forecast_hours"].values[steps]]
    labels = list(map(_label, tests))
    cells = [[_forecast(test.isel(forecast_hours=step)) for step in steps] for test in tests]
    if len(times) <= len(tests):
        corners, stubs = [f"At {time}" for time in times], labels
        cells = list(map(list, zip(*cells, strict=True)))
    else:
        corners, stubs = labels, times
    header = ["Δu'v'", "90 % band", *(heading for heading, _ in _FORECAST.values())]
    tables = []
    for corner, lines in zip(corners, cells, strict=True):
        rows = [[stub, *line] for stub, line in zip(stubs, lines, strict=True)]
        late = any(line[0].endswith("!") for line in lines)
        title = "! Past the horizon, where the test supports no figure." * late
        tables.append(without_empty_columns(TextTable(title, [corner, *header], rows)))
    return tables


def _forecast(at: xr.Dataset) -> list[str]:
    mean, low, high = (number_cell(at[f"mean_delta_uv{e}"], ".4f") for e in ("", "_low", "_high"))
    late = at["forecast_hours"].item() > at["horizon"].item()
    others = [
        number_cell(finite_mean(at[name]), style) if name in at else NOTHING
        for name, (_, style) in _FORECAST.items()
    ]
    return [mean + "!" * late, f"{low}–{high}", *others]


def units(result: xr.Dataset, tests: list[xr.Dataset]) -> TextTable:
    """Each unit's life. Its condition's name stands in a line of its own, to leave room."""
    table = unit_table(result)
    rows = []
    for condition, *rest in table.rows:
        if condition and len(tests) > 1:
            rows.append([condition, *[""] * (len(rest) - 1)])
        rows.append(["  " * (len(tests) > 1) + rest[0], *rest[1:]])
    return TextTable("", table.header[1:], rows)


def _group_lives(test: xr.Dataset, index: int) -> list[Life]:
    return [lives_of(test, f"{n}_life")[index] for n in ("median", "b10", "exponential_median")]


def _label(test: xr.Dataset) -> str:
    return str(test["condition"].item())


def _figure(life: Life) -> str:
    return life.figure.removesuffix(" h") if life.known else NOTHING


def _band(life: Life) -> str:
    return life.band().replace(" to ", "–") or NOTHING


def _inside(test: xr.Dataset, index: int) -> str:
    share, count = test["share_inside"].values[index], test["unit_count"].item()
    return NOTHING if math.isnan(share) else f"{share * count:.0f}/{count:.0f}"
