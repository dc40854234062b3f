"""The readings in the sheets of a table, whatever its layout."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, warn
from spdshift.readers.tables.blocks import Block, Cells, blocks_of
from spdshift.readers.tables.facts import Facts, Reading, facts_in
from spdshift.readers.tables.keys import filled_down, key_facts, wavelengths_in
from spdshift.readers.tables.layout import Key, column_facts, keys_of
from spdshift.readers.tables.titles import facts_of_blocks
from spdshift.readers.tables.values import value_columns
from spdshift.readers.tables.words import is_mean, is_measure, is_missing, is_summary

_NO_WAVELENGTH = np.empty(0)
_NOT_GIVEN = re.compile(r"[-–—?]*|nan|#?n/a|null|none|<na>|#\w+[!?]", re.IGNORECASE)


def readings_of(sheets: Sequence[Cells], context: Facts, *, color: bool) -> list[Reading]:
    """Every spectrum, or with `color` every number, with its facts; [] if no block holds any.

    `context` is what the file's name states, which the sheets' names, titles and cells override.
    """
    readings: list[Reading] = []
    unread: list[Block] = []
    for sheet in sheets:
        blocks = blocks_of(sheet)
        named = facts_in(sheet.name, color=color)
        group = "/".join(filter(None, [context.group, named.unit if len(sheets) > 1 else ""]))
        around = named._replace(unit="", group=group, title=sheet.name).over(context)
        for block, stated in zip(blocks, facts_of_blocks(blocks, around, color=color), strict=True):
            found = _block_readings(block, _within(stated, around), color=color)
            readings += found or []
            if found is None and len(block.lines) > 4:
                unread.append(block)
    for block in unread if readings else []:
        kind = "chromaticity" if color else "spectra"
        warn(f"{block.place(0)}: the table that starts here was left out, as it shows no {kind}.")
    return readings


def _within(stated: Facts, around: Facts) -> Facts:
    group = "/".join(filter(None, [around.group, stated.group]))
    return stated.over(around)._replace(group=group, title=f"{around.title}\n{stated.title}")


def _block_readings(block: Block, context: Facts, *, color: bool) -> list[Reading] | None:
    """None for a block that is not understood, and [] for one that holds some other quantity."""
    keys, free = keys_of(block)
    along_rows = next((key for key in keys if key.role == "wavelength"), None)
    if color and along_rows:
        return None
    if along_rows and any(key.role == "hours" for key in keys):
        _refuse_empty_column(block, [along_rows.column, *(free if len(free) == 1 else [])])
    block = _without_summaries(block, keys)
    if not block.lines:
        return []
    across = column_facts(block, keys, free, color=color)
    if not color and not along_rows and all(f.wavelength is None for f in across.values()):
        return None
    keys = [key for key in keys if key is not along_rows and (color or key.role != "quantity")]
    groups = _row_groups(block, keys, color=color)
    context = context._replace(header=_stated_measure(block))
    for key in keys + ([along_rows] if along_rows else []):
        if key.header_row < 0:  # A corner that heads no column may describe the whole table.
            corner = block.name(key.column)
            stated = facts_in(corner, color=color)._replace(unit="", hours=None)
            context = stated._replace(title=f"{context.title}\n{corner}").over(context)
    columns = value_columns(block, across, list(groups), context, color=color)
    if not columns:
        return None if not context.quantity else []
    if along_rows:
        return list(_spectra_down(block, along_rows.column, groups, columns, context))
    return list((_single_values if color else _spectra_across)(block, groups, columns, context))


def _refuse_empty_column(block: Block, columns: list[int]) -> None:
    for column in columns:
        if len(block.lines) > 4 and all(map(is_missing, block.columns[column])):
            raise InputError(
                f"{block.place(0, column)}: the column {block.name(column)!r} has no values. "
                "Fill it in."
            )


def _stated_measure(block: Block) -> str:
    """The unit of measure in a column of its own, as tidy tables have it."""
    for column, cells in enumerate(block.columns):
        if len(cells[0]) > 1 and is_measure(cells[0]) and "/" in cells[0]:
            if len(set(cells) - {""}) > 1:
                raise InputError(
                    f"{block.place(0, column)}: this column mixes units of measure. "
                    "Convert the values to one unit."
                )
            return f"({cells[0]})"
    return ""


def _without_summaries(block: Block, keys: list[Key]) -> Block:
    """The block without rows like "Average", and without figures like "CCT" around a spectrum."""
    dropped: set[int] = set()
    for column in {0, *(key.column for key in keys if key.role != "quantity")}:
        cells = filled_down(block.columns[column])
        summaries = {cell for cell in set(cells) if is_summary(cell)}
        if summaries:
            dropped |= {row for row, cell in enumerate(cells) if cell in summaries}
    if len(dropped) == len(block.lines) and len(dropped) > 0:  # A table of means is all there is.
        dropped -= {row for row in dropped if any(is_mean(c[row]) for c in block.columns[:4])}
    for key in keys:
        if key.role == "wavelength":
            cells = block.columns[key.column]
            for order in (range(len(cells)), reversed(range(len(cells)))):
                for row in order:
                    if re.match(r"\d", cells[row]):
                        break
                    dropped.add(row)
    if not dropped:
        return block
    kept = [row for row in range(len(block.lines)) if row not in dropped]
    columns: list[Sequence[str]] = [[cells[row] for row in kept] for cells in block.columns]
    return replace(block, columns=columns, lines=[block.lines[row] for row in kept])


def _row_groups(block: Block, keys: list[Key], *, color: bool) -> dict[Facts, list[int]]:
    """The rows that share each set of facts."""
    columns = [filled_down(block.columns[key.column]) for key in keys]
    stated = []
    for key, cells in zip(keys, columns, strict=True):

        def place(cell: str, column: int = key.column) -> str:
            return block.place(block.columns[column].index(cell), column)

        if key.role in ("unit", "hours"):
            for cell in filter(_NOT_GIVEN.fullmatch, dict.fromkeys(cells)):
                raise InputError(
                    f"{place(cell)}: this row has no {key.role}. Fill it in, or delete it."
                )
        if key.role == "file":
            names = {cell: facts_in(re.sub(r"\.[A-Za-z]\w{1,3}$", "", cell)) for cell in set(cells)}
            stated.append(names)
        else:
            stated.append(key_facts(block.sheet, cells, key.role, key.measure, place, color=color))
    rows_with: dict[tuple[str, ...], list[int]] = {}
    for row, *labels in zip(range(len(block.lines)), *columns, strict=True):
        rows_with.setdefault(tuple(labels), []).append(row)
    groups: dict[Facts, list[int]] = {}
    spelling: dict[str, str] = {}
    for labeled, rows in rows_with.items():
        facts = Facts()
        for key, known, label in zip(keys, stated, labeled, strict=True):
            loose = key.role in (None, "group", "file")
            facts = facts.over(known[label]) if loose else known[label].over(facts)
        if len(rows_with) < len(block.lines):  # One spectrum's rows may differ in letter case.
            facts = facts._replace(unit=spelling.setdefault(facts.unit.casefold(), facts.unit))
        groups.setdefault(facts, []).extend(rows)
    return groups


def _numbers(block: Block, column: int) -> Floats:
    cells = block.columns[column]
    values = block.sheet.numbers(cells)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if is_missing(cells[row]):
            continue
        values[row] = block.sheet.numbers([cells[row].removesuffix("%").strip()])[0]
        if np.isnan(values[row]):
            raise InputError(
                f"{block.place(row, column)}: {cells[row][:40]!r} is not a number. "
                "Correct it, or leave the cell empty if there is no reading."
            )
    return values


def _combined(row: Facts, column: Facts, context: Facts) -> Facts:
    facts = row.over(column).over(context)
    group = "/".join(filter(None, [context.group, row.group, column.group]))
    header = " ".join(filter(None, [context.header, row.header, column.header]))
    return facts._replace(group=group, header=header, wavelength=None)


def _spectra_down(
    block: Block,
    axis: int,
    groups: dict[Facts, list[int]],
    columns: dict[int, Facts],
    context: Facts,
) -> Iterator[Reading]:
    wavelength = wavelengths_in(block.sheet, block.columns[axis])
    for column, facts in columns.items():
        values = _numbers(block, column)
        for row in np.flatnonzero(np.isnan(wavelength) & ~np.isnan(values))[:1].tolist():
            raise InputError(
                f"{block.place(row, axis)}: {block.columns[axis][row][:40]!r} is not a wavelength. "
                "Correct it, or delete the row."
            )
        for keyed, rows in groups.items():
            place = block.place(rows[0], column)
            yield Reading(_combined(keyed, facts, context), place, wavelength[rows], values[rows])


def _spectra_across(
    block: Block, groups: dict[Facts, list[int]], columns: dict[int, Facts], context: Facts
) -> Iterator[Reading]:
    runs: dict[Facts, list[int]] = {}
    for column, facts in columns.items():
        runs.setdefault(facts._replace(wavelength=None, header=""), []).append(column)
    for facts, run in runs.items():
        facts = facts._replace(header=columns[run[0]].header)
        wavelength = np.array([columns[column].wavelength for column in run], dtype=float)
        values = np.column_stack([_numbers(block, column) for column in run])
        for keyed, rows in groups.items():
            combined = _combined(keyed, facts, context)
            yield from (Reading(combined, block.place(r), wavelength, values[r]) for r in rows)


def _single_values(
    block: Block, groups: dict[Facts, list[int]], columns: dict[int, Facts], context: Facts
) -> Iterator[Reading]:
    values = {column: _numbers(block, column) for column in columns}
    for keyed, rows in groups.items():
        for column, facts in columns.items():
            combined = _combined(keyed, facts, context)
            for row in rows:
                place = block.place(row, column)
                yield Reading(combined, place, _NO_WAVELENGTH, values[column][row : row + 1])
