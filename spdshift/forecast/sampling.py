"""Drawing from weights."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats, Ints


def dealt(weights: Floats, count: int) -> Ints:
    """Systematic resampling: everything gets its share of the draws, to within one."""
    cumulative = np.cumsum(weights)
    return np.asarray(
        np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + 0.5) / count)
    )


def picked(weights: Floats, rng: np.random.Generator) -> Ints:
    """One position along the first axis of `weights`, for each place along the others."""
    cumulative = weights.cumsum(0)
    return np.asarray((cumulative < rng.random(weights.shape[1:]) * cumulative[-1]).sum(0))


def normalized(logs: Floats, axis: int | None = None) -> Floats:
    """Probabilities from their logarithms, which may lack a constant."""
    weights = np.exp(logs - logs.max(axis, keepdims=True))
    return np.asarray(weights / weights.sum(axis, keepdims=True))
