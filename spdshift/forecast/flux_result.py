"""The forecast of flux alone, by the model that forecasts color."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.core.conditions import conditions_of, is_control
from spdshift.core.errors import InputError, collected_warnings
from spdshift.core.results import naming_the_file, result_of
from spdshift.core.study import aged_units, checked_table
from spdshift.forecast import priors
from spdshift.forecast.checks import warn_of_fits
from spdshift.forecast.flux import forecast_study_flux
from spdshift.forecast.model import Assumptions
from spdshift.forecast.population_variables import (
    common_coordinates,
    flux_tested,
    write_flux,
    write_flux_in_situ,
    write_model,
    write_use,
)
from spdshift.forecast.readings import flux_readings, unit_labels
from spdshift.forecast.result_arrays import ResultArrays
from spdshift.forecast.settings import Settings, number, numbers
from spdshift.forecast.study import forecast_hours, study_of

_MOST_DRIFT = 0.2


def forecast_flux(
    flux: xr.DataArray,
    at: ArrayLike | None = None,
    *,
    percent: ArrayLike = 70,
    until: float | None = None,
    horizon: float | None = None,
    in_situ: float | None = None,
    in_situ_current: float | None = None,
    in_situ_humidity: float | None = None,
    drift: float | None = None,
    conditions_apart: bool = False,
) -> xr.Dataset:
    """Forecast flux maintenance with bands. It stands beside TM-21, and never in its place.

    Args:
        flux: Readings on (unit, hours) in any scale, as `read_lumens` gives them. One mean curve
            for each condition will do. The coordinates on `unit` are as for `predict`.
        at: The hours to give the forecast at. By default a grid up to the horizon.
        percent: The p of one or several Lp.
        until: Ignore the readings after these hours.
        horizon: Hours past which no share is given. By default 6 times each condition's test.
        in_situ: The temperature (°C) in use, at most the highest that was tested.
        in_situ_current: The current (mA) in use, where several were tested.
        in_situ_humidity: The relative humidity (%) in use, likewise.
        drift: The standard deviation of the instrument's drift over the test, as a share of the
            flux: 0.005 for 0.5 %.
        conditions_apart: Forecast each condition from its own readings alone.

    Returns:
        `flux_maintenance` on (unit, forecast_hours), and its 90 % band for a later reading,
        `flux_maintenance_low` and `_high`. `flux_failed_share`, with the same bounds, is the share
        of the population under each Lp; it is NaN for mean curves, and leaves out sudden failures.

    Raises:
        InputError: If the readings are too few or impossible, or an option is out of range.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> later = spdshift.forecast_flux(flux, at=12_000)
        >>> bool((later.flux_maintenance_low < later.flux_maintenance).all())
        True
    """
    settings = Settings(
        at=None if at is None else numbers("at", at),
        percent=numbers("percent", percent),
        until=number("until", until),
        horizon=number("horizon", horizon),
        in_situ=number("in_situ", in_situ),
        in_situ_current=number("in_situ_current", in_situ_current),
        in_situ_humidity=number("in_situ_humidity", in_situ_humidity),
        conditions_apart=bool(conditions_apart),
    )
    if (drift := number("drift", drift)) is not None and not 0 <= drift <= _MOST_DRIFT:
        raise InputError(f"`drift` is a share of the flux from 0 to {_MOST_DRIFT}, not {drift:g}.")
    given = Assumptions(priors.LOG_FLUX, drift, settings.conditions_apart)
    whole = checked_table(flux, "flux table").sel(hours=slice(settings.until))
    with collected_warnings() as messages, naming_the_file(whole):
        aged, control = aged_units(whole), is_control(whole)
        readings = flux_readings(aged)
        controls = flux_readings(whole.isel(unit=control)) if control.any() else None
        study = study_of(readings, conditions_of(aged), controls, given, None)
        hours = forecast_hours(study, settings)
        forecasts = forecast_study_flux(study, hours, settings)
        tested = flux_tested(study, forecasts)
        if "sample_size" in aged.coords:
            means = aged["sample_size"].broadcast_like(aged["unit"]).values > 1
            for index, own in tested.items():
                if means[own.condition.units].any():
                    tested[index] = replace(own, population=own.population.as_one_unit())

        horizons = [each.grid.horizon for each in forecasts.values()]
        coords = common_coordinates(readings.hours, hours, horizons, settings)
        arrays = ResultArrays(coords, unit=len(readings.units), condition=len(study.conditions))
        life_hours = coords["life_hours"].values
        write_model(arrays, study, tested)
        write_flux(arrays, tested, forecasts, life_hours)
        warn_of_fits(study, {index: each.fit for index, each in forecasts.items()}, "flux")
        for each in forecasts.values():
            kept, cells = np.exp(each.history.shifts[..., 0]), each.history.cells
            arrays.put("measured_maintenance", kept, "1", **cells)
        arrays.put("dark_hours", readings.dark_hours, "h", unit=None)
        if settings.in_situ is not None and (
            found := write_flux_in_situ(arrays, tested, life_hours, settings)
        ):
            write_use(arrays, found, "lumen")
            arrays.put("in_situ_horizon", found.population.horizon, "h")
    names = ("at", "percent", "until", "horizon", "in_situ", "in_situ_current", "in_situ_humidity")
    stated = {name: settings.stated()[name] for name in (*names, "conditions_apart")}
    result = result_of(
        aged, arrays.variables(), kind="flux", settings=stated | {"drift": drift}, warnings=messages
    )
    result.attrs["controls"] = controls.units if controls else []
    return result.assign_coords(unit_labels(aged))
