"""The time laws that a forecast weighs: each maps age to the progress of the main mechanism."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.forecast import priors


def _broken_power(age: Floats, first: Floats, last: Floats, knee: Floats, sharp: Floats) -> Floats:
    """A power law whose exponent glides from `first` - 1 to `last` - 1 around the age `knee`."""
    return age ** (first - 1) * (1 + (age / knee) ** sharp) ** ((last - first) / sharp)


def _onset(age: Floats, start: Floats, width: Floats, before: Floats) -> Floats:
    """A rate that rises from `before` to 1 + `before` around the age `start`."""
    return before * age + width * np.logaddexp(0.0, (age - start) / width)


def _logistic(age: Floats, middle: Floats, steepness: Floats, beside: Floats) -> Floats:
    """An S-curve, beside a steady drift of `beside` times its own highest rate."""
    phase = (age / middle - 1) * steepness / 2
    return np.tanh(phase) + beside * phase


_FORMULAS: dict[str, Callable[..., Floats]] = {
    "still": np.zeros_like,
    "steady": np.asarray,
    "power": np.power,
    "relaxation": lambda age, scale: -np.expm1(-age / scale),
    "runaway": lambda age, scale: np.expm1(np.minimum(age / scale, 50.0)),
    "wear_out": lambda age, first, match, last: (age / match) ** first + (age / match) ** last,
    "onset": _onset,
    "logistic": _logistic,
    "delayed": lambda age, start, power: (np.maximum(age - start, 0.0) + 0.1) ** power,
    "broken_power": _broken_power,
}


def spread_evenly(count: int, dimensions: int) -> Floats:
    """Evenly spread points in the unit cube: a ramp, then Kronecker sequences."""
    index = np.arange(count)[:, None] + 0.5
    steps = np.array([1 / count, (5**0.5 - 1) / 2, 2**0.5 - 1, 3**0.5 - 1])[:dimensions]
    return np.asarray(index * steps % 1.0)


@dataclass(frozen=True)
class TimeLaws:
    """Every law on offer, in order of where it leads: evenly spaced draws give a steady band."""

    families: tuple[priors.Family, ...]
    family: Ints  # (law,)
    parameters: Floats  # (law, parameter)
    prior: Floats

    def progress(self, laws: Ints, age: Floats) -> Floats:
        """(law, age): 0 at age 0 and 1 at age 1. `age` is one row, or a row for each law."""
        ages = np.empty((laws.size, age.shape[-1] + 2))
        ages[:, :2], ages[:, 2:] = (0.0, 1.0), age
        values, family = np.empty_like(ages), self.family[laws]
        for index, members in enumerate(self.families):
            if (rows := np.flatnonzero(family == index)).size:
                own = self.parameters[laws[rows], : len(members.ranges)]
                values[rows] = _FORMULAS[members.formula](ages[rows], *own.T[..., None])
        span = np.maximum(values[:, 1:2] - values[:, :1], 1e-300)
        return np.asarray((values[:, 2:] - values[:, :1]) / span)

    def behaviors(self, laws: Ints, pace: Floats) -> list[str]:
        """What each law does in a test that covers `pace` of its age."""
        named = np.array([members.behavior for members in self.families])[self.family[laws]]
        ages = np.array([0, 0.2, 0.4, 0.6, 0.8, 1.0, 2.0, 3.0])
        progress = self.progress(laws, pace[:, None] * ages)
        rates = np.diff(progress) / np.diff(ages) / np.maximum(progress[:, 5:6], 1e-300)
        first, last, future = rates[:, 0], rates[:, 4], rates[:, -1]
        by_shape = np.select(
            [first < 0.2 * last, first < last, future < 0.4 * last],
            ["incubation", "accelerating", "settling"],
            "slowing",
        )
        steady = np.abs(rates[:, :6] - 1).max(1) < priors.NEARLY_STEADY
        return list(np.where(steady, "steady", np.where(named != "", named, by_shape)))


@functools.cache
def time_laws(families: tuple[priors.Family, ...]) -> TimeLaws:
    counts = [members.count for members in families]
    family = np.repeat(np.arange(len(families)), counts)
    parameters = np.zeros((family.size, max(len(members.ranges) for members in families)))
    for index, members in enumerate(families):
        if members.ranges:
            low, high = np.array(members.ranges).T
            points = spread_evenly(members.count, low.size)
            parameters[family == index, : low.size] = low * (high / low) ** points
    prior = np.repeat([members.weight / members.count for members in families], counts)
    unordered = TimeLaws(families, family, parameters, prior)
    order = unordered.progress(np.arange(family.size), np.array([3.0]))[:, 0].argsort(kind="stable")
    return TimeLaws(families, family[order], parameters[order], prior[order] / prior.sum())
