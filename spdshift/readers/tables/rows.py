"""A block once its roles are settled: the facts of its rows, and the columns that are read."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.axes import axis_kind
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.columns import (
    Columns,
    may_hold_values,
    spectral_columns,
    value_columns,
)
from spdshift.readers.tables.facts import DATE, Facts, facts_in
from spdshift.readers.tables.keys import as_stated, filled_down, key_facts, tagged
from spdshift.readers.tables.layout import Key, column_facts, keys_of, stated_role
from spdshift.readers.tables.words import (
    is_failed,
    is_measure,
    is_missing,
    is_numeric,
    serial_names,
    statistic_in,
)

_NOT_GIVEN = re.compile(r"[-–—?]*|nan|#?n/a|null|none|<na>|#[\w/]+[!?]", re.IGNORECASE)
_DECORATED = re.compile(
    r"([>≥]?) ?(.*?\d)\s*(?:%|lm|m?w|m?v|lx|h|hrs?|hours)?\s*[*†]*", re.IGNORECASE
)
_MOST_GROUPS = 50
_ROLE_NAMES = {"u'": "u", "v'": "v", "part": "unit", "tag": "ignore", "file": "unit", None: "unit"}


@dataclass
class Table:
    """With no `columns`, nothing in the block is read."""

    block: Block
    context: Facts
    keys: list[Key] = field(default_factory=list)
    groups: dict[Facts, list[int]] = field(default_factory=dict)  # the rows that share facts
    columns: Columns = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)  # columns of numbers that mean nothing known
    axis: int | None = None  # the column of wavelengths
    failed: set[int] = field(default_factory=set)  # rows whose status says so
    spectra: bool = False
    foreign: bool = False  # it plainly holds another quantity
    clues: list[str] = field(default_factory=list)

    def role_of(self, column: int) -> str:
        """A column's role, as one that the user may state."""
        if column not in self.columns:
            role = next((key.role for key in self.keys if key.column == column), "ignore")
        elif self.spectra:
            role = "spectrum"
        else:
            facts = self.columns[column].over(self.context)
            share = facts.quantity in ("", "flux") and facts.scale in ("relative", "maintenance")
            role = "maintenance" if share else facts.quantity or "reading"
        return _ROLE_NAMES.get(role, role or "")

    def left_out(self) -> Iterator[tuple[str, Gravity | None]]:
        """Sentences on the columns and rows of a table that is read, but for them."""
        block = self.block
        unused = [
            column
            for column, cells in enumerate(block.columns)
            if self.role_of(column) == "ignore" and any(map(is_numeric, cells[:200]))
        ]
        if names := [repr(block.name(column)) for column in unused if column not in self.unknown]:
            yield f"{block.place(0)}: columns that are not used: {listed(names, 20)}.", None
        for column in self.unknown:
            sentence = (
                f"{block.place(0, column)}: the column {block.name(column)!r} is not used, as its "
                "header states no time. Head it like '1000 h', or give it a role with --column."
            )
            yield sentence, Gravity.UNDERMINES
        rows = sorted(row for f, rows in self.groups.items() if f.statistic for row in rows)
        if rows and len(rows) < len(block.lines):
            labels = (
                next((c[row] for c in block.columns if c[row][:1].isalpha()), "") for row in rows
            )
            names = [repr(label) for label in dict.fromkeys(labels) if label]
            yield f"{block.place(rows[0])}: rows that are no readings: {listed(names, 20)}.", None


def table_of(
    block: Block, context: Facts, account: Account, *, spectra: bool, wanted: Collection[str] = ()
) -> Table:
    """Settle the roles in a block, in search of `spectra` or of the `wanted` quantities."""
    keys, free = keys_of(block, account)
    if not spectra:  # Cut-off times may look like wavelengths, and a peak wavelength is no axis.
        for key in [key for key in keys if key.role == "wavelength"]:
            if axis_kind(block.columns[key.column]) == "wavelength" and len(block.lines) > 2:
                return Table(block, context, keys, foreign=True)
            keys.remove(key)
    table = Table(block, context, keys, spectra=spectra)
    table.axis = next((key.column for key in keys if key.role == "wavelength"), None)
    across = column_facts(block, keys, free, spectra=spectra, timed=context.hours is not None)
    if (table.axis is not None or any(f.wavelength for f in across.values())) != spectra:
        table.foreign = any(
            facts_in(line, measured=True).quantity
            for line in [context.quantity, *map(block.name, free)]
        )
        return table
    if table.axis is not None and any(key.role == "hours" for key in keys):
        _refuse_empty_column(block, [table.axis, *(free if len(free) == 1 else [])])
    stated = {column: role for column in free if (role := stated_role(block, column, account))}
    across |= {column: as_stated(across[column], role) for column, role in stated.items()}
    table.context = context = _with_corner(table)
    numeric = {c: facts for c, facts in across.items() if may_hold_values(block, c, facts)}
    named = any(key.role in ("unit", "file") for key in keys) or any(
        facts_in(block.columns[key.column][0], measured=not spectra).unit
        for key in keys
        if key.role is None
    )
    timed = any(
        key.role == "hours"
        or (key.role in (None, "file") and facts_in(block.columns[key.column][0]).hours is not None)
        for key in keys
    )
    if spectra:
        chosen = {column: numeric[column] for column in numeric if stated.get(column) == "spectrum"}
        columns = spectral_columns(block, chosen or numeric, named_rows=named)
    elif timed or context.hours is not None or any(f.hours is not None for f in numeric.values()):
        columns = value_columns(block, numeric, named_rows=named, timed_rows=timed)
        if not timed and any(facts.hours for facts in columns.values()):
            last = max(columns)
            table.unknown = [
                c
                for c, f in numeric.items()
                if c not in columns
                and not (f.quantity or f.statistic)
                and (c < last or (c == last + 1 and len(f.header) > 2))
            ]
        by_row = any(key.role in ("quantity", None) for key in keys)
        table.foreign = bool(columns)
        columns = {
            column: facts
            for column, facts in columns.items()
            if facts.statistic != "other"
            and ((facts.quantity or context.quantity) in wanted or (by_row and not facts.quantity))
        }
    else:
        columns = {}
        if dated := [
            c
            for c, cells in enumerate(block.columns)
            if DATE.fullmatch(cells[0]) or DATE.fullmatch(block.name(c))
        ]:
            table.clues.append(
                f"{block.name(dated[0])!r} gives dates, which do not tell how long the units were "
                "lit. Add the hours of operation."
            )
    spare = [column for column in free if column not in columns]
    table.keys = [*keys, *(Key(c, "tag") for c in spare if _may_group(block, c, across[c]))]
    table.unknown = [c for c in table.unknown if Key(c, "tag") not in table.keys]
    if columns or any(key.role == "group" for key in keys):
        table.groups = _row_groups(table)
    if (
        not (keys or spectra or any(facts.unit for facts in columns.values()))
        and len(block.lines) > 1
    ):
        table.groups = {Facts(unit=str(row + 1)): [row] for row in range(len(block.lines))}
    for column in spare if timed and columns else ():
        table.failed |= {
            row
            for row, cell in enumerate(block.columns[column])
            if cell[:1].isalpha() and is_failed(cell)
        }
    table.columns = columns
    return table


def _with_corner(table: Table) -> Facts:
    """The context, with what a corner that heads no column and a column of measures state."""
    block, context = table.block, table.context
    for key in table.keys:
        for corner in block.stack(key.column)[: None if key.header_row < 0 else -1]:
            stated = facts_in(corner, measured=True)._replace(unit="", hours=None)
            context = stated._replace(title=f"{context.title}\n{corner}").over(context)
    for column, cells in enumerate(block.columns if table.spectra else ()):
        if (
            cells[0][:1].isalpha()
            and cells[0] == cells[-1]
            and column not in (k.column for k in table.keys)
        ):
            context = context._replace(title=f"{context.title}\n{block.name(column)}: {cells[0]}")
        if "/" in cells[0] and is_measure(cells[0]):
            if len(set(cells) - {""}) > 1:
                raise InputError(
                    f"{block.place(0, column)}: this column mixes units of measure. "
                    "Convert the values to one unit."
                )
            return context._replace(header=f"({cells[0]})")
    return context


def _may_group(block: Block, column: int, facts: Facts) -> bool:
    if facts_in(facts.header, measured=True).quantity and not re.search(
        r"(?i)cct|status", facts.header
    ):
        return False
    cells = set(block.columns[column]) - {""}
    return 0 < len(cells) <= min(_MOST_GROUPS, max(len(block.lines) // 2, 1)) and not any(
        map(is_failed, cells)
    )


def _refuse_empty_column(block: Block, columns: list[int]) -> None:
    for column in columns:
        if len(block.lines) > 4 and all(map(is_missing, block.columns[column])):
            raise InputError(
                f"{block.place(0, column)}: the column {block.name(column)!r} has no values. "
                "Fill it in."
            )


def _statistics(table: Table, keys: Sequence[Key]) -> dict[int, str]:
    """The rows like "Average", and figures like "CCT" around a spectrum."""
    block = table.block
    found: dict[int, str] = {}
    labeled = {0, *(key.column for key in keys if key.role != "tag")}
    labeled |= {1} if len(block.columns) > 2 and not block.stack(1) else set()
    for column in sorted(labeled, reverse=True):
        cells = filled_down(block.columns[column])
        words = {cell for cell in set(cells) if not cell[:1].isdigit()}
        kinds = {cell: kind for cell in words - serial_names(words) if (kind := statistic_in(cell))}
        if any(key.column == column and key.role == "quantity" for key in keys):
            kinds = {
                cell: kind
                for cell, kind in kinds.items()
                if not facts_in(cell, measured=True).quantity
            }
        if kinds:
            found |= {row: kinds[cell] for row, cell in enumerate(cells) if cell in kinds}
    if table.axis is not None:
        cells = block.columns[table.axis]
        for order in (range(len(cells)), reversed(range(len(cells)))):
            for row in order:
                if re.match(r"\d", cells[row]):
                    break
                found[row] = "other"
    return found


def _row_groups(table: Table) -> dict[Facts, list[int]]:
    """The rows that share each set of facts."""
    block = table.block
    keys = [key for key in table.keys if key.role != "wavelength"]
    keys = [key for key in keys if not (table.spectra and key.role == "quantity")]
    statistics = _statistics(table, keys)
    columns = [filled_down(block.columns[key.column]) for key in keys]
    rows_with: dict[tuple[str, ...], list[int]] = {}
    for row, labels in enumerate(zip(*columns, strict=True) if keys else [()] * len(block.lines)):
        if row not in statistics:
            rows_with.setdefault(labels, []).append(row)
    stated = [
        _cell_facts(table, key, [labels[at] for labels in rows_with], columns[at], statistics)
        for at, key in enumerate(keys)
    ]
    groups: dict[Facts, list[int]] = {}
    spelling: dict[str, str] = {}
    # Free labels come first, as a column with a heading overrules them.
    order = sorted(range(len(keys)), key=lambda at: keys[at].role not in (None, "group", "file"))
    parts = [at for at, key in enumerate(keys) if key.role == "part"]
    for labels, rows in rows_with.items():
        facts = _merged([stated[at][labels[at]] for at in order])
        if parts:
            facts = facts._replace(unit="/".join([*(labels[at] for at in parts), facts.unit]))
        if table.axis is not None:  # One spectrum's rows may differ in letter case.
            facts = facts._replace(unit=spelling.setdefault(facts.unit.casefold(), facts.unit))
        groups.setdefault(facts, []).extend(rows)
    for row, statistic in statistics.items():
        facts = Facts()
        for at in order if statistic == "mean" else ():
            with contextlib.suppress(InputError):  # The cell that says "Average" is no time.
                cell = columns[at][row]
                facts = _cell_facts(table, keys[at], [cell], [cell], ())[cell].over(facts)
        groups.setdefault(facts._replace(unit="", statistic=statistic), []).append(row)
    return groups


def _merged(stated: Sequence[Facts]) -> Facts:
    facts = stated[0] if stated else Facts()
    for own in stated[1:]:
        group = "/".join(filter(None, [facts.group, own.group])) if own.group else ""
        facts = (own._replace(group=group) if group else own).over(facts)
    return facts


def _cell_facts(
    table: Table, key: Key, cells: list[str], column: Sequence[str], statistics: Collection[int]
) -> dict[str, Facts]:
    block = table.block

    def place(cell: str) -> str:
        row = next(row for row, own in enumerate(column) if own == cell and row not in statistics)
        return block.place(row, key.column)

    if key.role in ("unit", "hours") and table.block.lines:
        for cell in filter(_NOT_GIVEN.fullmatch, dict.fromkeys(cells)):
            raise InputError(
                f"{place(cell)}: this row has no {key.role}. Fill it in, or delete it."
            )
    if key.role == "part":
        return dict.fromkeys(cells, Facts())
    if key.role == "tag":
        stated = dict.fromkeys(cells, Facts())
    else:
        stated = key_facts(
            block.sheet, cells, key.role, key.measure, place, measured=not table.spectra
        )
    if key.role not in ("tag", "group"):
        return stated
    return {cell: tagged(facts, block.name(key.column), cell) for cell, facts in stated.items()}


def numbers_in(block: Block, column: int, strict: Collection[int]) -> Floats:
    """A column's numbers, NaN where there is none. Other text in the `strict` rows is refused."""
    cells = block.columns[column]
    values = block.sheet.numbers(cells)
    odd = [row for row in np.flatnonzero(np.isnan(values)).tolist() if not is_missing(cells[row])]
    strict = set(strict) if odd else strict
    for row in odd:
        if decorated := _DECORATED.fullmatch(cells[row][:60]):
            number = block.sheet.numbers([decorated[2]])[0]
            values[row] = np.inf if decorated[1] and number > 0 else number
        if np.isnan(values[row]) and row in strict:
            raise InputError(
                f"{block.place(row, column)}: {cells[row][:40]!r} is not a reading. "
                "Correct it, or leave the cell empty if there is none."
            )
    return values
