"""The forecasts of all conditions, gathered into the variables of one result."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.rendering import rendering_indices
from spdshift.core.arrays import Floats
from spdshift.core.conditions import Condition
from spdshift.forecast.checks import Checks
from spdshift.forecast.condition import (
    ConditionForecast,
)
from spdshift.forecast.diagnosis import BEHAVIORS
from spdshift.forecast.future_spectra import unit_spectra
from spdshift.forecast.in_situ import in_situ_life
from spdshift.forecast.lives import Banded, Population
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
    longest = max(each.horizon for each in study.forecasts.values())
    life_hours = np.linspace(0, longest, 361)[1:]
    coords["life_hours"] = xr.Variable("life_hours", life_hours, {"units": "h"})
    coords["failed_percent"] = xr.Variable("failed_percent", list(settings.failed_percent))
    coords["flux_percent"] = xr.Variable("flux_percent", list(settings.percent))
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
        _write_population(tables, "", forecast.population, settings, life_hours, condition=index)
        light = _light(writer, flux)
        where = {"condition": index, "flux_percent": None, "life_hours": None}
        tables.put_banded("flux_failed_share", light.failed_share(life_hours), "1", **where)
        alone = forecast.aging.units.size == 1
        tables.put(
            "cannot_tell", "one unit gives no bound on a population" * alone, condition=index
        )
        tables.put("shared_support", 0.0, "1", condition=index)
        if readings.spectra is not None:
            write_peaks(writer, fits[index], readings.spectra, flux)
    tables.put_banded("activation_energy", Banded(*np.full((3, 1), np.nan))[0], "eV")
    if settings.in_situ is not None:
        forecasts = list(study.forecasts.values())
        use = _write_in_situ(tables, forecasts, settings.in_situ, settings.in_situ_current)
        _write_population(tables, "in_situ_", use, settings, life_hours)
        shares = light.failed_share(life_hours)
        tables.put_banded(
            "in_situ_flux_failed_share", shares, "1", flux_percent=None, life_hours=None
        )
        tables.put("in_situ_extrapolated", False)
        tables.put("in_situ_cannot_tell", "")
        tables.put("in_situ_temperature", settings.in_situ, "°C")
        tables.put("in_situ_current", settings.in_situ_current or np.nan, "mA")
        tables.put("in_situ_humidity", settings.in_situ_humidity or np.nan, "% RH")
        tables.put("in_situ_first_to_end", "cannot tell")
        tables.put("in_situ_first_to_end_certain", False)
    variables = tables.variables() | coords
    if readings.spectra is not None:
        variables |= _rendering(xr.Dataset(variables), study.conditions)
    return variables


def _write_population(
    tables: Tables,
    prefix: str,
    population: Population,
    settings: Settings,
    hours: Floats,
    **where: int,
) -> None:
    lives, shares = population.life(settings.failed_shares), population.failed_share(hours)
    tables.put_banded(f"{prefix}b_life", lives, "h", **where, threshold=None, failed_percent=None)
    tables.put_banded(
        f"{prefix}failed_share", shares, "1", **where, threshold=None, life_hours=None
    )


def _light(writer: Writer, flux: Floats) -> Population:
    forecast, hours = writer.forecast, writer.forecast.hours[writer.steps]
    for edge in ("low", "high"):
        where = {"unit": forecast.aging.units, "forecast_hours": writer.shown}
        writer.tables.put(f"flux_maintenance_{edge}", flux, "1", **where)
    loss = -np.log(np.maximum(flux[:, -1:], 1e-3)) / max(hours[-1], 1.0)
    lives = writer.settings.flux_limits / np.maximum(loss, 1e-9)
    return Population(
        lives,
        np.repeat(lives[..., None], 400, -1),
        forecast.horizon,
        float(forecast.aging.hours[-1]),
    )


def _write_in_situ(
    tables: Tables, forecasts: list[ConditionForecast], temperature: float, current: float | None
) -> Population:
    found = in_situ_life(forecasts, temperature, current)
    tables.put_banded("in_situ_life", found.life, "h", threshold=None)
    tables.put("in_situ_horizon", found.horizon, "h", threshold=None)
    tables.put("in_situ_activation_energy", found.activation_energy, "eV", threshold=None)
    return found.population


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
