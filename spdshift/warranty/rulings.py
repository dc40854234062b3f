"""Pass, fail or cannot tell, for one requirement at one place."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.core.rounds import TOLERANCE_HOURS
from spdshift.core.text import listed
from spdshift.forecast.protocol import MIN_HOURS, MIN_READINGS
from spdshift.lumen.notation import SYMBOLS, hours_text, least_text, rounded_down
from spdshift.lumen.standards import LEAST_DURATION
from spdshift.warranty.color_life import Life
from spdshift.warranty.places import Place
from spdshift.warranty.requirements import Requirement
from spdshift.warranty.sudden import sudden_failures

PASS, FAIL, CANNOT_TELL = "pass", "fail", "cannot tell"
WORST_FIRST = (FAIL, CANNOT_TELL, PASS)


@dataclass(frozen=True)
class Ruling:
    """`value` is what was held against the limit, and `margin` its share of room to spare."""

    verdict: str
    reason: str
    value: float = math.nan
    margin: float = math.nan
    curable: bool = True  # whether a longer test may turn "cannot tell" into a verdict


def undecidable(reason: str) -> Ruling:
    return Ruling(CANNOT_TELL, reason, curable=False)


def ruling_at(place: Place, wanted: Requirement) -> Ruling:
    if wanted.percent is None:
        if wanted.failed_percent is None:
            return _shift(place, wanted.hours, wanted.shift or 0.0)
        return _bounded(place, place.color_life(wanted.failed_percent), wanted.hours)
    quantity = "luminous" if place.lumen is None else place.lumen.attrs["settings"]["quantity"]
    if SYMBOLS[quantity] != wanted.symbol:
        return undecidable(f"the flux that was read is {quantity} ({SYMBOLS[quantity]}p)")
    if wanted.failed_percent is None:
        return _reported(place, wanted.percent, wanted.hours)
    if not place.has_flux_forecast:
        return Ruling(
            CANNOT_TELL, "this result holds no flux forecast", curable=place.lumen is not None
        )
    return _bounded(place, place.light_life(wanted.percent, wanted.failed_percent), wanted.hours)


def ruling_by_failures(test: Place, wanted: Requirement, *, tested_there: bool) -> Ruling | None:
    """The lives are of the units that stay lit, so none may pass where too many did not.

    TM-21's life is of the average unit, and has ended where half of them failed.
    """
    if wanted.shift is not None:
        return None
    failures = sudden_failures(test)
    count = int(np.count_nonzero(failures.found < wanted.hours))
    if not count or count < failures.units * (wanted.failed_percent or 50) / 100:
        return None
    last = np.sort(failures.found)[count - 1]
    reason = f"{count} of {failures.units} units failed outright by {last:,.6g} h"
    if wanted.failed_percent is None:
        ended = True
    else:  # A dark unit has lost its light, but says nothing of the color.
        ended = (
            wanted.percent is not None and failures.least_share(count) > wanted.failed_percent / 100
        )
    return Ruling(FAIL, reason) if ended and tested_there else undecidable(reason)


def ruling_by_length(test: Place, wanted: Requirement) -> Ruling | None:
    """No forecast passes from a test that is shorter than the color method's rules allow."""
    values = test.data["measured_delta_uv"].values if test.has_color else test.maintenance
    if values is None or (wanted.percent and not wanted.failed_percent):
        return None
    read = ~np.isnan(values)
    last = test.data["hours"].values[read.any(axis=0)].max(initial=0) + TOLERANCE_HOURS
    enough = last >= MIN_HOURS and read.sum(axis=1).max() >= MIN_READINGS
    if enough or wanted.hours <= last or not read.any():
        return None
    reason = f"no forecast passes from under {MIN_HOURS:,.0f} h or {MIN_READINGS} readings"
    return Ruling(CANNOT_TELL, reason)


def why_no_bound(place: Place) -> str:
    """Why a life at `place` has no lower bound."""
    if reason := place.stated("cannot_tell"):
        return reason.rstrip(".")
    if math.isnan(place.horizon):
        return "there are too few readings"
    if "failed_share" not in place.data and "flux_failed_share" not in place.data:
        return "this result is from an earlier release, which gave no such bound"
    return "the readings set no lower bound on the life of that share of units"


def _bounded(place: Place, life: Life, hours: float) -> Ruling:
    """Each bound is one-sided at 95 %, so a pass and a fail are each that sure."""
    # Below the tested stresses the life gets little credit, and its upper bound is none.
    too_short = life.high < hours and place.stated("extrapolated") != "True"
    if not life.least > 0:
        if too_short:
            return Ruling(FAIL, f"the life is at most {hours_text(life.high)} h")
        return Ruling(CANNOT_TELL, why_no_bound(place), curable=place.data.sizes["unit"] > 1)
    least = f"at least {least_text(life.least)} h"
    if rounded_down(life.least) < hours <= life.least:  # or the pass would read as a miss
        least = f"at least {max(math.floor(life.least), hours):,.8g} h"
    if life.least >= hours:
        verdict, reason = PASS, f"the life is {least}"
    elif too_short:
        verdict, reason = FAIL, f"the life is {least}, and at most {hours_text(life.high)} h"
    elif life.low >= life.horizon:
        verdict, reason = CANNOT_TELL, f"the life is {least}, and this test sees no further"
    else:
        verdict, reason = CANNOT_TELL, f"the life is {least}, and may or may not be long enough"
    return Ruling(verdict, reason, life.least, life.least / hours - 1)


def _reported(place: Place, percent: float, hours: float) -> Ruling:
    life = place.lumen_life(percent)
    if life.refusal or life.breach:
        durations = np.empty(0) if place.lumen is None else place.lumen["duration"].values
        short = bool(np.any(np.less(durations, LEAST_DURATION - TOLERANCE_HOURS)))
        return Ruling(CANNOT_TELL, (life.refusal or life.breach).rstrip("."), curable=short)
    verdict = PASS if life.hours >= hours else CANNOT_TELL if life.capped else FAIL
    reason = life.notation + ", and this test may not be projected further" * (
        verdict == CANNOT_TELL
    )
    if verdict == PASS and (forecast := place.light_life(percent, 50)).hours < hours:
        reason += f", though the flux forecast's median is {forecast.figure}"
    elif verdict == PASS and life.low < hours:
        reason += f", though its 90 % lower bound is {least_text(life.low)} h"
    return Ruling(verdict, reason, life.hours, life.hours / hours - 1)


def _shift(place: Place, hours: float, limit: float) -> Ruling:
    """A reading over the limit fails. To pass, each unit's upper bound must be inside it too."""
    test = place.data
    measured = _readings_around(test["hours"].values, test["measured_delta_uv"].values, hours)
    low, high = (_forecast_at(place, f"delta_uv{edge}", hours) for edge in ("_low", "_high"))
    read = ~np.isnan(measured[:, 0])
    least = np.where(read, measured.min(axis=1), low)
    most = np.fmax(np.where(read, measured.max(axis=1), np.nan), high)
    failed = test["failed_hours" if "failed_hours" in test else "dark_hours"].values <= hours
    least[failed & ~read] = most[failed & ~read] = np.nan
    units = test["unit"].values
    if (least > limit).any():
        worst = int(np.nanargmax(least))
        how = "was read at" if read[worst] else "will have shifted by at least"
        reason = f"unit {units[worst]} {how} {least[worst]:.4f}"
        return Ruling(FAIL, reason, least[worst], 1 - least[worst] / limit)
    if (unknown := np.isnan(most)).any():
        if hours <= place.horizon and (unknown & ~failed).any() and _only_other_hours(place, hours):
            raise InputError(
                f"This result has no forecast at {hours:g} h. Make it again with that among `at`."
            )
        if (lost := unknown & failed).any() or not unknown.all():
            names = listed(units[lost if lost.any() else unknown].tolist())
            return undecidable(f"there is no color at {hours:,.6g} h for {names}")
        return Ruling(CANNOT_TELL, "this test does not see so far")
    worst = int(most.argmax())
    reason = f"the worst unit, {units[worst]}, is at most {math.ceil(most[worst] * 1e4) / 1e4:.4f}"
    reason += f" (read: {measured[worst].max():.4f})" * bool(read[worst])
    earlier = test["measured_delta_uv"].values[:, test["hours"].values < hours]
    if over := int((earlier > limit).any(axis=1).sum()):
        reason += f", though {over} of {units.size} were read over the limit earlier"
    verdict = PASS if most[worst] <= limit else CANNOT_TELL
    return Ruling(verdict, reason, most[worst], 1 - most[worst] / limit)


def _readings_around(times: Floats, shifts: Floats, hours: float) -> Floats:
    """Each unit's readings just before and after `hours`; one made at that time counts as both."""
    around = np.full((len(shifts), 2), np.nan)
    for pair, own in zip(around, shifts, strict=True):
        offsets, values = times[~np.isnan(own)] - hours, own[~np.isnan(own)]
        if np.abs(offsets).min(initial=math.inf) <= min(TOLERANCE_HOURS, hours / 20):
            pair[:] = values[np.abs(offsets).argmin()]
        elif 0 < (after := int(np.searchsorted(offsets, 0))) < offsets.size:
            pair[:] = values[after - 1 : after + 1]
    return around


def _only_other_hours(place: Place, hours: float) -> bool:
    asked = place.data.attrs["settings"]["at"]
    return asked is not None and hours not in asked


def _forecast_at(place: Place, name: str, hours: float) -> Floats:
    """Of each unit; NaN past the horizon. Only the default grid is fine enough to interpolate."""
    curves = place.data[name].sortby("forecast_hours").dropna("forecast_hours", how="all")
    grid = curves["forecast_hours"].values
    if not (grid.size and hours <= place.horizon) or _only_other_hours(place, hours):
        return np.full(curves.sizes["unit"], np.nan)
    return np.array([np.interp(hours, grid, own, right=np.nan) for own in curves.values])
