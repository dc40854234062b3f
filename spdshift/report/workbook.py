"""results.xlsx: the verdict, the readings and the main tables in one workbook."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import xarray as xr
import xlsxwriter

from spdshift import __version__
from spdshift.core.text import printable
from spdshift.report.audit import Source, audit_lists, settings_of
from spdshift.report.fields import signatures, stated_fields
from spdshift.report.heading import Heading
from spdshift.report.readings import Readings, readings_of
from spdshift.report.tidy import TidyTable
from spdshift.report.verdict import Verdict

# Curves on fine grids would be most of the cells and of the time. The CSV files hold them.
_CURVES = {"unit_forecast", "lumen_curves", "failed_shares", "flux_failed_shares"}
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's
_MOST_TABLE_CELLS = 200_000
_VERDICT_WIDTHS = (26, 16, 16, 18, 14, 14)
_LINE_POINTS = 15


class _Sheet:
    """A worksheet that is filled row by row. Text is never taken for a formula or a link."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.cells, self.row = book, book.add_worksheet(name), 0
        self._looks: dict[tuple[tuple[str, object], ...], Any] = {}

    def look(self, **style: object) -> Any:
        if (key := tuple(style.items())) not in self._looks:
            self._looks[key] = self.book.add_format(style)
        return self._looks[key]

    def add(self, values: Iterable[object] = (), **style: object) -> None:
        look = self.look(**style)
        for column, value in enumerate(values):
            if isinstance(value, bool):
                self.cells.write_boolean(self.row, column, value, look)
            elif isinstance(value, int | float) and math.isfinite(value):
                self.cells.write_number(self.row, column, value, look)
            elif value not in (None, "") and value == value:
                self.cells.write_string(self.row, column, printable(value), look)
        self.row += 1

    def add_text(self, leading: Sequence[str], text: str, size: int = 11, **style: object) -> None:
        """A row whose last cell wraps over the rest of the page. Excel sets no height for it."""
        first, row = len(leading), self.row
        look = self.look(text_wrap=True, valign="top", font_size=size, **style)
        self.add(leading, valign="top", text_wrap=True, bold=first == 1)
        self.cells.merge_range(row, first, row, len(_VERDICT_WIDTHS) - 1, "", look)
        self.cells.write_string(row, first, printable(text), look)
        room = sum(_VERDICT_WIDTHS[first:]) * 11 / size * 0.95
        lines = max([len(text) / room, *(len(x) / _VERDICT_WIDTHS[0] for x in leading[:1]), 1])
        self.cells.set_row(row, min(math.ceil(lines) * _LINE_POINTS * size / 11, 400))

    def add_table(self, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
        self.cells.freeze_panes(1, 1)
        for column, name in enumerate(header):
            self.cells.set_column(column, column, max(len(name) + 2, 14))
        self.add(header, bold=True, bottom=1)
        for values in islice(rows, _MOST_ROWS - 2):
            self.add(values)


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """Built in memory, so that a full disk gives the OSError that any other file would."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"comments": f"Written by spdshift {__version__}"})
        yield book
    path.write_bytes(content.getvalue())


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """A workbook of one table, such as a batch's summary."""
    with _workbook(path) as book:
        _Sheet(book, "Verdicts").add_table(header, rows)


def write_workbook(
    path: Path,
    result: xr.Dataset,
    heading: Heading,
    verdict: Verdict,
    tables: dict[str, TidyTable],
    sources: list[Source],
) -> None:
    with _workbook(path) as book:
        _verdict(_Sheet(book, "Verdict"), result, heading, verdict)
        for quantity, grids in groupby(readings_of(result), lambda each: each.quantity):
            _readings(_Sheet(book, quantity.replace("'", "′")), grids)
        left_out = []
        for name, table in tables.items():
            if name in _CURVES or sum(map(len, table.columns.values())) > _MOST_TABLE_CELLS:
                left_out.append(f"results_{name}.csv")
            else:
                _Sheet(book, name).add_table(table.header, table.rows())
        _audit(_Sheet(book, "Audit"), result, sources, left_out)


def _verdict(sheet: _Sheet, result: xr.Dataset, heading: Heading, verdict: Verdict) -> None:
    for column, width in enumerate(_VERDICT_WIDTHS):
        sheet.cells.set_column(column, column, width)
    sheet.cells.hide_gridlines(2)
    sheet.cells.fit_to_pages(1, 0)
    if verdict.statement:
        sheet.add_text([], verdict.statement, 14, bold=True)
    for text in filter(None, [verdict.terms, heading.notice]):
        sheet.add_text([], text)
    for doubt in verdict.doubts:
        sheet.add_text(["Caution"], doubt, bg_color="#fdf4e0")
    sheet.add()
    for finding in verdict.findings:
        sheet.add_text([finding.topic], finding.text)
    for table in (*verdict.asked, *verdict.conditions):
        sheet.add()
        if table.title:
            sheet.add([table.title], bold=True)
        sheet.add(table.header, bold=True, bottom=1)
        for row in table.rows:
            if table.header[-1] == "Why":
                sheet.add_text(row[:-1], row[-1])
            else:
                sheet.add(row)
    sheet.add()
    about = [(heading.kind, heading.title), ("Scope", ", ".join(heading.scope))]
    for name, text in (*about, *stated_fields(result)):
        sheet.add_text([name], text)
    for role in signatures(result):
        sheet.add()
        sheet.add_text([role], "Name, signature and date:", bottom=1)


def _readings(sheet: _Sheet, grids: Iterable[Readings]) -> None:
    sheet.cells.set_column(0, 0, 22)
    for each in grids:
        for first in range(0, each.hours.size, _MOST_COLUMNS - 1):
            part = slice(first, first + _MOST_COLUMNS - 1)
            sheet.add([each.title], bold=True)
            sheet.add(["Unit \\ hours", *each.hours[part].tolist()], bold=True, bottom=1)
            for unit, values in zip(each.units, each.values[:, part].tolist(), strict=True):
                sheet.add([unit, *values], num_format=f"0.{'0' * each.decimals}")
            sheet.add()


def _audit(sheet: _Sheet, result: xr.Dataset, sources: list[Source], left_out: list[str]) -> None:
    sheet.cells.set_column(0, 0, 40)
    parts: dict[str, Sequence[Sequence[object]]] = {
        "Input files, with their bytes and SHA-256": list(map(astuple, sources)),
        "Settings": settings_of(result),
        **{title: [[x] for x in items] for title, items in audit_lists(result).items()},
        "Tables that only the CSV files hold": [[name] for name in left_out],
        "Version": [[f"spdshift {__version__}"]],
    }
    for title, rows in parts.items():
        sheet.add([title], bold=True)
        for row in rows or [["None."]]:
            sheet.add(row)
        sheet.add()
    sheet.add(["In the tables, “inf” is a life past the horizon, and an empty cell is not known."])
