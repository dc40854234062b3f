"""Labels in the first columns that each stand for many rows, such as "85 °C" beside ten units."""

from __future__ import annotations

import math
from bisect import bisect_left

from spdshift.readers.cells.pdf.page import CONDITION, SUMMARY, Column, Line, Phrase, shape

_LABEL_COLUMNS = 4


def fill_labels(columns: list[Column], rows: list[Line], summaries: dict[int, Phrase]) -> None:
    """Repeat each label in the rows that it stands for, and join its lines."""
    heights = [_height(line) for line in rows]
    units = [at for at, line in enumerate(rows) if at not in summaries]
    names = next((at for at, each in enumerate(columns) if len(each.cells) >= len(units)), 0)
    for index, column in enumerate(columns[:_LABEL_COLUMNS]):
        leads = index < names  # it stands left of the units' names
        phrases = [phrase for cell in column.cells.values() for phrase in cell]
        if not leads and any(phrase.is_value and "." in phrase.text for phrase in phrases):
            return  # the readings start here, and a reading is never repeated
        if not phrases or len(column.cells) >= len(units):
            continue
        phrases.sort(key=lambda phrase: phrase.y)
        blocks = _blocks(phrases)
        for covered in (range(len(rows)), units):
            own = [heights[at] for at in covered]
            if bands := _between_rules(blocks, own) or _around(blocks, own, leads or not index):
                pairs = zip(blocks, bands, strict=True)
                column.cells = {covered[at]: block for block, band in pairs for at in band}
                column.merged = True
                break
        else:
            column.adrift = leads and 2 * len(blocks) <= len(units)


def summary_names(rows: list[Line]) -> dict[int, Phrase]:
    """The names of rows such as "Mean" that stand under rows of named units, by row."""
    names = {
        at: name
        for at, line in enumerate(rows)
        if SUMMARY.match((name := line.phrases[0]).text) and not any(map(str.isdigit, name.text))
    }
    edge = rows[0].phrases[0].right
    beside = all(edge < phrase.left for at in names for phrase in rows[at].phrases[1:2])
    return names if beside and 0 not in names else {}


def place_summary_names(columns: list[Column], summaries: dict[int, Phrase]) -> None:
    """Put each name under the labels and the units' names, wherever among them it is printed."""
    depth = next((at for at, column in enumerate(columns) if not column.merged), 0)
    for row, name in summaries.items():
        for column in columns[:depth]:
            stated = CONDITION.search(column.text(row - 1))
            column.cells.setdefault(row, column.cells[row - 1] if stated else [name])
        columns[depth].cells.setdefault(row, [name])


def _height(item: Line | Phrase) -> float:
    return item.y - 0.3 * item.size


def _blocks(phrases: list[Phrase]) -> list[list[Phrase]]:
    """Lines of words that follow each other closely are one label."""
    blocks = [phrases[:1]]
    for phrase in phrases[1:]:
        last = blocks[-1][-1]
        close = phrase.y - last.y < 1.7 * phrase.size and last.floor > phrase.y
        alike = (phrase.is_value and last.is_value) or shape(phrase.text) == shape(last.text)
        if close and not alike and len(blocks[-1]) < 8:
            blocks[-1].append(phrase)
        else:
            blocks.append([phrase])
    return blocks


def _between_rules(blocks: list[list[Phrase]], heights: list[float]) -> list[range]:
    """The rows of each label, if rules part the labels."""
    limits = [(block[0].ceiling, block[0].floor) for block in blocks]
    if len(set(limits)) < len(limits) or any(
        math.isinf(top) and math.isinf(end) for top, end in limits
    ):
        return []
    bands = [range(bisect_left(heights, top), bisect_left(heights, end)) for top, end in limits]
    return bands if all(bands) and max(map(len, bands)) > 1 else []


def _around(blocks: list[list[Phrase]], heights: list[float], leads: bool) -> list[range]:
    """The rows of each label, if each is set halfway down its rows or at their top."""
    if 2 * len(blocks) > len(heights) or (not leads and blocks[0][0].is_value):
        return []
    slack = 0.6 * (heights[1] - heights[0])
    if abs(_height(blocks[0][0]) - heights[0]) < slack / 2:
        starts = [bisect_left(heights, _height(block[0]) - slack) for block in blocks]
        ends = [*starts[1:], len(heights)]
        return [range(*band) for band in zip(starts, ends, strict=True)] if leads else []
    bands = [range(0)]
    for block in blocks:
        start = bands[-1].stop
        if start == len(heights):
            return []
        last = _height(block[0]) + _height(block[-1]) - heights[start]
        bands.append(range(start, bisect_left(heights, last + slack)))
    return bands[1:] if all(bands[1:]) and bands[-1].stop == len(heights) else []
