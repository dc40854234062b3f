"""The bodies of tables: runs of lines with numbers, and the columns that those stand in."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from spdshift.readers.cells.pdf.page import (
    CONDITION,
    Line,
    Phrase,
    is_placeholder,
    shape,
    whole_number,
)


@dataclass(eq=False)
class Column:
    left: float
    right: float
    cells: dict[int, list[Phrase]] = field(default_factory=dict)  # by row

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def walls(self) -> tuple[float, float]:
        """The rules to the left and right of most of its cells."""
        found = Counter(cell[0].walls for cell in self.cells.values())
        return found.most_common(1)[0][0] if found else (-math.inf, math.inf)

    def text(self, row: int) -> str:
        cell = sorted(self.cells.get(row, ()), key=lambda phrase: (round(phrase.y), phrase.left))
        return " ".join(phrase.text for phrase in cell)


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
        if not data[at]:
            at += 1
            continue
        body = _grow(lines, data, at)
        if len(body.rows) >= 4 or len(body.columns) > 2 or body.rows[0].phrases[0].is_value:
            bodies.append(body)
        at = body.end
    return bodies


def _grow(lines: list[Line], data: list[bool], start: int) -> Body:
    """The body that starts at line `start`, as far as its columns hold."""
    body = Body(start, start, [], [])
    strays: list[Line] = []
    names: set[str] = set()
    for at in range(start, len(lines)):
        line = lines[at]
        if data[at] and not (body.rows and _ends_above(body, line)):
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
    _add_words(body, strays)
    _merge_halves(body.columns)
    _fill_merged_cells(body)
    return body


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


def _add_words(body: Body, strays: list[Line]) -> None:
    """Put what is no number into the first column that it touches, or into a new one."""
    placed = {
        phrase for column in body.columns for cell in column.cells.values() for phrase in cell
    }
    words = [(row, phrase) for row, line in enumerate(body.rows) for phrase in line.phrases]
    words += [(_row_of(phrase, body.rows), phrase) for line in strays for phrase in line.phrases]
    for row, phrase in sorted(words, key=lambda word: word[1].right - word[1].left):
        if phrase in placed:
            continue
        span = overlapping(body.columns, phrase.left, phrase.right)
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
    phrases = [[cell[0] for cell in column.cells.values()] for column in (left, right)]
    worded = any(not any(phrase.is_value for phrase in half) for half in phrases)
    return right.left - left.right < phrases[0][0].size * (8 if worded else 0.5)


def _fill_merged_cells(body: Body) -> None:
    """Repeat a label in each row between its rules, such as a temperature beside ten units."""
    heights = [line.y - 0.3 * line.size for line in body.rows]
    for column in body.columns[:4]:
        cells = list(column.cells.values())
        if any(cell[0].is_value and "." in cell[0].text for cell in cells):
            return  # the readings start here, and a reading is never repeated
        if 2 * len(cells) > len(heights) or len({cell[0].floor for cell in cells}) < len(cells):
            continue
        for cell in cells:
            ceiling, floor = cell[0].ceiling, cell[0].floor
            if math.isfinite(floor - ceiling) and (
                not cell[0].is_value or column.walls[1] < math.inf
            ):
                rows = range(bisect_left(heights, ceiling), bisect_left(heights, floor))
                column.cells.update(dict.fromkeys(rows, cell))
