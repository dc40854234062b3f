"""The Arrhenius relation, which color life and lumen life share."""

from __future__ import annotations

BOLTZMANN_EV_PER_K = 8.617333262e-5
ZERO_CELSIUS_K = 273.15


def inverse_kelvin(celsius: float) -> float:
    """1/T in 1/K: the axis along which the logarithm of a rate is a line."""
    return 1.0 / (celsius + ZERO_CELSIUS_K)


def arrhenius_fraction(celsius: float, low: float, high: float) -> float:
    """Where `celsius` lies on the 1/T axis, from 0 at `low` to 1 at `high` (all in °C)."""
    start = inverse_kelvin(low)
    return (inverse_kelvin(celsius) - start) / (inverse_kelvin(high) - start)
