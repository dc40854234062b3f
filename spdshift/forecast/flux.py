"""The same model on the logarithm of flux: maintenance with bands, and the lives to each Lp."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import priors
from spdshift.forecast.history import History
from spdshift.forecast.lives import Banded, Population, banded, crossings, population_of, unit_lives
from spdshift.forecast.model import Fit
from spdshift.forecast.peak_trends import unit_slopes
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Grid, Study, corrected, grid_of

_SEED = 1924
_MOST_LOG = 30.0


@dataclass(frozen=True)
class FluxForecast:
    """Arrays are on the units of `history`, and on the hours of `grid`."""

    history: History  # of the logarithm of flux, corrected for the instrument
    fit: Fit
    grid: Grid
    maintenance: Banded  # (unit, hours); the band is for a later reading
    population: Population

    def exponential(self) -> Floats:
        """(unit, hours): the maintenance along each unit's own exponential."""
        history = self.history
        slopes = unit_slopes(history.shifts, history.readings.read, history.hours)
        logs = slopes * (self.grid.hours - history.baseline_hours[:, None])
        return np.asarray(np.exp(np.minimum(logs, _MOST_LOG)))


def forecast_study_flux(study: Study, hours: Floats, settings: Settings) -> dict[int, FluxForecast]:
    return {
        index: _forecast(corrected(study.histories[index], fit), fit, hours, settings)
        for index, fit in study.fit().items()
    }


def _forecast(history: History, fit: Fit, wanted: Floats, settings: Settings) -> FluxForecast:
    grid, paths, limits = grid_of(history, wanted, settings), fit.paths, settings.flux_limits
    hours, searched, baselines = grid.hours, grid.hours[grid.search], history.baseline_hours
    later = hours > baselines[:, None]
    # Maintenance is a ratio to the first reading, so that reading's error stays in all of it.
    anchor = paths.first_miss * (later & (baselines[:, None] <= paths.pooled.hours[0]))
    center = paths.centers(hours, baselines)[..., 0] - anchor
    error = np.hypot(paths.reading_error[0], paths.pooled.noise[0])
    noise = error * np.random.default_rng(_SEED).standard_normal(priors.DRAWS, np.float32)
    low, high = np.empty((2, *center.shape))
    life_draws = np.empty((len(center), limits.size, priors.DRAWS))
    for units, draws in paths.draws(hours, baselines):
        change = draws[0] - anchor[units, :, None].astype(np.float32)
        change *= later[units, :, None]
        life_draws[units] = crossings(searched, -change[:, grid.search], limits)
        band = banded(center[units], change + noise * later[units, :, None])
        low[units], high[units] = band.low, band.high
    loss = history.since_baseline(-history.shifts[..., 0])
    lives = unit_lives(history.hours, loss, searched, -center[:, grid.search], limits)
    by_chance = paths.breakaways.mode is not None
    population = population_of(
        lives, life_draws, grid.horizon, history.last_hours, by_chance=by_chance
    )
    lit = hours < history.readings.dark_hours[:, None]
    maintenance = Banded(*(np.exp(np.minimum(x, _MOST_LOG)) * lit for x in (center, low, high)))
    return FluxForecast(history, fit, grid, maintenance, population)
