"""Tables parted by blanks, as text pasted from a PDF is. An empty cell leaves no trace there."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import decimal_mark, is_number
from spdshift.readers.cells.pasted_header import header_rows, hours_in, is_hours
from spdshift.readers.cells.pdf.page import CONDITION, SUMMARY, is_placeholder, is_value, shape
from spdshift.readers.cells.sheet import Sheet, listed

_LONGEST_REPORT = 50_000  # lines
_CURE = "Give the PDF itself, or put a dash in each empty cell, or save the table as CSV."
_WORD = re.compile(r"\S+(?: %(?!\S))?")
_REMARK = re.compile(r"fail\w*|open|short|dead|removed|broken|失效|故障", re.IGNORECASE)

_Span = tuple[int, int]


@dataclass
class _Row:
    at: int
    name: str
    values: list[str]
    spans: list[_Span]  # of the values, in characters


def refuse_cell_per_line(text: str, source: str) -> None:
    """Some viewers copy each cell of a table to a line of its own, which loses the rows."""
    lines = [line for line in map(str.strip, text[:20_000].split("\n")[:600]) if line]
    short = [line for line in lines if len(line) < 16]
    if sum(map(is_hours, short)) >= 3 and 2 * sum(map(_is_lone_number, short)) > len(lines):
        raise InputError(
            f"{source} has one cell on each line, so its rows and columns are lost. Give the PDF "
            "itself, or save the table as CSV."
        )


def _is_lone_number(line: str) -> bool:
    return " " not in line and is_number(line.removesuffix("%"))


def realigned(sheet: Sheet, text: str) -> Sheet:
    """`sheet` with each reading under its heading. InputError where that cannot be told."""
    lines = text.replace("\xa0", " ").removesuffix("\n").split("\n")
    # Quoted cells come from a program, which also writes the empty ones.
    if len(lines) > _LONGEST_REPORT or 2 * text.count('"') > len(lines) or '" "' in text:
        return sheet
    starts = [at for at, line in enumerate(lines) if not _ends_in_reading(line) and hours_in(line)]
    if not starts:
        return _with_gaps_placed(sheet, lines)
    rows = [[" ".join(line.split())] if line.strip() else [] for line in lines]
    aside: list[int] = []
    tables = [
        _split_table(sheet, lines, rows, range(start, end), aside)
        for start, end in pairwise([*starts, len(lines)])
    ]
    if not any(tables):
        return _with_gaps_placed(sheet, lines)
    notes = (
        f"{sheet.source}, {listed('line', [at + 1 for at in aside])}: summary rows with empty "
        "cells were set aside, since pasted text does not show which cells are empty."
        for _ in aside[:1]
    )
    return replace(sheet, rows=rows, decimal=decimal_mark(rows, " "), set_aside=tuple(notes))


def _ends_in_reading(line: str) -> bool:
    """A quick way past most lines of a long table."""
    _, point, decimals = line[-24:].rstrip().rpartition(".")
    return bool(point) and decimals.isdigit() and not decimals.endswith("00")


def _row(at: int, line: str) -> _Row | None:
    """A name and the numbers after it, or None for a line of text."""
    words = list(_WORD.finditer(line))
    start = len(words)
    while start > 1 and _is_cell(words[start - 1][0]):
        start -= 1
    name = " ".join(word[0] for word in words[:start])
    if start == len(words) or start > 4 or ":" in name:
        return None
    return _Row(
        at, name, [word[0] for word in words[start:]], [word.span() for word in words[start:]]
    )


def _is_cell(word: str) -> bool:
    return is_value(word) or is_placeholder(word) or _REMARK.fullmatch(word) is not None


def _split_table(
    sheet: Sheet, lines: list[str], rows: list[list[str]], part: range, aside: list[int]
) -> bool:
    """Split the lines from one header of hours to the next. False if they hold no table."""
    found = [row for at in part[1:] if (row := _row(at, lines[at]))]
    first = next((row for row in found if len(row.values) > 1), None)
    if first is None or first.at - part.start > 4:
        return False
    found = [row for row in found if row.at >= first.at]
    _join_wrapped_names(found, lines, rows)
    _join_numbered_names(found)
    names = {shape(first.name)}
    runs: list[list[_Row]] = []
    for row in found:
        if not runs or any(line.strip() for line in lines[runs[-1][-1].at + 1 : row.at]):
            runs.append([])
        runs[-1].append(row)
    units = [row for row in runs[0] if not SUMMARY.match(row.name)] or runs[0]
    width = max(len(row.values) for row in units)
    names |= {shape(row.name) for row in units if len(row.values) == width}
    header = header_rows(lines[max(part.start - 3, 0) : first.at], min(part.start, 3), width)
    if header is None:
        raise InputError(
            f"{sheet.place(part.start)}: the header does not match the {width} numbers in the rows "
            f"below it, and text that is parted by blanks does not show their columns. {_CURE}"
        )
    top = first.at - len(header)
    rows[top : first.at] = [[*row] for row in header]
    for run in runs:
        columns = _columns([row for row in run if len(row.values) == width], lines)
        for row in run:
            known = shape(row.name) in names or SUMMARY.match(row.name) or len(row.values) > 2
            cells = _placed(row, width, columns if known else [])
            if cells is not None:
                rows[row.at] = [row.name, *cells]
            elif SUMMARY.match(row.name):
                rows[row.at] = []
                aside.append(row.at)
            elif shape(row.name) in names or (run is runs[0] and len(row.values) > 2):
                raise _gap(sheet, row.at, len(row.values), width)
    return True


def _join_wrapped_names(found: list[_Row], lines: list[str], rows: list[list[str]]) -> None:
    """A narrow cell breaks "st dev" in two, and leaves its numbers on a line without a name."""
    for row in found:
        above = (at for at in (row.at - 1, row.at - 2) if SUMMARY.fullmatch(lines[at].strip()))
        parts = sorted(above) if "." in row.name and is_value(row.name) else []
        if parts:
            parts += [
                at
                for at in range(len(lines))[row.at + 1 : row.at + 2]
                if lines[at].strip(" .").isalpha() and SUMMARY.match(lines[at].strip())
            ]
            start = lines[row.at].index(row.name)
            row.values.insert(0, row.name)
            row.spans.insert(0, (start, start + len(row.name)))
            row.name = " ".join(lines[at].strip() for at in parts)
            for at in parts:
                rows[at] = []


def _join_numbered_names(rows: list[_Row]) -> None:
    """In "LED 7 99.5 99.1", the 7 belongs to the name."""
    named = Counter(row.name for row in rows if not SUMMARY.match(row.name))
    for row in rows:
        if named[row.name] > 1 and not row.name[-1].isdigit() and row.values[0].isdigit():
            row.name += f" {row.values.pop(0)}"
            row.spans.pop(0)


def _columns(full: list[_Row], lines: list[str]) -> list[_Span]:
    """Where the values stand, if the text is laid out in columns of fixed width."""
    if len(full) < 2 or any("\t" in lines[row.at] for row in full):
        return []
    stacks = zip(*(row.spans for row in full), strict=True)
    spans = [(min(span[0] for span in each), max(span[1] for span in each)) for each in stacks]
    padded = all("  " in lines[row.at].strip() for row in full)
    return spans if padded and all(a[1] < b[0] for a, b in pairwise(spans)) else []


def _placed(row: _Row, width: int, columns: list[_Span]) -> list[str] | None:
    if len(row.values) == width:
        return row.values
    cells = {
        at: value
        for value, (left, right) in zip(row.values, row.spans, strict=True)
        for at, (start, end) in enumerate(columns)
        if left < end and start < right
    }
    # Values that follow at single blanks were never laid out, wherever they happen to fall.
    padded = all(b[0] - a[1] > 1 for a, b in pairwise(row.spans))
    if cells and padded and list(cells.values()) == row.values:
        return [cells.get(at, "") for at in range(max(cells) + 1)]
    ended = 0 < len(row.values) < width and _REMARK.fullmatch(row.values[-1])
    return row.values if ended else None


def _gap(sheet: Sheet, at: int, count: int, width: int) -> InputError:
    return InputError(
        f"{sheet.place(at)} has {count} values where the other rows have {width}, and text that "
        f"is parted by blanks does not show which cells are empty. {_CURE}"
    )


def _with_gaps_placed(sheet: Sheet, lines: list[str]) -> Sheet:
    """In any other table, a row that is shorter than its neighbors has lost an empty cell."""
    if len(set(map(len, sheet.rows)) - {0, 1}) < 2:
        return sheet
    data = [at for at, row in enumerate(sheet.rows) if len(row) > 1 and row[-1][-1:].isdigit()]
    widths = Counter(len(sheet.rows[at]) for at in data)
    width = max(widths, key=lambda count: count * widths[count], default=0)
    full = {at for at in data if len(sheet.rows[at]) == width}
    names = {shape(sheet.rows[at][0]) for at in full} if len(widths) > 1 else set()
    short = [
        at
        for at in data
        if len(sheet.rows[at]) < width
        and (at - 1 in full or at + 1 in full)
        and shape(sheet.rows[at][0]) in names
        and not CONDITION.search(lines[at])
    ]
    if not short or width < 3:
        return sheet
    parsed = [row for at in full if (row := _row(at, lines[at])) and len(row.values) == width - 1]
    columns, rows = _columns(parsed, lines), list(sheet.rows)
    for at in short:
        row = _row(at, lines[at])
        if not row or (cells := _placed(row, width - 1, columns)) is None:
            raise _gap(sheet, at, len(rows[at]) - 1, width - 1)
        rows[at] = [row.name, *cells]
    return replace(sheet, rows=rows)
