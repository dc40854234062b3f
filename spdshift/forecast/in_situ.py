"""Color life at a temperature between two tested ones, by the Arrhenius relation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.arrhenius import BOLTZMANN_EV_PER_K, arrhenius_fraction, inverse_kelvin
from spdshift.core.errors import InputError, warn
from spdshift.forecast.condition import ConditionForecast
from spdshift.forecast.lives import Banded, Population


@dataclass(frozen=True)
class InSitu:
    """The group's median life for each threshold. An infinite one is known to exceed `horizon`."""

    population: Population
    life: Banded
    horizon: Floats
    activation_energy: Floats  # eV


def in_situ_life(
    forecasts: list[ConditionForecast], temperature: float, current: float | None
) -> InSitu:
    """The logarithm of life is a line in 1/T, between the two nearest conditions."""
    cool, hot = _neighbors(forecasts, temperature, current)
    low_c, high_c = cool.condition.temperature, hot.condition.temperature
    part = arrhenius_fraction(temperature, low_c, high_c) if cool is not hot else 0.0

    def between(cool_life: Floats, hot_life: Floats) -> Floats:
        return cool_life ** (1 - part) * hot_life**part

    def at_least(cool_life: Floats, hot_life: Floats) -> Floats:
        return between(np.minimum(cool_life, cool.horizon), np.minimum(hot_life, hot.horizon))

    half = np.array([0.5])
    cool_life, hot_life = (x.population.life(half).value[:, 0] for x in (cool, hot))
    life = between(cool_life, hot_life)
    least = at_least(cool_life, hot_life)
    ratio = least / np.minimum(hot_life, hot.horizon)
    own = hot.population
    scaled = Population(own.lives * ratio, own.draws * ratio[:, None], own.horizon, own.test_hours)
    energy = np.full(life.size, np.nan)
    if cool is not hot:
        known = np.isfinite(life)
        ratio = np.log(cool_life[known] / hot_life[known])
        energy[known] = (
            BOLTZMANN_EV_PER_K * ratio / (inverse_kelvin(low_c) - inverse_kelvin(high_c))
        )
        _warn_of_unlike_aging(cool, hot)
    return InSitu(scaled, scaled.life(half)[:, 0], np.full(life.size, own.horizon), energy)


def _neighbors(
    forecasts: list[ConditionForecast], temperature: float, current: float | None
) -> tuple[ConditionForecast, ConditionForecast]:
    stated = [f for f in forecasts if np.isfinite(f.condition.temperature)]
    currents = np.unique([f.condition.current for f in stated])
    listed = ", ".join(f"{x:g}" for x in currents)
    if current is None and currents.size > 1:
        raise InputError(
            f"The test has several currents ({listed} mA), which are never pooled. Choose one "
            "with --in-situ-current (in Python, in_situ_current)."
        )
    if current is not None and stated and current not in currents:
        raise InputError(f"No condition was tested at {current:g} mA. Choose one of {listed} mA.")
    alike = [f for f in stated if current in (None, f.condition.current)]
    cooler = [f for f in alike if f.condition.temperature <= temperature]
    hotter = [f for f in alike if f.condition.temperature >= temperature]
    if not (cooler and hotter):
        tested = ", ".join(f"{f.condition.temperature:g} °C" for f in alike) or "none stated"
        raise InputError(
            f"The in-situ temperature of {temperature:g} °C must lie between two tested "
            f"temperatures ({tested}): color life is not extrapolated in temperature."
        )
    return cooler[-1], hotter[0]


def _warn_of_unlike_aging(cool: ConditionForecast, hot: ConditionForecast) -> None:
    pair = f"{cool.condition.label} and {hot.condition.label}"
    directions = {cool.direction, hot.direction} - {"none"}
    if len(directions) > 1:
        warn(
            f"The color shifts differently at {pair} ({cool.direction}; {hot.direction}). "
            "Arrhenius assumes one mechanism, so the in-situ life is doubtful."
        )
