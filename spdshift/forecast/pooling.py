"""The readings of a condition's units, pooled into one series per measured quantity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints

_MAX_DAYS = 20
SAME_DAY = 0.008  # of the test's length: 48 h in 6000 h, as TM-21 allows a reading
_BALANCING_PASSES = 12
_BREAKAWAY = 4.0  # times the middle unit's misfit


@dataclass(frozen=True)
class Days:
    """Reading times grouped into days. The readings of a day share one calibration error."""

    of_time: Ints  # (time,)
    readings: Floats  # (day,): how many readings each day's mean holds
    averaging: Floats  # (day, time): takes a curve at the reading times to its daily means


def group_days(age: Floats, read: Bools, apart: Bools) -> Days:
    """Merge times that are close, and thin out a dense series, whose errors are not independent.

    Distances are taken on √age, since aging is often fastest at the start.
    """
    root = np.sqrt(age)
    reach = SAME_DAY / 2 * (1 - root[0])
    while True:
        of_time, opened = np.zeros(age.size, np.intp), root[0]
        for index in range(1, age.size):
            is_new = root[index] - opened > reach
            of_time[index] = of_time[index - 1] + is_new
            opened = root[index] if is_new else opened
        if of_time[-1] < _MAX_DAYS:
            break
        reach *= 1.3
    counts = (of_time == np.arange(of_time[-1] + 1)[:, None]) * _say(read, apart).sum(0)
    return Days(of_time, counts.sum(1), counts / counts.sum(1, keepdims=True))


def _say(read: Bools, apart: Bools) -> Floats:
    """(unit, time): 1 for a reading in the mean. Units apart count only if no other was read."""
    return np.asarray(read & ~(apart[:, None] & read[~apart].any(0)), float)


@dataclass(frozen=True)
class Pooled:
    """What a condition's units have in common, and how each departs from it."""

    mean: Floats  # (day, series), with the day's error
    departures: Floats  # (unit, time, series) from that mean; 0 where not read
    rates: Floats  # (unit, series): departure of each unit's change over the test
    noise: Floats  # (series,): standard deviation of one reading; 0 where it cannot be told


def breakaways(values: Floats, read: Bools, least_change: float) -> Bools:
    """The few units whose course in `values` (unit, time, series) is not the group's at any rate.

    Left in, one of them would lend its own time law to all the others.
    """
    changes = values - values[np.arange(len(values)), read.argmax(1), None]
    ordered, count = np.sort(changes, axis=0), read.sum(0)  # NaN sorts last
    middle = ordered[[(count - 1) // 2, count // 2], np.arange(count.size)].mean(0)
    basis = np.column_stack([np.ones(count.size), _progress(middle)])
    left = _residuals(np.nan_to_num(changes - middle), read, basis)
    misfit = np.sqrt((left**2).sum((1, 2)) / np.maximum(read.sum(1) - 2, 1))
    apart = misfit > max(_BREAKAWAY * np.median(misfit), least_change / 3)
    return np.asarray(apart & (3 * apart.sum() < apart.size))


def pool(values: Floats, read: Bools, age: Floats, days: Days, apart: Bools) -> Pooled:
    """Pool `values` (unit, time, series) where `read`, without the units that are `apart`.

    Units differ in offset and rate, so a plain mean would jump whenever one is missing. Both are
    taken out first, against a smooth curve through the group.
    """
    weight = read[..., None].astype(float)
    values = np.where(read[..., None], values, 0.0)
    values = (values - values.sum(1, keepdims=True) / weight.sum(1, keepdims=True)) * weight
    smooth_basis = age[:, None] ** np.array([0, 1, 0.5, 2, 3])[: days.readings.size]
    smoothing = smooth_basis @ np.linalg.pinv(days.averaging @ smooth_basis, rcond=1e-6)
    own = np.zeros_like(values)
    say = _say(read, apart)[..., None]
    for _ in range(1 if read.all() else _BALANCING_PASSES):
        mean = _daily_mean(values - own, say, days)
        curve = smoothing @ mean
        progress = _progress(curve)
        own, rates = _unit_lines((values - curve) * weight, weight, progress, apart)
    mean = _daily_mean(values - own, say, days)
    day_error = (mean - days.averaging @ curve)[days.of_time]
    departures = (values - curve - day_error) * weight
    noise = _reading_noise(departures[~apart], read[~apart], age, progress, days)
    return Pooled(mean, departures, rates, noise)


def _daily_mean(values: Floats, weight: Floats, days: Days) -> Floats:
    return np.asarray(days.averaging @ ((values * weight).sum(0) / weight.sum(0)))


def _progress(curve: Floats) -> Floats:
    """The course that the series of `curve` share, with a range of 1."""
    course = np.linalg.svd(curve - curve.mean(0), full_matrices=False)[0][:, 0]
    return np.asarray(course / max(np.ptp(course), 1e-300))


def _unit_lines(
    values: Floats, weight: Floats, progress: Floats, apart: Bools
) -> tuple[Floats, Floats]:
    """Each unit's line in `progress` less the units' mean line, and the slopes of these."""
    count = weight.sum(1)
    middle = (weight * progress[:, None]).sum(1) / count
    centered = (progress[:, None] - middle[:, None]) * weight
    # The small ridge holds a unit at the group's rate where its own readings say nothing.
    slope = (centered * values).sum(1) / ((centered**2).sum(1) + 1e-3)
    offset = values.sum(1) / count - slope * middle
    slope -= slope[~apart].mean(0)
    lines = (offset - offset[~apart].mean(0))[:, None] + slope[:, None] * progress[:, None]
    return lines * weight, slope


def _residuals(values: Floats, read: Bools, basis: Floats) -> Floats:
    """What least squares on `basis` (time, term) leaves of each unit's `values`, 0 if not read."""
    designs = read[:, None] * basis.T
    gram = designs @ basis
    gram += 1e-10 * gram.max((1, 2), keepdims=True) * np.eye(basis.shape[1])
    return np.asarray(values - designs.swapaxes(1, 2) @ np.linalg.solve(gram, designs @ values))


def _reading_noise(
    departures: Floats, read: Bools, age: Floats, progress: Floats, days: Days
) -> Floats:
    """Scatter about a flexible curve through each unit, so that its own aging is not noise."""
    terms = int(np.clip(np.median(read.sum(1)) - 2, 2, 4))
    basis = np.column_stack([np.ones_like(age), progress, age, age**2])[:, :terms]
    left = _residuals(departures, read, basis)
    freedom = np.maximum(read.sum(1) - terms, 0).sum() - max(days.readings.size - terms, 0)
    if freedom < 1:
        return np.zeros(departures.shape[-1])
    return np.asarray(np.sqrt((left**2).sum((0, 1)) / freedom))


def rate_contrast(pooled: Pooled, read: Bools, days: Days, apart: Bools) -> Floats | None:
    """Fast units less slow ones, per day: a view of the clock that no day's error touches.

    Of the first series, in its units. None where the rates differ too little to tell, or where
    missing readings would change what is compared from day to day.
    """
    complete = (read @ days.averaging.T > 0).all(1) & ~apart
    if complete.sum() < 2:
        return None
    rates = pooled.rates[complete, 0] - pooled.rates[complete, 0].mean()
    if rates.std() <= 3 * pooled.noise[0]:
        return None
    member = days.averaging.T > 0
    daily = (pooled.departures[complete, :, 0] @ member) / (read[complete] @ member.astype(float))
    return np.asarray(rates @ daily / np.linalg.norm(rates))
