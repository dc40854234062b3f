"""One time law for conditions that differ in stress: a scale-accelerated degradation model.

Stress makes time run faster: by Arrhenius in temperature, and by powers of current and humidity.
A harsh test is then a look at a milder one's future. Whether it is, the evidence decides, for
each condition against having a law of its own.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.core.arrhenius import BOLTZMANN_EV_PER_K, inverse_kelvin
from spdshift.core.conditions import Condition
from spdshift.forecast import priors
from spdshift.forecast.evidence import Amplitudes, Evidence
from spdshift.forecast.sampling import dealt, picked
from spdshift.forecast.time_laws import spread_evenly, time_laws

# Each follower narrows the leader's laws down, so many followers need more to choose from.
_LEADING_DRAWS, _MANY_LEADING_DRAWS, _FEW_CONDITIONS = 128, 512, 4
CENTRAL_DRAWS = slice(1, None, 2)  # these make the forecast; a band needs them all
_PACES = 20
_SENSITIVITIES = 256


def stresses(temperature: float, current: float, humidity: float) -> Floats:
    """The logarithm of pace is these times the activation energy and the two exponents."""
    heat = -inverse_kelvin(temperature) / BOLTZMANN_EV_PER_K
    return np.array([heat, *np.log(np.maximum([current, humidity], [1e-3, priors.DRIEST]))])


def stresses_of(condition: Condition) -> Floats:
    """0 where not stated."""
    return np.nan_to_num(stresses(condition.temperature, condition.current, condition.humidity))


def comparable(conditions: list[Condition]) -> list[list[int]]:
    """The sets that may share a law: of one group, and with the same stresses stated."""
    sets: dict[tuple[object, ...], list[int]] = {}
    for index, each in enumerate(conditions):
        unstated = np.isnan([each.temperature, each.current, each.humidity]).tolist()
        sets.setdefault((each.group, *unstated), []).append(index)
    return list(sets.values())


def prior_sensitivities() -> Floats:
    """(point, 3): equally likely activation energies and exponents, from logistic distributions."""
    even = spread_evenly(_SENSITIVITIES, 3)
    pairs = (priors.ACTIVATION_ENERGY, priors.CURRENT_EXPONENT, priors.HUMIDITY_EXPONENT)
    middle, spread = np.array(pairs).T
    away = spread * np.clip(np.log(even / (1 - even)) * 3**0.5 / np.pi, -2.5, 2.5)
    energy, weak = middle[0] * np.exp(away[:, 0]), even[:, 0] < priors.ATHERMAL
    energy[weak] = np.linspace(0.0, energy[~weak].min(), weak.sum(), endpoint=False)
    return np.column_stack([energy, middle[1:] + away[:, 1:]])


@dataclass(frozen=True)
class LawDraws:
    """One condition's equally likely laws. A draw's number is the same in every condition."""

    laws: Ints  # (draw,)
    pace: Floats  # (draw,): the law's age at the end of this condition's test
    amplitudes: Amplitudes  # their prior, on (series, draw)
    shared: Bools  # (draw,): whether another condition has this law too
    sensitivities: Floats  # (draw, 3); from the prior where no law is shared


@dataclass(frozen=True)
class _Follower:
    """A condition under each of the leader's draws (first axis) and each pace."""

    paces: Floats  # (pace,)
    odds: Floats  # (leading draw, pace): the evidence over that on its own
    nearness: Floats  # (pace, sensitivity): the prior of each pace

    @functools.cached_property
    def following(self) -> Floats:
        return np.asarray(priors.FOLLOWS * self.odds @ self.nearness)


@dataclass(frozen=True)
class _Sharing:
    """The hypothesis that one condition sets the law, and that milder ones may follow it."""

    leader: int
    laws: Ints  # (leading draw,)
    amplitudes: Amplitudes
    followers: dict[int, _Follower]
    log_odds: Floats  # (leading draw, sensitivity), against all being on their own


def draw_laws(
    evidence: list[Evidence],
    stress: Floats,
    hours: Floats,
    quantities: int,
    rng: np.random.Generator,
) -> list[LawDraws]:
    """For comparable conditions, with `stress` (condition, 3) and tests of `hours`."""
    table, points = time_laws(priors.FAMILIES), prior_sensitivities()
    own = [
        table.prior
        * each.of(_table(priors.FAMILIES, each.series.age.tobytes()), each.free_amplitudes)
        for each in evidence
    ]
    drawn = [
        _alone(each, weights, points, rng) for each, weights in zip(evidence, own, strict=True)
    ]
    ages = np.log(hours)[:, None] + stress @ points.T
    order = np.argsort(-np.median(ages, axis=1), kind="stable").tolist()
    sharings = [
        _sharing(order[rank:], evidence, own, ages, quantities, rng)
        for rank in range(min(len(order), len(priors.LEADS)) - 1)
    ]
    if not sharings:
        return drawn
    top = max(0.0, *(each.log_odds.max() for each in sharings))
    weights = [np.exp(each.log_odds - top) for each in sharings]
    chances = [lead * each.mean() for lead, each in zip(priors.LEADS, weights, strict=False)]
    chosen = dealt(np.array([*chances, priors.LEADS[-1] * np.exp(-top)]), priors.DRAWS)
    chosen = rng.permutation(chosen)
    for index, sharing in enumerate(sharings):
        if (draws := np.flatnonzero(chosen == index)).size:
            leading = dealt(weights[index].sum(1), draws.size)
            point = picked(weights[index][leading].T, rng)
            for each in drawn:
                each.sensitivities[draws] = points[point]
            _share(drawn, sharing, draws, (leading, point), rng)
    return drawn


@functools.lru_cache(maxsize=16)
def _table(families: tuple[priors.Family, ...], age: bytes) -> Floats:
    """Every law on a test's days. Cached, since conditions mostly share their reading times."""
    table = time_laws(families)
    return table.progress(np.arange(table.prior.size), np.frombuffer(age))


def _alone(
    evidence: Evidence, weights: Floats, points: Floats, rng: np.random.Generator
) -> LawDraws:
    free = evidence.free_amplitudes
    amplitudes = Amplitudes(*(np.repeat(x, priors.DRAWS, 1) for x in (free.mean, free.spread)))
    sensitivities = points[rng.permutation(dealt(np.ones(len(points)), priors.DRAWS))]
    laws, pace = dealt(weights, priors.DRAWS), np.ones(priors.DRAWS)
    return LawDraws(laws, pace, amplitudes, np.zeros(priors.DRAWS, bool), sensitivities)


def _sharing(
    order: list[int],
    evidence: list[Evidence],
    own: list[Floats],
    ages: Floats,
    quantities: int,
    rng: np.random.Generator,
) -> _Sharing:
    """The first of `order` leads. Its own posterior proposes the law and its amplitudes."""
    table, leader = time_laws(priors.FAMILIES), evidence[order[0]]
    many = len(order) == len(evidence) > _FEW_CONDITIONS
    laws = dealt(own[order[0]], _MANY_LEADING_DRAWS if many else _LEADING_DRAWS)
    progress = table.progress(laws, leader.series.age)
    mean = leader.posterior(progress, leader.free_amplitudes, 0, rng).drawn.amplitudes.T
    along, across = priors.AMPLITUDE_SCATTER
    whole = np.empty_like(mean)
    for block in (slice(quantities), slice(quantities, None)):
        whole[block] = np.linalg.norm(mean[block], axis=0)
    amplitudes = Amplitudes(mean, np.hypot(along * mean, across * whole))
    repeated = Amplitudes(*(np.repeat(x, _PACES, 1) for x in (mean, amplitudes.spread)))
    followers, log_odds = {}, np.zeros((laws.size, ages.shape[1]))
    for index in order[1:]:
        expected, scatter = ages[index] - ages[order[0]], priors.PACE_SCATTER
        low, high = np.quantile(expected, [0.02, 0.98])
        logs = np.linspace(low - 2 * scatter, high + 2 * scatter, _PACES)
        width = np.hypot(scatter, (logs[1] - logs[0]) / 2)
        nearness = np.exp(-0.5 * ((logs[:, None] - expected) / width) ** 2) + 1e-100
        age = evidence[index].series.age
        progress = table.progress(laws, np.outer(np.exp(logs), age).ravel()).reshape(-1, age.size)
        odds = evidence[index].of(progress, repeated).reshape(-1, _PACES) / own[index].sum()
        followers[index] = _Follower(np.exp(logs), odds, nearness / nearness.sum(0))
        log_odds += np.log(followers[index].following + 1 - priors.FOLLOWS)
    return _Sharing(order[0], laws, amplitudes, followers, log_odds)


def _share(
    drawn: list[LawDraws],
    sharing: _Sharing,
    draws: Ints,
    chosen: tuple[Ints, Ints],
    rng: np.random.Generator,
) -> None:
    """Put the shared law into those `draws` of the leader, and of each condition that follows."""
    leading, point = chosen
    leader = drawn[sharing.leader]
    leader.laws[draws] = sharing.laws[leading]
    halfway = time_laws(priors.FAMILIES).progress(sharing.laws[leading], np.array([0.5]))[:, 0]
    doubted = np.arange(priors.DRAWS) % round(1 / priors.UNSHOWN_SLOWING) == 0
    doubted[CENTRAL_DRAWS] = False
    trusted = (halfway < priors.SLOWING) | ~doubted[draws]
    for index, follower in sharing.followers.items():
        following, own = follower.following[leading, point], drawn[index]
        follows = rng.random(draws.size) * (following + 1 - priors.FOLLOWS) < following
        own.shared[draws[follows]] = leader.shared[draws[follows]] = True
        follows &= trusted
        mine, lead = draws[follows], leading[follows]
        paces = follower.odds[lead].T * follower.nearness[:, point[follows]]
        own.laws[mine], own.pace[mine] = sharing.laws[lead], follower.paces[picked(paces, rng)]
        own.amplitudes.mean[:, mine] = sharing.amplitudes.mean[:, lead]
        own.amplitudes.spread[:, mine] = sharing.amplitudes.spread[:, lead]
