"""The share of units that will have failed within a warranty, by each cause and by any."""

from __future__ import annotations

import math

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.warranty.places import Place, main_percent, standing_for
from spdshift.warranty.sudden import sudden_failures

COLOR, LIGHT, SUDDEN, ANY = "color", "light", "sudden", "any"


def causes_of(tested: list[Place]) -> list[str]:
    """The causes that the study measured."""
    light = any(place.lumen is not None or place.has_flux_forecast for place in tested)
    return [*[COLOR] * tested[0].has_color, *[LIGHT] * light, SUDDEN, ANY]


def failed_shares(place: Place, tested: list[Place], hours: float) -> Floats:
    """(estimate, 95 % upper bound) for each of `causes_of`; NaN where it cannot be told.

    The estimate of "any" takes the causes to be independent. Its bound is the sum of theirs,
    which does not.
    """
    shares = np.array([_share(place, tested, hours, cause) for cause in causes_of(tested)[:-1]])
    estimate = 1 - np.prod(1 - shares[:, 0])
    return np.vstack([shares, [estimate, np.minimum(shares[:, 1].sum(), 1.0)]])


def _share(place: Place, tested: list[Place], hours: float, cause: str) -> tuple[float, float]:
    if cause == COLOR:
        return place.failed_share("failed_share", hours)
    if cause == LIGHT:
        return place.failed_share("flux_failed_share", hours, flux_percent=main_percent(place))
    if not place.in_situ:
        return sudden_failures(place).share_by(hours)
    if not (tests := standing_for(place, tested)):
        return math.nan, math.nan
    # Failures under milder stress count against the use conditions too.
    tests += [
        test
        for test in tested
        if not np.any(np.greater(test.stresses, place.stresses))
        and sudden_failures(test).found.size
    ]
    estimate, high = np.max([sudden_failures(test).share_by(hours) for test in tests], axis=0)
    return estimate, high
