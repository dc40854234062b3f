"""The variables that a condition's forecast adds to the result of `predict`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from spdshift.color.cct import cct_duv
from spdshift.core.arrays import Floats, Ints
from spdshift.core.errors import warn
from spdshift.forecast.checks import Checks
from spdshift.forecast.condition import ConditionForecast, measured_distance
from spdshift.forecast.diagnosis import BEHAVIORS, strength_of
from spdshift.forecast.history import Aging
from spdshift.forecast.lives import Banded, banded, plotted_life, within
from spdshift.forecast.protocol import stop_spread, stop_verdict
from spdshift.forecast.result_arrays import Tables
from spdshift.forecast.settings import Settings
from spdshift.forecast.trends import flux_maintenance


@dataclass(frozen=True)
class Writer:
    """Writes `forecast` to its place in `tables`."""

    tables: Tables
    forecast: ConditionForecast
    checks: Checks
    failed_hours: Floats  # of all the condition's units, also those without a forecast
    settings: Settings
    index: int  # of the condition
    shown: Ints  # the positions along forecast_hours that this condition fills
    steps: Ints  # the same hours, as positions in the forecast's own

    @property
    def aging(self) -> Aging:
        return self.forecast.aging

    def write_color(self) -> None:
        self._measured()
        self._curves()
        self._lives()
        self._share_inside()
        self._behavior()
        self._protocol()
        self._backtest()

    def _curve(self, name: str, values: Floats, units: str = "1") -> None:
        self.tables.put(name, values, units, unit=self.aging.units, forecast_hours=self.shown)

    def _group(self, name: str, value: float | str | bool, units: str = "") -> None:
        self.tables.put(name, value, units, condition=self.index)

    def _measured(self) -> None:
        aging, put = self.aging, self.tables.put
        cells = {"unit": aging.units, "hours": aging.times}
        shifts, color = _both_axes(aging.shifts), aging.readings.color
        absolute = color if aging.readings.absolute else np.full(shifts.shape, np.nan)
        for axis, name in enumerate("uv"):
            put(f"measured_{name}", absolute[..., axis], "1", **cells)
            put(f"measured_delta_{name}", shifts[..., axis], "1", **cells)
        put("measured_delta_uv", np.linalg.norm(aging.shifts, axis=-1), "1", **cells)
        put("dark_hours", aging.readings.dark_hours, "h", unit=aging.units)
        put("baseline_hours", aging.baseline_hours, "h", unit=aging.units)

    def _curves(self) -> None:
        forecast, steps, aging = self.forecast, self.steps, self.aging
        shift = _both_axes(forecast.outlook.shift[:, steps])
        color = np.full(shift.shape, np.nan)
        if aging.readings.absolute:
            color = aging.at_baseline(aging.readings.color)[:, None] + shift
        for axis, name in enumerate("uv"):
            self._curve(f"delta_{name}", shift[..., axis])
            self._curve(name, color[..., axis])
        cct, duv = cct_duv(color) if aging.readings.absolute else (color[..., 0], color[..., 0])
        self._curve("cct", cct, "K")
        self._curve("duv", duv)
        self._curve("exponential_delta_uv", forecast.exponential.distance[:, steps])
        for name, band, where in (
            ("delta_uv", forecast.distance, {"unit": aging.units}),
            ("mean_delta_uv", forecast.mean_distance, {"condition": self.index}),
        ):
            shown = Banded(*(x[..., steps] for x in (band.value, band.low, band.high)))
            self.tables.put_banded(name, shown, "1", **where, forecast_hours=self.shown)

    def write_flux(self, *, known: bool) -> Floats:
        """Returns the flux maintenance, which the peaks' amplitudes need."""
        forecast, aging = self.forecast, self.aging
        maintenance = np.full((aging.units.size, self.steps.size), np.nan)
        if known and aging.readings.flux is not None:
            exponential = forecast.exponential if self.settings.trend == "exponential" else None
            maintenance = flux_maintenance(aging, forecast.hours, exponential)[:, self.steps]
        maintenance[forecast.hours[self.steps] >= aging.readings.dark_hours[:, None]] = 0.0
        self._curve("flux_maintenance", maintenance)
        return maintenance

    def _lives(self) -> None:
        forecast, tables, aging = self.forecast, self.tables, self.aging
        units: dict[str, Any] = {"unit": aging.units, "threshold": None}
        group: dict[str, Any] = {"condition": self.index, "threshold": None}
        measured = np.nan_to_num(measured_distance(aging))[..., None] >= self.settings.limits
        tables.put_banded("life", forecast.life, "h", **units)
        tables.put("life_measured", measured.any(1), **units)
        tables.put(
            "exponential_life", within(forecast.exponential_life, forecast.horizon), "h", **units
        )
        tables.put_banded(
            "median_life", forecast.population.life(np.array([0.5]))[:, 0], "h", **group
        )
        tables.put_banded("b10_life", forecast.population.life(np.array([0.1]))[:, 0], "h", **group)
        exponential = within(
            plotted_life(forecast.exponential_life, np.array([0.5]))[:, 0], forecast.horizon
        )
        tables.put("exponential_median_life", exponential, "h", **group)
        tables.put("censored_units", np.isinf(forecast.life.value).sum(0), "1", **group)
        self._group("horizon", forecast.horizon, "h")

    def _share_inside(self) -> None:
        forecast, asked = self.forecast, self.settings.inside_at
        hours = float(self.aging.hours[-1]) if asked is None else asked
        own = np.searchsorted(forecast.condition.units, self.aging.units)
        lit = self.failed_hours[own, None] > hours
        count = own.size + np.isfinite(np.delete(self.failed_hours, own)).sum()
        share = (lit & (forecast.life.value > hours)).sum(0) / count
        drawn = (lit[..., None] & (forecast.life_draws > hours)).sum(0) / count
        band = banded(share, drawn)
        self._group("unit_count", count, "1")
        self.tables.put("failed_hours", self.failed_hours, "h", unit=forecast.condition.units)
        if hours > forecast.horizon:
            warn(f"{forecast.condition.label}: {hours:g} h is past the horizon; no share is given.")
            band = Banded(*np.full((3, share.size), np.nan))
        self.tables.put_banded("share_inside", band, "1", condition=self.index, threshold=None)
        self._group("inside_hours", hours, "h")

    def _behavior(self) -> None:
        support = self.forecast.support
        self.tables.put("behavior_support", support, "1", condition=self.index, behavior=None)
        self._group("likeliest_behavior", BEHAVIORS[support.argmax()])
        self._group("behavior_strength", strength_of(support.max()))
        self._group("direction", self.forecast.direction)
        self._group("cause_hint", "")  # only spectra give one

    def _protocol(self) -> None:
        schedule = self.checks.schedule
        breaches = "; ".join(schedule.breaches)
        self._group("test_hours", float(self.aging.hours[-1]), "h")
        self._group("rules_met", not breaches)
        self._group("rule_breaches", breaches)
        successive = self.checks.successive
        spread = stop_spread(successive.predictions)
        verdict, reason = stop_verdict(schedule, spread, self.settings.planned_hours)
        self._group("stopping", verdict)
        self._group("stopping_reason", reason)
        self._group("stopping_spread", spread, "1")
        self._group("stopping_target_hours", successive.target, "h")
        where = {"condition": self.index, "prediction": None}
        self.tables.put("stopping_until", successive.until, "h", **where)
        self.tables.put("stopping_delta_uv", successive.predictions, "1", **where)

    def _backtest(self) -> None:
        found = self.checks.backtest
        cells = {"unit": found.units, "hours": found.times}
        self.tables.put_banded("backtest_delta_uv", found.distance, "1", **cells)
        self.tables.put("backtest_miss", found.miss, "1", **cells)
        self._group("backtest_until", found.until, "h")
        self._group("backtest_last_miss", found.last_miss, "1")
        self._group("backtest_covered", found.covered, "1")


def _both_axes(shift: Floats) -> Floats:
    """Δu' and Δv' on the last axis; NaN where only the distance is known."""
    return shift if shift.shape[-1] == 2 else np.full((*shift.shape[:-1], 2), np.nan)
