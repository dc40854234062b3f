"""The paths that a condition's units may take, in u'v' or in the logarithm of flux."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spdshift.core.arrays import Floats, Ints, Singles
from spdshift.forecast import courses, priors
from spdshift.forecast.acceleration import CENTRAL_DRAWS, LawDraws
from spdshift.forecast.bend import bent
from spdshift.forecast.breakaway import Breakaways
from spdshift.forecast.evidence import Coefficients, Posterior, Series
from spdshift.forecast.pooling import Pooled
from spdshift.forecast.sampling import dealt
from spdshift.forecast.time_laws import spread_evenly, time_laws
from spdshift.forecast.unit_effects import UnitEffects, bends, fit_unit_effects

_SEED = 1931
_UNITS_AT_ONCE = 8


@dataclass(frozen=True)
class Paths:
    """A fitted condition. The rows of `axes` turn its series back into the measured quantities."""

    duration: float
    axes: Floats
    scale: priors.Scale
    series: Series
    pooled: Pooled
    laws: LawDraws
    posterior: Posterior
    breakaways: Breakaways
    reading_error: Floats  # (axis,): standard deviation of a reading, with its day's error
    first_error: Floats  # (axis,): what the instrument is known to have added on the first day
    hidden_pace: float  # for Δu'v' alone: per test length, across the seen course
    bend: Floats | None  # for spectra: the `curvature` of their mean, on the axes

    @property
    def size(self) -> float:
        return float(self.series.size[: len(self.axes)].max())

    def expected(self, age: Floats, draws: slice = slice(None)) -> Floats:
        """The `_group` as each of those draws' laws expects it."""
        return self._group(self.posterior.expected, draws, age, self.laws.pace[draws, None] * age)

    def _group(self, found: Coefficients, draws: slice, age: Floats, law_age: Floats) -> Floats:
        """(2, draw, axis, age): the group's whole path, and the part of it that is burn-in."""
        curves, early = courses.curves(age), slice(courses.BURN_INS)
        amplitudes, weights = found.amplitudes[draws, : len(self.axes)], found.weights[draws]
        law_age = np.column_stack([law_age, self.laws.pace[draws]])
        progress = time_laws(priors.FAMILIES).progress(self.laws.laws[draws], law_age)
        most = max(self.scale.most_change, 10 * self.size)
        reach = most / np.maximum(np.linalg.norm(amplitudes, axis=1, keepdims=True), 1e-100)
        law = amplitudes[..., None] * np.minimum(progress, reach)[:, None]
        law, at_end = law[..., :-1], law[..., -1]
        flat = weights.reshape(-1, len(curves))
        besides, burn_in = (
            x.reshape(law.shape) for x in (flat @ curves, flat[:, early] @ curves[early])
        )
        if self.bend is not None:
            law = law + bent(law, at_end, *self.bend)
        return np.stack([law + besides, burn_in])

    def central(self, hours: Floats) -> Floats:
        """(2, hours, axis): the middle one of the `expected` paths, hour by hour."""
        both = self.expected(np.append(self.series.age, hours / self.duration), CENTRAL_DRAWS)
        days = self.series.age.size
        # Every path is laid through the readings, which are what the draws agree on.
        both = both[..., days:] - both[..., :days].mean(-1, keepdims=True)
        return np.asarray(np.einsum("kdah,dh->kha", both, _median_weights(both[0])))

    def courses(self, hours: Floats) -> Floats:
        """(2, hours): the central path without its burn-in, and that burn-in, each along its own
        direction and in sizes."""
        whole, burn_in = self.central(np.append(hours, [self.pooled.hours[0], self.duration]))
        parts = np.stack([whole - burn_in, burn_in])
        ways = parts[:, -1] - parts[:, -2]
        ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-300)
        return np.asarray(np.einsum("kha,ka->kh", parts[:, :-2], ways) / self.size)

    @cached_property
    def _fitted(self) -> Floats:
        return self.central(self.pooled.hours)

    @cached_property
    def _units(self) -> UnitEffects | None:
        pooled, axes = self.pooled, len(self.axes)
        if len(pooled.read) == 1:
            return None
        least = max(self.scale.least_error / 2, priors.LAW_TOLERANCE * self.size)
        return fit_unit_effects(
            pooled.departures[..., :axes],
            pooled.read,
            self.series.age,
            np.maximum(pooled.noise[:axes], least),
            self._fitted,
            self.breakaways.apart,
            np.random.default_rng(_SEED),
        )

    @property
    def first_miss(self) -> Floats:
        """(quantity,): by how much the first day's mean reading lay above the fitted path."""
        values = self.series.values[: len(self.axes)]
        miss = values[:, 0] - values.mean(1) - self._fitted[0, 0] + self._fitted[0].mean(0)
        return np.asarray((miss + self.first_error) @ self.axes)

    def centers(self, hours: Floats, baselines: Floats) -> Floats:
        """(unit, hours, quantity): the best forecast of the change since each unit's baseline."""
        starts, start = np.unique(baselines, return_inverse=True)
        times = np.concatenate([hours, starts])
        group = self.central(times)
        centers = np.repeat(group[:1], baselines.size, axis=0)
        if self._units is not None:
            terms = self._units.expected
            centers += np.tensordot(terms[:, :2], group, 1)
            own = terms[:, 2:].reshape(len(terms), len(self.axes), -1)
            centers += (own @ bends(times / self.duration)).swapaxes(1, 2)
        centers += self.breakaways.expected(times)
        at_start = centers[np.arange(baselines.size), hours.size + start, None]
        return np.asarray((centers[:, : hours.size] - at_start) @ self.axes)

    @property
    def _late_rate(self) -> Floats:
        """(axis,): per test length, over the last third of the test."""
        path, age = self._fitted[0], self.series.age
        back = min(2 * age.size // 3, age.size - 2)
        return np.asarray((path[-1] - path[back]) / (age[-1] - age[back]))

    @property
    def speeds_up(self) -> bool:
        """Whether it ends faster than it went, and no harsher test shows where that leads."""
        late, followed = self._late_rate, np.median(self.laws.pace) < 1
        worse = not self.scale.falls or (late @ self.axes)[0] < 0
        return bool(
            worse and not followed and np.linalg.norm(late) > priors.SPEEDING_UP * self.size
        )

    def _exhausted(self, age: Floats) -> Floats:
        """(draw, age): the law's own age, which in a few draws comes to rest after the test."""
        law_age = self.laws.pace[:, None] * age
        chosen, (lasting,) = _few_draws(priors.EXHAUSTION_CHANCE, priors.EXHAUSTION_AGES)
        beyond = np.maximum(law_age[chosen] - np.maximum(self.laws.pace[chosen, None], 1.0), 0.0)
        law_age[chosen] -= beyond + lasting[:, None] * np.expm1(-beyond / lasting[:, None])
        return np.asarray(law_age)

    def _wear_out(self, age: Floats) -> Floats:
        """(draw, axis, age): a speeding up after the test, in a few draws."""
        ranges = (priors.WEAR_OUT_AGES, priors.WEAR_OUT_RATES)
        chosen, (starts, rates) = _few_draws(priors.WEAR_OUT_CHANCE, *ranges)
        late = self._late_rate
        way = -self.axes[:, 0] if self.scale.falls else late
        rate = max(float(np.linalg.norm(late)), priors.LEAST_LATE_RATE * self.size)
        rate *= np.clip(rate / self.size, 1.0, priors.FEEDBACK[1]) ** priors.FEEDBACK[0]
        way = way * rate / max(float(np.linalg.norm(way)), 1e-300)
        since = age - (starts / np.minimum(self.laws.pace[chosen], 1.0))[:, None]
        extra = np.zeros((priors.DRAWS, way.size, age.size))
        extra[chosen] = (rates[:, None] * np.maximum(since, 0.0))[:, None] * way[:, None]
        return extra

    def _first_reading_fault(self, age: Floats) -> Floats:
        """(draw, axis, age): in a few draws, undoes a first jump that holds the color back."""
        chance, sudden = priors.FIRST_READING_FAULT
        whole, burn_in = self._fitted - self._fitted[:, :1]
        extra, jump = np.zeros((priors.DRAWS, len(self.axes), age.size)), burn_in[1]
        onward = whole[-1] - burn_in[-1]
        if not self.scale.falls and jump @ onward < 0 and jump @ jump > sudden * jump @ burn_in[-1]:
            chosen = dealt(np.ones(priors.DRAWS), round(chance * priors.DRAWS)) - 1
            extra[chosen] = -np.outer(jump, np.interp(age, self.series.age[:2], [0.0, 1.0]))
        return extra

    def draws(self, hours: Floats, baselines: Floats) -> Iterator[tuple[slice, Singles]]:
        """Equally likely changes (axis, unit, hours, draw), a few units at a time.

        Single precision is ample for the edge of a band, and halves the time.
        """
        starts, start = np.unique(baselines, return_inverse=True)
        times, rng = np.concatenate([hours, starts]), np.random.default_rng(_SEED)
        age = times / self.duration
        group = self._group(self.posterior.drawn, slice(None), age, self._exhausted(age))
        group[0] += self._wear_out(age) + self._first_reading_fault(age)
        whole, burn_in = group.transpose(0, 2, 3, 1).astype(np.float32, order="C")
        kinks = bends(age).T.astype(np.float32)
        for first in range(0, baselines.size, _UNITS_AT_ONCE):
            units = slice(first, min(first + _UNITS_AT_ONCE, baselines.size))
            draws = np.empty((len(whole), units.stop - first, hours.size, priors.DRAWS), np.float32)
            for unit in range(first, units.stop):
                path = whole
                if self._units is not None:
                    terms = self._units.draw(unit, rng).astype(np.float32)
                    path = kinks @ terms[2:].reshape(len(whole), -1, priors.DRAWS)
                    path += whole * (1 + terms[0]) + burn_in * terms[1]
                if (broken := self.breakaways.draw(unit, rng)) is not None:
                    path = path + broken.at(times).T
                draws[:, unit - first] = (
                    path[:, : hours.size] - path[:, hours.size + start[unit], None]
                )
            yield units, draws


def _few_draws(chance: float, *ranges: tuple[float, float]) -> tuple[Ints, Floats]:
    """That share of the draws, and for each a value (range, draw) that is log-uniform in a range.

    They are dealt out evenly: being few, they would otherwise make a band's edge a lottery.
    """
    count, (low, high) = round(chance * priors.DRAWS), np.array(ranges).T
    even = spread_evenly(max(count, 1), 1 + len(ranges))[:count, 1:]
    return dealt(np.ones(priors.DRAWS), count), (low * (high / low) ** even).T


def _median_weights(paths: Floats) -> Floats:
    """Weights (draw, hours) whose mean of `paths` (draw, axis, hours) is their spatial median.

    A plain mean would follow the few laws that run away (Weiszfeld's iteration, softened).
    """
    middle = paths.shape[0] // 2
    squares = np.square(paths - np.sort(paths, axis=0)[middle]).sum(1)
    soft = 0.1 * np.sort(squares, axis=0)[middle] + 1e-24
    for _ in range(4):
        weights = 1 / np.sqrt(squares + soft)
        weights /= weights.sum(0)
        squares = np.square(paths - np.einsum("dah,dh->ah", paths, weights)).sum(1)
    return np.asarray(weights)
