"""The paths that a condition's units may take, in u'v' or in any other measured quantity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spdshift._arrays import Bools, Floats, Ints
from spdshift.color._clocks import clock_values
from spdshift.color._departures import Departures, bend_values, learn_departures
from spdshift.color._evidence import Series, weigh_laws
from spdshift.color._pooling import group_days, pool, rate_contrast
from spdshift.color._signature import signature_series

DRAWS = 400
_SEED = 1931
_UNITS_AT_ONCE = 8
# The law may change after the test: the chance, and the size beside the change seen so far.
_SURPRISE_CHANCE = 0.25
_SURPRISE_SIZE = 0.15


@dataclass(frozen=True)
class Scale:
    """What is small and what is impossible for the quantity, in its own units."""

    least_error: float  # of a day's calibration, in the best of labs
    least_change: float  # of a mechanism worth the name, over the test
    most_change: float  # after the test: runaway laws level off here


CHROMATICITY = Scale(2e-5, 3e-4, 0.1)
LOG_FLUX = Scale(3e-4, 1e-2, 10.0)


@dataclass(frozen=True)
class UnitPaths:
    """Change from the baseline for some of the units, along the model's `axes`."""

    units: slice
    center: Floats  # (unit, hours, axis)
    draws: Floats  # (axis, unit, hours, draw)


@dataclass(frozen=True)
class PathModel:
    """A fitted condition. The first of `axes` (rows) is the direction in which it has moved."""

    duration: float
    age: Floats
    axes: Floats
    scale: Scale
    clocks: Ints  # (draw, 2)
    sizes: Floats  # (draw, axis, 2)
    best_sizes: Floats
    surprises: Floats  # (draw, axis): further drift per test length
    bend_factors: Floats  # (draw,): doubt about a correction that is made to all draws alike
    typical: int  # the draw whose law is nearest the middle of them all
    unit_count: int
    departures: list[Departures]  # per axis; none for a single unit
    reading_error: Floats  # (axis,): standard deviation of a reading, with its day's error

    def typical_clocks(self, hours: Floats) -> Floats:
        """(2, hours): the main and the early clock of the typical law."""
        return clock_values(self.clocks[self.typical], hours / self.duration, self.age[0])

    def paths(self, hours: Floats, baselines: Floats) -> Iterator[UnitPaths]:
        """Forecast at `hours` from each unit's baseline hour, a few units at a time."""
        starts, start_of_unit = np.unique(baselines, return_inverse=True)
        age = np.concatenate([hours, starts]) / self.duration
        clocks = clock_values(self.clocks, age, self.age[0])
        tested = clock_values(self.clocks, self.age, self.age[0])
        clocks = self._leveled(clocks, age, self.sizes)
        bends = bend_values(age)
        group = self.sizes @ clocks + self.surprises[..., None] * np.maximum(age - 1, 0)
        best = self.best_sizes @ clocks
        weights = _median_weights(best)
        rng = np.random.default_rng(_SEED)
        for first in range(0, self.unit_count, _UNITS_AT_ONCE):
            units = slice(first, min(first + _UNITS_AT_ONCE, self.unit_count))
            count = units.stop - first
            draws = np.repeat(group.transpose(1, 2, 0)[:, None], count, 1)
            center = np.repeat((best * weights[:, None]).sum(0)[:, None], count, 1)
            for axis, departures in enumerate(self.departures):
                mean, error = departures.draw(units, tested, rng)
                drawn = (mean + error).swapaxes(1, 2)
                draws[axis] += bends @ drawn[:, 2:]
                for clock in range(2):
                    draws[axis] += clocks[:, clock].T * drawn[:, None, clock]
                    center[axis] += mean[..., clock] @ (clocks[:, clock] * weights)
                center[axis] += (mean[..., 2:].swapaxes(1, 2) @ weights * bends.T).sum(1)
            start = (slice(None), np.arange(count), hours.size + start_of_unit[units])
            center = center[:, :, : hours.size] - center[start][:, :, None]
            draws = draws[:, :, : hours.size] - draws[start][:, :, None]
            yield UnitPaths(units, center.transpose(1, 2, 0), draws)

    def centers(self, hours: Floats, baselines: Floats) -> Floats:
        """(unit, hours, quantity): the best forecast of the change, in the input's own axes."""
        return np.concatenate([part.center for part in self.paths(hours, baselines)]) @ self.axes

    def _leveled(self, clocks: Floats, age: Floats, sizes: Floats) -> Floats:
        ahead = np.where(age > 1, clocks - 1, 0.0)
        reach = ahead * np.linalg.norm(sizes, axis=1)[..., None] / self.scale.most_change
        return np.asarray(clocks - ahead + ahead / np.sqrt(np.sqrt(1 + (reach * reach) ** 2)))


def fit_paths(
    hours: Floats, values: Floats, scale: Scale, bands: Floats | None = None
) -> PathModel:
    """Learn the clocks from `values` (unit, hours, quantity), NaN where a unit was not read.

    Every unit and every hour needs a reading. `bands` (unit, hours, band) are the same readings'
    calibration-free spectra, where there are any.
    """
    read: Bools = np.isfinite(values).all(-1)
    age = hours / hours[-1]
    days = group_days(age, read)
    axes = _principal_axes(values, read)
    pooled = pool(values @ axes.T, read, age, days)
    series = [
        Series(mean, noise**2 / days.readings, scale.least_error, scale.least_change)
        for mean, noise in zip(pooled.mean.T, pooled.noise, strict=True)
    ]
    if (contrast := rate_contrast(pooled, read, days)) is not None:
        variance = np.full(contrast.size, pooled.noise[0] ** 2)
        series.append(Series(contrast, variance, scale.least_error, scale.least_change))
    if bands is not None:
        series += signature_series(bands, read, age, days)

    rng = np.random.default_rng(_SEED)
    laws = weigh_laws(series, age, days, DRAWS, rng)
    sizes, best = laws.sizes[:, : len(axes)], laws.best_sizes[:, : len(axes)]
    ahead = best @ clock_values(laws.clocks, np.array([0.5, 1.0, 2.0, 3.0]), age[0])
    middle = (ahead * _median_weights(ahead)[:, None]).sum(0)
    typical = int(((ahead - middle) ** 2).sum((1, 2)).argmin())
    clocks = clock_values(laws.clocks[typical], age, age[0])
    noise = np.maximum(pooled.noise, scale.least_error / 10)
    departures = [
        learn_departures(pooled.departures[..., axis], read, age, float(noise[axis]), clocks)
        for axis in range(len(axes) if len(values) > 1 else 0)
    ]
    moved = np.linalg.norm(np.ptp(best[typical] @ clocks, axis=1))
    surprised = rng.random((DRAWS, 1)) < _SURPRISE_CHANCE
    surprises = surprised * rng.standard_normal((DRAWS, len(axes))) * _SURPRISE_SIZE * moved
    reading_error = np.hypot(pooled.noise, laws.day_error[: len(axes)])
    return PathModel(
        float(hours[-1]), age, axes, scale, laws.clocks, sizes, best, surprises,
        1 + rng.standard_normal(DRAWS), typical, len(values), departures, reading_error,
    )  # fmt: skip


def _principal_axes(values: Floats, read: Bools) -> Floats:
    centered = (values - np.nanmean(values, axis=1, keepdims=True))[read]
    axes = np.linalg.eigh(centered.T @ centered)[1].T[::-1]
    # The sign is LAPACK's choice, and would otherwise decide which way the random draws fall.
    largest = np.take_along_axis(axes, np.abs(axes).argmax(1)[:, None], 1)
    return np.asarray(axes * np.sign(largest))


def _median_weights(paths: Floats) -> Floats:
    """Weights (draw, hours) whose mean of `paths` (draw, axis, hours) is their spatial median.

    A plain mean would follow the few laws that run away (Weiszfeld's iteration, softened).
    """
    distance = np.linalg.norm(paths - np.median(paths, axis=0), axis=1)
    soft = 0.3 * np.median(distance, axis=0) + 1e-12
    for _ in range(4):
        weights = 1 / np.hypot(distance, soft)
        weights /= weights.sum(0)
        distance = np.linalg.norm(paths - (paths * weights[:, None]).sum(0), axis=1)
    return np.asarray(weights)
