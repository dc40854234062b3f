"""Weigh every time law by its evidence, and draw from the result.

Each series is an offset, plus a coefficient times each of the law's clocks, plus noise. Offset and
coefficients are integrated out in closed form and the size of a day's error on a grid (Bayesian
model averaging), so a law with more freedom must earn it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift._arrays import Floats, Ints
from spdshift.color._clocks import all_laws, clock_count, clock_values
from spdshift.color._pooling import Days

_ERROR_LEVELS = 9
# No clock is exact: a series may stray from any of them by this share of its range.
LAW_TOLERANCE = 0.003


@dataclass(frozen=True)
class Series:
    """One quantity's daily means, with what is known of its errors beforehand."""

    values: Floats  # (day,)
    variance: Floats  # (day,): from the noise of single readings
    least_error: float  # lower limit on the standard deviation of a day's error
    least_change: float  # a mechanism that acts at all is expected to move it this far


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
    series: list[Series], age: Floats, days: Days, draws: int, rng: np.random.Generator
) -> LawDraws:
    laws = all_laws()
    clocks = clock_values(np.arange(clock_count()), age, age[0]) @ days.averaging.T
    cross = clocks[laws.main] * clocks[laws.early]
    fits = [_fit(one, clocks, cross) for one in series]
    log_weight = laws.log_prior + sum(_log_sum(fit.log_evidence) for fit in fits)
    cumulative = np.cumsum(np.exp(log_weight - log_weight.max()))
    # Systematic resampling: every law gets its share of the draws, to within one.
    chosen = np.searchsorted(cumulative, (np.arange(draws) + 0.5) / draws * cumulative[-1])
    sizes, best, errors = zip(*(_draw_sizes(fit, chosen, rng) for fit in fits), strict=True)
    pairs = np.column_stack([laws.main[chosen], laws.early[chosen]])
    return LawDraws(pairs, np.stack(sizes, 1), np.stack(best, 1), np.array(errors))


def _fit(series: Series, clocks: Floats, cross: Floats) -> _Fits:
    laws = all_laws()
    change = max(float(np.ptp(series.values)), series.least_change)
    least = max(series.least_error, LAW_TOLERANCE * float(np.ptp(series.values)))
    errors = np.geomspace(least, change / 2, _ERROR_LEVELS)
    weight = 1 / (series.variance[:, None] + errors**2)
    total = weight.sum(0)
    values = series.values[:, None] - series.values @ weight / total
    sums = clocks @ weight
    squares = clocks**2 @ weight - sums**2 / total + change**-2
    products = clocks @ (weight * values)

    main, early = squares[laws.main], squares[laws.early]
    mixed = cross @ weight - sums[laws.main] * sums[laws.early] / total
    on_main, on_early = products[laws.main], products[laws.early]
    determinant = main * early - mixed**2
    explained = on_main**2 * early - 2 * on_main * on_early * mixed + on_early**2 * main
    fixed = np.log(weight).sum(0) - np.log(total) - (weight * values**2).sum(0)
    log_evidence = 0.5 * (fixed + explained / determinant - np.log(determinant))
    return _Fits(log_evidence, errors, (main, mixed, early), (on_main, on_early))


def _log_sum(logs: Floats) -> Floats:
    top = logs.max(1)
    return np.asarray(top + np.log(np.exp(logs - top[:, None]).sum(1)))


def _draw_sizes(fit: _Fits, laws: Ints, rng: np.random.Generator) -> tuple[Floats, Floats, float]:
    evidence = fit.log_evidence[laws]
    level = np.argmax(evidence + rng.gumbel(size=evidence.shape), axis=1)
    main, mixed, early = (part[laws, level] for part in fit.precision)
    on_main, on_early = (part[laws, level] for part in fit.projection)
    noise = rng.standard_normal((laws.size, 2))
    best, scatter = solve_pair((main, mixed, early), (on_main, on_early), noise)
    return best + scatter, best, float(np.median(fit.errors[level]))


def solve_pair(
    precision: tuple[Floats, Floats, Floats], projection: tuple[Floats, Floats], noise: Floats
) -> tuple[Floats, Floats]:
    """Mean of two Gaussian coefficients, and standard normal `noise` given their covariance."""
    (first, mixed, second), (on_first, on_second) = precision, projection
    remaining = second - mixed**2 / first
    mean_second = (on_second - mixed * on_first / first) / remaining
    scatter_second = noise[..., 1] / np.sqrt(remaining)
    mean_first = (on_first - mixed * mean_second) / first
    scatter_first = noise[..., 0] / np.sqrt(first) - mixed * scatter_second / first
    return np.stack([mean_first, mean_second], -1), np.stack([scatter_first, scatter_second], -1)
