"""How each unit departs from its group: at its own rate, and, if it shows it, on its own course."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift._arrays import Bools, Floats
from spdshift.color._evidence import solve_pair

# A course of its own is a broken line. The last bend lies at the end of the test, unseen.
_BENDS = np.linspace(0.0, 1.0, 6)
_BEND_LEVELS = np.array([1e-3, 2.0, 5.0, 12.0, 30.0, 100.0, 400.0])  # in units of the noise
_BEND_PRIOR = np.array([1.0, 0.004, 0.004, 0.004, 0.004, 0.004, 0.004])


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

    def draw(self, units: slice, clocks: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Coefficients (unit, draw, ·) on the two `clocks` (draw, 2, time), then on the bends.

        Returns their mean under each draw's law, and a random error to add to it.
        """
        values, read = self.values[units], self.read[units].astype(float)
        lines = _line_basis(self.age)
        masked = read[:, None, :] * lines.T
        covariance = np.linalg.inv(masked @ lines + _line_prior(self.bend_scale[units]))
        fitting = covariance @ masked
        on_lines = fitting @ values[..., None]
        left = (values - (lines @ on_lines)[..., 0]) * read
        overlap = [masked @ clock.T for clock in clocks.swapaxes(0, 1)]
        imitation = [covariance @ part for part in overlap]
        prior = self.rate_scale[units, None] ** -2.0

        def precision(a: int, b: int) -> Floats:
            shared = (overlap[a] * imitation[b]).sum(1)
            return np.asarray(read @ (clocks[:, a] * clocks[:, b]).T - shared + prior * (a == b))

        noise = rng.standard_normal((len(values), len(clocks), 2 + _BENDS.size))
        rates, rate_error = solve_pair(
            (precision(0, 0), precision(0, 1), precision(1, 1)),
            (left @ clocks[:, 0].T, left @ clocks[:, 1].T),
            noise,
        )

        def imitated(rate: Floats) -> Floats:
            both = imitation[0] * rate[:, None, :, 0] + imitation[1] * rate[:, None, :, 1]
            return np.asarray(both[:, 1:].swapaxes(1, 2))

        bends = on_lines[:, None, 1:, 0] - imitated(rates)
        root = np.linalg.cholesky(covariance[:, 1:, 1:])
        bend_error = noise[..., 2:] @ root.swapaxes(1, 2) - imitated(rate_error)
        mean = np.concatenate([rates, bends], -1)
        return self.noise * mean, self.noise * np.concatenate([rate_error, bend_error], -1)


def learn_departures(
    values: Floats, read: Bools, age: Floats, noise: float, clocks: Floats
) -> Departures:
    """Set the priors from the units' own spread. `clocks` (2, time) is the typical law."""
    values = values / noise
    count = read.sum(1)
    centered = (values - (values.sum(1) / count)[:, None]) * read
    # A line of total change d has a variance of d²/12; readings add 1 to that.
    change = 12 * ((centered**2).sum(1) / np.maximum(count - 1, 1) - 1)
    rate_scale = np.sqrt(np.maximum(max(change.mean(), 0.25), change - 36))
    bend_scale = _bend_scale(centered, read, age, clocks, rate_scale)
    return Departures(centered, read, age, noise, rate_scale, bend_scale)


def _line_basis(age: Floats) -> Floats:
    return np.column_stack([np.ones_like(age), bend_values(age)])


def _line_prior(bend_scale: Floats) -> Floats:
    """Prior precision of an offset, which is free, and of the bends."""
    return np.asarray(np.diag([0.0] + [1.0] * _BENDS.size) / bend_scale[..., None, None] ** 2)


def _bend_scale(values: Floats, read: Bools, age: Floats, clocks: Floats, rates: Floats) -> Floats:
    """Each unit's most probable level. Where many units bend, the next is expected to as well."""
    basis = np.column_stack([clocks.T, _line_basis(age)])
    gram = (read[:, None, :] * basis.T) @ basis
    gram[:, :2, :2] += np.eye(2) / rates[:, None, None] ** 2
    projection = (values @ basis)[..., None]
    evidence = np.empty((len(values), _BEND_LEVELS.size))
    for index, level in enumerate(_BEND_LEVELS):
        precision = gram.copy()
        precision[:, 2:, 2:] += _line_prior(level)
        explained = (projection * np.linalg.solve(precision, projection)).sum((1, 2))
        volume = np.linalg.slogdet(precision)[1] + 2 * _BENDS.size * np.log(level)
        evidence[:, index] = 0.5 * (explained - volume)
    likelihood = np.exp(evidence - evidence.max(1, keepdims=True))
    shares = _BEND_PRIOR
    for _ in range(8):
        posterior = likelihood * shares
        posterior /= posterior.sum(1, keepdims=True)
        shares = posterior.sum(0) + 3 * _BEND_PRIOR
    return np.asarray(_BEND_LEVELS[posterior.argmax(1)])
