"""The nine decay models of TM-21-11 Annex G, as a check on the exponential.

Each model, once its one curvature parameter (if any) is fixed, is linear in Φ, ln Φ or 1/Φ.
That lets all Monte Carlo runs be fitted at once, and without starting values.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import warn
from spdshift.core.results import Variables, variable
from spdshift.lumen.readings import MeanCurve
from spdshift.lumen.standards import first_settled

_RUNS = 500
_LEAST_READINGS = 4
_GAUSS_NEWTON_STEPS = 3
_COARSE_STEPS = 9
_REFINEMENTS = 12
_REACH_IN_DURATIONS = 1000


@dataclass(frozen=True)
class DecayModel:
    """`terms` gives the regressors besides the constant, from the time since the first fitted
    reading (in fitted spans), ln(t / t0) and the curvature."""

    name: str
    scale: Literal["plain", "log", "inverse"]
    terms: Callable[[Floats, Floats, Floats], list[Floats]]
    curvature: tuple[float, float] | None = None


def _relaxation(age: Floats, rate: Floats) -> Floats:
    rate = np.where(rate == 0, 1e-12, rate)
    return np.asarray(np.expm1(np.minimum(rate * age, 300)) / rate)


MODELS = (
    DecayModel("linear", "plain", lambda age, log, c: [age]),
    DecayModel("exponential", "log", lambda age, log, c: [age]),
    DecayModel(
        "linear + exponential", "plain", lambda age, log, c: [_relaxation(age, c)], (-10, 10)
    ),
    DecayModel("logarithmic", "plain", lambda age, log, c: [log]),
    DecayModel("linear + logarithmic", "plain", lambda age, log, c: [age, log]),
    DecayModel("second order", "inverse", lambda age, log, c: [age]),
    DecayModel("power", "log", lambda age, log, c: [log]),
    DecayModel("exponential × power", "log", lambda age, log, c: [age, log]),
    DecayModel("stretched exponential", "log", lambda age, log, c: [age**c], (0.1, 5)),
)


@dataclass(frozen=True)
class ModelFit:
    """One model fitted to several data sets (the first axis) that share their `hours`."""

    model: DecayModel
    hours: Floats
    curvature: Floats
    coefficients: Floats

    def curves(self, hours: Floats) -> Floats:
        design = _design(self.model, self.hours, hours, self.curvature)
        return _flux(self.model, (design @ self.coefficients[..., None])[..., 0])

    def rmse(self, data: Floats) -> Floats:
        """Equation G2."""
        parameters = self.coefficients.shape[1] + (self.model.curvature is not None)
        squares = np.sum((self.curves(self.hours) - data) ** 2, axis=1)
        return np.asarray(np.sqrt(squares / (self.hours.size - parameters)))

    def lives(self, level: float) -> Floats:
        """Hours to `level`; inf for a curve that levels off above it or rises."""
        hours = np.geomspace(self.hours[0], _REACH_IN_DURATIONS * self.hours[-1], 800)
        curves = np.clip(self.curves(hours), -10, 10)
        after = (curves <= level).argmax(axis=1)
        before, runs = np.maximum(after - 1, 0), np.arange(len(curves))
        drop = curves[runs, before] - curves[runs, after]
        share = (curves[runs, before] - level) / np.where(drop > 0, drop, np.inf)
        lives = hours[before] + share * (hours[after] - hours[before])
        return np.where(curves[runs, after] <= level, lives, np.inf)


def fit_model(model: DecayModel, hours: Floats, data: Floats) -> ModelFit:
    """Least squares in Φ for each row of `data`. `hours` ascend from above zero."""

    def best_of(candidates: list[Floats]) -> Floats:
        errors = [_fit_at(model, hours, data, c).rmse(data) for c in candidates]
        return np.asarray(np.array(candidates)[np.argmin(errors, axis=0), np.arange(len(data))])

    if model.curvature is None:
        return _fit_at(model, hours, data, np.zeros(len(data)))
    grid, step = np.linspace(*model.curvature, _COARSE_STEPS, retstep=True)
    best = best_of([np.full(len(data), value) for value in grid])
    for _ in range(_REFINEMENTS):
        step /= 2
        best = best_of([np.clip(best + move, *model.curvature) for move in (0, -step, step)])
    return _fit_at(model, hours, data, best)


def compare_models(
    means: dict[str, MeanCurve | None], curve_hours: Floats, percent: float, noise: float, seed: int
) -> Variables:
    """`model_*` and `conservative_*` variables for each condition. `noise` is in percent."""
    found = [
        _compare(label, mean, curve_hours, percent, noise, seed) for label, mean in means.items()
    ]
    by_model = ("condition", "model")

    def stacked(name: str, dims: tuple[str, ...], units: str = "") -> Variables:
        return {name: variable(dims, [comparison[name] for comparison in found], units)}

    return {
        "model": variable("model", np.arange(1, len(MODELS) + 1)),
        "model_name": variable("model", [model.name for model in MODELS]),
        **stacked("model_curve", (*by_model, "curve_hours"), "1"),
        **stacked("model_rmse", by_model, "1"),
        **stacked("model_rmse_p10", by_model, "1"),
        **stacked("model_rmse_p90", by_model, "1"),
        **stacked("model_life", by_model, "h"),
        **stacked("model_life_p25", by_model, "h"),
        **stacked("model_life_p75", by_model, "h"),
        **stacked("model_plausible", by_model),
        **stacked("conservative_model", ("condition",)),
        **stacked("conservative_life", ("condition",), "h"),
    }


def _compare(
    label: str, mean: MeanCurve | None, curve_hours: Floats, percent: float, noise: float, seed: int
) -> dict[str, Floats]:
    """G3: keep the models whose RMSE overlaps the best one's, and take their shortest life."""
    rmse, lives = np.full((2, len(MODELS), _RUNS + 1), np.nan)
    curves = np.full((len(MODELS), curve_hours.size), np.nan)
    if mean is None or mean.hours.size <= _LEAST_READINGS:
        warn(f"{label}: comparing decay models needs {_LEAST_READINGS} readings after 0 h.")
    else:
        first = max(1, min(first_settled(mean.hours), mean.hours.size - _LEAST_READINGS))
        hours, measured = mean.hours[first:], mean.maintenance[first:]
        errors = np.random.default_rng(seed).normal(0, noise / 100, (_RUNS, hours.size))
        data = np.vstack([measured, measured * np.exp(errors)])
        for index, model in enumerate(MODELS):
            fit = fit_model(model, hours, data)
            rmse[index], lives[index] = fit.rmse(data), fit.lives(percent / 100)
            curves[index, curve_hours >= hours[0]] = fit.curves(
                curve_hours[curve_hours >= hours[0]]
            )[0]
    p10, p50, p90 = np.percentile(rmse[:, 1:], [10, 50, 90], axis=1)
    p25, p75 = np.percentile(lives[:, 1:], [25, 75], axis=1, method="lower")
    plausible = p10 <= p90[p50.argmin()]
    choice = int(np.argmin(np.where(plausible, np.minimum(p25, 1e300), math.inf)))
    return {
        "model_curve": curves,
        "model_rmse": rmse[:, 0],
        "model_rmse_p10": p10,
        "model_rmse_p90": p90,
        "model_life": lives[:, 0],
        "model_life_p25": p25,
        "model_life_p75": p75,
        "model_plausible": plausible,
        "conservative_model": np.array(choice + 1 if plausible.any() else 0),
        "conservative_life": p25[choice],
    }


def _design(model: DecayModel, fitted: Floats, hours: Floats, curvature: Floats) -> Floats:
    age = (hours - fitted[0]) / (fitted[-1] - fitted[0])
    terms = model.terms(age, np.log(hours / fitted[0]), curvature[:, None])
    return np.stack(np.broadcast_arrays(np.ones((curvature.size, 1)), *terms), axis=-1)


def _flux(model: DecayModel, linear: Floats) -> Floats:
    if model.scale == "log":
        return np.exp(np.clip(linear, -30, 30))
    return 1 / np.maximum(linear, 1e-9) if model.scale == "inverse" else linear


def _fit_at(model: DecayModel, hours: Floats, data: Floats, curvature: Floats) -> ModelFit:
    """Gauss-Newton from the fit on the model's own scale, which is already close."""
    design = _design(model, hours, hours, curvature)
    flux = data
    for _ in range(1 if model.scale == "plain" else _GAUSS_NEWTON_STEPS):
        if model.scale == "plain":
            linear, slope = flux, np.ones_like(flux)
        else:
            linear, slope = (np.log(flux), flux) if model.scale == "log" else (1 / flux, -(flux**2))
        weighted = design * slope[..., None]
        normal = weighted.mT @ weighted
        target = weighted.mT @ (slope * linear + data - flux)[..., None]
        # The ridge, far below any measurement's precision, keeps a degenerate fit solvable.
        solved = np.linalg.solve(normal * (1 + 1e-13 * np.eye(design.shape[2])), target)
        flux = _flux(model, (design @ solved)[..., 0])
    return ModelFit(model, hours, curvature, np.asarray(solved[..., 0], dtype=float))
