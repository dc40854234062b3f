"""One role for each whole row of a block's header, and what that states of each column."""

from __future__ import annotations

import itertools

from spdshift.readers.tables import words
from spdshift.readers.tables.axes import axis_kind, is_level, with_hours_spelled_out
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.keys import bare, key_facts
from spdshift.readers.tables.layout import Key
from spdshift.readers.tables.runs import AXES
from spdshift.readers.tables.wavelengths import wavelength_digits
from spdshift.readers.tables.words import heading, is_numeric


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
            if role == "wavelength" and is_numeric(numbers[0]):
                rows = (
                    [block.columns[c][row] for c in columns]
                    for row in (0, len(block.lines) // 2, -1)
                )
                role = "unit" if is_level(*rows) else role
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
