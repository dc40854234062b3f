"""What a condition may do besides its time law: burn in, and wander.

Both are sums of fixed curves with Gaussian weights, so they are integrated out in closed form.
"""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import priors

BURN_INS = 13
_NEIGHBORS = 3  # relaxation times that one hypothesis blends, to cover the gaps between them
_KNOTS = np.concatenate([np.arange(7) / 6, [1.25, 1.5, 2, 2.5, 3, 4, 5, 7, 10]])
_STARTS, _SPANS = _KNOTS[:-1], np.diff(_KNOTS)


def curves(age: Floats) -> Floats:
    """(curve, age): the relaxations, the changes of slope, and the changes of level."""
    relaxations = -np.expm1(-age / np.geomspace(*priors.BURN_IN_AGES, BURN_INS)[:, None])
    since = np.maximum(age - _STARTS[:, None], 0.0)
    slopes = -priors.WANDER_MEMORY * np.expm1(-since / priors.WANDER_MEMORY)
    return np.vstack([relaxations, slopes, np.minimum(since / _SPANS[:, None], 1.0)])


def variances(burn_in: Floats, slope: float, level: float) -> Floats:
    """(curve,): of each curve's weight, for a series of size 1."""
    slopes = np.where(
        _STARTS < 1, slope, max(priors.LATER_WANDER_GROWTH * slope, priors.LATER_WANDER)
    )
    return np.concatenate(
        [priors.BURN_IN_SPREAD**2 * burn_in, slopes**2 * _SPANS, level**2 * _SPANS]
    )


def any_burn_in() -> Floats:
    return np.full(BURN_INS, 1 / BURN_INS)


def hypotheses() -> tuple[Floats, Floats]:
    """The prior (hypothesis,) and the `variances` (hypothesis, curve) of each way to combine them.

    Only a curve that does not wander can show the time of its burn-in.
    """
    blends = np.abs(np.arange(BURN_INS) - np.arange(1, BURN_INS, 2)[:, None]) <= 1
    listed = []
    for chance, slope, level in priors.WANDER:
        burn_ins = [any_burn_in()] if slope else list(blends / _NEIGHBORS)
        listed.append(
            (chance * (1 - priors.BURN_IN_CHANCE), variances(np.zeros(BURN_INS), slope, level))
        )
        each = chance * priors.BURN_IN_CHANCE / len(burn_ins)
        listed += [(each, variances(burn_in, slope, level)) for burn_in in burn_ins]
    chances, spreads = zip(*listed, strict=True)
    return np.array(chances), np.array(spreads)
