"""The exponential projection of one mean curve (TM-21-11, section 5) and its band (Annex D)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.conditions import condition_label
from spdshift.core.errors import warn
from spdshift.core.rounds import TOLERANCE_HOURS
from spdshift.core.student import student_quantile
from spdshift.lumen.readings import MeanCurve, Sample, mean_curve
from spdshift.lumen.standards import INTERVAL_HOURS, Standard

_ONE_SIDED_CONFIDENCE = 0.9


@dataclass(frozen=True)
class Method:
    """The user's choices. `percent` is the p of Lp; `uncertainty` is in percent too."""

    standard: Standard
    percent: float
    uncertainty: float
    multiplier: float | None


@dataclass(frozen=True)
class Projection:
    """Φ(t) = B exp(−αt), and all that qualifies it. Left at its defaults, there is none.

    `spread` is the covariance of (ln B, α) times the square of Student's t. `held` is the
    level at which rising flux is taken to stay. `reached` is an Lp measured during the test.
    """

    temperature: float
    current: float
    sample_size: int = 0
    failures: int = 0
    duration: float = math.nan
    fit_start: float = math.nan
    multiplier: float = math.nan
    cap: float = math.nan
    alpha: float = math.nan
    B: float = math.nan
    fitted_alpha: float = math.nan
    fitted_B: float = math.nan
    alpha_error: float = math.nan
    floored: bool = False
    held: float = math.nan
    reached: float = math.nan
    reached_low: float = math.nan
    spread: Floats = field(default_factory=lambda: np.full((2, 2), np.nan))
    mean: MeanCurve | None = None
    breaches: tuple[str, ...] = ()
    refusal: str = ""
    humidity: float = math.nan
    group: str = ""

    @property
    def label(self) -> str:
        return condition_label(self.temperature, self.current, self.humidity, self.group)

    def refused(self, reason: str) -> Projection:
        """What is known of the test, without the projection."""
        return Projection(
            self.temperature,
            self.current,
            self.sample_size,
            self.failures,
            self.duration,
            mean=self.mean,
            refusal=reason,
            humidity=self.humidity,
            group=self.group,
        )

    def calculated(self, percent: float) -> float:
        """Lp by the formula of 5.2.4, which is negative for rising flux."""
        return math.inf if self.alpha == 0 else math.log(100 * self.B / percent) / self.alpha

    def life(self, percent: float) -> float:
        """Lp before the cap: as measured if it was reached, and infinite for rising flux."""
        if not math.isnan(self.reached):
            return self.reached
        return math.inf if self.alpha <= 0 else self.calculated(percent)

    def life_low(self, percent: float) -> float:
        """Hours at which the lower edge of the band reaches `percent`, before the cap."""
        if not math.isnan(self.reached):
            return self.reached_low
        if np.isnan(self.spread).any():
            return math.nan
        start, alpha = (self.held, 0.0) if self.alpha <= 0 else (self.B, self.alpha)
        margin = math.log(100 * start / percent)
        (level, cross), (_, slope) = self.spread
        # (margin − αt)² = level − 2·cross·t + slope·t², on the side where the curve is above p.
        roots = np.roots([alpha**2 - slope, 2 * (cross - alpha * margin), margin**2 - level])
        roots = roots[roots.imag == 0].real
        life = self.life(percent)
        return float(max(roots[(roots > 0) & (roots <= life)], default=0.0 if slope else life))

    def maintenance(self, hours: Floats) -> Floats:
        """Measured before the fit window, projected from there on, and NaN past the cap."""
        with np.errstate(over="ignore"):
            curve = self.B * np.exp(-self.alpha * hours)
        if self.alpha <= 0:
            curve = np.where(hours > self.duration, self.held, curve)
        if self.mean is not None:
            # A floored curve passes through the last reading only, and stands for no earlier one.
            measured = hours < (self.duration if self.floored else self.fit_start)
            curve = np.where(
                measured, np.interp(hours, self.mean.hours, self.mean.maintenance), curve
            )
        return np.where(hours <= self.cap, curve, np.nan)

    def band(self, hours: Floats) -> tuple[Floats, Floats]:
        """Lower and upper edge, each one-sided at 90 %, from the fit window's start to the cap."""
        (level, cross), (_, slope) = self.spread
        width = np.sqrt(np.maximum(level - 2 * cross * hours + slope * hours**2, 0))
        curve = np.where(hours >= self.fit_start, self.maintenance(hours), np.nan)
        with np.errstate(over="ignore"):
            return curve * np.exp(-width), curve * np.exp(width)


def project(sample: Sample, method: Method) -> Projection:
    """Fit one condition whatever rules it breaks; those are listed in `breaches`."""
    condition = sample.condition
    known = Projection(condition.temperature, condition.current, sample.size, sample.failures)
    known = replace(known, humidity=condition.humidity, group=condition.group)
    if sample.obstacle or not sample.size:
        return known.refused(sample.obstacle or "every unit failed before the end of the test")
    mean = mean_curve(sample)
    known = replace(known, mean=mean, duration=float(mean.hours[-1]))
    if mean.hours.size < 3:
        return known.refused("a projection needs at least two readings after the one at 0 h")
    fit = _fitted(known, mean, method)
    return _with_floor(_with_limits(fit, mean, method), method.standard)


def _fitted(known: Projection, mean: MeanCurve, method: Method) -> Projection:
    """Least squares on ln Φ (Annex C), with each point's uncertainty carried through (Annex D)."""
    window = slice(method.standard.window_start(mean.hours), None)
    hours, flux = mean.hours[window], mean.maintenance[window]
    slope_weights = (hours - hours.mean()) / np.sum((hours - hours.mean()) ** 2)
    estimator = np.array([1 / hours.size - hours.mean() * slope_weights, -slope_weights])
    # Measured from the last reading, flat flux gives an α of exactly zero.
    log_ratio, alpha = estimator @ np.log(flux / flux[-1])
    with np.errstate(over="ignore"):
        start = float(np.clip(flux[-1] * np.exp(log_ratio), 1e-100, 1e100))
    errors = np.hypot(mean.error, mean.maintenance * method.uncertainty / 100)
    covariance = (estimator * (errors[window] / flux) ** 2) @ estimator.T
    student = student_quantile(max(hours.size - 2, 1), _ONE_SIDED_CONFIDENCE)
    lower_edge = np.append(mean.maintenance[0], (mean.maintenance - student * errors)[1:])
    return replace(
        known,
        fit_start=float(hours[0]),
        alpha=float(alpha),
        B=start,
        fitted_alpha=float(alpha),
        fitted_B=start,
        alpha_error=math.sqrt(covariance[1, 1]),
        spread=covariance * student**2,
        held=float(flux[-1]),
        reached=first_crossing(mean.hours, mean.maintenance, method.percent / 100),
        reached_low=first_crossing(mean.hours, lower_edge, method.percent / 100),
    )


def _with_limits(fit: Projection, mean: MeanCurve, method: Method) -> Projection:
    standard = method.standard
    fit_hours = mean.hours[mean.hours >= fit.fit_start]
    breaches = standard.breaches(fit.sample_size, fit_hours, method.percent)
    allowed = standard.multiplier(fit.sample_size)
    multiplier = allowed if method.multiplier is None else method.multiplier
    if multiplier > allowed and standard.name != "TM-28":
        breaches.append(
            f"{standard.name} limits Lp to {allowed:g} test durations, not {multiplier:g}"
        )
    longest = np.diff(fit_hours).max()
    if not breaches and longest > INTERVAL_HOURS + 2 * TOLERANCE_HOURS:
        warn(f"{fit.label}: fitted readings are up to {longest:g} h apart; LM-80 asks for 1000 h.")
    return replace(
        fit, multiplier=multiplier, cap=multiplier * fit.duration, breaches=tuple(breaches)
    )


def _with_floor(fit: Projection, standard: Standard) -> Projection:
    floor = standard.alpha_floor
    if fit.alpha >= floor:
        return fit
    start = fit.held * math.exp(min(floor * fit.duration, 100))
    return replace(fit, alpha=floor, B=start, floored=True)


def first_crossing(hours: Floats, values: Floats, level: float) -> float:
    """Hours at which `values` first fall to `level`, by linear interpolation; NaN if never."""
    # A mean that is the level to the last printed digit must not miss it by a rounding error.
    below = np.flatnonzero(values <= level + 1e-12)
    if not below.size:
        return math.nan
    pair = [below[0], max(below[0] - 1, 0)]
    return float(np.interp(level, values[pair], hours[pair]))
