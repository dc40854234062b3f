"""Units that fail outright, and the share of a population that will have by a given time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.weibull import Weibull, fit_weibull
from spdshift.warranty.places import Place

_CONFIDENCE = 0.95
_BISECTIONS = 12


@dataclass(frozen=True)
class SuddenFailures:
    """Of one tested condition. Each failure lies after `working` and by `found` hours."""

    units: int
    duration: float
    working: Floats
    found: Floats

    def least_share(self, count: int) -> float:
        """The 95 % lower bound on the share that fails, where `count` units of the sample did."""
        from scipy.special import betaincinv

        return float(betaincinv(count, self.units - count + 1, 1 - _CONFIDENCE))

    def share_by(self, hours: float) -> tuple[float, float]:
        """The share that fails by `hours`, and its 95 % upper bound.

        During the test the bound is Clopper and Pearson's. Past its end the failure rate is taken
        to stay as it was, unless a Weibull fit to the failures finds that it rises.
        """
        from scipy.special import betaincinv

        if not (self.units and self.duration > 0):
            return math.nan, math.nan
        count = int(np.count_nonzero(self.working < hours))
        sound = self.units - count
        shares = np.array(
            [count / self.units, betaincinv(count + 1, sound, _CONFIDENCE) if sound else 1.0]
        )
        if hours > self.duration:
            shares = 1 - (1 - shares) ** (hours / self.duration)
            lives = np.append((self.working + self.found) / 2, np.full(sound, self.duration))
            if sound and (weibull := fit_weibull(lives, np.arange(self.units) >= count)):
                shares = np.maximum(shares, [float(weibull.cdf(hours)), _most(weibull, hours)])
        return float(shares[0]), float(shares.max())


def _most(weibull: Weibull, hours: float) -> float:
    """The share whose life has its lower bound at `hours`."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        least, _ = weibull.quantile_bounds(middle, confidence=2 * _CONFIDENCE - 1)
        low, high = (middle, high) if least < hours else (low, middle)
    return high


def sudden_failures(place: Place) -> SuddenFailures:
    """The units of a tested condition that went dark, or were no longer read."""
    lumen = place.lumen
    if lumen is not None and (lumen["sample_size"] + lumen["failures"] or not place.has_color):
        test = lumen
        read = test["lm80_hours"].notnull().values
        rounds, so_far = test["lm80_hours"].values[read], test["lm80_failures"].values[read]
        units, duration = int(test["sample_size"] + test["failures"]), float(test["duration"])
        # A row of means tells how many failed but not when, so these count from the start.
        so_far = np.where(np.isnan(so_far), so_far[-1:], so_far)
        found = np.repeat(rounds[1:], np.diff(so_far[1:], prepend=0).astype(int))
    else:
        test = place.data
        failed = next((test[x].values for x in ("failed_hours", "dark_hours") if x in test), None)
        if failed is None:
            return SuddenFailures(0, math.nan, np.empty(0), np.empty(0))
        measured = test["measured_delta_uv" if place.has_color else "measured_maintenance"]
        read = ~np.isnan(measured.values)
        rounds, found = test["hours"].values[read.any(axis=0)], failed[np.isfinite(failed)]
        units = int(np.count_nonzero(read.any(axis=1) | np.isfinite(failed)))
        duration = float(test.get("test_hours", rounds.max(initial=0)))
    working = np.append(0.0, rounds)[np.searchsorted(rounds, found)]
    if math.isnan(duration):
        duration = float(found.max(initial=0))
    return SuddenFailures(units, duration, working, found)
