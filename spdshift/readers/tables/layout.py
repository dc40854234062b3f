"""Which columns of a block are keys, and what the header says about the others."""

from __future__ import annotations

from dataclasses import dataclass

from spdshift.readers.tables.axes import axis_kind, wavelength_digits, with_hours_spelled_out
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.keys import bare, key_facts, unmerged
from spdshift.readers.tables.words import Role, heading, is_measure, is_numeric, is_summary, role_of

_AXES = ("wavelength", "hours", "unit")
_SAMPLE_ROWS = 5000


@dataclass(frozen=True)
class Key:
    """A column that describes its rows. With no `role`, it holds free labels like "LED3 500h"."""

    column: int
    role: Role | None
    measure: str = ""
    header_row: int = -1  # where its heading stands, if it has one


def keys_of(block: Block) -> tuple[list[Key], list[int]]:
    """The key columns, and the columns that may hold values."""
    claims: dict[Role, list[tuple[int, Key]]] = {}
    free = []
    for column, cells in enumerate(block.columns):
        stack = [(at, row[column]) for at, row in enumerate(block.header) if row[column]]
        found = heading(stack[-1][1]) if stack else None
        if found and not _is_unit_called_like_a_key(block, column):
            role, rank, measure = found
            if role == "unit" and len(cells[0]) > 1 and is_measure(cells[0]):
                continue  # "unit" as in W/nm
            claims.setdefault(role, []).append((rank, Key(column, role, measure, stack[-1][0])))
        elif (stack or any(cells)) and not _is_row_counter(block, column):
            free.append(column)
    keys = [min(rivals, key=lambda claim: claim[0])[1] for rivals in claims.values()]
    if not free and "wavelength" in claims:  # With no other values, "I" is the intensity.
        free = [key.column for key in keys if block.name(key.column) == "I"]
        keys = [key for key in keys if key.column not in free]
    keys = _with_corner_settled(block, sorted(keys, key=lambda key: key.column))
    if free and (first := _unheaded_key(block, free[0], keys)):
        keys, free = [first, *keys], free[1:]
    if {"unit", None} & {key.role for key in keys}:
        keys = [key for key in keys if key.role != "file"]
    return keys, free


def _is_unit_called_like_a_key(block: Block, column: int) -> bool:
    """Whether "H" or "I" stands among units that are named by letters."""
    row = block.header[-1]
    letters = [cell for cell in row if len(cell) == 1 and cell.isalpha()]
    return column > 0 and row[column] in letters and {"a", "b"} <= set(map(str.lower, letters))


def _is_row_counter(block: Block, column: int) -> bool:
    """Whether this is the nameless index that pandas or R writes before a table's own keys."""
    if column or block.name(0).lower() not in ("", "index", "unnamed: 0", "pixel"):
        return False
    return any(role_of(cell) for row in block.header[-1:] for cell in row[1:2])


def _with_corner_settled(block: Block, keys: list[Key]) -> list[Key]:
    """In "Hours, 0, 1000" over a column of units, the corner heads the row and not the column."""
    axes = [key for key in keys if key.role in _AXES]
    if len(axes) != 1:
        return keys
    corner = axes[0]
    across = [cell for cell in block.header[corner.header_row][corner.column + 1 :] if cell]
    below = axis_kind(block.columns[corner.column][:_SAMPLE_ROWS])
    if below == corner.role or not across:
        return keys
    if below != "wavelength" and (
        axis_kind(across) != corner.role or any(facts_in(c, color=True).quantity for c in across)
    ):
        return keys
    return [_key_by_content(block, key.column) if key is corner else key for key in keys]


def _unheaded_key(block: Block, column: int, keys: list[Key]) -> Key | None:
    """The first column that no role word heads, if what it holds shows that it is a key."""
    key = _key_by_content(block, column)
    roles = {other.role for other in keys}
    cells = [cell for cell in block.columns[column][:200] if cell]
    if not cells:
        return None
    if key.role == "quantity" and "quantity" not in roles:
        return key
    stated = facts_in(block.header[-1][column], color=True) if block.header else Facts()
    if column > 0 and (stated.quantity or stated.hours is not None or is_numeric(stated.unit)):
        return None
    if key.role in ("wavelength", "hours"):
        leading = column == 0 or all(other.column < column for other in keys)
        return key if key.role not in roles and leading else None
    names = all(cell.isdecimal() or not is_numeric(cell) for cell in cells[:3])
    return key if column == 0 and names and "unit" not in roles else None


def _key_by_content(block: Block, column: int) -> Key:
    cells = block.columns[column][:_SAMPLE_ROWS]
    labels = [cell for cell in dict.fromkeys(cells[:200]) if cell and not is_summary(cell)]
    facts = [facts_in(label, color=True) for label in labels if not is_numeric(label)]
    if facts and len(facts) == len(labels):
        if all(f.quantity and f.hours is None and not f.unit for f in facts):
            return Key(column, "quantity")
        if any(f.unit or f.quantity or f.temperature is not None for f in facts):
            return Key(column, None)
    return Key(column, axis_kind(cells))


def column_facts(
    block: Block, keys: list[Key], columns: list[int], *, color: bool
) -> dict[int, Facts]:
    """What the header states about each of `columns`. A lower row overrides a higher one."""
    facts = dict.fromkeys(columns, Facts())
    known = {key.role for key in keys}
    said: tuple[Role | None, str] = (None, "")
    for at, row in enumerate(block.header):
        cells = [row[column] for column in columns]
        if any(any(below[column] for column in columns) for below in block.header[at + 1 :]):
            cells = unmerged(cells)
        headings = [found for cell in set(cells) if (found := heading(cell))]
        if headings and len(set(cells) - {""}) == 1:  # "Hours", over a row of bare numbers
            said = headings[0][0], headings[0][2]
            continue
        role, measure = _row_heading(block, keys, at) or said
        said = (None, "")
        stated = _row_facts(block, cells, role, measure, known, color=color)
        for column, cell in zip(columns, cells, strict=True):
            words = f"{facts[column].header} {cell}".strip()
            facts[column] = stated[cell].over(facts[column])._replace(header=words)
        known |= {"hours"} if any(f.hours is not None for f in stated.values()) else set()
    return facts


def _row_heading(block: Block, keys: list[Key], at: int) -> tuple[Role, str] | None:
    """The role word at the left of a header row, unless it heads its column."""
    for key in reversed(keys):
        found = heading(block.header[at][key.column])
        if found and at != key.header_row and found[0] != key.role:
            return found[0], found[2]
    return None


def _row_facts(
    block: Block,
    cells: list[str],
    role: Role | None,
    measure: str,
    known: set[Role | None],
    *,
    color: bool,
) -> dict[str, Facts]:
    def place(cell: str) -> str:
        return f"{block.sheet.source}, header {cell!r}"

    numbers = [cell for cell in cells if wavelength_digits(bare(cell)) or is_numeric(bare(cell))]
    if role is None and numbers:
        role = _role_of_numbers([bare(cell) for cell in numbers], known, color=color)
    if role in ("temperature", "current", "unit", "group", "quantity"):
        own = cells if role != "unit" or not numbers else numbers
    else:
        own = numbers if role in ("hours", "wavelength") else []
    if role == "hours":
        own = [cell for cell in own if is_numeric(bare(cell))]
    taken = set(own)
    free = [cell for cell in cells if cell not in taken]
    worded = free if "hours" in known else with_hours_spelled_out(free)
    by_words = key_facts(block.sheet, worded, None, "", place, color=color)
    stated = {cell: by_words[text] for cell, text in zip(free, worded, strict=True)}
    plain = own if role == "hours" else [bare(cell) for cell in own]
    by_role = key_facts(block.sheet, plain, role, measure, place, color=color)
    return stated | {cell: by_role[text] for cell, text in zip(own, plain, strict=True)}


def _role_of_numbers(numbers: list[str], known: set[Role | None], *, color: bool) -> Role | None:
    """What bare numbers in a header stand for: whichever axis the table still lacks."""
    kind = axis_kind(numbers)
    if not color and "wavelength" not in known:
        in_nm = all(cell.lower().endswith("m") for cell in numbers)
        return "wavelength" if kind == "wavelength" or in_nm else None
    if "hours" in known or not all(map(is_numeric, numbers)):
        return "unit" if all(map(is_numeric, numbers)) else None
    if kind == "hours" or not all(cell.isdecimal() for cell in numbers):
        return "hours"
    whole = set(map(int, numbers))
    counts = max(whole) - min(whole) == len(whole) - 1 > 0  # 1, 2, 3 number things; no times
    return "unit" if counts or (0 not in whole and "unit" not in known) else "hours"
