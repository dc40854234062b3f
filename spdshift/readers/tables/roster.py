"""From the facts of many readings to the `unit` and `hours` axes of their study."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.core.errors import InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables.facts import Facts

# LM-80 lets the case temperature fall 2 °C short, and the current stray by 3 %.
_SAME_CELSIUS = 3.0
_SAME_CURRENT_SHARE = 0.03

Condition = tuple[float | None, float | None]


@dataclass(frozen=True)
class Roster:
    """The axes of a study, and the position on them of each reading."""

    units: list[str]
    conditions: list[Condition]
    hours: Floats
    unit_of: Ints
    time_of: Ints

    @property
    def coords(self) -> dict[str, Any]:
        coords: dict[str, Any] = {"unit": self.units, "hours": self.hours}
        stated = np.array(self.conditions, dtype=float).T
        for name, values in zip(("temperature", "current"), stated, strict=True):
            if not np.isnan(values).all():
                coords[name] = ("unit", values)
        return coords

    def describe(self, reading: int) -> str:
        unit, hours = self.units[self.unit_of[reading]], self.hours[self.time_of[reading]]
        return f"unit {unit!r} at {hours:g} h"


def roster_of(facts: Sequence[Facts], places: Sequence[str], default_name: str) -> Roster:
    """Give every reading a unit with a unique label and one condition. All must state hours."""
    for fact, place in zip(facts, places, strict=True):
        if fact.hours is None:
            raise InputError(
                f"{place}: no aging time is stated for this reading. Add a column 'hours', or "
                "head the columns like '0 h' and '1000 h'."
            )
    names = _one_spelling(_names(facts, default_name), facts)
    conditions = _completed(names, _nominal(facts), facts, places)
    units = list(zip(names, conditions, strict=True))
    index = {unit: at for at, unit in enumerate(dict.fromkeys(units))}
    hours, time_of = np.unique([fact.hours or 0.0 for fact in facts], return_inverse=True)
    unit_of = np.array([index[unit] for unit in units], dtype=np.intp)
    return Roster(unit_labels(list(index)), [unit[1] for unit in index], hours, unit_of, time_of)


def natural_key(name: str) -> tuple[str | int, ...]:
    """Sorts "LED2" before "LED10", and is the same for "LED_02" and "led2"."""
    pieces = re.split(r"(\d{1,18})", name.casefold())
    return tuple(int(p) if at % 2 else p.strip(" _-#") for at, p in enumerate(pieces))


def _names(facts: Sequence[Facts], default: str) -> list[str]:
    """Each reading's unit, led by its group only where that is needed to tell units apart."""
    groups_at: dict[Facts, set[str]] = defaultdict(set)
    for fact in facts:
        if fact.unit and fact.group:
            groups_at[fact.identity._replace(group="")].add(fact.group)
    shared = next((groups for groups in groups_at.values() if len(groups) > 1), None)
    if shared is None:
        return [fact.unit or fact.group or default for fact in facts]
    if len({fact.unit for fact in facts}) == 1:
        return [fact.group or default for fact in facts]
    warn(f"Units of the same name in {listed(sorted(shared))} were taken to be different units.")
    return ["/".join(filter(None, [fact.group, fact.unit])) or default for fact in facts]


def _one_spelling(names: list[str], facts: Sequence[Facts]) -> list[str]:
    """Make "LED01" and "led1" one unit, unless both were read at the same time."""
    spellings: dict[tuple[str | int, ...], list[str]] = defaultdict(list)
    for name, _ in Counter(names).most_common():
        spellings[natural_key(name)].append(name)
    if len(spellings) == len(set(names)):
        return names
    times: dict[str, set[Facts]] = defaultdict(set)
    for name, fact in zip(names, facts, strict=True):
        times[name].add(fact.identity._replace(unit="", group=""))
    usual: dict[str, str] = {}
    for alike in spellings.values():
        seen = [time for name in alike for time in times[name]]
        if len(seen) == len(set(seen)):
            usual |= dict.fromkeys(alike, alike[0])
    return [usual.get(name, name) for name in names]


def _nominal(facts: Sequence[Facts]) -> list[Condition]:
    """Measured conditions such as 84.8 and 85.1 °C, as the one condition that they stand for."""
    celsius = _clustered([f.temperature for f in facts], "°C", _SAME_CELSIUS, 0.0)
    currents = _clustered([f.current for f in facts], "mA", 0.0, _SAME_CURRENT_SHARE)
    return list(zip(celsius, currents, strict=True))


def _clustered(
    values: list[float | None], measure: str, absolute: float, share: float
) -> list[float | None]:
    clusters: list[list[float]] = []
    for value in sorted({value for value in values if value is not None}):
        if clusters and value - clusters[-1][-1] <= absolute + share * value:
            clusters[-1].append(value)
        else:
            clusters.append([value])
    nominal: dict[float | None, float | None] = {}
    for cluster in clusters:
        low, high = cluster[0], cluster[-1]
        if 0 < high - low <= 2 * (absolute + share * high):
            middle = float(np.median([v for v in values if v is not None and low <= v <= high]))
            middle = float(round(middle)) if abs(middle) >= 10 else middle
            warn(
                f"{low:g} to {high:g} {measure} were taken as one condition, {middle:g} {measure}."
            )
            nominal |= dict.fromkeys(cluster, middle)
    return [nominal.get(value, value) for value in values]


def _completed(
    names: list[str], conditions: list[Condition], facts: Sequence[Facts], places: Sequence[str]
) -> list[Condition]:
    """Join readings that state no condition, or the room's at 0 h, to the unit of their name."""
    times: dict[str, dict[Condition, set[float | None]]] = defaultdict(lambda: defaultdict(set))
    for name, condition, fact in zip(names, conditions, facts, strict=True):
        times[name][condition].add(fact.hours)
    moved = {}
    for name, under in times.items():
        for condition in under if len(under) > 1 else ():
            homes = [other for other in under if _belongs(condition, other, under)]
            if len(homes) > 1:
                at = list(zip(names, conditions, strict=True)).index((name, condition))
                raise InputError(
                    f"{places[at]}: unit {name!r} was aged under several conditions, and this "
                    "reading does not say under which. State its temperature and current."
                )
            moved[name, condition] = homes[0] if homes else condition
    if any(old[0] not in (None, new[0]) for (_, old), new in moved.items()):
        warn("Readings at 0 h state another temperature than the later ones, which is used.")
    return [moved.get(unit, unit[1]) for unit in zip(names, conditions, strict=True)]


def _belongs(one: Condition, other: Condition, times: dict[Condition, set[float | None]]) -> bool:
    if one == other or times[one] & times[other]:
        return False
    vaguer = all(mine in (None, theirs) for mine, theirs in zip(one, other, strict=True))
    return vaguer or times[one] == {0}


def unit_labels(units: list[tuple[str, Condition]]) -> list[str]:
    """Names, led by their condition as in "85C/1" where one occurs under several."""
    names = [name for name, _ in units]
    if len(set(names)) == len(names):
        return names
    varies = [len({condition[part] for _, condition in units}) > 1 for part in (0, 1)]

    def label(name: str, condition: Condition) -> str:
        parts = zip(condition, ("C", "mA"), varies, strict=True)
        stated = " ".join(
            f"{x:.10g}{measure}" for x, measure, used in parts if used and x is not None
        )
        return f"{stated or 'unstated'}/{name}"

    return [label(*unit) for unit in units]
