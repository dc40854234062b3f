"""Δu'v' alone is the length of a vector: it dips where the color turns back through its start."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import priors
from spdshift.forecast.pooling import Daily


def _middle(daily: Daily) -> Floats:
    return np.asarray(np.nanmedian(np.where(daily.read, daily.values[..., 0], np.nan), axis=0))


def turn_of(daily: Daily, least_change: float) -> int | None:
    """The day of the peak from which the middle unit's distance falls back, if it does."""
    middle = _middle(daily)
    peaks = np.maximum.accumulate(middle)
    fallen = peaks - middle > np.maximum(priors.DIP * peaks, least_change / 2)
    fallen &= peaks > least_change
    return int(middle[: fallen.argmax()].argmax()) if fallen.any() else None


def unfolded(daily: Daily, peak: int) -> Daily:
    """The distances with a sign: negative until each unit passes its start, positive after.

    A unit passes on one side of its nearest reading or not at all, whichever is smoothest.
    """
    signed = -daily.values
    for values, read in zip(signed[..., 0], daily.read, strict=True):
        days = np.flatnonzero(read & (np.arange(read.size) >= peak))
        if days.size < 3:
            continue
        nearest = int(values[days].argmax())
        passes = np.array([days.size, nearest + 1, max(nearest, 1)])
        tried = values[days] * np.where(np.arange(days.size) >= passes[:, None], -1, 1)
        roughness = (np.diff(np.diff(tried) / np.diff(daily.hours[days])) ** 2).sum(1)
        values[days] = tried[roughness.argmin()]
    return replace(daily, values=signed)


def hidden_pace(daily: Daily, least_change: float) -> float:
    """How fast, per test length, the color may be moving where its distance does not show it.

    A distance that rests or falls may be that of a color which is passing beside its start.
    """
    middle, age = _middle(daily), daily.hours / daily.hours[-1]
    peak = float(middle.max())
    if peak <= least_change:
        return 0.0
    starts = np.linspace(min(age[(middle > peak / 2).argmax()], 2 / 3), 2 / 3, 5)
    rates = 3 * (np.interp(starts + 1 / 3, age, middle) - np.interp(starts, age, middle))
    return priors.HIDDEN_PACE * float(np.clip(peak - rates.min() / priors.RESTING, 0.0, peak))
