"""The main job: color life from an aging study, beside the lumen life of the same test."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.core.arrays import Floats
from spdshift.core.conditions import conditions_of
from spdshift.core.errors import InputError, collected_warnings
from spdshift.core.results import carried_attrs, naming_the_file, result_of
from spdshift.forecast import priors
from spdshift.forecast.backtest import lives_by_cutoff
from spdshift.forecast.checks import check_forecasts, warn_of_fits
from spdshift.forecast.condition import forecast_color
from spdshift.forecast.first_to_end import lumen_variables
from spdshift.forecast.flux import FluxForecast, forecast_study_flux
from spdshift.forecast.model import Assumptions
from spdshift.forecast.readings import Readings, in_order, split_controls, unit_labels
from spdshift.forecast.result import Findings, color_variables
from spdshift.forecast.settings import Settings, number, numbers
from spdshift.forecast.study import Study, color_study, forecast_hours, study_of
from spdshift.readers.in_memory import Spectral, as_aging


def predict(
    spd: Spectral | xr.Dataset,
    trend: str = "auto",
    thresholds: ArrayLike = (0.002, 0.004, 0.007),
    at: ArrayLike | None = None,
    until: float | None = None,
    *,
    horizon: float | None = None,
    baseline: float | None = None,
    inside_at: float | None = None,
    backtest_until: float | None = None,
    in_situ: float | None = None,
    in_situ_current: float | None = None,
    shape: str = "auto",
    peaks: int | str = "auto",
    in_situ_humidity: float | None = None,
    drift: float | None = None,
    conditions_apart: bool = False,
    correct_lumens: bool = False,
    failed_percent: ArrayLike = (10, 50),
    percent: ArrayLike = 70,
    standard: str = "TM-21-11",
    planned_hours: float | None = None,
) -> xr.Dataset:
    """Forecast the color shift of an aging study, and the hours until it reaches each threshold.

    Args:
        spd: Spectra on (unit, hours, wavelength), or anything else that `as_study` takes; or a
            Dataset on (unit, hours) of `u` and `v`, `x` and `y`, `delta_u` and `delta_v`, or
            `delta_uv` alone. Optional coordinates `temperature` (°C), `current` (mA), `humidity`
            (% RH) and `group` on `unit` divide it into conditions. `control` marks unaged units.
        trend: "auto" weighs time laws, which the conditions may share. "exponential" is the
            published method, C0·exp(C1·t) for each parameter of each peak.
        thresholds: Limits on Δu'v'.
        at: The hours to give the forecast at. By default a grid up to the horizon.
        until: Ignore the readings after these hours.
        horizon: Hours past which no life is given. By default 6 times each condition's test.
        baseline: Hours of the reading that shift is measured from. By default the first.
        inside_at: Hours at which to give the share of units inside each threshold. By default
            the end of the test.
        backtest_until: The backtest predicts the readings after these hours from those up to
            then. By default half the test.
        in_situ: The temperature (°C) in use, at most the highest that was tested.
        in_situ_current: The current (mA) in use, where several were tested.
        shape: The peaks' shape, as for `decompose`.
        peaks: Their count, as for `decompose`.
        in_situ_humidity: The relative humidity (%) in use, likewise.
        drift: The standard deviation of the instrument's drift over the test, in u'v'.
        conditions_apart: Forecast each condition from its own readings alone.
        correct_lumens: Correct the flux by the control units for TM-21 too.
        failed_percent: The x of each Bx life.
        percent: The p of one or several Lp. The first is the one that `first_to_end` uses.
        standard: For the lumen life, as for `lumen_life`.
        planned_hours: The planned length of the test. Over 3000 h, reaching it ends the test.

    Returns:
        `delta_u`, `delta_v`, `delta_uv`, its 90 % band `delta_uv_low` and `delta_uv_high`, and
        `flux_maintenance` on (unit, forecast_hours); `life` in hours on (unit, threshold); and
        the group's figures along `condition`. A life is inf where it lies past the horizon, and
        NaN where it cannot be told. Print the result to see every variable.

    Raises:
        InputError: If the study has too few readings or impossible values, or an option is out of
            range.

    References:
        A draft specification for predicting color maintenance from spectra; our copy names no
        author. It gives the steps, the test rules and the exponential trend.

    Example:
        >>> import spdshift
        >>> result = spdshift.predict(spdshift.example_study())
        >>> life = result.sel(threshold=0.007, condition="85 °C, 350 mA")
        >>> bool(life.median_life_low < life.median_life < life.median_life_high)
        True
    """
    settings = Settings(
        trend=trend,
        thresholds=numbers("thresholds", thresholds),
        at=None if at is None else numbers("at", at),
        until=number("until", until),
        horizon=number("horizon", horizon),
        baseline=number("baseline", baseline),
        inside_at=number("inside_at", inside_at),
        backtest_until=number("backtest_until", backtest_until),
        in_situ=number("in_situ", in_situ),
        in_situ_current=number("in_situ_current", in_situ_current),
        shape=shape,
        peaks=peaks if isinstance(peaks, str) else np.asarray(peaks).item(),
        in_situ_humidity=number("in_situ_humidity", in_situ_humidity),
        drift=number("drift", drift),
        conditions_apart=bool(conditions_apart),
        correct_lumens=bool(correct_lumens),
        failed_percent=numbers("failed_percent", failed_percent),
        percent=numbers("percent", percent),
        standard=standard,
        planned_hours=number("planned_hours", planned_hours),
    )
    with collected_warnings() as messages:
        table = as_aging(spd)
        with naming_the_file(table):
            table = in_order(table, settings.until)
            aged, readings, controls = split_controls(table)
            if settings.correct_lumens and controls is None:
                raise InputError(
                    "Correcting the lumens needs control units. Name them with --control."
                )
            study = color_study(readings, conditions_of(aged), controls, settings)
            study, fits = study.with_peaks(readings.spectra, settings)
            hours = forecast_hours(study, settings)
            color = forecast_color(study, hours, settings)
            checks = check_forecasts(study, color, settings)
            flux = _flux_forecasts(study, readings, controls, hours, settings)
            found = Findings(readings, controls, study, hours, color, flux, checks, fits)
            variables = color_variables(found, settings)
        lumen, stated_lumen = lumen_variables(table, readings, controls, variables, settings)
    # Controls that give only Δu'v' state the drift in the user's place.
    stated = settings.stated() | {"drift": study.given.drift}
    result = result_of(aged, variables | lumen, kind="predict", settings=stated, warnings=messages)
    result.attrs |= {"lumen": stated_lumen, "controls": controls.units if controls else []}
    return result.assign_coords(unit_labels(aged))


def color_lives(
    spd: Spectral | xr.Dataset,
    *,
    threshold: float = 0.007,
    trend: str = "auto",
    baseline: float | None = None,
) -> xr.DataArray:
    """Each unit's color life (hours) as `predict` would have given it after each reading.

    Args:
        spd: A study, as for `predict`.
        threshold: The limit on Δu'v'.
        trend: "auto" or "exponential", as for `predict`.
        baseline: Hours of the reading that shift is measured from. By default the first.

    Returns:
        Hours on (unit, hours), for `cutoff_time(..., lives=True)`. A life is inf past that
        reading's `horizon`, and NaN where the readings were still too few.

    Raises:
        InputError: As for `predict`.

    Example:
        >>> import spdshift
        >>> study = spdshift.example_study().isel(unit=slice(10, 14))
        >>> spdshift.color_lives(study).dims
        ('unit', 'hours')
    """
    settings = Settings(trend, (float(threshold),), baseline=number("baseline", baseline))
    with collected_warnings() as messages:
        table = as_aging(spd)
        with naming_the_file(table):
            aged, readings, controls = split_controls(in_order(table, None))
            study = color_study(readings, conditions_of(aged), controls, settings)
            if trend == "exponential":
                study, _ = study.with_peaks(readings.spectra, settings)
            lives, horizons = lives_by_cutoff(study, readings.read.shape, settings)
    coords = {name: x for name, x in aged.coords.items() if "wavelength" not in x.dims}
    attrs = {"units": "h", **carried_attrs(aged, messages)}
    found = xr.DataArray(lives, coords, ("unit", "hours"), "color_life", attrs)
    return found.assign_coords(horizon=("hours", horizons)).isel(hours=np.isfinite(horizons))


def _flux_forecasts(
    color: Study, readings: Readings, controls: Readings | None, hours: Floats, settings: Settings
) -> dict[int, FluxForecast]:
    """For the conditions that have enough flux. Gaps in it have been named with the color's."""
    if (flux := readings.of_flux()) is None:
        return {}
    given = Assumptions(priors.LOG_FLUX, apart=settings.conditions_apart)
    try:
        with collected_warnings(quiet=True):
            study = study_of(
                flux, color.conditions, controls and controls.of_flux(), given, settings.baseline
            )
            both = {i: each for i, each in study.histories.items() if i in color.histories}
            forecasts = forecast_study_flux(replace(study, histories=both), hours, settings)
    except InputError:
        return {}
    warn_of_fits(study, {index: each.fit for index, each in forecasts.items()}, "flux")
    return forecasts
