"""The grid: a sheet cut into blocks, each with its titles, its header rows and its data."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.tables.alignment import aligned
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.runs import AXES, SETTINGS, Row, announces_data, data_runs
from spdshift.readers.tables.wavelengths import wavelength_digits
from spdshift.readers.tables.words import (
    is_measure,
    is_numeric,
    is_role_word,
    role_of,
)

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


@dataclass(frozen=True, eq=False)
class Block:
    """One rectangular table. Its `header` rows are as long as it has `columns`."""

    sheet: Cells
    titles: list[Row]  # the rows above the header; an empty one ends a paragraph
    header: list[Row]
    columns: list[Sequence[str]]
    lines: list[int]  # the sheet's row for each row of data
    left: int  # the sheet's column for the first column

    def place(self, row: int, column: int | None = None) -> str:
        return self.sheet.place(self.lines[row], None if column is None else self.left + column)

    def stack(self, column: int) -> list[str]:
        """The cells over a column, from the top."""
        return list(dict.fromkeys(row[column] for row in self.header if row[column]))

    def name(self, column: int) -> str:
        return " ".join(self.stack(column)) or f"column {self.left + column + 1}"


def blocks_of(sheet: Cells) -> list[Block]:
    """The tables stacked or set side by side in a sheet. One with no header shares the last."""
    blocks: list[Block] = []
    header: list[Row] = []
    above: list[Row] = []
    margin = _margin(sheet.rows)
    rows = [row[margin:] or row for row in sheet.rows] if margin else sheet.rows
    for head, lines in data_runs(rows):
        body = [rows[line] for line in lines]
        above += head
        if len(body) == 1 and head and (settings := _as_settings(head[-1], body[0])):
            above[-1:] = settings
        elif _precedes_spectra(body, rows[lines[-1] + 1 : lines[-1] + 2]):
            notes = [[" ".join(row)] for row in body if not role_of(row[0])]
            above = notes + above + [row for row in body if role_of(row[0])]
        elif _is_metadata([row for row in above[-9:] if row], body, header):
            above += body
        else:
            width = max(map(len, body))
            titles, own = _split_head(above, width)
            if own and header and not any(map(announces_data, own)) and len(own[-1]) < width:
                titles, own = above, []
            header, above = own or (header if width <= max(map(len, header), default=0) else []), []
            grid = aligned(sheet, header, body, lines)
            blocks += _side_by_side(sheet, titles, *grid, lines, margin)
    return blocks


def _precedes_spectra(body: list[Row], below: list[Row]) -> bool:
    """Whether rows like "CCT, 3000, 3010" stand within the header of spectra in columns."""
    headed = any(2 < len(x) == len(body[0]) and role_of(x[0]) == "wavelength" for x in below)
    return headed and all(row[0][:1].isalpha() and not wavelength_digits(row[0]) for row in body)


def _as_settings(names: Row, values: Row) -> list[Row]:
    """Rows like "Ts (°C), 85", from a row of names over one row of their values; else []."""
    pairs = [[name, value] for name, value in zip(names, values, strict=False) if name]
    stresses = [value for name, value in pairs if role_of(name) in SETTINGS[:2]]
    if len(names) != len(values) or len(pairs) < 2 or any(name[:1].isdigit() for name in names):
        return []
    if announces_data(names) or not all(value.lstrip("-−")[:1].isdigit() for value in stresses):
        return []
    return [pair for pair in pairs if role_of(pair[0]) != "hours"] if stresses else []


def _margin(rows: list[Row]) -> int:
    """How many columns at the left hold nothing, or only titles."""
    wide = [row for row in rows if len(row) > 1]
    margin = 0
    while wide and not any(row[margin] for row in wide):
        margin += 1
    return margin


def _is_metadata(above: list[Row], body: list[Row], last_header: list[Row]) -> bool:
    """Whether rows with numbers in them are only lines like "Lot, 1234"."""
    widest = max(map(len, body))
    wide = [row for row in above[-3:] if len(row) >= len(body[0])]
    wide = [row for row in wide if len(row) == widest or role_of(row[0])]
    if len(body) > 50 or any(announces_data(row) and not _is_setting(row) for row in wide):
        return False
    if wide and role_of(wide[-1][0]) in ("group", "unit") and any(map(is_role_word, wide[-1][1:])):
        return _is_setting(wide[-1]) or any(map(is_numeric, wide[-1]))
    worded = wide and not any(map(is_numeric, wide[-1]))  # a header, though in unknown words
    if worded and len(body) > 1 and len(wide[-1]) == min(map(len, body)) > 2:
        return False
    width = len(last_header[-1]) if last_header else 0
    return all(
        sum(map(is_numeric, row)) <= 2
        and not wavelength_digits(row[0])
        and hours_in(row[0]) is None
        and (len(row) < width or not width or (len(row) == 2 and row[0].isalpha()))
        for row in body
    )


def _split_head(head: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The titles and the header rows among the rows above the data."""
    titles: list[Row] = []
    header: list[Row] = []
    searching = True
    for row in reversed(head):
        filled = [cell for cell in row if cell]
        if not filled:
            belongs = False
        elif len(filled) == 1:
            belongs = is_role_word(filled[0]) and (not header or role_of(filled[0]) in AXES)
            belongs |= not header and is_measure(filled[0])
            # A heading that spans the values, unlike a title, starts above the first of them.
            belongs |= bool(header) and 2 < len(row) <= len(header[-1]) and not titles
        elif all(map(is_measure, filled)) or all(map(_is_slight, header)):
            belongs = not _is_setting(row) or not header
        else:
            labeled = not row[0] or role_of(row[0]) is not None
            belongs = (labeled or len(filled) >= width > 4) and not _is_setting(row)
            searching &= belongs
        belongs = belongs and searching and len(header) < _MAX_HEADER_ROWS
        (header if belongs else titles).append(row)
    return titles[::-1], _with_measures_joined(header[::-1])


def _is_slight(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) == 1 or all(map(is_measure, filled))


def _is_setting(row: Row) -> bool:
    """Whether a row is like "Temperature:, 85, °C, Current:, 350 mA"."""
    filled = [cell for cell, _ in itertools.groupby(filter(None, row))]
    if any(cell.endswith(":") for cell in filled[1:]):
        return True
    stated = [facts_in(cell).stresses for cell in filled[-2:]] if len(filled) in (2, 3) else []
    if [[value is not None for value in each[:2]] for each in stated] == [[1, 0], [0, 1]]:
        return True  # "Test condition, 85 °C, 350 mA"
    role = role_of(filled[0])
    if sum(cell[:1].isdigit() for cell in row) == len(row) - 1 > 2:
        return False  # one value for each column
    if len(filled) < 2 or role_of(filled[1]) or role in (None, "wavelength", "quantity"):
        return False
    if role == "hours":
        return len(filled) == 2 and filled[1][:1].isdigit() and sum(map(bool, row)) == 2
    if len(filled) == 2 or (len(filled) == 3 and is_measure(filled[2]) and role in SETTINGS):
        value = facts_in(filled[1], measured=True)
        return not value.quantity and value.hours is None
    labeled = role_of(filled[2]) in SETTINGS or (
        role in SETTINGS and len(facts_in(filled[2]).unit) > 8
    )
    return labeled and (role in SETTINGS or filled[1][:1].isdigit())


def _with_measures_joined(header: list[Row]) -> list[Row]:
    """Bring a row like "nm, W/nm" into the row above, as "Wavelength (nm)"."""
    joined = header[:1]
    for row in header[1:]:
        pairs = list(itertools.zip_longest(joined[-1], row, fillvalue=""))
        own = [cell for name, cell in pairs if cell and cell != name]
        letters = all(len(cell) == 1 and cell.isupper() for cell in own)  # units called A and C
        if letters or not all(map(is_measure, own)) or "v" in own:
            joined.append(row)
            continue
        bare = ((name, cell.strip("()[]-") * (cell != name)) for name, cell in pairs)
        joined[-1] = [f"{name} ({cell})".strip() if cell else name for name, cell in bare]
    return joined


def _side_by_side(
    sheet: Cells, titles: list[Row], header: list[Row], body: list[Row], lines: list[int], left: int
) -> Iterator[Block]:
    """Cut a table wherever its first column's role comes again."""
    width = max(map(len, [*header, *body]))
    if width * len(body) > _MAX_CELLS:
        raise InputError(f"{sheet.source} has a stray row of {width:,} cells. Remove it.")
    columns: list[Sequence[str]] = [
        [row[at] if at < len(row) else "" for row in body] for at in range(width)
    ]
    header = [row + [""] * (width - len(row)) for row in header]
    first = next(at for at, column in enumerate(columns) if any(column))
    starts = [first]
    for row in header:
        if (role := role_of(row[first])) in AXES:
            again = [
                at
                for at in range(first + 2, width)
                if row[at - 1] != row[at] == row[first]
                or (not any(columns[at - 1]) and len(row[at]) > 1 and role_of(row[at]) == role)
            ]
            starts = [first, *again] if again else starts
    if len(starts) > 1:  # Each table's title stands over its first column.
        corners = [r for r in header if r[first] and role_of(r[first]) not in AXES]
        titles, header = titles + corners, [row for row in header if row not in corners]
    for start, stop in itertools.pairwise([*starts, width]):
        own = titles if len(starts) == 1 else [part_of(row, start, stop) for row in titles]
        part = [row[start:stop] for row in header]
        yield Block(sheet, own, part, columns[start:stop], lines, left + start)


def part_of(title: Row, start: int, stop: int) -> Row:
    """What a row above several tables says about the one in these columns."""
    own = [cell for cell in title[start:stop] if cell]
    label = next((cell for cell in title[:start] if cell and not cell[0].isdigit()), "")
    if own and label and own[0][0].isdigit() and role_of(label):
        return [label, *own]
    return own or title
