"""How each unit departs from its group: in rate, in burn-in, and by a wander of its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.forecast import priors
from spdshift.forecast.sampling import dealt, normalized, picked

_BENDS = np.array([0.0, 0.2, 0.4, 0.6, 0.8, 1.0])  # the last lies at the test's end, unseen


def bends(age: Floats) -> Floats:
    """(bend, age): how far each change of slope has carried a unit."""
    return np.asarray(np.maximum(age - _BENDS[:, None], 0.0))


@dataclass(frozen=True)
class UnitEffects:
    """The posterior of each unit's terms: a share of the group's path, a share of its burn-in,
    and the `bends` along each axis. A level is a spread of rates and a size of wander."""

    means: Floats  # (unit, level, term)
    roots: Floats  # (pattern, level, term, term): of the covariance
    pattern: Ints  # (unit,): units that were read on the same days share one
    chances: Floats  # (unit, level)
    levels: Ints  # (draw,): of the units that are not apart
    apart: Bools

    @property
    def expected(self) -> Floats:
        """(unit, term)."""
        return np.asarray((self.chances[..., None] * self.means).sum(1))

    def draw(self, unit: int, rng: np.random.Generator) -> Floats:
        """(term, draw)."""
        levels = self.levels
        if self.apart[unit]:
            levels = picked(np.repeat(self.chances[unit, :, None], levels.size, 1), rng)
        luck = rng.standard_normal((levels.size, self.means.shape[-1]))
        spread = np.einsum("dij,dj->id", self.roots[self.pattern[unit], levels], luck)
        return np.asarray(self.means[unit, levels].T + spread)


def fit_unit_effects(
    departures: Floats,
    read: Bools,
    age: Floats,
    noise: Floats,
    group: Floats,
    apart: Bools,
    rng: np.random.Generator,
) -> UnitEffects:
    """From `departures` (unit, day, axis) and the `group`'s path and burn-in (2, day, axis)."""
    axes = noise.size
    own = np.einsum("bd,ac->abdc", bends(age), np.eye(axes)).reshape(-1, age.size, axes)
    terms, values = np.concatenate([group, own]) / noise, departures / noise
    log_prior, spreads = _levels(noise)
    patterns, pattern = np.unique(read, axis=0, return_inverse=True)
    pattern = pattern.ravel()
    means = np.empty((len(read), *spreads.shape))
    roots = np.empty((len(patterns), *spreads.shape, len(terms)))
    evidence = np.empty(means.shape[:2])
    for index, days in enumerate(patterns):
        units = np.flatnonzero(pattern == index)
        design = (terms[:, days] - terms[:, days].mean(1, keepdims=True)).reshape(len(terms), -1)
        scaled = spreads[:, :, None] * (design @ design.T) * spreads[:, None] + np.eye(len(terms))
        inverse = np.linalg.inv(np.linalg.cholesky(scaled))
        roots[index] = spreads[:, :, None] * inverse.swapaxes(1, 2)
        whitened = (values[units][:, days].reshape(units.size, -1) @ design.T) @ roots[index]
        means[units] = (whitened @ roots[index].swapaxes(1, 2)).swapaxes(0, 1)
        volume = np.log(np.diagonal(inverse, axis1=1, axis2=2)).sum(1)
        evidence[units] = 0.5 * (whitened**2).sum(-1).T + volume
    together = normalized(log_prior + evidence[~apart].sum(0))
    chances = np.where(apart[:, None], normalized(log_prior + evidence, 1), together)
    levels = rng.permutation(dealt(together, priors.DRAWS))
    return UnitEffects(means, roots, pattern, chances, levels, apart)


def _levels(noise: Floats) -> tuple[Floats, Floats]:
    """The log prior (level,), and the prior standard deviations (level, term)."""
    wander, chance = np.array(priors.UNIT_WANDER).T
    middle, doubt = priors.RATE_SPREAD
    rates = np.repeat(priors.RATE_SPREADS, wander.size)
    wander, chance = (np.tile(x, len(priors.RATE_SPREADS)) for x in (wander, chance))
    own = np.outer(wander, np.full(noise.size * _BENDS.size, noise.max()))
    spreads = np.column_stack([rates, priors.BURN_IN_SHARE * rates, own])
    return np.log(chance) - 0.5 * (np.log(rates / middle) / doubt) ** 2, spreads
