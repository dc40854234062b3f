"""Rows of cells, with what a reader must know about where they came from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import DecimalMark, is_ambiguous, parse_number

Position = tuple[int, int]  # row and column, from 0


@dataclass(frozen=True)
class Sheet:
    """One table. `rows[i]` is line or row i + 1: trimmed cells, less the empty ones at its end."""

    source: str  # the file, and the sheet's name in a workbook, for messages
    rows: list[list[str]]
    decimal: DecimalMark = "."
    name: str = ""  # of a workbook's sheet; "" for a text file
    delimiter: str = ""  # of a text file; " " for runs of blanks, where empty cells cannot show
    hidden: bool = False  # a workbook's sheet that its user does not see
    hidden_rows: frozenset[int] = frozenset()  # 0-based; their cells are in `rows` all the same
    hidden_columns: frozenset[int] = frozenset()
    errors: tuple[Position, ...] = ()  # cells that hold an error value, such as "#REF!"
    uncomputed: tuple[Position, ...] = ()  # formulas saved without a value; empty in `rows`
    pages: tuple[int, ...] = ()  # of a PDF: the page, from 1, that each row is printed on
    set_aside: tuple[str, ...] = ()  # sentences on what the file holds but `rows` does not
    doubts: tuple[str, ...] = ()  # sentences on what may make `rows` wrong or incomplete

    def number(self, cell: str) -> float | None:
        """The finite number in `cell`, by this sheet's decimal mark; None if it holds none.

        Raises InputError for a cell like "1,234" in a sheet that does not show its decimal mark.
        """
        if self.decimal == "." or "." not in cell:
            try:
                value = float(cell.replace(",", ".") if self.decimal == "," else cell)
            except ValueError:
                pass
            else:
                return value if math.isfinite(value) and "_" not in cell else None
        if not self.decimal and is_ambiguous(cell):
            raise self._ambiguity(cell)
        return parse_number(cell, self.decimal)

    def numbers(self, cells: Sequence[str]) -> Floats:
        """`number` of many cells at once, and several times quicker; NaN where that gives None."""
        joined = "\n".join(cells)
        if "_" not in joined and (self.decimal == "." or "." not in joined):
            plain = joined.replace(",", ".").split("\n") if self.decimal == "," else cells
            try:
                values = np.array([cell or "nan" for cell in plain], dtype=float)
            except ValueError:
                pass
            else:
                if len(values) == len(cells):
                    return np.where(np.isfinite(values), values, np.nan)
        known = {cell: self.number(cell) for cell in dict.fromkeys(cells)}
        return np.array([known[cell] for cell in cells], dtype=float)

    def place(self, row: int, column: int | None = None) -> str:
        """Words for a 0-based position, such as "a.csv, line 4, column 2"."""
        if self.pages:
            page = self.pages[min(row, len(self.pages) - 1)]
            line = f"{self.source}, page {page}, row {row - self.pages.index(page) + 1}"
        else:
            line = f"{self.source}, {'row' if self.name else 'line'} {row + 1}"
        return line if column is None else f"{line}, column {column + 1}"

    def _ambiguity(self, cell: str) -> InputError:
        found = ((at, row.index(cell)) for at, row in enumerate(self.rows) if cell in row)
        place = next((self.place(*position) for position in found), self.source)
        return InputError(
            f"{place}: {cell!r} is ambiguous, since the table does not show whether "
            f"{cell[-4]!r} is a decimal mark or a thousands separator. Save the numbers without "
            "thousands separators, and with one kind of decimal mark."
        )


def listed(noun: str, items: Sequence[object]) -> str:
    """Words for a few places, such as "pages 2, 3 and 7" or "rows 1, 2, 3, 4, 5 and 9 more"."""
    names = (
        [*map(str, items[:6])]
        if len(items) <= 6
        else [*map(str, items[:5]), f"{len(items) - 5:,} more"]
    )
    if len(names) == 1:
        return f"{noun} {names[0]}"
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"
