"""A color life with its band, and how it is written."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.conditions import STRESSES
from spdshift.core.memo import memoized
from spdshift.lumen.notation import hours_text, least_text

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Life:
    """Hours, each inf where it lies past `horizon`, and NaN where it cannot be told."""

    hours: float
    low: float
    high: float
    horizon: float

    @property
    def known(self) -> bool:
        return not math.isnan(self.hours)

    @property
    def beyond_horizon(self) -> bool:
        return self.hours == math.inf

    @property
    def least(self) -> float:
        """The lower bound that may be promised, which never lies past the horizon; or NaN."""
        return float(np.minimum(self.low, self.horizon)) if self.known else math.nan

    @property
    def figure(self) -> str:
        """Such as "18,500 h", "> 36,000 h" or "cannot tell"."""
        if self.beyond_horizon:
            return f"> {least_text(self.horizon)} h"
        return f"{hours_text(self.hours)} h" if self.known else "cannot tell"

    def band(self, unit: str = "") -> str:
        """Such as "15,300 to 21,600" or "15,300 or more"; empty where it would add nothing."""
        all_beyond = self.beyond_horizon and self.low >= self.horizon * (1 - _ROUNDING)
        if all_beyond or not (self.known and self.low < self.high):
            return ""
        if self.high == math.inf:
            return f"{least_text(self.least)}{unit} or more"
        return f"{least_text(self.low)} to {hours_text(self.high)}{unit}"

    @property
    def text(self) -> str:
        """Such as "18,500 h (15,300 to 21,600)"."""
        return f"{self.figure} ({band})" if (band := self.band()) else self.figure


def lives_of(data: xr.Dataset, name: str, horizon: str = "horizon") -> list[Life]:
    """The life `name` of one condition, or in situ, for each threshold."""
    hours = data[name].values
    edges = [data[name + e].values if name + e in data else np.nan for e in ("_low", "_high")]
    columns = np.broadcast_arrays(hours, *edges, data[horizon].values)
    return [Life(*row) for row in np.column_stack(columns).tolist()]


def unit_lives(test: xr.Dataset) -> list[list[tuple[Life, Life]]]:
    """The default and the exponential life of each unit of `test`, for each threshold."""
    horizon = test["horizon"].item()
    names = ("life", "life_low", "life_high", "exponential_life")
    return [
        [
            (Life(hours, low, high, horizon), Life(exponential, math.nan, math.nan, horizon))
            for hours, low, high, exponential in unit
        ]
        for unit in np.stack([test[name].values for name in names], axis=-1).tolist()
    ]


def in_situ_lives(result: xr.Dataset) -> list[Life]:
    """The median life in situ for each threshold; none where it was not asked for."""
    return lives_of(result, "in_situ_life", "in_situ_horizon") if "in_situ_life" in result else []


def in_situ_condition(result: xr.Dataset) -> tuple[float, float, float]:
    """Its temperature (°C), current (mA) and humidity (% RH); NaN where not stated.

    A stress that was not chosen is the one that all the tests share.
    """
    settings, stresses = result.attrs["settings"], []
    for name in STRESSES:
        stress = settings.get("in_situ" if name == "temperature" else f"in_situ_{name}")
        if f"in_situ_{name}" in result:
            stress = result[f"in_situ_{name}"].item()
        elif stress is None:
            tested = np.unique(result.coords.get(f"condition_{name}", math.nan))
            stress = tested.item() if tested.size == 1 else math.nan
        stresses.append(float(stress))
    temperature, current, humidity = stresses
    return temperature, current, humidity


def deciding_threshold(result: xr.Dataset) -> int:
    """The position of the largest threshold, which is the one that ends the color life."""
    return int(result["threshold"].values.argmax())


def each_test(result: xr.Dataset) -> list[xr.Dataset]:
    return [one_test(result, index) for index in range(result.sizes["condition"])]


@memoized
def one_test(result: xr.Dataset, index: int) -> xr.Dataset:
    """One condition's part of a result, with only its own units."""
    own = result["unit_condition"].values == result["condition"].values[index]
    return result.isel(condition=index, unit=np.flatnonzero(own))


def has_forecast(test: xr.Dataset) -> bool:
    """False for a condition that had too few readings."""
    return not math.isnan(test["horizon"].item())
