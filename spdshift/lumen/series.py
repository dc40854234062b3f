"""Which tests may be interpolated together: those of one humidity and one group."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from spdshift.core.errors import InputError
from spdshift.lumen.in_situ import InSitu
from spdshift.lumen.projection import Projection


def within_series(
    tested: list[Projection],
    humidity: float | None,
    percent: float,
    interpolate: Callable[[list[Projection]], InSitu],
) -> InSitu:
    """Interpolate within each group at the in-situ humidity (% RH), and keep the shortest Lp."""
    tests, note = _at_humidity(tested, humidity)
    groups = list(dict.fromkeys(test.group for test in tests))
    found = {}
    for group in groups:
        try:
            found[group] = interpolate([test for test in tests if test.group == group])
        except InputError as error:
            raise InputError(f"in group {group}, {error}" if groups[1:] else str(error)) from None

    def reported(group: str) -> float:
        return min(found[group].projection.life(percent), found[group].projection.cap)

    worst = min(groups, key=reported)
    note += f", in {worst}, the shortest-lived of {len(groups)} groups" if groups[1:] else ""
    stated = tests[0].humidity if humidity is None else humidity
    projection = replace(found[worst].projection, humidity=stated, group="")
    return replace(found[worst], projection=projection, rule=found[worst].rule + note)


def _at_humidity(tested: list[Projection], asked: float | None) -> tuple[list[Projection], str]:
    """TM-21 has no rule for humidity, so the tests at the next higher one stand in."""
    stated = sorted({test.humidity for test in tested if not math.isnan(test.humidity)})
    listed = ", ".join(f"{humidity:g}" for humidity in stated)
    if asked is None:
        if unstated := [test for test in tested if math.isnan(test.humidity)]:
            return unstated, ", from the tests that state no humidity" * bool(stated)
        if len(stated) > 1:
            raise InputError(
                f"the tests ran at {listed} % RH; choose with --in-situ-humidity, or, if humidity "
                "was no stress but only noted, leave it out with --column NAME=ignore"
            )
        return tested, ""
    if not stated:
        raise InputError("no test states its humidity; state it in a column or with --humidity")
    if asked > stated[-1]:
        raise InputError(f"no test ran at {asked:g} % RH or more, only at {listed} % RH")
    chosen = next(humidity for humidity in stated if humidity >= asked)
    note = f", from the tests at {chosen:g} % RH" * (chosen != asked)
    return [test for test in tested if test.humidity == chosen], note
