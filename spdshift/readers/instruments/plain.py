"""A shortcut through the general reader for the usual export: a header, then plain numbers.

It only parses the numbers more quickly. Whatever is in the least unusual is left to the general
reader, and the header goes through the same code, so the two cannot disagree.
"""

from __future__ import annotations

import functools
import re

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.readers.cells.numbers import is_ambiguous
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.instruments.block import Content
from spdshift.readers.instruments.columns import column_block
from spdshift.readers.instruments.headings import as_text, find_headings
from spdshift.readers.instruments.printed import printed_xy
from spdshift.readers.instruments.words import heads_no_spectrum
from spdshift.readers.tables.wavelengths import MIN_POINTS, as_nanometers, heading_before

_FIRST_LINE = re.compile(
    r"^ *\d{3}(?:\.\d+)?(nm)?(,) *[-+]?\d[-+\d.eE]*,? *$"
    r"|^ *\d{3}(?:[.,]\d+)?(nm)? *([\t;]) *[-+]?\d[-+\d.,eE]*[\t; ]*$",
    re.MULTILINE,
)
_COULD_BE_DATA = re.compile(
    r"^\W*\d|\d[ _(\[]*(?:nm|[µμu]m)\W*[\t;,]", re.MULTILINE | re.IGNORECASE
)
_MAX_HEAD = 8000  # characters
_MAX_TAIL_LINES = 60


def plain_content(text: str, source: str) -> Content | None:
    """The content of a two-column export, or None if it takes the general reader."""
    first = _FIRST_LINE.search(text, 0, _MAX_HEAD)
    if first is None:
        return None
    delimiter, labelled = first[2] or first[4], bool(first[1] or first[3])
    end = _end_of_numbers(text)
    head, body, tail = text[: first.start()], text[first.start() : end], text[end:]
    around = head + tail
    if '"' in around or "sep=" in around[:5].lower() or _COULD_BE_DATA.search(around):
        return None
    columns = _columns(body, delimiter, labelled)
    if columns is None or len(columns[1]) < max(3 * around.count("\n"), 4 * MIN_POINTS):
        return None
    rows = _cells(head, delimiter)
    footer = _cells(tail + "\n", delimiter)
    if any(len(row) > 2 for row in (*rows, *footer)):
        return None
    wavelength, values = columns
    heading = heading_before([row[0] if row else "" for row in rows], len(rows))
    headings = find_headings(rows, 0, 2, labelled=labelled)
    nm = _even_grid(wavelength, tuple(heading))
    if (
        nm is None
        or any(map(heads_no_spectrum, [*heading[:1], headings.text(1)]))
        or headings.end_in_values(0, [1])
        or _could_be_wavelengths(values)
    ):
        return None
    block = column_block(Sheet(source, []).place(len(rows)), nm.copy(), {1: values}, headings)
    return Content([block], printed_xy(as_text([*rows, *footer])), as_text(footer))


@functools.lru_cache(maxsize=4)
def _even_grid(column: str, heading: tuple[str, ...]) -> Floats | None:
    """The column in nm, if it rises evenly. Cached, since the files of a folder share it."""
    wavelength = _finite(column.split("\n"))
    if wavelength is None or not wavelength.max() < 1e9 or wavelength.min() < 0:
        return None
    steps = np.diff(wavelength)
    return as_nanometers(wavelength, heading) if 0 < steps.max() < 3 * steps.min() else None


def _end_of_numbers(text: str) -> int:
    """Where the last line ends that starts with a digit."""
    end = len(text)
    for _ in range(_MAX_TAIL_LINES):
        start = text.rfind("\n", 0, end) + 1
        if start == 0 or text[start:end].lstrip(" ")[:1].isdigit():
            break
        end = start - 1
    return end


def _columns(body: str, delimiter: str, labelled: bool) -> tuple[str, Floats] | None:
    """The first column as text and the second as numbers, if the reading of each is certain."""
    if labelled:
        if body.count(f"nm{delimiter}") != body.count("\n") + 1:
            return None
        body = body.replace(f"nm{delimiter}", delimiter)
    comma = delimiter != "," and "," in body
    if comma and "." in body:
        return None
    if delimiter != "," and not _shows_decimal_mark(body, delimiter):
        return None
    if "_" in body or not body.isascii():
        return None
    body = body.replace(",", ".") if comma else body
    if body.endswith(delimiter):
        body = body[:-1].replace(delimiter + "\n", "\n")
    marked = body.replace("\n", delimiter + "\n")
    cells = marked.split(delimiter)
    first = "".join(cells[::2])
    # Each line has two cells if every line feed is in the first column.
    if not len(cells) / 2 - 1 == first.count("\n") == len(marked) - len(body):
        return None
    return None if (values := _finite(cells[1::2])) is None else (first, values)


def _finite(cells: list[str]) -> Floats | None:
    try:
        values = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None
    return values if np.count_nonzero(np.isfinite(values)) == len(values) else None


def _shows_decimal_mark(body: str, delimiter: str) -> bool:
    """Whether some number has a mark that cannot be a thousands separator."""
    cells = re.split(rf"\s*[{delimiter}\n]\s*", body[:200].strip())[:-1]
    if any(("." in cell or "," in cell) and not is_ambiguous(cell) for cell in cells):
        return True
    return f"{delimiter}0." in body or f"{delimiter}0," in body


def _cells(text: str, delimiter: str) -> list[list[str]]:
    rows = [[cell.strip() for cell in line.split(delimiter)] for line in text.split("\n")[:-1]]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return rows


def _could_be_wavelengths(values: Floats) -> bool:
    """Whether the second column runs one way, or is constant."""
    later, earlier = values[1:], values[:-1]
    rises, falls = np.count_nonzero(later > earlier), np.count_nonzero(later < earlier)
    return bool(min(rises, falls) < 0.04 * len(values) and values.min() > 0)
