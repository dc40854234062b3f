"""Color life: when a unit, and when a share of the group, first reaches a threshold.

A life is infinite where the threshold is not reached by the horizon.
"""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats

BAND = (0.05, 0.95)
_SEED = 1976


def first_crossing(hours: Floats, distance: Floats, threshold: float) -> Floats:
    """Hours at which `distance` (along its last axis) first reaches `threshold`, interpolated."""
    rows = distance.reshape(-1, hours.size)
    after, index = (rows >= threshold).argmax(1), np.arange(len(rows))
    before = np.maximum(after - 1, 0)
    low, high = rows[index, before], rows[index, after]
    part = (threshold - low) / np.where(high > low, high - low, np.inf)
    crossing = hours[before] + part * (hours[after] - hours[before])
    return np.where(high >= threshold, crossing, np.inf).reshape(distance.shape[:-1])


def unit_lives(
    read_hours: Floats, measured: Floats, hours: Floats, forecast: Floats, thresholds: Floats
) -> Floats:
    """(unit, threshold) along each unit's readings, and from its last one along its forecast."""
    lives = np.empty((len(measured), thresholds.size))
    for life, seen, ahead in zip(lives, measured, forecast, strict=True):
        read = np.isfinite(seen)
        later = hours > read_hours[read][-1]
        times = np.concatenate([read_hours[read], hours[later]])
        # Measured against each threshold, all of them are crossed at 1.
        course = np.concatenate([seen[read], ahead[later]]) / thresholds[:, None]
        life[:] = first_crossing(times, course, 1.0)
    return lives


def bounds(draws: Floats, estimate: Floats) -> tuple[Floats, Floats]:
    """The 90 % interval of `draws` (last axis), widened to hold `estimate`."""
    ordered = np.sort(draws, axis=-1)
    low, high = (ordered[..., round(share * (draws.shape[-1] - 1))] for share in BAND)
    return np.minimum(low, estimate), np.maximum(high, estimate)


def group_life(lives: Floats, share: float, horizon: float) -> Floats:
    """Hours by which `share` of the population has crossed, from `lives` (unit, threshold).

    Read off a Weibull probability plot at Benard's median ranks, with no fit: between units the
    lives speak for themselves, and only beyond the first or last is the Weibull line assumed.
    """
    count = len(lives)
    ranks = (np.arange(1, count + 1) - 0.3) / (count + 0.4)
    return _plotted_life(lives.T, ranks, share, horizon)


def group_life_draws(lives: Floats, share: float, horizon: float) -> Floats:
    """The same for drawn `lives` (unit, threshold, draw), with the luck of the sample added.

    The true ranks of a sample are sorted uniform numbers, whatever its distribution. How many
    lie below `share` is binomial, and is dealt out evenly over the draws.
    """
    count, draws, rng = len(lives), lives.shape[-1], np.random.default_rng(_SEED)
    below = np.arange(count)
    odds = np.log((count - below) / (below + 1) * share / (1 - share))
    chances = np.exp(count * np.log1p(-share) + np.append(0.0, odds.cumsum()))
    dealt = np.searchsorted(chances.cumsum(), (rng.permutation(draws) + 0.5) / draws)
    uniform = rng.random((draws, count))
    ranks = np.sort(np.where(below < dealt[:, None], uniform * share, 1 - uniform * (1 - share)))
    return _plotted_life(lives.transpose(1, 2, 0), ranks, share, horizon)


def _plotted_life(lives: Floats, ranks: Floats, share: float, horizon: float) -> Floats:
    count = lives.shape[-1]
    if count == 1:
        return lives[..., 0] if share == 0.5 else np.full(lives.shape[:-1], np.nan)
    ordered = np.sort(lives)
    crossed = np.isfinite(ordered).sum(-1, keepdims=True)
    logs = np.log(np.clip(ordered, 1e-9 * horizon, horizon))
    ranks = np.broadcast_to(ranks, logs.shape)
    below = (ranks < share).sum(-1, keepdims=True)
    near = np.maximum(below - 1, 0)
    far = np.where(below == 0, np.maximum(crossed - 1, 1), below % count)
    p0, p1, y0, y1 = (np.take_along_axis(a, i, -1) for a in (ranks, logs) for i in (near, far))
    x0, x1, wanted = (np.log(-np.log1p(-p)) for p in (p0, p1, np.array(share)))
    # One life fixes no slope. That of a constant hazard is the most cautious for wear.
    slope = np.where(far < crossed, (y1 - y0) / (x1 - x0), below == 0)
    life = y0 + slope * (wanted - x0)
    # Between a unit that crossed and one that did not, the nearer of the two decides.
    nearer_censored = (far >= crossed) & (share - p0 > p1 - share + 1e-9)
    known = (near < crossed) & ~nearer_censored & (life <= np.log(horizon))
    return np.where(known, np.exp(np.minimum(life, np.log(horizon))), np.inf)[..., 0]
