"""Any text table or workbook as rows of cells. Every table that spdshift reads comes this way."""

from __future__ import annotations

import os
from dataclasses import replace

from spdshift.core.errors import InputError
from spdshift.readers.cells.decode import decode, read_bytes
from spdshift.readers.cells.delimited import split_text
from spdshift.readers.cells.markup import has_table, read_markup
from spdshift.readers.cells.numbers import (
    DecimalMark,
    decimal_mark,
    is_ambiguous,
    is_number,
)
from spdshift.readers.cells.pdf.report import is_pdf, pdf_sheet
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.cells.workbook import Values, is_workbook, read_workbook

__all__ = ["Sheet", "read_sheets", "text_sheets", "workbook_sheets"]


def read_sheets(path: str | os.PathLike[str]) -> list[Sheet]:
    """The one table of a text file or PDF, or each filled sheet of a workbook, by content."""
    source, data = os.fspath(path), read_bytes(path)
    if is_pdf(data):
        return [pdf_sheet(data, source)]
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
