"""The numbers in a block's cells. Text where a number belongs is refused."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Sequence

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.words import is_missing

_DECORATED = re.compile(r"(?i)([>≥]?) ?(.*?\d)\s*(?:%|lm|m?w|m?v|lx|h|hrs?|hours)?\s*[*†]*")


def numbers_in(block: Block, column: int, lax: Container[int]) -> Floats:
    return numbers_of(block.sheet, block.columns[column], lambda row: block.place(row, column), lax)


def values_beside(block: Block, axis: int, nm: Floats, column: int, lax: Container[int]) -> Floats:
    """`numbers_in`, where each number needs the wavelength `nm` of its row."""
    values = numbers_in(block, column, lax)
    for row in np.flatnonzero(np.isnan(nm) & ~np.isnan(values)).tolist():
        if row not in lax:
            raise InputError(
                f"{block.place(row, axis)}: {block.columns[axis][row][:40]!r} is not a "
                "wavelength. Correct it, or delete the row."
            )
    return values


def numbers_of(
    sheet: Sheet, cells: Sequence[str], place: Callable[[int], str], lax: Container[int] = ()
) -> Floats:
    """The cells' numbers, NaN where there is none. Other text is refused but at `lax` positions."""
    values = sheet.numbers(cells)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if re.fullmatch(r"#[A-Z/0]+[!?]", cells[row]) and not sheet.errors:
            warn(
                f"{sheet.source}: cells with {cells[row]} give no reading.",
                Gravity.UNDERMINES,
            )
        if is_missing(cells[row]):
            continue
        if decorated := _DECORATED.fullmatch(cells[row][:60]):
            number = sheet.numbers([decorated[2]])[0]
            values[row] = np.inf if decorated[1] and number > 0 else number
        if np.isnan(values[row]) and row not in lax:
            raise InputError(
                f"{place(row)}: {cells[row][:40]!r} is not a number. "
                "Correct it, or leave the cell empty if there is no reading."
            )
    return values
