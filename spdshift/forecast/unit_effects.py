"""How each unit departs from its group: at its own rate, and, if it shows it, on its own course."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats
from spdshift.forecast.evidence import solve_pair

# A course of its own is a broken line. The last bend lies at the end of the test, unseen.
_BENDS = np.linspace(0.0, 1.0, 6)
TERMS = 2 + _BENDS.size
_BEND_LEVELS = np.array([1e-3, 6.0, 15.0, 40.0, 120.0, 400.0])  # in units of the noise
_BEND_PRIOR = np.array([1.0, 0.0003, 0.001, 0.002, 0.002, 0.002])


def bend_values(age: Floats) -> Floats:
    """(age, bend): how far each bend has carried a unit."""
    return np.maximum(age[:, None] - _BENDS, 0.0)


@dataclass(frozen=True)
class Departures:
    """The units' departures in one series, and their priors, all in units of `noise`."""

    values: Floats  # (unit, time); 0 where not read
    read: Bools
    age: Floats
    noise: float
    rate_scale: Floats  # (unit,): prior standard deviation of the departure along a clock
    bend_scale: Floats  # (unit,): the same for each bend

    def draw(self, units: slice, clocks: Floats, noise: Floats | None = None) -> Floats:
        """Coefficients (unit, TERMS, draw) on the two `clocks` (draw, 2, time) and on the bends.

        Their mean under each draw's law, or with standard normal `noise` a random value.
        """
        values, read = self.values[units], self.read[units].astype(float)
        lines = _line_basis(self.age)
        masked = read[:, None, :] * lines.T
        covariance = np.linalg.inv(masked @ lines + _line_prior(self.bend_scale[units]))
        on_lines = covariance @ (masked @ values[..., None])
        left = (values - (lines @ on_lines)[..., 0]) * read
        overlap = [masked @ clock.T for clock in clocks.swapaxes(0, 1)]
        imitation = [covariance @ part for part in overlap]
        prior = self.rate_scale[units, None] ** -2.0

        def precision(a: int, b: int) -> Floats:
            shared = np.einsum("ukd,ukd->ud", overlap[a], imitation[b])
            return np.asarray(read @ (clocks[:, a] * clocks[:, b]).T - shared + prior * (a == b))

        main, early = solve_pair(
            (precision(0, 0), precision(0, 1), precision(1, 1)),
            (left @ clocks[:, 0].T, left @ clocks[:, 1].T),
            None if noise is None else noise[:, :2].swapaxes(0, 1),
        )
        bends = (on_lines - imitation[0] * main[:, None] - imitation[1] * early[:, None])[:, 1:]
        if noise is not None:
            bends += np.linalg.cholesky(covariance[:, 1:, 1:]) @ noise[:, 2:]
        return self.noise * np.concatenate([main[:, None], early[:, None], bends], axis=1)


def learn_departures(
    values: Floats, read: Bools, age: Floats, noise: float, clocks: Floats, apart: Bools
) -> Departures:
    """Set the priors from the units' own spread. `clocks` (2, time) is the typical law."""
    values = values / noise
    count = read.sum(1)
    centered = (values - (values.sum(1) / count)[:, None]) * read
    # A line of total change d has a variance of d²/12; readings add 1 to that.
    change = 12 * ((centered**2).sum(1) / np.maximum(count - 1, 1) - 1)
    rate_scale = np.sqrt(np.maximum(max(change[~apart].mean(), 0.25), change - 36))
    # The noise is itself an estimate. Were it too low, chance would pass for a bend.
    doubt = 1 + 1.2 / np.sqrt(max(count.sum() - 4 * count.size, 2))
    bend_scale = _bend_scale(centered / doubt, read, age, clocks, rate_scale)
    return Departures(centered, read, age, noise, rate_scale, bend_scale)


def _line_basis(age: Floats) -> Floats:
    return np.column_stack([np.ones_like(age), bend_values(age)])


def _line_prior(bend_scale: Floats) -> Floats:
    """Prior precision of an offset, which is free, and of the bends."""
    return np.asarray(np.diag([0.0] + [1.0] * _BENDS.size) / bend_scale[..., None, None] ** 2)


def _bend_scale(values: Floats, read: Bools, age: Floats, clocks: Floats, rates: Floats) -> Floats:
    """Each unit's most probable level. Where the others bend, it is expected to as well."""
    basis = np.column_stack([clocks.T, _line_basis(age)])
    gram = (read[:, None, :] * basis.T) @ basis
    gram[:, :2, :2] += np.eye(2) / rates[:, None, None] ** 2
    precision = np.repeat(gram[:, None], _BEND_LEVELS.size, axis=1)
    precision[..., 2:, 2:] += _line_prior(_BEND_LEVELS)
    # Bordered by the projection, one Cholesky factor gives both the volume and the fit.
    bordered = np.zeros((*precision.shape[:2], basis.shape[1] + 1, basis.shape[1] + 1))
    bordered[..., :-1, :-1] = precision
    bordered[..., -1, :-1] = (values @ basis)[:, None]
    bordered[..., -1, -1] = 2 * (values**2).sum(1, keepdims=True) + 1
    root = np.linalg.cholesky(bordered)
    volume = np.log(np.diagonal(root, axis1=2, axis2=3)[..., :-1]).sum(-1)
    evidence = 0.5 * (root[..., -1, :-1] ** 2).sum(-1) - volume - _BENDS.size * np.log(_BEND_LEVELS)
    likelihood = np.exp(evidence - evidence.max(1, keepdims=True))
    shares = _BEND_PRIOR
    for _ in range(8):
        posterior = likelihood * shares
        posterior /= posterior.sum(1, keepdims=True)
        shares = np.maximum(posterior.sum(0) - posterior, 0.0) + 3 * _BEND_PRIOR
    return np.asarray(_BEND_LEVELS[posterior.argmax(1)])
