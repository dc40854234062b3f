"""The grid: a sheet cut into blocks, each with its titles, its header rows and its data."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.tables.axes import axis_kind, is_axis, wavelength_digits
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.words import (
    is_measure,
    is_missing,
    is_numeric,
    is_role_word,
    role_of,
)

Row = list[str]
_KEY_COLUMNS = 8  # A header's role words are sought this far from either end.
_MAX_HEADER_ROWS = 12
_MAX_CELLS = 100_000_000  # twice what a file may hold, so only padding gets there
AXES = ("wavelength", "unit", "hours")
_SETTINGS = ("temperature", "current", "humidity", "sample_size", "failures")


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
    for head, lines in _runs(rows):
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
            if own and header and not any(map(_announces_data, own)) and len(own[-1]) < width:
                titles, own = above, []
            header, above = own or (header if width <= max(map(len, header), default=0) else []), []
            blocks += _side_by_side(sheet, titles, header, body, lines, margin)
    return blocks


def _precedes_spectra(body: list[Row], below: list[Row]) -> bool:
    """Whether rows like "CCT, 3000, 3010" stand within the header of spectra in columns."""
    headed = any(2 < len(x) == len(body[0]) and role_of(x[0]) == "wavelength" for x in below)
    return headed and all(row[0][:1].isalpha() and not wavelength_digits(row[0]) for row in body)


def _as_settings(names: Row, values: Row) -> list[Row]:
    """Rows like "Ts (°C), 85", from a row of names over one row of their values; else []."""
    pairs = [[name, value] for name, value in zip(names, values, strict=False) if name]
    stresses = [value for name, value in pairs if role_of(name) in _SETTINGS[:2]]
    if len(names) != len(values) or len(pairs) < 2 or any(name[:1].isdigit() for name in names):
        return []
    if _announces_data(names) or not all(value.lstrip("-−")[:1].isdigit() for value in stresses):
        return []
    return [pair for pair in pairs if role_of(pair[0]) != "hours"] if stresses else []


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
    keyed_width = 0  # of the last header that gives each row its time: its rows are never an axis
    for at, row in enumerate(rows):
        if not row or (not lines and all(cell.strip("-=–") == "" for cell in row)):
            head += [[]] * (not lines)  # a blank line, or a rule under the header
            continue
        if not any(map(is_numeric, reversed(row))):
            data = len(row) > 1 and all(map(is_missing, row[1:])) and row[-1].lower() != "x"
            data = data and (bool(lines) or (len(row) > 2 and bool(row[0]) and any(head)))
        elif lines and lines[-1] == at - 1:
            data = not _starts_anew(rows, at)
        else:
            last = [] if lines else next((row for row in reversed(head) if row), [])
            data = not _is_header(rows, at, last, keyed=len(row) <= keyed_width)
        if data:
            lines.append(at)
            continue
        if lines:
            yield head, lines
            head, lines = [[]] * (lines[-1] < at - 1), []
        if len(row) > 1:
            timed = "hours" in map(role_of, row[:_KEY_COLUMNS]) and not any(map(is_numeric, row))
            keyed_width = len(row) * (timed and row[-1] != row[-2] and len(row) > 2)
        head.append(row)
    if lines:
        yield head, lines


def _role_word_in(row: Row) -> tuple[int, str] | None:
    """The first role word before a row's numbers, and its column."""
    for column, cell in enumerate(row[:_KEY_COLUMNS]):
        if cell[:1].isdigit():
            break
        if role := role_of(cell):
            return column, role
    return None


def _starts_anew(rows: list[Row], at: int) -> bool:
    """Whether a row with numbers, right under data, is yet a header or a setting."""
    row, before = rows[at], rows[at - 1]
    if len(row) == len(before) and row[0] and (row[0] == before[0] or row[0].isdecimal()):
        return False
    found = _role_word_in(row)
    if found is None:
        return len(before) <= 2 < len(row) and _is_header(rows, at, [], keyed=False)
    column, role = found
    if before[column : column + 1] == [row[column]]:
        return False
    if role in AXES:
        return is_axis(row[column + 1 :]) or (len(row) != len(before) and len(row[column]) > 1)
    return len(row[column]) > 1 and (
        len(row) != len(before) or (len(row) <= 3 and role in _SETTINGS)
    )


def _is_header(rows: list[Row], at: int, last: Row, *, keyed: bool) -> bool:
    """Whether a row with numbers, under the text row `last`, is a header or a setting."""
    row = rows[at]
    announced = len(last) >= len(row) > 1 and _announces_data(last)
    below = [other for other in rows[at + 1 : at + 4] if other]
    if found := _role_word_in(row):
        column, role = found
        if role in AXES and is_axis(row[column + 1 :]):
            return True
        # A unit may be called "lamp" or "H", and a table of quantities may have a row "Current".
        repeated = bool(below) and below[0][column : column + 1] == [row[column]]
        measured = len(row[column]) < 2 or any(is_numeric(x) and not x.isdecimal() for x in row)
        is_name = role in ("group", "control") or (role == "unit" and measured)
        return not (repeated or (announced and is_name))
    if is_numeric(row[0]) or wavelength_digits(row[0]) or hours_in(row[0]) is not None:
        named = any(map(role_of, row[-_KEY_COLUMNS:])) or not (last or keyed or at)
        return named and len(row) > 4 and is_axis(row) and bool(below)
    over_keys = not row[0] and any(other[0] for other in below[:2])
    if over_keys and (last or not at or is_axis(row[1:])):
        return True  # Only a header has a blank over a key column.
    headed = keyed or announced or (len(last) == len(row) < 5 and all(last))
    return not (headed and row[0]) and is_axis(row[1:], bare=True)


def _announces_data(row: Row) -> bool:
    """Whether `row` can hardly be anything but a table's header."""
    roles = set(map(role_of, row[:_KEY_COLUMNS]))
    if len(row) > 1 and ("wavelength" in roles or {"unit", "hours"} <= roles):
        return True
    facts = [facts_in(cell, measured=True) for cell in row[1:_KEY_COLUMNS] if len(cell) < 40]
    told = sum(f.hours is not None or f.quantity not in ("", "other") for f in facts)
    return told >= (1 if roles & {"unit", "hours"} else 2) or axis_kind(row[1:]) != "unit"


def _is_metadata(above: list[Row], body: list[Row], last_header: list[Row]) -> bool:
    """Whether rows with numbers in them are only lines like "Lot, 1234"."""
    widest = max(map(len, body))
    wide = [row for row in above[-3:] if len(row) >= len(body[0])]
    wide = [row for row in wide if len(row) == widest or role_of(row[0])]
    if len(body) > 50 or any(_announces_data(row) and not _is_setting(row) for row in wide):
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
    if len(filled) == 2 or (len(filled) == 3 and is_measure(filled[2]) and role in _SETTINGS):
        value = facts_in(filled[1], measured=True)
        return not value.quantity and value.hours is None
    labeled = role_of(filled[2]) in _SETTINGS or (
        role in _SETTINGS and len(facts_in(filled[2]).unit) > 8
    )
    return labeled and (role in _SETTINGS or filled[1][:1].isdigit())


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
