"""The headings over a block of columns, and the names that they give its spectra."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from spdshift.readers.cells.numbers import is_number
from spdshift.readers.instruments.words import heads_names, heads_no_spectrum, is_gap
from spdshift.readers.tables.wavelengths import heads_wavelengths

Rows = Sequence[Sequence[str]]

_MAX_HEADING_ROWS = 4
_ONLY_A_UNIT = re.compile(r"[(\[].*[)\]]|\S*/nm|counts|a\.?u\.?|%|-+", re.IGNORECASE)
_SETTING = re.compile(r"[^=:]*[^\s=:]\s*[=:]")


def cell_at(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def as_text(rows: Rows) -> str:
    """The filled rows as lines, with tabs between cells."""
    return "\n".join("\t".join(row) for row in rows if row)


@dataclass(frozen=True)
class Headings:
    """What stands above a block."""

    rows: Rows  # the column headings, top first
    above: Rows  # everything between the block before and the headings

    def text(self, column: int) -> str:
        return " ".join(filter(None, (cell_at(row, column) for row in self.rows)))

    def end_in_values(self, axis: int, columns: Sequence[int]) -> bool:
        """Whether the last heading is really the first line of values, with a bad wavelength."""
        if len(self.rows) < 2 or not heads_wavelengths(cell_at(self.rows[-2], axis)):
            return False
        corner, cells = cell_at(self.rows[-1], axis), [cell_at(self.rows[-1], at) for at in columns]
        upper = {cell_at(self.rows[-2], at) for at in columns} - {""}
        bad = is_gap(corner) or any(map(str.isdigit, corner))
        fractions = all(map(is_number, cells)) and not all(map(str.isdigit, cells))
        return bool(bad) and fractions and len(upper) == len(columns)

    def names(self, columns: Sequence[int]) -> list[str]:
        """A name for each column: its heading or, where headings repeat, its cell in a name row."""
        rows = [row for row in self.rows if not _holds_units(row, columns)]
        names = [" ".join(filter(None, cells)) for cells in _spread(rows, columns)]
        if all(names) and len(set(names)) == len(names):
            return names
        for key in (heads_names, heads_no_spectrum) if len(columns) > 1 else (heads_names,):
            for row in sorted(self.above, key=lambda row: row[-1].isdigit()):
                if key(row[0]):
                    cells = [cell_at(row, column) for column in columns]
                    if all(cells) and len(set(cells)) == len(cells):
                        return cells
        return names


def find_headings(above: Rows, axis: int, width: int, *, labelled: bool) -> Headings:
    """Tell the column headings from the settings and results in the rows `above` a block."""
    filled = [row for row in above if row]
    nearest = filled[: -_MAX_HEADING_ROWS - 1 : -1]
    count = 0
    for depth, row in enumerate(nearest):
        corner = cell_at(row, axis)
        if heads_wavelengths(corner) and not _SETTING.match(corner):
            between = nearest[count:depth]
            if all(len(r) >= len(row) > 1 or _holds_units(r, range(len(r))) for r in between):
                count = depth + 1
        elif depth == count and 1 < len(row) <= width + 1:
            # Under rows as wide as itself, a row of numbers is the last of a list of results.
            listed = labelled or any(len(other) == len(row) for other in nearest[1:2])
            if not (depth == 0 and corner and listed and is_number(row[-1])):
                count += _continues(row, axis, nearest[:depth], labelled)
    split = len(filled) - count
    return Headings(filled[split:], filled[:split])


def _continues(row: Sequence[str], axis: int, below: Rows, labelled: bool) -> bool:
    """Whether a row that does not say "wavelength" is a heading, given the headings `below` it."""
    corner = cell_at(row, axis)
    if not corner:
        return True
    if below:
        return len(below) == 1 and len(row) >= len(below[0]) > 1 and _holds_units(below[0], [axis])
    if labelled or corner.endswith((":", "=")) or corner.startswith(('"', ">>")):
        return False
    if is_number(corner) and corner != "0":
        return False  # a line such as "380, 780, 5"
    return len(row) > 2 or not any(map(is_number, row))


def _holds_units(row: Sequence[str], columns: Sequence[int]) -> bool:
    cells = [cell for column in columns if (cell := cell_at(row, column))]
    return all(map(_ONLY_A_UNIT.fullmatch, cells))


def _spread(rows: Rows, columns: Sequence[int]) -> list[list[str]]:
    """Each column's heading cells. A merged cell in an upper row covers the columns after it."""
    spread: list[list[str]] = []
    for column in columns:
        cells = [cell_at(row, column) for row in rows]
        if spread and cells and cells[-1]:
            cells = [cell or left for cell, left in zip(cells, spread[-1], strict=True)]
        spread.append(cells)
    return spread
