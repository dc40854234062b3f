"""The share of units that will have failed within a warranty, by each cause and by any."""

from __future__ import annotations

import math

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.warranty.places import Place, bearing_on, main_percent, standing_for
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
    estimate, high = 1 - np.prod(1 - shares[:, 0]), np.minimum(shares[:, 1].sum(), 1.0)
    # Once all have failed of one cause, one that cannot be told changes nothing.
    return np.vstack([shares, [1.0, 1.0] if (shares[:, 0] == 1).any() else [estimate, high]])


def _share(place: Place, tested: list[Place], hours: float, cause: str) -> tuple[float, float]:
    if cause != SUDDEN:
        light = cause == LIGHT
        at = {"flux_percent": main_percent(place)} if light else {}
        shares = place.failed_share("flux_" * light + "failed_share", hours, **at)
        # No estimate is under what the test itself showed.
        seen = (
            0 if place.in_situ else place.read_past(hours, light=light) / place.data.sizes["unit"]
        )
        estimate, high = (1.0, 1.0) if seen == 1 else np.maximum(shares, seen)
        return estimate, high
    if not place.in_situ:
        return sudden_failures(place).share_by(hours)
    if not standing_for(place, tested):
        return math.nan, math.nan
    found = [
        failures.share_by(hours)
        for test in bearing_on(place, tested)
        if (failures := sudden_failures(test)).found.size or test.as_harsh_as(place)
    ]
    estimate, high = np.max(found, axis=0)
    return estimate, high
