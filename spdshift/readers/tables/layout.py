"""One role for each whole column and each whole header row of a block."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace

from spdshift.core.errors import Gravity, warn
from spdshift.readers.tables import words
from spdshift.readers.tables.account import KEY_ROLES, Account
from spdshift.readers.tables.axes import axis_kind, with_hours_spelled_out
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.keys import bare, filled_down, is_answer, key_facts
from spdshift.readers.tables.runs import AXES
from spdshift.readers.tables.wavelengths import MIN_POINTS, wavelength_digits
from spdshift.readers.tables.words import Heading, heading, is_missing, is_numeric, serial_names

_SAMPLE_ROWS = 200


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
        elif block.series and _stands_aside(block, column):
            continue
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


def _stands_aside(block: Block, column: int) -> bool:
    """Whether a column is of results or of another table. A faulty key or reading stays."""
    if column in block.labels or column in block.series:
        return False
    first, last = sorted([column, block.axis_column or 0])
    parted = not all(map(any, block.columns[first + 1 : last]))
    name = block.name(column)
    return parted or not (words.role_of(name) or facts_in(name).hours is not None or column < last)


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
    if len(axes) != 1 or axes[0].header_row < 0 or stated_role(block, axes[0].column, account):
        return keys
    corner = axes[0]
    across = [cell for cell in block.header[corner.header_row][corner.column + 1 :] if cell]
    below, beside = axis_kind(block.columns[corner.column]), axis_kind(across)
    headers = [facts_in(cell, measured=True) for cell in set(across) - serial_names(across)]
    heads_the_row = beside == corner.role and not any(facts.quantity for facts in headers)
    if below == "wavelength":
        heads_the_row = beside != "unit" or corner.role == "unit"
    if below == corner.role or not (across and heads_the_row):
        return keys
    return [_key_by_content(block, key.column) if key is corner else key for key in keys]


def _unheaded_key(block: Block, column: int, keys: list[Key]) -> Key | None:
    """A column at either end that no role word heads, if what it holds shows that it is a key."""
    cells = [cell for cell in block.columns[column][:_SAMPLE_ROWS] if not is_missing(cell)]
    if not cells:
        return None
    key, roles = _key_by_content(block, column), {other.role for other in keys}
    own = "".join(block.stack(column)[-1:])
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
    return Key(column, axis_kind(cells))


def column_facts(
    block: Block, keys: list[Key], columns: list[int], *, spectra: bool, timed: bool
) -> dict[int, Facts]:
    """What the header states about each of `columns`. A lower row overrides a higher one.

    `spectra` says that they are sought, and `timed` that the titles state a time.
    """
    facts = dict.fromkeys(columns, Facts())
    known = {key.role for key in keys}
    said: tuple[str | None, str] = (None, "")
    for at, row in enumerate(block.header):
        cells = [row[column] for column in columns]
        for index, column in enumerate(columns[1:]):  # A merged cell spans those headed below it.
            if not row[column] and any(below[column] for below in block.header[at + 1 :]):
                cells[index + 1] = cells[index]
        headings = [found for cell in set(cells) if (found := heading(cell))]
        if headings and len(set(cells) - {""}) == 1 and at < len(block.header) - 1:
            said = headings[0].role, headings[0].measure  # "Hours", over a row of bare numbers
            continue
        role, measure = _row_heading(block, keys, at) or said
        said = (None, "")
        numbers = list(filter(wavelength_digits if spectra else is_numeric, map(bare, cells)))
        if role is None and numbers:
            role = _role_of_numbers(numbers, known, spectra=spectra, timed=timed)
        stated = _row_facts(block, cells, role, measure, "hours" in known, spectra=spectra)
        for column, cell in zip(columns, cells, strict=True):
            own, upper = stated[cell], facts[column]
            if words.PHOTOMETRY.search(cell):  # Its stresses are not the test's.
                own = own._replace(temperature=None, current=None, humidity=None)
            if upper.unit and own.unit and not upper.quantity and upper.unit != own.unit:
                upper = upper._replace(group=upper.unit, tags=(("heading", upper.unit),))
            facts[column] = own._replace(header=cell).within(upper)
        known |= {"hours"} if any(f.hours for f in stated.values()) else set()
    # A heading that is centered, but not merged, also spans the earlier times of its run.
    for right, left in itertools.pairwise(reversed(columns if len(block.header) > 1 else [])):
        own, later = facts[left], facts[right]
        headed = any(facts_in(cell, measured=True).quantity for cell in block.stack(left))
        if not headed and later.quantity and 0 < (own.hours or 0) < (later.hours or 0):
            facts[left] = own._replace(quantity=later.quantity, scale=later.scale, kind=later.kind)
    return facts


def _row_heading(block: Block, keys: list[Key], at: int) -> tuple[str, str] | None:
    """The role word at the left of a header row, unless it heads its column."""
    for key in reversed(keys):
        found = heading(block.header[at][key.column])
        if found and at != key.header_row and found.role != key.role:
            return found.role, found.measure
    return None


def _row_facts(
    block: Block, cells: list[str], role: str | None, measure: str, timed: bool, *, spectra: bool
) -> dict[str, Facts]:
    def place(cell: str) -> str:
        return f"{block.sheet.source}, header {cell!r}"

    fits = wavelength_digits if role == "wavelength" else is_numeric if role in AXES else bool
    own = {
        cell: cell if role == "hours" else bare(cell) for cell in cells if role and fits(bare(cell))
    }
    free = [cell for cell in cells if cell not in own]
    worded = dict(zip(free, free if timed else with_hours_spelled_out(free), strict=True))
    stated = key_facts(block.sheet, worded.values(), None, "", place, measured=not spectra)
    stated |= key_facts(block.sheet, own.values(), role, measure, place, measured=not spectra)
    return {cell: stated[text] for cell, text in (worded | own).items()}


def _role_of_numbers(
    numbers: list[str], known: set[str | None], *, spectra: bool, timed: bool
) -> str | None:
    """What bare numbers in a header stand for: whichever axis the table still lacks."""
    kind = axis_kind(numbers)
    if spectra and "wavelength" not in known:
        in_nm = all(cell.lower().endswith("m") for cell in numbers)
        return "wavelength" if kind == "wavelength" or in_nm else None
    if not all(map(is_numeric, numbers)):
        return None
    if kind == "wavelength" and len(numbers) > 15 and (timed or known & {"hours", None}):
        return "wavelength"
    if "hours" in known:
        return "unit"
    if kind == "hours" or not all(cell.isdecimal() for cell in numbers):
        return "hours"
    whole = set(map(int, numbers))
    counts = max(whole) - min(whole) == len(whole) - 1 > 0  # 1, 2, 3 number things; no times
    return "unit" if counts or (0 not in whole and not known & {"unit", None}) else "hours"
