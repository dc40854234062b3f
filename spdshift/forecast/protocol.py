"""The color maintenance method's rules for the test, and for when it may stop (section 2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.rounds import TOLERANCE_HOURS
from spdshift.forecast.history import History
from spdshift.forecast.priors import SAME_DAY

MIN_HOURS = 3000.0
MIN_READINGS = 5
MAX_INTERVAL_HOURS = 1000.0
STOP_PREDICTIONS = 4
STOP_TOLERANCE = 0.05


@dataclass(frozen=True)
class Schedule:
    """The readings of a condition's middle lit unit, so that a unit's mishap breaks no rule."""

    duration: float
    readings: int
    interval: float

    @property
    def shortfalls(self) -> list[str]:
        """The breaches that more testing would cure."""
        rules = (
            (self.duration < MIN_HOURS, f"{self.duration:,g} h of test is under {MIN_HOURS:,g} h"),
            (
                self.readings < MIN_READINGS,
                f"{self.readings} readings are fewer than {MIN_READINGS}",
            ),
        )
        return [text for broken, text in rules if broken]

    @property
    def breaches(self) -> list[str]:
        gap = f"an interval of {self.interval:,g} h is over {MAX_INTERVAL_HOURS:,g} h"
        return self.shortfalls + [gap] * (self.interval > MAX_INTERVAL_HOURS + TOLERANCE_HOURS)


def schedule_of(history: History) -> Schedule:
    lasting = np.isinf(history.readings.dark_hours)
    times = [history.hours[read] for read in history.readings.read[lasting | ~lasting.any()]]
    each = np.array([(t[-1], t.size, np.diff(t).max()) for t in times])
    duration, readings, interval = np.quantile(each, 0.5, axis=0, method="lower")
    return Schedule(float(duration), int(readings), float(interval))


def reading_rounds(history: History) -> Floats:
    """The hour at which each round of readings was complete, by the unit that was read most."""
    read = history.readings.read
    own = history.hours[read[read.sum(1).argmax()]]
    ends = np.append(own[:-1] + np.minimum(np.diff(own) / 2, SAME_DAY * own[-1]), np.inf)
    return np.asarray(history.hours[np.searchsorted(history.hours, ends, side="right") - 1])


def stop_spread(predictions: Floats) -> float:
    """The largest relative distance of the last predictions from their mean; NaN if too few."""
    mean = predictions.mean()
    if np.isnan(mean):
        return np.nan
    return float(np.abs(predictions - mean).max() / mean) if mean > 0 else 0.0


def stop_verdict(schedule: Schedule, spread: float, planned: float | None) -> tuple[str, str]:
    """ "stop" or "keep testing", and why."""
    if schedule.shortfalls:
        return "keep testing", "; ".join(schedule.shortfalls)
    if planned is not None and MIN_HOURS < planned <= schedule.duration + TOLERANCE_HOURS:
        return "stop", f"the test has reached its planned length of {planned:,g} h"
    if np.isnan(spread):
        return "keep testing", f"there are not yet {STOP_PREDICTIONS} successive predictions"
    reason = (
        f"the last {STOP_PREDICTIONS} predictions differ from their mean by up to "
        f"{100 * spread:.1f} %, and the rule allows {100 * STOP_TOLERANCE:.0f} %"
    )
    return "stop" if spread <= STOP_TOLERANCE else "keep testing", reason
