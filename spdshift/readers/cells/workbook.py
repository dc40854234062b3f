"""Excel and OpenDocument workbooks to rows of values."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Sequence

from spdshift.core.errors import InputError
from spdshift.readers.cells.marks import Marks, Worksheet
from spdshift.readers.cells.ods import ods_marks, repeated_extent
from spdshift.readers.cells.xls import xls_extent, xls_marks
from spdshift.readers.cells.xlsb import xlsb_extent, xlsb_marks
from spdshift.readers.cells.xlsx import extent, without_prefix, xlsx_marks
from spdshift.readers.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BINARY_SHEET = b"\x81\x01\x00"
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")


def is_workbook(data: bytes) -> bool:
    """Whether `data` starts as the containers of .xlsx, .ods and .xls files do."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(data: bytes, source: str) -> dict[str, Worksheet]:
    """Each sheet, hidden or not, by its name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _check_archive(data, source)
        else:
            _check_cells(xls_extent(data), source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        marks = _marks(data, book.sheet_names)
        sheets: dict[str, Worksheet] = {}
        cells = 0
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet, marked = book.get_sheet_by_name(about.name), marks.get(about.name, Marks())
            rows, columns = zip(sheet.end or (0, 0), *marked.errors, strict=True)
            cells += (max(rows) + 1) * (max(columns) + 1)
            _check_cells(cells, source)
            marked.merged += sheet.merged_cell_ranges or []
            sheets[about.name] = Worksheet(
                [*map(_without_empty_end, sheet.to_python(skip_empty_area=False))],
                about.visible != SheetVisibleEnum.Visible,
                marked,
            )
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        raise InputError(
            f"{source} is a binary file that cannot be opened as a workbook ({error}). If it is "
            "one, remove any password and save it again as .xlsx or CSV."
        ) from None
    return sheets


def _marks(data: bytes, names: list[str]) -> dict[str, Marks]:
    if not data.startswith(_ZIP):
        return dict(
            zip(names, xls_marks(data) or [Marks(unknown=True) for _ in names], strict=False)
        )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return ods_marks(archive.read("content.xml"))
        return xlsx_marks(archive) or xlsb_marks(archive)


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
        cells = 0
        for part in members:
            content = archive.read(part)  # this also proves the declared size
            if b"sheetData" in content:
                cells += extent(without_prefix(content))
                _check_cells(cells, source)
                # Each use of a shared text becomes a copy of it.
                uses = map(int, _SHARED_TEXT.findall(content))
                unpacked += sum(lengths[at] for at in uses if at < len(lengths))
                _check_bytes(unpacked, source)
            elif content.startswith(_BINARY_SHEET):
                cells += xlsb_extent(content)
                _check_cells(cells, source)
            elif b"<table:table" in content:
                _check_cells(repeated_extent(content), source)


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
