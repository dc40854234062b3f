"""The one rule for a failed unit, for color and lumen alike.

A unit has failed if it stays dark, or if it is no longer read while most of the others are.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.core.rounds import by_round, reading_rounds

# A unit that keeps less than this share of its previous reading has gone dark, not aged.
_SUDDEN_LOSS = 0.1
# This share of a unit's brightest reading is dark, however it came about.
_NO_LIGHT = 0.01


@dataclass(frozen=True)
class Failures:
    """Of one condition's units. A point is one round of readings."""

    dark: Bools  # (unit, point)
    failed_at: Ints  # the point from which a unit is dark or not read; past the last if it lasts
    went_dark: Bools
    last_point: int  # of the test


def dark_readings(flux: Floats) -> Bools:
    """Which readings of `flux` (unit, hours), in any scale, are of a dark unit."""
    dark = flux <= _NO_LIGHT * np.fmax.reduce(flux, axis=1, keepdims=True, initial=0.0)
    first = previous = np.full(len(flux), np.nan)
    for point, readings in enumerate(flux.T):
        dark[:, point] |= readings <= _SUDDEN_LOSS * previous
        lit = np.where(dark[:, point], np.nan, readings)
        first = np.where(np.isnan(first), lit, first)
        previous = np.where(np.isnan(lit), previous, np.fmin(lit, first))
    return np.asarray(dark)


def failures_of(flux: Floats) -> Failures:
    """The failures in one condition's `flux` (unit, point), which is NaN where not read."""
    dark, points = dark_readings(flux), flux.shape[1]
    failed_at = np.max((~np.isnan(flux) & ~dark) * np.arange(1, points + 1), axis=1, initial=0)
    went_dark = (dark & (np.arange(points) >= failed_at[:, None])).any(axis=1)
    # The test lasts as long as at least half of its working units are still read.
    ends = np.sort(failed_at[~went_dark & (failed_at > 0)])
    last_point = (int(ends[ends.size // 2]) if ends.size else max(points, 1)) - 1
    return Failures(dark, failed_at, went_dark, last_point)


def failure_hours(hours: Floats, flux: Floats) -> Floats:
    """For each unit of one condition, the hours of the first round that found it failed, or inf.

    A unit that never gave light was not tested, and so has not failed.
    """
    rounds = reading_rounds(hours, ~np.isnan(flux))
    found = failures_of(by_round(flux, rounds))
    starts = np.array([*(hours[columns[0]] for columns in rounds), np.inf])
    failed = (found.failed_at > 0) & (found.failed_at <= found.last_point)
    return np.where(failed, starts[found.failed_at], np.inf)
