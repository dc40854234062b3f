"""The flux forecast of each condition's average unit, which stands beside TM-21."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.lumen.readings import column_means
from spdshift.report.color_tables import without_empty_columns
from spdshift.report.lumen_json import Document, zipped
from spdshift.report.lumen_tables import NOTHING, TextTable, number_cell
from spdshift.warranty.places import EDGES, tm21_part

_SHARES_OF_HORIZON = np.array([1 / 3, 2 / 3, 1])


def mean_forecast(result: xr.Dataset, label: str) -> tuple[Floats, Floats]:
    """Hours up to the horizon, and the lit units' mean maintenance with the mean of their bands."""
    if "flux_maintenance_low" not in result:
        return np.empty(0), np.empty((len(EDGES), 0))
    own, hours = result["unit_condition"].values == label, result["forecast_hours"].values
    curves = [result[f"flux_maintenance{edge}"].values[own] for edge in EDGES]
    lit = ~(curves[0] == 0).any(axis=1)
    means = np.array([column_means(each[lit]) for each in curves])
    shown = ~np.isnan(means[0]) & (hours <= result["horizon"].sel(condition=label).item())
    order = np.flatnonzero(shown)[hours[shown].argsort()]
    return hours[order], means[:, order]


def flux_forecast_records(result: xr.Dataset) -> list[Document]:
    records = []
    for label in result["condition"].values.tolist():
        hours, curves = mean_forecast(result, label)
        points = zipped(("hours", "maintenance", "low", "high"), [hours, *curves])
        records += [{"condition": label, **point} for point in points]
    return records


def flux_forecast_table(result: xr.Dataset) -> TextTable:
    """At the hours that were asked for, or else at three up to the horizon."""
    rows, lumen = [], tm21_part(result)
    for index, label in enumerate(result["condition"].values.tolist()):
        hours, curves = mean_forecast(result, label)
        if hours.size and not result.attrs["settings"]["at"]:
            steps = np.unique(np.abs(hours - hours[-1] * _SHARES_OF_HORIZON[:, None]).argmin(1))
            hours, curves = hours[steps], curves[:, steps]
        projected = np.full(hours.size, np.nan)
        if lumen is not None and lumen.sizes["curve_hours"]:
            grid, curve = lumen["curve_hours"].values, lumen["curve"].values[index]
            projected = np.interp(hours, grid, curve, right=np.nan)
        for step, figures in enumerate(100 * np.vstack([projected, curves]).T):
            standard, mean, low, high = (number_cell(x, ".1f") for x in figures)
            band = NOTHING if NOTHING in (low, high) else f"{low}–{high}"
            rows.append([label * (not step), f"{hours[step]:,.0f}", standard, mean, band])
    header = ["Condition", "Hours", "Projection", "Forecast", "90 % band"]
    title = "Flux maintenance in %. The forecast is a check, and not the TM-21 result"
    return without_empty_columns(TextTable(title, header, rows))
