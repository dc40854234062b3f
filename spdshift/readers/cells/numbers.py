"""Numbers as people write them: decimal commas, thousands separators, typographic signs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal

# "" stands for a table that does not show which mark it uses.
DecimalMark = Literal[".", ",", ""]

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2012\u2013\u2010\u2011\uff0d", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2007'\u2019", " ")
    | {"\uff0e": "."}
)
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_LONGEST = 400  # a double written out in full


def parse_number(cell: str, decimal: str) -> float | None:
    """The finite number in `cell`, or None. `decimal` settles only forms like "1,234"."""
    if len(cell) > _LONGEST:
        return None
    cell = cell.translate(_TYPOGRAPHY).strip()
    if _EITHER.fullmatch(cell) and cell[-4] != decimal:
        return float(cell[:-4] + cell[-3:])
    if _PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(cell):
        value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    else:
        return None
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    return parse_number(cell, ".") is not None


def is_ambiguous(cell: str) -> bool:
    """Whether `cell` is like "1,234" or "1.234", which differ a thousandfold between countries."""
    return _EITHER.fullmatch(cell.translate(_TYPOGRAPHY)) is not None


def decimal_mark(rows: Sequence[Sequence[str]], delimiter: str) -> DecimalMark:
    """The decimal mark that a table's numbers show, or "" if they leave it open."""
    step = len(rows) // 100 + 1
    points, commas = _votes(cell for row in rows[::step] for cell in row[:40])
    if points + commas < 10 or (points and commas):
        step = sum(map(len, rows)) // 100_000 + 1
        points, commas = _votes(cell for row in rows[::step] for cell in row)
    if points > 4 * commas:
        return "."
    if commas > 4 * points:
        return ","
    if commas or (delimiter != "," and _points_may_group(rows[::step])):
        return ""
    marks = {cell[-4] for row in rows[::step] for cell in row if _EITHER.fullmatch(cell)}
    return "" if "," in marks else "."


def _votes(cells: Iterable[str]) -> tuple[int, int]:
    """How many cells can only have a decimal point, and how many only a decimal comma."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and is_number(cell) and not is_ambiguous(cell):
            mark = cell[last]
            repeated = cell.count(mark) > 1  # then it groups, and the other mark is the decimal
            votes["," if (mark == ",") != repeated else "."] += 1
    return votes["."], votes[","]


def _points_may_group(rows: Sequence[Sequence[str]]) -> bool:
    """Whether a column or row runs like 500, 1.000, 2.000, as hours do in much of Europe."""
    whole_in: set[int] = set()
    pointed_in: set[int] = set()
    for row in rows:
        pointed = [column for column, cell in enumerate(row) if _EITHER.fullmatch(cell)]
        if len(pointed) > 1 and "0" in row and all(row[at].endswith("00") for at in pointed):
            return True
        pointed_in.update(pointed)
        if any(cell[:1].isdigit() for cell in row[:2]) and (pointed or not pointed_in):
            whole_in.update(at for at, cell in enumerate(row) if cell.isdigit() and cell != "1")
    return bool(whole_in & pointed_in)
