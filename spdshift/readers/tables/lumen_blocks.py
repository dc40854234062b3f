"""Find the tables in a sheet: their headers, which way their hours run, and their columns."""

from __future__ import annotations

import itertools
import math
import statistics
from dataclasses import dataclass, replace

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.tables.axes import with_hours_spelled_out
from spdshift.readers.tables.lumen_titles import condition_in
from spdshift.readers.tables.lumen_words import (
    MEASURED,
    Label,
    cell_at,
    hours_per_step,
    label_of,
    labels_of,
    reading_in,
    time_in,
)
from spdshift.readers.tables.quantities import hours_in_each

_LOOK_AHEAD = 40
_MOST_HEADER_ROWS = 6
_SETTINGS = ("temperature", "current", "count", "failures")


@dataclass(frozen=True)
class Column:
    """What all the header rows together say of one column."""

    index: int
    label: Label
    sample_size: float | None = None
    failures: float | None = None


@dataclass(frozen=True)
class Block:
    """A header and the rows under it. Hours run `across` the header, or else down a column."""

    across: bool
    header: list[int]
    core: int
    body: range = range(0)


def find_blocks(sheet: Sheet) -> list[Block]:
    """Each header in the sheet, with the rows up to the next one."""
    blocks: list[Block] = []
    free = 0
    for row, cells in enumerate(sheet.rows):
        if row < free or len(cells) < 2:
            continue
        in_long_table = blocks and not blocks[-1].across and row > free
        if in_long_table and cells[0] and sheet.rows[row - 1][:1] == cells[:1]:
            continue  # the same unit's next reading
        across = _direction(sheet, row, first=not blocks)
        if across is not None:
            above, below = _rows_above(sheet, row, free), _rows_below(sheet, row, across)
            blocks.append(Block(across, [*above, row, *below], row))
            free = blocks[-1].header[-1] + 1
    ends = [*(block.header[0] for block in blocks[1:]), len(sheet.rows)]
    return [replace(b, body=range(b.header[-1] + 1, e)) for b, e in zip(blocks, ends, strict=False)]


def panels_of(sheet: Sheet, block: Block) -> list[list[Column]]:
    """The block's columns, split where tables stand side by side."""
    width = max(len(sheet.rows[row]) for row in block.header)
    stacks = zip(*(_spread_row(sheet, block, row, width) for row in block.header), strict=True)
    keys = [_setting_key(sheet, block, row) for row in block.header]
    columns = [_column(sheet, block, index, stack, keys) for index, stack in enumerate(stacks)]
    leading = [c for c in columns if c.label.role in ("unit", "hours") and c.label.hours is None]
    starts = [c.index for c in leading if c.label.text == leading[0].label.text][1:]
    return [columns[start:end] for start, end in itertools.pairwise([0, *starts, width])]


def _direction(sheet: Sheet, row: int, *, first: bool) -> bool | None:
    """True if the row is a header of times, False if it heads a column of them, else None."""
    cells = sheet.rows[row]
    is_text = [bool(cell) and reading_in(sheet, cell) is None for cell in cells]
    if cells[0] and sheet.number(cells[0]) is not None and sum(is_text) < 2:
        return None
    numbers = [number for cell in cells if cell and (number := sheet.number(cell)) is not None]
    words = [cell for cell in cells if cell and sheet.number(cell) is None]
    labels = labels_of(words if len(numbers) > 1 else _with_bare_times(words))
    times = [label.hours for label in labels if label.hours is not None]
    if len(times) >= 2 and len({*times, *numbers}) >= 3 and len(times) >= len(numbers):
        return True
    names_axis = any(label.role in ("hours", "unit") for label in labels)
    if not (names_axis or first or _may_restart(sheet, row, labels)):
        return None
    runs_across = _heads_times(times + numbers, labels) and not _is_reading_row(sheet, row, labels)
    below = _times_below(sheet, row, names_axis=names_axis)
    if runs_across and below and len(numbers) >= 3:
        return _tie_break(sheet, row, times + numbers, below)
    return False if below else runs_across or None


def _with_bare_times(cells: list[str]) -> list[str]:
    """Headers like "flux_0", "flux_1000" as times, unless they stand beside a column of hours."""
    if any(label.role == "hours" or label.hours for label in map(label_of, cells)):
        return cells
    spelled = with_hours_spelled_out(cells)
    return [cell if cell.isdecimal() else new for cell, new in zip(cells, spelled, strict=True)]


def _may_restart(sheet: Sheet, row: int, labels: list[Label]) -> bool:
    """Whether a row that names neither units nor hours can head a further table."""
    after_a_break = len(sheet.rows[row - 1]) < 3
    return after_a_break and (not sheet.rows[row][0] or any(x.states_condition for x in labels))


def _is_reading_row(sheet: Sheet, row: int, labels: list[Label]) -> bool:
    """Whether it is a row of results, or one whose numbers are in no order, as times would be."""
    if any(label.role in ("hours", "unit") for label in labels):
        return False
    numbers = [n for cell in sheet.rows[row] if cell and (n := sheet.number(cell)) is not None]
    falls = sum(later < earlier for earlier, later in itertools.pairwise(numbers))
    repeats = len(numbers) / max(len(set(numbers)), 1)
    return any(label.statistic for label in labels) or repeats <= falls < len(numbers) - 1


def _heads_times(values: list[float], labels: list[Label]) -> bool:
    if labels and all(label.role in (*_SETTINGS, "other") for label in labels):
        return _like_times(values) and (0 in values or len(set(values)) > 4)
    counted_otherwise = any(x.role == "hours" and hours_per_step(x.text) > 1 for x in labels)
    return _like_times(values) or (counted_otherwise and len(set(values)) > 2 and 0 in values)


def _like_times(values: list[float]) -> bool:
    """Times spread widely and unlike readings, and do not count up by one as units do."""
    ordered = sorted(set(values))
    if len(ordered) < 3 or ordered[0] < 0 or ordered[-1] < 1.1 * statistics.median_low(ordered):
        return False
    return statistics.median(b - a for a, b in itertools.pairwise(ordered)) > 2


def _times_below(sheet: Sheet, row: int, *, names_axis: bool) -> list[float]:
    """The times in the column that the row heads as hours, or else in its first column."""
    cells = sheet.rows[row]
    following = [r for r in sheet.rows[row + 1 : row + 1 + _LOOK_AHEAD] if r]
    is_setting = len(cells) == 2 and reading_in(sheet, cells[1]) is not None
    if not following or is_setting or any(_is_row_of_times(sheet, r, cells) for r in following[:2]):
        return []
    for column, label in enumerate(labels_of(cells)):
        if label.role == "hours" and label.hours is None:
            found = [time_in(sheet, cell_at(r, column)) for r in following]
            times = [time for time in found if time is not None]
            if any(time is not None for time in found[:3]):
                return times
    if any(label_of(cell).role in _SETTINGS for cell in cells[:1]) or len(following[0]) < len(
        cells
    ):
        return []
    firsts = list(itertools.takewhile(lambda r: time_in(sheet, r[0]) is not None, following))
    times = [time for r in firsts if (time := time_in(sheet, r[0])) is not None]
    spelled_out = len(times) > 2 and sheet.number(firsts[-1][0]) is None
    return times if spelled_out or (_like_times(times) and times[0] == 0) else []


def _is_row_of_times(sheet: Sheet, cells: list[str], above: list[str]) -> bool:
    """Whether `cells` are the times under a header such as "Hours" that spans them."""
    times = [time for cell in cells if (time := time_in(sheet, cell)) is not None]
    spanned = len(times) > sum(map(bool, above)) and time_in(sheet, cells[0]) is None
    return spanned and _like_times(times)


def _tie_break(sheet: Sheet, row: int, along: list[float], below: list[float]) -> bool:
    """Both the header and the first column hold numbers, and one of them names units."""
    if not _like_times(below):
        return True
    if (0 in along) != (0 in below):
        return 0 in along
    role = label_of(sheet.rows[row][0]).role
    if role not in ("unit", "hours"):
        raise InputError(
            f"{sheet.place(row)}: either this row or the first column could be the hours. Head "
            "the first column 'hours' or 'unit'."
        )
    return role == "unit"


def _rows_above(sheet: Sheet, core: int, free: int) -> list[int]:
    """Rows of spanning headers, or of settings that differ from column to column."""
    rows: list[int] = []
    for row in range(core - 1, max(free, core - _MOST_HEADER_ROWS) - 1, -1):
        cells = sheet.rows[row]
        if not cells:
            continue
        labels = [label_of(cell) for cell in cells if cell]
        has_numbers = any(sheet.number(label.text) is not None for label in labels)
        if has_numbers:
            belongs = labels[0].role in _SETTINGS and len(labels) > 2
            belongs &= all(sheet.number(label.text) is not None for label in labels[1:])
        elif cells[0] and labels[0].role not in ("unit", "hours"):
            belongs = len({(x.temperature, x.current) for x in labels if x.temperature}) > 1
            belongs &= "" in cells or labels[0].role in (*_SETTINGS, "group")
            belongs |= (
                labels[0].role == "current" and len(labels) > 2 and labels[2].states_condition
            )
        else:
            first = next(column for column, cell in enumerate(sheet.rows[core]) if cell)
            belongs = len(cells) > first + 1 or bool(cells[0] and first)
        if not belongs:
            break
        rows.insert(0, row)
    return rows


def _rows_below(sheet: Sheet, core: int, across: bool) -> list[int]:
    """Rows of sub-headers, units of measure or settings between the header and the readings."""
    heads = labels_of(sheet.rows[core])
    clock = next((column for column, label in enumerate(heads) if label.role == "hours"), 0)
    rows: list[int] = []
    for row in range(core + 1, min(core + _MOST_HEADER_ROWS, len(sheet.rows))):
        cells = sheet.rows[row]
        if not cells:
            continue
        if across:
            readings = [reading_in(sheet, cell) for cell in cells[1:]]
            belongs = readings.count(None) > 1 and all(x is None or math.isnan(x) for x in readings)
        else:
            belongs = len(cells) > 1 and time_in(sheet, cell_at(cells, clock)) is None
            belongs &= not cells[0] or label_of(cells[0]).role != "" or cells[0].startswith("(")
        if not belongs:
            break
        rows.append(row)
    return rows


def _spread_row(sheet: Sheet, block: Block, row: int, width: int) -> list[Label]:
    """A header row's labels, with each merged cell repeated over the columns that it spans."""
    cells = [cell_at(sheet.rows[row], column) for column in range(width)]
    if block.across and row == block.core:
        labels = _with_times(sheet, block, labels_of(_with_bare_times(cells)))
    else:
        labels = labels_of(cells)
    lower = [sheet.rows[other] for other in block.header if other > row]
    for column in range(1, width):
        left = labels[column - 1]
        spans = left.role != "unit" and (block.across or left.role != "hours")
        if not cells[column] and spans and any(cell_at(other, column) for other in lower):
            labels[column] = left
    return labels


def _with_times(sheet: Sheet, block: Block, labels: list[Label]) -> list[Label]:
    axes = [label_of(cell) for row in block.header for cell in sheet.rows[row]]
    step = next(
        (hours_per_step(x.text) for x in axes if x.role == "hours" and x.hours is None), 1.0
    )
    timed = []
    for label, hours in zip(labels, hours_in_each([x.text for x in labels]), strict=True):
        number = sheet.number(label.text) if label.text else None
        timed.append(replace(label, hours=hours) if number is None else Label(hours=number * step))
    return timed


def _setting_key(sheet: Sheet, block: Block, row: int) -> Label | None:
    """The name of a header row like "Temperature, 55, 55, 85"."""
    key = label_of(next(filter(None, sheet.rows[row])))
    is_key = row != block.core and key.role in _SETTINGS and not key.states_condition
    return key if is_key and any(cell[:1].isdigit() for cell in sheet.rows[row]) else None


def _column(
    sheet: Sheet, block: Block, index: int, stack: tuple[Label, ...], keys: list[Label | None]
) -> Column:
    """The lowest header row that says a thing has the last word on it."""
    settings: dict[str, float | None] = {}
    labels: list[Label] = []
    for row, label, key in zip(block.header, stack, keys, strict=True):
        if key is None:
            labels.insert(0, label)
        elif label.text and label != key and key.role in ("temperature", "current"):
            settings[key.role] = condition_in(sheet, key.text, label.text, sheet.place(row, index))
        elif label.text:
            settings[key.role] = sheet.number(label.text)

    def stated(name: str) -> float | None:
        values = (getattr(label, name) for label in labels)
        return settings.get(name, next((value for value in values if value is not None), None))

    def said(name: str) -> str:
        return str(next(filter(None, (getattr(label, name) for label in labels)), ""))

    roles = [label.role for label in labels if label.role]
    if stated("hours") is not None:
        roles = [role for role in roles if role not in ("hours", "unit")]
    # Under "Δu'v'" or "Forward voltage", a "(%)" does not make a column one of flux.
    role = next(iter(roles), "")
    if role == "flux" and labels[0].text.strip("([]) ") == "%":
        role = roles[-1] if roles[-1] in (*MEASURED, "other") else role
    merged = Label(
        " ".join(label.text for label in reversed(labels) if label.text),
        role,
        " ".join(dict.fromkeys(label.name for label in reversed(labels) if label.name)),
        said("statistic"),
        said("scale"),
        said("kind"),
        stated("hours"),
        stated("temperature"),
        stated("current"),
    )
    return Column(index, merged, settings.get("count"), settings.get("failures"))
