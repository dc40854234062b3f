"""The color forecast of one test condition."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.conditions import Condition
from spdshift.forecast import priors
from spdshift.forecast.diagnosis import behavior_support, direction_of
from spdshift.forecast.history import History
from spdshift.forecast.lives import (
    Banded,
    Population,
    banded,
    banded_within,
    crossings,
    population_of,
    unit_lives,
)
from spdshift.forecast.model import Fit
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Grid, Study, corrected, grid_of
from spdshift.forecast.trends import Outlook, distance_draws, exponential_outlook, learned_outlook


@dataclass(frozen=True)
class ConditionForecast:
    """Arrays are on the units of `history`, and on the hours of `grid`."""

    condition: Condition
    history: History  # corrected for the instrument
    fit: Fit
    grid: Grid
    outlook: Outlook  # by the trend that was asked for
    exponential: Outlook
    distance: Banded  # (unit, hours)
    mean_distance: Banded  # (hours,)
    life: Banded  # (unit, threshold)
    exponential_life: Floats  # also past the horizon
    population: Population
    support: Floats  # (behavior,)
    direction: str


def measured_distance(history: History) -> Floats:
    """(unit, hours): Δu'v' from the baseline on, NaN before it."""
    return history.since_baseline(history.distance)


def lives_along(history: History, hours: Floats, distance: Floats, thresholds: Floats) -> Floats:
    return unit_lives(history.hours, measured_distance(history), hours, distance, thresholds)


def point_distance(history: History, fit: Fit, trend: str, hours: Floats) -> Floats:
    """(unit, hours): the best forecast of Δu'v', without its band."""
    if trend == "exponential":
        return exponential_outlook(corrected(history, fit), hours).distance
    return Outlook(fit.paths.centers(hours, history.baseline_hours)).distance


def forecast_color(study: Study, hours: Floats, settings: Settings) -> dict[int, ConditionForecast]:
    """Fit the model, carry the color forward to `hours` and beyond, and find the lives."""
    forecasts = {}
    for index, fit in study.fit().items():
        history = study.histories[index]
        grid = grid_of(history, hours, settings)
        forecasts[index] = forecast_condition(study.conditions[index], history, fit, grid, settings)
    return forecasts


def forecast_condition(
    condition: Condition, history: History, fit: Fit, grid: Grid, settings: Settings
) -> ConditionForecast:
    """Bands always come from the model: choosing one law does not make it certain."""
    history, thresholds = corrected(history, fit), settings.limits
    hours, search, searched = grid.hours, grid.search, grid.hours[grid.search]
    learned, exponential = (
        learned_outlook(history, fit.paths, hours),
        exponential_outlook(history, hours),
    )
    outlook = learned if settings.trend == "auto" else exponential
    distance = outlook.distance

    low, high = np.empty((2, *distance.shape))
    total = np.zeros((hours.size, priors.DRAWS))
    life_draws = np.empty((len(distance), thresholds.size, priors.DRAWS))
    for units, signed in distance_draws(history, fit.paths, hours, learned.shift):
        band = banded(distance[units], signed)
        low[units], high[units] = band.low, band.high
        total += signed.sum(0)
        begun = searched[:, None] >= history.baseline_hours[units, None, None]
        life_draws[units] = crossings(searched, np.abs(signed[:, search]) * begun, thresholds)
    mean = banded(distance.mean(0), total / len(distance))

    life = lives_along(history, searched, distance[:, search], thresholds)
    by_chance = settings.trend == "auto" and fit.paths.breakaways.mode is not None
    population = population_of(
        life, life_draws, grid.horizon, history.last_hours, by_chance=by_chance
    )
    tested = (searched >= np.median(history.baseline_hours)) & (searched <= history.hours[-1])
    return ConditionForecast(
        condition=condition,
        history=history,
        fit=fit,
        grid=grid,
        outlook=outlook,
        exponential=exponential,
        distance=Banded(distance, np.maximum(low, 0.0), high),
        mean_distance=Banded(mean.value, np.maximum(mean.low, 0.0), mean.high),
        life=banded_within(banded(life, population.draws), grid.horizon),
        exponential_life=lives_along(
            history, searched, exponential.distance[:, search], thresholds
        ),
        population=population,
        support=behavior_support(fit.paths),
        direction=direction_of(learned.shift[:, search[tested]].mean(0), fit.paths),
    )
