"""The rules that differ between TM-21-11, TM-21-21 and TM-28, and the fit window they share."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.core.rounds import TOLERANCE_HOURS

INTERVAL_HOURS = 1000.0
SETTLING_HOURS = 1000.0
LEAST_DURATION = 6000.0
_SHORT_WINDOW = 5000.0
_LONG_TEST = 10_000.0

Multipliers = tuple[tuple[int, float], ...]
_TM21_MULTIPLIERS: Multipliers = ((20, 6.0), (10, 5.5))
_TM28_MULTIPLIERS: Multipliers = ((10, 6.0), (7, 5.5), (5, 5.0), (4, 4.0), (3, 3.0))
_OUTSIDE_MULTIPLIERS: Multipliers = (*_TM28_MULTIPLIERS[1:], (0, 3.0))


@dataclass(frozen=True)
class Standard:
    """`multipliers` pairs a least sample size with its limit on Lp, in test durations."""

    name: str
    multipliers: Multipliers
    caveat: str = ""
    revised: bool = False
    alpha_floor: float = -math.inf
    lowest_percent: float = 0.0

    def multiplier(self, sample_size: int) -> float:
        """Samples too small for the standard get the still smaller multipliers of TM-28."""
        ladder = (*self.multipliers, *_OUTSIDE_MULTIPLIERS)
        return next(multiplier for least, multiplier in ladder if sample_size >= least)

    def breaches(self, sample_size: int, fit_hours: Floats, percent: float) -> list[str]:
        """The rules that a test breaks, in words. `fit_hours` end with the test."""
        found = []
        least_units = self.multipliers[-1][0]
        if sample_size < least_units:
            found.append(f"at least {least_units} units that last the test, not {sample_size}")
        if fit_hours[-1] < LEAST_DURATION - TOLERANCE_HOURS:
            found.append(f"a test of at least {LEAST_DURATION:g} h, not {fit_hours[-1]:g} h")
        elif fit_hours[0] < SETTLING_HOURS - TOLERANCE_HOURS:
            found.append(f"at least two readings from {SETTLING_HOURS:g} h on, to fit")
        longest, allowed = np.diff(fit_hours).max(), INTERVAL_HOURS + TOLERANCE_HOURS
        if self.revised and longest > allowed:
            found.append(f"readings at most {allowed:g} h apart, not {longest:g} h")
        if percent < self.lowest_percent:
            found.append(f"a level of at least {self.lowest_percent:g} %, not {percent:g} %")
        return [f"{self.name} needs {rule}" for rule in found]

    def window_start(self, hours: Floats) -> int:
        """Index of the first reading to fit (TM-21-11, 5.2.3); at least two readings remain."""
        duration = float(hours[-1])
        long_test = duration > _LONG_TEST + TOLERANCE_HOURS
        ends = (_nominal(duration), duration)
        starts = [
            end / 2 if long_test else max(end - _SHORT_WINDOW, SETTLING_HOURS) for end in ends
        ]
        first = _reading_for(hours, starts, earlier=long_test or self.revised)
        first = max(first, first_settled(hours))
        if duration < LEAST_DURATION - TOLERANCE_HOURS and hours.size - first < 3:
            first = min(int(np.searchsorted(hours, duration / 2)), hours.size - 3)
        return max(0, min(first, hours.size - 2))


_STANDARDS = (
    Standard("TM-21-11", _TM21_MULTIPLIERS),
    Standard(
        "TM-21-21",
        _TM21_MULTIPLIERS,
        caveat="The TM-21-21 rules come from secondary sources; no conformance is claimed.",
        revised=True,
        alpha_floor=2e-6,
        lowest_percent=70.0,
    ),
    Standard(
        "TM-28",
        _TM28_MULTIPLIERS,
        caveat="The TM-28 direct method comes from secondary sources, and its multipliers were "
        "not checked against the text; no conformance is claimed.",
    ),
)


def standard_named(name: str) -> Standard:
    """Letter case and hyphens do not matter."""
    for standard in _STANDARDS:
        if name.upper().replace("-", "") == standard.name.replace("-", ""):
            return standard
    known = ", ".join(standard.name for standard in _STANDARDS)
    raise InputError(f"Unknown standard {name!r}; choose one of {known}.")


def first_settled(hours: Floats) -> int:
    """Index of the 1000 h reading, or of the next one; `hours.size` if there is none."""
    return _reading_for(hours, [SETTLING_HOURS], earlier=False)


def _nominal(hours: float) -> float:
    nearest = round(hours / INTERVAL_HOURS) * INTERVAL_HOURS
    return nearest if abs(hours - nearest) <= TOLERANCE_HOURS else hours


def _reading_for(hours: Floats, times: list[float], *, earlier: bool) -> int:
    """Index of the reading that counts as made at one of `times`, else of the last's neighbor."""
    for time in times:
        nearest = int(np.abs(hours - time).argmin())
        if abs(hours[nearest] - time) <= TOLERANCE_HOURS:
            return nearest
    return int(np.searchsorted(hours, times[-1])) - earlier
