"""Each condition's lives, course and forecast, as tables that fit 80 columns and the page."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from spdshift.report.color_tables import finite_mean, without_empty_columns
from spdshift.report.columns import COLOR_COLUMNS
from spdshift.report.lumen_tables import NOTHING, TextTable, number_cell
from spdshift.report.warranty_tables import band_cell, figure_cell
from spdshift.warranty.color_life import (
    Life,
    has_forecast,
    in_situ_lives,
    lives_of,
)
from spdshift.warranty.places import use_place

_LIVES = ["Condition", "Median", "90 % band", "B10", "90 % band", "Exponential", "Inside"]
_LEGEND = (
    "Half the units reach the threshold by the median life, and a tenth by B10. “Exponential” is "
    "the median life by the published method, C0·exp(C1·t). “Inside” counts the units that are "
    "within the threshold at {}. A life after “>” lies past the horizon of the test."
)
_MOST_BANDED_THRESHOLDS = 2
_FORECAST = {
    "exponential_delta_uv": ("Exponential", ".4f"),
    **COLOR_COLUMNS,
    "flux_maintenance": ("Flux", ".1%"),
}


def each_threshold(result: xr.Dataset, tests: list[xr.Dataset]) -> list[TextTable]:
    """A table for each threshold, with the band of B10 as well."""
    tables = []
    for index in result["threshold"].values.argsort()[::-1]:
        rows = _life_rows(tests, index)
        for life in in_situ_lives(result)[index : index + 1]:
            b10 = _in_situ_b10(result, index)
            banded = [cell(each) for each in (life, b10) for cell in (figure_cell, band_cell)]
            rows.append(["in situ", *banded, NOTHING, NOTHING])
        title = f"Hours to Δu'v' {result['threshold'].values[index]:g}"
        tables.append(TextTable(title, _LIVES, rows))
    return tables


def _in_situ_b10(result: xr.Dataset, threshold: int) -> Life:
    place = use_place(result.isel(threshold=[threshold]))
    return Life(math.nan, math.nan, math.nan, math.nan) if place is None else place.color_life(10)


def legend(result: xr.Dataset) -> str:
    """The meaning of the columns of `each_threshold`."""
    hours = result.attrs["settings"]["inside_at"]
    return _LEGEND.format("the end of the test" if hours is None else f"{hours:,.6g} h")


def _life_rows(tests: list[xr.Dataset], index: int) -> list[list[str]]:
    rows = []
    for test in tests:
        median, b10, exponential = _group_lives(test, index)
        banded = [text(life) for life in (median, b10) for text in (figure_cell, band_cell)]
        rows.append([_label(test), *banded, figure_cell(exponential), _inside(test, index)])
    return rows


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
    """How the color of each condition shifts."""
    rows = [
        [
            _label(test),
            f"{test['likeliest_behavior'].item()} ({test['behavior_strength'].item()} evidence)",
            test["direction"].item() or NOTHING,
        ]
        for test in filter(has_forecast, tests)
    ]
    return without_empty_columns(
        TextTable("", ["Condition", "Course in time", "Moves toward"], rows)
    )


def forecasts(result: xr.Dataset, tests: list[xr.Dataset]) -> list[TextTable]:
    """The units' mean at the hours that were asked for, or else at a few up to the horizon."""
    by_condition: dict[str, list[list[str]]] = {}
    by_time: dict[str, list[list[str]]] = {}
    for test in filter(has_forecast, tests):
        for step in _steps(test):
            at = test.isel(forecast_hours=step)
            time, cells = f"{at['forecast_hours'].item():,.8g} h", _forecast(at)
            by_condition.setdefault(_label(test), []).append([time, *cells])
            by_time.setdefault(f"At {time}", []).append([_label(test), *cells])
    header = ["Δu'v'", "90 % band", *(heading for heading, _ in _FORECAST.values())]
    tables = []
    for corner, rows in min(by_time, by_condition, key=len).items():
        late = any(row[1].endswith("!") for row in rows)
        title = "! Past the horizon, where the test supports no figure." * late
        tables.append(without_empty_columns(TextTable(title, [corner, *header], rows)))
    return tables


def _steps(test: xr.Dataset) -> list[int]:
    """Positions along forecast_hours: all that were asked for, or the start, the end of the test,
    half the horizon and the horizon."""
    hours = test["forecast_hours"].values
    if test.attrs["settings"]["at"] is not None:
        return list(hours.argsort())
    filled = np.flatnonzero(test["mean_delta_uv"].notnull().values)
    horizon = test["horizon"].item()
    wanted = np.array([0, test["test_hours"].item(), horizon / 2, horizon])
    return sorted(set(filled[np.abs(hours[filled] - wanted[:, None]).argmin(1)]))


def _forecast(at: xr.Dataset) -> list[str]:
    mean, low, high = (number_cell(at[f"mean_delta_uv{e}"], ".4f") for e in ("", "_low", "_high"))
    late = at["forecast_hours"].item() > at["horizon"].item()
    others = [
        number_cell(finite_mean(at[name]), style) if name in at else NOTHING
        for name, (_, style) in _FORECAST.items()
    ]
    return [mean + "!" * late, f"{low}–{high}", *others]


def _group_lives(test: xr.Dataset, index: int) -> list[Life]:
    return [lives_of(test, f"{n}_life")[index] for n in ("median", "b10", "exponential_median")]


def _label(test: xr.Dataset) -> str:
    return str(test["condition"].item())


def _inside(test: xr.Dataset, index: int) -> str:
    share, count = test["share_inside"].values[index], test["unit_count"].item()
    return NOTHING if math.isnan(share) else f"{share * count:.0f}/{count:.0f}"
