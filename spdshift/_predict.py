"""The main job: color life from an aging study, beside the lumen life of the same test."""

from __future__ import annotations

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.core.conditions import conditions_of, is_control
from spdshift.core.errors import collected_warnings
from spdshift.core.results import carried_attrs, naming_the_file, result_of
from spdshift.forecast.checks import check_forecast
from spdshift.forecast.first_to_end import lumen_variables
from spdshift.forecast.readings import in_order, is_normalized, readings_of
from spdshift.forecast.result import color_variables
from spdshift.forecast.settings import Settings, number, numbers
from spdshift.forecast.study import forecast_study, histories_of, lives_by_cutoff, track_peaks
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
            `delta_uv` alone. Optional coordinates `temperature` (°C) and `current` (mA) on `unit`
            divide it into conditions, which are never pooled.
        trend: "auto" learns aging clocks from all the units of a condition. "exponential" is the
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
        in_situ: A temperature (°C) between two tested ones, to give the life at.
        in_situ_current: The tested current (mA) to do that at, where there are several.
        shape: The peaks' shape, as for `decompose`.
        peaks: Their count, as for `decompose`.
        in_situ_humidity: The relative humidity (%) in use.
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
        study = as_aging(spd)
        with naming_the_file(study):
            study = in_order(study, settings.until)
            controls = study["unit"].values[is_control(study)].astype(str).tolist()
            study = study.isel(unit=~is_control(study)) if controls else study
            readings, conditions = readings_of(study), conditions_of(study)
            histories = histories_of(readings, conditions, settings)
            histories, fits = track_peaks(histories, readings, settings)
            forecast = forecast_study(readings, conditions, histories, settings)
            checks = {i: check_forecast(each, settings) for i, each in forecast.forecasts.items()}
            relative = is_normalized(readings)
            variables = color_variables(forecast, checks, fits, settings, with_flux=not relative)
        lumen, stated_lumen = lumen_variables(
            study, readings, variables, settings, relative=relative
        )
    stated = settings.stated()
    basis = "controls" if controls else "none" if settings.drift is None else "stated"
    variables["drift_basis"] = xr.Variable((), basis)
    result = result_of(study, variables | lumen, kind="predict", settings=stated, warnings=messages)
    result.attrs["lumen"] = stated_lumen
    result.attrs["controls"] = controls
    return result.assign_coords(
        {
            name: study[name].variable
            for name in ("unit", "temperature", "current", "humidity", "group")
            if name in study.coords
        }
    )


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
        study = as_aging(spd)
        with naming_the_file(study):
            study = in_order(study, None)
            lives, horizons = lives_by_cutoff(study, readings_of(study), settings)
    coords = {name: x for name, x in study.coords.items() if "wavelength" not in x.dims}
    attrs = {"units": "h", **carried_attrs(study, messages)}
    table = xr.DataArray(lives, coords, ("unit", "hours"), "color_life", attrs)
    return table.assign_coords(horizon=("hours", horizons)).isel(hours=np.isfinite(horizons))
