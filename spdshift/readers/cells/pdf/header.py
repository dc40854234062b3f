"""A table's header as rows: which columns each heading covers."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from spdshift.readers.cells.pdf.body import Body, overlapping
from spdshift.readers.cells.pdf.header_lines import is_ruled
from spdshift.readers.cells.pdf.page import Column, Line, Phrase, shape, whole_number

_UNIT = re.compile(r"[(\[].*[)\]]|h|hrs?\.?|hours?|%|lm|No\.?|#", re.IGNORECASE)


@dataclass(eq=False)
class _Heading:
    phrase: Phrase
    columns: list[Column]
    level: int = 0  # counted up from the body


def header_rows(lines: list[Line], body: Body) -> list[list[str]]:
    """The header as rows, with each heading in all its columns. Adds columns that are empty."""
    if not lines:
        return []
    fullest = max(reversed(lines), key=lambda line: len(line.phrases))
    ruled = is_ruled(body) and len({phrase.walls for phrase in fullest.phrases}) > 1
    headings: list[_Heading] = []
    if ruled:
        phrases = [phrase for line in lines for phrase in line.phrases]
        for phrase in sorted(phrases, key=lambda phrase: phrase.walls[1] - phrase.walls[0]):
            headings.append(_Heading(phrase, _between_walls(phrase, body.columns)))
    else:
        headings = _lowest_headings(fullest, _beside(fullest, lines), body.columns)
        groups = _groups(headings)
        for line in lines:
            if line is not fullest:
                upper = _placed(line.phrases, body.columns)
                if fullest.phrases[0] not in (beside := _beside(line, lines)):
                    _widen([*upper, *_placed(beside, body.columns)], body.columns, groups)
                headings += upper
    order = {phrase: at for at, line in enumerate(lines) for phrase in line.phrases}
    headings.sort(key=lambda heading: (order[heading.phrase], heading.phrase.left))
    return _stacked(_unwrapped(headings, ruled, body.pitch), body.columns, ruled)


def _beside(line: Line, lines: list[Line]) -> list[Phrase]:
    """The phrases half a line above or below `line`: wrapped headings of other columns."""
    near = (each for each in lines if each is not line and abs(each.y - line.y) < 0.9 * line.size)
    return [phrase for each in near for phrase in each.phrases]


def _new_column(phrase: Phrase, columns: list[Column]) -> Column:
    column = Column(phrase.middle, phrase.middle)
    columns.insert(overlapping(columns, column.left, column.right).start, column)
    return column


def _between_walls(phrase: Phrase, columns: list[Column]) -> list[Column]:
    left, right = phrase.walls
    return [each for each in columns if left < each.middle < right] or [
        _new_column(phrase, columns)
    ]


def _pitch(columns: list[Column]) -> float:
    steps = [right.middle - left.middle for left, right in pairwise(columns)]
    return median(steps) if steps else math.inf


def _lowest_headings(line: Line, beside: list[Phrase], columns: list[Column]) -> list[_Heading]:
    """Place the line that names single columns, and widen those columns to their headings.

    The phrases `beside` it are wrapped headings of other columns.
    """
    spans = [overlapping(columns, phrase.left, phrase.right) for phrase in line.phrases]
    if len(spans) > 0.6 * len(columns) and 2 * sum(not span for span in spans) > len(spans):
        spans = _set_off(line.phrases, spans, columns)
    taken = {at for span in spans for at in span}
    pitch, headings = _pitch(columns), []
    for phrase, span in zip(line.phrases, spans, strict=True):
        if not span:
            sides = (span.start - 1, span.start)
            first = int(phrase.text[0].isdigit())  # hours never head the units' names
            free = [at for at in sides if first <= at < len(columns) and at not in taken]
            free = free[:1] if free[:1] == [0] else free
            if (
                len(free) == 1
                and free[0]
                and abs(columns[free[0]].middle - phrase.middle) > 0.6 * pitch
            ):
                free = []
            taken.update(free)
        headings.append(_Heading(phrase, [columns[at] for at in span or free]))
    for heading in headings:
        heading.columns = heading.columns or [_new_column(heading.phrase, columns)]
    _widen([*headings, *_placed(beside, columns)], columns, [])
    for heading in headings:
        phrase, column = heading.phrase, heading.columns[0]
        touched = overlapping(
            columns, min(phrase.left, column.left), max(phrase.right, column.right)
        )
        if len(heading.columns) == len(touched) == 1:
            column.left, column.right = (
                min(phrase.left, column.left),
                max(phrase.right, column.right),
            )
    return headings


def _set_off(phrases: list[Phrase], spans: list[range], columns: list[Column]) -> list[range]:
    """Match headings that stand beside their numbers, as when only the numbers are set right."""
    choices = []
    for side in (0, -1):
        moved, distance = list(spans), 0.0
        taken = {at for span in spans for at in span}
        for index in range(len(spans))[:: -1 if side == 0 else 1]:
            at = spans[index].start + side
            if not spans[index] and 0 <= at < len(columns) and at not in taken:
                moved[index] = range(at, at + 1)
                taken.add(at)
                distance += abs(columns[at].middle - phrases[index].middle)
        unnamed = len(set(range(1, len(columns))) - taken)
        choices.append((unnamed + sum(not span for span in moved), distance, moved))
    return min(choices, key=lambda choice: choice[:2])[2]


def _groups(lowest: list[_Heading]) -> list[list[Column]]:
    """Columns that belong together: a run of rising hours, or one turn of u', v', u', v'."""
    texts = [heading.phrase.text for heading in lowest]
    again = next((text for text in texts if texts.count(text) > 1), None)
    if again is not None:
        starts = [at for at, text in enumerate(texts) if text == again]
        bounds = list(pairwise([*starts, 2 * starts[-1] - starts[-2]]))
    else:
        breaks = [
            at + 1
            for at, (left, right) in enumerate(pairwise(texts))
            if shape(left) != shape(right)
            or (whole_number(left) or 0) >= (whole_number(right) or 0)
        ]
        bounds = list(pairwise([0, *breaks, len(texts)]))
    groups = [[each for one in lowest[start:end] for each in one.columns] for start, end in bounds]
    return [group for group in groups if len(group) > 1]


def _placed(phrases: list[Phrase], columns: list[Column]) -> list[_Heading]:
    """Each phrase on the columns that it touches, or on those that it stands between."""
    headings = []
    for phrase in phrases:
        span = overlapping(columns, phrase.left, phrase.right)
        if not span:
            sides = columns[max(span.start - 1, 0) : span.start + 1]
            gaps = [abs(column.middle - phrase.middle) for column in sides]
            under = [each for each, gap in zip(sides, gaps, strict=True) if gap <= 2 * min(gaps)]
        headings.append(_Heading(phrase, columns[span.start : span.stop] or under))
    return headings


def _widen(headings: list[_Heading], columns: list[Column], groups: list[list[Column]]) -> None:
    """Spread the headings of one line over the group that each is alone in, or else evenly."""
    growing = list(headings)
    for group in groups:
        inside = [each for each in headings if any(column in group for column in each.columns)]
        # Initial values have headings of their own, ahead of the one over the later hours.
        while len(inside) > 1 and group[:1] == inside[0].columns:
            group, inside = group[1:], inside[1:]
        if len(inside) == 1 and inside[0] in growing and not _is_wrapped_over(inside[0], group):
            inside[0].columns = [each for each in columns if each in (*group, *inside[0].columns)]
            growing.remove(inside[0])
    index = {column: at for at, column in enumerate(columns)}
    taken = {0} | {index[column] for heading in headings for column in heading.columns}
    taken |= {index[column] for group in groups for column in group if len(groups) == 1}
    while growing:
        for heading in list(growing):
            first, last = index[heading.columns[0]], index[heading.columns[-1]]
            options = [
                (
                    abs((columns[start].left + columns[end].right) / 2 - heading.phrase.middle),
                    start,
                    end,
                )
                for start, end in ((first - 1, last + 1), (first - 1, last), (first, last + 1))
                if start >= 0 and end < len(columns)
                if not ({start, end} - {first, last}) & taken
            ]
            error, start, end = min(options, default=(math.inf, 0, 0))
            if error > 0.25 * _pitch(columns):
                growing.remove(heading)
            else:
                heading.columns = columns[start : end + 1]
                taken |= {start, end}


def _is_wrapped_over(heading: _Heading, group: list[Column]) -> bool:
    """Whether a heading is only a remark on the first of the hours, such as "Initial"."""
    return heading.columns == group[:1] and bool(
        re.fullmatch(r"\W*(?:initial|start|初始)\W*", heading.phrase.text, re.IGNORECASE)
    )


def _unwrapped(headings: list[_Heading], ruled: bool, pitch: float) -> list[_Heading]:
    """Join the lines of a heading that is broken within its cell."""
    whole: list[_Heading] = []
    lowest: dict[Column, tuple[_Heading, Phrase]] = {}
    for heading in headings:
        phrase = heading.phrase
        upper, last = lowest.get(heading.columns[0], (None, phrase))
        gap = phrase.y - last.y
        tight = gap < min(1.35 * phrase.size, 0.95 * pitch) or _UNIT.fullmatch(phrase.text)
        if (
            upper
            and upper.columns == heading.columns
            and (gap < 0.5 * phrase.size or (last.floor > phrase.y and (ruled or tight)))
        ):
            upper.phrase = replace(upper.phrase, text=f"{upper.phrase.text} {phrase.text}")
        else:
            whole.append(upper := heading)
        lowest.update(dict.fromkeys(heading.columns, (upper, phrase)))
    return whole


def _stacked(headings: list[_Heading], columns: list[Column], ruled: bool) -> list[list[str]]:
    """Let each heading sink until it rests on the body or on another. A ruled row stays whole."""
    height = dict.fromkeys(columns, 0)
    levels: dict[float, int] = {}  # of the headings that rest on others, by the rule under them
    for heading in reversed(headings):
        heading.level = max(height[column] for column in heading.columns)
        if ruled and heading.level and math.isfinite(floor := heading.phrase.floor):
            heading.level = levels[floor] = max(heading.level, levels.get(floor, 0))
        height.update(dict.fromkeys(heading.columns, heading.level + 1))
    rows = [dict.fromkeys(columns, "") for _ in range(max(height.values()))]
    for heading in headings:
        rows[heading.level].update(dict.fromkeys(heading.columns, heading.phrase.text))
    return [list(row.values()) for row in reversed(rows)]
