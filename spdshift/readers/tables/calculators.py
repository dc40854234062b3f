"""The input sheets of TM-21 calculators: a pair of columns (hours, maintenance) for each test."""

from __future__ import annotations

import itertools

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.axes import axis_kind
from spdshift.readers.tables.blocks import Block, part_of
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.runs import Row, cell_at
from spdshift.readers.tables.words import is_numeric, role_of

_MOST_ROWS = 500
_MOST_ROWS_ABOVE = 30
_FEWEST_READINGS = 3
# The order in PNNL's TM-21-21 calculator, with the range of each.
_UNLABELED = (
    ("Case temperature (°C)", -60, 200),
    ("Drive current (mA)", 1, 20_000),
    ("Sample size", 1, 1000),
    ("Failures", 0, 1000),
)


def paired_blocks(sheet: Sheet) -> list[Block]:
    """A block for each pair; [] unless the sheet's one table is made of such pairs."""
    rows = sheet.rows if len(sheet.rows) <= _MOST_ROWS else []
    for top, row in enumerate(rows[:_MOST_ROWS_ABOVE]):
        if starts := [at for at in range(len(row) - 1) if _starts_a_curve(rows, top, at)]:
            break
    else:
        return []
    left, paired = starts[0], {*starts, *(start + 1 for start in starts)}
    filled = {at for row in rows[top:] for at, cell in enumerate(row) if is_numeric(cell)}
    if len(paired) < 2 * len(starts) or max(filled - paired, default=-1) > left:
        return []
    # Settings may stand at the left, but a column of names makes this a table of units.
    beside = [row[:left] for row in rows[top:] if any(row[:left])]
    if (
        beside
        and (len(starts) == 1 or left == 1)
        and any(row[left - 1 :][:1] != [""] for row in beside)
    ):
        return []
    headed = top > 0 and not all(map(is_numeric, filter(None, rows[top - 1][left:])))
    if len(starts) == 1 and headed and not beside:
        return []
    panel = [row[:left] for row in rows if any(row[:left])]
    return [_block(sheet, top, start, panel) for start in starts]


def _starts_a_curve(rows: list[Row], top: int, column: int) -> bool:
    cell, over = rows[top][column], cell_at(rows[top - 1], column)
    headed = not over[:1].isdigit() and role_of(over) == "hours"
    if not ((headed or not cell.strip("0.,")) and is_numeric(cell)):
        return False
    hours = [x for row in rows[top:] if is_numeric(x := cell_at(row, column))]
    beside = [cell_at(row, column + 1) for row in rows[top:] if any(row[column : column + 2])]
    whole = len(set(hours)) == len(hours) >= _FEWEST_READINGS and any(map(is_numeric, beside[1:2]))
    return whole and axis_kind(hours) == "hours"


def _block(sheet: Sheet, top: int, start: int, panel: list[Row]) -> Block:
    above = [row for row in sheet.rows[:top] if any(row[start : start + 2]) or len(row) == 1]
    header = ["Hours", "Maintenance"]
    if above and role_of(cell_at(above[-1], start)) == "hours":
        last = above.pop()
        header = [last[start], cell_at(last, start + 1)]
    titles = [part_of(row, start, start + 2) for row in above]
    bare = [at for at, row in enumerate(titles) if all(map(is_numeric, row))]
    if len(bare) > len(_UNLABELED):  # under a row that numbers the columns
        del bare[: -len(_UNLABELED)]
    told = facts_in("; ".join(" ".join(row) for row in titles)).stresses[:2]
    labels = [label for label, known in itertools.zip_longest(_UNLABELED, told) if known is None]
    for at, (label, low, high) in zip(bare, labels, strict=False):
        if not low <= sheet.numbers(titles[at])[0] <= high:
            raise InputError(
                f"{sheet.place(top, start)}: cannot tell what {titles[at][0]} above this column "
                "stands for. Label the rows, as 'Case temperature (°C)' and 'Drive current (mA)'."
            )
        titles[at] = [label, titles[at][0]]
    if bare:
        order = ", ".join(repr(label) for label, *_ in labels[: len(bare)])
        warn(f"{sheet.source}: the unlabeled rows were taken as {order}.", Gravity.UNDERMINES)
    lines = [at for at, row in enumerate(sheet.rows) if at >= top and cell_at(row, start + 1)]
    columns = [[cell_at(sheet.rows[line], at) for line in lines] for at in (start, start + 1)]
    return Block(sheet, [*panel, [], *titles], [header], list(columns), lines, start)
