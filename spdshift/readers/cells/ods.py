"""The size and the marks of OpenDocument sheets, where one tag can stand for many cells."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import product

from spdshift.readers.cells.marks import Marks

_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|-column|)(?=[\s/>])([^<>]*)")
_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,12})""")
_NAME = re.compile(rb"""table:name\s*=\s*(["'])(.*?)\1""")
_HIDDEN = re.compile(rb"""visibility\s*=\s*["'](?:collapse|filter)""")
_SHOWN_ERROR = re.compile(rb"<text:p>(#[A-Z/0]+[!?]?)")
_MOST_HIDDEN = 20_000  # in one run; a longer one is the unused rest of the sheet


def _walk(content: bytes) -> Iterator[tuple[re.Match[bytes], range, range]]:
    """Each tag of a table, column, row or cell, with the rows and columns that it covers."""
    rows = columns = range(0)
    for tag in _TAG.finditer(content):
        repeated = _REPEATS.search(tag[2])
        count = int(repeated[1]) if repeated else 1
        if not tag[1]:
            rows = columns = range(0)
        elif tag[1] == b"-row":
            rows, columns = range(rows.stop, rows.stop + count), range(0)
        else:
            columns = range(columns.stop, columns.stop + count)
        yield tag, rows, columns


def repeated_extent(content: bytes) -> int:
    """Cells from A1 to the last value or formula, summed over the sheets."""
    total = height = width = 0
    for tag, rows, columns in _walk(content):
        if not tag[1]:
            total, height, width = total + height * width, 0, 0
        elif tag[1] == b"-cell" and (b"value" in tag[2] or b":formula" in tag[2]):
            height, width = rows.stop, max(width, columns.stop)
    return total + height * width


def ods_marks(content: bytes) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    sheets: dict[str, Marks] = {}
    marks = Marks()
    for tag, rows, columns in _walk(content):
        kind, attributes = tag.groups()
        if not kind and (name := _NAME.search(attributes)):
            marks = sheets[html.unescape(name[2].decode())] = Marks()
        elif kind == b"-row" and _HIDDEN.search(attributes):
            marks.hidden_rows.update(rows[:_MOST_HIDDEN])
        elif kind == b"-column" and _HIDDEN.search(attributes):
            marks.hidden_columns.update(columns[:_MOST_HIDDEN])
        elif b'value-type="error"' in attributes:
            shown = _SHOWN_ERROR.search(content, tag.end(), tag.end() + 40)
            text = shown[1].decode() if shown else "#VALUE!"
            marks.errors.update(dict.fromkeys(product(rows, columns), text))
        elif b'value-type="percentage"' in attributes:
            marks.percents.update(product(rows, columns))
        elif b":formula" in attributes and b"value" not in attributes and attributes[-1:] == b"/":
            marks.uncomputed.update(product(rows, columns))
    return sheets
