"""A shortcut through the general reader for the usual export: a header, then plain numbers.

It only parses the numbers more quickly. Whatever is in the least unusual is left to the general
reader, and the header goes through the same code, so the two cannot disagree.
"""

from __future__ import annotations

import functools
import re
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.readers.cells.numbers import is_ambiguous
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.instruments.names import column_labels
from spdshift.readers.instruments.printed import printed_xy
from spdshift.readers.tables.anchors import lacks_wavelength
from spdshift.readers.tables.headers import headed
from spdshift.readers.tables.runs import as_text, cell_at, trimmed
from spdshift.readers.tables.series import heads_no_spectrum
from spdshift.readers.tables.wavelengths import MIN_POINTS, as_nanometers, heading_before

_FIRST_LINE = re.compile(
    r"^ *\d{3}(?:\.\d+)?(?:nm)?(,) *[-+]?\d[-+\d.eE]*,? *$"
    r"|^ *\d{3}(?:[.,]\d+)?(?:nm)? *([\t;]) *[-+]?\d[-+\d.,eE]*[\t; ]*$",
    re.MULTILINE,
)
_COULD_BE_DATA = re.compile(
    r"^\W*\d|\d[ _(\[]*(?:nm|[µμu]m)\W*[\t;,]", re.MULTILINE | re.IGNORECASE
)
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.+-eE")
_MAX_HEAD = 8000  # characters
_MAX_TAIL_LINES = 60


def plain_content(text: str, source: str) -> Content | None:
    """The content of a two-column export, or None if it takes the general reader."""
    first = _FIRST_LINE.search(text, 0, _MAX_HEAD)
    if first is None:
        return None
    delimiter, end = first[1] or first[2], _end_of_numbers(text)
    head, tail = text[: first.start()], text[end:]
    around = _around(head, tail, delimiter)
    columns = _columns(text[first.start() : end], delimiter) if around else None
    if around is None or columns is None:
        return None
    (heading, names, headings, above, footer, xy), (wavelength, values) = around, columns
    line = head.count("\n")
    if len(values) < max(3 * (line + tail.count("\n")), 4 * MIN_POINTS):
        return None
    if (nm := _even_grid(wavelength, heading)) is None or _could_be_wavelengths(values):
        return None
    curves = Curves(Sheet(source, []).place(line), nm.copy(), values[None], names, headings, above)
    return Content([curves], xy, footer)


@functools.lru_cache(maxsize=4)
def _around(head: str, tail: str, delimiter: str) -> tuple[Any, ...] | None:
    """What the lines around the numbers say. Cached, since the files of a folder may share them."""
    text, rows, footer = head + tail, _cells(head, delimiter), _cells(tail + "\n", delimiter)
    unusual = '"' in text or "sep=" in text[:5].lower() or _COULD_BE_DATA.search(text)
    if unusual or any(len(row) > 2 for row in (*rows, *footer)) or lacks_wavelength(rows, 0):
        return None
    heading = tuple(heading_before([cell_at(row, 0) for row in rows], len(rows)))
    names, headings, above = column_labels(*headed(rows, [], 2, 0), 0, [1])
    if any(map(heads_no_spectrum, [*heading[:1], *headings])):
        return None
    return heading, names, headings, above, as_text(footer), printed_xy(as_text([*rows, *footer]))


@functools.lru_cache(maxsize=4)
def _even_grid(column: str, heading: tuple[str, ...]) -> Floats | None:
    """The column in nm, if it rises evenly. Cached, since the files of a folder share it."""
    wavelength = _finite(column.replace("nm", "").split("\n"))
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


def _columns(body: str, delimiter: str) -> tuple[str, Floats] | None:
    """The first column as text and the second as numbers, if the reading of each is certain."""
    if delimiter != ",":
        if ("," in body and "." in body) or not _shows_decimal_mark(body, delimiter):
            return None
        body = body.replace(",", ".")
    skeleton = body.translate(_WITHOUT_NUMBERS) + "\n"
    line = skeleton[: skeleton.find("\n") + 1]
    cells, width = body.replace("\n", delimiter).split(delimiter), line.count(delimiter) + 1
    if skeleton != line * (len(cells) // width) or (width > 2 and "".join(cells[2::width]).strip()):
        return None
    values = _finite(cells[1::width]) if width in (2, 3) else None
    return None if values is None else ("\n".join(cells[::width]), values)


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
    return [trimmed([*map(str.strip, line.split(delimiter))]) for line in text.split("\n")[:-1]]


def _could_be_wavelengths(values: Floats) -> bool:
    """Whether the second column runs one way, or is constant."""
    later, earlier = values[1:], values[:-1]
    rises, falls = np.count_nonzero(later > earlier), np.count_nonzero(later < earlier)
    return bool(min(rises, falls) < 0.04 * len(values) and values.min() > 0)
