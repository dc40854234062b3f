"""Charts, whose axis numbers and legends would pass for rows and titles."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from spdshift.readers.cells.numbers import parse_number
from spdshift.readers.cells.pdf.page import CONDITION, Box, Line, Phrase

_FEWEST_TICKS = 3


def without_charts(lines: list[Line]) -> tuple[list[Line], bool]:
    """The lines of a page less the text of its charts, and whether it has any."""
    scales = _scales(lines)
    ticks = {tick for scale in scales for tick in scale}
    line_of = {phrase: line for line in lines for phrase in line.phrases} if scales else {}
    dropped: set[Phrase] = set()
    for scale in scales[:50]:
        # Each cell in a table's column has others beside it, and most ticks have none.
        in_rows = sum(_has_neighbor(tick, line_of[tick], ticks) for tick in scale)
        axis = _axis_under(scale, lines)
        if in_rows == len(scale) or (2 * in_rows > len(scale) and not axis):
            continue
        left, top, right, bottom = _frame(scale, axis)
        inside = [
            phrase
            for line in lines
            for phrase in line.phrases
            if top < phrase.y < bottom and left < phrase.middle and phrase not in ticks
        ]
        plotted = [phrase for phrase in inside if phrase.middle < right or not phrase.is_value]
        if sum(phrase.is_value for phrase in plotted) > len(axis) + 2 * len(scale):
            continue
        table_beside = len(inside) - len(plotted) > len(scale)
        dropped.update(scale, (each for each in plotted if each.middle < right or not table_beside))
        dropped.update(_title(lines, (left, top, right, bottom)))
    for line in lines if dropped else ():
        line.phrases = [phrase for phrase in line.phrases if phrase not in dropped]
    return [line for line in lines if line.phrases], bool(dropped)


def _title(lines: list[Line], frame: Box) -> list[Phrase]:
    """The text centered just above a chart. One with a condition may also head the next table."""
    left, top, right, _ = frame
    return [
        phrase
        for line in lines
        for phrase in line.phrases
        if 0 <= top - phrase.y < 2.5 * phrase.size
        and abs(phrase.middle - (left + right) / 2) < 0.12 * (right - left)
        and not (phrase.is_value or CONDITION.search(phrase.text) or len(line.phrases) > 8)
    ]


def _scales(lines: list[Line]) -> list[list[Phrase]]:
    """Stacks of numbers that fall by equal steps at equal distances, as a vertical axis does."""
    stacks: dict[float, list[Phrase]] = defaultdict(list)
    edge = -math.inf
    values = (phrase for line in lines for phrase in line.phrases if phrase.is_value)
    for phrase in sorted(values, key=lambda phrase: phrase.right):
        edge = phrase.right if phrase.right - edge > 0.7 * phrase.size else edge
        stacks[edge].append(phrase)
    scales = []
    for stack in stacks.values():
        stack.sort(key=lambda phrase: phrase.y)
        numbers = [_tick_value(phrase) for phrase in stack]
        start = 0
        while start + _FEWEST_TICKS <= len(stack):
            step, pitch = numbers[start] - numbers[start + 1], stack[start + 1].y - stack[start].y
            end = start + 2
            while (
                end < len(stack)
                and step > 0
                and math.isclose(numbers[end - 1] - numbers[end], step, rel_tol=0.01)
                and math.isclose(stack[end].y - stack[end - 1].y, pitch, rel_tol=0.1)
            ):
                end += 1
            if end - start >= _FEWEST_TICKS:
                scales.append(stack[start:end])
            start = end if end - start >= _FEWEST_TICKS else start + 1
    return scales


def _tick_value(phrase: Phrase) -> float:
    value = parse_number(phrase.text.rstrip("% ").replace(",", "."), ".")
    return math.nan if value is None else value


def _has_neighbor(tick: Phrase, line: Line, ticks: set[Phrase]) -> bool:
    return any(
        other is not tick
        and abs(other.y - tick.y) < 0.1 * tick.size
        and (other.is_value or other.right < tick.left)
        and (other not in ticks or abs(other.middle - tick.middle) < 12 * tick.size)
        for other in line.phrases
    )


def _axis_under(scale: list[Phrase], lines: list[Line]) -> list[Phrase]:
    """The labels of the horizontal axis that goes with `scale`, or none."""
    lowest = scale[-1]
    reach = scale[1].y - scale[0].y + 2.5 * lowest.size
    for line in lines:
        if not 0.3 * lowest.size < line.y - lowest.y < reach:
            continue
        labels: list[Phrase] = []
        highest = -1
        for phrase in line.phrases:
            if phrase.right > lowest.right and re.fullmatch(r"\d[\d, ]{0,8}\D{0,5}", phrase.text):
                if (number := int(re.sub(r"\D", "", phrase.text))) <= highest:
                    break
                labels.append(phrase)
                highest = number
        if len(labels) >= _FEWEST_TICKS and labels[0].left - lowest.right < 6 * lowest.size:
            return labels
    return []


def _frame(scale: list[Phrase], axis: list[Phrase]) -> Box:
    """The plot with its labels, and the caption of its horizontal axis."""
    size, left = scale[0].size, min(tick.left for tick in scale)
    if not axis:
        return left, scale[0].y - size, left, scale[-1].y + size
    return left, scale[0].y - size, axis[-1].right + size, axis[0].y + 2.2 * size
