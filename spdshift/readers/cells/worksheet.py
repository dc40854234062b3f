"""A worksheet's values as the text that its user sees, and the doubts that its marks raise."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import replace

from spdshift.readers.cells.marks import Worksheet
from spdshift.readers.cells.numbers import DecimalMark, decimal_mark, is_ambiguous
from spdshift.readers.cells.sheet import Position, Sheet, listed


def shown_sheet(worksheet: Worksheet, source: str, name: str, *, percents: bool) -> Sheet:
    """With `percents`, 0.985 in a percent format becomes "98.5%"."""
    values, marks = worksheet.values, worksheet.marks
    # Only numbers that were stored as text have a decimal mark to find.
    texts = [[cell.strip() for cell in row if isinstance(cell, str)] for row in values]
    decimal = decimal_mark(texts, ",")
    rows = [[_cell_text(cell, decimal) for cell in row] for row in values]
    for row, column in marks.percents if percents else ():
        if _holds(rows, row, column) and isinstance(value := values[row][column], float | int):
            rows[row][column] = _cell_text(float(f"{100 * value:.15g}"), decimal) + "%"
    for row, column in marks.uncomputed:
        if _holds(rows, row, column):
            rows[row][column] = ""
    for (row, column), text in marks.errors.items():
        _put(rows, row, column, text)
    for cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    _spread(rows, marks.merged)
    filled_columns = (
        {at for row in rows for at, cell in enumerate(row) if cell}
        if marks.hidden_columns
        else set()
    )
    sheet = Sheet(
        source,
        rows,
        decimal,
        name,
        hidden=worksheet.hidden,
        hidden_rows=frozenset(at for at in marks.hidden_rows if at < len(rows) and rows[at]),
        hidden_columns=frozenset(marks.hidden_columns & filled_columns),
        errors=tuple(sorted(marks.errors)),
        uncomputed=tuple(sorted(marks.uncomputed)),
    )
    return replace(sheet, doubts=tuple(_doubts(sheet, marks.unknown)))


def _holds(rows: list[list[str]], row: int, column: int) -> bool:
    return 0 <= row < len(rows) and 0 <= column < len(rows[row])


def _put(rows: list[list[str]], row: int, column: int, text: str) -> None:
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _cell_text(value: object, decimal: DecimalMark) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        if not decimal and is_ambiguous(text):
            return text + "0"
        return text.replace(".", decimal or ".")
    if isinstance(value, datetime.timedelta):
        return _cell_text(round(value.total_seconds() / 3600, 6), decimal) + " h"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return " ".join(str(value).strip().splitlines())


def _spread(rows: list[list[str]], merged: list[tuple[Position, Position]]) -> None:
    """Repeat each merged cell wherever it reaches, but leave a title as one cell."""
    if not merged:
        return
    width = max(map(len, rows), default=0)
    starts = [next((at for at, cell in enumerate(row) if cell), width) for row in rows]
    margin, room = min(starts, default=0), len(rows) * width
    alone = {top for (top, _), _ in merged if top < len(rows) and starts[top] == len(rows[top]) - 1}
    for (top, left), (bottom, right) in merged:
        if not _holds(rows, top, left) or not rows[top][left]:
            continue
        if top in alone and right > left and left <= margin:
            continue
        down, across = range(top, min(bottom + 1, len(rows))), range(left, min(right + 1, width))
        if (room := room - len(down) * len(across)) < 0:
            return  # only ranges that overlap can cover more than the sheet
        text = rows[top][left]
        if "." in text and text.replace(".", "").isdigit() and len(across) > 1:
            continue  # one reading must not become several
        for row in down:
            for column in across:
                _put(rows, row, column, text)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _cells(positions: tuple[Position, ...]) -> str:
    return listed("cell", [f"{_letters(column)}{row + 1}" for row, column in positions])


def _doubts(sheet: Sheet, unknown: bool) -> Iterator[str]:
    if unknown:
        yield (
            f"{sheet.source}: hidden rows and columns, error cells and percent formats cannot be "
            "seen in a workbook from before Excel 97. Save it as .xlsx."
        )
    if sheet.errors:
        kinds = ", ".join(sorted({sheet.rows[row][column] for row, column in sheet.errors})[:4])
        yield (
            f"{sheet.source}, {_cells(sheet.errors)}: an error value ({kinds}) gives no reading. "
            "Repair the formulas, or clear the cells."
        )
    if sheet.uncomputed:
        yield (
            f"{sheet.source}, {_cells(sheet.uncomputed)}: a formula that was saved without its "
            "value gives no reading. Open the workbook in a spreadsheet program and save it again."
        )
    hidden = (
        [listed("row", [at + 1 for at in sorted(sheet.hidden_rows)])] if sheet.hidden_rows else []
    )
    if sheet.hidden_columns:
        hidden.append(listed("column", [*map(_letters, sorted(sheet.hidden_columns))]))
    if hidden:
        yield (
            f"{sheet.source}, {', and '.join(hidden)}: hidden cells are read like the others. "
            "Delete them if they do not belong, or unhide them."
        )
