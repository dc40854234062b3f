"""Spectra in rows, under a row of wavelengths or behind a label that gives their range."""

from __future__ import annotations

import re

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import is_number
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.instruments.block import Block, Content
from spdshift.readers.instruments.columns import not_a_number
from spdshift.readers.instruments.headings import as_text, cell_at
from spdshift.readers.instruments.printed import X_KEY, Y_KEY
from spdshift.readers.instruments.words import heads_names, heads_no_spectrum, is_gap
from spdshift.readers.tables.alignment import aligned_rows
from spdshift.readers.tables.wavelengths import (
    MIN_POINTS,
    Axis,
    Run,
    find_axis,
    heads_wavelengths,
    loose_numbers,
)

_RANGE = re.compile(r"\D*(\d{3})\s*(?:nm)?\s*(?:[-–~]|\.\.|to)\s*(\d{3,4})\s*nm\W*", re.IGNORECASE)
_RANGE_STEPS_NM = (1, 5)
_MAX_NAME_CELLS = 4


def row_axes(sheet: Sheet) -> dict[int, Axis]:
    """The rows that hold wavelengths, from the top."""
    axes: dict[int, Axis] = {}
    for at, row in enumerate(sheet.rows):
        if len(row) >= MIN_POINTS and (axis := find_axis(sheet, row)).runs:
            grid = axis.runs[0].nm
            first = next(iter(axes.values()), axis).runs[0].nm
            if axis.merit[0] or (abs(grid[0] - first[0]) < 2 and abs(grid[-1] - first[-1]) < 2):
                axes[at] = axis
    return axes


def row_content(sheet: Sheet, axes: dict[int, Axis]) -> Content:
    """A block for each run of wavelengths, from the rows between it and the next such row."""
    content = Content([])
    preamble = as_text(sheet.rows[: min(axes)])
    for top, end in zip(axes, [*list(axes)[1:], len(sheet.rows)], strict=True):
        header, runs = sheet.rows[top], axes[top].runs
        below = enumerate(sheet.rows[top + 1 : end], top + 1)
        rows = aligned_rows(sheet, header, runs, below, join=True)
        if not rows:
            continue
        _refuse_strays(sheet, top, axes[top], list(rows.values()))
        lead = int(runs[0].positions[0])
        names = _names(header[:lead], list(rows.values()))
        tail = int(runs[-1].positions[-1]) + 1
        if header[tail:] and not (all(names) and len(set(names)) == len(names)):
            after = _names(header[tail:], [row[tail:] for row in rows.values()])
            names = [" ".join(pair).strip() for pair in zip(names, after, strict=True)]
        for run in runs:
            first = int(run.positions[0])
            # The unit stands in the wavelengths' labels, in the corner, or before each row.
            corner = header[first - 1] if first and heads_wavelengths(header[first - 1]) else ""
            headings = [f"{name} {corner} {header[first]}" for name in names]
            values = np.array(
                [_values(sheet, at, row, run, len(header)) for at, row in rows.items()]
            )
            content.blocks.append(
                Block(sheet.place(top), run.nm, values, names, headings, preamble)
            )
        content.printed_xy.extend(_printed_xy(sheet, header, list(rows.values())))
    return content


def ranged_content(sheet: Sheet) -> Content:
    """Rows such as JETI's log lines: "..., Spectral Values (380 nm - 780 nm), value, value..."."""
    content = Content([])
    for at, row in enumerate(sheet.rows):
        labels = ((column, _RANGE.fullmatch(cell)) for column, cell in enumerate(row[:-MIN_POINTS]))
        column, label = next(((c, found) for c, found in labels if found), (0, None))
        if label is None:
            if content.blocks and row[:1] == sheet.rows[at - 1][:1] != []:
                raise InputError(f"{sheet.place(at)} is cut short. Remove it, or export again.")
            continue
        start, end, count = int(label[1]), int(label[2]), len(row) - column - 1
        if not any(end - start == step * (count - 1) for step in _RANGE_STEPS_NM):
            raise InputError(
                f"{sheet.place(at)} has {count} values, which do not fill {start}-{end} nm in "
                "steps of 1 or 5 nm. Remove the line if it is cut short, or add the wavelengths."
            )
        run = Run(np.arange(column + 1, len(row)), np.linspace(start, end, count), named=True)
        stamp = [cell for cell in row[:column] if cell[:1].isdigit() and not is_number(cell)]
        values = _values(sheet, at, row, run, len(row))[None]
        preamble = "\t".join(row[: column + 1])
        block = Block(sheet.place(at), run.nm, values, [" ".join(stamp)], [label[0]], preamble)
        content.blocks.append(block)
    return content


def _refuse_strays(sheet: Sheet, top: int, axis: Axis, rows: list[list[str]]) -> None:
    """Refuse a column of values whose wavelength is missing, mistyped or out of order."""
    strays = [at for at in axis.strays.tolist() if at > axis.runs[0].positions[0]]
    for run in axis.runs:
        positions = run.positions.tolist()
        strays += sorted(set(range(positions[0], positions[-1])).difference(positions))
    for column in strays:
        if any(cell_at(row, column) for row in rows):
            raise InputError(
                f"{sheet.place(top, column)}: {sheet.rows[top][column][:40]!r} does not fit among "
                "the wavelengths. Correct it, or remove the column."
            )


def _values(sheet: Sheet, at: int, row: list[str], run: Run, width: int) -> Floats:
    shift = max(0, len(row) - width) if run.positions[0] == 0 else 0
    columns = (run.positions + shift).tolist()
    values = sheet.numbers([cell_at(row, column) for column in columns])
    for gap in np.flatnonzero(np.isnan(values)).tolist():
        if not is_gap(cell_at(row, columns[gap])):
            raise not_a_number(sheet, at, columns[gap] + len(sheet.rows[at]) - len(row))
    return values


def _names(lead: list[str], rows: list[list[str]]) -> list[str]:
    """A name for each row from its leading cells: all if few, else those headed like a name."""
    if not lead:
        return ["" if is_number(row[0]) else row[0] for row in rows]
    choices = [
        [at for at, cell in enumerate(lead) if key(cell)]
        for key in (heads_names, heads_no_spectrum)
    ]
    choices = [choices[0], sorted(choices[0] + choices[1])]
    if len(lead) <= _MAX_NAME_CELLS:
        choices = [[at for at, cell in enumerate(lead) if cell not in ("x", "y")]]
    for columns in choices:
        names = [" ".join(filter(None, (cell_at(row, at) for at in columns))) for row in rows]
        if all(names) and len(set(names)) == len(names):
            break
    return names


def _printed_xy(
    sheet: Sheet, header: list[str], rows: list[list[str]]
) -> list[tuple[float, float]]:
    def column(key: re.Pattern[str]) -> list[float]:
        at = next((at for at, cell in enumerate(header) if key.fullmatch(cell)), None)
        cells = [] if at is None else [cell_at(row, at) for row in rows]
        return [float(value) for value in loose_numbers(sheet, cells)]

    return list(zip(column(X_KEY), column(Y_KEY), strict=False))
