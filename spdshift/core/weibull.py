"""The two-parameter Weibull life distribution, which color life and lumen life share."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spdshift.core.arrays import Bools, Floats
from spdshift.core.errors import InputError

# Equal lives drive the likelihood's maximum to an infinite shape; this one is as good as a step.
_SHAPE_RANGE = (1e-3, 1e6)
_SHAPE_GRID_POINTS = 241
_LOG_REACH = 200.0


@dataclass(frozen=True, eq=False)
class Weibull:
    """F(t) = 1 − exp(−(t / scale)^shape), with the lives (hours) that it was fitted to."""

    shape: float
    scale: float
    lives: Floats
    censored: Bools

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(~self.censored))

    @property
    def median(self) -> float:
        return self.quantile(0.5)

    def cdf(self, hours: ArrayLike) -> Floats:
        """The share of units that have failed by `hours`."""
        with np.errstate(over="ignore"):
            return np.asarray(-np.expm1(-((np.asarray(hours, float) / self.scale) ** self.shape)))

    def quantile(self, fraction: float) -> float:
        """Hours by which `fraction` of the units have failed: 0.1 gives B10."""
        return _exp(self._log_quantile(fraction))

    def quantile_bounds(self, fraction: float, *, confidence: float = 0.9) -> tuple[float, float]:
        """Two-sided confidence bounds on `quantile`, in hours; 0 or inf where the data set none.

        Lawless's conditional method: exact for any number of uncensored lives, where bounds from
        the Fisher information are too narrow, and close to exact under censoring.
        """
        from scipy.optimize import brentq
        from scipy.special import gammaincc

        center = self._log_quantile(fraction)
        logs = np.log(self.lives) - center
        shapes = self._plausible_shapes()
        log_sums = np.logaddexp.reduce(shapes[:, None] * logs, axis=1)
        log_weights = (
            (self.failures - 1) * np.log(shapes)
            + shapes * logs[~self.censored].sum()
            - self.failures * log_sums
        )
        weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
        log_hazards = math.log(-math.log1p(-fraction)) + log_sums

        def excess(offset: float, level: float) -> float:
            hazards = np.exp(np.minimum(log_hazards - shapes * offset, _LOG_REACH))
            return float(weights @ gammaincc(self.failures, hazards)) - level

        def bound(level: float) -> float:
            if excess(-_LOG_REACH, level) >= 0:
                return 0.0
            if excess(_LOG_REACH, level) <= 0:
                return math.inf
            return _exp(center + brentq(excess, -_LOG_REACH, _LOG_REACH, (level,), xtol=1e-9))

        return bound((1 - confidence) / 2), bound((1 + confidence) / 2)

    def _log_quantile(self, fraction: float) -> float:
        return math.log(self.scale) + math.log(-math.log1p(-fraction)) / self.shape

    def _plausible_shapes(self) -> Floats:
        """A grid, even in the logarithm, outside which a shape has no weight to speak of."""
        spread = 6 / math.sqrt(self.failures)
        below, above = spread + 10 / (self.failures - 1), math.log1p(spread + 12 / self.failures)
        return np.asarray(self.shape * np.exp(np.linspace(-below, above, _SHAPE_GRID_POINTS)))


def fit_weibull(lives: ArrayLike, censored: ArrayLike | None = None) -> Weibull | None:
    """Fit by maximum likelihood; None where fewer than two units failed, which fixes no shape.

    `lives` are positive, finite hours. Where `censored` is true, the unit outlived those hours.
    """
    hours = np.array(lives, dtype=float)
    outlived = np.zeros(hours.shape, bool) if censored is None else np.array(censored, dtype=bool)
    if not np.all(np.isfinite(hours) & (hours > 0)):
        raise InputError("Lives must be positive, finite hours; mark the survivors as censored.")
    failures = np.count_nonzero(~outlived)
    if failures < 2:
        return None
    logs = np.log(hours / hours.max())
    shape = _likeliest_shape(logs, float(logs[~outlived].mean()))
    log_scale = math.log(hours.max()) + math.log(np.exp(shape * logs).sum() / failures) / shape
    return Weibull(shape, _exp(log_scale), hours, outlived)


def plotting_positions(lives: Floats, censored: Bools) -> Floats:
    """Each failed unit's estimated F(t) for a probability plot; NaN for the censored ones.

    Benard's median ranks, with Johnson's adjustment for censoring.
    """
    count = lives.size
    positions = np.full(count, np.nan)
    rank = 0.0
    for before, unit in enumerate(np.lexsort((censored, lives))):
        if not censored[unit]:
            rank += (count + 1 - rank) / (count + 1 - before)
            positions[unit] = (rank - 0.3) / (count + 0.4)
    return positions


def _likeliest_shape(logs: Floats, mean_failure_log: float) -> float:
    """The root of the profile likelihood's slope. `logs` are at most 0, so nothing overflows."""
    from scipy.optimize import brentq

    def slope(log_shape: float) -> float:
        weights = np.exp(math.exp(log_shape) * logs)
        return math.exp(-log_shape) + mean_failure_log - float(weights @ logs / weights.sum())

    low, high = np.log(_SHAPE_RANGE)
    if slope(high) >= 0:
        return _SHAPE_RANGE[1]
    if slope(low) <= 0:
        return _SHAPE_RANGE[0]
    return math.exp(brentq(slope, low, high, xtol=1e-12))


def _exp(exponent: float) -> float:
    return math.exp(exponent) if exponent < 700 else math.inf
