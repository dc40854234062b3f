"""From the tables of a sheet to single readings, each with its unit, condition and place."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from spdshift.core.errors import warn
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.tables.lumen_blocks import Block, Column, find_blocks, panels_of
from spdshift.readers.tables.lumen_columns import Layout, layout_of
from spdshift.readers.tables.lumen_titles import (
    Titles,
    condition_in,
    read_titles,
    titles_of_source,
    with_captions_below,
)
from spdshift.readers.tables.lumen_words import (
    MEASURED,
    Label,
    cell_at,
    hours_per_step,
    label_of,
    labels_of,
    reading_in,
    time_in,
    unreadable,
)

_BEYOND = re.compile(r"[>≥]=?\s*(.+)|\+?inf\w*|∞|never", re.IGNORECASE)
_MILLI = re.compile(r"(?<![^\W\d_])m[vw]\b", re.IGNORECASE)
_MOST_HOURS = 1e7
_NAMING = ("", "unit", "group")


@dataclass(frozen=True)
class Series:
    """Whose readings they are. `temperatures` and `currents` are as in `Titles`."""

    source: str
    name: str
    is_mean: bool
    temperatures: tuple[float, ...]
    currents: tuple[float, ...]
    group: str


@dataclass(frozen=True)
class Reading:
    """One cell. A life of inf lies beyond its `bound`."""

    series: Series
    role: str
    scale: str
    kind: str
    hours: float
    value: float
    place: str
    bound: float = math.nan
    sample_size: float | None = None
    failures: float | None = None


@dataclass
class _Table:
    """One panel of a block. `carried` holds what merged cells pass down to the rows below."""

    sheet: Sheet
    layout: Layout
    subject: str
    default_name: str
    row_names: dict[str, Label]
    carried: dict[int, str] = field(default_factory=dict)
    rows_read: int = 0
    # A long table repeats its names and conditions in every row.
    whose: dict[tuple[str, ...], Label | None] = field(default_factory=dict)
    conditions: dict[tuple[str, str], float] = field(default_factory=dict)

    def label(self, text: str) -> Label:
        return self.row_names.get(text) or label_of(text)

    def cell(self, row: int, column: Column | None, *, merged: bool = True) -> str:
        if column is None:
            return ""
        cell = cell_at(self.sheet.rows[row], column.index)
        if merged and cell:
            self.carried[column.index] = cell
        return self.carried.get(column.index, "") if merged else cell


def sheet_readings(path: str, sheet: Sheet, subject: str) -> list[Reading]:
    """Every reading of flux or life (`subject`), voltage and power in the sheet."""
    blocks = find_blocks(sheet)
    name = " ".join(filter(None, (PurePath(path).stem, sheet.name)))
    texts, runs = _texts_and_runs(sheet, blocks, subject, name)
    titles = [titles_of_source(path, sheet)]
    for at, rows in enumerate(texts[: len(runs)]):
        nearest = len(blocks) > 1 or at > 0
        titles.append(read_titles(sheet, rows, titles[-1], nearest=nearest))
    return [
        reading
        for run, stated in zip(runs, with_captions_below(sheet, titles[1:], texts[1:]), strict=True)
        for table, row in run
        for reading in _row_readings(table, row, stated)
    ]


def _texts_and_runs(
    sheet: Sheet, blocks: list[Block], subject: str, name: str
) -> tuple[list[list[int]], list[list[tuple[_Table, int]]]]:
    """The rows of text before, between and after the runs of rows that hold readings; and those."""
    texts = [list(range(blocks[0].header[0])) if blocks else []]
    runs: list[list[tuple[_Table, int]]] = []
    for block in blocks:
        layouts = [layout_of(sheet, block, columns, subject) for columns in panels_of(sheet, block)]
        tables = [_Table(sheet, x, subject, name, _row_names(sheet, block, x)) for x in layouts]
        texts[-1] += _corner_titles(sheet, block)
        for row in block.body:
            holding = [(table, row) for table in tables if _holds_readings(table, row)]
            if not holding:
                texts[-1] += [row] if sheet.rows[row] else []
                continue
            if texts[-1] or not runs:
                texts.append([])
                runs.append([])
            runs[-1] += holding
    return texts, runs


def first_title(sheet: Sheet) -> str:
    """The sheet's first line, where it stands alone above the table."""
    cells = next((cells for cells in sheet.rows if cells), [])
    filled = [cell for cell in cells if cell]
    return filled[0].lstrip("# ")[:200] if len(filled) == 1 else ""


def _row_names(sheet: Sheet, block: Block, layout: Layout) -> dict[str, Label]:
    """The units' names, read together. They state conditions only if all do: "85C-1", not "20C"."""
    cells = (
        cell_at(sheet.rows[row], column.index) for row in block.body for column in layout.names
    )
    labels = labels_of(list(dict.fromkeys(filter(None, cells))))
    names = [label for label in labels if label.name]
    if 2 * sum(label.states_condition for label in names) <= len(names):
        labels = [replace(label, temperature=None, current=None) for label in labels]
    return {label.text: label for label in labels}


def _corner_titles(sheet: Sheet, block: Block) -> list[int]:
    """Header rows count as titles where their first cell is all that names a condition."""
    return [
        row
        for row in block.header
        if [label_of(cell).states_condition for cell in sheet.rows[row] if cell].count(True) == 1
        and label_of(sheet.rows[row][0]).states_condition
    ]


def _holds_readings(table: _Table, row: int) -> bool:
    """False for titles, notes and results. A row that only lacks its time is an error."""
    sheet, layout = table.sheet, table.layout
    cells = [cell for column in layout.values if (cell := table.cell(row, column, merged=False))]
    readings = sum(_value(table, cell)[0] is not None for cell in cells)
    first = label_of(next(filter(None, sheet.rows[row]), ""))
    if layout.clock is None:
        looks_named = not first.role and any(map(str.isdigit, first.name))
        return readings > 1 or (readings == 1 and looks_named and not first.states_condition)
    clock = table.cell(row, layout.clock, merged=False)
    if time_in(sheet, clock) is not None:
        return bool(cells)
    is_summary = any(x.statistic or x.role not in ("", "hours") for x in (first, label_of(clock)))
    if 2 * readings > len(layout.values) and not is_summary:
        if clock[:1].isdigit() or (not clock and "parameter" not in layout.settings):
            raise unreadable(sheet, row, layout.clock.index, "a time", "Give the hours of aging.")
        if not clock:
            return True
        warn(f"{sheet.place(row)}: {clock[:40]!r} is not a time, so this row is not used.")
    return False


def _row_readings(table: _Table, row: int, titles: Titles) -> Iterator[Reading]:
    sheet, layout = table.sheet, table.layout
    table.rows_read += 1
    whose = _row_label(table, row) if layout.clock is None else _long_row_label(table, row)
    if whose is None:
        return
    stated = {role: _condition(table, row, role) for role in ("temperature", "current")}
    group = label_of(table.cell(row, layout.settings.get("group")))
    counts = {
        role: sheet.number(cell) if (cell := table.cell(row, layout.settings.get(role))) else None
        for role in ("count", "failures")
    }
    scale = whose.scale or label_of(table.cell(row, layout.clock, merged=False)).scale
    for column in layout.values:
        label = column.label
        role = whose.role or label.role or titles.subject or table.subject
        if role not in (table.subject, "voltage", "power"):
            continue
        cell = table.cell(row, column, merged=False)
        value, bound = _value(table, cell)
        if value is None and role == table.subject:
            cure = "Give a number, 'failed', or nothing for a missing reading."
            raise unreadable(sheet, row, column.index, "a reading", cure)
        if value is None or math.isnan(value):
            continue
        if role != table.subject and _MILLI.search(f"{whose.text} {label.text} {cell}"):
            value /= 1000
        conditions = [
            _first(stated[name], *(getattr(x, name) for x in (label, group, whose)))
            for name in ("temperature", "current")
        ]
        own_name = label.name if label.role or not (layout.names or layout.clock is None) else ""
        series = Series(
            sheet.source,
            whose.name or own_name or table.default_name,
            "mean" in (whose.statistic, label.statistic),
            titles.temperatures if conditions[0] is None else (conditions[0],),
            titles.currents if conditions[1] is None else (conditions[1],),
            "" if group.states_condition else group.text,
        )
        yield Reading(
            series,
            role,
            "relative" if cell.endswith("%") else scale or label.scale or titles.scale,
            whose.kind or label.kind or titles.kind,
            _hours(table, row, column),
            value,
            sheet.place(row, column.index),
            bound,
            _first(counts["count"], column.sample_size, titles.sample_size),
            _first(counts["failures"], column.failures, titles.failures),
        )


def _long_row_label(table: _Table, row: int) -> Label | None:
    """`_row_label`, worked out once for all the rows of a unit."""
    columns = (*table.layout.names, *table.layout.settings.values())
    first = table.sheet.rows[row][0]
    key = ("" if first.isdecimal() else first, *(table.cell(row, c, merged=False) for c in columns))
    if not all(key[1:]):  # Merged cells mean what the rows above them say.
        return _row_label(table, row)
    if key not in table.whose:
        table.whose[key] = _row_label(table, row)
    for column in columns:
        table.cell(row, column)  # for merged cells below
    return table.whose[key]


def _row_label(table: _Table, row: int) -> Label | None:
    """The unit that a row is about, and what of it; None for a row of statistics or notes."""
    layout = table.layout
    parameter = layout.settings.get("parameter")
    merged = layout.clock is not None or parameter is not None
    text = "/".join(filter(None, (table.cell(row, c, merged=merged) for c in layout.names)))
    keys = {0, *(column.index for column in (*layout.names, *layout.settings.values()))}
    heads = [table.label(cell_at(table.sheet.rows[row], index)) for index in keys]
    if any(head.statistic == "other" or head.role in ("count", "failures") for head in heads):
        return None
    label = table.label(text)
    if any(head.statistic for head in heads):
        label = replace(label, statistic="mean", name="")
    elif label.role not in MEASURED:
        if layout.clock is None and label.role not in _NAMING and not text[-1:].isdigit():
            return None
        label = replace(label, role="", name=text, scale="", kind="")
    if layout.clock is None and not (label.name or label.statistic or label.role):
        if layout.names:
            warn(f"{table.sheet.place(row)}: this row names no unit, and is not used.")
            return None
        label = replace(label, name=str(table.rows_read))
    return label if parameter is None else _with_parameter(table, row, label, parameter)


def _with_parameter(table: _Table, row: int, label: Label, parameter: Column) -> Label:
    what = label_of(table.cell(row, parameter))
    if what.role in ("", "unit") and not table.layout.names:
        return replace(label, name=what.text)
    return replace(label, role=what.role or "other", scale=what.scale, kind=what.kind)


def _condition(table: _Table, row: int, role: str) -> float | None:
    column = table.layout.settings.get(role)
    cell = table.cell(row, column)
    if column is None:
        return None
    if (role, cell) not in table.conditions:
        place = table.sheet.place(row, column.index)
        table.conditions[role, cell] = condition_in(table.sheet, column.label.text, cell, place)
    return table.conditions[role, cell]


def _hours(table: _Table, row: int, column: Column) -> float:
    clock, hours = table.layout.clock, column.label.hours
    if clock is not None and column not in table.layout.initial:
        hours = time_in(table.sheet, table.cell(row, clock), hours_per_step(clock.label.text))
    if hours is None or not 0 <= hours < _MOST_HOURS:
        where = (clock or column).index
        raise unreadable(table.sheet, row, where, "at a possible time", "Give the hours of aging.")
    return round(hours, 6)


def _value(table: _Table, cell: str) -> tuple[float | None, float]:
    """The reading, and the bound of a life written as "> 36,000"."""
    if table.subject == "life" and (beyond := _BEYOND.fullmatch(cell)):
        bound = reading_in(table.sheet, beyond[1]) if beyond[1] else None
        return math.inf, bound or math.nan
    return reading_in(table.sheet, cell), math.nan


def _first(*values: float | None) -> float | None:
    return next((value for value in values if value is not None), None)
