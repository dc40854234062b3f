"""Any text table or workbook as rows of cells. Every table that spdshift reads comes this way."""

from __future__ import annotations

import os
from dataclasses import replace

from spdshift.core.errors import InputError
from spdshift.readers.cells.decode import decode, read_bytes
from spdshift.readers.cells.delimited import SPACES, split_text
from spdshift.readers.cells.marks import Worksheet
from spdshift.readers.cells.markup import has_table, read_markup
from spdshift.readers.cells.numbers import decimal_mark, is_number
from spdshift.readers.cells.pasted import realigned, refuse_cell_per_line
from spdshift.readers.cells.pdf.report import is_pdf, pdf_sheet
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.cells.workbook import is_workbook, read_workbook
from spdshift.readers.cells.worksheet import shown_sheet

__all__ = ["Sheet", "read_sheets", "text_sheets", "workbook_sheets"]


def read_sheets(path: str | os.PathLike[str]) -> list[Sheet]:
    """The one table of a text file or PDF, or each filled sheet of a workbook, by content."""
    source, data = os.fspath(path), read_bytes(path)
    if is_pdf(data):
        return [pdf_sheet(data, source)]
    if is_workbook(data):
        return workbook_sheets(data, source, percents=True)
    text = decode(data, source)
    refuse_cell_per_line(text, source)
    sheets = text_sheets(text, source)
    if sheets[0].delimiter == SPACES and not sheets[0].name:
        return [realigned(sheets[0], text)]
    return sheets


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
    if all(len(row) <= 1 for row in split.rows):
        return sheet
    if split.delimiter == SPACES and sheet.name:
        split = realigned(replace(split, name=sheet.name), "\n".join(lines))
    return replace(sheet, rows=split.rows, decimal=split.decimal, delimiter=split.delimiter)


def workbook_sheets(data: bytes, source: str, *, percents: bool = False) -> list[Sheet]:
    """The filled sheets of a workbook. With `percents`, a percent format shows as "98.5%"."""
    return _filled_sheets(read_workbook(data, source), source, percents=percents)


def _filled_sheets(
    book: dict[str, Worksheet], source: str, *, percents: bool = False
) -> list[Sheet]:
    sheets = [
        _uncrammed(shown_sheet(worksheet, f"{source}, sheet {name!r}", name, percents=percents))
        for name, worksheet in book.items()
    ]
    filled = [sheet for sheet in sheets if any(sheet.rows)]
    if not filled:
        raise InputError(f"{source} is empty. If it holds formulas, open it and save it again.")
    return filled
