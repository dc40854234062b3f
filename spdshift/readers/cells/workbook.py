"""Excel and OpenDocument workbooks to rows of values."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Sequence

from spdshift.core.errors import InputError
from spdshift.readers.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d""")
_CELL_ROW = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d+)""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^<>]*)")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d+)""")

Values = list[list[object]]


def is_workbook(data: bytes) -> bool:
    """Whether `data` starts as the containers of .xlsx, .ods and .xls files do."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(data: bytes, source: str) -> dict[str, Values]:
    """The values of each sheet, from cell A1 on, by the sheet's name."""
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_archive(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets: dict[str, Values] = {}
        cells = 0
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            _check_cells(cells, source)
            sheets[name] = [*map(_without_empty_end, sheet.to_python(skip_empty_area=False))]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        raise InputError(
            f"{source} is a binary file that cannot be opened as a workbook ({error}). If it is "
            "one, remove any password and save it again as .xlsx or CSV."
        ) from None
    return sheets


def _check_archive(data: bytes, source: str) -> None:
    """Refuse what would exhaust memory, before calamine allocates it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(part.filename.startswith(("xl/", "content.xml")) for part in members):
            raise InputError(
                f"{source} is a binary ZIP archive, not a workbook. Unpack it, or export the "
                "data as text from the program that wrote it."
            )
        unpacked = sum(part.file_size for part in members)
        _check_bytes(unpacked, source)
        shared = (part for part in members if part.filename.lower().endswith("sharedstrings.xml"))
        lengths = [len(text) for part in shared for text in archive.read(part).split(b"si>")[1::2]]
        for part in members:
            content = archive.read(part)  # this also proves the declared size
            if b"sheetData" in content:
                _check_cells(_extent(content), source)
                # Each use of a shared text becomes a copy of it.
                uses = map(int, _SHARED_TEXT.findall(content))
                unpacked += sum(lengths[at] for at in uses if at < len(lengths))
                _check_bytes(unpacked, source)
            elif b"-repeated" in content:
                _check_cells(_repeated_extent(content), source)


def _extent(sheet_xml: bytes) -> int:
    """Cells in the rectangle from A1 to the last one that is addressed."""
    letters = max(set(_CELL_COLUMN.findall(sheet_xml)), key=lambda s: (len(s), s), default=b"A")
    columns = 0
    for letter in letters.upper()[:8]:
        columns = 26 * columns + letter - ord("A") + 1
    return columns * max(map(int, set(_CELL_ROW.findall(sheet_xml))), default=1)


def _repeated_extent(content: bytes) -> int:
    """`_extent` summed over the sheets of an OpenDocument file, where one tag can be many cells."""
    total = row = column = height = width = 0
    for kind, attributes in _ODS_TAG.findall(content):
        repeated = _ODS_REPEATS.search(attributes)
        count = int(repeated[1]) if repeated else 1
        if not kind:
            total, row, height, width = total + height * width, 0, 0, 0
        elif kind == b"-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes:
                height, width = row, max(width, column)
    return total + height * width


def _check_bytes(unpacked: int, source: str) -> None:
    if unpacked > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{source} unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 2**20} MB. "
            "Save the sheets that you need as CSV."
        )


def _without_empty_end(row: Sequence[object]) -> list[object]:
    cells = [] if row.count("") == len(row) else list(row)
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _check_cells(cells: int, source: str) -> None:
    if cells > MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{source} spans more than the limit of {MAX_WORKBOOK_CELLS:,} cells. Delete stray "
            "cells far from the table, or save it as CSV."
        )
