"""A table as one export: the engine's spectra, under the names that the file gives them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.instruments.names import column_labels, row_names
from spdshift.readers.instruments.other_axes import nanometers, per_nanometer, reciprocal_unit
from spdshift.readers.instruments.printed import X_KEY, Y_KEY, printed_xy
from spdshift.readers.instruments.rearranged import logged, unfolded, unwrapped, without_coarse_copy
from spdshift.readers.tables.blocks import Block, blocks_of
from spdshift.readers.tables.cell_values import numbers_in, values_beside
from spdshift.readers.tables.runs import as_text, cell_at
from spdshift.readers.tables.units import quantity_in
from spdshift.readers.tables.wavelengths import (
    MAX_STEP_NM,
    MIN_POINTS,
    RANGE_NM,
    heads_wavelengths,
    loose_numbers,
)

_MAX_RESULTS = 60
_AXIS_WITHIN_ROWS = 200


class NoWavelengthsError(InputError):
    """No table of wavelengths and values was found, as opposed to a faulty one."""


def table_content(sheets: list[Sheet], source: str) -> Content:
    """The spectra of every sheet that has any. With several, names start with the sheet's."""
    if hidden := listed([each.source for each in sheets if each.hidden and _content(each).blocks]):
        warn(f"Left out hidden spectra: {hidden}. Unhide them if they count.", Gravity.UNDERMINES)
    sheets = [sheet for sheet in sheets if not sheet.hidden]
    found = [(sheet, content) for sheet in sheets if (content := _content(sheet)).blocks]
    found = found or [(s, content) for s in sheets if (content := _over_reciprocals(s)).blocks]
    if not found:
        raise NoWavelengthsError(
            f"{source} holds no spectrum. It needs a column or row of {MIN_POINTS} or more "
            f"wavelengths (nm or µm, within {RANGE_NM[0]:.0f}-{RANGE_NM[1]:.0f} nm, at most "
            f"{MAX_STEP_NM:.0f} nm apart), with values beside them. If the wavelengths repeat, as "
            "in a long table that is not sorted by reading, read it as a study."
            + "".join(f" {doubt}" for sheet in sheets for doubt in sheet.doubts)
        )
    blocks = []
    for sheet, content in found:
        for doubt in sheet.doubts:
            warn(doubt, Gravity.UNDERMINES)
        for block in (own := list(map(unwrapped, unfolded(content.blocks)))):
            if len(found) > 1:
                alone = len(own) == len(block.names) == 1
                names = [sheet.name if alone else f"{sheet.name} {name}" for name in block.names]
                block = replace(block, names=names)
            if quantity_in(sheet.name).kind == "unusable":
                block = replace(block, headings=[f"{text} {sheet.name}" for text in block.headings])
            blocks.append(block)
    printed = [xy for _, content in found for xy in content.printed_xy]
    return Content(blocks, printed, found[0][1].footer if len(found) == 1 else "")


def _content(sheet: Sheet) -> Content:
    tables = blocks_of(sheet, only_spectra=True)
    if not any(table.axis_column is None or table.axis.merit[0] for table in tables):
        lines = [each for line in range(len(sheet.rows)) for each in logged(sheet, line)]
        if lines or not tables:
            return Content(lines)
    if tables[0].axis_column is None:
        blocks = [each for table in tables for each in _in_rows(table, as_text(tables[0].titles))]
        return Content(blocks, [xy for table in tables for xy in _printed_in_rows(table)])
    blocks = [each for table in tables for each in _in_columns(table)]
    inside = {
        each.lines[at] for each in tables for run in each.axis.runs for at in run.positions.tolist()
    }
    around = as_text([row for at, row in enumerate(sheet.rows) if at not in inside])
    beside = _results_beside(tables[0]) if len(blocks) == 1 else ""
    footer = "\n".join(filter(None, [as_text(sheet.rows[max(inside) + 1 :]), beside]))
    blocks = without_coarse_copy(blocks) if tables[0].axis.labelled else blocks
    return Content(blocks, printed_xy(around) or printed_xy(beside), footer)


def _over_reciprocals(sheet: Sheet) -> Content:
    """A table over photon energy or wavenumber, read with that column turned into wavelengths."""
    for top, column in product(range(min(len(sheet.rows), _AXIS_WITHIN_ROWS)), range(3)):
        if unit := reciprocal_unit(cell_at(sheet.rows[top], column)):
            break
    else:
        return Content([])
    rows = [list(row) for row in sheet.rows]
    rows[top][column], below = "Wavelength (nm)", rows[top + 1 :]
    numbers = loose_numbers(sheet, [cell_at(row, column) for row in below])
    for row, x in zip(below, numbers, strict=True):
        if x > 1e-9:
            row[column] = f"{nanometers(x, unit):.6f}".replace(".", sheet.decimal or ".")
    content = _content(replace(sheet, rows=rows))
    visible = [block for block in content.blocks if block.wavelength.min() < VISIBLE_NM[1]]
    return replace(content, blocks=[per_nanometer(block, unit) for block in visible])


def _in_columns(table: Block) -> Iterator[Curves]:
    axis, labels, columns = table.axis_column or 0, table.labels, table.series
    for row in table.axis.strays.tolist():
        raise InputError(
            f"{table.place(row, axis)}: wavelength {table.columns[axis][row]} is out of order, or "
            "begins a spectrum that is cut short. Correct or remove these lines."
        )
    if not columns:
        return
    wavelength = np.full(len(table.lines), np.nan)
    for run in table.axis.runs:
        wavelength[run.positions] = run.nm
    beyond = range(table.axis.runs[-1].positions[-1] + 1, len(table.lines))
    values = np.array([values_beside(table, axis, wavelength, at, beyond) for at in columns])
    names, headings, above = column_labels(table.titles, table.head, axis, columns)
    for run in table.axis.runs:
        top = run.positions[0]
        keys = [table.columns[at][top] for at in labels if len(table.axis.runs) > 1]
        own = [" ".join(keys + [name] * (len(names) > 1)) for name in names] if keys else names
        cells = (table.columns[at][top] for at in (axis, *labels))  # as "380(mW/m2/nm)" or "W/nm"
        unit = next((cell for cell in cells if quantity_in(cell).units), "")
        texts = [f"{heading} {unit}".strip() for heading in headings]
        yield Curves(table.place(top), run.nm, values[:, run.positions], own, texts, above)


def _in_rows(table: Block, preamble: str) -> Iterator[Curves]:
    header, runs = table.head[0], table.axis.runs
    start, stop = runs[0].positions[0], runs[-1].positions[-1] + 1
    top = table.lines[0] - 1
    lost = {at for run in runs for at in set(range(*run.positions[[0, -1]])) - set(run.positions)}
    for at in sorted(lost.union(table.axis.strays.tolist())):
        if at > start and any(table.columns[at]):
            raise InputError(
                f"{table.sheet.place(top, table.left + at)}: {header[at][:40]!r} does not fit "
                "among the wavelengths. Correct it, or remove the column."
            )
    names = row_names(header, table.columns, start, stop)
    for run in runs:
        first = run.positions[0]
        # The unit stands in the wavelengths' labels, in the corner, or before each row.
        corner = header[first - 1] if first and heads_wavelengths(header[first - 1]) else ""
        headings = [f"{name} {corner} {header[first]}" for name in names]
        values = np.column_stack([numbers_in(table, at, ()) for at in run.positions.tolist()])
        yield Curves(table.sheet.place(top), run.nm, values, names, headings, preamble)


def _printed_in_rows(table: Block) -> Iterator[tuple[float, float]]:
    headed = list(zip(table.head[0], table.columns, strict=True))
    x, y = (next((c for name, c in headed if key.fullmatch(name)), []) for key in (X_KEY, Y_KEY))
    return zip(loose_numbers(table.sheet, x), loose_numbers(table.sheet, y), strict=False)


def _results_beside(table: Block) -> str:
    """What stands beside the first values, as lines of a name, a tab and its value."""
    columns = {
        at: [row[at] for row in table.head[-1:]] + cells[:_MAX_RESULTS]
        for at, cells in enumerate(table.columns[:_MAX_RESULTS])
        if at != table.axis_column and at not in table.series
    }
    pairs = [
        pair for at in columns for pair in zip(columns[at], columns.get(at + 1, ()), strict=False)
    ]
    pairs += [(name, value) for name, value, under, *_ in columns.values() if under in ("", value)]
    return as_text([[name, value] for name, value in pairs if name[:1].isalpha() and value])
