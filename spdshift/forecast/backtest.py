"""Forecasts made again from the earlier readings: the backtest, and the stopping rule's series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.core.errors import warn
from spdshift.forecast.condition import ConditionForecast, point_outlook
from spdshift.forecast.history import MIN_READINGS, Aging
from spdshift.forecast.lives import Banded, banded
from spdshift.forecast.protocol import STOP_PREDICTIONS, reading_rounds
from spdshift.forecast.settings import Settings
from spdshift.forecast.trends import exponential_outlook, fit_clocks


@dataclass(frozen=True)
class Backtest:
    """The later readings as the earlier ones predicted them, on (`units`, `times`) of the study."""

    until: float
    units: Ints
    times: Ints
    distance: Banded  # the band is for a reading, so it holds the reading's own error too
    miss: Floats  # distance in u'v' between predicted and measured; NaN where not read
    covered: float  # the share of the readings that lie in the band

    @property
    def last_miss(self) -> float:
        """The mean miss at the units' last readings."""
        read = np.isfinite(self.miss)
        last = read & (read.cumsum(1) == read.sum(1, keepdims=True))
        return float(self.miss[last].mean()) if last.any() else np.nan


_NO_BACKTEST = Backtest(
    np.nan, np.arange(0), np.arange(0), Banded(*np.empty((3, 0, 0))), np.empty((0, 0)), np.nan
)


def backtest(forecast: ConditionForecast, settings: Settings) -> Backtest:
    """Empty where the test is too short to hold readings back."""
    aging = forecast.aging
    until = settings.backtest_until if settings.backtest_until is not None else _halfway(aging)
    early = aging.until(until) if until < aging.hours[-1] else None
    if early is None:
        if settings.backtest_until is not None:
            warn(
                f"{forecast.condition.label}: no backtest from {until:g} h, which needs "
                f"{MIN_READINGS} readings up to then and one after."
            )
        return _NO_BACKTEST
    later = aging.hours > until
    hours, clocked = aging.hours[later], fit_clocks(early)
    learned = clocked.outlook(hours)
    outlook = learned if settings.trend == "auto" else exponential_outlook(early, hours)
    distance = outlook.distance
    low, high = np.empty((2, *distance.shape))
    # A measured shift is the difference of two readings.
    error = np.sqrt(2) * forecast.clocked.model.reading_error[0]
    for units, signed in clocked.distances(hours, learned):
        noise = error * np.random.default_rng(0).standard_normal(signed.shape[-1])
        band = banded(distance[units], signed + noise)
        low[units], high[units] = band.low, band.high
    measured = aging.shifts[np.isin(aging.units, early.units)][:, later]
    seen = np.linalg.norm(measured, axis=-1)
    inside = ((low <= seen) & (seen <= high))[np.isfinite(seen)]
    return Backtest(
        until=float(early.hours[-1]),
        units=early.units,
        times=aging.times[later],
        distance=Banded(distance, np.maximum(low, 0.0), high),
        miss=np.linalg.norm(outlook.shift - measured, axis=-1),
        covered=float(inside.mean()) if inside.size else np.nan,
    )


def _halfway(aging: Aging) -> float:
    """The first round of readings in the test's second half from which a forecast can be made."""
    rounds = reading_rounds(aging)
    fit = (rounds >= aging.hours[-1] / 2) & (rounds > np.median(aging.baseline_hours))
    fit[: MIN_READINGS - 1] = False
    return float(rounds[min(fit.argmax(), rounds.size - 2)])


@dataclass(frozen=True)
class Successive:
    """The group's mean Δu'v' at `target` hours, as predicted at each of the last rounds."""

    target: float
    until: Floats
    predictions: Floats  # NaN where there were still too few readings


def successive_predictions(forecast: ConditionForecast, settings: Settings) -> Successive:
    """The target is what the test is run for: the time at which the group reaches the largest
    threshold, or the horizon if it does not."""
    aging = forecast.aging
    life = forecast.population.life(np.array([0.5])).value[settings.limits.argmax(), 0]
    target = float(np.clip(life, aging.hours[-1], forecast.horizon))
    until = np.concatenate([np.full(STOP_PREDICTIONS, np.nan), reading_rounds(aging)])
    until = until[-STOP_PREDICTIONS:]
    predictions = np.full(STOP_PREDICTIONS, np.nan)
    for index, hours in enumerate(until[:-1]):
        if (early := aging.until(hours)) is not None:
            outlook = point_outlook(early, settings.trend, np.array([target]))
            predictions[index] = outlook.distance.mean()
    predictions[-1] = np.interp(target, forecast.hours, forecast.mean_distance.value)
    return Successive(target, until, predictions)
