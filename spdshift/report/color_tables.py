"""A result of `predict` as tables of plain strings, for the terminal and for pages."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from spdshift.report.lumen_tables import NOTHING, TextTable, number_cell
from spdshift.warranty.color_life import (
    deciding_threshold,
    each_test,
    unit_lives,
)

_SHIFT = ".4f"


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
