"""TM-21 on the flux of a color study, and which of the two ends the product's life."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.conditions import conditions_of
from spdshift.core.errors import InputError
from spdshift.forecast.readings import Readings
from spdshift.forecast.settings import Settings
from spdshift.lumen.life import lumen_life

PREFIX = "lumen_"
_SHARED_DIMS = ("unit", "hours", "condition")


def lumen_variables(
    study: xr.DataArray | xr.Dataset,
    readings: Readings,
    color: dict[str, xr.Variable],
    settings: Settings,
    *,
    relative: bool,
) -> tuple[dict[str, xr.Variable], dict[str, Any]]:
    """The result of `lumen_life` with every name prefixed, and `first_to_end`; and its attrs."""
    dark = [np.sort(readings.dark_hours[condition.units]) for condition in conditions_of(study)]
    half_dark, count = np.array([hours[(hours.size - 1) // 2] for hours in dark]), len(dark)
    try:
        lumen = _lumen_life(study, readings, settings, relative=relative)
    except InputError as error:
        texts = {"lumen_notation": "", "lumen_refusal": str(error)}
        blank = {name: xr.Variable("condition", np.full(count, x)) for name, x in texts.items()}
        return blank | _first_to_end(color, half_dark, settings.limits), {}
    attrs = {name: lumen.attrs[name] for name in ("settings", "caveat")}
    own = [name for name in lumen.dims if name not in _SHARED_DIMS]
    lumen = lumen.reset_coords(drop=True).drop_vars(_SHARED_DIMS)
    lumen = lumen.rename({name: f"{PREFIX}{name}" for name in (*lumen.data_vars, *own)})
    variables = {str(name): x for name, x in lumen.variables.items()}
    return variables | _first_to_end(color | variables, half_dark, settings.limits), attrs


def _lumen_life(
    study: xr.DataArray | xr.Dataset, readings: Readings, settings: Settings, *, relative: bool
) -> xr.Dataset:
    if readings.flux is None:
        raise InputError("the table holds no flux")
    if relative:
        raise InputError("the spectra are relative or normalized, which hides the loss of light")
    stated = [
        name for name in ("temperature", "current", "humidity", "group") if name in study.coords
    ]
    coords = {name: study[name].broadcast_like(study["unit"]).variable for name in stated}
    flux = xr.DataArray(
        readings.flux,
        {"unit": readings.units, "hours": readings.hours, **coords},
        ("unit", "hours"),
    )
    return lumen_life(
        flux,
        percent=settings.percent[0],
        standard=settings.standard,
        on_breach="skip",
        in_situ=settings.in_situ,
        in_situ_current=settings.in_situ_current,
    )


def _first_to_end(
    variables: dict[str, xr.Variable], half_dark: Floats, limits: Floats
) -> dict[str, xr.Variable]:
    """L70 against the median life at the largest threshold, each only as far as it is known.

    TM-21 leaves dark units out, but the light has ended by the hours at which half of them were.
    """

    def lumen(name: str) -> Floats:
        stated = variables.get(f"{PREFIX}{name}")
        return np.full(half_dark.size, np.nan) if stated is None else stated.values

    life, low, high = (
        variables[f"median_life{edge}"].values[:, limits.argmax()] for edge in ("", "_low", "_high")
    )
    died, horizon = np.isfinite(half_dark), variables["horizon"].values
    light = np.where(died, np.fmin(half_dark, lumen("reported_hours")), lumen("reported_hours"))
    light_low = np.fmin(light, lumen("lower_bound_hours"))
    color_first = life < light
    light_first = (died | (lumen("capped") == 0)) & (light < np.minimum(life, horizon))
    first = np.select([color_first, light_first], ["color", "light"], "cannot tell")
    certain = (color_first & (high < light_low)) | (light_first & (light < low))
    return {
        "first_to_end": xr.Variable("condition", first),
        "first_to_end_certain": xr.Variable("condition", certain),
    }


def lumen_part(result: xr.Dataset) -> xr.Dataset | None:
    """The result of `lumen_life` that a result of `predict` holds, if it holds one."""
    if f"{PREFIX}alpha" not in result:
        return None
    lumen = result[[name for name in result.data_vars if str(name).startswith(PREFIX)]]
    names = {*lumen.variables, *lumen.dims}
    lumen = lumen.rename(
        {n: str(n).removeprefix(PREFIX) for n in names if str(n).startswith(PREFIX)}
    )
    lumen.attrs = result.attrs | result.attrs["lumen"] | {"kind": "lumen"}
    return lumen
