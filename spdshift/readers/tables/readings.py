"""The engine: the readings in the sheets of a table, whatever its layout."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.blocks import Block, blocks_of
from spdshift.readers.tables.calculators import paired_blocks
from spdshift.readers.tables.cell_values import numbers_in
from spdshift.readers.tables.context import combined_facts, completed, listed_stresses
from spdshift.readers.tables.facts import DATE, Facts, facts_in
from spdshift.readers.tables.keys import as_stated
from spdshift.readers.tables.layout import keys_of
from spdshift.readers.tables.rows import Table, table_of
from spdshift.readers.tables.spectral import spectra_in
from spdshift.readers.tables.spectrum import Spectrum
from spdshift.readers.tables.titles import (
    cover_facts,
    facts_of_blocks,
    is_projection,
    set_in,
    subject_in,
    text_of,
    unknown_title,
)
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

    def __init__(self, file: str, sheets: Sequence[Sheet], named: Facts, account: Account) -> None:
        self.file, self.sheets, self.account = file, sheets, account
        self.blocks: list[tuple[Block, Facts]] = []
        grids = [(s, paired_blocks(s) or blocks_of(s)) for s in sheets if self._is_meant(s)]
        covers = [sheet for sheet, blocks in grids if not blocks]
        named = cover_facts(covers).over(named)
        for sheet, blocks in grids:
            account.unused += sheet.set_aside
            account.clues += sheet.doubts
            if not blocks:
                account.leave(f"{sheet.source} holds no table; only its stresses are used.")
                continue
            own = facts_in(sheet.name, measured=bool(quantity := subject_in(sheet.name)))
            around = own._replace(
                unit="",
                group=own.unit if len(grids) - len(covers) > 1 else "",
                quantity=quantity,
                control=is_control_word(own.unit) or None,
                tags=set_in(sheet.name) + (("sheet", sheet.name),) * ("sheet" in account.group_by),
                title=sheet.name,
            ).within(named)
            around = (
                as_stated(around, role) if (role := account.stated_role(sheet.name)) else around
            )
            for block, facts in zip(blocks, facts_of_blocks(blocks, around, account), strict=True):
                if is_projection(block):
                    account.leave(f"{block.place(0)}: a projection is not used.", Gravity.NOTE)
                else:
                    self.blocks.append((block, facts))

    @property
    def footer(self) -> str:
        """The lines under the last table."""
        return "".join(text_of(b.sheet.rows[b.lines[-1] + 1 :]) for b, _ in self.blocks[-1:])

    def _is_meant(self, sheet: Sheet) -> bool:
        role = self.account.stated_role(sheet.name)
        if role == "ignore":
            self.account.leave(f"{sheet.source} is ignored, as asked.")
        elif hidden := sheet.hidden and not role:
            self.account.leave(f"{sheet.source} is hidden, and is not used.", Gravity.UNDERMINES)
        return role != "ignore" and not hidden

    def spectra(self) -> list[Spectrum]:
        """Every spectrum with its facts; [] if no block holds any."""
        return spectra_in(self._tables({"spectrum"}, "spectra"), self.account)

    def values(self, wanted: Collection[str], what: str) -> list[Value]:
        """Every number of the `wanted` quantities ("" if unnamed), and its printed means."""
        tables = self._tables(wanted, what)
        if sum(len(table.columns) * len(table.block.lines) for table in tables) > MAX_VALUES:
            raise InputError(f"{self.file} is over the limit of {MAX_VALUES:,} readings. Split it.")
        self._check_titles([table for table in tables if table.columns])
        sets = listed_stresses(tables)
        return [value for table in tables for value in _values(table, wanted, sets)]

    def _check_titles(self, tables: list[Table]) -> None:
        """Warn of a table that is only assumed to hold the same quantity as the one before it."""
        for before, table in itertools.pairwise(tables):
            block = table.block
            named = any(facts.quantity for facts in (*table.columns.values(), *table.groups))
            if named or block.sheet is not before.block.sheet:
                continue
            if title := unknown_title(block, table.context, before.context, self.account):
                warn(
                    f"{block.place(0)}: the table under {title[:60]!r} was taken for more units of "
                    "the one before it. If it holds something else, leave it out with "
                    f'--column "{title[:60]}=ignore".',
                    Gravity.UNDERMINES,
                )

    def _tables(self, wanted: Collection[str], what: str) -> list[Table]:
        """Each block with its roles settled, and entered in the account."""
        account, tables = self.account, []
        for block, context in self.blocks:
            try:
                tables.append(table_of(block, context, account, wanted))
            except InputError as error:
                tables.append(Table(block, context, keys_of(block, account)[0]))
                if len(self.blocks) == 1 or _may_be_readings(block):
                    self._note_roles(tables)
                    raise
                # The small tables on a report's first pages need not be understood.
                account.leave(f"A table is not used. {error}", Gravity.UNDERMINES)
        read = any(table.columns for table in tables)
        if read or "spectrum" not in wanted:
            self._note_roles([table for table in tables if table.groups or not read])
        for table in tables:
            block = table.block
            if table.columns:
                table.name_the_rest(account)
                for doubt in block.sheet.doubts:
                    warn(doubt, Gravity.UNDERMINES)
            elif read:
                grave = (
                    Gravity.UNDERMINES if not table.foreign and _may_be_readings(block) else None
                )
                sentence = f"the table that starts here shows no {what} by unit and time"
                account.leave(f"{block.place(0)}: {sentence}, and is not used.", grave)
            elif any(DATE.search(f"{block.name(c)} {x[0]}") for c, x in enumerate(block.columns)):
                account.clues.append("Its dates do not tell how long the units were lit.")
        return tables

    def _note_roles(self, tables: list[Table]) -> None:
        roles = self.account.roles
        for table in tables:
            block = table.block
            for column in (at for at, cells in enumerate(block.columns) if any(cells)):
                roles[self.file, block.sheet.name, block.name(column), table.role_of(column)] = None


def _may_be_readings(block: Block) -> bool:
    return sum(sum(map(is_numeric, cells[:20])) > 4 for cells in block.columns) > 1


def _values(
    table: Table, wanted: Collection[str], sets: dict[tuple[str, str], Facts]
) -> Iterator[Value]:
    block, context = table.block, table.context
    context = completed(context, sets, Facts())
    groups = {
        completed(facts, sets, context): rows
        for facts, rows in table.groups.items()
        if facts.statistic != "other" and (not facts.quantity or facts.quantity in wanted)
    }
    every = range(len(block.lines))
    lax = set(every).difference(*(rows for facts, rows in groups.items() if not facts.statistic))
    columns = []
    for column, own in table.columns.items():
        numbers = numbers_in(block, column, every if own.statistic else lax).tolist()
        own = completed(own, sets, context)
        columns.append((column, own, combined_facts(Facts(), own, context), numbers))
    for keyed, rows in groups.items():
        # Most rows state only a name and a time, and are merged without the general rules.
        plain = not (keyed.quantity or keyed.group or keyed.header)
        for column, own, general, numbers in columns:
            quick = plain and (own.hours is None or keyed.hours is None)
            facts = keyed.over(general) if quick else combined_facts(keyed, own, context)
            for row in rows if facts.quantity in wanted else ():
                value, cell = numbers[row], block.columns[column][row]
                if cell[-1:] == "%" and facts.scale != "loss":
                    facts = facts._replace(scale="relative")
                if not math.isnan(value) or is_failed(cell) or row in table.failed:
                    yield Value(facts, value, block, row, column)
