"""The ranges of numeric options. They are far wider than any test, and only keep out the absurd."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.errors import InputError

MOST_HOURS = 1e7  # over a thousand years

# The least, the most and the unit.
_RANGES = {
    "hours": (0.0, MOST_HOURS, "h"),
    "duration": (0.01, MOST_HOURS, "h"),
    "temperature": (-ZERO_CELSIUS_K, 1000.0, "°C"),
    "current": (0.001, 1e6, "mA"),
    "humidity": (0.0, 100.0, "% RH"),
    "voltage": (0.01, 1e4, "V"),
    "power": (1e-6, 1e5, "W"),
    "thermal resistance": (0.0, 1e4, "°C/W"),
    "activation energy": (0.001, 10.0, "eV"),
    "shift": (1e-6, 0.5, "in u'v'"),
    "share": (1e-6, 100.0, "%"),
    "tolerance": (1e-6, 1e4, "%"),
    "count": (1, 1e6, "readings"),
    "wavelength": (0.0, 1e6, "nm"),
    "wait": (0.01, 1e6, "s"),
}


def require_plausible(
    name: str, values: ArrayLike | None, kind: str, *, may_be_unknown: bool = False
) -> None:
    """Refuse an option that was given and lies outside the range for its `kind`. NaN is unknown."""
    low, high, unit = _RANGES[kind]
    given = np.array([] if values is None else values, dtype=float).ravel()
    wrong = ~((given >= low) & (given <= high) | np.isnan(given) & may_be_unknown)
    if wrong.any():
        raise InputError(
            f"The {name} must be from {low:,.10g} to {high:,.10g} {unit}, not {given[wrong][0]:g}."
        )
