"""TM-21 on the flux of a color study, and which of the two ends the product's life."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from spdshift.core.arrays import Bools, Floats
from spdshift.core.conditions import UNIT_LABELS, conditions_of, is_control
from spdshift.core.errors import InputError
from spdshift.core.study import aged_units
from spdshift.forecast.readings import Readings
from spdshift.forecast.settings import Settings
from spdshift.lumen.life import lumen_life

PREFIX = "lumen_"
_CELLS = ("unit", "hours")
_SHARED_DIMS = (*_CELLS, "condition")
_ELECTRICAL = {"voltage": "V", "power": "W"}
_EDGES = ("", "_low", "_high")
_IN_USE = ("life", "life_low", "life_high", "horizon")


def lumen_variables(
    study: xr.DataArray | xr.Dataset,
    readings: Readings,
    controls: Readings | None,
    color: dict[str, xr.Variable],
    settings: Settings,
) -> tuple[dict[str, xr.Variable], dict[str, Any]]:
    """The result of `lumen_life` with every name prefixed, and `first_to_end`; and its attrs.

    `study` still has its controls.
    """
    conditions = conditions_of(_labels(study))
    dark = [np.sort(readings.dark_hours[condition.units]) for condition in conditions]
    half_dark = np.array([hours[(hours.size - 1) // 2] for hours in dark])
    variables = _electrical(study)
    try:
        flux = _flux_table(study, readings, controls)
        variables |= _measured_flux(readings, color)
        lumen = lumen_life(
            flux,
            percent=settings.percent,
            standard=settings.standard,
            on_breach="skip",
            in_situ=settings.in_situ,
            in_situ_current=settings.in_situ_current,
            in_situ_humidity=settings.in_situ_humidity,
            correct_lumens=settings.correct_lumens,
        )
    except InputError as error:
        texts = {"lumen_notation": "", "lumen_refusal": str(error)}
        variables |= {
            name: xr.Variable("condition", np.full(len(dark), x)) for name, x in texts.items()
        }
        return variables | _first_to_end(color, half_dark, settings), {}
    attrs = {name: lumen.attrs[name] for name in ("settings", "caveat")}
    own = [name for name in lumen.dims if name not in _SHARED_DIMS]
    lumen = lumen.reset_coords(drop=True).drop_vars(_SHARED_DIMS)
    lumen = lumen.rename({name: f"{PREFIX}{name}" for name in (*lumen.data_vars, *own)})
    variables |= {str(name): x for name, x in lumen.variables.items()}
    return variables | _first_to_end(color | variables, half_dark, settings), attrs


def _labels(study: xr.DataArray | xr.Dataset) -> xr.Dataset:
    """The aged units' coordinates, without the readings, which are too large to copy lightly."""
    return aged_units(study.coords.to_dataset())


def _electrical(study: xr.DataArray | xr.Dataset) -> dict[str, xr.Variable]:
    aged, found = ~is_control(study), {}
    for name, values in _read_beside(study).items():
        found[f"measured_{name}"] = xr.Variable(_CELLS, values[aged], {"units": _ELECTRICAL[name]})
    return found


def _read_beside(study: xr.DataArray | xr.Dataset) -> dict[str, Floats]:
    """Voltage and power on (unit, hours), where the study has them against time."""
    held = {*study.coords, *(study.data_vars if isinstance(study, xr.Dataset) else ())}
    return {
        name: study[name].transpose(*_CELLS).values.astype(float)
        for name in _ELECTRICAL
        if name in held and set(study[name].dims) == set(_CELLS)
    }


def _measured_flux(readings: Readings, color: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    flux = np.asarray(readings.flux)
    start = np.where(readings.hours == color["baseline_hours"].values[:, None], flux, 0.0).sum(1)
    maintenance = flux / np.where(start > 0, start, np.nan)[:, None]
    return {
        "measured_flux": xr.Variable(_CELLS, flux),
        "measured_maintenance": xr.Variable(_CELLS, maintenance, {"units": "1"}),
    }


def _flux_table(
    study: xr.DataArray | xr.Dataset, readings: Readings, controls: Readings | None
) -> xr.DataArray:
    if readings.flux is None:
        raise InputError("the table holds no flux")
    if readings.normalized:
        raise InputError("the spectra are relative or normalized, which hides the loss of light")
    control = is_control(study)
    flux = np.empty((control.size, readings.hours.size))
    flux[~control] = readings.flux
    if controls is not None:
        flux[control] = controls.flux
    stated = [name for name in UNIT_LABELS if name in study.coords]
    coords = {name: study[name].broadcast_like(study["unit"]).variable for name in stated}
    coords |= {name: xr.Variable(_CELLS, x) for name, x in _read_beside(study).items()}
    units = study["unit"].values.astype(str)
    return xr.DataArray(flux, {"unit": units, "hours": readings.hours, **coords}, _CELLS)


def _first_to_end(
    variables: dict[str, xr.Variable], half_dark: Floats, settings: Settings
) -> dict[str, xr.Variable]:
    """The first Lp against the median life at the largest threshold, at each condition and in use.

    TM-21 leaves dark units out, but the light has ended by the hours at which half of them were.
    """
    largest = int(settings.limits.argmax())
    lives = [variables[f"median_life{edge}"].values[:, largest] for edge in _EDGES]
    first, certain = _compared(variables, "", lives, variables["horizon"].values, half_dark)
    found = {
        "first_to_end": xr.Variable("condition", first),
        "first_to_end_certain": xr.Variable("condition", certain),
    }
    if settings.in_situ is not None:
        *lives, horizon = (variables[f"in_situ_{name}"].values[largest] for name in _IN_USE)
        first, certain = _compared(variables, "in_situ_", lives, horizon, np.array(np.inf))
        found["in_situ_first_to_end"] = xr.Variable("in_situ", np.ravel(first))
        found["in_situ_first_to_end_certain"] = xr.Variable("in_situ", np.ravel(certain))
    return found


def _compared(
    variables: dict[str, xr.Variable],
    where: str,
    color: list[Floats],
    horizon: Floats,
    half_dark: Floats,
) -> tuple[NDArray[np.str_], Bools]:
    """Which ends first, as far as each life is known, and whether the bounds agree."""

    def lumen(name: str) -> Floats:
        stated = variables.get(f"{PREFIX}{where}{name}")
        return np.full(half_dark.shape, np.nan) if stated is None else stated.values

    (life, low, high), died = color, np.isfinite(half_dark)
    light = np.where(died, np.fmin(half_dark, lumen("reported_hours")), lumen("reported_hours"))
    light_low = np.fmin(light, lumen("lower_bound_hours"))
    color_first = life < light
    light_first = (died | (lumen("capped") == 0)) & (light < np.minimum(life, horizon))
    first = np.select([color_first, light_first], ["color", "light"], "cannot tell")
    return first, (color_first & (high < light_low)) | (light_first & (light < low))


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
