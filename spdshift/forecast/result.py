"""The forecasts of all conditions, gathered into the variables of one result."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.rendering import rendering_indices
from spdshift.core.conditions import Condition
from spdshift.forecast.checks import Checks
from spdshift.forecast.condition import (
    ConditionForecast,
)
from spdshift.forecast.diagnosis import BEHAVIORS
from spdshift.forecast.future_spectra import unit_spectra
from spdshift.forecast.in_situ import in_situ_life
from spdshift.forecast.peak_variables import write_peaks
from spdshift.forecast.protocol import STOP_PREDICTIONS
from spdshift.forecast.result_arrays import Tables
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import StudyForecast
from spdshift.forecast.variables import Writer


def color_variables(
    study: StudyForecast,
    checks: dict[int, Checks],
    fits: dict[int, xr.Dataset],
    settings: Settings,
    *,
    with_flux: bool,
) -> dict[str, xr.Variable]:
    """The result's color variables and their coordinates."""
    readings = study.readings
    coords = {
        "hours": xr.Variable("hours", readings.hours, {"units": "h"}),
        "forecast_hours": xr.Variable("forecast_hours", study.hours, {"units": "h"}),
        "threshold": xr.Variable("threshold", settings.limits, {"units": "1"}),
        "behavior": xr.Variable("behavior", np.array(BEHAVIORS)),
    }
    if readings.spectra is not None:
        wavelength = readings.spectra["wavelength"].values.astype(float)
        coords["wavelength"] = xr.Variable("wavelength", wavelength, {"units": "nm"})
        coords["peak"] = xr.Variable("peak", np.arange(max(f.sizes["peak"] for f in fits.values())))
    sizes = {"unit": len(readings.units), "condition": len(study.conditions)}
    sizes |= {name: x.size for name, x in coords.items()} | {"prediction": STOP_PREDICTIONS}

    tables = Tables(sizes)
    for index, forecast in study.forecasts.items():
        filled, failed = study.filled[index], readings.failed_hours(forecast.condition.units)
        steps = forecast.at(study.hours[filled])
        writer = Writer(tables, forecast, checks[index], failed, settings, index, filled, steps)
        writer.write_color()
        flux = writer.write_flux(known=with_flux)
        if readings.spectra is not None:
            write_peaks(writer, fits[index], readings.spectra, flux)
    if settings.in_situ is not None:
        forecasts = list(study.forecasts.values())
        _write_in_situ(tables, forecasts, settings.in_situ, settings.in_situ_current)
    variables = tables.variables() | coords
    if readings.spectra is not None:
        variables |= _rendering(xr.Dataset(variables), study.conditions)
    return variables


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
