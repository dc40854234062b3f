"""Which of the lines above a table's body are its header, and which are titles or conditions."""

from __future__ import annotations

import math
import re

from spdshift.readers.cells.pdf.body import Body, overlapping
from spdshift.readers.cells.pdf.page import CONDITION, Line, Phrase, is_labeled, shape

_MOST_LINES = 8


def header_lines(above: list[Line], body: Body) -> list[Line]:
    """Those of the lines `above` the body that head its columns, from the top down."""
    taken: list[Line] = []
    below, found = body.rows[0], False
    for line in reversed(above[-_MOST_LINES:]):
        gap = below.y - line.y if line.page == below.page else 0
        if gap > max((1.7 if found else 2.5) * body.pitch, 2.6 * line.size):
            break
        if found and _is_title(line, taken, body):
            break
        # Beside a cell that is merged down into the header, even a setting is a heading.
        first = line.phrases[0]
        within = found and gap and _is_walled(first) and below.y < first.floor < body.rows[0].y
        if not (within or _may_head(line, body, found=found, gap=gap)):
            break
        taken.append(line)
        found = found or len(line.phrases) > 1
        below = line
    return taken[::-1] if found else []


def _is_title(line: Line, header: list[Line], body: Body) -> bool:
    """Whether `line` starts at the table's left edge, and stands outside its `header` so far."""
    first, (stub, second) = line.phrases[0], (body.columns * 2)[:2]
    if _is_walled(first) or first.left > stub.right:
        return False
    if is_ruled(body) and all(_is_walled(each.phrases[0]) for each in header):
        return True
    stated = [phrase.text for phrase in line.phrases if CONDITION.search(phrase.text)]
    named = any(each.phrases[0].left < stub.right for each in header)
    heads_groups = len(stated) > 1 and _are_alike(stated)
    return bool(stated) and not heads_groups and (named or first.right > second.left)


def _may_head(line: Line, body: Body, *, found: bool, gap: float) -> bool:
    first, (stub, second) = line.phrases[0], (body.columns * 2)[:2]
    if found and 0 < gap < max(0.9 * line.size, 0.55 * body.pitch):
        return True  # set halfway between the lines of a wrapped heading
    if is_ruled(body) and _is_walled(first) and len(line.phrases) == 1:
        return first.walls[0] > stub.middle or first.walls[1] < second.middle
    if len(line.phrases) == 1:
        if CONDITION.search(first.text):
            return False
        if first.left > stub.right:
            return first.left < body.columns[-1].right
        return first.right < second.left and (not found or gap < 0.9 * line.size)
    if len(line.phrases) == 2 and len(body.columns) > 3 and first.text[0].isdigit():
        return first.left > stub.right  # otherwise a numbered title
    if not found and len(line.phrases) >= len(body.columns):
        return True
    if found and not _fits(line, body):
        return False
    texts = [phrase.text for phrase in line.phrases]
    labeled = is_labeled(line) and (first.left < second.left or CONDITION.search(line.text))
    if labeled or any(re.search(r":(?: |$)", text) for text in texts):
        return sum(bool(CONDITION.search(text)) for text in texts) > 1 and _are_alike(texts)
    return first.left > stub.right or len(overlapping(body.columns, first.left, first.right)) < 3


def _fits(line: Line, body: Body) -> bool:
    """Whether `line` keeps to the table's columns, unlike a block of conditions above it."""
    first = line.phrases[0]
    if is_ruled(body) and _is_walled(first):
        walls = [wall for column in body.columns for wall in column.walls]
        inner = (each.walls[0] for each in line.phrases if each.left < body.columns[-1].right)
        return all(any(abs(own - wall) < 2 for wall in walls) for own in inner)
    return first.left > body.columns[0].right or first.right < (body.columns * 2)[1].left


def _are_alike(texts: list[str]) -> bool:
    return len(set(map(shape, texts))) == 1


def _is_walled(phrase: Phrase) -> bool:
    return math.isfinite(phrase.walls[1] - phrase.walls[0])


def is_ruled(body: Body) -> bool:
    """Whether upright rules part all the columns."""
    walls = [column.walls for column in body.columns if column.cells]
    return len(set(walls)) == len(walls) > 1
