"""From the facts of many readings to the `unit` and `hours` axes of their study."""

from __future__ import annotations

import fnmatch
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import STRESSES
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.stresses import Condition, nominal, with_given
from spdshift.readers.tables.words import heading, is_control_word

MAX_CELLS = 20_000_000  # units × times
MAX_SPARSE_CELLS = 2_000_000  # where under a tenth of them hold a reading
_LIKE_A_CONTROL = re.compile(
    r"(?:^|/)(?:ref(?:erence)?|control|ctrl|monitor|golden)(?![a-z])", re.I
)
_Slot = tuple[float | None, str, str, str]  # hours, quantity, scale and kind


@dataclass(frozen=True)
class Roster:
    """The axes of a study, and the position on them of each reading."""

    units: list[str]
    conditions: list[Condition]
    control: list[bool]
    hours: Floats
    unit_of: Ints
    time_of: Ints
    pooled: list[tuple[str, list[str]]]  # each header that splits a condition, with its cells

    @property
    def coords(self) -> dict[str, Any]:
        coords: dict[str, Any] = {"unit": self.units, "hours": self.hours}
        *stresses, groups = zip(*self.conditions, strict=True)
        for (name, measure), stated in zip(STRESSES.items(), stresses, strict=True):
            if any(value is not None for value in stated):
                coords[name] = ("unit", np.array(stated, dtype=float), {"units": measure})
        if any(groups):
            coords["group"] = ("unit", [group or "" for group in groups])
        return coords | ({"control": ("unit", self.control)} if any(self.control) else {})

    def describe(self, reading: int) -> str:
        unit, hours = self.units[self.unit_of[reading]], self.hours[self.time_of[reading]]
        return f"unit {unit!r} at {hours:g} h"


@dataclass
class _Series:
    """The readings that have all their facts in common but for the time and the quantity."""

    facts: Facts
    first: int
    slots: dict[_Slot, float | None] = field(default_factory=dict)
    name: str = ""
    condition: Condition = (None, None, None, None)

    @property
    def times(self) -> set[float | None]:
        return {slot[0] for slot in self.slots}


def roster_of(
    facts: Sequence[Facts],
    place: Callable[[int], str],
    default_name: str,
    account: Account,
    *,
    values: Sequence[float] | None = None,
    of_flux: bool = False,
) -> Roster:
    """Give every reading a unit with a unique label and one condition. All must state hours.

    `values` show which readings are mere copies. `of_flux` is for `read_lumens` and `read_lives`.
    """
    found: dict[tuple[Any, ...], _Series] = {}
    series_of = []
    for at, fact in enumerate(facts):
        if fact.hours is None:
            raise InputError(
                f"{place(at)}: no aging time is stated for this reading. Add a column 'hours', or "
                "head the columns like '0 h' and '1000 h'."
            )
        key = fact[:2] + fact[3:8]
        own = found.get(key) or found.setdefault(key, _Series(fact, at))
        own.slots[fact.hours, fact.quantity, fact.scale, fact.kind] = values[at] if values else None
        series_of.append(own.first)
    series = list(found.values())
    stated = with_given([each.facts for each in series], account, place(0), override=of_flux)
    for each, condition in zip(
        series, nominal(stated, [s.facts for s in series], [s.times for s in series]), strict=True
    ):
        each.condition = (*condition, _group(each.facts, account))
    for name in account.group_by:
        if not any(name in dict(each.facts.tags) for each in series):
            raise InputError(f"No column is called {name!r}, so the units cannot be grouped by it.")
        account.met.add(name)
    _name(series, default_name)
    _one_spelling(series)
    _complete(series, place)
    members: dict[tuple[str, Condition], list[_Series]] = defaultdict(list)
    for each in series:
        members[each.name, each.condition].append(each)
    index = {each.first: at for at, own in enumerate(members.values()) for each in own}
    hours, time_of = np.unique([fact.hours or 0.0 for fact in facts], return_inverse=True)
    _check_size(len(members), hours.size, sum(len(each.times) for each in series), place(0))
    labels = unit_labels(list(members), "/" if of_flux else " ")
    control = _controls(labels, list(members.values()), account)
    aged = [own for own, unaged in zip(members.values(), control, strict=True) if not unaged]
    unit_of = np.array([index[first] for first in series_of], dtype=np.intp)
    conditions = [condition for _, condition in members]
    return Roster(labels, conditions, control, hours, unit_of, time_of, _pooled(aged, account))


def warn_of_pooling(roster: Roster) -> None:
    for name, cells in roster.pooled:
        warn(
            f"{name!r} splits the units of one condition into {len(cells)} groups "
            f'({listed(cells)}), which were pooled. Keep them apart with --group-by "{name}", or '
            f'give --column "{name}=ignore".',
            Gravity.UNDERMINES,
        )


def natural_key(name: str) -> tuple[str | int, ...]:
    """Sorts "LED2" before "LED10", and is the same for "LED_02" and "led2"."""
    pieces = re.split(r"(\d{1,18})", name.casefold())
    return tuple(int(p) if at % 2 else p.strip(" _-#") for at, p in enumerate(pieces))


def _check_size(units: int, times: int, readings: int, place: str) -> None:
    limit = MAX_SPARSE_CELLS if 10 * readings < units * times else MAX_CELLS
    if units * times > limit:
        raise InputError(
            f"{place}: {units:,} units at {times:,} different times are over the limit of "
            f"{limit:,} units × times. Give one read-out's readings the same hours."
        )


def _group(facts: Facts, account: Account) -> str | None:
    tags = dict(facts.tags)
    cells = ((name, tags[name]) for name in account.group_by if name in tags)
    return ", ".join(f"{name} {x}" if x.isdecimal() else x for name, x in cells) or None


def _name(series: list[_Series], default: str) -> None:
    """Each unit's name, led by its group only where that is needed to tell units apart."""
    first: dict[tuple[str, Condition, _Slot], _Series] = {}
    shared: list[str] = []
    several = len({each.facts.group for each in series}) > 1
    for each in series if several else ():
        for slot, value in each.slots.items() if each.facts.unit and each.facts.group else ():
            other = first.setdefault((each.facts.unit, each.condition, slot), each)
            if other.facts.group != each.facts.group and (
                value is None or abs(value - (other.slots[slot] or 0)) > 0
            ):
                shared = shared or [other.facts.group, each.facts.group]
    one_name = len({each.facts.unit for each in series}) == 1
    if shared and not one_name:
        message = f"Units of the same name in {listed(shared)} were taken to be different units."
        warn(message, Gravity.UNDERMINES)
    for each in series:
        unit, group = each.facts.unit, each.facts.group
        parts = [unit or group] if not shared else [group] if one_name else [group, unit]
        each.name = "/".join(filter(None, parts)) or default


def _one_spelling(series: list[_Series]) -> None:
    """Make "LED01" and "led1" one unit, unless both were read at the same time."""
    counts: Counter[str] = Counter()
    for each in series:
        counts[each.name] += len(each.slots)
    spellings: dict[tuple[str | int, ...], list[str]] = defaultdict(list)
    for name, _ in counts.most_common():
        spellings[natural_key(name)].append(name)
    if len(spellings) == len(counts):
        return
    times: dict[str, set[tuple[Condition, _Slot]]] = defaultdict(set)
    for each in series:
        times[each.name] |= {(each.condition, slot) for slot in each.slots}
    usual: dict[str, str] = {}
    for alike in spellings.values():
        seen = [time for name in alike for time in times[name]]
        if len(seen) == len(set(seen)):
            usual |= dict.fromkeys(alike, alike[0])
    for each in series:
        each.name = usual.get(each.name, each.name)


def _complete(series: list[_Series], place: Callable[[int], str]) -> None:
    """Join readings that state no condition, or the room's at 0 h, to the unit of their name."""
    slots: dict[str, dict[Condition, set[_Slot]]] = defaultdict(lambda: defaultdict(set))
    for each in series:
        slots[each.name][each.condition].update(each.slots)

    def belongs(one: Condition, other: Condition, under: dict[Condition, set[_Slot]]) -> bool:
        if one == other or under[one] & under[other]:
            return False
        vaguer = all(mine in (None, theirs) for mine, theirs in zip(one, other, strict=True))
        return vaguer or (not any(s[0] for s in under[one]) and any(s[0] for s in under[other]))

    for each in series:
        under = slots[each.name]
        homes = [other for other in under if belongs(each.condition, other, under)]
        if len(homes) > 1:
            raise InputError(
                f"{place(each.first)}: unit {each.name!r} was aged under several conditions, and "
                "this reading does not say under which. State its temperature and current."
            )
        if homes and each.condition[0] not in (None, homes[0][0]):
            warn("Readings at 0 h state another temperature than the later ones, which is used.")
        each.condition = homes[0] if homes else each.condition


def named_like(units: list[list[str]], pattern: str) -> list[bool]:
    """Which units go by a name that fits a pattern such as "REF*, C1". One at least must."""
    patterns = [part.strip().casefold() for part in pattern.split(",")]
    matched = [
        any(fnmatch.fnmatchcase(name.casefold(), own) for own in patterns for name in names if name)
        for names in units
    ]
    if not any(matched):
        shown = listed([names[0] for names in units], 8)
        raise InputError(f"No unit is named like {pattern!r}. They are {shown}; * fits any text.")
    return matched


def _controls(labels: list[str], members: list[list[_Series]], account: Account) -> list[bool]:
    """Which units the user's pattern, a column, a title or a folder marks as not aged."""
    names, marked = [], []
    for label, own in zip(labels, members, strict=True):
        folders = f"{own[0].facts.group}/{own[0].facts.unit}".split("/")[:-1]
        names.append([label, own[0].name, *label.split("/"), *folders])
        marked.append(any(each.facts.control for each in own) or any(map(is_control_word, folders)))
    matched = named_like(names, account.control) if account.control else [False] * len(labels)
    control = [one or other for one, other in zip(matched, marked, strict=True)]
    if all(control) and not account.control:
        return matched  # Unaged units alone are no study, so the word meant something else.
    aged = [label for label, unaged in zip(labels, control, strict=True) if not unaged]
    if 0 < len(doubtful := list(filter(_LIKE_A_CONTROL.search, aged))) < len(labels):
        warn(
            f"{listed(doubtful)} count as aged units. If they were not aged, name them with "
            "--control.",
            Gravity.UNDERMINES,
        )
    return control


def _pooled(members: list[list[_Series]], account: Account) -> list[tuple[str, list[str]]]:
    """The headers that give each unit one cell, and the units of one condition several."""
    cells: dict[tuple[str, Condition], list[str]] = defaultdict(list)
    changing = set(account.group_by)
    for own in members:
        tags = {tag for each in own for tag in each.facts.tags}
        changing |= {name for name, count in Counter(name for name, _ in tags).items() if count > 1}
        for name, cell in tags:
            cells[name, own[0].condition].append(cell)
    found = {
        name: sorted(set(of_units))
        for (name, _), of_units in cells.items()
        if name not in changing
        and account.stated_role(name) != "ignore"
        and 1 < len(set(of_units)) <= len(of_units) // (1 if heading(name) else 2)
    }
    return list(found.items())


def unit_labels(units: list[tuple[str, Condition]], joint: str = " ") -> list[str]:
    """Names, led by their condition as in "85C/1" where one occurs under several."""
    names = [name for name, _ in units]
    if len(set(names)) == len(names):
        return names
    varies = [len(set(part)) > 1 for part in zip(*(unit[1] for unit in units), strict=True)]

    def label(name: str, condition: Condition) -> str:
        parts = zip(condition, ("C", "mA", "RH", ""), varies, strict=True)
        stated = joint.join(
            x if isinstance(x, str) else f"{x:.10g}{measure}"
            for x, measure, used in parts
            if used and x is not None
        )
        return f"{stated or 'unstated'}/{name}"

    return [label(*unit) for unit in units]
