"""The paths that a condition's units may take, in u'v' or in any other measured quantity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints, Singles
from spdshift.forecast.evidence import Series, weigh_laws
from spdshift.forecast.pooling import breakaways, group_days, pool, rate_contrast
from spdshift.forecast.spectral_signature import Bands, signature_series
from spdshift.forecast.time_laws import clock_values, spread_evenly
from spdshift.forecast.unit_effects import TERMS, Departures, bend_values, learn_departures

DRAWS = 400
_CENTER_DRAWS = slice(2, None, 5)  # a median needs fewer draws than the edge of a band
_SEED = 1931
_CELLS_AT_ONCE = 1 << 16
# The law may change after the test. The main mechanism may run out of material, with this chance
# and on a scale of this many test lengths.
_EXHAUSTION_CHANCE = 0.1
_EXHAUSTION_AGES = (1.0, 7.0)
# And a color that has come to rest may move again: the chance, and the drift per test length
# beside the change seen so far.
_REVIVAL_CHANCE = 0.2
_REVIVAL_SIZE = 0.15


@dataclass(frozen=True)
class Scale:
    """What is small and what is impossible for the quantity, in its own units."""

    least_error: float  # of a day's calibration, in the best of labs
    least_change: float  # of a mechanism worth the name, over the test
    most_change: float  # after the test: runaway laws level off here
    steady_odds: float = 1.0  # extra prior weight of the laws whose main clock is plain time


CHROMATICITY = Scale(2e-5, 4e-4, 0.1)
# Flux is read less sharply than color, and TM-21 has found its logarithm to fall steadily.
LOG_FLUX = Scale(3e-4, 1e-2, 10.0, steady_odds=25.0)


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
    typical: int  # the draw whose law is nearest the middle of them all
    apart: Bools  # (unit,): those that had no say in the clocks
    departures: list[Departures]  # per axis; none for a single unit
    reading_error: Floats  # (axis,): standard deviation of a reading, with its day's error

    def typical_clocks(self, hours: Floats) -> Floats:
        """(2, hours): the main and the early clock of the typical law."""
        return clock_values(self.clocks[self.typical], hours / self.duration, self.age[0])

    def centers(self, hours: Floats, baselines: Floats) -> Floats:
        """(unit, hours, quantity): the best forecast of the change since each unit's baseline."""
        age, start = self._ages(hours, baselines)
        tested, clocks = self._clocks(_CENTER_DRAWS, age)
        group = self.best_sizes[_CENTER_DRAWS] @ clocks
        weights = _median_weights(group)
        terms = np.concatenate([clocks.swapaxes(0, 1), _bends(age, len(clocks))]) * weights
        centers = np.repeat((group * weights[:, None]).sum(0)[None], self.apart.size, axis=0)
        for units in self._batches(len(clocks) * TERMS):
            for axis, departures in enumerate(self.departures):
                centers[units, axis] += np.tensordot(departures.draw(units, tested), terms)
        change = centers[..., : hours.size] - centers[np.arange(len(centers)), :, start, None]
        return np.asarray(change.swapaxes(1, 2) @ self.axes)

    def draws(self, hours: Floats, baselines: Floats) -> Iterator[tuple[slice, Singles]]:
        """Equally likely changes (axis, unit, hours, draw), a few units at a time."""
        age, start = self._ages(hours, baselines)
        tested, clocks = self._clocks(slice(None), age)
        rng = np.random.default_rng(_SEED)
        ends = clock_values(self.clocks[:, 0], np.array([1.0, 2.0]), self.age[0])
        clocks[:, 0] = _exhausted(clocks[:, 0], ends, age)
        group = self.sizes @ clocks + self._revivals(rng) * np.maximum(age - 1, 0)
        # Single precision is ample for the edge of a band, and halves the time.
        shared, along = (
            x.transpose(1, 2, 0).astype(np.float32, order="C") for x in (group, clocks)
        )
        bends = bend_values(age).astype(np.float32)
        for units in self._batches(DRAWS * 24):
            count = units.stop - units.start
            draws = np.repeat(shared[:, None], count, axis=1)
            noise = rng.standard_normal((count, len(self.departures), TERMS, DRAWS))
            for axis, departures in enumerate(self.departures):
                own = departures.draw(units, tested, noise[:, axis]).astype(np.float32)
                draws[axis] += bends @ own[:, 2:] + along[0] * own[:, :1] + along[1] * own[:, 1:2]
            yield units, draws[:, :, : hours.size] - draws[:, np.arange(count), start[units], None]

    def _revivals(self, rng: np.random.Generator) -> Floats:
        """(draw, axis, 1): new drift per test length, the more the nearer the color is to rest."""
        age = np.linspace(self.age[0], 1, 6)
        path = self.best_sizes[self.typical] @ self.typical_clocks(age * self.duration)
        moved = np.linalg.norm(np.ptp(path, axis=1))
        last_step = np.linalg.norm(path[:, -1] - path[:, -2])
        # The last fifth of the test must have passed at under half the mean pace.
        size = _REVIVAL_SIZE * max(moved - 10 * last_step, 0.0)
        drift = size * rng.standard_normal((DRAWS, len(self.axes), 1))
        return np.asarray(drift * (rng.random((DRAWS, 1, 1)) < _REVIVAL_CHANCE))

    def _ages(self, hours: Floats, baselines: Floats) -> tuple[Floats, Ints]:
        """The ages of `hours`, then of the baselines; and where each unit's baseline is in them."""
        starts, start = np.unique(baselines, return_inverse=True)
        return np.concatenate([hours, starts]) / self.duration, hours.size + start

    def _batches(self, cells: int) -> Iterator[slice]:
        size = max(1, _CELLS_AT_ONCE // cells)
        for first in range(0, self.apart.size, size):
            yield slice(first, min(first + size, self.apart.size))

    def _clocks(self, draws: slice, age: Floats) -> tuple[Floats, Floats]:
        """(draw, 2, ·) at the readings, and at `age`, where runaway laws level off."""
        both = clock_values(self.clocks[draws], np.concatenate([self.age, age]), self.age[0])
        tested, clocks = both[..., : self.age.size], both[..., self.age.size :]
        ahead = (clocks - tested[..., -1:]) * (age > 1)
        size = np.linalg.norm(self.best_sizes[draws], axis=1)[..., None]
        reach = np.square(np.minimum(ahead * size / self.scale.most_change, 1e30))
        return tested, clocks - ahead + ahead / np.sqrt(np.sqrt(1 + reach * reach))


def _bends(age: Floats, draws: int) -> Floats:
    values = bend_values(age).T[:, None]
    return np.broadcast_to(values, (len(values), draws, age.size))


def _exhausted(clock: Floats, ends: Floats, age: Floats) -> Floats:
    """The main `clock` (draw, age), of which some draws level off after the test's end.

    `ends` are its values at ages 1 and 2. The draws are dealt out evenly: being few, they would
    otherwise make the band's edge a lottery.
    """
    chosen = np.arange(0, DRAWS, round(1 / _EXHAUSTION_CHANCE))
    soonest, latest = _EXHAUSTION_AGES
    pace = np.zeros((DRAWS, 1))
    pace[chosen] = (soonest / latest) ** spread_evenly(chosen.size, 2)[:, 1:] / soonest
    ahead = (clock - ends[:, :1]) * (age > 1)
    spent = pace * np.abs(ahead) / np.maximum(np.abs(np.diff(ends)), 1e-9)
    return np.asarray(clock - ahead * spent / (1 + spent))


def fit_paths(hours: Floats, values: Floats, scale: Scale, bands: Bands | None = None) -> PathModel:
    """Learn the clocks from `values` (unit, hours, quantity), NaN where a unit was not read.

    Every unit and every hour needs a reading. `bands` are the same readings' spectra.
    """
    read = np.asarray(np.isfinite(values).all(-1))
    age = hours / hours[-1]
    apart = breakaways(values, read, scale.least_change)
    days = group_days(age, read, apart)
    axes = _principal_axes(values[~apart], read[~apart])
    pooled = pool(values @ axes.T, read, age, days, apart)
    series = [
        Series(mean, noise**2 / days.readings, scale.least_error, scale.least_change)
        for mean, noise in zip(pooled.mean.T, pooled.noise, strict=True)
    ]
    if (contrast := rate_contrast(pooled, read, days, apart)) is not None:
        variance = np.full(contrast.size, pooled.noise[0] ** 2)
        series.append(Series(contrast, variance, scale.least_error, scale.least_change))
    if bands is not None:
        series += signature_series(bands, pooled.mean[:, 0], read, age, days, apart)

    rng = np.random.default_rng(_SEED)
    laws = weigh_laws(series, age, days, scale.steady_odds, DRAWS, rng)
    sizes, best = laws.sizes[:, : len(axes)], laws.best_sizes[:, : len(axes)]
    probed = clock_values(laws.clocks[_CENTER_DRAWS], np.array([0.5, 1.0, 2.0, 3.0]), age[0])
    ahead = best[_CENTER_DRAWS] @ probed
    middle = (ahead * _median_weights(ahead)[:, None]).sum(0)
    typical = int(np.arange(DRAWS)[_CENTER_DRAWS][((ahead - middle) ** 2).sum((1, 2)).argmin()])
    clocks = clock_values(laws.clocks[typical], age, age[0])
    noise = np.maximum(pooled.noise, scale.least_error / 10)
    departures = [
        learn_departures(pooled.departures[..., axis], read, age, float(noise[axis]), clocks, apart)
        for axis in range(len(axes) if len(values) > 1 else 0)
    ]
    return PathModel(
        duration=float(hours[-1]),
        age=age,
        axes=axes,
        scale=scale,
        clocks=laws.clocks,
        sizes=sizes,
        best_sizes=best,
        typical=typical,
        apart=apart,
        departures=departures,
        reading_error=np.hypot(pooled.noise, laws.day_error[: len(axes)]),
    )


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
