"""The engine: the readings in the sheets of a table, whatever its layout."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.blocks import Block, Cells, blocks_of
from spdshift.readers.tables.calculators import paired_blocks
from spdshift.readers.tables.facts import Facts, Reading, facts_in
from spdshift.readers.tables.keys import DATA_SET, as_stated, wavelengths_in
from spdshift.readers.tables.rows import Table, numbers_in, table_of
from spdshift.readers.tables.titles import cover_facts, facts_of_blocks, subject_in, text_of
from spdshift.readers.tables.words import is_control_word, is_failed, is_numeric

MAX_VALUES = 2_000_000  # single readings in one file


class Value(NamedTuple):
    """One number that is no part of a spectrum: inf for "> 36,000", NaN for "failed"."""

    facts: Facts
    value: float
    block: Block
    row: int
    column: int

    @property
    def place(self) -> str:
        return self.block.place(self.row, self.column)

    @property
    def cell(self) -> str:
        return self.block.columns[self.column][self.row]


class Source:
    """One file's blocks, each with what its titles, its sheet and the file's name state."""

    def __init__(
        self, file: str, sheets: Sequence[Cells], context: Facts, account: Account
    ) -> None:
        self.file, self.sheets, self.account = file, sheets, account
        self.blocks: list[tuple[Block, Facts]] = []
        shown = [sheet for sheet in sheets if self._is_meant(sheet)]
        grids = [(sheet, paired_blocks(sheet) or blocks_of(sheet)) for sheet in shown]
        covers = [sheet for sheet, blocks in grids if not blocks]
        for sheet in covers:
            account.clues += getattr(sheet, "doubts", ())
            account.leave(f"{sheet.source} holds no table, and is not used but for its stresses.")
        context = cover_facts(covers).over(context)
        for sheet, blocks in grids:
            named = facts_in(sheet.name, measured=True)
            group = facts_in(sheet.name).unit if not named.quantity else named.unit
            around = named._replace(
                unit="",
                group="/".join(
                    filter(None, [context.group, group * (len(grids) - len(covers) > 1)])
                ),
                quantity=subject_in(sheet.name),
                control=is_control_word(named.unit) or None,
                title=sheet.name,
            ).over(context)
            if role := account.stated_role(sheet.name):
                around = as_stated(around, role)
            tags = tuple(tag for tag in (("sheet", sheet.name),) if tag[0] in account.group_by)
            for block, stated in zip(blocks, facts_of_blocks(blocks, around, account), strict=True):
                group = "/".join(filter(None, [around.group, stated.group]))
                self.blocks.append((block, stated._replace(group=group, tags=stated.tags + tags)))
            account.unused += getattr(sheet, "set_aside", ())

    @property
    def footer(self) -> str:
        """The lines under the last table."""
        return "".join(text_of(b.sheet.rows[b.lines[-1] + 1 :]) for b, _ in self.blocks[-1:])

    def _is_meant(self, sheet: Cells) -> bool:
        role = self.account.stated_role(sheet.name)
        if role == "ignore":
            self.account.leave(f"{sheet.source} is ignored, as asked.")
        elif getattr(sheet, "hidden", False) and not role:
            self.account.leave(f"{sheet.source} is hidden, and is not used.", Gravity.UNDERMINES)
        else:
            return True
        return False

    def spectra(self) -> list[Reading]:
        """Every spectrum with its facts; [] if no block holds any."""
        tables = [table_of(*each, self.account, spectra=True) for each in self.blocks]
        readings = [reading for table in tables for reading in _spectra(table)]
        if readings:
            self._account_for(tables, "spectra")
        return readings

    def values(self, wanted: Collection[str], what: str) -> list[Value]:
        """Every number of the `wanted` quantities ("" if unnamed), and its printed means."""
        tables, faults = [], []
        for block, context in self.blocks:
            try:
                tables.append(table_of(block, context, self.account, spectra=False, wanted=wanted))
            except InputError as error:
                # The tables on a report's first pages need not be understood.
                if len(self.blocks) == 1 or _may_be_readings(block):
                    self._account_for([Table(block, context)], what)
                    raise
                faults.append(str(error))
                tables.append(Table(block, context))
        self._account_for(tables, what)
        self.account.clues += faults
        if sum(len(table.columns) * len(table.block.lines) for table in tables) > MAX_VALUES:
            raise InputError(f"{self.file} is over the limit of {MAX_VALUES:,} readings. Split it.")
        sets = _data_sets(tables)
        return [value for table in tables for value in _values(table, wanted, sets)]

    def _account_for(self, tables: list[Table], what: str) -> None:
        account = self.account
        for table in tables:
            block = table.block
            for column, cells in enumerate(block.columns):
                if any(cells):
                    where = self.file, block.sheet.name, block.name(column)
                    if account.roles.get(where, "ignore") == "ignore":
                        account.roles[where] = table.role_of(column)
            doubts = getattr(block.sheet, "doubts", ())
            if not table.columns:
                account.clues += [*table.clues, *doubts]
                grave = (
                    not table.foreign and _may_be_readings(block) and any(t.columns for t in tables)
                )
                account.leave(
                    f"{block.place(0)}: the table that starts here is not used, as it shows no "
                    f"{what} by unit and time.",
                    Gravity.UNDERMINES if grave else None,
                )
                continue
            for doubt in doubts:
                warn(doubt, Gravity.UNDERMINES)
            for sentence, gravity in table.left_out():
                account.leave(sentence, gravity)


def _may_be_readings(block: Block) -> bool:
    numeric = [sum(map(is_numeric, cells[:20])) > 4 for cells in block.columns]
    return sum(numeric) > 1 and len(block.lines) > 4


def _data_sets(tables: list[Table]) -> dict[str, Facts]:
    """The stresses of each numbered data set, wherever in the file they are stated."""
    stated: dict[str, set[tuple[float | None, ...]]] = {}
    for table in tables:
        for row in list(table.groups)[:100] or [Facts()]:
            facts = row.over(table.context)
            if (name := dict(facts.tags).get(DATA_SET)) and facts.temperature is not None:
                stated.setdefault(name, set()).add(facts.stresses)
    return {
        name: Facts("", "", None, *found.pop())  # type: ignore[arg-type]
        for name, found in stated.items()
        if len(found) == 1
    }


def _combined(row: Facts, column: Facts, context: Facts) -> Facts:
    own = row.over(column)
    if own.quantity and context.quantity not in ("", own.quantity):
        context = context._replace(scale="", kind="")
    return own.over(context)._replace(
        hours=next((f.hours for f in (column, row, context) if f.hours is not None), None),
        group="/".join(filter(None, [context.group, row.group, column.group])),
        header=" ".join(filter(None, [context.header, row.header, column.header])),
        wavelength=None,
    )


def _spectra(table: Table) -> Iterator[Reading]:
    block, groups = table.block, {f: rows for f, rows in table.groups.items() if not f.statistic}
    kept = sorted(row for rows in groups.values() for row in rows) if table.columns else []
    if table.axis is not None and table.columns:
        wavelength = wavelengths_in(block.sheet, block.columns[table.axis])
        for column, facts in table.columns.items():
            values = numbers_in(block, column, kept)
            for row in np.array(kept, int)[np.isnan(wavelength[kept]) & ~np.isnan(values[kept])][
                :1
            ]:
                raise InputError(
                    f"{block.place(row, table.axis)}: {block.columns[table.axis][row][:40]!r} is "
                    "not a wavelength. Correct it, or delete the row."
                )
            for keyed, rows in groups.items():
                combined, place = (
                    _combined(keyed, facts, table.context),
                    block.place(rows[0], column),
                )
                yield Reading(combined, place, wavelength[rows], values[rows])
        return
    runs: dict[Facts, list[int]] = {}
    for column, facts in table.columns.items():
        runs.setdefault(facts._replace(wavelength=None, header=""), []).append(column)
    for facts, run in runs.items():
        facts = facts._replace(header=table.columns[run[0]].header)
        wavelength = np.array([table.columns[column].wavelength for column in run], dtype=float)
        values = np.column_stack([numbers_in(block, column, kept) for column in run])
        for keyed, rows in groups.items():
            combined = _combined(keyed, facts, table.context)
            yield from (Reading(combined, block.place(r), wavelength, values[r]) for r in rows)


def _values(table: Table, wanted: Collection[str], sets: dict[str, Facts]) -> Iterator[Value]:
    block, context = table.block, table.context
    if not table.columns:
        return
    if of_set := sets.get(dict(context.tags).get(DATA_SET, "")):
        context = context.over(of_set)
    groups = {f: rows for f, rows in table.groups.items() if f.statistic != "other"}
    groups = {f: rows for f, rows in groups.items() if not f.quantity or f.quantity in wanted}
    strict = [row for facts, rows in groups.items() if not facts.statistic for row in rows]
    columns = []
    for column, facts in table.columns.items():
        numbers = numbers_in(block, column, [] if facts.statistic else strict).tolist()
        columns.append((column, _combined(Facts(), facts, context), facts.hours, numbers))
    for keyed, rows in groups.items():
        if sets and (of_set := sets.get(dict(keyed.tags).get(DATA_SET, ""))):
            keyed = keyed.over(of_set)
        # Most rows state only a name and a time, and are merged without the general rules.
        plain = not (keyed.quantity or keyed.group or keyed.header or keyed.tags)
        stated = [(at, x) for at, x in enumerate(keyed) if x is not None and x not in ("", ())]
        for column, general, hours, numbers in columns:
            if plain and (hours is None or keyed.hours is None):
                merged = list(general)
                for at, fact in stated:
                    merged[at] = fact
                facts = Facts._make(merged)
            else:
                facts = _combined(keyed, table.columns[column], context)
            for row in rows if facts.quantity in wanted else ():
                value, cell = numbers[row], block.columns[column][row]
                if not math.isnan(value) or is_failed(cell) or row in table.failed:
                    percent = cell[-1:] == "%" and facts.scale != "loss"
                    own = facts._replace(scale="relative") if percent else facts
                    yield Value(own, value, block, row, column)
