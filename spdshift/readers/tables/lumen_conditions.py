"""Settle the temperature and current of each series of readings."""

from __future__ import annotations

import math
from collections.abc import Iterable

from spdshift.core.errors import InputError, warn
from spdshift.readers.tables.lumen_rows import Series

# Unknown values are keyed as infinity, since NaN is no key.
UNSTATED = math.inf
Key = tuple[float, float]

# LM-80 holds the case within 2 °C, and the current within 3 %, of the nominal value.
_SAME_CELSIUS = 2.0
_SAME_CURRENT_SHARE = 0.03


def settle_conditions(
    series: list[Series], temperature: float | None, current: float | None
) -> dict[Series, Key]:
    """Each series' (°C, mA), from the table and from the user's `temperature` and `current`."""
    temperatures = _settle(series, [s.temperatures for s in series], temperature, "temperature")
    currents = _settle(series, [s.currents for s in series], current, "current")
    keys = dict(zip(series, zip(temperatures, currents, strict=True), strict=True))
    for source in dict.fromkeys(s.source for s in series):
        members = [s for s in series if s.source == source]
        nominal = _nominal_conditions(source, {keys[s] for s in members})
        keys |= {s: nominal[keys[s]] for s in members}
    return keys


def _settle(
    series: list[Series], stated: list[tuple[float, ...]], given: float | None, what: str
) -> list[float]:
    if given is None:
        for one, values in zip(series, stated, strict=True):
            if len(values) > 1:
                raise InputError(
                    f"{one.source}: the titles give {_listed(values)} as the {what}. Say which "
                    f"with --{what}, or in a column."
                )
        return [values[0] if values else UNSTATED for values in stated]
    certain = {values[0] for values in stated if len(values) == 1}
    if len(certain) > 1:
        raise InputError(
            f"{series[0].source}: the tests state their own {what} ({_listed(certain)}), and "
            f"--{what} would pool them. Leave it out."
        )
    if certain and any(not values for values in stated):
        return [values[0] if len(values) == 1 else given for values in stated]
    if certain - {given}:
        warn(f"{series[0].source}: --{what} {given:g} replaces the stated {_listed(certain)}.")
    return [given] * len(series)


def _nominal_conditions(source: str, keys: set[Key]) -> dict[Key, Key]:
    """A column of measured values, 84.8, 85.1 and so on, is one condition and not many."""
    nominal: dict[Key, Key] = {}
    for currents in _runs({current for _, current in keys}, 0, _SAME_CURRENT_SHARE):
        level = {key for key in keys if key[1] in currents}
        for temperatures in _runs({temperature for temperature, _ in level}, _SAME_CELSIUS, 0):
            members = [key for key in level if key[0] in temperatures]
            center = _middle([t for t, _ in members]), _middle([c for _, c in members])
            nominal |= dict.fromkeys(members, center)
            if len(members) > 1:
                spans = [
                    f"{min(values):g} to {max(values):g} {unit}"
                    for values, unit in (
                        ([t for t, _ in members], "°C"),
                        ([c for _, c in members], "mA"),
                    )
                    if min(values) < max(values)
                ]
                warn(f"{source}: readings at {' and '.join(spans)} are taken as one condition.")
    return nominal


def _runs(values: set[float], gap: float, share: float) -> list[list[float]]:
    """Runs of values that are close to their neighbors, and no wider than twice that."""
    runs: list[list[float]] = []
    for value in sorted(values):
        reach = gap + share * runs[-1][0] if runs else 0
        if runs and value - runs[-1][-1] <= reach and value - runs[-1][0] <= 2 * reach:
            runs[-1].append(value)
        else:
            runs.append([value])
    return runs


def _middle(values: list[float]) -> float:
    return values[0] if len(set(values)) == 1 else round((min(values) + max(values)) / 2, 1)


def _listed(values: Iterable[float]) -> str:
    return " and ".join(f"{value:g}" for value in sorted(set(values)))
