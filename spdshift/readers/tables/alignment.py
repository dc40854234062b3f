"""Each value under its own wavelength, in a study's table as in a single export."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from spdshift.core.errors import InputError
from spdshift.readers.cells.delimited import SPACES
from spdshift.readers.cells.numbers import is_number
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.wavelengths import Run, find_axis, like_wavelengths, loose_numbers

SHIFTED = "Check for a shifted cell, or for decimal commas between commas."


def aligned(
    sheet: object, header: list[list[str]], body: list[list[str]], lines: list[int]
) -> tuple[list[list[str]], list[list[str]]]:
    """A block's header and body, matched up if they differ in width and wavelengths run across."""
    width = max(map(len, header), default=0)
    if not (isinstance(sheet, Sheet) and width) or set(map(len, body)) == {width}:
        return header, body
    names = header[-1] + [""] * (width - len(header[-1]))
    runs = find_axis(sheet, names).runs
    if not (runs and like_wavelengths(runs[0].nm)):
        return header, body
    longer = sum(len(row) > width and is_number(row[-1]) for row in body)
    if runs[0].positions[0] == 0 and 2 * longer >= len(body):
        return aligned(sheet, [["", *row] for row in header], body, lines)
    rows = aligned_rows(sheet, names, runs, zip(lines, body, strict=True), join=False)
    return header, list(map(rows.get, lines, body))


def aligned_rows(
    sheet: Sheet,
    header: list[str],
    runs: list[Run],
    rows: Iterable[tuple[int, list[str]]],
    *,
    join: bool,
) -> dict[int, list[str]]:
    """Those of the numbered `rows` that hold values, with each cell under its heading.

    A header that starts with its first wavelength has no cell over the rows' names, so the rows
    under it may stay longer than it is. With `join`, spare words at the start of a row that is
    parted by blanks are its name; in a study, they could as well be its unit and its time.
    """
    first, last = int(runs[0].positions[0]), int(runs[-1].positions[-1])
    found = {}
    for at, row in rows:
        if np.count_nonzero(np.isfinite(loose_numbers(sheet, row[first : last + 1]))) < 3:
            continue  # a footer
        extra = len(row) - len(header)
        if extra > 0 and first and last == len(header) - 1 and is_number(row[-1]):
            if not join or sheet.delimiter != SPACES:
                raise InputError(
                    f"{sheet.place(at)} has {extra} more values than there are wavelengths. "
                    + SHIFTED
                )
            row = [" ".join(row[: extra + 1]), *row[extra + 1 :]]
        elif extra < 0 and sheet.delimiter == SPACES:
            raise InputError(
                f"{sheet.place(at)} has fewer cells than its heading, and spaces do not show "
                "which is missing. Save the table with commas or tabs."
            )
        found[at] = row
    return found
