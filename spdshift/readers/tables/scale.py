"""Bring one condition's flux readings to one scale, with a reading at 0 h."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.tables.readings import Value

_START_HOURS = 48
_UNITS_TO_COMPARE_SPREADS = 8
_CURE = "Put '(%)' or '(lm)' in the headers, or give --values percent or --values absolute."


class Point(NamedTuple):
    """One unit's reading at one time."""

    hours: float
    value: float
    scale: str
    origin: Value

    @property
    def place(self) -> str:
        return self.origin.place


def one_channel(readings: list[Point]) -> list[Point]:
    """Where one unit's readings are there twice, as lumens and as percent, keep the fuller set.

    Two sets of levels, such as its flux and a reference lamp's, both stay, to be refused.
    """
    channels: dict[str, list[Point]] = {}
    for reading in readings:
        channels.setdefault(reading.scale, []).append(reading)
    if len(channels.get("absolute", ())) > 1 and any(
        point.hours == 0 and point.value not in (1, 100) for point in channels.get("", ())
    ):
        channels["absolute"] += channels.pop("")
    kept: list[Point] = []
    for scale in sorted(channels, key=lambda s: (s == "loss", -len(channels[s]), s != "absolute")):
        taken = {reading.hours for reading in kept}
        if not any(reading.hours in taken for reading in channels[scale]):
            kept += channels[scale]
    return kept


def on_one_scale(units: list[list[Point]], values: str) -> list[list[Point]]:
    """`units` holds each unit's readings by ascending hours. `values` is the user's word on the
    readings after 0 h: "percent" (or fractions), "absolute", or "auto"."""
    lost = [point for unit in units for point in unit if point.scale == "loss" and point.hours]
    started = any(unit[0].hours == 0 < unit[0].value for unit in units)
    if lost and not started and np.median([point.value for point in lost]) < 30:
        raise InputError(f"{lost[0].place}: this is the light lost; give what remains of it.")
    later = [first for unit in units if (first := _first_later(unit)) is not None]
    if not later or values == "absolute":
        return units
    typical = float(np.median([reading.value for reading in later]))
    full = 100.0 if 30 <= typical <= 150 else 1.0 if 0.3 <= typical <= 1.5 else None
    if values == "percent" and full is None:
        raise InputError(f"{later[0].place}: {later[0].value:g} is no percent and no fraction.")
    scale = "relative" if values == "percent" else later[0].scale
    if all(unit[0].hours > (0 if scale == "relative" else _START_HOURS) for unit in units):
        full = _full_scale_without_start(later[0], typical, full, scale)
        return [[unit[0]._replace(hours=0.0, value=full), *unit] for unit in units]
    with np.errstate(all="ignore"):  # an absurd reading is named later, by the analysis
        if full is None or not _is_mixed(units, full, scale):
            return units
    return [_as_absolute(unit, full) for unit in units]


def _first_later(unit: list[Point]) -> Point | None:
    return next((reading for reading in unit if reading.hours > 0 and reading.value > 0), None)


def _full_scale_without_start(
    first: Point, typical: float, full: float | None, scale: str
) -> float:
    if full is not None and scale in ("relative", "maintenance"):
        return full
    if not scale and 0.9 <= typical <= 1.05:
        warn(f"{first.place}: with no 0 h reading, the values are read as fractions of it.")
        return 1.0
    cure = "Add the initial readings"
    if full is not None and scale != "absolute":
        cure += ", or use --values percent if these are percent of them"
    raise InputError(
        f"{first.place}: the readings start at {first.hours:g} h, and maintenance is measured from "
        f"0 h. {cure}. For a table of lives, use `spdshift cutoff --lives`."
    )


def _is_mixed(units: list[list[Point]], full: float, scale: str) -> bool:
    """Whether 0 h is in lumens and the rest in percent (or fractions) of that."""
    pairs = [
        (unit[0], first)
        for unit in units
        if unit[0].hours == 0 and unit[0].value > 0 and (first := _first_later(unit)) is not None
    ]
    initial, later = (np.array([pair[side].value / full for pair in pairs]) for side in (0, 1))
    if not pairs or np.all(initial == 1):
        return False
    if scale == "relative":
        return pairs[0][0].scale == "absolute" or not _is_percent_throughout(units, initial, full)
    step, level = np.median(later / initial), np.median(later)
    plausible = 0.9 <= level <= 1.06
    if plausible and not (0.1 < step < 2 if scale == "absolute" else 0.67 < step < 1.25):
        warn(f"{pairs[0][1].place}: these are read as shares of the first.", Gravity.UNDERMINES)
        return True
    unrelated = len(pairs) >= _UNITS_TO_COMPARE_SPREADS and (
        _spread(later / initial) > 1.3 * _spread(later) + 1e-3
    )
    leaps = scale != "absolute" and abs(step - 1) > 0.05 and abs(level - 1) < 0.03
    if plausible and (unrelated or leaps):
        first, second = pairs[0]
        if scale == "maintenance" and first.scale == "absolute":
            return True
        doubt = f"after {first.value:g} at 0 h, {second.value:g} may be on the same scale"
        raise InputError(f"{second.place}: {doubt} or a share of it. {_CURE}")
    return False


def _is_percent_throughout(units: list[list[Point]], initial: Floats, full: float) -> bool:
    """Some labs set 100 % after a burn-in, which leaves the 0 h readings a little off it."""
    at_full = [{r.hours for r in unit if r.value == full} for unit in units]
    if np.all(np.abs(initial - 1) < 0.1) and len(units) > 1 and set.intersection(*at_full):
        return True
    if np.all(np.abs(initial - 1) < 0.02):
        first = next(unit[0] for unit in units if unit[0].value != full)
        raise InputError(
            f"{first.place}: {first.value:g} at 0 h may be a percent or the initial flux. Head its "
            "column '0 h (lm)', or use --values absolute if all readings share one scale."
        )
    return False


def _as_absolute(unit: list[Point], full: float) -> list[Point]:
    if unit[0].hours > 0:
        return [unit[0]._replace(hours=0.0, value=full), *unit]
    return [unit[0], *(r._replace(value=r.value * unit[0].value / full) for r in unit[1:])]


def _spread(values: Floats) -> float:
    return float(np.std(values) / np.mean(values))
