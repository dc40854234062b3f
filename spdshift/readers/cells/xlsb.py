"""The size and the marks of .xlsb sheets, from their records ([MS-XLSB])."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from struct import unpack_from

from spdshift.readers.cells.marks import ERROR_CODES, Marks, is_percent_format
from spdshift.readers.cells.xlsx import LAST_COLUMN, part_of, sheet_parts

_ROW, _COLUMNS, _MERGED, _SHEET, _FORMAT, _XF, _CELL_XFS = 0, 0x3C, 0xB0, 0x9C, 0x2C, 0x2F, 0x269
_CELLS, _NEXT_CELLS = range(1, 12), range(12, 19)  # with a column, and right of the one before
_VALUES, _ERRORS = {*_CELLS[1:], *_NEXT_CELLS[1:]}, (3, 11, 14)


def xlsb_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    codes: dict[int, str] = {}
    formats: list[int] = []
    for kind, body in _records(part_of(archive, "xl/styles.bin")):
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_XFS:
            formats.clear()  # those before it are of named styles
        elif kind == _XF:
            formats.append(unpack_from("<H", body, 2)[0])
    percents = {at for at, number in enumerate(formats) if is_percent_format(number, codes)}
    parts, marks = sheet_parts(archive, "workbook.bin"), {}
    for kind, body in _records(part_of(archive, "xl/workbook.bin")):
        if kind == _SHEET and (link := _text(body, 8))[0] in parts:
            sheet = part_of(archive, parts[link[0]])
            marks[_text(body, link[1])[0]] = _sheet_marks(sheet, percents)
    return marks


def xlsb_extent(sheet: bytes) -> int:
    """Cells from A1 to the last row and column that hold a value."""
    height = width = 0
    for kind, _, row, column in _placed_records(sheet):
        if kind in _VALUES:
            height, width = max(height, row + 1), max(width, column + 1)
    return height * width


def _sheet_marks(sheet: bytes, percents: set[int]) -> Marks:
    marks = Marks()
    for kind, body, row, column in _placed_records(sheet):
        if kind == _ROW and body[11] & 0x10:
            marks.hidden_rows.add(row)
        elif kind == _COLUMNS and body[16] & 1:
            first, last = unpack_from("<2I", body)
            marks.hidden_columns.update(range(first, min(last + 1, LAST_COLUMN)))
        elif kind == _MERGED:
            top, bottom, left, right = unpack_from("<4I", body)
            marks.merged.append(((top, left), (bottom, right)))
        elif kind in _ERRORS:
            marks.errors[row, column] = ERROR_CODES.get(body[4], "#N/A")
        elif kind in _VALUES and unpack_from("<H", body)[0] in percents:
            marks.percents.add((row, column))
    return marks


def _placed_records(sheet: bytes) -> Iterator[tuple[int, bytes, int, int]]:
    """Each record with its row and column. The body of a cell starts at its style."""
    row, column = 0, -1
    for kind, body in _records(sheet):
        if kind == _ROW:
            row, column = unpack_from("<I", body)[0], -1
        elif kind in _CELLS:
            column = unpack_from("<I", body)[0]
        elif kind in _NEXT_CELLS:
            column += 1
        yield kind, body[4:] if kind in _CELLS else body, row, column


def _text(body: bytes, at: int) -> tuple[str, int]:
    """The text that starts at `at`, and where it ends."""
    end = at + 4 + 2 * unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _number(data, at)
        size, at = _number(data, at)
        yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits to a byte, where the eighth says that more follow; and its end."""
    number = 0
    for count, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, at + count + 1
    raise ValueError("a record is cut short")
