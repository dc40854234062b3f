"""The whole color forecast of one test condition."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import Condition
from spdshift.core.errors import InputError
from spdshift.forecast.diagnosis import behavior_support, direction_of
from spdshift.forecast.history import Aging
from spdshift.forecast.lives import Banded, Population, banded, banded_within, crossings, unit_lives
from spdshift.forecast.paths import DRAWS
from spdshift.forecast.priors import HORIZON_MULTIPLE
from spdshift.forecast.settings import Settings
from spdshift.forecast.trends import Clocked, Outlook, exponential_outlook, fit_clocks


@dataclass(frozen=True)
class ConditionForecast:
    """Arrays are on the units of `aging`, and on `hours`."""

    condition: Condition
    aging: Aging
    clocked: Clocked
    horizon: float
    hours: Floats
    outlook: Outlook  # by the trend that was asked for
    exponential: Outlook
    distance: Banded  # (unit, hours)
    mean_distance: Banded  # (hours,)
    life: Banded  # (unit, threshold)
    life_draws: Floats  # (unit, threshold, draw)
    exponential_life: Floats
    population: Population
    support: Floats  # (behavior,)
    direction: str

    def at(self, hours: Floats) -> Ints:
        return np.searchsorted(self.hours, hours)


def horizon_of(aging: Aging, settings: Settings) -> float:
    duration = float(aging.hours[-1])
    if settings.horizon is not None and settings.horizon < duration:
        raise InputError(
            f"The horizon of {settings.horizon:g} h lies inside the test of {duration:g} h. Set it "
            "later, or leave out the later readings with `until`."
        )
    return settings.horizon or HORIZON_MULTIPLE * duration


def search_hours(aging: Aging, horizon: float) -> Floats:
    """The hours on which a crossing is looked for. They do not depend on what else is asked."""
    first, last = aging.hours[[0, -1]]
    spacing = np.linspace if horizon <= HORIZON_MULTIPLE * last else np.geomspace
    return np.union1d(np.linspace(first, last, 13), spacing(last, horizon, 31))


def measured_distance(aging: Aging) -> Floats:
    """(unit, hours): Δu'v' from the baseline on, NaN before it."""
    distance = np.linalg.norm(aging.shifts, axis=-1)
    return np.where(aging.hours >= aging.baseline_hours[:, None], distance, np.nan)


def lives_along(aging: Aging, hours: Floats, distance: Floats, thresholds: Floats) -> Floats:
    return unit_lives(aging.hours, measured_distance(aging), hours, distance, thresholds)


def point_outlook(aging: Aging, trend: str, hours: Floats) -> Outlook:
    if trend == "exponential":
        return exponential_outlook(aging, hours)
    return fit_clocks(aging).outlook(hours)


def forecast_condition(
    condition: Condition, aging: Aging, settings: Settings, wanted_hours: Floats
) -> ConditionForecast:
    """Bands always come from the learned clocks: choosing one law does not make it certain."""
    horizon, thresholds = horizon_of(aging, settings), settings.limits
    searched = search_hours(aging, horizon)
    hours = np.union1d(searched, wanted_hours)
    search = np.searchsorted(hours, searched)
    clocked = fit_clocks(aging)
    learned, exponential = clocked.outlook(hours), exponential_outlook(aging, hours)
    outlook = learned if settings.trend == "auto" else exponential
    distance = outlook.distance

    low, high = np.empty((2, *distance.shape))
    total = np.zeros((hours.size, DRAWS))
    life_draws = np.empty((len(distance), thresholds.size, DRAWS))
    for units, signed in clocked.distances(hours, learned):
        band = banded(distance[units], signed)
        low[units], high[units] = band.low, band.high
        total += signed.sum(0)
        begun = searched[:, None] >= aging.baseline_hours[units, None, None]
        life_draws[units] = crossings(searched, np.abs(signed[:, search]) * begun, thresholds)
    mean = banded(distance.mean(0), total / len(distance))

    life = lives_along(aging, searched, distance[:, search], thresholds)
    tested = (searched >= np.median(aging.baseline_hours)) & (searched <= aging.hours[-1])
    return ConditionForecast(
        condition=condition,
        aging=aging,
        clocked=clocked,
        horizon=horizon,
        hours=hours,
        outlook=outlook,
        exponential=exponential,
        distance=Banded(distance, np.maximum(low, 0.0), high),
        mean_distance=Banded(distance.mean(0), np.maximum(mean.low, 0.0), mean.high),
        life=banded_within(banded(life, life_draws), horizon),
        life_draws=life_draws,
        exponential_life=lives_along(aging, searched, exponential.distance[:, search], thresholds),
        population=Population(life, life_draws, horizon, float(aging.hours[-1])),
        support=behavior_support(clocked.model),
        direction=direction_of(learned.shift[:, search[tested]].mean(0), clocked.model),
    )
