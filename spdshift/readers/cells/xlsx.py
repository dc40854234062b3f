"""The size and the marks of .xlsx sheets, which calamine does not give (ECMA-376, 18.3)."""

from __future__ import annotations

import html
import re
import zipfile
from collections.abc import Iterator

from spdshift.readers.cells.marks import Marks, is_percent_format
from spdshift.readers.limits import MAX_WORKBOOK_CELLS

LAST_COLUMN = 16_384
_PREFIX = re.compile(rb"<(\w+:)sheetData")
_ATTRIBUTE = re.compile(rb"""(?:\w++:)?(\w++)\s*=\s*(?:"([^"]*)"|'([^']*)')|\w++""")
_FILLED = rb"""[^<>]*+(?<!/)>(?!\s*</c>)"""
_FILLED_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]++)\d""" + _FILLED)
_FILLED_ROW = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]++(\d{1,12})""" + _FILLED)
_NO_ADDRESS = re.compile(rb"<c(?=[\s>/])(?![^<>]*?\sr\s*=)")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^<>]*+)>")
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,8})(\d{1,12})""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_STYLE = re.compile(rb"""\ss=["'](\d{1,9})""")
_FORMULA = rb"<f(?:\s[^<>]*+)?(?:(?<=/)>|/>|>[^<]*+</f>)\s*+"
_NO_VALUE = re.compile(_FORMULA + rb"(?!<v(?:\s[^<>]*)?>[^<]|<is)")
_ZERO = re.compile(_FORMULA + rb"<v>0</v>")
_NOT_ZERO = re.compile(_FORMULA + rb"<v>(?!0<)[^<]")
_VALUE = re.compile(rb"<v>([^<]{1,20})<")


def without_prefix(xml: bytes) -> bytes:
    """Some programs write <x:c> for <c>."""
    prefix = _PREFIX.search(xml[:1_000_000])
    return xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</") if prefix else xml


def extent(xml: bytes) -> int:
    """Cells from A1 to the last row and column that hold a value; formats alone do not count."""
    cells = sum(xml.count(start) for start in (b"<c ", b"<c>", b"<c/"))
    if (tags := max(cells, xml.count(b"<row"))) > MAX_WORKBOOK_CELLS:
        return tags
    if (not cells or cells != xml.count(b'<c r="')) and _NO_ADDRESS.search(xml):
        return _extent_by_counting(xml)
    columns = max(map(_column, set(_FILLED_COLUMN.findall(xml))), default=0) + 1
    return columns * max(map(int, set(_FILLED_ROW.findall(xml))), default=1)


def _extent_by_counting(xml: bytes) -> int:
    """A cell without an address follows the one before it."""
    row = height = width = 0
    for piece in xml.split(b"<row")[1:]:
        addresses = _ADDRESS.findall(piece) if b" r" in piece else []
        row = max([row + 1, *(int(number) for _, number in addresses)])
        if b"</c>" in piece:
            start = max((_column(letters) for letters, _ in addresses), default=0)
            height, width = row, max(width, start + piece.count(b"<c"))
            if height * width > MAX_WORKBOOK_CELLS:
                break
    return height * width


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _tags(xml: bytes, name: str, holding: bytes = b"") -> Iterator[dict[str, str]]:
    for tag in re.finditer(rb"<(?:\w+:)?%b(?=[\s/>])([^<>]*+)" % name.encode(), xml):
        if holding in tag[1]:
            found = _ATTRIBUTE.findall(tag[1])
            yield {key.decode(): html.unescape((a or b).decode()) for key, a, b in found if key}


def part_of(archive: zipfile.ZipFile, name: str) -> bytes:
    """The part of that name, in any case and with either kind of slash; empty if there is none."""
    found = (each for each in archive.namelist() if each.lower().replace("\\", "/") == name.lower())
    return next(map(archive.read, found), b"")


def sheet_parts(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """The names of the parts that the part `book` links to, by their ids."""
    return {
        link.get("Id", ""): "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/")
        for link in _tags(part_of(archive, f"xl/_rels/{book}.rels"), "Relationship")
    }


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    book, styles = part_of(archive, "xl/workbook.xml"), part_of(archive, "xl/styles.xml")
    parts = sheet_parts(archive, "workbook.xml")
    codes = {
        int(each["numFmtId"]): each.get("formatCode", "")
        for each in _tags(styles.partition(b"cellXfs")[0], "numFmt")
    }
    formats = _tags(b"".join(styles.split(b"cellXfs")[1:2]), "xf")
    percents = {
        b"%d" % at
        for at, each in enumerate(formats)
        if is_percent_format(int(each.get("numFmtId", 0)), codes)
    }
    marks = {}
    for sheet in _tags(book, "sheet"):
        xml = without_prefix(part_of(archive, parts.get(sheet.get("id", ""), "")))
        # A program that cannot calculate stores 0 for each formula, and asks Excel to calculate.
        zeros = b"fullCalcOnLoad" in book and _ZERO.search(xml) and not _NOT_ZERO.search(xml)
        marks[sheet.get("name", "")] = _sheet_marks(xml, percents, bool(zeros))
    return marks


def _is_hidden(tag: dict[str, str], size: str) -> bool:
    return tag.get("hidden") in ("1", "true") or tag.get(size) == "0"


def _sheet_marks(xml: bytes, percents: set[bytes], zeros: bool) -> Marks:
    marks = Marks()
    for tag in _tags(xml[: xml.find(b"<sheetData")], "col"):
        if _is_hidden(tag, "width"):
            last = min(int(tag["max"]), LAST_COLUMN)
            marks.hidden_columns.update(range(max(int(tag["min"]) - 1, 0), last))
    faults = zeros or b'"e"' in xml or b"'e'" in xml or _NO_VALUE.search(xml)
    if not (faults or percents or b"hidden=" in xml):
        return marks
    row = column = -1
    for found in _ROW_OR_CELL.finditer(xml):
        kind, attributes = found.groups()
        address = _ADDRESS.search(attributes)
        if kind == b"row":
            row, column = int(address[2]) - 1 if address else row + 1, -1
            if any(_is_hidden(tag, "ht") for tag in _tags(found[0], "row", b"h")):
                marks.hidden_rows.add(row)
            continue
        column = _column(address[1]) if address else column + 1
        if attributes.endswith(b"/"):
            continue
        if percents and (style := _STYLE.search(attributes)) and style[1] in percents:
            marks.percents.add((row, column))
        if faults:
            content = xml[found.end() : xml.find(b"</c>", found.end(), found.end() + 9000) + 4]
            if _ERROR.search(attributes):
                value = _VALUE.search(content)
                marks.errors[row, column] = value[1].decode() if value else "#N/A"
            elif (zeros and _ZERO.search(content)) or (
                _NO_VALUE.search(content) and not (b'"str"' in attributes and b"<v" in content)
            ):
                marks.uncomputed.add((row, column))
    return marks
