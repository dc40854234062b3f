"""The color forecast of `predict` without its peaks, flux and checks, which change none of it."""

from __future__ import annotations

import numpy as np
import xarray as xr

from simulated_aging import TARGET_HOURS
from spdshift.core.conditions import conditions_of
from spdshift.forecast.condition import ConditionForecast, forecast_condition
from spdshift.forecast.readings import in_order, split_controls
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study, color_study, grid_of


def prepared(table: xr.DataArray | xr.Dataset, settings: Settings) -> Study:
    aged, readings, controls = split_controls(in_order(table, None))
    return color_study(readings, conditions_of(aged), controls, settings)


def first_condition(study: Study, settings: Settings) -> ConditionForecast:
    """That of the first unit, at TARGET_HOURS."""
    index, history = next((i, each) for i, each in study.histories.items() if 0 in each.units)
    grid = grid_of(history, np.array([TARGET_HOURS]), settings)
    return forecast_condition(study.conditions[index], history, study.fit()[index], grid, settings)


def forecast(
    table: xr.DataArray | xr.Dataset, thresholds: tuple[float, ...] = (0.007,)
) -> ConditionForecast:
    settings = Settings(thresholds=thresholds, at=(TARGET_HOURS,))
    return first_condition(prepared(table, settings), settings)
