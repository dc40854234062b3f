"""Units that break away from their group, as when an encapsulant cracks.

That is a failure mode and no outlier. Its onset has a Weibull distribution, which is fitted with
the other units as survivors, so that they may follow.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.arrays import Bools, Floats
from spdshift.forecast import priors
from spdshift.forecast.pooling import Daily, common_course, residuals
from spdshift.forecast.sampling import dealt, normalized

_ONSETS = 40
_SCALES = 48


@dataclass(frozen=True)
class FailureMode:
    """Equally likely Weibull distributions of the onset, and what follows it."""

    shape: Floats  # (draw,)
    scale: Floats  # (draw,): hours
    prone: Floats  # (draw,): the share of units that can break away at all
    velocities: Floats  # (seen, axis): per hour

    def slowed(self, factor: Floats, chance: Floats) -> FailureMode:
        """Under a milder stress, where time runs `factor` (draw,) as fast."""
        velocities = self.velocities * np.median(factor)
        return FailureMode(self.shape, self.scale / factor, self.prone * chance, velocities)

    def draw(self, survived: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The onsets (draw,) and velocities (axis, draw) of a unit that was whole at `survived`."""
        lasting = self.prone * np.exp(-((survived / self.scale) ** self.shape))
        left = rng.random(self.shape.size) * (lasting + 1 - self.prone) - (1 - self.prone)
        hazard = -np.log(np.maximum(left, 1e-300) / np.maximum(self.prone, 1e-300))
        onsets = np.where(left > 0, self.scale * np.abs(hazard) ** (1 / self.shape), np.inf)
        like = self.velocities[rng.integers(len(self.velocities), size=onsets.size)]
        return onsets, like.T * rng.lognormal(0, priors.BREAKAWAY_PACE_SCATTER, onsets.size)

    def median_onset(self, survived: Floats) -> Floats:
        """(unit,): for units that were whole at `survived`."""
        hours = survived[:, None] * np.geomspace(1, 100, 100)
        each = slice(None, None, 10)
        shape, scale, prone = self.shape[each], self.scale[each], self.prone[each]
        whole = 1 - prone + prone * np.exp(-((hours[..., None] / scale) ** shape)) + 1e-300
        broken = (whole / whole[:, :1]).mean(-1) < 0.5
        return np.asarray(np.where(broken, hours, np.inf).min(1))


@dataclass(frozen=True)
class Breakaways:
    apart: Bools  # (unit,): those that have no say in the group's law, broken away or just odd
    onsets: dict[int, Floats]  # unit -> (draw,) hours
    velocities: dict[int, Floats]  # unit -> (axis, draw)
    survived: Floats  # (unit,): an onset before these hours would have shown
    mode: FailureMode | None

    def expected(self) -> tuple[Floats, Floats]:
        """Each unit's onset (unit,), inf if it is not expected, and velocity (unit, axis)."""
        if self.mode is None:
            return np.full(self.apart.size, np.inf), np.zeros((self.apart.size, 1))
        onsets = self.mode.median_onset(self.survived)
        velocities = np.tile(np.median(self.mode.velocities, axis=0), (onsets.size, 1))
        for unit, drawn in self.onsets.items():
            middle = drawn.size // 2
            onsets[unit], velocities[unit] = drawn[middle], self.velocities[unit][:, middle]
        return onsets, velocities

    def draw(self, unit: int, rng: np.random.Generator) -> tuple[Floats, Floats] | None:
        if unit in self.onsets:
            order = rng.permutation(priors.DRAWS)
            scatter = rng.lognormal(0, priors.BREAKAWAY_PACE_SCATTER / 3, order.size)
            return self.onsets[unit][order], self.velocities[unit][:, order] * scatter
        return self.mode.draw(self.survived[unit], rng) if self.mode else None


def none_of(daily: Daily) -> Breakaways:
    last = np.where(daily.read, daily.hours, 0.0).max(1)
    return Breakaways(np.zeros(last.size, bool), {}, {}, last, None)


def find_breakaways(
    daily: Daily, axes: int, least_change: float, rng: np.random.Generator
) -> tuple[Breakaways, Daily]:
    """The units whose course is not the group's at any rate, and `daily` without their breaks."""
    found, values, read, hours = none_of(daily), daily.values[..., :axes], daily.read, daily.hours
    if len(values) < priors.LEAST_GROUP or hours.size < 4:
        return found, daily
    middle = np.nanmedian(np.where(read[..., None], values, np.nan), axis=0)
    age, freedom = hours / hours[-1], np.maximum(read.sum(1) - 3, 1)[:, None]
    basis = np.column_stack([np.ones(age.size), common_course(middle), age])
    left = residuals(values - middle, read, basis)
    squares = (left**2).sum(1)
    noise = np.maximum(np.median(squares / freedom, axis=0), (least_change / 20) ** 2)
    # With few readings the middle unit's misfit is itself a poor yardstick.
    limit = priors.BREAKAWAY_MISFIT * np.maximum(freedom, 4) * noise
    apart = (squares > limit).any(1) & (squares.sum(1) > (least_change / 2) ** 2)
    if not 0 < 2 * apart.sum() < apart.size:
        return found, daily
    found, cleaned = replace(found, apart=apart), daily.values.copy()
    whole = np.nanmedian(np.where(read[~apart, :, None], values[~apart], middle), axis=0)
    for unit in np.flatnonzero(apart).tolist():
        days = read[unit]
        kink = _kink(hours[days], values[unit, days], whole[days], noise, squares[unit].sum())
        if kink is not None:
            found.onsets[unit], found.velocities[unit] = kink
    if not found.onsets:
        return found, daily
    onsets = np.array([np.median(drawn) for drawn in found.onsets.values()])
    velocities = np.array([each[:, priors.DRAWS // 2] for each in found.velocities.values()])
    for unit, onset, velocity in zip(found.onsets, onsets, velocities, strict=True):
        cleaned[unit, :, :axes] -= np.outer(np.maximum(hours - onset, 0) * read[unit], velocity)
    # A unit that broke just before its last reading does not show it yet.
    speeds = np.median(np.abs(velocities), axis=0) + 1e-300
    lag = (np.sqrt(2 * np.median(limit, axis=0)) / speeds).min()
    survived = np.maximum(found.survived - lag, found.survived / 2)
    mode = _failure_mode(
        onsets, np.delete(survived, list(found.onsets)), velocities, hours[-1], rng
    )
    return replace(found, survived=survived, mode=mode), replace(daily, values=cleaned)


def _kink(
    hours: Floats, values: Floats, group: Floats, noise: Floats, misfit: float
) -> tuple[Floats, Floats] | None:
    """Ascending draws of one unit's onset and their velocities, if a kink away from its start
    explains its `misfit`."""
    onsets = hours[0] + np.ptp(hours) * (np.arange(_ONSETS) + 0.5) / _ONSETS
    kinks = np.maximum(hours - onsets[:, None], 0.0)
    kinks -= kinks.mean(1, keepdims=True)
    # The unit may also have a rate of its own, as any other has.
    path, spread = (group - group.mean(0)).ravel(), priors.RATE_SPREAD[0]
    covariance = np.diag(np.tile(noise, hours.size)) + spread**2 * np.outer(path, path)
    own = values - group
    own = (own - own.mean(0)).ravel()
    designs = np.einsum("od,ab->oadb", kinks, np.eye(noise.size)).reshape(_ONSETS, noise.size, -1)
    weighted = designs @ np.linalg.inv(covariance)
    # Within the last interval only this prior tells a late, fast break from an early, slow one.
    usual = 2 * np.linalg.norm(own) / (hours[-1] - hours[-2])
    certainty = weighted @ designs.swapaxes(1, 2) + np.eye(noise.size) / usual**2
    velocities = np.linalg.solve(certainty, (weighted @ own)[..., None])[..., 0]
    gain = (velocities * (weighted @ own)).sum(1)
    best = int(gain.argmax())
    left = own - velocities[best] @ designs[best]
    left -= path * (path @ left) / max(path @ path, 1e-300)
    end = values[-1] - values[0]
    unbroken = end - velocities[best] * (hours[-1] - onsets[best])
    if left @ left > (1 - priors.KINKED) * misfit or end @ end <= unbroken @ unbroken:
        return None
    drawn = dealt(normalized(0.5 * gain), priors.DRAWS)
    return onsets[drawn], velocities[drawn].T


def _failure_mode(
    onsets: Floats, survived: Floats, velocities: Floats, hours: float, rng: np.random.Generator
) -> FailureMode:
    shares, chances = np.array(priors.PRONE).T
    scales = hours * np.geomspace(*priors.ONSET_AGES, _SCALES)
    shape, scale, kind = (
        x.ravel() for x in np.meshgrid(priors.ONSET_SHAPES, scales, np.arange(shares.size))
    )
    prone = shares[kind]
    broken, whole = ((x[:, None] / scale) ** shape for x in (onsets, survived))
    logs = np.log(chances[kind]) + (np.log(prone * shape * broken) - broken).sum(0)
    logs += np.log(1 - prone + prone * np.exp(-whole) + 1e-300).sum(0)
    drawn = rng.permutation(dealt(normalized(logs), priors.DRAWS))
    return FailureMode(shape[drawn], scale[drawn], prone[drawn], velocities)
