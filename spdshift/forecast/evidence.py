"""Weigh every time law by its evidence, and draw from the result.

Each series is an offset, plus a coefficient times each of the law's clocks, plus noise. Offset and
coefficients are integrated out in closed form and the size of a day's error on a grid (Bayesian
model averaging), so a law with more freedom must earn it.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints, Singles
from spdshift.forecast.pooling import Days
from spdshift.forecast.time_laws import STEADY, all_laws, clock_count, clock_values

_ERROR_LEVELS = 9
_SHORTLIST = 1000
_TEMPERING = 0.7  # keeps the shortlist broader than the final weights
_SIZE_SCALE = 2.0  # prior deviation of a mechanism's size, over the range of its series
# No clock is exact: a series may stray from any of them by this share of its range.
LAW_TOLERANCE = 0.002


@dataclass(frozen=True)
class Series:
    """One quantity's daily means, with what is known of its errors beforehand."""

    values: Floats  # (day,)
    variance: Floats  # (day,): from the noise of single readings
    least_error: float  # lower limit on the standard deviation of a day's error
    least_change: float  # a mechanism that acts at all is expected to move it this far
    distortion: Floats | None = None  # (day,): a course that may be mixed in, at one deviation

    @property
    def change(self) -> float:
        return max(float(np.ptp(self.values)), self.least_change)

    @property
    def least_variance(self) -> float:
        distorted = 0.0 if self.distortion is None else self.distortion.var()
        return float(self.variance.mean() + self.day_errors()[0] ** 2 + distorted)

    def day_errors(self) -> Floats:
        """The standard deviations that a day's error may have, all equally likely."""
        least = max(self.least_error, LAW_TOLERANCE * float(np.ptp(self.values)))
        return least * (self.change / 2 / least) ** np.linspace(0, 1, _ERROR_LEVELS)


@dataclass(frozen=True)
class LawDraws:
    """Equally likely laws. The last axis of `clocks` and `sizes` is (main, early)."""

    clocks: Ints  # (draw, 2)
    sizes: Floats  # (draw, series, 2): change over the test, with its uncertainty
    best_sizes: Floats  # the same without its uncertainty
    day_error: Floats  # (series,): typical standard deviation


@dataclass(frozen=True)
class _Fits:
    """One series under every law (first axis) and size of a day's error (second axis)."""

    log_evidence: Floats
    errors: Floats
    precision: tuple[Floats, Floats, Floats]  # main², main·early, early²
    projection: tuple[Floats, Floats]


def weigh_laws(
    series: list[Series],
    age: Floats,
    days: Days,
    steady_odds: float,
    draws: int,
    rng: np.random.Generator,
) -> LawDraws:
    """A rough score shortlists the laws, and their full evidence then corrects it."""
    laws, clocks = all_laws(), _daily_clocks(age.tobytes(), days.averaging.tobytes())
    rough = _TEMPERING * _rough_evidence(series, clocks)
    prior = laws.log_prior + np.log(steady_odds) * (laws.main == STEADY)
    listed, copies = np.unique(_resample(prior + rough, _SHORTLIST), return_counts=True)
    main, early = clocks.values[laws.main[listed]], clocks.values[laws.early[listed]]
    fits = [_fit(one, main, early) for one in series]
    evidence = sum(_log_sum(fit.log_evidence) for fit in fits)
    chosen = _resample(np.log(copies) + evidence - rough[listed], draws)
    sizes, best, errors = zip(*(_draw_sizes(fit, chosen, rng) for fit in fits), strict=True)
    pairs = np.column_stack([laws.main[listed[chosen]], laws.early[listed[chosen]]])
    return LawDraws(pairs, np.stack(sizes, 1), np.stack(best, 1), np.array(errors))


@dataclass(frozen=True)
class _DailyClocks:
    """The clocks on a test's days, and what least squares needs of each law's pair of them."""

    values: Floats  # (clock, day), less each clock's mean
    overlap: Singles  # (law,): how much of the main clock is in the early one
    main_weight: Singles  # 1 / sum of squares
    early_weight: Singles  # the same, for what is left of the early clock


@functools.lru_cache(maxsize=8)
def _daily_clocks(age: bytes, averaging: bytes) -> _DailyClocks:
    """Cached, since conditions and studies mostly share their reading times."""
    laws, ages = all_laws(), np.frombuffer(age)
    daily = np.frombuffer(averaging).reshape(-1, ages.size).T
    parts = np.array_split(np.arange(clock_count()), 1 + ages.size // 32)
    values = np.concatenate([clock_values(part, ages, ages[0]) @ daily for part in parts])
    values -= values.mean(1, keepdims=True)
    squares = np.einsum("cd,cd->c", values, values) + 1e-4
    main, early = squares[laws.main], squares[laws.early]
    overlap = np.einsum("cd,cd->c", values[laws.main], values[laws.early]) / main
    terms = np.array([overlap, 1 / main, 1 / (early - overlap**2 * main)], np.float32)
    return _DailyClocks(values, *terms)


def _resample(log_weights: Floats, count: int) -> Ints:
    """Systematic resampling: everything gets its share of the draws, to within one."""
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
    return np.asarray(
        np.searchsorted(cumulative / cumulative[-1], (np.arange(count) + 0.5) / count)
    )


def _rough_evidence(series: list[Series], clocks: _DailyClocks) -> Floats:
    """From each law's plain least-squares residual, which can tell no more than noise allows."""
    laws, days = all_laws(), clocks.values.shape[1]
    misfit = np.ones(laws.main.size)
    for one in series:
        values = (one.values - one.values.mean()) / np.sqrt(one.least_variance)
        products = (clocks.values @ values).astype(np.float32)
        on_main = products.take(laws.main)
        on_early = products.take(laws.early) - clocks.overlap * on_main
        explained = on_main**2 * clocks.main_weight + on_early**2 * clocks.early_weight
        misfit *= days + np.maximum(float(values @ values) - explained, 0.0)
    return np.asarray(-0.5 * max(days - 3, 1) * np.log(misfit))


def _fit(series: Series, main_clock: Floats, early_clock: Floats) -> _Fits:
    errors = series.day_errors()
    weight = 1 / (series.variance[:, None] + errors**2)
    total = weight.sum(0)
    distortion = np.zeros(len(weight)) if series.distortion is None else series.distortion
    distortion = distortion[:, None] - distortion @ weight / total
    capacity = 1 + (weight * distortion**2).sum(0)
    # The offset and the distortion are integrated out: each takes its share of every product.
    absorbers = (weight / np.sqrt(total), weight * distortion / np.sqrt(capacity))
    courses = (main_clock, early_clock, series.values - series.values.mean())
    absorbed = [[course @ absorber for absorber in absorbers] for course in courses]

    def product(a: int, b: int) -> Floats:
        (a0, a1), (b0, b1) = absorbed[a], absorbed[b]
        return np.asarray((courses[a] * courses[b]) @ weight - a0 * b0 - a1 * b1)

    prior = (_SIZE_SCALE * series.change) ** -2
    main, mixed, early = product(0, 0) + prior, product(0, 1), product(1, 1) + prior
    on_main, on_early = product(0, 2), product(1, 2)
    determinant = main * early - mixed**2
    explained = on_main**2 * early - 2 * on_main * on_early * mixed + on_early**2 * main
    fixed = np.log(weight).sum(0) - np.log(total * capacity) - product(2, 2)
    log_evidence = 0.5 * (fixed + explained / determinant - np.log(determinant))
    return _Fits(log_evidence, errors, (main, mixed, early), (on_main, on_early))


def _log_sum(logs: Floats) -> Floats:
    top = logs.max(1)
    return np.asarray(top + np.log(np.exp(logs - top[:, None]).sum(1)))


def _draw_sizes(fit: _Fits, laws: Ints, rng: np.random.Generator) -> tuple[Floats, Floats, float]:
    evidence = fit.log_evidence[laws]
    cumulative = np.exp(evidence - evidence.max(1, keepdims=True)).cumsum(1)
    level = (cumulative < rng.random((laws.size, 1)) * cumulative[:, -1:]).sum(1)
    main, mixed, early = (part[laws, level] for part in fit.precision)
    on_main, on_early = (part[laws, level] for part in fit.projection)
    best, drawn = (
        np.column_stack(solve_pair((main, mixed, early), (on_main, on_early), noise))
        for noise in (None, rng.standard_normal((2, laws.size)))
    )
    return drawn, best, float(np.median(fit.errors[level]))


def solve_pair(
    precision: tuple[Floats, Floats, Floats],
    projection: tuple[Floats, Floats],
    noise: Floats | None,
) -> tuple[Floats, Floats]:
    """The mean of two Gaussian coefficients, or with standard normal `noise` (2, ...) a draw."""
    (first, mixed, second), (on_first, on_second) = precision, projection
    remaining = second - mixed**2 / first
    on_remaining = on_second - mixed * on_first / first
    if noise is not None:
        on_first = on_first + noise[0] * np.sqrt(first)
        on_remaining = on_remaining + noise[1] * np.sqrt(remaining)
    return (on_first - mixed * on_remaining / remaining) / first, on_remaining / remaining
