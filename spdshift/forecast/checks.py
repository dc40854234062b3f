"""The checks on one condition's forecast: the test's rules, the stopping rule and the backtest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.errors import warn
from spdshift.forecast.backtest import Backtest, Successive, backtest, successive_predictions
from spdshift.forecast.condition import ConditionForecast
from spdshift.forecast.protocol import Schedule, schedule_of
from spdshift.forecast.settings import Settings


@dataclass(frozen=True)
class Checks:
    schedule: Schedule
    successive: Successive
    backtest: Backtest


def check_forecast(forecast: ConditionForecast, settings: Settings) -> Checks:
    """Run the checks, and warn of those that fail."""
    label, schedule = forecast.condition.label, schedule_of(forecast.aging)
    if (apart := forecast.clocked.model.apart).any():
        names = ", ".join(np.array(forecast.aging.readings.units)[apart])
        warn(
            f"{label}: unit {names} does not follow the others' course. It has no say in the "
            "time law, and its own forecast is less sure."
        )
    if schedule.breaches:
        warn(f"{label}: the test breaks the method's rules: {'; '.join(schedule.breaches)}.")
    found = backtest(forecast, settings)
    if found.covered < 0.5:
        warn(
            f"{label}: predicted from {found.until:g} h, only {found.covered:.0%} of the later "
            "readings lie in the 90 % band. The time law changed during the test, and may do so "
            "again."
        )
    return Checks(schedule, successive_predictions(forecast, settings), found)
