"""Each value under its own heading, or a refusal where cells may have shifted."""

from __future__ import annotations

from collections import Counter

from spdshift.core.errors import InputError
from spdshift.readers.cells.delimited import SPACES
from spdshift.readers.cells.numbers import is_number, parse_number
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.runs import Row, cell_at
from spdshift.readers.tables.wavelengths import find_axis, heads_wavelengths, like_wavelengths

SHIFTED = "Check for a shifted cell, or for decimal commas between commas."


def aligned(
    sheet: Sheet, header: list[Row], body: list[Row], lines: list[int], *, join: bool = False
) -> tuple[list[Row], list[Row]]:
    """A block's header and body, matched up if they differ in width and wavelengths run across.

    With `join`, spare words at the start of a row that is parted by blanks are its name; in a
    study, they could as well be its unit and its time.
    """
    width = max(map(len, header), default=0)
    if not width or set(map(len, body)) == {width}:
        return header, body
    runs = find_axis(sheet, header[-1]).runs
    if not (runs and (join or like_wavelengths(runs[0].nm))):
        return header, body
    first, last = runs[0].positions[0], runs[-1].positions[-1]
    if first == 0 and 2 * sum(len(row) > width and is_number(row[-1]) for row in body) >= len(body):
        return aligned(sheet, [["", *row] for row in header], body, lines, join=join)
    rows = []
    for at, row in zip(lines, body, strict=True):
        extra = len(row) - width if sum(map(is_number, row[first : first + 9])) > 2 else 0
        if extra > 0 and first and last == width - 1 and is_number(row[-1]):
            if not (
                join
                and sheet.delimiter == SPACES
                and _is_name(row[1 : extra + 1], row[extra + first :])
            ):
                raise InputError(
                    f"{sheet.place(at)} has {extra} more values than there are wavelengths. "
                    + SHIFTED
                )
            row = [" ".join(row[: extra + 1]), *row[extra + 1 :]]
        elif extra < 0 and sheet.delimiter == SPACES:
            raise _lost_between_blanks(sheet, at, row, width)
        rows.append(row)
    return header, rows


def _is_name(words: Row, values: Row) -> bool:
    """Whether spare words cannot be values, as the 3 in "LED 3 0.01 0.02" is not."""
    whole = any(map(str.isdecimal, values))
    return not any(is_number(word) and (whole or not word.isdecimal()) for word in words[-1:])


def aligned_beside(
    sheet: Sheet, header: list[Row], body: list[Row], lines: list[int], axis: int
) -> list[Row]:
    """The header of a table with wavelengths in column `axis`, once every row is seen to fit it."""
    widths = Counter(map(len, body))
    usual = widths.most_common(1)[0][0]
    if axis and any(len(row) == usual - 1 and heads_wavelengths(row[axis - 1]) for row in header):
        header = [["", *row] for row in header]  # R and pandas leave out the cell over an index.
    for at, row in zip(lines, body, strict=True) if sheet.delimiter == SPACES and usual > 2 else ():
        wraps = row is body[-1] and len(row) == 2 and usual > 5  # ten values a line, then one
        if 1 < len(row) != usual and not (wraps or _ends_a_fold(row, body, header)):
            raise _lost_between_blanks(sheet, at, row, usual)
    if sheet.delimiter != "," or max(widths) < 3 or any("." in c for row in body for c in row):
        return header
    named = max(map(len, header), default=0)
    padded = any(len(c) > 1 and c[0] == "0" and c.isdigit() for row in body for c in row[2:])
    if 1 < named < max(widths) or (padded and not named):
        raise InputError(
            f"{sheet.place(lines[0])}: commas seem to be both the delimiter and the decimal mark "
            "or thousands separator. Export again with semicolons, tabs or points."
        )
    return header


def _ends_a_fold(row: Row, body: list[Row], header: list[Row]) -> bool:
    """Whether a short row only lacks the last part of a spectrum folded into columns."""
    if not header or cell_at(header[-1], len(row)) != header[-1][0]:
        return False
    left, right = (parse_number(cell, ".") for cell in (body[-1][0], cell_at(body[0], len(row))))
    return left is not None and right is not None and left < right


def _lost_between_blanks(sheet: Sheet, at: int, row: Row, usual: int) -> InputError:
    return InputError(
        f"{sheet.place(at)} has {len(row)} cells in place of {usual}, and spaces do not show "
        "which is missing. Save the table with commas or tabs."
    )
