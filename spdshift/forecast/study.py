"""The color forecast of a whole study, one condition at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import Condition, conditions_of
from spdshift.core.errors import InputError, warn
from spdshift.forecast.condition import (
    ConditionForecast,
    forecast_condition,
    horizon_of,
    lives_along,
    point_outlook,
    search_hours,
)
from spdshift.forecast.history import Aging, aging_of, with_peaks
from spdshift.forecast.lives import within
from spdshift.forecast.protocol import reading_rounds
from spdshift.forecast.readings import Readings
from spdshift.forecast.settings import Settings

Study = xr.DataArray | xr.Dataset


@dataclass(frozen=True)
class StudyForecast:
    """The keys are positions in `conditions`; a condition with too few readings has none."""

    readings: Readings
    conditions: list[Condition]
    hours: Floats  # the result's `forecast_hours`
    filled: dict[int, Ints]  # the positions in `hours` that each condition has a forecast for
    forecasts: dict[int, ConditionForecast]


def track_peaks(
    agings: dict[int, Aging], readings: Readings, settings: Settings
) -> tuple[dict[int, Aging], dict[int, xr.Dataset]]:
    """Each condition's history with its peaks added, and the fits; as it was without spectra."""
    if readings.spectra is None:
        return agings, {}
    both = {i: with_peaks(aging, readings.spectra, settings) for i, aging in agings.items()}
    return {i: each[0] for i, each in both.items()}, {i: each[1] for i, each in both.items()}


def forecast_study(
    readings: Readings, conditions: list[Condition], agings: dict[int, Aging], settings: Settings
) -> StudyForecast:
    """Weigh the time laws, carry the color forward, and find the lives."""
    shown = _forecast_hours(list(agings.values()), settings)
    filled = {i: _filled(shown, aging, settings, conditions[i]) for i, aging in agings.items()}
    forecasts = {
        i: forecast_condition(conditions[i], aging, settings, shown[filled[i]])
        for i, aging in agings.items()
    }
    return StudyForecast(readings, conditions, shown, filled, forecasts)


def histories_of(
    readings: Readings, conditions: list[Condition], settings: Settings
) -> dict[int, Aging]:
    """A condition with too few readings is named and left blank, unless there is no other."""
    agings, faults = {}, []
    for index, condition in enumerate(conditions):
        try:
            agings[index] = aging_of(readings, condition, settings.baseline)
        except InputError as error:
            faults.append(f"{condition.label}: {error}.")
    if not agings:
        raise InputError(faults[0])
    for fault in faults:
        warn(f"No forecast for {fault}")
    return agings


def _forecast_hours(agings: list[Aging], settings: Settings) -> Floats:
    if settings.at is not None:
        return np.array(settings.at)
    longest = max(agings, key=lambda aging: float(aging.hours[-1]))
    ends = [(aging.hours[-1], horizon_of(aging, settings)) for aging in agings]
    return np.union1d(search_hours(longest, horizon_of(longest, settings)), ends)


def _filled(shown: Floats, aging: Aging, settings: Settings, condition: Condition) -> Ints:
    """The positions in `shown` to forecast: past the horizon, only those asked for by name."""
    horizon = horizon_of(aging, settings)
    if settings.at is None:
        return np.flatnonzero(shown <= horizon)
    if shown.max() > horizon:
        warn(
            f"{condition.label}: {shown.max():g} h lies past the horizon of {horizon:g} h. "
            "The test does not support a forecast that far."
        )
    return np.arange(shown.size)


def lives_by_cutoff(study: Study, readings: Readings, settings: Settings) -> tuple[Floats, Floats]:
    """Each unit's life (unit, hours) as predicted after each round, and the horizons (hours,)."""
    lives = np.full(readings.read.shape, np.nan)
    horizons = np.full(readings.hours.size, np.nan)
    agings = histories_of(readings, conditions_of(study), settings)
    for aging in track_peaks(agings, readings, settings)[0].values():
        for until in reading_rounds(aging):
            if (early := aging.until(until)) is not None:
                horizon = horizon_of(early, settings)
                hours = search_hours(early, horizon)
                distance = point_outlook(early, settings.trend, hours).distance
                found = lives_along(early, hours, distance, settings.limits)
                lives[early.units, early.times[-1]] = within(found[:, 0], horizon)
                horizons[early.times[-1]] = horizon
    return lives, horizons
