"""The text outside the tables of numbers: titles, prose and blocks of conditions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from spdshift.readers.cells.pdf.page import Line, Phrase


def text_rows(lines: list[Line]) -> Iterator[tuple[list[str], int]]:
    """Rows of cells, each with its page. A wrapped label stays on one row with its value."""
    groups: list[list[Line]] = []
    for line in lines:
        if groups and len(groups[-1]) < 8 and _is_same_row(groups[-1][-1], line):
            groups[-1].append(line)
        else:
            groups.append([line])
    for group in groups:
        cells: list[Phrase] = []
        for cell in (cell for line in group for cell in _cells(line)):
            above = (each for each in cells if each.left < cell.right and cell.left < each.right)
            if upper := next(above, None):
                upper.text += f" {cell.text}"
            else:
                cells.append(cell)
        for row in _pairs([cell.text for cell in sorted(cells, key=lambda cell: cell.left)]):
            yield row, group[0].page


def _is_same_row(above: Line, line: Line) -> bool:
    if above.page != line.page or line.y <= above.y:
        return False
    first = above.phrases[0]
    boxed = math.isfinite(first.walls[1] - first.walls[0]) and first.floor > line.y
    parted = len({phrase.walls for phrase in (*above.phrases, *line.phrases)}) > 1
    # Several labeled lines in one box are several rows.
    wrapped = min(len(above.phrases), len(line.phrases)) == 1 or len(line.phrases) > 2
    low = first.floor - first.ceiling < 6 * line.size
    return line.y - above.y < 0.85 * min(above.size, line.size) or (
        boxed and parted and wrapped and low
    )


def _cells(line: Line) -> list[Phrase]:
    """Cut a line only at rules and at gaps too wide for justified text."""
    cells: list[Phrase] = []
    for phrase in line.phrases:
        last = cells[-1] if cells else None
        if last and phrase.left - last.right <= 1.2 * phrase.size and phrase.walls == last.walls:
            last.text, last.right = f"{last.text} {phrase.text}", phrase.right
        else:
            cells.append(replace(phrase))
    return cells


def _pairs(cells: list[str]) -> list[list[str]]:
    """A row for each label and its value, where a block of conditions has several on a line."""
    labels, values = cells[::2], cells[1::2]
    paired = len(labels) == len(values) and not any(label[0].isdigit() for label in labels)
    if paired and any(value[0].isdigit() for value in values):
        return [[*pair] for pair in zip(labels, values, strict=True)]
    return [cells]
