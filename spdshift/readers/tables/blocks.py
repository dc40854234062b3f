"""The grid: a sheet cut into blocks, each with its titles, its header rows and its data."""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.alignment import aligned, aligned_beside
from spdshift.readers.tables.anchors import Anchor, anchors_in, with_decimal_mark
from spdshift.readers.tables.beside import roles_beside
from spdshift.readers.tables.headers import (
    are_results,
    as_settings,
    headed,
    is_metadata,
    lists_keys,
    with_measures_joined,
)
from spdshift.readers.tables.runs import AXES, Row, announces_data, cell_at, data_runs, trimmed
from spdshift.readers.tables.wavelengths import NO_AXIS, Axis
from spdshift.readers.tables.words import is_numeric, role_of

_MAX_NOTES = 12
_MAX_CELLS = 100_000_000  # twice what a file may hold, so only padding gets there


@dataclass(frozen=True, eq=False)
class Block:
    """One rectangular table. Its header's rows are as long as it has `columns`."""

    sheet: Sheet
    titles: list[Row]  # the rows above the header; an empty one ends a paragraph
    head: list[Row]  # the header as it is written
    columns: list[Row]
    lines: list[int]  # the sheet's row for each row of data
    left: int  # the sheet's column for the first column
    axis: Axis = NO_AXIS  # its wavelengths, where they showed the grid
    axis_column: int | None = None  # None where they run along the header
    labels: Sequence[int] = ()  # beside that column: those that say whose spectrum a row is of
    series: Sequence[int] = ()  # those that run with the wavelength
    apart: Sequence[int] = ()  # and those of other tables

    @functools.cached_property
    def header(self) -> list[Row]:
        return with_measures_joined(self.head)

    def place(self, row: int, column: int | None = None) -> str:
        return self.sheet.place(self.lines[row], None if column is None else self.left + column)

    def stack(self, column: int) -> list[str]:
        """The cells over a column, from the top."""
        return list(dict.fromkeys(row[column] for row in self.header if row[column]))

    def name(self, column: int) -> str:
        return " ".join(self.stack(column)) or f"column {self.left + column + 1}"


def blocks_of(sheet: Sheet, *, only_spectra: bool = False) -> list[Block]:
    """The tables stacked or set side by side in a sheet.

    In one that holds `only_spectra`, as an instrument's export does, all else counts as titles.
    """
    anchors, others = anchors_in(sheet, only_spectra=only_spectra), not only_spectra
    axes = sorted({anchor.column for anchor in anchors if anchor.column is not None})
    margin = min([_margin(sheet.rows), *axes])
    if len(axes) < 2:
        rows = [row[margin:] or row for row in sheet.rows] if margin else sheet.rows
        return _stacked(sheet, rows, margin, anchors, others=others, alone=len(anchors) == 1)
    # Each column of wavelengths has a panel, which starts with the keys that the first one has.
    head, lead = sheet.rows[anchors[0].lines[0] - 1], axes[0] - margin
    alike = all(cell_at(head, at - lead) == cell_at(head, margin) for at in axes)
    starts = [margin, *(at - lead * (alike and int(np.diff(axes).min()) > lead) for at in axes[1:])]
    spans = itertools.pairwise([*starts, max(map(len, sheet.rows))])
    blocks = []
    for axis, (start, stop) in zip(axes, spans, strict=True):
        own = [anchor for anchor in anchors if anchor.column == axis]
        rows = [trimmed(row[start:stop]) for row in sheet.rows]
        for at in range(min(anchor.lines[0] for anchor in anchors) if others else 0):
            filled, told = list(filter(None, rows[at])), part_of(sheet.rows[at], start, stop)
            rows[at] = told if len(filled) < 2 and told != filled else rows[at]
        blocks += _stacked(sheet, rows, start, own, others=others)
    return sorted(blocks, key=lambda block: block.lines[0]) if others else blocks


def _stacked(
    sheet: Sheet,
    rows: list[Row],
    left: int,
    anchors: Sequence[Anchor],
    *,
    others: bool,
    alone: bool = False,
) -> list[Block]:
    """The tables in a sheet's `rows` from column `left`. One with no header shares the last."""
    blocks: list[Block] = []
    header: list[Row] = []
    above: list[Row] = []
    end = 0
    for anchor in (*anchors, None):
        span = range(end, anchor.lines[0] if anchor else len(rows))
        runs = data_runs(rows, span) if others and span else [(rows[end : span.stop], [])]
        for head, lines in runs:
            body = [rows[line] for line in lines]
            above += head
            below = rows[lines[-1] : span.stop] if anchor and lines else [[]]
            if len(body) == 1 and head and (settings := as_settings(head[-1], body[0])):
                above[-1:] = settings
            elif (
                not body
                or (anchors and are_results(above, body, below))
                or is_metadata(above, body, header)
            ):
                above += body
            else:
                titles, header = headed(above, header, max(map(len, body)))
                grid = _squared(sheet, *aligned(sheet, header, body, lines))
                blocks += _side_by_side(Block(sheet, titles, *grid, lines, left))
                above = []
        if anchor:
            under = _under(rows, anchor, anchors[-1], alone=alone)
            above = [*under, [], *above] if under else above
            body = [rows[line] for line in anchor.lines]
            block = _anchored(with_decimal_mark(sheet, anchor), anchor, above, header, body, left)
            blocks += _with_neighbors(block) if others and block.apart else [block]
            header, above = list(map(trimmed, block.head)), []
            end = max(anchor.lines[-1] + len(under), blocks[-1].lines[-1]) + 1
    return blocks


def _under(rows: list[Row], anchor: Anchor, final: Anchor, *, alone: bool) -> list[Row]:
    """The rows right under a column of spectra that are about them, and no title of the next.

    They are if the `final` table has the like; under one `alone`, if they give each column a key.
    """
    own, last = (rows[each.lines[-1] + 1 : each.lines[-1] + _MAX_NOTES] for each in (anchor, final))
    width, notes = len(rows[anchor.lines[-1]]), []
    for row, other in zip(own, last, strict=False) if anchor.column is not None else ():
        words = [cell_at(each, 0).split()[:1] for each in (row, other)]
        if not words[0] or words[0] != words[1] or is_numeric(row[0]):
            break
        if alone and not (len(row) == width > 2 and role_of(row[0])):
            break
        notes.append(row)
    return notes


def _with_neighbors(block: Block) -> list[Block]:
    """Spectra, and the tables beside them. Settings that stand there are their titles."""
    sheet, titles, tables = block.sheet, block.titles, list[Block]()
    for _, group in itertools.groupby(block.apart, lambda at: at - block.apart.index(at)):
        own = [block.left + at for at in group]
        rows = {at: _cut(sheet, at, own) for at in range(block.lines[0], block.lines[-1] + 1)}
        for at, step in ((min(rows) - 1, -1), (max(rows) + 1, 1)):  # It may reach past the spectra.
            while (step < 0 or rows[at - 1]) and (row := _cut(sheet, at, own)):
                rows[at], at = row, at + step
        filled = [rows[at] for at in sorted(rows) if rows[at]]
        named = all(len(row) < 4 and row[0][:1].isalpha() for row in filled)
        if named and not any(lists_keys(row) or announces_data(row) for row in filled[:3]):
            titles = [*filled, [], *titles]
        else:
            top, cut = min(rows), [rows[at] for at in sorted(rows)]
            for table in _stacked(sheet, cut, own[0], (), others=True):
                lines = [top + line for line in table.lines]
                tables.append(replace(table, titles=block.titles + table.titles, lines=lines))
    head = [[cell * (at not in block.apart) for at, cell in enumerate(row)] for row in block.head]
    columns = [[""] * len(x) if at in block.apart else x for at, x in enumerate(block.columns)]
    return [replace(block, titles=titles, head=head, columns=columns), *tables]


def _cut(sheet: Sheet, line: int, columns: list[int]) -> Row:
    inside = 0 <= line < len(sheet.rows)
    return trimmed(sheet.rows[line][columns[0] : columns[-1] + 1]) if inside else []


def _anchored(
    sheet: Sheet, anchor: Anchor, above: list[Row], last: list[Row], body: list[Row], left: int
) -> Block:
    lines, axis = anchor.lines, anchor.axis
    if anchor.column is None:
        titles, names = above[: anchor.top - lines[0]], above[anchor.top - lines[0]]
        header, body = aligned(sheet, [names], body, lines, join=True)
        left -= len(header[0]) - len(names)
        axis = axis.at(np.arange(len(header[0])) + left)
        return Block(sheet, titles, *_squared(sheet, header, body), lines, left, axis)
    column, width = anchor.column - left, int(np.median(list(map(len, body[:99]))))
    titles, header = headed(above, last, width, column)
    header, columns = _squared(sheet, aligned_beside(sheet, header, body, lines, column), body)
    axis = axis.at(np.array(lines))
    roles = roles_beside(sheet, header, columns, axis, column) if axis.runs else ([], [], [])
    return Block(sheet, titles, header, columns, lines, left, axis, column, *roles)


def _squared(sheet: Sheet, header: list[Row], body: list[Row]) -> tuple[list[Row], list[Row]]:
    width = max(map(len, [*header, *body]))
    if width * len(body) > _MAX_CELLS:
        raise InputError(f"{sheet.source} has a stray row of {width:,} cells. Remove it.")
    body = [row if len(row) == width else row + [""] * (width - len(row)) for row in body]
    columns = [list(map(operator.itemgetter(at), body)) for at in range(width)]
    return [row + [""] * (width - len(row)) for row in header], columns


def _side_by_side(whole: Block) -> Iterator[Block]:
    """Cut a table wherever its first column's role comes again."""
    titles, header, columns = whole.titles, whole.head, whole.columns
    first = next(at for at, column in enumerate(columns) if any(column))
    starts = [first]
    for row in header:
        if (role := role_of(row[first])) in AXES:
            again = [
                at
                for at in range(first + 2, len(columns))
                if row[at - 1] != row[at] == row[first]
                or (not any(columns[at - 1]) and len(row[at]) > 1 and role_of(row[at]) == role)
            ]
            starts = [first, *again] if again else starts
    if len(starts) > 1:  # Each table's title stands over its first column.
        corners = [r for r in header if r[first] and role_of(r[first]) not in AXES]
        titles, header = titles + corners, [row for row in header if row not in corners]
    for start, stop in itertools.pairwise([*starts, len(columns)]):
        own = titles if len(starts) == 1 else [part_of(row, start, stop) for row in titles]
        part = [row[start:stop] for row in header]
        yield Block(whole.sheet, own, part, columns[start:stop], whole.lines, whole.left + start)


def _margin(rows: list[Row]) -> int:
    """How many columns at the left hold nothing, or only titles."""
    wide = [row for row in rows if len(row) > 1]
    margin = 0
    while wide and not any(row[margin] for row in wide):
        margin += 1
    return margin


def part_of(title: Row, start: int, stop: int) -> Row:
    """What a row above several tables says about the one in these columns."""
    own = [cell for cell in title[start:stop] if cell]
    label = next((cell for cell in title[:start] if cell and not cell[0].isdigit()), "")
    if own and label and own[0][0].isdigit() and role_of(label) not in (None, "control"):
        return [label, *own]
    # A title that stands over another table holds up to the next one.
    filled = [at for at, cell in enumerate(title[:start]) if cell]
    starts = [at for before, at in itertools.pairwise(filled) if at > before + 2]
    return own or (trimmed(title[starts[-1] if starts else 0 : start]) if filled else title)
