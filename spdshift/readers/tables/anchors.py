"""Where a sheet's spectra lie. Wavelengths show the grid more surely than any word above it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.numbers import is_number
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.limits import MAX_TEXT_CELLS
from spdshift.readers.tables.axes import is_level
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.runs import Row, cell_at
from spdshift.readers.tables.series import PAGE, heads_no_spectrum
from spdshift.readers.tables.wavelengths import (
    MIN_POINTS,
    NO_AXIS,
    Axis,
    find_axis,
    heads_wavelengths,
    like_wavelengths,
    loose_numbers,
)
from spdshift.readers.tables.words import is_missing, role_of

_HEADING_WITHIN_ROWS = 200
_KEY_COLUMNS = 20  # A row of numbers has no heading beyond these.


class Anchor(NamedTuple):
    """The rows of one table of spectra, beside a column of wavelengths or under a row of them."""

    lines: list[int]
    axis: Axis
    column: int | None = None  # of the wavelengths; None where they are in the row `top`
    top: int = 0


def anchors_in(sheet: Sheet, *, only_spectra: bool) -> list[Anchor]:
    """Unless the sheet holds `only_spectra`, serial numbers or lumens may run like wavelengths."""
    columns = _column_axes(sheet, only_spectra=only_spectra)
    named, _, points = down = _merit(columns)
    if only_spectra and not (named and points >= max(map(len, sheet.rows))):
        rows = _row_axes(sheet)
        # "Wavelength" in the corner fits both ways, and then more often heads the column.
        better = _merit(rows)[:2] > down[:2] if named else _merit(rows) > down
        if better and (found := _under(sheet, rows)):
            return found
    return [anchor for at, axis in columns.items() for anchor in _beside(sheet, at, axis)]


def with_decimal_mark(sheet: Sheet, anchor: Anchor) -> Sheet:
    """Wavelengths such as "380,125" settle a decimal mark that the other numbers leave open."""
    if sheet.decimal or anchor.column is None:
        return sheet
    rows = [sheet.rows[line] for line in anchor.lines]
    marks = {mark for mark in ",." for row in rows if mark in "".join(row)}
    if len(marks) == 1 and marks < set(cell_at(rows[0], anchor.column)):
        return replace(sheet, decimal="," if "," in marks else ".")
    return sheet


def _merit(axes: dict[int, Axis]) -> tuple[bool, int, int]:
    return max(axis.merit for axis in (NO_AXIS, *axes.values()))


def _column_axes(sheet: Sheet, *, only_spectra: bool) -> dict[int, Axis]:
    width = min(sorted(map(len, sheet.rows))[-MIN_POINTS:]) if len(sheet.rows) >= MIN_POINTS else 0
    if only_spectra and width * len(sheet.rows) > MAX_TEXT_CELLS:
        raise InputError(f"{sheet.source} is over the limit of {MAX_TEXT_CELLS:,} cells. Split it.")
    sought = set(range(width)) if only_spectra else {0, *_headed_columns(sheet)}
    axes: dict[int, Axis] = {}
    for column in (at for at in range(width) if at in sought):
        cells = [row[column] if column < len(row) else "" for row in sheet.rows]
        if not (axis := find_axis(sheet, cells)).runs:
            continue
        top = int(axis.runs[0].positions[0])
        if _are_wavelengths(sheet, cells, axis, only_spectra=only_spectra):
            axes[column] = axis
            sought.update(at for at, cell in enumerate(sheet.rows[top]) if cell == cells[top])
    best = max(axes.values(), key=lambda axis: axis.merit, default=NO_AXIS)
    return {column: axis for column, axis in axes.items() if _is_peer(axis, best)}


def _headed_columns(sheet: Sheet) -> Iterator[int]:
    for row in filter(None, sheet.rows[:_HEADING_WITHIN_ROWS]):
        cells = enumerate(row[:_KEY_COLUMNS] if is_number(row[-1]) else row)
        yield from (at for at, cell in cells if not cell[:1].isdigit() and heads_wavelengths(cell))


def _are_wavelengths(sheet: Sheet, cells: Row, axis: Axis, *, only_spectra: bool) -> bool:
    """Whether a column that runs like wavelengths holds no hours, serial numbers or lumens."""
    run = axis.runs[0]
    if axis.merit[0]:
        return only_spectra or like_wavelengths(run.nm)
    top = int(run.positions[0])
    heading = next((cell for cell in reversed(cells[:top]) if cell and not is_number(cell)), "")
    over = sheet.rows[top - 1]
    numbers = len(over) > 1 and all(map(is_number, over[1:]))
    if numbers and over[0] == heading and role_of(heading) == "hours":
        heading = ""  # It heads its row, as in "Hours, 0, 500".
    timed = hours_in(heading) is not None and role_of(cell_at(over, 0))
    if timed or heads_no_spectrum(heading):
        return False
    if only_spectra:
        return True
    first = not (top and is_number(cells[top - 1]) and len(over) == len(sheet.rows[top]))
    fits = first and like_wavelengths(run.nm) and not role_of(heading)
    return fits and not is_level([sheet.rows[at][-1] for at in run.positions])


def _is_peer(axis: Axis, best: Axis) -> bool:
    """Whether `axis` is wavelengths too, as where each spectrum has its own, or merely rises."""
    ours, theirs = axis.runs[0].nm, best.runs[0].nm
    same_range = abs(ours[0] - theirs[0]) < 20 and abs(ours[-1] - theirs[-1]) < 20
    return bool(axis.merit[0] or same_range or np.allclose(np.diff(ours), theirs[1] - theirs[0]))


def _beside(sheet: Sheet, column: int, axis: Axis) -> list[Anchor]:
    """A table runs on over a page's heading, and from one reading of a long table to the next."""
    rows, first = sheet.rows, int(axis.runs[0].positions[0])
    strays = [at for at in axis.strays.tolist() if len(rows[at]) > column + 1]
    if len(strays) == 1 and strays[0] < first:  # a header, such as "380 780"
        strays = []
    lines = sorted([*strays, *np.concatenate([run.positions for run in axis.runs]).tolist()])
    heads, starts = rows[max(first - 20, 0) : first], {run.positions[0] for run in axis.runs}
    tables = [[lines[0] - 1, lines[0]] if lacks_wavelength(heads, column) else lines[:1]]
    for last, line in itertools.pairwise(lines):
        if line > last + 1 and (between := [at for at in range(last + 1, line) if rows[at]]):
            keys = {rows[last][0], rows[line][0]} - {""} if column else ()
            if line not in starts and not {last, line}.intersection(strays):
                tables[-1] += [at for at in between if _holds_values(rows[at], heads)]
            elif all(rows[at][0] in keys and len(rows[at]) == len(rows[last]) for at in between):
                tables[-1] += between
            else:
                tables.append([])
        tables[-1].append(line)
    for table, end in zip(tables, [*(table[0] for table in tables[1:]), len(rows)], strict=True):
        table += _footer(sheet, column, range(table[-1], end))
    return [Anchor(table, axis, column) for table in tables]


def _footer(sheet: Sheet, column: int, span: range) -> Iterator[int]:
    """The rows such as "Total, 1.5, 2.5" that follow a table's last, with which `span` starts."""
    # The row just above a further table may be its header.
    for at in span[1 : None if span.stop == len(sheet.rows) else -1]:
        row, label = sheet.rows[at], cell_at(sheet.rows[at], column)
        if len(row) != len(sheet.rows[span[0]]) or not is_number(row[-1]) or role_of(label):
            return
        if label[:1].isdigit():
            warn(
                f"{sheet.place(at)}: the values at {label} were left out, as that does not fit the "
                "wavelengths. Correct or remove them.",
                Gravity.UNDERMINES,
            )
        yield at


def _holds_values(row: Row, heads: list[Row]) -> bool:
    return any(map(is_number, row)) and row not in heads and not PAGE.match(row[0])


def lacks_wavelength(heads: list[Row], column: int) -> bool:
    """Whether the row under the heading is the first of the values, with a bad wavelength."""
    if len(heads) < 2 or not heads_wavelengths(cell_at(heads[-2], column)):
        return False
    corner, cells = cell_at(heads[-1], column), heads[-1][column + 1 :]
    fractions = all(map(is_number, cells)) and not all(map(str.isdigit, cells))
    bad = is_missing(corner) or any(map(str.isdigit, corner))
    return bad and fractions and len(set(heads[-2][column + 1 :]) - {""}) == len(cells)


def _row_axes(sheet: Sheet) -> dict[int, Axis]:
    axes: dict[int, Axis] = {}
    for at, row in enumerate(sheet.rows):
        if len(row) >= MIN_POINTS and (axis := find_axis(sheet, row)).runs:
            grid, first = axis.runs[0].nm, next(iter(axes.values()), axis).runs[0].nm
            if axis.merit[0] or (abs(grid[0] - first[0]) < 2 and abs(grid[-1] - first[-1]) < 2):
                axes[at] = axis
    return axes


def _under(sheet: Sheet, axes: dict[int, Axis]) -> list[Anchor]:
    found = []
    for top, end in itertools.pairwise([*axes, len(sheet.rows)]):
        runs = axes[top].runs
        span = slice(runs[0].positions[0], runs[-1].positions[-1] + 1)
        lines = [
            at
            for at in range(top + 1, end)
            if np.isfinite(loose_numbers(sheet, sheet.rows[at][span])).sum() >= 3
        ]
        found += [Anchor(lines, axes[top], top=top)] if lines else []
    return found
