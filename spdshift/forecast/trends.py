"""The two forecasts of a condition: by the model, and by the published exponential."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import priors
from spdshift.forecast.history import History, length
from spdshift.forecast.paths import Paths
from spdshift.forecast.peak_trends import bounded, course_trends, unit_slopes

_SEED = 1960


@dataclass(frozen=True)
class Outlook:
    """A forecast on (unit, hours), as changes from each unit's baseline."""

    shift: Floats  # (..., quantity)
    peak_change: Floats | None = None  # (..., peak, 4), of spectra scaled to equal flux

    @property
    def distance(self) -> Floats:
        return length(self.shift)


def learned_outlook(history: History, paths: Paths, hours: Floats) -> Outlook:
    """The color comes from the model, and each peak follows the color's course in time."""
    shift = paths.centers(hours, history.baseline_hours)
    if history.peaks is None:
        return Outlook(shift)
    tested = history.hours.size
    courses = paths.courses(np.concatenate([history.hours, hours]))
    trends = course_trends(history.peaks, courses[:, :tested])
    ahead = courses[:, tested:].T - courses.T[history.baselines, None]
    change = (ahead @ trends.reshape(len(trends), 2, -1)).reshape(*shift.shape[:2], -1, 4)
    return Outlook(shift, bounded(change))


def distance_draws(
    history: History, paths: Paths, hours: Floats, shift: Floats
) -> Iterator[tuple[slice, Floats]]:
    """Equally likely Δu'v' (unit, hours, draw) about `shift`, a few units at a time.

    Negative where a draw lies on the far side of the baseline, so that a band can reach 0.
    """
    heading = np.moveaxis(shift @ paths.axes.T, -1, 0)[..., None].astype(np.float32)
    unseen = np.zeros((1, 1), np.float32)
    if paths.hidden_pace:
        pace = np.random.default_rng(_SEED).normal(0, paths.hidden_pace, priors.DRAWS)
        unseen = np.outer(np.maximum(hours / paths.duration - 1, 0), pace).astype(np.float32) ** 2
    for units, draws in paths.draws(hours, history.baseline_hours):
        size = np.sqrt(np.einsum("auhd,auhd->uhd", draws, draws) + unseen)
        side = (draws * heading[:, units]).sum(0)
        # A distance alone may pass through 0 and grow again, so it has no far side.
        yield units, size if paths.hidden_pace else np.copysign(size, side)


def exponential_outlook(history: History, hours: Floats) -> Outlook:
    """C0·exp(C1·t) through each parameter of each unit; without spectra, a line through u', v'."""
    elapsed = (hours - history.baseline_hours[:, None])[..., None]
    read = history.readings.read
    if history.peaks is None:
        return Outlook(elapsed * unit_slopes(history.shifts, read, history.hours)[:, None])
    peaks = history.peaks
    slopes = unit_slopes(peaks.changes, peaks.fitted, history.hours)
    change = bounded(elapsed[..., None] * slopes[:, None])
    tested = (history.hours - history.baseline_hours[:, None])[..., None, None] * slopes[:, None]
    unfitted = history.shifts - peaks.shift(
        np.where(peaks.fitted[..., None, None], peaks.changes, tested)
    )
    carried = elapsed * unit_slopes(unfitted, read, history.hours)[:, None]
    return Outlook(peaks.shift(change) + carried, change)
