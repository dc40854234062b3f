"""The color forecast of a whole study, one condition at a time."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.rendering import rendering_indices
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
from spdshift.forecast.diagnosis import BEHAVIORS
from spdshift.forecast.future_spectra import unit_spectra
from spdshift.forecast.history import Aging, aging_of, with_peaks
from spdshift.forecast.in_situ import in_situ_life
from spdshift.forecast.peak_variables import write_peaks
from spdshift.forecast.protocol import STOP_PREDICTIONS, reading_rounds
from spdshift.forecast.readings import Readings
from spdshift.forecast.result_arrays import Tables
from spdshift.forecast.settings import Settings
from spdshift.forecast.variables import Writer

Study = xr.DataArray | xr.Dataset


def forecast_study(
    study: Study, readings: Readings, settings: Settings, *, with_flux: bool
) -> dict[str, xr.Variable]:
    """The result's color variables and their coordinates."""
    conditions = conditions_of(study)
    agings = _agings(readings, conditions, settings)
    shown = _forecast_hours(list(agings.values()), settings)
    coords = {
        "hours": xr.Variable("hours", readings.hours, {"units": "h"}),
        "forecast_hours": xr.Variable("forecast_hours", shown, {"units": "h"}),
        "threshold": xr.Variable("threshold", settings.limits, {"units": "1"}),
        "behavior": xr.Variable("behavior", np.array(BEHAVIORS)),
    }
    fits: dict[int, xr.Dataset] = {}
    if readings.spectra is not None:
        for index, aging in agings.items():
            agings[index], fits[index] = with_peaks(aging, readings.spectra, settings)
        wavelength = readings.spectra["wavelength"].values.astype(float)
        coords["wavelength"] = xr.Variable("wavelength", wavelength, {"units": "nm"})
        coords["peak"] = xr.Variable("peak", np.arange(max(f.sizes["peak"] for f in fits.values())))
    sizes = {"unit": len(readings.units), "condition": len(conditions)}
    sizes |= {name: x.size for name, x in coords.items()} | {"prediction": STOP_PREDICTIONS}

    tables, forecasts = Tables(sizes), []
    for index, aging in agings.items():
        filled = _filled(shown, aging, settings, conditions[index])
        forecast = forecast_condition(conditions[index], aging, settings, shown[filled])
        writer = Writer(tables, forecast, settings, index, filled, forecast.at(shown[filled]))
        writer.write_color()
        flux = writer.write_flux(known=with_flux)
        if readings.spectra is not None:
            write_peaks(writer, fits.pop(index), readings.spectra, flux)
        if settings.in_situ is not None:
            forecasts.append(forecast)
    if settings.in_situ is not None:
        _write_in_situ(tables, forecasts, settings.in_situ, settings.in_situ_current)
    variables = tables.variables() | coords
    if readings.spectra is not None:
        variables |= _rendering(xr.Dataset(variables), conditions)
    return variables


def _agings(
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


def _write_in_situ(
    tables: Tables, forecasts: list[ConditionForecast], temperature: float, current: float | None
) -> None:
    found = in_situ_life(forecasts, temperature, current)
    tables.put_banded("in_situ_life", found.life, "h", threshold=None)
    tables.put("in_situ_horizon", found.horizon, "h", threshold=None)
    tables.put("in_situ_activation_energy", found.activation_energy, "eV", threshold=None)


def _rendering(result: xr.Dataset, conditions: list[Condition]) -> dict[str, xr.Variable]:
    """Each condition's mean predicted spectrum, and its color rendering."""
    group = np.empty(result.sizes["unit"], np.intp)
    for index, condition in enumerate(conditions):
        group[condition.units] = index
    total = np.zeros((len(conditions), result.sizes["forecast_hours"], result.sizes["wavelength"]))
    count = np.zeros((*total.shape[:2], 1))
    for own, spectra in zip(group, unit_spectra(result), strict=True):
        known = np.isfinite(spectra[:, 0])
        total[own, known] += spectra[known]
        count[own, known] += 1
    total /= np.where(count > 0, count, np.nan)
    dims = ("condition", "forecast_hours", "wavelength")
    rated = rendering_indices(xr.DataArray(total, {"wavelength": result["wavelength"]}, dims))
    return {name: rated[name].variable for name in ("ra", "r9", "rf", "rg")}


def lives_by_cutoff(study: Study, readings: Readings, settings: Settings) -> tuple[Floats, Floats]:
    """Each unit's life (unit, hours) as predicted after each round, and the horizons (hours,)."""
    lives = np.full(readings.read.shape, np.nan)
    horizons = np.full(readings.hours.size, np.nan)
    for aging in _agings(readings, conditions_of(study), settings).values():
        if readings.spectra is not None:
            aging = with_peaks(aging, readings.spectra, settings)[0]
        for until in reading_rounds(aging):
            if (early := aging.until(until)) is not None:
                horizon = horizon_of(early, settings)
                hours = search_hours(early, horizon)
                distance = point_outlook(early, settings.trend, hours).distance
                found = lives_along(early, hours, distance, settings.limits)
                lives[early.units, early.times[-1]] = found[:, 0]
                horizons[early.times[-1]] = horizon
    return lives, horizons
