"""The general reader: the spectra in any table, whichever way they run."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.cells.numbers import is_number
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.instruments.block import Block, Content
from spdshift.readers.instruments.columns import column_axes, column_blocks, results_beside
from spdshift.readers.instruments.headings import as_text, cell_at
from spdshift.readers.instruments.other_axes import nanometers, per_nanometer, reciprocal_unit
from spdshift.readers.instruments.printed import printed_xy
from spdshift.readers.instruments.rows import ranged_content, row_axes, row_content
from spdshift.readers.tables.units import quantity_in
from spdshift.readers.tables.wavelengths import (
    MAX_STEP_NM,
    MIN_POINTS,
    NO_AXIS,
    RANGE_NM,
    Axis,
    Run,
    heads_wavelengths,
    loose_numbers,
)

_WRAPPED_STEPS_NM = (0.5, 1, 2, 5)


class NoWavelengthsError(InputError):
    """No table of wavelengths and values was found, as opposed to a faulty one."""


def table_content(sheets: list[Sheet], source: str) -> Content:
    """The blocks of every sheet that has any. With several, names start with the sheet's."""
    hidden = [sheet.source for sheet in sheets if sheet.hidden and _sheet_content(sheet).blocks]
    if hidden:
        warn(
            f"Left out hidden spectra: {listed(hidden)}. Unhide them if they count.",
            Gravity.UNDERMINES,
        )
    sheets = [sheet for sheet in sheets if not sheet.hidden]
    found = [(sheet, content) for sheet in sheets if (content := _sheet_content(sheet)).blocks]
    found = found or [(s, content) for s in sheets if (content := _reciprocal_content(s)).blocks]
    if not found:
        raise _no_spectrum(sheets, source)
    blocks = []
    for sheet, content in found:
        for doubt in sheet.doubts:
            warn(doubt, Gravity.UNDERMINES)
        for block in (own := [_unwrapped(each) for each in _unfolded(content.blocks)]):
            if len(found) > 1:
                alone = len(own) == len(block.names) == 1
                names = [sheet.name if alone else f"{sheet.name} {name}" for name in block.names]
                block = replace(block, names=names)
            if quantity_in(sheet.name).kind == "unusable":
                block = replace(block, headings=[f"{text} {sheet.name}" for text in block.headings])
            blocks.append(block)
    printed = [xy for _, content in found for xy in content.printed_xy]
    return Content(blocks, printed, found[0][1].footer if len(found) == 1 else "")


def _unfolded(blocks: list[Block]) -> list[Block]:
    """One block, if `blocks` are the parts of a spectrum that was folded to fit a page."""
    first = blocks[0]
    if len(blocks) == 1 or any(block.names != first.names for block in blocks):
        return blocks
    wavelength = np.concatenate([block.wavelength for block in blocks])
    order = np.argsort(wavelength)
    steps = np.diff(wavelength[order])
    if steps.max() >= 1.5 * steps.min():
        return blocks
    values = np.hstack([block.values for block in blocks])
    return [replace(first, wavelength=wavelength[order], values=values[:, order])]


def _unwrapped(block: Block) -> Block:
    """One spectrum, if each line of `block` runs on from its wavelength to that of the next."""
    count, steps = len(block.values), np.diff(block.wavelength)
    step = float(steps[0]) / count
    if count < 5 or step not in _WRAPPED_STEPS_NM or np.ptp(steps) > 0:
        return block
    if any(name.strip("+0123456789.,nm ") for name in block.names):  # at most offsets, like "+1"
        return block
    first, last = block.values[0], block.values[-1]
    # Between separate spectra, the last column is no nearer to the next line than the first is.
    if not np.nansum(np.abs(first[1:] - last[:-1])) < 0.5 * np.nansum(np.abs(np.diff(first))):
        return block
    values = block.values.T.ravel()
    size = np.flatnonzero(~np.isnan(values))[-1] + 1
    wavelength = block.wavelength[0] + step * np.arange(size)
    return Block(block.place, wavelength, values[None, :size], [""], [""], block.preamble)


def _sheet_content(sheet: Sheet) -> Content:
    columns = column_axes(sheet)
    named, _, points = _merit(columns)
    rows = {} if named and points >= max(map(len, sheet.rows)) else row_axes(sheet)
    # "Wavelength" in the corner fits both ways, and then more often heads the column.
    in_rows = _merit(rows)[:2] > _merit(columns)[:2] if named else _merit(rows) > _merit(columns)
    if in_rows and (content := row_content(sheet, rows)).blocks:
        return content
    if not named and (content := ranged_content(sheet)).blocks:
        return content
    if not columns:
        return Content([])
    column, runs = next((column, axis.runs) for column, axis in columns.items())
    sheet = _with_decimal_mark(sheet, column, runs[0])
    inside = {at for run in runs for at in run.positions.tolist()}
    around = as_text([row for at, row in enumerate(sheet.rows) if at not in inside])
    footer = as_text(sheet.rows[max(inside) + 1 :])
    beside = results_beside(sheet, runs[0]) if len(runs) == 1 else ""
    xy = printed_xy(around) or printed_xy(beside)
    return Content(column_blocks(sheet, columns), xy, "\n".join(filter(None, [footer, beside])))


def _reciprocal_content(sheet: Sheet) -> Content:
    """A table over photon energy or wavenumber, read with that column turned into wavelengths."""
    cells = (
        (at, column, cell)
        for at, row in enumerate(sheet.rows[:200])
        for column, cell in enumerate(row[:3])
    )
    found = next((cell for cell in cells if reciprocal_unit(cell[2])), None)
    if found is None:
        return Content([])
    top, column, unit = found[0], found[1], reciprocal_unit(found[2])
    rows = [list(row) for row in sheet.rows]
    rows[top][column] = "Wavelength (nm)"
    below = rows[top + 1 :]
    for row, x in zip(
        below, loose_numbers(sheet, [cell_at(row, column) for row in below]), strict=True
    ):
        if x > 1e-9:
            row[column] = f"{nanometers(x, unit):.6f}".replace(".", sheet.decimal or ".")
    content = _sheet_content(replace(sheet, rows=rows))
    visible = [block for block in content.blocks if block.wavelength.min() < VISIBLE_NM[1]]
    return replace(content, blocks=[per_nanometer(block, unit) for block in visible])


def _with_decimal_mark(sheet: Sheet, column: int, run: Run) -> Sheet:
    """Wavelengths such as "380,125" settle a decimal mark that the other numbers leave open."""
    if not sheet.decimal:
        rows = [sheet.rows[at] for at in run.positions.tolist()]
        text = as_text(rows)
        for mark, other in ((",", "."), (".", ",")):
            if mark in rows[0][column] and other not in text:
                return replace(sheet, decimal="," if mark == "," else ".")
    return sheet


def _merit(axes: dict[int, Axis]) -> tuple[bool, int, int]:
    return max(axis.merit for axis in (NO_AXIS, *axes.values()))


def _no_spectrum(sheets: list[Sheet], source: str) -> InputError:
    for sheet in sheets:
        for at, row in enumerate(sheet.rows[:200]):
            for column in (
                column for column, cell in enumerate(row[:50]) if heads_wavelengths(cell)
            ):
                below = (cell_at(row, column) for row in sheet.rows[at + 1 :])
                counts = Counter(filter(is_number, below))
                if len(counts) >= MIN_POINTS and counts.total() > 1.5 * len(counts):
                    return InputError(
                        f"{sheet.place(at, column)}: the wavelengths repeat. If this is a long "
                        "table of many readings, read it as a study, or sort it by reading. If "
                        "they are rounded, export them with more digits."
                    )
    return NoWavelengthsError(
        f"{source} holds no spectrum. It needs a column or row of {MIN_POINTS} or more wavelengths "
        f"(nm or µm, within {RANGE_NM[0]:.0f}-{RANGE_NM[1]:.0f} nm, at most {MAX_STEP_NM:.0f} nm "
        "apart), with values beside them."
        + "".join(f" {doubt}" for sheet in sheets for doubt in sheet.doubts)
    )
