"""A block once its roles are settled: the facts of its rows, and the columns that are read."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.tables import columns as value_columns
from spdshift.readers.tables import words
from spdshift.readers.tables.account import ROLES, Account
from spdshift.readers.tables.alignment import SHIFTED
from spdshift.readers.tables.axes import axis_kind
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.header_facts import column_facts
from spdshift.readers.tables.keys import as_stated, filled_down, is_yes, key_facts, tagged
from spdshift.readers.tables.layout import Key, keys_of, stated_role
from spdshift.readers.tables.series import COMPANION
from spdshift.readers.tables.titles import subject_in
from spdshift.readers.tables.words import is_failed, is_missing, is_numeric

_NOT_GIVEN = re.compile(r"[-–—?]*|nan|#?n/a|null|none|<na>|#[\w/]+[!?]", re.IGNORECASE)
_ROOM = (18, 30)  # °C
_MOST_GROUPS = 50
_ROLE_NAMES = {"u'": "u", "v'": "v", "part": "unit", "tag": "ignore", "file": "unit", None: "unit"}


@dataclass
class Table:
    """With no `columns`, nothing in the block is read."""

    block: Block
    context: Facts
    keys: list[Key]
    spectra: bool = False
    groups: dict[Facts, list[int]] = field(default_factory=dict)  # the rows that share facts
    columns: dict[int, Facts] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)  # why a column of readings is left out
    failed: set[int] = field(default_factory=set)  # rows whose status says so
    foreign: bool = False  # it plainly holds another quantity

    @property
    def axis(self) -> int | None:
        """The column of wavelengths."""
        return next((key.column for key in self.keys if key.role == "wavelength"), None)

    def role_of(self, column: int) -> str:
        """A column's role, as one that the user may state."""
        role = next((key.role for key in self.keys if key.column == column), "ignore")
        if role == "tag" and any(map(words.is_control_word, set(self.block.columns[column]))):
            return "control"
        if column in self.columns:
            facts = self.columns[column].within(self.context)
            share = facts.quantity in ("", "flux") and facts.scale in ("relative", "maintenance")
            role = "spectrum" if self.spectra else "maintenance" if share else facts.quantity
        return _ROLE_NAMES.get(role, role if role in ROLES else "reading")

    def _row_past_the_header(self) -> int | None:
        """The first row that runs on past the last heading, unless a whole column does so."""
        columns = self.block.columns
        end = 1 + max(filter(self.block.stack, range(len(columns))), default=-1)
        if end in (0, len(columns), *self.doubtful) or self.role_of(end) != "ignore":
            return None
        rows = [row for facts, own in self.groups.items() if not facts.statistic for row in own]
        longer = [row for row in rows if is_numeric(columns[end][row])]
        # Decimal commas lengthen every row, and leave only whole numbers.
        split = all(columns[at][row].isdecimal() for row in longer for at in (end - 1, end))
        return min(longer) if longer and (split or 2 * len(longer) <= len(rows)) else None

    def name_the_rest(self, account: Account) -> None:
        """Account for the columns and rows that are left out of a table that is read."""
        block = self.block
        for column, why in self.doubtful.items():
            sentence = f"{block.place(0, column)}: {block.name(column)!r} {why}, and is not used."
            account.leave(sentence, Gravity.UNDERMINES)
        own = {facts.temperature for facts in (*self.columns.values(), *self.groups)} - {None}
        titled = self.context.temperature or 0
        if own and titled > _ROOM[1] and all(_ROOM[0] < (x or 0) < _ROOM[1] for x in own):
            warn(
                f"{block.place(0)}: the table's own temperatures, like a room's, overrule the "
                f"{titled:g} °C stated for it. Remove them if they are not the test's.",
                Gravity.UNDERMINES,
            )
        if (row := self._row_past_the_header()) is not None:
            sentence = f"{block.place(row)} has more values than there are headings. {SHIFTED}"
            account.leave(sentence, Gravity.UNDERMINES)
        for column, cells in enumerate(block.columns):
            if self.role_of(column) == "ignore" and any(map(is_numeric, cells[:200])):
                account.leave_among(f"{block.sheet.source}, columns", block.name(column))
        for facts, rows in self.groups.items():
            for row in rows if facts.statistic == "other" else ():
                label = next((c[row] for c in block.columns if c[row][:1].isalpha()), "")
                account.leave_among(f"{block.sheet.source}, rows", label)


def table_of(block: Block, context: Facts, account: Account, wanted: Collection[str]) -> Table:
    """Settle the roles in a block, in search of some quantities or else of "spectrum"."""
    keys, free = keys_of(block, account)
    table = Table(block, context, keys, spectra="spectrum" in wanted)
    if not table.spectra and table.axis is not None:  # A peak wavelength is no axis.
        table.foreign = len(keys) == 1 or axis_kind(block.columns[table.axis]) == "wavelength"
        table.keys = keys = [key for key in keys if key.column != table.axis or table.foreign]
    timed = context.hours is not None
    across = column_facts(block, keys, free, spectra=table.spectra, timed=timed)
    if (table.axis is not None or any(f.wavelength for f in across.values())) != table.spectra:
        names = [context.quantity, *map(block.name, free[:20])]
        table.foreign = not table.spectra or any(facts_in(x, measured=True).quantity for x in names)
        if not free and any(key.role == "temperature" for key in keys):  # It lists the stresses.
            table.groups, table.foreign = _row_groups(table), True
        return table
    needed = [] if table.axis is None else [table.axis, *(free if len(free) == 1 else [])]
    for column in needed if len(block.lines) > 4 and any(k.role == "hours" for k in keys) else ():
        if all(map(is_missing, block.columns[column])):
            raise InputError(f"{block.place(0, column)}: {block.name(column)!r} has no values.")
    stated = {column: role for column in free if (role := stated_role(block, column, account))}
    across |= {column: as_stated(across[column], role) for column, role in stated.items()}
    table.context = _with_corner(table)
    chosen = {column: across[column] for column in free if stated.get(column) == "spectrum"}
    _choose_columns(table, chosen or across, wanted)
    spare = [column for column in free if column not in table.columns]
    tags = [
        column
        for column in spare
        if column not in block.series and _may_group(block, column, across[column])
    ]
    table.keys = [*keys, *(Key(column, "tag") for column in tags)]
    table.doubtful = {column: why for column, why in table.doubtful.items() if column not in tags}
    if not (
        keys or table.spectra or any(f.unit for f in table.columns.values()) or len(block.lines) < 2
    ):
        table.groups = {Facts(unit=str(row + 1)): [row] for row in range(len(block.lines))}
    elif table.columns or any(key.role == "temperature" for key in keys):
        table.groups = _row_groups(table)
        table.foreign |= not free  # It only lists the stresses of units or groups.
    for column in spare if any(key.role == "hours" for key in keys) else ():
        says_so = is_yes if words.role_of(block.name(column)) == "failures" else is_failed
        marks = set(filter(says_so, set(block.columns[column])))
        table.failed |= {row for row, cell in enumerate(block.columns[column]) if cell in marks}
    return table


def _choose_columns(table: Table, across: dict[int, Facts], wanted: Collection[str]) -> None:
    block, context, roles = table.block, table.context, {key.role for key in table.keys}
    numeric = {c: f for c, f in across.items() if value_columns.may_hold_values(block, c, f)}
    labels = [block.columns[key.column][0] for key in table.keys if key.role in (None, "file")]
    free = [facts_in(label, measured=not table.spectra) for label in labels]
    named = bool(roles & {"unit", "file"}) or any(facts.unit for facts in free)
    timed = "hours" in roles or any(facts.hours is not None for facts in free)
    if table.spectra:
        table.columns = value_columns.of_spectra(block, numeric, named_rows=named)
    elif timed or any(facts.hours is not None for facts in [context, *numeric.values()]):
        columns = value_columns.of_values(block, numeric, named_rows=named, timed_rows=timed)
        table.foreign = bool(columns)
        if not timed and any(facts.hours for facts in columns.values()):
            sought = {facts.quantity for facts in columns.values() if facts.hours}
            odd = [
                c
                for c, f in numeric.items()
                if f.hours is None and not f.statistic and f.quantity in {"", *sought}
            ]
            table.doubtful = {
                c: "is no time" for c in odd if c not in columns and c <= max(columns) + 1
            }
        for column, facts in columns.items():
            by_row = roles & {"quantity", None} and not facts.quantity
            if facts.statistic != "other" and (by_row or facts.over(context).quantity in wanted):
                table.columns[column] = facts
        times = {facts.hours for facts in table.columns.values()}
        for column, facts in columns.items() if times else ():
            if facts.over(context).quantity in wanted and facts.hours not in (None, *times):
                table.doubtful[column] = "was taken for a summary"


def _with_corner(table: Table) -> Facts:
    """The context, with what a corner that heads no column and a column of words state."""
    block, context = table.block, table.context
    for key in table.keys:
        for corner in block.stack(key.column)[: None if key.header_row < 0 else -1]:
            stated = facts_in(corner, measured=True)
            name = stated.unit * (key.column == block.axis_column and words.is_unit_name(corner))
            stated = stated._replace(unit=name, hours=None)
            stated = stated._replace(
                quantity=stated.quantity and subject_in(corner), title=f"{context.title}\n{corner}"
            )
            context = stated.within(context)
    keyed = {key.column for key in table.keys}
    for column, cells in enumerate(block.columns if table.spectra else ()):
        if cells[0][:1].isalpha() and cells[0] == cells[-1] and column not in keyed:
            context = context._replace(title=f"{context.title}\n{block.name(column)}: {cells[0]}")
        if "/" in cells[0] and words.is_measure(cells[0]):
            if len(set(cells) - {""}) > 1:
                raise InputError(f"{block.place(0, column)} mixes units of measure. Use only one.")
            context = context._replace(header=f"({cells[0]})")
    return context


def _may_group(block: Block, column: int, facts: Facts) -> bool:
    cells = set(block.columns[column]) - {""}
    nominal = all(re.fullmatch(r"\d\d00 ?K?", cell) for cell in cells)  # as a rated CCT is
    if facts_in(facts.header, measured=True).quantity and not nominal:
        return False
    few = 0 < len(cells) <= min(_MOST_GROUPS, max(len(block.lines) // 2, 1))
    return few and not any(map(is_failed, cells))


def _statistics(table: Table) -> dict[int, str]:
    """The rows like "Average", and figures like "CCT" around a spectrum."""
    block = table.block
    found: dict[int, str] = {}
    roles = {key.column: key.role for key in table.keys if key.role != "tag"}
    unheaded = [1] if len(block.columns) > 2 and not block.stack(1) else []
    for column in sorted({0, *roles, *unheaded} - {table.axis}, reverse=True):
        cells = block.columns[column]
        names = {cell for cell in set(cells) if not cell[:1].isdigit()}
        if roles.get(column) == "quantity":  # "Total flux" is no total.
            names = {name for name in names if not facts_in(name, measured=True).quantity}
        kinds = {
            x: kind
            for x in names - words.serial_names(names)
            if (
                kind := words.statistic_in(x)
                or "other" * bool(table.spectra and COMPANION.fullmatch(x))
            )
        }
        found |= (
            {row: kinds[cell] for row, cell in enumerate(filled_down(cells)) if cell in kinds}
            if kinds
            else {}
        )
    axis = [] if table.axis is None else block.columns[table.axis]
    runs = block.axis.runs if axis else []
    start, stop = (runs[0].positions[0], runs[-1].positions[-1] + 1) if runs else (len(axis), 0)
    for order in (range(start), range(len(axis) - 1, stop - 1, -1)):
        found |= dict.fromkeys(takewhile(lambda row: not axis[row][:1].isdigit(), order), "other")
    found |= {
        row: "other" for row in range(stop, len(axis)) if runs and row not in block.axis.strays
    }
    return found


def _row_groups(table: Table) -> dict[Facts, list[int]]:
    """The rows that share each set of facts."""
    block, statistics = table.block, _statistics(table)
    keys = [k for k in table.keys if not (table.spectra and k.role in ("wavelength", "quantity"))]
    # A column with a heading overrules free labels, and a named condition the measured stresses.
    keys.sort(key=lambda key: 2 if key.role == "group" else key.role not in (None, "file"))
    columns = [filled_down(block.columns[key.column]) for key in keys]
    rows_with: dict[tuple[str, ...], list[int]] = {}
    for row, labels in enumerate(zip(*columns, strict=True) if keys else [()] * len(block.lines)):
        if row not in statistics:
            rows_with.setdefault(labels, []).append(row)
    stated = [
        _cell_facts(
            table, key, {labels[at]: rows[0] for labels, rows in reversed(rows_with.items())}
        )
        for at, key in enumerate(keys)
    ]
    groups: dict[Facts, list[int]] = {}
    spelling: dict[str, str] = {}
    parts = [at for at, key in enumerate(keys) if key.role == "part"]
    for labels, rows in rows_with.items():
        facts = _merged([known[label] for known, label in zip(stated, labels, strict=True)])
        if parts or table.spectra:  # One spectrum's rows may differ in letter case.
            name = "/".join([*(labels[at] for at in parts), facts.unit])
            facts = facts._replace(unit=spelling.setdefault(name.casefold(), name))
        groups.setdefault(facts, []).extend(rows)
    for row, statistic in statistics.items():
        known: list[Facts] = []
        for key, cells in zip(keys, columns, strict=True):
            with contextlib.suppress(InputError):  # The cell that says "Average" is no time.
                known += _cell_facts(table, key, {cells[row]: row}).values()
        groups.setdefault(_merged(known)._replace(unit="", statistic=statistic), []).append(row)
    return groups


def _merged(stated: Sequence[Facts]) -> Facts:
    facts = stated[0] if stated else Facts()
    for own in stated[1:]:
        facts = own.within(facts) if own.group else own.over(facts)
    return facts


def _cell_facts(table: Table, key: Key, rows: dict[str, int]) -> dict[str, Facts]:
    """What the cells of a key column state. `rows` has the first row of each."""
    block = table.block

    def place(cell: str) -> str:
        return block.place(rows[cell], key.column)

    for cell in filter(_NOT_GIVEN.fullmatch, rows if key.role in ("unit", "hours") else ()):
        raise InputError(f"{place(cell)}: this row has no {key.role}. Fill it in, or delete it.")
    stated = dict.fromkeys(rows, Facts())
    if key.role not in ("tag", "part"):
        stated = key_facts(
            block.sheet, rows, key.role, key.measure, place, measured=not table.spectra
        )
    if key.role in ("tag", "group"):
        return {cell: tagged(facts, block.name(key.column), cell) for cell, facts in stated.items()}
    return stated
