"""A sheet cut into blocks, each with its titles, its header rows and its columns of data."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.tables.axes import axis_kind, wavelength_digits
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.words import (
    is_measure,
    is_missing,
    is_numeric,
    is_role_word,
    role_of,
    settings_in,
)

Row = list[str]
_KEY_COLUMNS = 8  # A header's first role word is sought this far from the left.
_MAX_HEADER_ROWS = 12
_MAX_CELLS = 100_000_000  # twice what a file may hold, so only padding gets there


class Cells(Protocol):
    """Rows of trimmed text, as the cell reader and data frames give them."""

    @property
    def source(self) -> str: ...
    @property
    def rows(self) -> list[Row]: ...
    @property
    def name(self) -> str: ...
    def numbers(self, cells: Sequence[str]) -> Floats: ...
    def place(self, row: int, column: int | None = None) -> str: ...


@dataclass(frozen=True)
class Block:
    """One rectangular table. Its `header` rows are as long as it has `columns`."""

    sheet: Cells
    titles: list[str]
    header: list[Row]
    columns: list[Sequence[str]]
    lines: list[int]  # the sheet's row for each row of data
    left: int  # the sheet's column for the first column

    def place(self, row: int, column: int | None = None) -> str:
        return self.sheet.place(self.lines[row], None if column is None else self.left + column)

    def name(self, column: int) -> str:
        """The words over a column."""
        return " ".join(row[column] for row in self.header if row[column])


def blocks_of(sheet: Cells) -> list[Block]:
    """The tables stacked or set side by side in a sheet. One with no header shares the last."""
    blocks: list[Block] = []
    header: list[Row] = []
    above: list[Row] = []
    margin = _margin(sheet.rows)
    rows = [row[margin:] or row for row in sheet.rows] if margin else sheet.rows
    for head, lines in _runs(rows):
        body = [rows[line] for line in lines]
        above += head
        if len(body) == 1 and head and (settings := _as_settings(head[-1], body[0])):
            above[-1:] = [[line] for line in settings]
            continue
        if _is_metadata(above, body, header):
            above += body
            continue
        titles, own = _split_head(above, max(map(len, body)))
        if own and header and not any(map(_announces_data, own)) and len(own[-1]) < len(header[-1]):
            titles, own = above, []
        header, above = own or header, []
        found = _side_by_side(sheet, titles, header, body, lines)
        blocks += [replace(block, left=block.left + margin) for block in found]
    return blocks


def _as_settings(names: Row, values: Row) -> list[str]:
    """The lines of a small table of conditions, unless it is a table of one reading."""
    return [] if _announces_data(names) else settings_in(names, values)


def _margin(rows: list[Row]) -> int:
    """How many columns at the left hold nothing, or only titles."""
    wide = [row for row in rows if len(row) > 1]
    margin = 0
    while wide and not any(row[margin] for row in wide):
        margin += 1
    return margin


def _runs(rows: list[Row]) -> Iterator[tuple[list[Row], list[int]]]:
    """Each run of data rows, as row numbers, with the other rows that come before it."""
    head: list[Row] = []
    lines: list[int] = []
    for at, row in enumerate(rows):
        if not row or (not lines and all(cell.strip("-=–") == "" for cell in row)):
            continue  # a blank line, or a rule under the header
        if any(map(is_numeric, reversed(row))):
            may_start = not lines or not rows[at - 1]
            data = not (_names_a_role(rows, at) or (may_start and _is_bare_axis(row, head, lines)))
            if data and not lines and not row[0]:  # Only a header has a blank over a key column.
                data = not any(below and below[0] for below in rows[at + 1 : at + 3])
        else:
            data = len(row) > 1 and all(map(is_missing, row[1:])) and is_missing(row[-1])
            data = data and bool(lines) and row[-1].lower() != "x"
        if data:
            lines.append(at)
            continue
        if lines:
            yield head, lines
            head, lines = [], []
        head.append(row)
    if lines:
        yield head, lines


def _names_a_role(rows: list[Row], at: int) -> bool:
    """Whether a row is like "Hours, 0, 1000", and not that of a unit which is called "lamp"."""
    row = rows[at]
    for column, cell in enumerate(row[:_KEY_COLUMNS]):
        if cell[:1].isdigit():
            break
        if role := role_of(cell):
            near = [*rows[max(at - 1, 0) : at], *rows[at + 1 : at + 2]]
            if any(other[column : column + 1] == [cell] for other in near):
                return False
            return role != "unit" or not row[-1].startswith(("0.", "0,")) or len(row) > 20
    return False


def _is_bare_axis(row: Row, head: list[Row], lines: list[int]) -> bool:
    """Whether a row is like ", 0, 1000, 2000": a header with no role word in its corner."""
    if row[0][:1].isdigit() or hours_in(row[0]) is not None:
        return False
    if row[0] and not lines and head and len(head[-1]) >= len(row) and _announces_data(head[-1]):
        return False
    if not lines and head and len(head[-1]) >= len(row) and _is_long_header(head[-1]):
        return False
    cells = [cell for cell in row[1:] if cell]
    if cells == [str(number + 1) for number in range(len(cells))]:
        return len(cells) > 1 and not lines
    if lines and not all(cell.isdecimal() or hours_in(cell) is not None for cell in cells):
        return axis_kind(cells) == "wavelength"  # Otherwise it is too like a row of a long table.
    if lines and len(cells) < 7:
        return False
    return axis_kind(cells) != "unit" and (cells[0] == "0" or all(len(c) > 1 for c in cells))


def _is_long_header(row: Row) -> bool:
    return {"hours", "wavelength"} <= set(map(role_of, row[:_KEY_COLUMNS]))


def _announces_data(row: Row) -> bool:
    """Whether `row` can hardly be anything but a table's header."""
    roles = {role_of(cell) for cell in row[:_KEY_COLUMNS]}
    if len(row) > 1 and ("wavelength" in roles or {"unit", "hours"} <= roles):
        return True
    facts = [facts_in(cell, color=True) for cell in row[1:_KEY_COLUMNS] if len(cell) < 40]
    told = sum(f.hours is not None or f.quantity not in ("", "other") for f in facts)
    return told >= (1 if roles & {"unit", "hours"} else 2) or axis_kind(row[1:]) != "unit"


def _is_metadata(above: list[Row], body: list[Row], last_header: list[Row]) -> bool:
    """Whether rows with numbers in them are only lines like "Lot, 1234"."""
    if len(body) > 50 or any(
        _announces_data(row) for row in above[-3:] if len(row) >= len(body[0])
    ):
        return False
    return all(
        sum(map(is_numeric, row)) <= 2
        and not wavelength_digits(row[0])
        and hours_in(row[0]) is None
        and (not last_header or len(row) < len(last_header[-1]))
        for row in body
    )


def _split_head(head: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The titles and the header rows among the rows above the data."""
    titles: list[Row] = []
    header: list[Row] = []
    searching = True
    for row in reversed(head):
        filled = [cell for cell in row if cell]
        if len(filled) == 1:
            belongs = is_role_word(filled[0]) or (not header and is_measure(filled[0]))
        elif all(map(is_measure, filled)) or all(_is_slight(below) for below in header):
            belongs = not _is_setting(filled) or not header
        else:
            labeled = not row[0] or role_of(row[0]) is not None
            belongs = (labeled or len(filled) >= width > 4) and not _is_setting(filled)
            searching &= belongs
        belongs = belongs and searching and len(header) < _MAX_HEADER_ROWS
        (header if belongs else titles).insert(0, row)
    return titles, _with_measures_joined(header)


def _is_slight(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) == 1 or all(map(is_measure, filled))


def _is_setting(filled: Row) -> bool:
    """Whether a row is like "Temperature:, 85, °C, Current:, 350 mA"."""
    if any(cell.endswith(":") for cell in filled[1:]):
        return True
    if role_of(filled[0]) not in ("temperature", "current", "unit", "group", "file"):
        return False
    if len(filled) == 2:
        return role_of(filled[1]) is None and not facts_in(filled[1], color=True).quantity
    return role_of(filled[1]) is None and role_of(filled[2]) in ("temperature", "current")


def _with_measures_joined(header: list[Row]) -> list[Row]:
    """Bring a last row like "nm, W/nm" into the row above, as "Wavelength (nm)"."""
    if len(header) < 2 or not all(is_measure(cell) for cell in header[-1] if cell):
        return header
    if all(
        len(cell) == 1 and cell.isupper() for cell in header[-1] if cell
    ):  # units called A and C
        return header
    pairs = itertools.zip_longest(header[-2], header[-1], fillvalue="")
    bare = ((name, measure.strip("()[]-")) for name, measure in pairs)
    joined = [f"{name} ({measure})" if measure else name for name, measure in bare]
    return [*header[:-2], [cell.strip() for cell in joined]]


def _side_by_side(
    sheet: Cells, titles: list[Row], header: list[Row], body: list[Row], lines: list[int]
) -> Iterator[Block]:
    """Cut a table wherever its first column's heading comes again."""
    width = max(map(len, [*header, *body]))
    if width * len(body) > _MAX_CELLS:
        raise InputError(
            f"{sheet.source} has a row of {width:,} cells, unlike the rest. Remove it."
        )
    columns: list[Sequence[str]] = [
        [row[at] if at < len(row) else "" for row in body] for at in range(width)
    ]
    header = [row + [""] * (width - len(row)) for row in header]
    first = next(at for at, column in enumerate(columns) if any(column))
    starts = [first]
    for row in header:
        if role_of(row[first]) in ("wavelength", "unit", "hours"):
            again = [at for at in range(first + 2, width) if row[at] == row[first]]
            starts = [first, *again] if again else starts
    if len(starts) > 1:  # Each table's title stands over its first column.
        corners = [row for row in header if not any(role_of(row[at]) for at in starts)]
        corners = [row for row in corners if row[first]]
        titles, header = titles + corners, [row for row in header if row not in corners]
    for start, stop in itertools.pairwise([*starts, width]):
        own = titles if len(starts) == 1 else [row[start:stop] or row for row in titles]
        texts = [" ".join(filter(None, row)) for row in own]
        part = [row[start:stop] for row in header]
        yield Block(sheet, list(filter(None, texts)), part, columns[start:stop], lines, start)
