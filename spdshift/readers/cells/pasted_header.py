"""The header of a pasted table, whose merged and wrapped cells have become lines of words."""

from __future__ import annotations

import re
from itertools import pairwise

from spdshift.readers.cells.pdf.page import CONDITION, whole_number

_NUMBER = r"(?:\d{1,3}(?:[,.]\d{3})|\d{1,6}(?:\.\d+)?[kK]?)"
# "1 000" and "1 500"; but in "Set 1 500 h", the 1 is no part of the hours.
_SPACED = r"[1-9]\d?\s0\d\d|(?<=\sh\s)[1-9]\d?\s\d{3}"
_HOURS = re.compile(
    rf"(?<!\S)(?:(?:{_SPACED}|{_NUMBER}) ?(?:h|hrs?|hours?|std|小时|小時|時間|시간)\.?"
    r"(?: ?\((?:initial|初始)\w*\))?"
    r"|initial(?: ?\(0 ?h\w*\))?(?= +\d))(?!\S)",
    re.IGNORECASE,
)
_BARE_HOURS = re.compile(rf"(?<!\S){_NUMBER}(?!\S)")
_HEADING = re.compile(r"\S+(?: +(?:No\.?|#|ID|number)(?!\S))?(?: ?[(\[][^)\]]*[)\]])?", re.I)
_UNIT_HEADING = re.compile(
    r"(?:(?:sample|led|lamp|unit|dut|serial) ?)?(?:no\.?|#|id|number)|sample|led|lamp|unit|dut"
    r"|s/n|\w*[编編]号",
    re.IGNORECASE,
)
# What a report measures once, before the hours start.
_INITIAL = re.compile(
    r"(?:[uv]['’′]?|[xy]|cct|cri|ra|v_?f|i_?f|lf|[Φφ]v?|flux|power)(?: ?[(\[].*[)\]])?",
    re.IGNORECASE,
)
_LONGEST = 2000  # characters


def is_hours(text: str) -> bool:
    """Whether `text` is one heading such as "1000 h"."""
    return _HOURS.fullmatch(text) is not None


def hours_in(line: str) -> list[re.Match[str]]:
    """The headings in `line`, if it is a header of hours."""
    if len(line) > _LONGEST:
        return []
    found = list(_HOURS.finditer(line))
    if len(found) < 3 and ("000" in line or "008" in line):
        found = list(_BARE_HOURS.finditer(line))
        hours = [whole_number(each[0]) or 0 for each in found]
        round_hours = all(hour % 50 == 0 or hour % 24 == 0 for hour in hours)
        pointed = any("." in each[0] and not each[0].endswith("00") for each in found)
        if pointed or not round_hours or any(b - a < 24 for a, b in pairwise(hours)):
            return []
    adjacent = all(not line[a.end() : b.start()].strip() for a, b in pairwise(found))
    return found if len(found) >= 3 and adjacent else []


def header_rows(lines: list[str], at: int, width: int) -> list[list[str]] | None:
    """Rows to replace the last of `lines`, over a name and `width` values; None if none fit.

    `lines[at]` holds the hours.
    """
    found = hours_in(lines[at])
    hours = [each[0] for each in found]
    before = _HEADING.findall(lines[at][: found[0].start()])
    after = _HEADING.findall(lines[at][found[-1].end() :])
    top = at
    while top > 0 and _may_head(lines[top - 1]):
        top -= 1
    others = {row: _HEADING.findall(line) for row, line in enumerate(lines) if at != row >= top}
    name = ""
    for words in (before, *others.values()):
        if words and not name and _UNIT_HEADING.fullmatch(words[0]):
            name = words.pop(0)
    upper = [word for row, words in others.items() if row < at for word in words]
    lower = [word for row, words in others.items() if row > at for word in words]
    spare = width - len(hours) - len(after)
    if not name and before and (spare == 0 or len(before) == spare + 1):
        name = " ".join(before) if spare == 0 else before[0]
        before = [] if spare == 0 else before[1:]
    initial = _leading(upper)
    over = " ".join(upper[len(initial) :])
    if len(lower) == width and width % len(hours) == 0 and not before:
        spread = [each for each in hours for _ in range(width // len(hours))]
        rows = [[" ".join(upper)], ["", *spread], [name, *lower]]
    elif initial and not before and spare == len(initial) - (not whole_number(hours[0])):
        later = hours[1:] if spare < len(initial) else hours
        start = hours[0] if spare < len(initial) else ""
        rows = [
            ["", *initial, *[over] * len(later)],
            [name, *[start] * len(initial), *later, *after],
        ]
    elif spare == len(before) and len(initial) < 2:
        rows = [[" ".join(upper + lower)], [name, *before, *hours, *after]]
    elif spare == -1 and not (name or before or initial):
        rows = [[" ".join(upper + lower)], [*hours, *after]]  # the rows have no names
    else:
        return None
    rows = [row for row in rows if any(row)]
    return [[] for _ in range(len(lines) - top - len(rows))] + rows


def _may_head(line: str) -> bool:
    """Whether `line` is part of a header, and not a title or a row of the table before."""
    words = _HEADING.findall(line)
    if not words or CONDITION.search(line) or re.search(r"(?<!\S)\d", line):
        return False
    return any(_UNIT_HEADING.fullmatch(word) or _INITIAL.fullmatch(word) for word in words[:1])


def _leading(words: list[str]) -> list[str]:
    """The headings of initial values. The last of `words`, at least, heads the hours."""
    others = (at for at, word in enumerate(words) if not _INITIAL.fullmatch(word))
    count = next(others, max(len(words) - 1, 0))
    # In "Flux maintenance (%)", the first word is no heading of its own.
    return (
        words[: count - 1] if 0 < count < len(words) and words[count].islower() else words[:count]
    )
