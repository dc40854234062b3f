"""One role for each whole column of a block: a key, or values."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from spdshift.core.errors import Gravity, warn
from spdshift.readers.tables import words
from spdshift.readers.tables.account import KEY_ROLES, Account
from spdshift.readers.tables.axes import axis_kind, is_level
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.keys import filled_down, is_answer
from spdshift.readers.tables.runs import AXES
from spdshift.readers.tables.wavelengths import MIN_POINTS
from spdshift.readers.tables.words import Heading, heading, is_missing, is_numeric, serial_names

_SAMPLE_ROWS = 200
_NUMBERING = re.compile(r"serial|\b(?:no|nr|s/?n|id)\b|#", re.IGNORECASE)


@dataclass(frozen=True)
class Key:
    """A column that describes its rows. With no `role`, it holds free labels like "LED3 500h".

    One of the role "tag" has no known meaning, but may split the units into groups.
    """

    column: int
    role: str | None
    measure: str = ""
    header_row: int = -1  # where its heading stands, if it has one


def stated_role(block: Block, column: int, account: Account) -> str | None:
    names = block.name(column), *block.stack(column), f"column {block.left + column + 1}"
    return account.stated_role(*names)


def keys_of(block: Block, account: Account) -> tuple[list[Key], list[int]]:
    """The key columns, and the columns that may hold values."""
    names = set().union(*map(serial_names, block.header))
    claims: dict[str, list[tuple[int, Key]]] = {}
    keys, free = [], []
    for column, cells in enumerate(block.columns):
        stated = stated_role(block, column, account)
        row, found = _heading_of(block, column, names)
        if stated == "control" and sum(map(is_numeric, set(cells))) > 2:
            found = None  # the readings of a control
        elif stated in KEY_ROLES:
            in_brackets = re.search(r"[(\[](.*)[)\]]$", block.name(column).lower())
            found = Heading(stated, -1, in_brackets[1] if in_brackets else "")
        elif stated or _is_a_series(block, column, found):
            found = None
        elif column == block.axis_column:
            row = row if found and found.role == "wavelength" else -1
            found = Heading("wavelength", -1)
        if stated == "ignore" or not (any(cells) or block.stack(column)):
            continue
        if found is None:
            free += [] if not stated and _is_row_counter(block, column) else [column]
        elif found.role == "group":
            keys.append(Key(column, "group", "", row))
        elif role := found.role if stated else _confirmed(block, column, found.role):
            claims.setdefault(role, []).append((found.rank, Key(column, role, found.measure, row)))
        elif found.role != "unit":
            free.append(column)
    for role, rivals in claims.items():
        best, *others = (key for _, key in sorted(rivals, key=lambda claim: claim[0]))
        if role == "temperature" and others and _is_the_rooms(block, best, account):
            best, others = others[0], others[1:]
        keys += [best, *(replace(key, role="tag") for key in others if role == "unit")]

    # "Board" is part of a name where nothing else tells the rows apart.
    for at, key in enumerate(keys):
        if key.role == "tag" and _repeats(block, key.column) and not _tell_apart(block, keys, key):
            keys[at] = replace(key, role="part")
        plural = key.role == "unit" and block.name(key.column).lower() in ("units", "samples")
        if plural and block.columns[key.column][0].isdecimal() and _tell_apart(block, keys, key):
            keys[at] = replace(key, role="sample_size")
    keys = [key for key in keys if key.role != "tag" or "board" in block.name(key.column).lower()]
    if not free and "wavelength" in claims:  # With no other values, "I" is the intensity.
        free = [key.column for key in keys if block.name(key.column) == "I"]
        keys = [key for key in keys if key.column not in free]
    keys = _with_corner_settled(block, keys, account)
    for column in dict.fromkeys(free[:2] + free[-1:]):
        if not stated_role(block, column, account) and (new := _unheaded_key(block, column, keys)):
            keys.append(new)
            free.remove(column)
    if {"unit", None} & {key.role for key in keys}:
        keys = [key for key in keys if key.role != "file"]
    return sorted(keys, key=lambda key: key.column), free


def _is_a_series(block: Block, column: int, found: Heading | None) -> bool:
    """Whether a column headed like "Sample" changes with the wavelength, as no name does."""
    named = found is not None and found.role in ("unit", "control", "wavelength")
    return (
        named
        and column in block.series
        and len(set(block.columns[column][:_SAMPLE_ROWS])) > MIN_POINTS
    )


def _heading_of(block: Block, column: int, names: set[str]) -> tuple[int, Heading | None]:
    """The lowest header row that is filled over a column, and the role word in it."""
    filled = [at for at, row in enumerate(block.header) if row[column]]
    if not filled or (column and block.header[filled[-1]][column] in names):
        return -1, None
    # Under "Unit, 0 h, 1000 h", a row of dates or temperatures has a label, and heads no column.
    axes = [at for at in filled if words.role_of(block.header[at][column]) in AXES]
    if axes and block.header[filled[-1]][-1][:1].isdigit() and not column:
        below = axis_kind(block.columns[0])
        filled = axes if words.role_of(block.header[axes[-1]][0]) == below else filled
    row = block.header[filled[-1]]
    if row[column] == "T" and any(cell != "T" and words.role_of(cell) == "hours" for cell in row):
        return filled[-1], heading("T (°C)")
    own, wrapped = heading(row[column]), " ".join(block.stack(column)[-2:])  # "Case" over "Temp."
    fits = words.is_role_word(wrapped) and (own is None or own.role == words.role_of(wrapped))
    return filled[-1], heading(wrapped) if fits else own


def _confirmed(block: Block, column: int, role: str) -> str | None:
    """The role that a heading names, unless the cells under it show another."""
    cells = [cell for cell in dict.fromkeys(block.columns[column][:_SAMPLE_ROWS]) if cell]
    if role == "unit" and cells and not serial_names(cells):
        if all(map(words.is_measure, cells)) and max(map(len, cells)) > 1:
            return None  # "unit" as in W/nm
        if _are_quantities(cells) and len(cells) > 1:
            return "quantity"
    if role == "temperature" and cells and all(re.fullmatch(r"\d{4,5}\D*", cell) for cell in cells):
        return None  # "Tc (K)" is also a color temperature.
    if role == "failures" and cells and all(is_answer(x) and x[0].isalpha() for x in cells):
        return None  # a status, and no count
    measured = len(cells) > 2 and any(is_numeric(cell) and not cell.isdecimal() for cell in cells)
    return None if measured and role in ("control", "sample_size", "failures") else role


def _are_quantities(labels: list[str]) -> bool:
    facts = [
        facts_in(label, measured=True) for label in labels if not re.fullmatch(r"\w\d+", label)
    ]
    named = [f for f in facts if f.quantity and f.hours is None and not re.search(r"\d", f.unit)]
    return 2 * len(named) > len(labels) and not serial_names(labels)


def _is_the_rooms(block: Block, key: Key, account: Account) -> bool:
    """Whether a column of temperatures is that of the photometry, at about 25 °C."""
    cells = set(block.columns[key.column]) - {""}
    at_25 = all(re.fullmatch(r"2[2-8](?:[.,]\d*)?\D*", cell) for cell in cells)
    return at_25 and not stated_role(block, key.column, account)


def _repeats(block: Block, column: int) -> bool:
    return len(set(block.columns[column])) < len(block.lines)


def _tell_apart(block: Block, keys: list[Key], without: Key) -> bool:
    """Whether the other keys make nearly every row unique; those of statistics may not be."""
    others = [block.columns[key.column] for key in keys if key is not without and key.role != "tag"]
    return len(set(zip(*map(filled_down, others), strict=True))) > 0.75 * len(block.lines)


def _is_row_counter(block: Block, column: int) -> bool:
    """Whether this is the nameless index that pandas or R writes before a table's own keys."""
    if column or " ".join(block.stack(0)).lower() not in ("", "index", "unnamed: 0", "pixel"):
        return False
    keyed = any(words.role_of(cell) for row in block.header[-1:] for cell in row[1:2])
    return keyed and block.columns[0][0].isdecimal() and not _repeats(block, 0)


def _with_corner_settled(block: Block, keys: list[Key], account: Account) -> list[Key]:
    """In "Hours, 0, 1000" over a column of units, the corner heads the row and not the column."""
    axes = [key for key in keys if key.role in AXES]
    if block.series or len(axes) != 1:
        return keys
    if axes[0].header_row < 0 or stated_role(block, axes[0].column, account):
        return keys
    corner = axes[0]
    across = [cell for cell in block.header[corner.header_row][corner.column + 1 :] if cell]
    below, beside = axis_kind(block.columns[corner.column]), axis_kind(across)
    headers = [facts_in(cell, measured=True) for cell in set(across) - serial_names(across)]
    heads_the_row = beside == corner.role and not any(facts.quantity for facts in headers)
    if below == "wavelength":
        serials = beside == "hours" and _NUMBERING.search(block.name(corner.column))
        heads_the_row = (beside != "unit" or corner.role == "unit") and not serials
    if below == corner.role or not (across and heads_the_row):
        return keys
    return [_key_by_content(block, key.column) if key is corner else key for key in keys]


def _unheaded_key(block: Block, column: int, keys: list[Key]) -> Key | None:
    """A column at either end that no role word heads, if what it holds shows that it is a key."""
    cells = [cell for cell in block.columns[column][:_SAMPLE_ROWS] if not is_missing(cell)]
    own = "".join(block.stack(column)[-1:])
    if not cells or column in block.series or (column and is_numeric(own)):
        return None
    key, roles = _key_by_content(block, column), {other.role for other in keys}
    if key.role == "quantity":  # but not "UP" in every row of "Orientation"
        return None if "quantity" in roles or (own and len("".join(set(cells))) < 3) else key
    stated = facts_in(own, measured=True)
    if stated.hours is not None or (stated.quantity and "hours" in roles and is_numeric(cells[0])):
        return None
    if own in serial_names(block.header[-1] if block.header else ()):
        return None
    if column and (stated.quantity or re.search(r"\d", own)):
        return None
    leading = all(k.column < column for k in keys if k.role in AXES) and column <= len(keys)
    if key.role in ("wavelength", "hours"):
        fits = not column or (leading and "wavelength" not in roles)
        if fits and key.role == "hours" not in roles and stated.unit and is_numeric(cells[-1]):
            warn(f"{block.sheet.source}: {own!r} was taken as hours.", Gravity.UNDERMINES)
        return key if fits and key.role not in roles else None
    board = not (column or own or keys) and len(block.columns) > 2 and not block.stack(1)
    if board and _repeats(block, 0) and serial_names(block.columns[1]):
        return Key(column, "part")
    names = all(cell.isdecimal() or not is_numeric(cell) for cell in cells[:3])
    fits = not (column and own) or (leading and not is_numeric(cells[0]) and len(set(cells)) > 1)
    return key if names and fits and not roles & {"unit", None} else None


def _key_by_content(block: Block, column: int) -> Key:
    cells = block.columns[column]
    labels = [x for x in dict.fromkeys(cells[:_SAMPLE_ROWS]) if x and not words.statistic_in(x)]
    if labels and not any(map(is_numeric, labels)) and not serial_names(labels):
        if _are_quantities(labels):
            return Key(column, "quantity")
        facts = [facts_in(label, measured=True) for label in labels]
        if any(f.unit or f.quantity or f.scale or f.temperature is not None for f in facts):
            return Key(column, None)
    kind = axis_kind(cells)
    numbered = kind == "wavelength" and is_numeric(cells[0]) and is_level(block.columns[-1])
    return Key(column, "unit" if numbered else kind)
