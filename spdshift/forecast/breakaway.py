"""Units that break away from their group, as when an encapsulant cracks.

That is a failure mode and no outlier. Its onset has a Weibull distribution, which is fitted with
the other units as survivors, so that they may follow.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.forecast import priors
from spdshift.forecast.pooling import Daily, common_course, residuals
from spdshift.forecast.sampling import dealt, normalized

_ONSETS = 40
_SCALES = 48


@dataclass(frozen=True)
class Breaks:
    """From its onset a break moves a unit at a steady velocity: for good, or briefly in a jump."""

    onsets: Floats  # (break,): hours; inf for none
    velocities: Floats  # (break, axis): per hour
    lasting: Floats  # (break,): hours

    def __getitem__(self, index: Ints) -> Breaks:
        return Breaks(self.onsets[index], self.velocities[index], self.lasting[index])

    def at(self, hours: Floats) -> Floats:
        """(break, hours, axis)."""
        moving = np.clip(hours - self.onsets[:, None], 0.0, self.lasting[:, None])
        return np.asarray(moving[..., None] * self.velocities[:, None])

    def scattered(self, spread: float, rng: np.random.Generator) -> Breaks:
        factors = rng.lognormal(0, spread, (self.onsets.size, 1))
        return replace(self, velocities=self.velocities * factors)


@dataclass(frozen=True)
class FailureMode:
    """Equally likely Weibull distributions of the onset, and the breaks that were seen."""

    shape: Floats  # (draw,)
    scale: Floats  # (draw,): hours
    prone: Floats  # (draw,): the share of units that can break away at all
    seen: Breaks

    def slowed(self, factor: Floats, chance: Floats) -> FailureMode:
        """Under a milder stress, where time runs `factor` (draw,) as fast."""
        usual, seen = float(np.median(factor)), self.seen
        slower = Breaks(seen.onsets / usual, seen.velocities * usual, seen.lasting / usual)
        return FailureMode(self.shape, self.scale / factor, self.prone * chance, slower)

    def draw(self, survived: float, rng: np.random.Generator) -> Breaks:
        """For a unit that was whole at `survived` hours."""
        whole = self.prone * np.exp(-((survived / self.scale) ** self.shape))
        left = rng.random(self.shape.size) * (whole + 1 - self.prone) - (1 - self.prone)
        hazard = -np.log(np.maximum(left, 1e-300) / np.maximum(self.prone, 1e-300))
        onsets = np.where(left > 0, self.scale * np.abs(hazard) ** (1 / self.shape), np.inf)
        like = self.seen[rng.integers(self.seen.onsets.size, size=onsets.size)]
        return replace(like, onsets=onsets).scattered(priors.BREAKAWAY_PACE_SCATTER, rng)

    def expected(self, survived: Floats) -> Breaks:
        """The middle break, at the median onset of each unit that was whole at `survived`."""
        hours = survived[:, None] * np.geomspace(1, 100, 100)
        each = slice(None, None, 10)
        shape, scale, prone = self.shape[each], self.scale[each], self.prone[each]
        whole = 1 - prone + prone * np.exp(-((hours[..., None] / scale) ** shape)) + 1e-300
        broken = (whole / whole[:, :1]).mean(-1) < 0.5
        order = np.linalg.norm(self.seen.velocities, axis=1).argsort()
        like = self.seen[np.full(survived.size, order[order.size // 2])]
        return replace(like, onsets=np.where(broken, hours, np.inf).min(1))


@dataclass(frozen=True)
class Breakaways:
    apart: Bools  # (unit,): those that have no say in the group's law, broken away or just odd
    broken: dict[int, Breaks]  # unit -> equally likely breaks, in order of onset
    survived: Floats  # (unit,): an onset before these hours would have shown
    mode: FailureMode | None

    def expected(self, hours: Floats) -> Floats | float:
        """(unit, hours, axis): what the breaks, seen or still to come, add to each unit's path."""
        if self.mode is None:
            return 0.0
        added = self.mode.expected(self.survived).at(hours)
        added[list(self.broken)] = self.mode.seen.at(hours)[: len(self.broken)]
        return added

    def draw(self, unit: int, rng: np.random.Generator) -> Breaks | None:
        if unit in self.broken:
            drawn = self.broken[unit][rng.permutation(priors.DRAWS)]
            return drawn.scattered(priors.BREAKAWAY_PACE_SCATTER / 3, rng)
        return self.mode.draw(self.survived[unit], rng) if self.mode else None

    @property
    def onsets(self) -> Floats:
        """(unit,): hours; inf for a unit that has not broken away."""
        onsets = np.full(self.apart.size, np.inf)
        onsets[list(self.broken)] = [np.median(each.onsets) for each in self.broken.values()]
        return onsets


def none_of(daily: Daily) -> Breakaways:
    last = np.where(daily.read, daily.hours, 0.0).max(1)
    return Breakaways(np.zeros(last.size, bool), {}, last, None)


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
    squares = (residuals(values - middle, read, basis) ** 2).sum(1)
    noise = np.maximum(np.median(squares / freedom, axis=0), (least_change / 20) ** 2)
    # With few readings the middle unit's misfit is itself a poor yardstick.
    limit = priors.BREAKAWAY_MISFIT * np.maximum(freedom, 4) * noise
    apart = (squares > limit).any(1) & (squares.sum(1) > (least_change / 2) ** 2)
    if not 0 < 2 * apart.sum() < apart.size:
        return found, daily
    found, cleaned = replace(found, apart=apart), daily.values.copy()
    whole = np.median(np.where(read[~apart, :, None], values[~apart], middle), axis=0)
    for unit in np.flatnonzero(apart).tolist():
        days = read[unit]
        drawn = _break_of(hours[days], values[unit, days], whole[days], noise, squares[unit].sum())
        if drawn is not None:
            found.broken[unit] = drawn
    if not found.broken:
        return found, daily
    units, half = list(found.broken), priors.DRAWS // 2
    middles = [(x.onsets[half], x.velocities[half], x.lasting[half]) for x in found.broken.values()]
    seen = Breaks(*map(np.array, zip(*middles, strict=True)))
    cleaned[units, :, :axes] -= seen.at(hours) * read[units, :, None]
    # A unit that broke just before its last reading does not show it yet.
    speeds = np.median(np.abs(seen.velocities), axis=0) + 1e-300
    lag = (np.sqrt(2 * np.median(limit, axis=0)) / speeds).min()
    survived = np.maximum(found.survived - lag, found.survived / 2)
    mode = _failure_mode(seen, np.delete(survived, units), hours[-1], rng)
    return replace(found, survived=survived, mode=mode), replace(daily, values=cleaned)


def _break_of(
    hours: Floats, values: Floats, group: Floats, noise: Floats, misfit: float
) -> Breaks | None:
    """Draws of one unit's break, if a kink or a jump away from its start explains its `misfit`."""
    brief = np.ptp(hours) / _ONSETS
    onsets = np.tile(hours[0] + brief * (np.arange(_ONSETS) + 0.5), 2)
    tried = Breaks(onsets, np.ones((onsets.size, 1)), np.repeat([np.inf, brief], _ONSETS))
    shapes = tried.at(hours)[..., 0]
    centered = shapes - shapes.mean(1, keepdims=True)
    # The unit may also have a rate of its own, as any other has.
    path, spread = (group - group.mean(0)).ravel(), priors.RATE_SPREAD[0]
    covariance = np.diag(np.tile(noise, hours.size)) + spread**2 * np.outer(path, path)
    own = (values - group - (values - group).mean(0)).ravel()
    designs = np.einsum("od,ab->oadb", centered, np.eye(noise.size)).reshape(
        -1, noise.size, own.size
    )
    weighted = designs @ np.linalg.inv(covariance)
    # Within the last interval only this prior tells a late, fast break from an early, slow one.
    usual = 2 * np.linalg.norm(own) / np.minimum(hours[-1] - hours[-2], tried.lasting)
    certainty = weighted @ designs.swapaxes(1, 2) + np.eye(noise.size) / usual[:, None, None] ** 2
    velocities = np.linalg.solve(certainty, (weighted @ own)[..., None])[..., 0]
    gain = (velocities * (weighted @ own)).sum(1)
    # What only the last reading shows is taken to go on, and a jump must clearly beat a kink.
    # One in the first interval is more likely a fault of the first reading.
    jump = np.isfinite(tried.lasting)
    jumped = gain[jump & (onsets < hours[-2])].max(initial=0) > gain[~jump].max() + priors.JUMP_GAIN
    gain[jump != jumped] = -np.inf
    best = int(gain.argmax())
    left = own - velocities[best] @ designs[best]
    left -= path * (path @ left) / max(path @ path, 1e-300)
    end = values[-1] - values[0]
    unbroken = end - velocities[best] * shapes[best, -1]
    if jumped and onsets[best] < hours[1]:
        return None
    if left @ left > (1 - priors.KINKED) * misfit or end @ end <= unbroken @ unbroken:
        return None
    return replace(tried, velocities=velocities)[dealt(normalized(0.5 * gain), priors.DRAWS)]


def _failure_mode(
    seen: Breaks, survived: Floats, hours: float, rng: np.random.Generator
) -> FailureMode:
    shares, chances = np.array(priors.PRONE).T
    scales = hours * np.geomspace(*priors.ONSET_AGES, _SCALES)
    shape, scale, kind = (
        x.ravel() for x in np.meshgrid(priors.ONSET_SHAPES, scales, np.arange(shares.size))
    )
    prone = shares[kind]
    broken, whole = ((x[:, None] / scale) ** shape for x in (seen.onsets, survived))
    logs = np.log(chances[kind]) + (np.log(prone * shape * broken) - broken).sum(0)
    logs += np.log(1 - prone + prone * np.exp(-whole) + 1e-300).sum(0)
    drawn = rng.permutation(dealt(normalized(logs), priors.DRAWS))
    return FailureMode(shape[drawn], scale[drawn], prone[drawn], seen)
