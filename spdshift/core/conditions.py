"""Test conditions: which units were aged under the same stresses, and which were not aged."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.arrays import Bools, Ints

# Coordinates on `unit`, with their units.
STRESSES = {"temperature": "°C", "current": "mA", "humidity": "% RH"}
# `group` is text, such as a lot, that divides conditions further. `control` marks unaged units.
UNIT_LABELS = (*STRESSES, "group", "control")


@dataclass(frozen=True)
class Condition:
    """Units that may be pooled. The stresses are NaN, and the group empty, where not stated."""

    temperature: float
    current: float
    humidity: float
    group: str
    units: Ints

    @property
    def label(self) -> str:
        return condition_label(self.temperature, self.current, self.humidity, self.group)


def condition_label(
    temperature: float, current: float, humidity: float = math.nan, group: str = ""
) -> str:
    """Such as "85 °C, 350 mA", or "all units" where nothing is stated."""
    stated = zip((temperature, current, humidity), STRESSES.values(), strict=True)
    parts = [f"{x:g} {unit}" for x, unit in stated if not math.isnan(x)]
    return ", ".join(filter(None, [*parts, group])) or "all units"


def conditions_of(data: xr.DataArray | xr.Dataset) -> list[Condition]:
    """Group the units by their stresses and their `group`, coolest first."""
    stated = np.full((data.sizes["unit"], len(STRESSES) + 1), np.nan)
    for column, name in enumerate(STRESSES):
        if name in data.coords:
            stated[:, column] = data[name].values
    named = np.ravel(data["group"].values if "group" in data.coords else "").astype(str)
    groups, stated[:, -1] = np.unique(named, return_inverse=True)
    # NaN never equals itself, so "not stated" is grouped under infinity.
    keys, own = np.unique(np.nan_to_num(stated, nan=np.inf), axis=0, return_inverse=True)
    keys[np.isinf(keys)] = np.nan
    return [
        Condition(
            celsius,
            current,
            humidity,
            str(groups[int(group)]),
            np.flatnonzero(own.ravel() == index),
        )
        for index, (celsius, current, humidity, group) in enumerate(keys.tolist())
    ]


def is_control(data: xr.DataArray | xr.Dataset) -> Bools:
    """Which units were kept unaged, to measure the instrument. They belong to no condition."""
    stated = data["control"].values if "control" in data.coords else False
    return np.broadcast_to(stated, data.sizes["unit"]).astype(bool)
