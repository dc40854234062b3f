"""What the user asked of a color forecast, checked."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError

TRENDS = ("auto", "exponential")
HORIZON_MULTIPLE = 6


@dataclass(frozen=True)
class Settings:
    """The arguments of `predict`, which documents them."""

    trend: str
    thresholds: tuple[float, ...]
    at: tuple[float, ...] | None = None
    until: float | None = None
    horizon: float | None = None
    baseline: float | None = None
    inside_at: float | None = None
    backtest_until: float | None = None
    in_situ: float | None = None
    in_situ_current: float | None = None
    shape: str = "auto"
    peaks: int | str = "auto"

    def __post_init__(self) -> None:
        if self.trend not in TRENDS:
            raise InputError(f"Unknown trend {self.trend!r}. Choose 'auto' or 'exponential'.")
        if not all(0 < threshold < 0.5 for threshold in self.thresholds):
            raise InputError("A threshold is a Δu'v' above 0 and below 0.5, such as 0.007.")
        for name in ("at", "until", "horizon", "baseline", "inside_at", "backtest_until"):
            hours = np.array(getattr(self, name) or 0.0)
            if not ((hours >= 0) & (np.isfinite(hours) | (name == "until"))).all():
                raise InputError(f"`{name}` is in hours, from 0 up, not {getattr(self, name)}.")
        if self.in_situ is None and self.in_situ_current is not None:
            raise InputError("An in-situ current needs an in-situ temperature too (--in-situ).")

    @property
    def limits(self) -> Floats:
        return np.array(self.thresholds)


def numbers(name: str, values: ArrayLike) -> tuple[float, ...]:
    """One number or several, in the order given and without repeats."""
    try:
        listed = np.array(values, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        listed = []
    if not listed:
        raise InputError(f"`{name}` must be one or more numbers, not {values!r}.")
    return tuple(dict.fromkeys(listed))
