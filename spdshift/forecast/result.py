"""The forecasts of all conditions, gathered into the variables of one result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from spdshift.color.rendering import rendering_indices
from spdshift.core.arrays import Floats
from spdshift.core.conditions import Condition
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.forecast.checks import Checks
from spdshift.forecast.condition import ConditionForecast
from spdshift.forecast.diagnosis import BEHAVIORS
from spdshift.forecast.flux import FluxForecast
from spdshift.forecast.future_spectra import unit_spectra
from spdshift.forecast.in_situ import Tested, in_situ_lives
from spdshift.forecast.lives import Banded, Population
from spdshift.forecast.peak_variables import spectral_drift, write_peaks
from spdshift.forecast.population_variables import (
    common_coordinates,
    flux_tested,
    write_flux,
    write_flux_in_situ,
    write_model,
    write_use,
)
from spdshift.forecast.protocol import STOP_PREDICTIONS
from spdshift.forecast.readings import Readings
from spdshift.forecast.result_arrays import ResultArrays
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study
from spdshift.forecast.variables import ConditionVariables


@dataclass(frozen=True)
class Findings:
    """All that `predict` has found. The keys are positions among the study's conditions."""

    readings: Readings
    controls: Readings | None
    study: Study
    hours: Floats  # the result's `forecast_hours`
    color: dict[int, ConditionForecast]
    flux: dict[int, FluxForecast]
    checks: dict[int, Checks]
    peaks: dict[int, xr.Dataset]


def color_variables(found: Findings, settings: Settings) -> dict[str, xr.Variable]:
    """The result's color variables and their coordinates."""
    readings, study, coords = found.readings, found.study, _coordinates(found, settings)
    sizes = {"unit": len(readings.units), "condition": len(study.conditions)}
    arrays = ResultArrays(coords, **sizes, prediction=STOP_PREDICTIONS)
    life_hours = coords["life_hours"].values
    tested = {
        index: Tested(each.condition, each.fit.paths.laws, each.population)
        for index, each in found.color.items()
    }
    flux = {
        index: _by_trend(each, found.color[index], settings) for index, each in found.flux.items()
    }
    light = flux_tested(study, flux)
    write_model(arrays, study, tested)
    write_flux(arrays, light, flux, life_hours)
    drift = spectral_drift(found.controls)
    for index, forecast in found.color.items():
        failed = readings.failed_hours(forecast.condition.units)
        writer = ConditionVariables(arrays, forecast, found.checks[index], failed, settings, index)
        writer.write_color()
        _write_population(arrays, "", forecast.population, life_hours, settings, condition=index)
        if readings.spectra is not None:
            kept = arrays["flux_maintenance"][np.ix_(forecast.history.units, forecast.grid.shown)]
            write_peaks(writer, found.peaks[index], readings.spectra, kept, drift)
    if settings.in_situ is not None:
        _write_in_situ(arrays, found, tested, life_hours, settings)
        try:
            write_flux_in_situ(arrays, light, life_hours, settings)
        except InputError:  # the conditions that have flux do not cover the use
            write_flux_in_situ(arrays, {}, life_hours, settings)
    variables = arrays.variables()
    if readings.spectra is not None:
        variables |= _rendering(xr.Dataset(variables), study.conditions)
    return variables


def _coordinates(found: Findings, settings: Settings) -> dict[str, xr.Variable]:
    horizons = [each.grid.horizon for each in found.color.values()]
    coords = common_coordinates(found.readings.hours, found.hours, horizons, settings) | {
        "threshold": xr.Variable("threshold", settings.limits, {"units": "1"}),
        "failed_percent": xr.Variable(
            "failed_percent", list(settings.failed_percent), {"units": "%"}
        ),
        "behavior": xr.Variable("behavior", np.array(BEHAVIORS)),
    }
    if found.readings.spectra is not None:
        wavelength = found.readings.spectra["wavelength"].values.astype(float)
        coords["wavelength"] = xr.Variable("wavelength", wavelength, {"units": "nm"})
        count = max(fits.sizes["peak"] for fits in found.peaks.values())
        coords["peak"] = xr.Variable("peak", np.arange(count))
    return coords


def _by_trend(flux: FluxForecast, color: ConditionForecast, settings: Settings) -> FluxForecast:
    """The published method takes the flux from its own trends. The band is widened to hold it."""
    if settings.trend == "auto":
        return flux
    band, peaks, change = flux.maintenance, color.history.peaks, color.exponential.peak_change
    value = flux.exponential() * (band.value > 0)
    if peaks and change is not None and change.shape[:2] == value.shape:
        value *= peaks.xyz(change)[..., 1]
    widened = Banded(value, np.minimum(band.low, value), np.maximum(band.high, value))
    return replace(flux, maintenance=widened)


def _write_population(
    arrays: ResultArrays,
    prefix: str,
    population: Population,
    hours: Floats,
    settings: Settings,
    **where: int,
) -> None:
    lives, shares = population.life(settings.failed_shares), population.failed_share(hours)
    arrays.put_banded(f"{prefix}b_life", lives, "h", **where, threshold=None, failed_percent=None)
    arrays.put_banded(
        f"{prefix}failed_share", shares, "1", **where, threshold=None, life_hours=None
    )


def _write_in_situ(
    arrays: ResultArrays,
    found: Findings,
    tested: dict[int, Tested],
    hours: Floats,
    settings: Settings,
) -> None:
    use = in_situ_lives(list(tested.values()), settings)
    write_use(arrays, use, "color")
    _write_population(arrays, "in_situ_", use.population, hours, settings)
    arrays.put_banded("in_situ_life", use.population.median, "h", threshold=None)
    horizons = np.full(settings.limits.size, use.population.horizon)
    arrays.put("in_situ_horizon", horizons, "h", threshold=None)
    energy = np.nan_to_num(use.activation_energy, nan=float(arrays["activation_energy"]))
    arrays.put("in_situ_activation_energy", energy, "eV", threshold=None)
    around = [each for each in found.color.values() if each.condition.label in use.neighbors]
    if len({each.direction for each in around} - {"none"}) > 1 and not all(
        each.fit.paths.laws.shared.mean() > 0.5 for each in around
    ):
        ways = " and ".join(f"at {each.condition.label} ({each.direction})" for each in around)
        warn(
            f"The color shifts differently {ways}. Arrhenius assumes one mechanism, so the in-situ "
            "life is doubtful.",
            Gravity.UNDERMINES,
        )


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
