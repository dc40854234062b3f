"""The lmfit engine: slow, in double precision, and open to users' constraints.

It shares no arithmetic with the kernels, and is the reference that they are tested against.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import lmfit
import numpy as np
from scipy.special import expit

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.peaks.fitting import Fits, Task
from spdshift.peaks.lmfit_constraints import Hints, parameter_names
from spdshift.peaks.screening import Spectra

_ON_LOG_SCALE = np.array([True, False, True, True])
_TINY = 1e-300


def fit_with_lmfit(spectra: Spectra, task: Task, hints: Hints) -> Fits:
    """An `Engine`, once `hints` (lmfit's settings by parameter name) is bound."""
    wavelength, samples = spectra.grid.wavelength, spectra.grid.wavelength.size
    used = spectra.used(task.rows)
    seen = used * spectra.values[task.rows] / spectra.scale[task.rows, None]
    targets = seen
    if task.carried:
        residuals, rows, gains = task.carried
        targets = seen - gains[:, None] * residuals[rows, :samples]
    parameters, converged = np.empty_like(task.starts), np.empty(task.rows.size, bool)
    fitted = np.empty_like(seen)
    for job in range(task.rows.size):
        parameters[job], converged[job] = _fit_one(spectra, task, job, targets[job], hints)
        fitted[job] = used[job] * _model(task.shape, parameters[job], wavelength)
    kept = np.zeros((task.rows.size, spectra.scaled.shape[1]), np.float32)
    kept[:, :samples] = seen - fitted
    return Fits(
        rows=task.rows.copy(),
        parameters=parameters,
        misfit=((seen - fitted) ** 2).sum(axis=1),
        spread=seen.var(axis=1, where=used) * used.sum(axis=1),
        xyz=np.einsum("kjw,wi->jki", [seen, fitted], spectra.grid.xyz_weights),
        converged=converged,
        residuals=kept if task.keep_residuals else kept[:, :0],
    )


def _model(shape: str, parameters: Floats, wavelength: Floats) -> Floats:
    amplitude, center, left, right = parameters.T[..., None]
    d = wavelength - center
    if shape == "gaussian":
        peaks = np.exp(-0.5 * (d / np.where(d < 0, left, right)) ** 2)
    else:
        peaks = expit(d / left) * expit(-d / right)
    return np.asarray((amplitude * peaks).sum(axis=0))


def _unknowns(parameters: Floats) -> Floats:
    return np.where(_ON_LOG_SCALE, np.log(np.maximum(parameters, _TINY)), parameters)


def _fit_one(
    spectra: Spectra, task: Task, job: int, target: Floats, hints: Hints
) -> tuple[Floats, bool]:
    start, span = task.starts[job], slice(*spectra.spans[task.rows[job]])
    wavelength = spectra.grid.wavelength[span]
    units = np.ones(4)
    if any("amplitude" in f"{name} {hint.get('expr')}" for name, hint in hints.items()):
        units[0] = spectra.scale[task.rows[job]]  # constraints are in the user's units
    low, high = (
        np.where(_ON_LOG_SCALE, np.exp(bound * _ON_LOG_SCALE), bound) * units
        for bound in spectra.grid.bounds[task.shape]
    )
    if span.start:  # as in the kernels, a center stays out of the samples that are left out
        low[1] = min(wavelength[0], start[:, 1].min())
    if span.stop < target.size:
        high[1] = max(wavelength[-1], start[:, 1].max())
    settings = _settings(start * units, low, high, hints)
    names = parameter_names(len(start))
    free = np.reshape([name not in hints for name in names], start.shape)
    weights = 0.0 * free if task.stiffness is None else np.sqrt(task.stiffness[job]) * free
    prior = _unknowns(start)

    def values(settings: Any) -> Floats:
        return np.asarray(np.reshape([settings[name].value for name in names], (-1, 4)) / units)

    def residual(settings: Any) -> Floats:
        parameters = values(settings)
        misfit = _model(task.shape, parameters, wavelength) - target[span]
        return np.append(misfit, weights * (_unknowns(parameters) - prior))

    if not any(setting.vary for setting in settings.values()):
        return _outcome(values(settings), start, settled=True)
    try:
        with np.errstate(all="ignore"):
            result = lmfit.minimize(residual, settings, calc_covar=False, ftol=1e-6)
    except (ValueError, ArithmeticError):  # a tie led to a value that is not a number
        return start, False
    return _outcome(values(result.params), start, settled=bool(result.success))


def _outcome(parameters: Floats, start: Floats, *, settled: bool) -> tuple[Floats, bool]:
    """A tie escapes the bounds. Where it leaves a width at or below zero, there is no peak."""
    if np.isfinite(parameters).all() and (parameters[:, 2:] > 0).all():
        return parameters, settled
    return start, False


def _settings(start: Floats, low: Floats, high: Floats, hints: Hints) -> Any:
    """lmfit's Parameters: the kernels' bounds, overruled by the hints."""
    names = parameter_names(len(start))
    settings = lmfit.Parameters()
    for index, (name, value) in enumerate(zip(names, start.ravel(), strict=True)):
        hint = hints.get(name, {})
        settings.add(name, **_bounded(value, low[index % 4], high[index % 4], hint))
    for name in names:
        if expression := hints.get(name, {}).get("expr"):
            try:
                settings[name].set(expr=expression)
                settings.update_constraints()
                float(settings[name].value)
            except Exception as error:  # lmfit passes on whatever the expression raises
                raise InputError(
                    f"constraints: cannot evaluate {name} = {expression!r} ({error})"
                ) from error
    return settings


def _bounded(value: float, low: float, high: float, hint: Mapping[str, Any]) -> dict[str, Any]:
    value = hint.get("value", value)
    if "expr" in hint or not hint.get("vary", True):
        limits = {"min": hint.get("min", -math.inf), "max": hint.get("max", math.inf)}
        return {"value": value, "vary": False, **limits}
    span = high - low
    low, high = (hint.get(key, default) for key, default in (("min", low), ("max", high)))
    if low >= high:  # the user's one bound lies beyond the other default
        low, high = (low, low + span) if "min" in hint else (min(high - span, high / 2), high)
    # lmfit cannot move a parameter that starts on its bound.
    inset = 1e-3 * min(high - low, abs(min(max(value, low), high)) or span)
    return {"value": min(max(value, low + inset), high - inset), "min": low, "max": high}
