"""A result of `predict` as tables of plain strings, for the terminal and for pages."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from spdshift.report.color_life import (
    deciding_threshold,
    each_test,
    has_forecast,
    in_situ_label,
    in_situ_lives,
    lives_of,
    unit_lives,
)
from spdshift.report.lumen_tables import NOTHING, TextTable, number_cell

_SHIFT = ".4f"


def overview_table(result: xr.Dataset) -> TextTable:
    """One line for each condition, at the largest threshold. It fits 80 columns."""
    index = deciding_threshold(result)
    rows = [
        [
            test["condition"].item(),
            number_cell(test["unit_count"], ".0f"),
            lives_of(test, "median_life")[index].text,
            lives_of(test, "b10_life")[index].figure,
            lives_of(test, "exponential_median_life")[index].figure,
        ]
        for test in each_test(result)
    ]
    if in_situ := in_situ_lives(result):
        rows.append([in_situ_label(result), NOTHING, in_situ[index].text, NOTHING, NOTHING])
    header = ["Condition", "Units", "Median (90 % band)", "B10", "Exponential"]
    return TextTable(f"Color life to Δu'v' {result['threshold'].values[index]:g}", header, rows)


def life_table(result: xr.Dataset) -> TextTable:
    """One line for each condition and threshold."""
    order = result["threshold"].values.argsort()[::-1]
    limits = [f"{threshold:g}" for threshold in result["threshold"].values]
    rows = []
    for test in each_test(result):
        median, b10, exponential = (
            lives_of(test, f"{name}_life") for name in ("median", "b10", "exponential_median")
        )
        lines = [
            [limits[i], median[i].text, b10[i].text, exponential[i].figure, _inside(test, i)]
            for i in order
        ]
        rows += _led_by(test["condition"].item(), lines)
    if in_situ := in_situ_lives(result):
        lines = [[limits[i], in_situ[i].text, *[NOTHING] * 3] for i in order]
        rows += _led_by(in_situ_label(result), lines)
    header = ["Condition", "Δu'v'", "Median (90 % band)", "B10 (90 % band)", "Exponential"]
    return TextTable("Color life at each threshold", [*header, "Units inside"], rows)


def forecast_table(result: xr.Dataset) -> TextTable:
    """Each condition's mean at the hours that were asked for; else at a few up to its horizon."""
    rows = []
    for test in filter(has_forecast, each_test(result)):
        lines = []
        for step in _steps(test):
            at = test.isel(forecast_hours=step)
            mean, low, high = (at[f"mean_delta_uv{e}"].item() for e in ("", "_low", "_high"))
            lines.append(
                [
                    _forecast_hour(test, step),
                    f"{mean:{_SHIFT}} ({low:{_SHIFT}} to {high:{_SHIFT}})",
                    number_cell(finite_mean(at["exponential_delta_uv"]), _SHIFT),
                    number_cell(finite_mean(at["cct"]), ".0f"),
                    number_cell(100 * finite_mean(at["flux_maintenance"]), ".1f"),
                ]
            )
        rows += _led_by(test["condition"].item(), lines)
    title = "Forecast for the mean of the units" + _horizon_key(rows)
    header = ["Condition", "Hours", "Δu'v' (90 % band)", "Exponential", "CCT (K)", "Flux (%)"]
    return without_empty_columns(TextTable(title, header, rows))


def rendering_table(result: xr.Dataset) -> TextTable:
    """CCT, Duv and color rendering at the same hours as `forecast_table`."""
    columns = {"cct": ".0f", "duv": "+z.4f", "ra": ".1f", "r9": "z.1f", "rf": ".1f", "rg": ".1f"}
    rows = []
    for test in filter(has_forecast, each_test(result)):
        lines = [
            [_forecast_hour(test, step)]
            + [
                number_cell(finite_mean(test[name][..., step]), style) if name in test else NOTHING
                for name, style in columns.items()
            ]
            for step in _steps(test)
        ]
        rows += _led_by(test["condition"].item(), lines)
    header = ["Condition", "Hours", "CCT (K)", "Duv", "CRI Ra", "R9", "TM-30 Rf", "Rg"]
    title = "Predicted color and color rendering" + _horizon_key(rows)
    return without_empty_columns(TextTable(title, header, rows))


def behavior_table(result: xr.Dataset) -> TextTable:
    """How and why each condition's color shifts."""
    rows = [
        [
            test["condition"].item(),
            f"{test['likeliest_behavior'].item()} ({test['behavior_strength'].item()} evidence)",
            test["direction"].item(),
            test["cause_hint"].item() or NOTHING,
        ]
        for test in filter(has_forecast, each_test(result))
    ]
    header = ["Condition", "Course in time", "Direction", "Hint at the cause"]
    return without_empty_columns(TextTable("How the color shifts", header, rows))


def peak_share_table(result: xr.Dataset) -> TextTable:
    """Each peak's share of the shift at the end of the test. It has no rows without spectra."""
    rows = []
    for test in each_test(result) if "peak_share" in result else []:
        peaks = zip(test["peak_share_wavelength"].values, test["peak_share"].values, strict=True)
        shares = [f"{nm:.0f} nm: {round(100 * x)} %" for nm, x in peaks if math.isfinite(x)]
        rows += [[test["condition"].item(), "; ".join(shares)]] if shares else []
    return TextTable("Each peak's share of the shift", ["Condition", "Peaks"], rows)


def fit_table(units: list[xr.Dataset]) -> TextTable:
    """The peaks of single units, and how well they fit the unit's worst reading."""
    rows = [
        [
            one["condition"].item(),
            str(one["unit"].item()),
            f"{int(one['amplitude'].notnull().any('hours').sum())} {one['shape'].item()}",
            number_cell(one["r_squared"].min(), ".4f"),
            number_cell(one["color_error"].max(), ".5f"),
        ]
        for one in units
    ]
    header = ["Condition", "Unit", "Peaks", "Lowest R²", "Largest u'v' error"]
    return TextTable("The typical unit: the middle one by its shift", header, rows)


def backtest_table(result: xr.Dataset) -> TextTable:
    """How well the earlier readings predicted the later ones. It has no rows if none could."""
    rows = [
        [
            test["condition"].item(),
            number_cell(test["backtest_until"], ",.6g"),
            number_cell(test["test_hours"], ",.6g"),
            number_cell(test["backtest_last_miss"], ".5f"),
            number_cell(100 * test["backtest_covered"].item(), ".0f"),
        ]
        for test in each_test(result)
        if test["backtest_until"].notnull()
    ]
    header = ["Condition", "From (h)", "To (h)", "Last miss in u'v'", "Readings in band (%)"]
    return TextTable("Backtest", header, rows)


def unit_table(result: xr.Dataset) -> TextTable:
    """Each unit's last measured shift, and its life at the largest threshold."""
    index, rows = deciding_threshold(result), []
    for test in each_test(result):
        shifts, hours = test["measured_delta_uv"].values, test["hours"].values
        last = hours.size - 1 - np.isfinite(shifts)[:, ::-1].argmax(1)
        measured = test["life_measured"].values[:, index]
        lines = []
        for row, (unit, lives) in enumerate(
            zip(test["unit"].values, unit_lives(test), strict=True)
        ):
            life, exponential = lives[index]
            shift = shifts[row, last[row]]
            read = f"{shift:{_SHIFT}} at {hours[last[row]]:,.6g} h" if shift >= 0 else NOTHING
            text = f"{life.figure}, measured" if measured[row] else life.text
            lines.append([str(unit), read, text, exponential.figure])
        rows += _led_by(test["condition"].item(), lines)
    title = f"Each unit's color life to Δu'v' {result['threshold'].values[index]:g}"
    return TextTable(
        title, ["Condition", "Unit", "Last Δu'v'", "Life (90 % band)", "Exponential"], rows
    )


def _inside(test: xr.Dataset, index: int) -> str:
    share, count = test["share_inside"].values[index], test["unit_count"].item()
    if math.isnan(share):
        return NOTHING
    return f"{share * count:.0f} of {count:.0f} at {test['inside_hours'].item():,.6g} h"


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


def _forecast_hour(test: xr.Dataset, step: int) -> str:
    hours = test["forecast_hours"].values[step]
    return f"{hours:,.6g} !" if hours > test["horizon"].item() else f"{hours:,.6g}"


def _horizon_key(rows: list[list[str]]) -> str:
    return " (! lies past the horizon)" if any(row[1].endswith("!") for row in rows) else ""


def finite_mean(values: xr.DataArray) -> float:
    known = values.values[np.isfinite(values.values)]
    return float(known.mean()) if known.size else math.nan


def _led_by(label: str, lines: list[list[str]]) -> list[list[str]]:
    """The lines of one condition, which only the first one names."""
    return [["" if number else label, *line] for number, line in enumerate(lines)]


def without_empty_columns(table: TextTable) -> TextTable:
    used = [i for i in range(len(table.header)) if any(row[i] != NOTHING for row in table.rows)]
    rows = [[row[i] for i in used] for row in table.rows]
    return TextTable(table.title, [table.header[i] for i in used], rows)
