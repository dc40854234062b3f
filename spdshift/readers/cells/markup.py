"""HTML tables and Excel 2003 XML, which some instrument software saves under the name .xls."""

from __future__ import annotations

import html
import re

from spdshift.core.errors import InputError
from spdshift.readers.cells.marks import Marks, Worksheet
from spdshift.readers.cells.sheet import Position
from spdshift.readers.limits import MAX_WORKBOOK_CELLS

_STARTS_WITH_A_TAG = re.compile(r"\s*<[?!a-z]", re.IGNORECASE)
_TABLE = re.compile(r"<(?:ss:)?table[\s>]", re.IGNORECASE)
_CELL = re.compile(r"<(?:ss:)?(?:td|cell)[\s>]", re.IGNORECASE)
# Tags are scanned and never parsed as a tree, so neither nesting nor entities can cost anything.
_PIECE = re.compile(r"<(/?)(?:ss:)?(\w*+)([^<>]*+)>|([^<]+)", re.IGNORECASE)
_ATTRIBUTE = re.compile(
    r"""\b(name|index|colspan|rowspan|mergeacross|mergedown)=(?:"([^"]*)"|'([^']*)'|(\w+))""", re.I
)


def has_table(text: str) -> bool:
    """Whether `text` is markup with a table in it."""
    return bool(_STARTS_WITH_A_TAG.match(text) and _TABLE.search(text) and _CELL.search(text))


def read_markup(text: str, source: str) -> dict[str, Worksheet]:
    """The cells of each worksheet, by its name. All the tables of a page make one sheet."""
    rows: list[list[str]] = []
    merged: list[tuple[Position, Position]] = []
    sheets = {"table": (rows, merged)}
    covered: dict[int, int] = {}  # the last row of each column that a cell from above reaches
    column, cells, inside = 0, 0, False
    for piece in _PIECE.finditer(text):
        closing, tag, attributes, words = piece.groups("")
        tag = tag.lower()
        if inside and (words or tag == "br"):
            rows[-1][-1] += words or " "
        if tag not in ("worksheet", "tr", "row", "td", "th", "cell", "comment", "table"):
            continue
        inside = False
        if closing:
            continue
        stated = {key.lower(): "".join(value) for key, *value in _ATTRIBUTE.findall(attributes)}
        index = _count(stated, "index") - 1
        if tag == "worksheet":
            name = html.unescape(stated.get("name", "")) or str(len(sheets))
            (rows, merged), covered = sheets.setdefault(name, ([], [])), {}
        elif tag in ("tr", "row"):
            cells += max(index - len(rows), 0) + 1
            _check(cells, source)
            rows += [[] for _ in range(max(index - len(rows), 0) + 1)]
            column = 0
        elif tag in ("td", "th", "cell") and rows:
            column, row = max(column, index), len(rows) - 1
            while covered.get(column, -1) >= row:
                column += 1
            cells += column + 1 - len(rows[-1])
            _check(cells, source)
            rows[-1] += [""] * (column + 1 - len(rows[-1]))
            across = max(_count(stated, "colspan"), _count(stated, "mergeacross") + 1)
            down = max(_count(stated, "rowspan"), _count(stated, "mergedown") + 1)
            if across * down > 1:
                cells += across
                _check(cells, source)
                merged.append(((row, column), (row + down - 1, column + across - 1)))
                covered.update(dict.fromkeys(range(column, column + across), row + down - 1))
            column += across
            inside = True
    return {
        name: Worksheet(
            [[" ".join(html.unescape(cell).split()) for cell in row] for row in table],
            marks=Marks(merged=spans),
        )
        for name, (table, spans) in sheets.items()
    }


def _count(attributes: dict[str, str], key: str) -> int:
    value = attributes.get(key, "")
    return int(value[:12]) if value.isdecimal() else 0


def _check(cells: int, source: str) -> None:
    if cells > MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{source} spans more than the limit of {MAX_WORKBOOK_CELLS:,} cells. Save it as CSV."
        )
