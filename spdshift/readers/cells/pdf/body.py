"""The bodies of tables: runs of lines with numbers, and the columns that those stand in."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from spdshift.readers.cells.pdf.labels import fill_labels, place_summary_names, summary_names
from spdshift.readers.cells.pdf.page import (
    CONDITION,
    Column,
    Line,
    Phrase,
    is_labeled,
    is_placeholder,
    shape,
    whole_number,
)


@dataclass
class Body:
    """Lines `start` to `end`, not including `end`."""

    start: int
    end: int
    rows: list[Line]
    columns: list[Column]

    @property
    def pitch(self) -> float:
        """The distance from one row to the next."""
        steps = [below.y - above.y for above, below in pairwise(self.rows)]
        return median(steps) if steps else 1.8 * self.rows[0].size


def overlapping(columns: list[Column], left: float, right: float) -> range:
    """Which of the sorted `columns` reach between `left` and `right`."""
    first = bisect_left(columns, left, key=lambda column: column.right)
    return range(first, max(first, bisect_left(columns, right, key=lambda column: column.left)))


def is_data(line: Line) -> bool:
    """Whether `line` looks like a row of readings."""
    values = sum(phrase.is_value for phrase in line.phrases)
    blanks = sum(is_placeholder(phrase.text) for phrase in line.phrases)
    if len(line.phrases) == 2:
        return line.phrases[1].is_value
    if is_labeled(line) and not blanks and not any(map(str.isdigit, line.phrases[0].text)):
        return False
    return values + blanks >= min(3, max(2, 0.4 * len(line.phrases))) and not _is_heading(line)


def _is_heading(line: Line) -> bool:
    """Whether the numbers of `line` are bare hours, which rise by leaps and mostly evenly."""
    texts = [phrase.text for phrase in line.phrases if phrase.is_value]
    hours = [whole_number(text) or 0 for text in texts]
    whole = all(text.translate({44: "", 46: "", 32: ""}) == str(number)
                for text, number in zip(texts, hours, strict=True))  # fmt: skip
    if len(hours) < 3 or not whole:
        return False
    steps = [later - earlier for earlier, later in pairwise(hours)]
    rising = [step for step in steps if step > 0]
    even = len(set(rising)) < len(rising) or len(rising) >= 5
    even = even or all(hour % 50 == 0 or hour % 24 == 0 for hour in hours)
    if min(steps) < 0:  # the hours start again for a second quantity
        return even and len(set(hours)) <= len(rising) / 2 + 2 and max(hours) >= 2 * hours[1] > 99
    return even and hours[-1] >= max(100, 1.5 * hours[1])


def find_bodies(lines: list[Line]) -> list[Body]:
    """Every table's body in the lines of one page."""
    data = [is_data(line) for line in lines]
    bodies: list[Body] = []
    at = 0
    while at < len(lines):
        if not data[at] or (data[at + 1 : at + 2] == [True] and _is_set_off(*lines[at : at + 2])):
            at += 1
            continue
        body = _grow(lines, data, at, bodies[-1].end if bodies else 0)
        name = body.rows[0].phrases[0].text
        if len(body.rows) >= 4 or len(body.columns) > 2 or name[-1].isdigit():
            bodies.append(body)
        at = body.end
    return bodies


def _is_set_off(line: Line, below: Line) -> bool:
    """Whether `line` is a header of whole numbers that stand beside the readings below them."""
    values = [phrase for phrase in line.phrases if phrase.is_value]
    over = sum(any(a.left < b.right and b.left < a.right for b in below.phrases) for a in values)
    whole = all(phrase.text.isdigit() for phrase in values)
    return whole and len(values) > 2 and 2 * over < len(values) <= len(below.phrases)


def _grow(lines: list[Line], data: list[bool], start: int, free: int) -> Body:
    """The body that starts at line `start`, as far as its columns hold.

    The lines before `free` belong to another.
    """
    body = Body(start, start, [], [])
    strays: list[Line] = []
    if start > free and _is_interleaved(lines[start - 1], lines[start]):
        body.start -= 1
        strays.append(lines[start - 1])
    names: set[str] = set()
    for at in range(start, len(lines)):
        line = lines[at]
        if body.rows and any(_is_interleaved(line, other) for other in lines[at - 1 : at + 2 : 2]):
            strays.append(line)
        elif data[at] and not (body.rows and _ends_above(body, line)):
            if not _add_values(body.columns, line, len(body.rows)):
                break
            body.rows.append(line)
            names.add(shape(line.phrases[0].text))
        elif data[at]:
            break
        elif _is_wrapped(line, body, lines[at + 1] if data[at + 1 : at + 2] == [True] else None):
            strays.append(line)
        elif _is_row_of_words(line, body, names):
            body.rows.append(line)
        else:
            break
        body.end = at + 1
    body.end = max(body.end, start + 1)
    summaries = summary_names(body.rows)
    _add_words(body, strays, set(summaries.values()))
    _merge_halves(body.columns)
    fill_labels(body.columns, body.rows, summaries)
    place_summary_names(body.columns, summaries)
    return body


def _is_interleaved(line: Line, row: Line) -> bool:
    """Whether `line` is half of a wrapped cell, set above or below the middle of `row`."""
    close = abs(line.y - row.y) < 0.85 * max(line.size, row.size)
    return close and 2 * len(line.phrases) < len(row.phrases) and is_data(row)


def _ends_above(body: Body, line: Line) -> bool:
    gap = line.y - body.rows[-1].y
    return gap > max(2.5 * body.pitch, 4 * line.size)


def _add_values(columns: list[Column], line: Line, row: int) -> bool:
    """Put the numbers of `line` into columns; False, and no change, if they cut across them."""
    values = [phrase for phrase in line.phrases if phrase.is_value]
    spans = [overlapping(columns, phrase.left, phrase.right) for phrase in values]
    taken = [at for span in spans for at in span]
    if len(set(taken)) < len(taken):
        return False
    for span in spans:
        if sum(len(columns[at].cells) for at in span) > len(
            {row for at in span for row in columns[at].cells}
        ):
            return False
    for phrase in values:
        span = overlapping(columns, phrase.left, phrase.right)
        parts = [
            Column(phrase.left, phrase.right, {row: [phrase]}),
            *columns[span.start : span.stop],
        ]
        columns[span.start : span.stop] = [_joined(parts)]
    return True


def _joined(parts: list[Column]) -> Column:
    whole = max(parts, key=lambda part: len(part.cells))
    for part in parts:
        if part is not whole:
            whole.left, whole.right = min(whole.left, part.left), max(whole.right, part.right)
            for row, cell in part.cells.items():
                whole.cells.setdefault(row, []).extend(cell)
    return whole


def _is_wrapped(line: Line, body: Body, following: Line | None) -> bool:
    """Whether `line` holds only words that have run over from the cells of a row next to it."""
    if any(len(overlapping(body.columns, each.left, each.right)) > 1 for each in line.phrases):
        return False
    above = body.rows[-1]
    if (
        len(body.rows) > 1
        and line.phrases[-1].right
        < min(row.phrases[0].left for row in (body.rows[0], following or body.rows[0]))
        and line.y - above.y < body.pitch
    ):
        return True  # a label beside the rows
    if line.y - above.y < 0.85 * line.size or (
        following and following.y - line.y < 0.85 * line.size
    ):
        return True
    if len(line.phrases) > 2:
        return False
    walled = {phrase.walls for phrase in above.phrases}
    if len(walled) > 2 and all(phrase.walls in walled for phrase in line.phrases):
        return True
    return line.y - above.y < min(1.45 * line.size, 0.9 * body.pitch)


def _is_row_of_words(line: Line, body: Body, names: set[str]) -> bool:
    """Whether `line` is a unit's row with a remark, such as "failed", or with nothing at all."""
    first, above = line.phrases[0], body.rows[-1].phrases[0]
    return (
        shape(first.text) in names
        and first.left < above.right + first.size
        and above.left < first.right + first.size
        and line.y - body.rows[-1].y < 1.6 * body.pitch
        and not CONDITION.search(line.text)
    )


def _add_words(body: Body, strays: list[Line], later: set[Phrase]) -> None:
    """Put what is no number into the first column that it touches, or into a new one."""
    placed = later | {
        phrase for column in body.columns for cell in column.cells.values() for phrase in cell
    }
    words = [(row, phrase) for row, line in enumerate(body.rows) for phrase in line.phrases]
    words += [(_row_of(phrase, body.rows), phrase) for line in strays for phrase in line.phrases]
    for row, phrase in sorted(words, key=lambda word: word[1].right - word[1].left):
        if phrase in placed:
            continue
        span = overlapping(body.columns, phrase.left, phrase.right)
        if span and span.start and math.isfinite(phrase.walls[1] - phrase.walls[0]):
            span = overlapping(body.columns, *phrase.walls) or span
        if not span:
            body.columns.insert(span.start, Column(phrase.left, phrase.right))
        free = (at for at in span if row not in body.columns[at].cells)
        column = body.columns[next(free, span.start)]
        column.cells.setdefault(row, []).append(phrase)


def _row_of(phrase: Phrase, rows: list[Line]) -> int:
    """The row in the same ruled band, or else the nearest."""
    after = bisect_left(rows, phrase.y, key=lambda line: line.y)

    def distance(row: int) -> tuple[bool, float]:
        banded = any(
            math.isclose(each.floor, phrase.floor, abs_tol=1) for each in rows[row].phrases
        )
        return not banded, abs(rows[row].y + 0.1 - phrase.y)

    return min(range(max(after - 1, 0), min(after + 1, len(rows))), key=distance)


def _merge_halves(columns: list[Column]) -> None:
    """Join what is one column, with its words set left or centered and its numbers set right."""
    while True:
        halves = [
            (right.left - left.right, at)
            for at, (left, right) in enumerate(pairwise(columns))
            if not left.cells.keys() & right.cells.keys() and _are_halves(left, right)
        ]
        if not halves:
            return
        at = min(halves)[1]
        columns[at : at + 2] = [_joined(columns[at : at + 2])]


def _are_halves(left: Column, right: Column) -> bool:
    if left.walls != right.walls:
        return False
    if left.walls[1] - left.walls[0] < 1.5 * (right.right - left.left) + 20:
        return True
    phrases = [[cell[0] for cell in column.cells.values()] for column in (left, right)]
    worded = any(not any(phrase.is_value for phrase in half) for half in phrases)
    return right.left - left.right < phrases[0][0].size * (8 if worded else 0.5)
