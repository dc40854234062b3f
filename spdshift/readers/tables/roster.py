"""From the facts of many readings to the `unit` and `hours` axes of their study."""

from __future__ import annotations

import fnmatch
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import STRESSES
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.readings import Value
from spdshift.readers.tables.spectrum import Spectrum
from spdshift.readers.tables.stresses import Condition, nominal, with_given
from spdshift.readers.tables.words import heading, is_control_word

# Of units × times, and of all values with wavelengths; then both where under a tenth were read.
MAX_CELLS, MAX_VALUES = 20_000_000, 500_000_000
MAX_SPARSE_CELLS, MAX_SPARSE_VALUES = 2_000_000, 50_000_000
_LIKE_A_CONTROL = re.compile(
    r"(?:^|[/ ])(?:ref(?:erence)?|control|ctrl|monitor|golden)(?![a-z])", re.I
)
_LABELED = re.compile(r" ([^\W\d]\S+)$")  # the name in "Sample ID REF1"
_NEVER_POOLED = re.compile(r"product|model|condition|data set|^group|^test")
Placed = Value | Spectrum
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

    def repeated(self, unit: int, first: Placed, second: Placed) -> InputError:
        """The error for a time that a table states twice."""
        return InputError(
            f"{second.place}: the reading of unit {self.units[unit]!r} at {first.facts.hours:g} h "
            f"is repeated (first at {first.place}). State the unit, time or condition that "
            "tells them apart, or leave one out, as with --column NAME=ignore."
        )


@dataclass
class _Series:
    """The readings that have all their facts in common but for the time and the quantity."""

    facts: Facts
    first: int
    slots: dict[_Slot, float] = field(default_factory=dict)
    name: str = ""
    condition: Condition = (None, None, None, None)


def roster_of(
    readings: Sequence[Placed], name: str, account: Account, *, of_flux: bool = False
) -> Roster:
    """Give every reading a unit, `name` if it has none, with a unique label and one condition.

    `of_flux` has the stricter rules of TM-21's input, where the sample's size limits the life.
    """
    found: dict[tuple[Any, ...], _Series] = {}
    series_of, place = [], readings[0].place
    for at, each in enumerate(readings):
        facts = each.facts
        if facts.hours is None:
            raise InputError(
                f"{each.place}: no aging time is stated for this reading. Add a column 'hours', or "
                "head the columns like '0 h' and '1000 h'."
            )
        key = facts[:2] + facts[3:8]
        own = found.get(key) or found.setdefault(key, _Series(facts, at))
        own.slots[facts.hours, facts.quantity, facts.scale, facts.kind] = getattr(each, "value", at)
        series_of.append(own.first)
    series = list(found.values())
    stated, times = [s.facts for s in series], [{slot[0] for slot in s.slots} for s in series]
    stresses = nominal(with_given(stated, account, place, override=of_flux), stated, times)
    for own, condition in zip(series, stresses, strict=True):
        own.condition = (*condition, _group(own.facts, account))
    for header in account.group_by:
        if not any(header in dict(facts.tags) for facts in stated):
            raise account.not_found(header)
        account.met.add(header)
    _name(series, name, of_flux=of_flux)
    _one_spelling(series)
    _complete(series, readings)
    members: dict[tuple[str, Condition], list[_Series]] = defaultdict(list)
    for own in series:
        members[own.name, own.condition].append(own)
    index = {own.first: at for at, unit in enumerate(members.values()) for own in unit}
    hours, time_of = np.unique([each.facts.hours or 0.0 for each in readings], return_inverse=True)
    _check_size(len(members), hours.size, sum(map(len, times)), readings[0])
    labels = unit_labels(list(members), "/" if of_flux else " ")
    control = _controls(labels, list(members.values()), account)
    aged = [unit for unit, unaged in zip(members.values(), control, strict=True) if not unaged]
    _check_pooling(aged, account, place, of_flux=of_flux)
    unit_of = np.array([index[first] for first in series_of], dtype=np.intp)
    return Roster(labels, [condition for _, condition in members], control, hours, unit_of, time_of)


def natural_key(name: str) -> tuple[str | int, ...]:
    """Sorts "LED2" before "LED10", and is the same for "LED_02" and "led2"."""
    pieces = re.split(r"(\d{1,18})", name.casefold())
    return tuple(int(p) if at % 2 else p.strip(" _-#") for at, p in enumerate(pieces))


def _check_size(units: int, times: int, readings: int, first: Placed) -> None:
    sparse = 10 * readings < units * times
    cells, values = (MAX_SPARSE_CELLS, MAX_SPARSE_VALUES) if sparse else (MAX_CELLS, MAX_VALUES)
    limit = min(cells, values // first.values.size) if isinstance(first, Spectrum) else cells
    if units * times > limit:
        raise InputError(
            f"{first.place}: {units:,} units at {times:,} different times are over the limit of "
            f"{limit:,} units × times. Give one read-out's readings the same hours."
        )


def _group(facts: Facts, account: Account) -> str | None:
    tags = dict(facts.tags)
    cells = ((name, tags[name]) for name in account.group_by if name in tags)
    return ", ".join(f"{name} {x}" if x.isdecimal() else x for name, x in cells) or None


def _name(series: list[_Series], default: str, *, of_flux: bool) -> None:
    """Each unit's name, led by its group only where that tells different readings apart."""
    first: dict[tuple[str, Condition, _Slot], _Series] = {}
    shared: list[str] = []
    groups: dict[Condition, set[str]] = defaultdict(set)
    for each in series:
        groups[each.condition].add(each.facts.group)
    for each in (
        s for s in series if len(groups[s.condition]) > 1 and s.facts.unit and s.facts.group
    ):
        for slot, value in each.slots.items() if each.facts.tags or not of_flux else ():
            other = first.setdefault((each.facts.unit, each.condition, slot), each)
            if other.facts.group != each.facts.group and abs(value - other.slots[slot]) > 0:
                shared = shared or [other.facts.group, each.facts.group]
    one_name = len({each.facts.unit for each in series}) == 1
    if shared and not one_name:
        message = f"Units of the same name in {listed(shared)} were taken to be different units."
        warn(message, Gravity.UNDERMINES)
    for each in series:
        unit, group = each.facts.unit, each.facts.group
        group = "" if of_flux and not unit and len(groups[each.condition]) == 1 else group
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


def _complete(series: list[_Series], readings: Sequence[Placed]) -> None:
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
                f"{readings[each.first].place}: unit {each.name!r} was aged under several "
                "conditions, and this reading does not say under which. State its stresses."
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
        folders = f"{own[0].facts.group}/{own[0].facts.unit}".split("/")
        names.append([label, own[0].name, *label.split("/"), *folders, *_LABELED.findall(label)])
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


def _check_pooling(
    members: list[list[_Series]], account: Account, place: str, *, of_flux: bool
) -> None:
    """Speak of headers that give each unit one cell, and the units of one condition several."""
    cells: dict[tuple[str, Condition], list[str]] = defaultdict(list)
    changing = set(account.group_by)
    for own in members:
        tags = {tag for each in own for tag in each.facts.tags}
        changing |= {name for name, count in Counter(name for name, _ in tags).items() if count > 1}
        for name, cell in tags:
            cells[name, own[0].condition].append(cell)
    for (name, _), of_units in cells.items():
        groups, most = sorted(set(of_units)), len(of_units) // (1 if heading(name) else 2)
        if name in changing or account.stated_role(name) == "ignore" or not 1 < len(groups) <= most:
            continue
        changing.add(name)
        split = f"{name!r} splits the units of one condition into groups ({listed(groups)})"
        cure = f'Keep them apart with --group-by "{name}", or give --column "{name}=ignore".'
        if of_flux and _NEVER_POOLED.search(name):
            raise InputError(f"{place}: {split}, which would be pooled. {cure}")
        warn(f"{split}, which were pooled. {cure}", Gravity.UNDERMINES)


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
