"""The checks on a forecast: the test's rules, the stopping rule, the backtest, and odd readings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spdshift.core.arrays import Floats
from spdshift.core.conditions import condition_label
from spdshift.core.errors import Gravity, warn
from spdshift.core.text import listed
from spdshift.forecast import priors
from spdshift.forecast.backtest import (
    Backtest,
    Replay,
    Successive,
    backtests,
    successive_predictions,
)
from spdshift.forecast.condition import ConditionForecast
from spdshift.forecast.history import History
from spdshift.forecast.model import Fit
from spdshift.forecast.protocol import Schedule, schedule_of
from spdshift.forecast.readings import Readings
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study

_NAMED_UNITS = 6


@dataclass(frozen=True)
class Checks:
    schedule: Schedule
    successive: Successive
    backtest: Backtest


def check_forecasts(
    study: Study, forecasts: dict[int, ConditionForecast], settings: Settings
) -> dict[int, Checks]:
    """Run the checks, and warn of those that fail."""
    replay, checks = Replay(study), {}
    warn_of_fits(study, {index: each.fit for index, each in forecasts.items()}, "color")
    tested = backtests(replay, forecasts, settings)
    successive = successive_predictions(replay, forecasts, settings)
    for index, forecast in forecasts.items():
        label, schedule, found = (
            forecast.condition.label,
            schedule_of(forecast.history),
            tested[index],
        )
        _warn_of_jumps(forecast.history.readings, forecast.fit.paths.breakaways.onsets)
        if breaches := "; ".join(schedule.breaches):
            _warn(label, f"the test breaks the method's rules: {breaches}.", Gravity.NOTE)
        if found.covered < 0.5:
            _warn(
                label,
                f"the forecast from {found.until:g} h holds only {100 * found.covered:.0f} % of "
                "the later readings in its 90 % band. The time law changed during the test, and "
                "may do so again.",
            )
        checks[index] = Checks(schedule, successive[index], found)
    return checks


def warn_of_fits(study: Study, fits: dict[int, Fit], quantity: str) -> None:
    """Say what the model has found besides aging. `quantity` is "color" or "flux"."""
    for hours in sorted({hours for fit in fits.values() for hours in fit.correction.steps}):
        warn(
            f"The {quantity} of all units steps alike at {hours:g} h. That is taken for a "
            "recalibration and not for aging; check it against the lab's records.",
            Gravity.UNDERMINES,
        )
    if study.controls and fits:
        _warn_of_controls(study, fits, quantity)
    for index, fit in fits.items():
        _warn_of_units(study.conditions[index].label, study.histories[index], fit, quantity)


def _warn_of_controls(study: Study, fits: dict[int, Fit], quantity: str) -> None:
    """A correction that shortens the shift holds only if the controls have not aged themselves."""
    index, fit = list(fits.items())[-1]
    drift, history = fit.correction.values[-1], study.histories[index]
    left = np.nanmean(history.shifts[:, -1], axis=0) - drift
    if (size := float(np.linalg.norm(drift))) > study.given.scale.least_change and drift @ left > 0:
        amount = f"{100 * size:.1f} %" if quantity == "flux" else f"{size:.4f}"
        warn(
            f"The controls' {quantity} moved by {amount}, the same way as the aged units', and "
            "that is taken out. If the controls have aged themselves, the life is too long.",
            Gravity.UNDERMINES,
        )


def _warn_of_units(label: str, history: History, fit: Fit, quantity: str) -> None:
    names, breakaways = np.array(history.readings.units), fit.paths.breakaways
    broken = np.isfinite(breakaways.onsets)
    if broken.any():
        _warn(
            label,
            f"the {quantity} of {_named(names[broken])} broke away from the others'. This is taken "
            "as a failure mode that the rest may follow; look for cracks or delamination.",
        )
    if (odd := breakaways.apart & ~broken).any():
        _warn(
            label,
            f"the {quantity} of {_named(names[odd])} does not follow the others' course. It has no "
            "say in the time law, and its own forecast is less sure.",
        )
    if fit.paths.speeds_up and not fit.turned:
        _warn(
            label,
            f"the change in {quantity} is speeding up, and no harsher test shows where that leads. "
            "Should it grow exponentially, even the bound may be too hopeful.",
        )
    if fit.turned:
        _warn(
            label,
            "Δu'v' falls back during the test, so the color has turned, and its distance does not "
            "say which way. The band allows for that; u' and v' would narrow it.",
        )


def _warn(label: str, text: str, gravity: Gravity = Gravity.UNDERMINES) -> None:
    """The only condition of a study that states no stress needs no name."""
    unnamed = label == condition_label(np.nan, np.nan)
    warn(
        text.replace("the", "The", text.startswith("the")) if unnamed else f"{label}: {text}",
        gravity,
    )


def _named(units: NDArray[np.str_]) -> str:
    return f"unit{'s' * (units.size > 1)} {listed(units.tolist(), _NAMED_UNITS)}"


def _warn_of_jumps(readings: Readings, breakaway_hours: Floats) -> None:
    """A color that jumps between quiet intervals shows a mishap more often than aging."""
    spikes, steps = np.zeros((2, *readings.read.shape), bool)
    for unit, (color, read) in enumerate(zip(readings.values, readings.read, strict=True)):
        seen, inner = color[read], np.flatnonzero(read)[1:-1]
        moves = np.linalg.norm(seen[1:] - seen[:-1], axis=-1)
        across = np.linalg.norm(seen[2:] - seen[:-2], axis=-1)
        usual = np.maximum(priors.LEAST_JUMP, 3 * across + 2 * moves.min())
        spikes[unit, inner] = np.minimum(moves[1:], moves[:-1]) > usual
        quiet = np.maximum(moves[:-2], moves[2:])
        steps[unit, inner[1:]] = moves[1:-1] > np.maximum(priors.LEAST_JUMP, 4 * quiet)
    steps[np.isfinite(breakaway_hours)] = False
    if spikes.any():
        warn(
            f"The color jumps and comes back: {readings.places(spikes)}. Such a reading still "
            "counts, also as a crossing; remove it if it is a mistake.",
            Gravity.UNDERMINES,
        )
    if steps.any():
        warn(
            f"The color jumps and stays: {readings.places(steps)}. The step counts as aging; "
            "correct the readings if the instrument was changed or recalibrated then.",
            Gravity.UNDERMINES,
        )
