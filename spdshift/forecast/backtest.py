"""Forecasts made again from the earlier readings: the backtest, the stopping rule's series, and
the lives for the cut-off rule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.core.errors import warn
from spdshift.forecast.condition import ConditionForecast, lives_along, point_distance
from spdshift.forecast.history import MIN_READINGS, History, length
from spdshift.forecast.lives import Banded, banded, within
from spdshift.forecast.model import Fit
from spdshift.forecast.protocol import STOP_PREDICTIONS, reading_rounds
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study, corrected, horizon_of, search_hours
from spdshift.forecast.trends import Outlook, distance_draws, exponential_outlook

Earlier = dict[int, tuple[History, Fit]]


class Replay:
    """The study as it was fitted at earlier readings.

    Only the first fit, the backtest's, may be asked for again. The others would fill the memory.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.rounds = {index: reading_rounds(each) for index, each in study.histories.items()}
        self._first: tuple[dict[int, float], Earlier] | None = None

    def until(self, hours: dict[int, float]) -> Earlier:
        if self._first and self._first[0] == hours:
            return self._first[1]
        early = self.study.until(hours)
        fits = {index: (early.histories[index], fit) for index, fit in early.fit().items()}
        self._first = self._first or (hours, fits)
        return fits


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
_BAND_HOURS = 12


def backtests(
    replay: Replay, forecasts: dict[int, ConditionForecast], settings: Settings
) -> dict[int, Backtest]:
    """Empty where the test is too short to hold readings back."""
    asked = settings.backtest_until
    earlier = replay.until(
        {
            index: _halfway(forecast.history, replay.rounds[index]) if asked is None else asked
            for index, forecast in forecasts.items()
        }
    )
    found = dict.fromkeys(forecasts, _NO_BACKTEST)
    for index, forecast in forecasts.items():
        if index in earlier and earlier[index][0].hours[-1] < forecast.history.hours[-1]:
            found[index] = _backtest(forecast, *earlier[index], settings.trend)
        elif asked is not None:
            warn(
                f"{forecast.condition.label}: no backtest from {asked:g} h, which needs "
                f"{MIN_READINGS} readings up to then and one after."
            )
    return found


def _backtest(forecast: ConditionForecast, early: History, fit: Fit, trend: str) -> Backtest:
    history = forecast.history
    later = history.hours > early.hours[-1]
    read_hours = hours = history.hours[later]
    if hours.size > _BAND_HOURS:  # the curves are smooth, so a dense series is interpolated
        hours = np.geomspace(hours[0], hours[-1], _BAND_HOURS)
    learned = Outlook(fit.paths.centers(hours, early.baseline_hours))
    outlook = learned if trend == "auto" else exponential_outlook(corrected(early, fit), hours)
    low, high = np.empty((2, *outlook.distance.shape))
    # A measured shift is the difference of two readings.
    error = np.sqrt(2) * forecast.fit.paths.reading_error[0]
    for units, signed in distance_draws(early, fit.paths, hours, learned.shift):
        noise = error * np.random.default_rng(0).standard_normal(signed.shape[-1], np.float32)
        band = banded(outlook.distance[units], signed + noise)
        low[units], high[units] = band.low, band.high
    spread = np.array([np.interp(read_hours, hours, row) for row in np.eye(hours.size)])
    predicted = Outlook(spread.T @ outlook.shift)
    distance = predicted.distance
    low, high = np.clip(low @ spread, 0.0, distance), np.maximum(high @ spread, distance)
    measured = history.shifts[np.isin(history.units, early.units)][:, later]
    seen = length(measured)
    inside = ((low <= seen) & (seen <= high))[np.isfinite(seen)]
    unsigned = measured.shape[-1] == 1
    return Backtest(
        until=float(early.hours[-1]),
        units=early.units,
        times=history.times[later],
        distance=Banded(distance, low, high),
        miss=np.abs(distance - seen) if unsigned else length(predicted.shift - measured),
        covered=float(inside.mean()) if inside.size else np.nan,
    )


def _halfway(history: History, rounds: Floats) -> float:
    """The first round of readings in the test's second half from which a forecast can be made."""
    fit = (rounds >= history.hours[-1] / 2) & (rounds > np.median(history.baseline_hours))
    fit[: MIN_READINGS - 1] = False
    return float(rounds[min(fit.argmax(), rounds.size - 2)])


@dataclass(frozen=True)
class Successive:
    """The group's mean Δu'v' at `target` hours, as predicted at each of the last rounds."""

    target: float
    until: Floats
    predictions: Floats  # NaN where there were still too few readings


def successive_predictions(
    replay: Replay, forecasts: dict[int, ConditionForecast], settings: Settings
) -> dict[int, Successive]:
    """The target is what the test is run for: the time at which the group reaches the largest
    threshold, or the horizon if it does not."""
    found = {}
    for index, forecast in forecasts.items():
        life = forecast.population.median.value[settings.limits.argmax()]
        target = float(np.clip(life, forecast.history.hours[-1], forecast.grid.horizon))
        predictions = np.full(STOP_PREDICTIONS, np.nan)
        until = np.append(predictions, replay.rounds[index])[-STOP_PREDICTIONS:]
        predictions[-1] = np.interp(target, forecast.grid.hours, forecast.mean_distance.value)
        found[index] = Successive(target, until, predictions)
    for step in range(STOP_PREDICTIONS - 1):
        earlier = replay.until({index: float(each.until[step]) for index, each in found.items()})
        for index, (history, fit) in earlier.items():
            distance = point_distance(history, fit, settings.trend, np.array([found[index].target]))
            found[index].predictions[step] = distance.mean()
    return found


def lives_by_cutoff(
    study: Study, shape: tuple[int, ...], settings: Settings
) -> tuple[Floats, Floats]:
    """Each unit's life (unit, hours) as predicted after each round, and the horizons (hours,)."""
    lives, horizons = np.full(shape, np.nan), np.full(shape[1], np.nan)
    rounds = {index: reading_rounds(each) for index, each in study.histories.items()}
    left = {index: each.tolist() for index, each in rounds.items()}
    while left:
        # Conditions that were read at about the same hours are refitted together.
        now = min(each[0] for each in left.values()) * 1.05
        due = {index: each.pop(0) for index, each in left.items() if each[0] <= now}
        left = {index: each for index, each in left.items() if each}
        early = study.until({index: due.get(index, now) for index in rounds})
        for index, fit in early.fit().items():
            if index in due:
                history = early.histories[index]
                horizon = horizons[history.times[-1]] = horizon_of(history, settings)
                hours = search_hours(history, horizon)
                distance = point_distance(history, fit, settings.trend, hours)
                found = lives_along(corrected(history, fit), hours, distance, settings.limits)
                lives[history.units, history.times[-1]] = within(found[:, 0], horizon)
    return lives, horizons
