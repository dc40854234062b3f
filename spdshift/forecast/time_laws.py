"""Aging clocks: the time laws that a forecast weighs against each other.

A clock maps age (hours over the test's length) to the progress of one mechanism. A law is one
main clock, alone or beside an early one that moves the color its own way.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints


@dataclass(frozen=True)
class _Family:
    """Clocks of one formula, with parameters spread log-uniformly over `ranges`."""

    behavior: str
    formula: Callable[..., Floats]
    ranges: tuple[tuple[float, float], ...]
    count: int
    alone: float = 0.0  # prior weight as the only mechanism
    paired: float = 0.0  # prior weight as the main mechanism beside an early one


def _power(age: Floats, exponent: Floats) -> Floats:
    return age**exponent


def _logarithm(age: Floats, scale: Floats) -> Floats:
    return np.log1p(age / scale)


def _relaxation(age: Floats, scale: Floats) -> Floats:
    return -np.expm1(-age / scale)


def _avrami(age: Floats, scale: Floats, exponent: Floats) -> Floats:
    """A stretched exponential for exponents below 1, an S-curve above."""
    return -np.expm1(-((age / scale) ** exponent))


def _second_order(age: Floats, scale: Floats) -> Floats:
    return age / (age + scale)


def _runaway(age: Floats, scale: Floats) -> Floats:
    return np.expm1(np.minimum(age / scale, 50.0))


def _wear_out(age: Floats, match: Floats, exponent: Floats) -> Floats:
    """A steady drift, and a faster-growing one that has gone as far by the age `match`."""
    return age + match * (age / match) ** exponent


def _levelling(age: Floats, knee: Floats, sharp: Floats) -> Floats:
    """A steady drift that comes to rest around the age `knee`."""
    return _broken_power(age, np.array(2.0), np.array(1.0), knee, sharp)


def _onset(age: Floats, start: Floats, width: Floats) -> Floats:
    return width * np.logaddexp(0.0, (age - start) / width)


def _onset_power(age: Floats, start: Floats, exponent: Floats) -> Floats:
    return np.maximum(age - start, 0.0) ** exponent


def _logistic(age: Floats, middle: Floats, steepness: Floats) -> Floats:
    return np.tanh((age / middle - 1) * steepness / 2)


def _gompertz(age: Floats, middle: Floats, steepness: Floats) -> Floats:
    return np.exp(-np.exp((1 - age / middle) * steepness))


def _hill(age: Floats, middle: Floats, exponent: Floats) -> Floats:
    return 1 - 1 / (1 + (age / middle) ** exponent)


def _burn_in(age: Floats, scale: Floats, size: Floats) -> Floats:
    return age + size * _relaxation(age, scale)


def _recovery(age: Floats, scale: Floats, turn: Floats) -> Floats:
    """A relaxation against a steady drift, which wins from the age `turn` on."""
    return age - scale * np.exp(np.minimum(turn / scale, 4.0)) * _relaxation(age, scale)


def _overtaking(age: Floats, turn: Floats, exponent: Floats) -> Floats:
    """A steady drift against a faster-growing one, which wins from the age `turn` on."""
    return (age / turn) ** exponent - exponent * age / turn


def _two_rates(age: Floats, start: Floats, ratio: Floats) -> Floats:
    return age + (ratio - 1) * _onset(age, start, np.array(0.04))


def _broken_power(age: Floats, first: Floats, last: Floats, knee: Floats, sharp: Floats) -> Floats:
    """A power law whose exponent glides from `first` - 1 to `last` - 1 around the age `knee`."""
    return age ** (first - 1) * (1 + (age / knee) ** sharp) ** ((last - first) / sharp)


def _power_after_burn_in(age: Floats, exponent: Floats, scale: Floats, size: Floats) -> Floats:
    return age**exponent + size * _relaxation(age, scale)


def _power_after_dip(age: Floats, exponent: Floats, scale: Floats, size: Floats) -> Floats:
    return age**exponent - size * _second_order(age, scale)


_BY_SHAPE = ""  # the family shows several behaviors
_MAIN = (
    _Family("none", np.zeros_like, (), 1, alone=35),
    _Family("steady", np.asarray, (), 1, alone=18, paired=20),
    _Family("slowing", _power, ((0.2, 0.95),), 120, alone=10, paired=2),
    _Family("slowing", _logarithm, ((0.01, 3.0),), 80, alone=4, paired=0.5),
    _Family("settling", _relaxation, ((0.03, 5.0),), 160, alone=8, paired=2),
    _Family("settling", _second_order, ((0.05, 5.0),), 80, alone=2),
    _Family("settling", _avrami, ((0.1, 5.0), (0.45, 0.95)), 300, alone=3),
    _Family("accelerating", _power, ((1.05, 2.4),), 100, alone=9, paired=3),
    _Family("accelerating", _runaway, ((1.0, 6.0),), 60, alone=3, paired=0.5),
    # A drift that looks steady need not stay so. These two show only faintly during the test.
    _Family("accelerating", _wear_out, ((3.0, 8.0), (2.0, 3.0)), 200, alone=8, paired=3),
    _Family("settling", _levelling, ((1.5, 6.0), (1.5, 4.0)), 200, alone=6, paired=2),
    _Family("incubation", _onset, ((0.15, 1.0), (0.01, 0.25)), 500, alone=12, paired=4),
    _Family("incubation", _onset_power, ((0.1, 0.8), (1.0, 2.0)), 500, alone=4, paired=0.5),
    _Family("incubation", _avrami, ((0.4, 4.0), (1.05, 3.5)), 400, alone=3),
    _Family("incubation", _logistic, ((0.1, 2.5), (0.3, 8.0)), 600, alone=6),
    _Family("incubation", _gompertz, ((0.2, 2.5), (0.3, 3.0)), 400, alone=4),
    _Family("incubation", _hill, ((0.4, 4.0), (1.0, 4.0)), 400, alone=2),
    _Family("incubation", _two_rates, ((0.15, 0.9), (1.3, 8.0)), 200, alone=3),
    _Family("burn-in", _two_rates, ((0.1, 0.8), (0.1, 0.8)), 200, alone=2),
    _Family("burn-in", _burn_in, ((0.03, 0.8), (0.05, 4.0)), 500, alone=7),
    _Family("reversal", _recovery, ((0.08, 1.0), (0.1, 1.0)), 500, alone=4),
    _Family("reversal", _overtaking, ((0.1, 1.2), (1.2, 2.2)), 300, alone=2),
    # These have room for the shapes that none of the named laws above fits.
    _Family(_BY_SHAPE, _broken_power, ((1.3, 4), (1, 3.2), (0.1, 3), (1, 3)), 3000, 50, paired=12),
    _Family("burn-in", _power_after_burn_in, ((0.5, 1.8), (0.03, 0.6), (0.05, 3.0)), 1000, alone=7),
    _Family(_BY_SHAPE, _power_after_dip, ((0.7, 1.8), (0.1, 1.0), (0.3, 3.0)), 1000, alone=7),
)
_EARLY = (
    _Family("burn-in", _relaxation, ((0.02, 0.8),), 64, paired=8),
    _Family("burn-in", _power, ((0.3, 0.7),), 12, paired=1),
    _Family("steady", np.asarray, (), 1, paired=2),
)
_FAMILIES = _MAIN + _EARLY
_PAIRS_PER_FAMILY = 500
_PROBES = 5
_NEARLY_STEADY = 0.15  # how far its rate may stray from the mean
STILL = 0  # the clock that never moves
STEADY = 1  # plain time


def spread_evenly(count: int, dimensions: int) -> Floats:
    """Evenly spread points in the unit cube: a ramp, then Kronecker sequences."""
    index = np.arange(count)[:, None] + 0.5
    steps = np.array([1 / count, (5**0.5 - 1) / 2, 2**0.5 - 1, 3**0.5 - 1])[:dimensions]
    return np.asarray(index * steps % 1.0)


@dataclass(frozen=True)
class Laws:
    """Every law on offer. `main` and `early` number the clocks that `clock_values` evaluates."""

    main: Ints
    early: Ints
    log_prior: Floats


@functools.cache
def _clock_table() -> tuple[Ints, Floats]:
    """Each clock's family and parameters."""
    family = np.repeat(np.arange(len(_FAMILIES)), [f.count for f in _FAMILIES])
    parameters = np.zeros((family.size, max(len(members.ranges) for members in _FAMILIES)))
    for index, members in enumerate(_FAMILIES):
        if members.ranges:
            low, high = np.array(members.ranges).T
            points = spread_evenly(members.count, low.size)
            parameters[family == index, : low.size] = low * (high / low) ** points
    return family, parameters


@functools.cache
def all_laws() -> Laws:
    family, _ = _clock_table()
    early_clocks = np.flatnonzero(family >= len(_MAIN))
    early_weight = np.array(
        [_FAMILIES[f].paired / _FAMILIES[f].count for f in family[early_clocks]]
    )
    early_weight /= early_weight.sum()
    main, early, prior = [], [], []
    for index, members in enumerate(_MAIN):
        clocks = np.flatnonzero(family == index)
        main.append(clocks)
        early.append(np.full(clocks.size, STILL))
        prior.append(np.full(clocks.size, members.alone / clocks.size))
        if members.paired:
            partner, own = spread_evenly(_PAIRS_PER_FAMILY, 2).T
            main.append(clocks[(own * clocks.size).astype(int)])
            early.append(early_clocks[np.searchsorted(early_weight.cumsum(), partner)])
            prior.append(np.full(own.size, members.paired / own.size))
    mains, earlies, weights = (np.concatenate(parts) for parts in (main, early, prior))
    # In order of where they lead, evenly spaced draws give a steady median and band.
    growth = np.diff(clock_values(mains, np.array([1.0, 3.0]), 0.0))[:, 0]
    order = np.lexsort((growth, earlies != STILL))
    return Laws(mains[order], earlies[order], np.log(weights[order] / weights.sum()))


def clock_count() -> int:
    return _clock_table()[0].size


def clock_behaviors(clocks: Ints) -> list[str]:
    """What each clock does: its family's behavior, unless it hardly differs from plain time."""
    named = np.array([_FAMILIES[family].behavior for family in _clock_table()[0][clocks]])
    progress = clock_values(clocks, np.array([0, 0.2, 0.4, 0.6, 0.8, 1.0, 2.0, 3.0]), 0.0)
    rates = np.diff(progress) / [0.2, 0.2, 0.2, 0.2, 0.2, 1.0, 1.0]
    first, last, future = rates[:, 0], rates[:, 4], rates[:, -1]
    by_shape = (
        (np.abs(rates[:, :6] - 1).max(1) < _NEARLY_STEADY, "steady"),
        (named != _BY_SHAPE, named),
        (first * last < 0, "reversal"),
        (np.abs(first) < 0.2 * np.abs(last), "incubation"),
        (np.abs(first) < np.abs(last), "accelerating"),
        (np.abs(future) < 0.4 * np.abs(last), "settling"),
    )
    tests, behaviors = zip(*by_shape, strict=True)
    return list(np.select(tests, behaviors, "slowing"))


def clock_values(clocks: Ints, age: Floats, first_age: float) -> Floats:
    """Progress of each clock at each `age` (last axis): 0 at `first_age`, with a range of 1
    over the test."""
    families, parameters = _clock_table()
    distinct, position = np.unique(clocks, return_inverse=True)
    ages = np.concatenate([np.linspace(first_age, 1.0, _PROBES), age])
    values = np.empty((distinct.size, ages.size))
    for index in np.unique(families[distinct]):
        family, rows = _FAMILIES[index], families[distinct] == index
        own = parameters[distinct[rows], : len(family.ranges)]
        values[rows] = family.formula(ages, *own.T[..., None])
    span = np.ptp(values[:, :_PROBES], axis=1, keepdims=True)
    # A clock that ran down before the first reading stands still.
    progress = (values[:, _PROBES:] - values[:, :1]) / np.where(span > 1e-9, span, np.inf)
    return np.asarray(progress[position.reshape(clocks.shape)])
