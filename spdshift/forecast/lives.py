"""Lives: when a unit, and when a share of the population, first reaches a limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import priors

# The shares at which the population's curve is worked out, evenly spaced on Weibull paper.
_SHARES = -np.expm1(-np.exp(np.concatenate([[-14, -10], np.arange(-7, 2.6, 0.2)])))
_SEED = 1976


@dataclass(frozen=True)
class Banded:
    """An estimate, with its 5th and 95th percentiles."""

    value: Floats
    low: Floats
    high: Floats

    def __getitem__(self, index: object) -> Banded:
        return Banded(*(x[index] for x in (self.value, self.low, self.high)))  # type: ignore[call-overload]


def banded(estimate: Floats, draws: Floats) -> Banded:
    """The 90 % interval of `draws` (last axis), widened to hold `estimate`."""
    ordered = np.sort(draws, axis=-1)
    low, high = (ordered[..., round(share * (draws.shape[-1] - 1))] for share in priors.BAND)
    return Banded(estimate, np.minimum(low, estimate), np.maximum(high, estimate))


def within(lives: Floats, horizon: float) -> Floats:
    """`lives`, with inf for those past the horizon."""
    return np.where(lives > horizon, np.inf, lives)


def banded_within(lives: Banded, horizon: float) -> Banded:
    return Banded(*(within(x, horizon) for x in (lives.value, lives.low, lives.high)))


def crossings(hours: Floats, course: Floats, limits: Floats) -> Floats:
    """(unit, limit, draw): when `course` (unit, hours, draw) first reaches each limit.

    A course that is still short of it at the last of `hours` is continued as a power of time.
    Such a life is never reported, but it tells how near the rest of the population may come.
    """
    reach = np.maximum(course, 0)
    for step in range(1, hours.size):  # several times faster than np.maximum.accumulate
        np.maximum(reach[:, step - 1], reach[:, step], out=reach[:, step])
    halfway = min(int(np.searchsorted(hours, hours[-1] / 2)), hours.size - 2)
    ends = reach[:, [halfway, -1]].mean(0) + 1e-12
    power = np.log(ends[1] / ends[0]) / np.log(hours[-1] / max(hours[halfway], 1e-9))
    power = np.clip(power, *priors.CONTINUED_POWERS)
    lives = np.empty((len(course), limits.size, course.shape[-1]))
    for index, limit in enumerate(limits.tolist()):
        short = (reach < limit).view(np.uint8).sum(1, dtype=np.int16)
        before, after = np.maximum(short - 1, 0), np.minimum(short, hours.size - 1)
        low, high = (np.take_along_axis(course, i[:, None], 1)[:, 0] for i in (before, after))
        part = (limit - low) / np.where(high > low, high - low, np.inf)
        crossing = hours[before] + part * (hours[after] - hours[before])
        lacking = limit / np.maximum(reach[:, -1], priors.LEAST_REACH * limit)
        lives[:, index] = np.where(short < hours.size, crossing, hours[-1] * lacking ** (1 / power))
    return lives


def unit_lives(
    read_hours: Floats, measured: Floats, hours: Floats, forecast: Floats, limits: Floats
) -> Floats:
    """(unit, limit) along each unit's readings, and from its last one along its forecast."""
    read = np.isfinite(measured)
    count = read.sum(1, keepdims=True)
    # Each unit's readings are packed to the left, and its last one is repeated to fill the row.
    slots = np.minimum(np.arange(count.max()), count - 1)
    columns = np.take_along_axis(np.argsort(~read, axis=1, kind="stable"), slots, 1)
    times, seen = read_hours[columns], np.take_along_axis(measured, columns, 1)
    later = hours > times[:, -1:]
    times = np.hstack([times, np.where(later, hours, times[:, -1:])])
    course = np.hstack([seen, np.where(later, forecast, seen[:, -1:])])
    lives = np.maximum(crossings(hours, forecast[..., None], limits)[..., 0], hours[-1] * 1.001)
    units = np.arange(len(course))
    for index, limit in enumerate(limits):
        after = (course >= limit).argmax(1)
        before = np.maximum(after - 1, 0)
        low, high = course[units, before], course[units, after]
        part = (limit - low) / np.where(high > low, high - low, np.inf)
        crossing = times[units, before] + part * (times[units, after] - times[units, before])
        lives[:, index] = np.where(high >= limit, crossing, lives[:, index])
    return np.asarray(lives)


@dataclass(frozen=True)
class Population:
    """The population that a condition's units were sampled from.

    Its lives are read off a Weibull probability plot, with no fit: between units the lives speak
    for themselves, and a line is assumed only beyond the first or the last.
    """

    lives: Floats  # (unit, limit), also past the horizon
    draws: Floats  # (unit, limit, draw)
    horizon: float
    test_hours: float

    def life(self, shares: Floats) -> Banded:
        """(limit, share): the hours by which each share of the population has reached a limit."""
        return banded_within(self._quantiles(shares), self.horizon)

    @property
    def median(self) -> Banded:
        """(limit,)."""
        return self.life(np.array([0.5]))[:, 0]

    def as_one_unit(self) -> Population:
        """For mean curves, whose scatter is not that of units."""
        lives, draws = (np.median(x, axis=0, keepdims=True) for x in (self.lives, self.draws))
        return Population(lives, draws, self.horizon, self.test_hours)

    def life_draws(self, shares: Floats) -> Floats:
        """(limit, share, draw), with the luck of the sample, and also past the horizon."""
        ranks = _drawn_ranks(len(self.draws), self.draws.shape[-1])
        return _plotted(self.draws, ranks, shares)

    def failed_share(self, hours: Floats) -> Banded:
        """(limit, hours): the share that has reached each limit; NaN past the horizon."""
        lives = self._quantiles(_SHARES)
        shares = np.full((3, len(lives.value), hours.size), np.nan)
        shown, paper = hours <= self.horizon, _weibull_scale(_SHARES)
        times = np.log(np.maximum(hours[shown], 1e-300))
        for curves, edge in zip(shares, (lives.value, lives.high, lives.low), strict=True):
            for curve, logs in zip(curves, np.log(edge), strict=True):
                if np.isfinite(logs).all():
                    curve[shown] = -np.expm1(-np.exp(np.interp(times, logs, paper, -np.inf, 9.0)))
        shares[2] = np.maximum(shares[2], -np.expm1(-hours * self._unseen_hazard))
        return Banded(*shares)

    @property
    def _unseen_hazard(self) -> float:
        """Per hour: a sample cannot rule out rare units that are unlike all of its own."""
        span = priors.HORIZON_MULTIPLE * self.test_hours
        return priors.UNSEEN_UNITS / (len(self.lives) + 1) / span

    def _quantiles(self, shares: Floats) -> Banded:
        count = len(self.lives)
        if count == 1:
            median = np.where(shares == 0.5, self.lives[0, :, None], np.nan)
            return Banded(median, *np.full((2, *median.shape), np.nan))
        lives = banded(plotted_life(self.lives, shares), self.life_draws(shares))
        unseen = -np.log1p(-shares) / self._unseen_hazard
        return Banded(lives.value, np.minimum(lives.low, unseen), lives.high)


def population_of(
    lives: Floats, draws: Floats, horizon: float, last_hours: Floats, *, by_chance: bool
) -> Population:
    """From the units' best `lives` and their `draws`, which cannot outlast a measured crossing.

    Where units fail `by_chance`, each one's best life says little of how the lives will spread.
    """
    measured = (lives <= last_hours[:, None])[..., None]
    draws = np.where(measured, np.minimum(draws, lives[..., None]), draws)
    if by_chance:
        lives = np.median(np.sort(draws, axis=0), axis=-1)
    return Population(lives, draws, horizon, float(last_hours.max()))


def plotted_life(lives: Floats, shares: Floats) -> Floats:
    """(limit, share) from `lives` (unit, limit), at Benard's median ranks."""
    ranks = (np.arange(1, len(lives) + 1) - 0.3) / (len(lives) + 0.4)
    return _plotted(lives[..., None], ranks[:, None], shares)[..., 0]


def _drawn_ranks(count: int, draws: int) -> Floats:
    """(unit, draw): the true ranks of a sample are sorted uniform numbers, whatever its law.

    The smallest, which decides a low Bx, is dealt out evenly so that the bound is no lottery.
    """
    rng = np.random.default_rng(_SEED)
    first = 1 - ((rng.permutation(draws) + 0.5) / draws) ** (1 / count)
    others = first + (1 - first) * np.sort(rng.random((count - 1, draws)), axis=0)
    return np.vstack([first, others])


def _weibull_scale(shares: Floats) -> Floats:
    return np.asarray(np.log(-np.log1p(-shares)))


def _plotted(lives: Floats, ranks: Floats, shares: Floats) -> Floats:
    """(limit, share, draw) from `lives` (unit, limit, draw) at `ranks` (unit, draw)."""
    count, draws = ranks.shape
    if count == 1:
        return np.repeat(lives[0, :, None], shares.size, axis=1)
    logs = np.log(np.maximum(np.sort(lives, axis=0), 1e-9)).swapaxes(0, 1)
    draw = np.arange(draws)
    below = np.searchsorted((ranks + draw).T.ravel(), shares[:, None] + draw) - count * draw
    # Beyond the sample, the line runs through its outermost unit and its middle one. In
    # a small sample those two say little of the slope, so it runs through one farther in.
    inner = min(count - 1, max(count // 2, priors.LEAST_SPAN))
    near = np.maximum(below - 1, 0)
    far = np.select([below == 0, below == count], [inner, count - 1 - inner], below)
    paper = _weibull_scale(ranks)
    start = paper[near, draw]
    part = (_weibull_scale(shares)[:, None] - start) / (paper[far, draw] - start)
    first = logs[:, near, draw]
    return np.asarray(np.exp(np.clip(first + part * (logs[:, far, draw] - first), -50, 50)))
