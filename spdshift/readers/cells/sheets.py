"""Any text table or workbook as rows of cells. Every table that spdshift reads comes this way."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.cells.decode import decode, read_bytes
from spdshift.readers.cells.delimited import split_text
from spdshift.readers.cells.markup import has_table, read_markup
from spdshift.readers.cells.numbers import (
    DecimalMark,
    decimal_mark,
    is_ambiguous,
    is_number,
    parse_number,
)
from spdshift.readers.cells.workbook import Values, is_workbook, read_workbook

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


def read_sheets(path: str | os.PathLike[str]) -> list[Sheet]:
    """The one table of a text file, or each filled sheet of a workbook; told apart by content."""
    source, data = os.fspath(path), read_bytes(path)
    if is_workbook(data):
        return workbook_sheets(data, source)
    return text_sheets(decode(data, source), source)


def text_sheets(text: str, source: str) -> list[Sheet]:
    """The tables in decoded text: one, unless it is a workbook in markup."""
    if has_table(text):
        return _filled_sheets(read_markup(text, source), source)
    return [_uncrammed(_text_sheet(text, source))]


def _text_sheet(text: str, source: str) -> Sheet:
    rows, delimiter = split_text(text, source)
    return Sheet(source, rows, decimal_mark(rows, delimiter), delimiter=delimiter)


def _uncrammed(sheet: Sheet) -> Sheet:
    """Split whole lines that a spreadsheet with another delimiter has put into single cells."""
    if any(len(row) > 1 for row in sheet.rows):
        return sheet
    lines = [row[0] if row else "" for row in sheet.rows]
    if 2 * sum(map(is_number, lines[:200])) >= sum(map(bool, lines[:200])):
        return sheet
    split = _text_sheet("\n".join(lines), sheet.source)
    return replace(split, name=sheet.name) if any(len(row) > 1 for row in split.rows) else sheet


def workbook_sheets(data: bytes, source: str) -> list[Sheet]:
    """The filled sheets of a workbook."""
    return _filled_sheets(read_workbook(data, source), source)


def _filled_sheets(book: dict[str, Values], source: str) -> list[Sheet]:
    sheets = [
        _workbook_sheet(values, f"{source}, sheet {name!r}", name) for name, values in book.items()
    ]
    filled = [sheet for sheet in sheets if any(sheet.rows)]
    if not filled:
        raise InputError(f"{source} is empty. If it holds formulas, open it and save it again.")
    return filled


def _workbook_sheet(values: Values, source: str, name: str) -> Sheet:
    # Only numbers that were stored as text have a decimal mark to find.
    texts = [[cell.strip() if isinstance(cell, str) else "" for cell in row] for row in values]
    decimal = decimal_mark(texts, ",")
    rows = [[_cell_text(cell, decimal) for cell in row] for row in values]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return _uncrammed(Sheet(source, rows, decimal, name))


def _cell_text(value: object, decimal: DecimalMark) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).strip().splitlines())
    text = repr(value).removesuffix(".0")
    if not decimal and is_ambiguous(text):
        return text + "0"
    return text.replace(".", decimal or ".")
