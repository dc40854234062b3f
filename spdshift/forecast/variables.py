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
from spdshift.forecast.history import History
from spdshift.forecast.lives import Banded, banded, plotted_life, within
from spdshift.forecast.protocol import stop_spread, stop_verdict
from spdshift.forecast.result_arrays import ResultArrays
from spdshift.forecast.settings import Settings

_SEED = 1934
_BETA_DRAWS = 20  # for each draw of the forecast


@dataclass(frozen=True)
class ConditionVariables:
    """Puts one condition's `forecast` in its place in `arrays`."""

    arrays: ResultArrays
    forecast: ConditionForecast
    checks: Checks
    failed_hours: Floats  # of all the condition's units, also those without a forecast
    settings: Settings
    index: int  # of the condition

    @property
    def history(self) -> History:
        return self.forecast.history

    def write_color(self) -> None:
        self._measured()
        self._curves()
        self._lives()
        self._share_inside()
        self._behavior()
        self._protocol()
        self._backtest()

    def _curve(self, name: str, values: Floats, units: str = "1") -> None:
        self.arrays.put(
            name, values, units, unit=self.history.units, forecast_hours=self.forecast.grid.shown
        )

    def _group(self, name: str, value: float | str | bool, units: str = "") -> None:
        self.arrays.put(name, value, units, condition=self.index)

    def _measured(self) -> None:
        history, put = self.history, self.arrays.put
        cells, shifts = history.cells, _both_axes(history.shifts)
        drift = self.forecast.fit.correction.at(history.hours)
        color = history.readings.values + drift
        absolute = color if history.readings.absolute else np.full(shifts.shape, np.nan)
        for axis, name in enumerate("uv"):
            put(f"measured_{name}", absolute[..., axis], "1", **cells)
            put(f"measured_delta_{name}", shifts[..., axis], "1", **cells)
            put(f"drift_delta_{name}", _both_axes(drift)[:, axis], "1", hours=history.times)
        put("measured_delta_uv", history.distance, "1", **cells)
        onsets = self.forecast.fit.paths.breakaways.onsets
        put("breakaway_hours", onsets, "h", unit=history.units)
        put("dark_hours", history.readings.dark_hours, "h", unit=history.units)
        put("baseline_hours", history.baseline_hours, "h", unit=history.units)

    def _curves(self) -> None:
        forecast, steps, history = self.forecast, self.forecast.grid.steps, self.history
        shift = _both_axes(forecast.outlook.shift[:, steps])
        color = np.full(shift.shape, np.nan)
        if history.readings.absolute:
            color = history.at_baseline(history.readings.values)[:, None] + shift
        for axis, name in enumerate("uv"):
            self._curve(f"delta_{name}", shift[..., axis])
            self._curve(name, color[..., axis])
        cct, duv = cct_duv(color) if history.readings.absolute else (color[..., 0], color[..., 0])
        self._curve("cct", cct, "K")
        self._curve("duv", duv)
        self._curve("exponential_delta_uv", forecast.exponential.distance[:, steps])
        for name, band, where in (
            ("delta_uv", forecast.distance, {"unit": history.units}),
            ("mean_delta_uv", forecast.mean_distance, {"condition": self.index}),
        ):
            shown = band[..., steps]
            self.arrays.put_banded(
                name, shown, "1", **where, forecast_hours=self.forecast.grid.shown
            )

    def _lives(self) -> None:
        forecast, arrays, history = self.forecast, self.arrays, self.history
        units: dict[str, Any] = {"unit": history.units, "threshold": None}
        group: dict[str, Any] = {"condition": self.index, "threshold": None}
        measured = np.nan_to_num(measured_distance(history))[..., None] >= self.settings.limits
        arrays.put_banded("life", forecast.life, "h", **units)
        arrays.put("life_measured", measured.any(1), **units)
        arrays.put(
            "exponential_life",
            within(forecast.exponential_life, forecast.grid.horizon),
            "h",
            **units,
        )
        arrays.put_banded("median_life", forecast.population.median, "h", **group)
        arrays.put_banded("b10_life", forecast.population.life(np.array([0.1]))[:, 0], "h", **group)
        exponential = within(
            plotted_life(forecast.exponential_life, np.array([0.5]))[:, 0], forecast.grid.horizon
        )
        arrays.put("exponential_median_life", exponential, "h", **group)
        arrays.put("censored_units", np.isinf(forecast.life.value).sum(0), "1", **group)

    def _share_inside(self) -> None:
        forecast, asked = self.forecast, self.settings.inside_at
        hours = float(self.history.hours[-1]) if asked is None else asked
        own = np.searchsorted(forecast.condition.units, self.history.units)
        lit = self.failed_hours[own, None] > hours
        count = own.size + np.isfinite(np.delete(self.failed_hours, own)).sum()
        share = (lit & (forecast.life.value > hours)).sum(0) / count
        inside = (lit[..., None] & (forecast.population.draws > hours)).sum(0)
        if hours <= self.history.hours[-1]:
            inside[:] = np.round(share * count)[:, None]
        band = _binomial_band(share, inside, count)
        self._group("unit_count", count, "1")
        self.arrays.put("failed_hours", self.failed_hours, "h", unit=forecast.condition.units)
        if hours > forecast.grid.horizon:
            warn(f"{forecast.condition.label}: {hours:g} h is past the horizon; no share is given.")
            band = Banded(*np.full((3, share.size), np.nan))
        self.arrays.put_banded("share_inside", band, "1", condition=self.index, threshold=None)
        self._group("inside_hours", hours, "h")

    def _behavior(self) -> None:
        support = self.forecast.support
        self.arrays.put("behavior_support", support, "1", condition=self.index, behavior=None)
        self._group("likeliest_behavior", BEHAVIORS[support.argmax()])
        self._group("behavior_strength", strength_of(support.max()))
        self._group("direction", self.forecast.direction)
        self._group("cause_hint", "")  # only spectra give one

    def _protocol(self) -> None:
        schedule = self.checks.schedule
        breaches = "; ".join(schedule.breaches)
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
        self.arrays.put("stopping_until", successive.until, "h", **where)
        self.arrays.put("stopping_delta_uv", successive.predictions, "1", **where)

    def _backtest(self) -> None:
        found = self.checks.backtest
        cells = {"unit": found.units, "hours": found.times}
        self.arrays.put_banded("backtest_delta_uv", found.distance, "1", **cells)
        self.arrays.put("backtest_miss", found.miss, "1", **cells)
        self._group("backtest_until", found.until, "h")
        self._group("backtest_last_miss", found.last_miss, "1")
        self._group("backtest_covered", found.covered, "1")


def _binomial_band(share: Floats, inside: Ints, count: int) -> Banded:
    """Clopper and Pearson's bounds on the population's share, over the draws of how many of the
    `count` units are `inside` (threshold, draw)."""
    if count == 1:
        return Banded(share, *np.full((2, share.size), np.nan))
    rng, inside = np.random.default_rng(_SEED), np.tile(inside, _BETA_DRAWS)
    low = rng.beta(np.maximum(inside, 1), count - inside + 1) * (inside > 0)
    high = np.maximum(rng.beta(inside + 1, np.maximum(count - inside, 1)), inside == count)
    return Banded(share, banded(share, low).low, banded(share, high).high)


def _both_axes(shift: Floats) -> Floats:
    """Δu' and Δv' on the last axis; NaN where only the distance is known."""
    return shift if shift.shape[-1] == 2 else np.full((*shift.shape[:-1], 2), np.nan)
