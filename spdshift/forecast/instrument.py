"""What the instrument adds to every unit alike: each day's error, drift, and recalibrations.

Control units see these alone. An aged condition sees them beside a smooth course of its own, so
each condition is corrected by what all the others saw, and is handed the doubt that remains.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.forecast import courses, priors

_SHARED_LEVELS = 7
_OWN_LEVELS = 4


@dataclass(frozen=True)
class Witness:
    """The daily means of a condition, or of the controls."""

    days: Ints
    age: Floats  # (day,)
    values: Floats  # (series, day)
    covariance: Floats  # (series, day, day) of their own errors
    size: Floats  # (series,): how far they may have aged; 0 for controls


@dataclass(frozen=True)
class Instrument:
    errors: list[Floats]  # for each witness, (series, day): as the others saw them
    doubts: list[Floats]  # (series, day, day): the covariance of that
    lasting: Floats  # (series, study's day): drift and steps since the first day
    day_error: Floats  # (series,): standard deviation of the error that a day's readings share
    steps: list[int]  # the first day after each recalibration


def fit_instrument(
    witnesses: list[Witness],
    age: Floats,
    drift: Floats,
    least: tuple[Floats, Floats],
    quantities: int,
) -> Instrument:
    """`age` is that of the study's days. For each series, `drift` is a standard deviation over
    the test, and `least` holds the least error and the least change."""
    least_error, least_change = least
    elapsed, same_day = age - age[0], np.eye(age.size)
    walk, line = np.minimum.outer(elapsed, elapsed), np.outer(elapsed, elapsed)
    lasting = drift[:, None, None] ** 2 * (line + priors.DRIFT_WALK * (walk - line))
    lone = witnesses[0].values[:quantities] if len(witnesses) == 1 else None
    size = np.maximum(np.max([np.ptp(w.values, axis=1) for w in witnesses], 0), least_change)
    shared_errors = np.geomspace(least_error / 2, size / 2, _SHARED_LEVELS, axis=1)
    own_errors = np.geomspace(least_error / 2, size / 8, _OWN_LEVELS, axis=1)
    seen = [_information(witness, own_errors, age.size) for witness in witnesses]
    precision, weighted, fit = (np.sum(parts, 0) for parts in zip(*seen, strict=True))
    steps: list[int] = []
    while True:
        # On (series, shared level, own level).
        prior = (lasting[:, None] + shared_errors[..., None, None] ** 2 * same_day)[:, :, None]
        spread = same_day + prior @ precision[:, None]
        doubt = np.linalg.solve(spread, np.broadcast_to(prior, spread.shape))
        mean = doubt @ weighted[:, None]
        explained = (mean * weighted[:, None]).sum((-2, -1))
        evidence = fit[:, None] + 0.5 * (explained - np.linalg.slogdet(spread)[1])
        left = weighted[:, None] - precision[:, None] @ mean
        unexplained = precision[:, None] - precision[:, None] @ doubt @ precision[:, None]
        parts = (x[:quantities] for x in (evidence, left, unexplained, size))
        step = _likeliest_step(*parts, least=float(least_change[0]), lone=lone)
        if step is None or step in steps or len(steps) == priors.MOST_STEPS:
            break
        steps.append(step)
        after = np.arange(age.size) >= step
        lasting = lasting + size[:, None, None] ** 2 * np.outer(after, after)

    series = np.arange(size.size)
    shared, level = np.divmod(evidence.reshape(size.size, -1).argmax(1), _OWN_LEVELS)
    course = (lasting @ left[series, shared, level])[..., 0]
    if lone is not None:
        # Its day errors are all its own, and nothing bears out a stated drift.
        course *= bool(steps)
        days = witnesses[0].days
        return Instrument(
            [course[:, days]], [lasting[:, days][..., days]], course, 0 * drift, sorted(steps)
        )
    chosen, errors, doubts = prior[series, shared, 0], [], []
    for witness, (own_precision, own_weighted, _) in zip(witnesses, seen, strict=True):
        others = (precision - own_precision)[series, level]
        doubt = np.linalg.solve(same_day + chosen @ others, chosen)
        errors.append((doubt @ (weighted - own_weighted)[series, level])[:, witness.days, 0])
        doubts.append(doubt[:, witness.days][..., witness.days])
    return Instrument(errors, doubts, course, shared_errors[series, shared], sorted(steps))


def _information(witness: Witness, errors: Floats, days: int) -> tuple[Floats, Floats, Floats]:
    """For each (series, own error): the precision and the weighted values that a witness gives on
    the study's days, and the log likelihood of its values with a faultless instrument."""
    curves = courses.curves(witness.age)
    variances = courses.variances(courses.any_burn_in(), priors.SMOOTH_WANDER, 0.0)
    smooth = (curves.T * variances) @ curves + np.outer(witness.age, witness.age)
    covariance = witness.covariance + witness.size[:, None, None] ** 2 * smooth
    same = np.eye(witness.days.size)
    contrasts = same[1:] - same[0]
    reduced = contrasts @ (covariance[:, None] + errors[..., None, None] ** 2 * same) @ contrasts.T
    placed = contrasts @ np.eye(days)[witness.days]
    inverse = np.linalg.inv(reduced)
    changes = (witness.values @ contrasts.T)[:, None, :, None]
    weighted = inverse @ changes
    fit = -0.5 * ((changes * weighted).sum((-2, -1)) + np.linalg.slogdet(reduced)[1])
    return placed.T @ inverse @ placed, placed.T @ weighted, fit


def _likeliest_step(
    evidence: Floats,
    left: Floats,
    precision: Floats,
    size: Floats,
    *,
    least: float,
    lone: Floats | None,
) -> int | None:
    """The day from which a lasting step explains what is `left` far better than day errors do.

    A step in the first interval cannot be told from burn-in, nor one in the last from a bad day.
    In the values of a `lone` condition, a step that adds to the change is left as aging.
    """
    after = np.triu(np.ones((left.shape[-2],) * 2))[2:-1]
    if not after.size:
        return None
    variance = size[:, None, None, None] ** 2
    certainty = ((after @ precision) * after).sum(-1) + 1 / variance
    pull = (after @ left)[..., 0]
    stepped = evidence[..., None] + 0.5 * (pull**2 / certainty - np.log(variance * certainty))
    stepped, heights = (x.reshape(size.size, -1, len(after)) for x in (stepped, pull / certainty))
    without = np.logaddexp.reduce(evidence.reshape(size.size, -1), axis=1)
    gain = (np.logaddexp.reduce(stepped, axis=1) - without[:, None]).sum(0)
    day = int(gain.argmax())
    height = heights[np.arange(size.size), stepped[..., day].argmax(1), day]
    odds = priors.STEP_ODDS if lone is None else priors.LONE_STEP_ODDS
    if lone is not None and height @ (lone[:, -1] - lone[:, 0] - height / 2) > 0:
        return None
    return day + 2 if gain[day] > np.log(odds) and np.linalg.norm(height) > least else None
