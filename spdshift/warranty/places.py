"""Where a promise is made: at a tested condition, or at the conditions of use."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.conditions import STRESSES, condition_label
from spdshift.core.errors import InputError
from spdshift.core.failures import dark_readings
from spdshift.core.memo import memoized
from spdshift.forecast.first_to_end import lumen_part
from spdshift.warranty.color_life import Life, deciding_threshold, in_situ_condition, one_test

IN_SITU = "in_situ_"
EDGES = ("", "_low", "_high")


@dataclass(frozen=True)
class LumenLife:
    """One Lp as TM-21 reports it. `hours` is NaN, and `refusal` says why, where there is none."""

    hours: float = math.nan
    capped: bool = False
    notation: str = ""
    breach: str = ""
    refusal: str = ""
    low: float = math.nan  # Annex D's bound, one-sided at 90 %


@dataclass(frozen=True)
class Place:
    """A result's part for one place. `prefix` leads the names of the variables in situ."""

    label: str
    stresses: tuple[float, ...]  # as in STRESSES; NaN where not stated
    data: xr.Dataset
    lumen: xr.Dataset | None  # the TM-21 part
    prefix: str = ""

    @property
    def in_situ(self) -> bool:
        return bool(self.prefix)

    @property
    def has_color(self) -> bool:
        return "median_life" in self.data

    @property
    def has_flux_forecast(self) -> bool:
        return "flux_failed_share" in self.data and bool(self.data["flux_maintenance"].count())

    @property
    def failed_percents(self) -> list[float]:
        """The x of each Bx that was asked for."""
        return self.data["failed_percent"].values.tolist() if "b_life" in self.data else []

    def as_harsh_as(self, other: Place) -> bool:
        """In every stress that both state."""
        return not np.any(np.less(self.stresses, other.stresses))

    @property
    def maintenance(self) -> Floats | None:
        """The flux that was read, as a share of the first, on (unit, hours)."""
        if self.lumen is not None:
            return self.lumen["maintenance"].values
        return (
            self.data["measured_maintenance"].values
            if "measured_maintenance" in self.data
            else None
        )

    def read_past(self, hours: float, *, light: bool) -> int:
        """How many lit units of a test were read past the limit of light, or of color, by then."""
        if not light:
            limit = self.data["threshold"].values.max()
            past = self.data["measured_delta_uv"].values >= limit
        elif (kept := self.maintenance) is None:
            return 0
        else:
            past = (kept <= main_percent(self) / 100) & ~dark_readings(kept)
        return int(past[:, self.data["hours"].values <= hours].any(axis=1).sum())

    def stated(self, name: str) -> str:
        """A variable that holds text; empty in a result that lacks it."""
        return str(self.data[self.prefix + name].item()) if self.prefix + name in self.data else ""

    @property
    def horizon(self) -> float:
        horizon = self._own("horizon")
        return math.nan if horizon is None else float(horizon)

    @memoized
    def color_life(self, failed_percent: float) -> Life:
        """The hours by which this percentage of units has passed the largest threshold."""
        released = {10.0: "b10_life", 50.0: "life" if self.in_situ else "median_life"}
        name = released.get(failed_percent)
        found = [self._own(f"{name}{edge}") for edge in EDGES]
        if self._own("b_life") is not None and failed_percent in self.failed_percents:
            at = {"failed_percent": failed_percent}
            found = [self._own(f"b_life{edge}", **at) for edge in EDGES]
        if found[0] is None:
            return self._life("failed_share", failed_percent)
        hours, low, high = (math.nan if x is None else float(x) for x in found)
        return Life(hours, low, high, self.horizon)

    def light_life(self, percent: float, failed_percent: float) -> Life:
        """The hours by which this percentage of units has fallen to `percent` of its flux."""
        if not self.has_flux_forecast:
            return Life(math.nan, math.nan, math.nan, self.horizon)
        if percent not in self.data["flux_percent"]:
            raise _lacking(percent)
        return self._life("flux_failed_share", failed_percent, flux_percent=percent)

    def failed_share(self, name: str, hours: float, **at: float) -> tuple[float, float]:
        """The share that has failed by `hours`, and its upper bound; NaN past the horizon."""
        grid, (share, _, high) = self._shares(name, **at)
        if not grid.size or hours > min(self.horizon, grid[-1]):
            return math.nan, math.nan
        return float(np.interp(hours, grid, share)), float(np.interp(hours, grid, high))

    def lumen_life(self, percent: float) -> LumenLife:
        if (lumen := self.lumen) is None:
            stated = self.data.get("lumen_refusal")
            reason = "TM-21 was not run" if stated is None else stated.values.flat[0]
            return LumenLife(refusal=str(reason))
        if percent not in percents_of(lumen):
            raise _lacking(percent)
        prefix = self.prefix
        if percent != lumen.attrs["settings"]["percent"]:
            lumen, prefix = lumen.sel(percent=percent), f"{prefix}lp_"
        names = ("reported_hours", "capped", "notation", "breach", "refusal", "lower_bound_hours")
        return LumenLife(*(lumen[prefix + name].item() for name in names))

    def _own(self, name: str, **at: float) -> xr.DataArray | None:
        if (found := self.data.get(self.prefix + name)) is None:
            return None
        if "threshold" in found.dims:
            found = found.isel(threshold=deciding_threshold(self.data))
        return found.sel(at)

    def _shares(self, name: str, **at: float) -> tuple[Floats, Floats]:
        """The hours up to the horizon, and at each the share with its lower and upper bound."""
        found = [x.values for edge in EDGES if (x := self._own(name + edge, **at)) is not None]
        if not found:
            return np.empty(0), np.empty((len(EDGES), 0))
        known = ~np.isnan(found).any(axis=0)
        return self.data["life_hours"].values[known], np.array(found)[:, known]

    def _life(self, name: str, failed_percent: float, **at: float) -> Life:
        grid, (share, low, high) = self._shares(name, **at)
        if not grid.size:
            return Life(math.nan, math.nan, math.nan, self.horizon)
        horizon, level = float(np.fmin(self.horizon, grid[-1])), failed_percent / 100
        # The share's upper bound is the first to reach the level, and gives the life's lower one.
        hours = (_reaching(grid, curve, level) for curve in (share, high, low))
        estimate, least, most = (x if x <= horizon else math.inf for x in hours)
        return Life(estimate, least, most, horizon)


def _reaching(hours: Floats, shares: Floats, level: float) -> float:
    if not (reached := np.flatnonzero(shares >= level)).size:
        return math.inf
    pair = [max(reached[0] - 1, 0), reached[0]]
    return float(np.interp(level, shares[pair], hours[pair]))


def _lacking(percent: float) -> InputError:
    return InputError(
        f"This result has no life to {percent:g} % of the flux. Make it again with that level "
        f"among the others, as in percent=(70, {percent:g})."
    )


@memoized
def tm21_part(result: xr.Dataset) -> xr.Dataset | None:
    return result if result.attrs["kind"] == "lumen" else lumen_part(result)


def percents_of(lumen: xr.Dataset) -> list[float]:
    """The p of each Lp, in the order asked. A result of an earlier release has one."""
    settings = lumen.attrs["settings"]
    return list(settings.get("percents", [settings["percent"]]))


def main_percent(place: Place) -> float:
    """The p of the Lp that ends the light's life: the first that was asked for."""
    if place.lumen is not None:
        return percents_of(place.lumen)[0]
    return float(np.ravel(place.data.attrs["settings"].get("percent", 70))[0])


@memoized
def tested_places(result: xr.Dataset) -> list[Place]:
    lumen, places = tm21_part(result), []
    for index, label in enumerate(result["condition"].values.tolist()):
        test = one_test(result, index)
        stresses = tuple(float(test.coords.get(f"condition_{x}", math.nan)) for x in STRESSES)
        own = test if lumen is result else None if lumen is None else one_test(lumen, index)
        places.append(Place(label, stresses, test, own))
    return places


@memoized
def use_place(result: xr.Dataset) -> Place | None:
    """None unless the conditions of use were given."""
    if result.attrs["settings"].get("in_situ") is None:
        return None
    stresses = in_situ_condition(result)
    return Place(condition_label(*stresses), stresses, result, tm21_part(result), IN_SITU)


def standing_for(use: Place, tested: list[Place]) -> list[Place]:
    """The tests that speak for the use conditions where no law carries a finding there.

    These are the mildest of those that are at least as harsh in every stress. None may be.
    """
    harsh = [place for place in tested if place.as_harsh_as(use)]
    return [
        place
        for place in harsh
        if not any(place.as_harsh_as(other) and not other.as_harsh_as(place) for other in harsh)
    ]


def bearing_on(use: Place, tested: list[Place]) -> list[Place]:
    """The tests whose faults count against the use conditions: also every milder one."""
    milder = [place for place in tested if not place.as_harsh_as(use) and use.as_harsh_as(place)]
    return milder + standing_for(use, tested)
