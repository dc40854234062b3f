"""What the user asked of a forecast, checked."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spdshift.core.arrays import Floats
from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.errors import InputError
from spdshift.core.plausible import MOST_HOURS, require_plausible
from spdshift.core.results import require_between, require_percent
from spdshift.lumen.standards import standard_named

TRENDS = ("auto", "exponential")
_MOST_DRIFT = 0.02
_HOURS = ("at", "until", "horizon", "baseline", "inside_at", "backtest_until", "planned_hours")


@dataclass(frozen=True)
class Settings:
    """The arguments of `predict` and `forecast_flux`, which document them."""

    trend: str = "auto"
    thresholds: tuple[float, ...] = (0.007,)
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
    in_situ_humidity: float | None = None
    drift: float | None = None
    conditions_apart: bool = False
    correct_lumens: bool = False
    failed_percent: tuple[float, ...] = (10.0, 50.0)
    percent: tuple[float, ...] = (70.0,)
    standard: str = "TM-21-11"
    planned_hours: float | None = None

    def __post_init__(self) -> None:
        if self.trend not in TRENDS:
            raise InputError(f"Unknown trend {self.trend!r}. Choose 'auto' or 'exponential'.")
        if not all(0 < threshold < 0.5 for threshold in self.thresholds):
            raise InputError("A threshold is a Δu'v' above 0 and below 0.5, such as 0.007.")
        for name in _HOURS:
            hours = np.array(getattr(self, name) or 0.0)
            if not ((hours >= 0) & ((hours <= MOST_HOURS) | (name == "until"))).all():
                raise InputError(
                    f"`{name}` is in hours, from 0 up to {MOST_HOURS:,.0f}, "
                    f"not {getattr(self, name)}."
                )
        if self.drift is not None and not 0 <= self.drift <= _MOST_DRIFT:
            raise InputError(
                f"`drift` is a standard deviation in u'v' from 0 to {_MOST_DRIFT}, such as "
                f"0.0005, not {self.drift:g}."
            )
        for percent in self.failed_percent:
            require_between("failed share, in percent (10 for B10),", percent, 0, 100)
        for percent in self.percent:
            require_percent(percent)
        standard_named(self.standard)
        require_between("in-situ temperature (°C)", self.in_situ, -ZERO_CELSIUS_K, 1000)
        require_plausible("in-situ current", self.in_situ_current, "current")
        require_plausible("threshold", self.thresholds, "shift")
        require_plausible("failed share", self.failed_percent, "share")
        require_plausible("planned length of the test", self.planned_hours, "duration")
        if self.in_situ_humidity is not None and not 0 <= self.in_situ_humidity <= 100:
            raise InputError(f"The in-situ humidity is 0 to 100 % RH, not {self.in_situ_humidity}.")
        for name in ("current", "humidity"):
            if self.in_situ is None and getattr(self, f"in_situ_{name}") is not None:
                raise InputError(f"An in-situ {name} needs an in-situ temperature too (--in-situ).")

    @property
    def limits(self) -> Floats:
        return np.array(self.thresholds)

    @property
    def flux_limits(self) -> Floats:
        """Each Lp as a loss in the logarithm of flux."""
        return np.asarray(-np.log(np.array(self.percent) / 100))

    @property
    def failed_shares(self) -> Floats:
        return np.divide(self.failed_percent, 100)

    def stated(self) -> dict[str, Any]:
        """As plain data, for a result's attrs."""
        return {name: list(x) if isinstance(x, tuple) else x for name, x in asdict(self).items()}


def numbers(name: str, values: ArrayLike) -> tuple[float, ...]:
    """One number or several, in the order given and without repeats."""
    try:
        listed = np.array(values, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        listed = []
    if not listed:
        raise InputError(f"`{name}` must be one or more numbers, not {values!r}.")
    return tuple(dict.fromkeys(listed))


def number(name: str, value: float | None) -> float | None:
    """A Python float, which JSON can hold, from any of NumPy's."""
    if value is None:
        return None
    if len(listed := numbers(name, value)) > 1:
        raise InputError(f"`{name}` must be one number, not {value!r}.")
    return listed[0]
