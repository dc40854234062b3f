"""Unit, hours and conditions from the names of a folder's files, with no pattern given."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from spdshift.core.errors import warn
from spdshift.readers.tables.axes import like_hours
from spdshift.readers.tables.facts import Facts, cut_out, tidy_name
from spdshift.readers.tables.quantities import (
    Mention,
    current_mentions,
    hour_mentions,
    humidity_mentions,
    temperature_in,
    temperature_mentions,
)
from spdshift.readers.tables.roster import natural_key
from spdshift.readers.tables.words import is_unit_name

_FINDERS: dict[str, Callable[[str], list[Mention]]] = {
    "hours": hour_mentions,
    "temperature": temperature_mentions,
    "current": current_mentions,
    "humidity": humidity_mentions,
}
_CLOCK = r"[012]\d[-_.:h]?[0-5]\d(?:[-_.:m]?[0-5]\ds?(?:[-.]\d{3})?)?"
_DATE = re.compile(
    r"(?<!\d)(?:20[0-4]\d([-_.]?)(?:0[1-9]|1[0-2])\1[0-3]\d|[0-3]?\d([-.])[0-3]?\d\2 ?20[0-4]\d)"
    rf"(?:[T_ -]{_CLOCK}(?![\dh]| ?hours| ?ma))?(?!\d)"
    r"|(?<!\d)[012]\d-[0-5]\d-[0-5]\d-\d{3}(?!\d)",
    re.IGNORECASE,
)
_REPEAT = re.compile(
    r"(?<![^\W_])(?:(?:rep(?:eat|licate)?|scan|meas(?:urement)?|shot|take|try|trial)[ _-]?\d{1,3}"
    r"|copy|kopie|retest|repeat|redo|again)(?![^\W_])|\(\d{1,2}\)$",
    re.IGNORECASE,
)
_MARK = re.compile(r"(?:r|run|m|v)?[ _-]?\d{1,2}|[a-e]", re.IGNORECASE)
_LATEST_START_HOURS = 2000
_TOKEN = re.compile(r"[^\s_/-]+")

_Slot = tuple[int, int]  # which part of a path, and which of the times in it
_Known = dict[tuple[str, frozenset[int]], tuple[str, dict[str, list[Mention]]]]


@dataclass
class _Name:
    """A file's path below the folder, as far as it is understood."""

    parts: list[str]  # folders, then the stem; what is understood is cut out
    found: dict[str, float] = field(default_factory=dict)
    after_hours: int = -1  # where in the stem its hours end
    problem: str = ""
    times: dict[_Slot, float] = field(default_factory=dict)  # every time that it states


def facts_from_names(paths: Sequence[Sequence[str]]) -> list[Facts | str]:
    """For each path (folders, then the stem), its facts or else the problem with its name.

    The names are read together, as only the whole set shows what "1000" or "_2" stands for.
    """
    known: _Known = {}
    names = [_read(parts, known, set()) for parts in paths]
    if other := _other_times(names):
        names = [
            _read(parts, known, other) if name.times.keys() - other else name
            for parts, name in zip(paths, names, strict=True)
        ]
    for fact in _FINDERS:
        _take_doubtful(names, fact)
    if len({name.found.get("hours") for name in names} - {None}) < 2:
        _take_bare_hours(names)
    units = _without_counters(_units(names), names)
    return [
        name.problem
        or Facts(
            unit=unit,
            hours=name.found.get("hours"),
            temperature=name.found.get("temperature"),
            current=name.found.get("current"),
            humidity=name.found.get("humidity"),
        )
        for name, unit in zip(names, units, strict=True)
    ]


def _other_times(names: list[_Name]) -> set[_Slot]:
    """Where paths state several times, those that are no age: "30min" of warm-up, or unit "2H"."""
    values: dict[_Slot, set[float]] = {}
    for name in names:
        for slot, hours in name.times.items() if len(name.times) > 1 else ():
            values.setdefault(slot, set()).add(hours)
    longest = max((max(hours) for hours in values.values() if len(hours) > 1), default=None)
    if longest is None:
        return set()
    return {
        slot
        for slot, hours in values.items()
        if len(hours) == 1 or (max(hours) <= 24 and longest > 100)
    }


def _read(parts: Sequence[str], known: _Known, other_times: set[_Slot]) -> _Name:
    name = _Name([])
    for depth, part in enumerate(parts):
        key = part, frozenset(nth for at, nth in other_times if at == depth)
        if key not in known:
            known[key] = _mentions(*key)
        rest, mentions = known[key]
        name.times |= {(depth, nth): m.value for nth, m in enumerate(mentions.get("hours", []))}
        name.parts.append(rest)
        name.after_hours = mentions["hours"][-1].end if "hours" in mentions else -1
        for fact, found in mentions.items():
            values = {mention.value for mention in found}
            if fact == "temperature" and len(values) > 1 and (case := temperature_in(part)):
                values = {case}
            if fact != "hours" and fact in name.found:  # A folder's hours may be the test's length.
                values.add(name.found[fact])
            if len(values) == 1:
                name.found[fact] = values.pop()
            elif fact != "hours":
                name.problem = f"its path states more than one {fact}"
    return name


def _mentions(part: str, other_times: frozenset[int]) -> tuple[str, dict[str, list[Mention]]]:
    """One folder's or file's name without what it states for certain, and those statements."""
    rest = cut_out(part, [match.span() for match in _DATE.finditer(part)])
    mentions = {}
    for fact, find in _FINDERS.items():
        certain = [mention for mention in find(rest) if mention.certain]
        if fact == "hours":
            certain = [mention for nth, mention in enumerate(certain) if nth not in other_times]
        if certain:
            mentions[fact] = certain
    spans = [(mention.start, mention.end) for found in mentions.values() for mention in found]
    return cut_out(rest, spans + [match.span() for match in _REPEAT.finditer(part)]), mentions


def _take_doubtful(names: list[_Name], fact: str) -> None:
    """Accept "7d", "T85" or "1A" where every name has one, and the rest still names a unit."""
    lacking = [name for name in names if fact not in name.found]
    if not lacking or (fact != "hours" and len(lacking) < len(names)):
        return
    cuts = []
    for name in lacking:
        found = [(at, m) for at, part in enumerate(name.parts) for m in _FINDERS[fact](part)]
        if len(found) != 1 or (fact == "temperature" and "hours" not in name.found):
            return
        at, mention = found[0]
        parts = name.parts.copy()
        parts[at] = cut_out(parts[at], [(mention.start, mention.end)])
        cuts.append((name, parts, mention.value))
    if fact == "hours":  # An aging test starts early, unlike the color temperatures "3k" and "4k".
        times = [name.found.get(fact, np.inf) for name in names] + [value for *_, value in cuts]
        if min(times) > _LATEST_START_HOURS:
            return
    if fact == "hours" or len({tidy_name("".join(parts)) for _, parts, _ in cuts}) > 1:
        for name, parts, value in cuts:
            name.parts, name.found[fact] = parts, value


def _take_bare_hours(names: list[_Name]) -> None:
    """Take the one number in the names that runs like 0, 500, 1000 as the hours."""
    lacking = [name for name in names if "hours" not in name.found]
    numbers = [
        [
            (at, m)
            for at, part in enumerate(n.parts)
            for m in re.finditer(r"(?<![^\W_])[tT]?(\d{1,6})(?![^\W_])", part)
        ]
        for n in lacking
    ]
    count = Counter(map(len, numbers)).most_common(1)[0][0] if numbers else 0
    usual = [(n, found) for n, found in zip(lacking, numbers, strict=True) if len(found) == count]
    stated = [name.found["hours"] for name in names if "hours" in name.found]
    fits = []
    for position in range(count):
        times = np.array(stated + [float(found[position][1][1]) for _, found in usual])
        if times.min() == 0 and like_hours(times):
            fits.append(position)
    if len(fits) != 1:
        return
    for name, found in usual:
        at, match = found[fits[0]]
        name.found["hours"] = float(match[1])
        name.parts[at] = cut_out(name.parts[at], [match.span()])
    times = np.unique([name.found["hours"] for name, _ in usual])
    warn(f"The numbers {times[0]:g} to {times[-1]:g} in the file names were taken as hours.")


def _units(names: list[_Name]) -> list[str]:
    """What is left of each name, without marks of a repeat and without parts common to all."""
    tidy: dict[str, str] = {}
    left = []
    for name in names:
        parts = [*name.parts[:-1], _without_repeat_mark(name)]
        left.append([t for p in parts if (t := tidy.get(p) or tidy.setdefault(p, tidy_name(p)))])
    timed = [parts for parts, name in zip(left, names, strict=True) if "hours" in name.found]
    common = set.intersection(*map(set, timed or left))
    units = ["/".join([p for p in parts if p not in common] or parts[-1:]) for parts in left]
    plain = set(units)
    # "LED3_2" beside "LED3" is a repeat of it. Without the plain one, it is a unit of its own.
    stems = {unit: re.sub(r"(?<=\d)[ _-](?:\d|[a-e])$", "", unit) for unit in plain}
    return [stems[unit] if stems[unit] in plain else unit for unit in units]


def _without_repeat_mark(name: _Name) -> str:
    """The stem without the "_2" of "LED3_1000h_2"; in "1000h_2" and "board1_1000h_2" it stays."""
    stem = name.parts[-1]
    if name.after_hours < 0 or not _MARK.fullmatch(stem[name.after_hours :].strip(" _-\0")):
        return stem
    head = tidy_name("/".join([*name.parts[:-1], stem[: name.after_hours]]))
    if is_unit_name(head) or head.rpartition("/")[2].isdecimal():
        return stem[: name.after_hours]
    return stem


def _without_counters(units: list[str], names: list[_Name]) -> list[str]:
    """Drop running numbers and operators' initials, which would make each reading a new unit."""
    timed = [at for at, name in enumerate(names) if "hours" in name.found]
    facts = [tuple(sorted(names[at].found.items())) for at in timed]
    labels = [units[at] for at in timed]

    def followed(labels: list[str]) -> int:
        """How many units have readings at more than one time."""
        seen = {(label, names[at].found["hours"]) for label, at in zip(labels, timed, strict=True)}
        counts = Counter(label for label, _ in seen)
        merged: Counter[tuple[str | int, ...]] = Counter()
        for label, count in counts.items():
            merged[natural_key(label)] += count
        return sum(count > 1 for count in merged.values())

    if not timed or followed(labels):
        return units
    distinct = len(set(zip(labels, facts, strict=True)))
    tokens = [_TOKEN.findall(label) for label in labels]
    for width in (1, 2, 3):
        for start in range(min(map(len, tokens)) - width + 1):
            shorter = ["_".join(words[:start] + words[start + width :]) for words in tokens]
            if followed(shorter) and len(set(zip(shorter, facts, strict=True))) == distinct:
                warn(f"Part of each name was ignored: {labels[0]!r} is unit {shorter[0]!r}.")
                renamed = dict(zip(timed, shorter, strict=True))
                return [renamed.get(at, unit) for at, unit in enumerate(units)]
    return units
