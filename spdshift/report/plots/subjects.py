"""Which part of a result a plot shows, and whether there is any."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.core.errors import InputError
from spdshift.core.memo import memoized
from spdshift.forecast.first_to_end import lumen_part
from spdshift.warranty.color_life import deciding_threshold, one_test

Condition = str | int | None

_MAKERS = {"predict": "predict", "lumen": "lumen_life or predict", "cutoff": "cutoff_time"}
_FEWEST_FOR_A_LINE = 12


class NothingToPlotError(InputError):
    """The result is of the right kind, but does not hold what this plot shows."""


@memoized
def of_kind(result: xr.Dataset, kind: str) -> xr.Dataset:
    """`result`, or the lumen result inside it, if that is of `kind`."""
    found = result.attrs.get("kind") if isinstance(result, xr.Dataset) else None
    if (found, kind) == ("predict", "lumen"):
        if (lumen := lumen_part(result)) is None:
            raise NothingToPlotError(f"No lumen life: {result['lumen_refusal'].values[0]}.")
        return lumen
    if found != kind:
        raise InputError(f"This plot takes a result of {_MAKERS[kind]}.")
    return result


def chosen_test(result: xr.Dataset, condition: Condition, needs: str, lack: str) -> xr.Dataset:
    """One condition with its units; by default the hottest in which the variable `needs` is known.

    `lack` says what is missing where it is not.
    """
    labels = result["condition"].values.tolist()
    if condition is None:
        candidates = list(reversed(range(len(labels))))
    elif condition in labels:
        candidates = [labels.index(condition)]
    elif isinstance(condition, int | np.integer) and -len(labels) <= condition < len(labels):
        candidates = [int(condition)]
    else:
        raise InputError(f"There is no condition {condition!r}. Choose from {labels}.")
    for index in candidates:
        test = one_test(result, index)
        if needs in test and test[needs].notnull().any():
            return test
    raise NothingToPlotError(f"Nothing to plot: {lack}.")


@memoized
def color_test(result: xr.Dataset, condition: Condition, needs: str, lack: str) -> xr.Dataset:
    """The same for a result of `predict`, with the forecast in order of time."""
    test = chosen_test(of_kind(result, "predict"), condition, needs, lack)
    hours = test["forecast_hours"].values
    filled = np.flatnonzero(test["mean_delta_uv"].notnull().values)
    return test.isel(forecast_hours=filled[hours[filled].argsort()])


@memoized
def spectral_unit(result: xr.Dataset, condition: Condition, unit: str | None) -> xr.Dataset:
    """One unit of a study of spectra; by default the typical one of the condition."""
    if unit is not None:
        found = np.flatnonzero(of_kind(result, "predict")["unit"].values == str(unit))
        if not found.size:
            raise InputError(f"There is no unit {unit!r} in this result.")
        condition = result["unit_condition"].values[found[0]]
    test = color_test(result, condition, "baseline_spectrum", "the forecast has no spectra")
    one = test.isel(unit=typical_unit(test)) if unit is None else test.sel(unit=str(unit))
    if one["baseline_spectrum"].isnull().all():
        raise NothingToPlotError(f"Nothing to plot: unit {unit} has too few readings.")
    return one


def units_by_shift(test: xr.Dataset) -> list[int]:
    """The positions of the units that have a forecast, from the least shift to the most."""
    shifts = test["delta_uv"].values[:, test["forecast_hours"].values.argmax()]
    return [int(row) for row in shifts.argsort() if np.isfinite(shifts[row])]


def typical_unit(test: xr.Dataset) -> int:
    order = units_by_shift(test)
    return order[len(order) // 2]


def unit_title(one: xr.Dataset) -> str:
    return f"{one['condition'].item()}: {one['unit'].item()}"


def far_apart(test: xr.Dataset) -> bool:
    """Whether the forecast is at a few hours that were asked for, and not along a curve."""
    asked = test.attrs["settings"]["at"]
    return 0 < len(asked or ()) < _FEWEST_FOR_A_LINE


def main_threshold(test: xr.Dataset) -> float:
    return float(test["threshold"].values[deciding_threshold(test)])
