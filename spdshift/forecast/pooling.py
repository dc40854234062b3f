"""The readings of a condition's units, reduced to one mean for each day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.forecast import priors

_BALANCING_PASSES = 12
_SMOOTH_POWERS = np.array([1, 0.5, 2, 3])


def day_starts(hours: Floats) -> Floats:
    """The first hour of each day. The readings of a day share one calibration error.

    Close times are merged and a dense series is thinned, on the root of time, since aging is often
    fastest at the start.
    """
    root = np.sqrt(hours / hours[-1])
    reach = priors.SAME_DAY / 2 * (1 - root[0])
    while True:
        starts = [0]
        while (later := int(np.searchsorted(root, root[starts[-1]] + reach, "right"))) < root.size:
            starts.append(later)
        if len(starts) <= priors.MOST_DAYS:
            return hours[starts]
        reach *= 1.3


@dataclass(frozen=True)
class Daily:
    """Each unit's value on each day that any of them was read."""

    days: Ints  # positions among the study's days
    hours: Floats  # (day,)
    values: Floats  # (unit, day, series), less each unit's first; 0 where not read
    read: Bools  # (unit, day)


def by_day(hours: Floats, values: Floats, starts: Floats) -> Daily:
    """From `values` (unit, hours, series), which are NaN where a unit was not read.

    A reading made before or after its day's mean hour is moved there along a smooth curve.
    """
    unit, time = np.nonzero(np.isfinite(values[..., 0]))
    days, day = np.unique(np.searchsorted(starts, hours[time], "right") - 1, return_inverse=True)
    first = np.searchsorted(unit, unit)
    changes = values[unit, time] - values[unit, time[first]]
    middle = np.bincount(day, hours[time]) / np.bincount(day)
    if days.size < hours.size:
        powers = _SMOOTH_POWERS[: max(days.size - 1, 1)]
        basis, wanted = ((x[:, None] / hours[-1]) ** powers for x in (hours[time], middle[day]))
        curve = np.linalg.lstsq(basis - basis[first], changes, rcond=1e-4)[0]
        changes += (wanted - basis) @ curve
    cell = unit * days.size + day
    cells, opened, count = np.unique(cell, return_index=True, return_counts=True)
    daily = np.zeros((len(values) * days.size, values.shape[-1]))
    daily[cells] = np.add.reduceat(changes, opened) / count[:, None]
    read = np.isin(np.arange(len(daily)), cells).reshape(len(values), days.size)
    return Daily(days, middle, daily.reshape(*read.shape, -1), read)


@dataclass(frozen=True)
class Pooled:
    """What a condition's units have in common, and how each departs from it."""

    days: Ints
    hours: Floats
    mean: Floats  # (day, series), with the day's error
    count: Floats  # (day,): how many units the mean holds
    noise: Floats  # (series,): standard deviation of one reading; 0 where it cannot be told
    departures: Floats  # (unit, day, series) from the mean; 0 where not read
    read: Bools


def pool(daily: Daily, apart: Bools, quantities: int) -> Pooled:
    """Pool the units that are not `apart`. The first `quantities` series set the common course.

    Units differ in offset and rate, so a plain mean would jump whenever one is missing. Both are
    taken out first, against a smooth curve through the group.
    """
    values, read, age = daily.values, daily.read, daily.hours / max(daily.hours[-1], 1e-300)
    # Units apart count only on a day when no other was read.
    say = (read & ~(apart[:, None] & read[~apart].any(0)))[..., None].astype(float)
    count = say.sum(0)
    basis = age[:, None] ** np.append(0, _SMOOTH_POWERS)[: age.size]
    smoothing = basis @ np.linalg.pinv(basis, rcond=1e-6)
    mean = (values * say).sum(0) / count
    course = common_course(smoothing @ mean[:, :quantities])
    for _ in range(0 if read.all() else _BALANCING_PASSES):
        own = _unit_lines(values - mean, read, course, apart)
        mean = ((values - own) * say).sum(0) / count
        course = common_course(smoothing @ mean[:, :quantities])
    departures = (values - mean) * read[..., None]
    noise = _reading_noise(departures[~apart], read[~apart], age, course)
    return Pooled(daily.days, daily.hours, mean, count[:, 0], noise, departures, read)


def common_course(curve: Floats) -> Floats:
    """The course in time that the series of `curve` (day, series) share, with a range of 1."""
    course = np.linalg.svd(curve - curve.mean(0), full_matrices=False)[0][:, 0]
    return np.asarray(course / max(np.ptp(course), 1e-300))


def _unit_lines(values: Floats, read: Bools, course: Floats, apart: Bools) -> Floats:
    """Each unit's line in `course`, less the units' mean line."""
    weight = read[..., None].astype(float)
    middle = (weight * course[:, None]).sum(1) / weight.sum(1)
    centered = (course[:, None] - middle[:, None]) * weight
    # The small ridge holds a unit at the group's rate where its own readings say nothing.
    slope = (centered * values).sum(1) / ((centered**2).sum(1) + 1e-3)
    offset = (values * weight).sum(1) / weight.sum(1) - slope * middle
    lines = offset[:, None] + slope[:, None] * course[:, None]
    return np.asarray(lines - lines[~apart].mean(0))


def residuals(values: Floats, read: Bools, basis: Floats) -> Floats:
    """What least squares on `basis` (day, term) leaves of each unit's `values`; 0 if not read."""
    designs = read[:, None] * basis.T
    gram = designs @ basis
    gram += 1e-10 * gram.max((1, 2), keepdims=True) * np.eye(basis.shape[1])
    fitted = designs.swapaxes(1, 2) @ np.linalg.solve(gram, designs @ values)
    return np.asarray(values * read[..., None] - fitted)


def _reading_noise(departures: Floats, read: Bools, age: Floats, course: Floats) -> Floats:
    """Scatter about a flexible curve through each unit, so that its own aging is not noise."""
    terms = int(np.clip(np.median(read.sum(1)) - 2, 2, 4))
    basis = np.column_stack([np.ones_like(age), course, age, age**2])[:, :terms]
    freedom = np.maximum(read.sum(1) - terms, 0).sum() - max(age.size - terms, 0)
    if freedom < 1:
        return np.zeros(departures.shape[-1])
    return np.asarray(np.sqrt((residuals(departures, read, basis) ** 2).sum((0, 1)) / freedom))
