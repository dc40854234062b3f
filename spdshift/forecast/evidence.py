"""How well each time law explains a condition's daily means, and draws from the posterior.

A series is an offset, plus an amplitude times the law, plus burn-in and wander, plus errors. All
but the law are Gaussian and are integrated out in closed form, for each hypothesis about burn-in
and wander and each level of the day's error. So a law with more freedom must earn it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import courses, priors
from spdshift.forecast.sampling import picked

_CELLS_AT_ONCE = 1 << 15  # stays in the processor's cache
_LEAST_LOG = -70.0  # keeps single precision clear of underflow


@dataclass(frozen=True)
class Series:
    """A condition's daily means, with what is known of their errors beforehand."""

    age: Floats  # (day,)
    values: Floats  # (series, day)
    covariance: Floats  # (series, day, day): from reading noise and from the instrument
    size: Floats  # (series,): the change over the test, or the least that is worth the name
    least_error: Floats  # (series,)

    def day_errors(self) -> Floats:
        """(series, level): the standard deviations of a day's own error, all equally likely."""
        least = np.maximum(self.least_error, priors.LAW_TOLERANCE * np.ptp(self.values, axis=1))
        return np.asarray(np.geomspace(least, self.size / 2, priors.ERROR_LEVELS, axis=1))


@dataclass(frozen=True)
class Amplitudes:
    """A normal prior on the amplitude of each series under each law: (series, law or 1)."""

    mean: Floats
    spread: Floats


@dataclass(frozen=True)
class Coefficients:
    amplitudes: Floats  # (draw, series)
    weights: Floats  # (draw, series, curve), of `courses.curves`


@dataclass(frozen=True)
class Posterior:
    drawn: Coefficients
    expected: Coefficients  # under each draw's law and hypothesis
    day_error: Floats  # (series,): typical standard deviation


class Evidence:
    """Arrays are on (series, level of the day's error, hypothesis), then on days or laws."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self._chances, self._variances = courses.hypotheses()
        self._curves, self._errors = courses.curves(series.age), series.day_errors()
        days = series.age.size
        besides = (self._curves.T * self._variances[:, None]) @ self._curves
        covariance = (
            series.covariance[:, None, None]
            + self._errors[..., None, None, None] ** 2 * np.eye(days)
            + series.size[:, None, None, None, None] ** 2 * besides
        )
        # Differences from the first day are free of the offset.
        contrasts = np.eye(days)[1:] - np.eye(days)[0]
        reduced = contrasts @ covariance @ contrasts.T
        self._precision = contrasts.T @ np.linalg.inv(reduced) @ contrasts
        self._weighted = (self._precision @ series.values[:, None, None, :, None])[..., 0]
        misfit = (self._weighted * series.values[:, None, None]).sum(-1)
        volume = np.linalg.slogdet(reduced)[1]
        # No law can do better than a perfect fit with the least error: that is the unit.
        self._misfit = misfit + volume - volume.min((1, 2), keepdims=True)
        self._pairs = np.triu_indices(days)
        self._packed = (self._precision * (2 - np.eye(days)))[..., *self._pairs]

    @property
    def free_amplitudes(self) -> Amplitudes:
        """The prior of a condition on its own."""
        size = self.series.size[:, None]
        return Amplitudes(np.zeros_like(size), priors.AMPLITUDE_SPREAD * size)

    def of(self, progress: Floats, prior: Amplitudes) -> Floats:
        """(law,): the marginal likelihood of each row of `progress` (law, day), up to a factor."""
        evidence = np.empty(len(progress))
        mean, spread = (
            np.broadcast_to(x, (len(x), len(progress))) for x in (prior.mean, prior.spread)
        )
        step = max(64, _CELLS_AT_ONCE // self._misfit.size)
        for first in range(0, len(progress), step):
            part = slice(first, first + step)
            each = self._likelihoods(progress[part], Amplitudes(mean[:, part], spread[:, part]))
            evidence[part] = self._chances @ _of_all_series(each)
        return evidence

    def _likelihoods(self, progress: Floats, prior: Amplitudes) -> Floats:
        """(series, level, hypothesis, law)."""
        shape, columns = (*self._misfit.shape, len(progress)), progress.T
        products = columns[self._pairs[0]] * columns[self._pairs[1]]
        squares = (self._packed.reshape(self._misfit.size, -1) @ products).reshape(shape)
        overlap = (self._weighted.reshape(self._misfit.size, -1) @ columns).reshape(shape)
        mean, variance = prior.mean[:, None, None], prior.spread[:, None, None] ** 2
        squares += 1 / variance
        if shifted := mean.any():
            overlap += mean / variance
        overlap *= overlap
        overlap /= squares
        overlap -= self._misfit[..., None]
        if shifted:
            overlap -= mean**2 / variance
        # What is left is of modest size, so single precision is ample, and much faster.
        density, volume = overlap.astype(np.float32), squares.astype(np.float32)
        np.maximum(density, 2 * _LEAST_LOG, out=density)
        density *= 0.5
        volume *= variance.astype(np.float32)
        return np.asarray(np.exp(density, out=density) / np.sqrt(volume, out=volume))

    def posterior(
        self, progress: Floats, prior: Amplitudes, quantities: int, rng: np.random.Generator
    ) -> Posterior:
        """One draw of everything else for each row of `progress` (draw, day).

        Burn-in and wander are drawn only for the first `quantities` series.
        """
        each, draw = self._likelihoods(progress, prior), np.arange(len(progress))
        hypothesis = picked(self._chances[:, None] * _of_all_series(each), rng)
        levels = picked(each[:, :, hypothesis, draw].swapaxes(0, 1), rng)
        precision = self._precision[np.arange(len(levels))[:, None], levels, hypothesis]
        weighted = np.einsum("sdij,dj->sdi", precision, progress)
        certainty = (weighted * progress).sum(-1) + prior.spread**-2.0
        overlap = (weighted * self.series.values[:, None]).sum(-1) + prior.mean / prior.spread**2
        expected, luck = overlap / certainty, rng.standard_normal(levels.shape)
        amplitudes = np.stack([expected + luck / np.sqrt(certainty), expected])
        errors = np.take_along_axis(self._errors, levels, 1)
        weights = np.empty((2, draw.size, quantities, len(self._curves)))
        for index in range(quantities):
            left = self.series.values[index] - amplitudes[:, index, :, None] * progress
            variances = self.series.size[index] ** 2 * self._variances[hypothesis]
            left[0] -= _drawn_errors(self.series.covariance[index], errors[index], rng)
            weights[:, :, index] = self._weights(left, precision[index], variances, rng)
        drawn, mean = (Coefficients(a.T, w) for a, w in zip(amplitudes, weights, strict=True))
        return Posterior(drawn, mean, np.median(errors, axis=1))

    def _weights(
        self, left: Floats, precision: Floats, variances: Floats, rng: np.random.Generator
    ) -> Floats:
        """(2, draw, curve), drawn and expected, from what the law has `left` (2, draw, day).

        A draw from the prior is moved by what it leaves unexplained (Matheron's rule).
        """
        weights = np.zeros((2, *variances.shape))
        weights[0] = np.sqrt(variances) * rng.standard_normal(variances.shape)
        pull = np.einsum("dij,kdj->kdi", precision, left - weights @ self._curves)
        return np.asarray(weights + variances * (pull @ self._curves.T))


def _of_all_series(likelihoods: Floats) -> Floats:
    """(hypothesis, law): summed over each series' own day error."""
    return np.asarray(likelihoods.sum(1).prod(0, dtype=float))


def _drawn_errors(covariance: Floats, day_errors: Floats, rng: np.random.Generator) -> Floats:
    """(draw, day), for each draw's standard deviation of the day's own error."""
    strengths, directions = np.linalg.eigh(covariance)
    spreads = np.sqrt(np.maximum(strengths, 0) + day_errors[:, None] ** 2)
    return np.asarray((spreads * rng.standard_normal(spreads.shape)) @ directions.T)
