"""How TM-21 writes a life (5.2.6) and rounds it (section 7)."""

from __future__ import annotations

import math

SYMBOLS = {"luminous": "L", "photon": "Q", "radiant": "R"}

_ROUNDING = 1e-9


def three_digits(hours: float) -> float:
    """Rounded to 3 significant digits, halves upward."""
    if not math.isfinite(hours) or hours == 0:
        return hours
    step = 10.0 ** (math.floor(math.log10(abs(hours))) - 2)
    return float(f"{math.floor(hours / step + 0.5) * step:.3g}")


def rounded_down(hours: float) -> float:
    """To 3 significant digits, for a limit or a lower bound, which promises no more than it is."""
    if not math.isfinite(hours) or hours <= 0:
        return hours
    step = 10.0 ** (math.floor(math.log10(hours)) - 2)
    return float(f"{math.floor(hours / step + _ROUNDING) * step:.3g}")


def life_name(symbol: str, percent: float, duration: float) -> str:
    """Such as "L70(6k)"."""
    return f"{symbol}{percent:g}({math.floor(duration / 1000 + 0.5)}k)"


def hours_text(hours: float) -> str:
    """Such as "24,000", to 3 significant digits."""
    return f"{three_digits(hours):,.12g}"


def least_text(hours: float) -> str:
    """As `hours_text`, but never rounded upward."""
    return hours_text(rounded_down(hours))
