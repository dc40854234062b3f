"""Text that stands on end: headings, labels beside rows, and conditions along a page's edge."""

from __future__ import annotations

import math
from collections import defaultdict

from spdshift.readers.cells.pdf.body import is_data
from spdshift.readers.cells.pdf.page import CONDITION, Line
from spdshift.readers.limits import MAX_PDF_COLUMNS

_BESIDE = 6  # ems, from a label to its rows


def with_turned(
    lines: list[Line], turned: list[Line], *, charted: bool
) -> tuple[list[Line], list[str]]:
    """`lines` with the `turned` phrases that belong among them, and the texts of the others."""
    rows = [line for line in lines if is_data(line)] if turned else []
    level: dict[int, list[Line]] = defaultdict(list)
    for line in sorted(turned, key=lambda line: line.phrases[0].y):
        foot = line.phrases[0].y
        near = next((y for y in list(level)[-1:] if foot - y < 1.5 * line.size), None)
        level[round(foot) if near is None else near].append(line)
    unused = []
    for group in level.values():
        phrases = sorted((line.phrases[0] for line in group), key=lambda phrase: phrase.left)
        spread = phrases[-1].left - phrases[0].left > 2 * phrases[0].size * (len(phrases) - 1)
        if 3 <= len(phrases) <= MAX_PDF_COLUMNS and spread and not charted:
            foot = max(phrase.y for phrase in phrases)
            lines.append(Line(phrases, foot, phrases[0].size, group[0].page))
            continue
        for line in group:
            if _is_in_table(line, rows):
                line.phrases[0].y = line.y
                lines.append(line)
            elif CONDITION.search(line.text) and not charted:
                line.y, line.running = -1e6, True
                lines.append(line)
            elif not charted:
                unused.append(line.text)
    return sorted(lines, key=lambda line: line.y), unused


def _is_in_table(line: Line, rows: list[Line]) -> bool:
    """Whether `line` is just left of the rows at its height, or in a ruled cell right over them."""
    own = line.phrases[0]
    nearest = min(rows, key=lambda row: abs(row.y - line.y), default=None)
    if not nearest:
        return False
    if abs(nearest.y - line.y) < 1.5 * nearest.size:
        return 0 < nearest.phrases[0].left - own.right < _BESIDE * nearest.size
    boxed = math.isfinite(own.walls[1] - own.walls[0] + own.ceiling)
    return boxed and any(abs(row.phrases[-1].ceiling - own.floor) < 2 for row in rows)
