"""Bounded Levenberg-Marquardt for one sum of peaks, with a Gaussian prior on the unknowns.

The damping follows H. B. Nielsen's rule (IMM-REP-1999-05), but may fall faster.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spdshift_kernels._compile import compiled
from spdshift_kernels._normal import (
    Linearization,
    empty_matrices,
    linearize,
    normal_equations,
    solve,
)
from spdshift_kernels._vector import Doubles, Singles

_LEAST_DAMPING = 1e-7  # the rounding error of JᵀJ
_LEAST_CURVATURE = 1e-6  # damps the unknowns of a peak that has faded or left the grid
_ROUNDING = 1e-13  # the gain that the rounding of single-precision samples can feign
_LONGEST_LOG_STEP = 1.0
_HELD = 1e30  # a curvature that keeps an unknown on its bound


class Stopping(NamedTuple):
    """A fit has converged once a step promises less than `tolerance` times the cost."""

    tolerance: float
    steps: int
    first_damping: float


class State(NamedTuple):
    """The cost is the sum of squared residuals plus Σ stiffness · (unknowns − prior)²."""

    unknowns: Doubles
    prior: Doubles
    stiffness: Doubles
    low: Doubles
    high: Doubles
    trial: Doubles
    gradient: Doubles
    diagonal: Doubles
    step: Doubles
    matrix: Doubles
    factor: Doubles


def empty_state(peaks: int) -> State:
    return State(*np.empty((9, 4 * peaks)), *empty_matrices(peaks))


@compiled
def bounded(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@compiled
def _propose(state: State, damping: float) -> float:
    """Put a damped step's end in `state.trial`. Return the gain it promises, or NaN."""
    unknowns, step = state.unknowns, state.step
    for i in range(len(unknowns)):
        step[i] = state.gradient[i] - state.stiffness[i] * (unknowns[i] - state.prior[i])
        held = unknowns[i] <= state.low[i] if step[i] < 0 else unknowns[i] >= state.high[i]
        state.trial[i] = _HELD if held else damping * (state.matrix[i, i] + _LEAST_CURVATURE)
        state.diagonal[i] = state.stiffness[i] + state.trial[i]
    if not solve(state.matrix, state.diagonal, state.factor, step):
        return math.nan
    gain = 0.0
    for i in range(len(unknowns)):
        downhill = state.gradient[i] - state.stiffness[i] * (unknowns[i] - state.prior[i])
        gain += step[i] * (downhill + state.trial[i] * step[i])
        longest = math.inf if i & 3 == 1 else _LONGEST_LOG_STEP
        end = unknowns[i] + bounded(step[i], -longest, longest)
        state.trial[i] = bounded(end, state.low[i], state.high[i])
    return gain


@compiled
def minimize(
    is_gaussian: bool, wavelength: Singles, model: Linearization, state: State, stopping: Stopping
) -> tuple[bool, int]:
    """Move `state.unknowns` from `state.trial` to the least cost, and leave `model` there.

    Returns whether the fit converged, and how often the model was evaluated.
    """
    cost, promised, damping, growth = math.inf, math.inf, stopping.first_damping, 2.0
    converged, finished, evaluations = False, False, 0
    while True:
        trial_cost = linearize(is_gaussian, wavelength, state.trial, model)
        evaluations += 1
        for i in range(len(state.trial)):
            away = state.trial[i] - state.prior[i]
            trial_cost += state.stiffness[i] * away * away
        # A last, tiny step is taken on trust: the gradient resolves finer than the cost does.
        better = trial_cost < (cost * (1 + stopping.tolerance) if converged else cost)
        if better or finished or evaluations == 1:
            for i in range(len(state.trial)):
                state.unknowns[i] = state.trial[i]
            if converged or finished or not better:
                return converged, evaluations
            if evaluations > 1:
                surplus = 2 * (cost - trial_cost) / promised - 1
                damping *= bounded(1 - surplus * surplus * surplus, 0.1, 2.0)
                damping = bounded(damping, _LEAST_DAMPING, math.inf)
            cost, growth = trial_cost, 2.0
            normal_equations(model, state.matrix, state.gradient)
        else:
            damping, growth = damping * 2 * growth, 2 * growth
        finished = converged or evaluations >= stopping.steps
        while not finished:
            promised = _propose(state, damping)
            if promised >= 0:
                converged = promised < stopping.tolerance * cost + _ROUNDING
                break
            damping *= 10
            finished = damping > _HELD
        if finished:
            for i in range(len(state.trial)):
                state.trial[i] = state.unknowns[i]
