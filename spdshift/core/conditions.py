"""Test conditions: which units were aged at the same temperature and current."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.arrays import Ints

STRESSES = {"temperature": "°C", "current": "mA"}  # coordinates on `unit`, with their units


@dataclass(frozen=True)
class Condition:
    """Units that may be pooled. Temperature in °C and current in mA, NaN where not stated."""

    temperature: float
    current: float
    units: Ints

    @property
    def label(self) -> str:
        return condition_label(self.temperature, self.current)


def condition_label(temperature: float, current: float) -> str:
    """Such as "85 °C, 350 mA", or "all units" where neither is stated."""
    stated = ((temperature, "°C"), (current, "mA"))
    return ", ".join(f"{x:g} {unit}" for x, unit in stated if not math.isnan(x)) or "all units"


def conditions_of(data: xr.DataArray | xr.Dataset) -> list[Condition]:
    """Group the units by their `temperature` and `current` coordinates, coolest first."""
    count = data.sizes["unit"]
    stated = np.full((count, 2), np.nan)
    for column, name in enumerate(STRESSES):
        if name in data.coords:
            stated[:, column] = data[name].values
    # NaN never equals itself, so "not stated" is grouped under infinity.
    keys, group = np.unique(np.nan_to_num(stated, nan=np.inf), axis=0, return_inverse=True)
    keys[np.isinf(keys)] = np.nan
    return [
        Condition(float(temperature), float(current), np.flatnonzero(group.ravel() == index))
        for index, (temperature, current) in enumerate(keys)
    ]
