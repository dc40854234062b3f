"""From the stresses that readings state, and those that the user gives, to test conditions."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Sequence

from spdshift.core.conditions import STRESSES
from spdshift.core.errors import InputError, warn
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import Facts, Stresses

Condition = tuple[float | None, float | None, float | None, str | None]  # and the group

# Absolute and relative. LM-80 lets the case fall 2 °C short, and the current stray by 3 %.
_SAME = {"temperature": (3.0, 0.0), "current": (0.0, 0.03), "humidity": (5.0, 0.0)}


def agree(one: Stresses, other: Stresses) -> bool:
    """Whether two statements may be of one condition, as neither contradicts the other."""
    return all(
        a is None or b is None or abs(a - b) <= absolute + share * abs(a)
        for a, b, (absolute, share) in zip(one, other, _SAME.values(), strict=True)
    )


def with_given(
    facts: Sequence[Facts], account: Account, place: str, *, override: bool
) -> list[Stresses]:
    """The user's stresses where none is stated; with `override`, also for the only one stated."""
    columns = []
    for name, given in zip(STRESSES, account.stresses, strict=True):
        stated: list[float | None] = [getattr(fact, name) for fact in facts]
        certain = sorted({value for value in stated if value is not None})
        if given is not None and certain and certain != [given]:
            shown = " and ".join(f"{value:g}" for value in certain[:4])
            if override and len(certain) > 1:
                raise InputError(
                    f"{place}: the tests state their own {name} ({shown}), and --{name} would "
                    "pool them. Leave it out."
                )
            if override and None not in stated:
                warn(f"--{name} {given:g} replaces the stated {shown}.")
                stated = [None] * len(stated)
            else:
                used = (
                    "only for the units that state none"
                    if None in stated
                    else "for none of its units"
                )
                warn(f"The input states another {name}, so --{name} {given:g} was used {used}.")
        columns.append([given if value is None else value for value in stated])
    return list(zip(*columns, strict=True))


def nominal(
    stated: list[Stresses], facts: Sequence[Facts], times: Sequence[set[float | None]]
) -> list[Stresses]:
    """Measured stresses such as 84.8 and 85.1 °C, as the one condition that they stand for."""
    currents = _clustered([each[1] for each in stated], "current")
    celsius: list[float | None] = [None] * len(stated)
    levels = defaultdict(list)
    for at, current in enumerate(currents):
        levels[current].append(at)
    for members in levels.values():
        for at, value in zip(
            members, _clustered([stated[at][0] for at in members], "temperature"), strict=True
        ):
            celsius[at] = value
    # A unit whose humidity changes from one reading to the next has a log of it, not several tests.
    humidities = [each[2] for each in stated]
    units = defaultdict(list)
    for at, fact in enumerate(facts):
        if humidities[at] is not None:
            units[fact.unit or fact.group, celsius[at], currents[at]].append(at)
    for members in units.values():
        seen = [time for at in members for time in times[at]]
        if len(seen) == len(set(seen)):
            middle = statistics.median(stated[at][2] or 0 for at in members for _ in times[at])
            for at in members:
                humidities[at] = middle
    return list(zip(celsius, currents, _clustered(humidities, "humidity"), strict=True))


def _clustered(values: list[float | None], name: str) -> list[float | None]:
    (absolute, share), measure = _SAME[name], STRESSES[name]
    clusters: list[list[float]] = []
    for value in sorted({value for value in values if value is not None}):
        if clusters and value - clusters[-1][-1] <= absolute + share * value:
            clusters[-1].append(value)
        else:
            clusters.append([value])
    middles: dict[float | None, float | None] = {}
    for cluster in clusters:
        low, high = cluster[0], cluster[-1]
        if 0 < high - low <= 2 * (absolute + share * high):
            middle = statistics.median(v for v in values if v is not None and low <= v <= high)
            middle = float(round(middle)) if abs(middle) >= 10 else middle
            warn(
                f"{low:g} to {high:g} {measure} were taken as one condition, {middle:g} {measure}."
            )
            middles |= dict.fromkeys(cluster, middle)
    return [middles.get(value, value) for value in values]
