"""Which of a block's columns hold the readings."""

from __future__ import annotations

import re

from spdshift.core.errors import InputError, warn
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.words import is_mean, is_missing, is_numeric, is_summary

_NOT_THE_LIGHT = re.compile(
    r"(?<![a-z])(?:dark|background|error|uncertainty|std|stdev|sigma|pixel|index|repeat|rep|scan"
    r"|integration|ratio|diff(?:erence)?|change)(?![a-z])(?! (?:red|blue|green))",
    re.IGNORECASE,
)
_UNCALIBRATED = re.compile(r"counts|raw|relative|normali[sz]ed", re.IGNORECASE)
_MEASURED_AT_START = ("u'", "v'", "u", "v", "x", "y", "flux")


def value_columns(
    block: Block, columns: dict[int, Facts], rows: list[Facts], context: Facts, *, color: bool
) -> dict[int, Facts]:
    """Those of `columns` that hold readings, given what the `rows` and the titles state."""
    columns = {
        column: facts for column, facts in columns.items() if _may_hold_values(block, column, facts)
    }
    readings = {column: f for column, f in columns.items() if not is_summary(f.unit)}
    if color and not any(f.quantity not in ("", "other") for f in readings.values()):
        means = {c: f._replace(unit="") for c, f in columns.items() if is_mean(f.unit)}
        readings = means if any(f.quantity for f in means.values()) or not readings else readings
    if color:
        return _color_columns(block, readings, rows, context)
    return _spectral_columns(block, readings, rows)


def _may_hold_values(block: Block, column: int, facts: Facts) -> bool:
    """False for a column of remarks. One of faulty numbers stays, so that they are reported."""
    if facts.hours is not None or facts.wavelength is not None:
        return True
    cells = [cell for cell in block.columns[column][:500] if not is_missing(cell)]
    if not cells:
        return any(map(is_numeric, block.columns[column]))
    return 2 * sum(is_numeric(cell.partition(" ")[0]) for cell in cells) >= len(cells)


def _spectral_columns(
    block: Block, columns: dict[int, Facts], rows: list[Facts]
) -> dict[int, Facts]:
    if across := {c: facts for c, facts in columns.items() if facts.wavelength is not None}:
        for column in columns.keys() - across.keys():
            if {column - 1, column + 1} <= across.keys():
                raise InputError(
                    f"{block.place(0, column)}: the header {block.name(column)!r} is not a "
                    "wavelength, though its neighbors are. Correct it, or delete the column."
                )
        return across
    light = {c: facts for c, facts in columns.items() if not _NOT_THE_LIGHT.search(facts.unit)}
    if any(facts.hours is not None for facts in light.values()):
        for column, facts in light.items():
            if facts.hours is None and any(map(is_numeric, block.columns[column])):
                raise InputError(
                    f"{block.place(0, column)}: the header {block.name(column)!r} states no time, "
                    "though others do. Head the column like '1000 h', or delete it."
                )
        return {column: facts for column, facts in light.items() if facts.hours is not None}
    plain = {c: facts for c, facts in light.items() if not facts.unit and facts.header}
    plain = {c: facts for c, facts in plain.items() if facts.temperature is None}
    if not plain and not any(facts.unit for facts in rows):
        return light  # one column for each unit
    named = {c: f for c, f in light.items() if not facts_in(f.header, color=True).quantity}
    chosen = plain or named or light
    chosen = {c: f for c, f in chosen.items() if not _UNCALIBRATED.search(f.header)} or chosen
    if len(chosen) > 1:
        names = ", ".join(repr(block.name(column)) for column in list(chosen)[:6])
        raise InputError(
            f"{block.sheet.source}: cannot tell which of the columns {names} holds the spectra. "
            "Call that one 'value' and delete the others, or head each with its time, like '500 h'."
        )
    return {column: facts._replace(unit="") for column, facts in chosen.items()}


def _color_columns(
    block: Block, columns: dict[int, Facts], rows: list[Facts], context: Facts
) -> dict[int, Facts]:
    columns = _without_capitals(block, columns)
    timed_rows = any(facts.hours is not None for facts in rows)
    timed_columns = any(facts.hours is not None for facts in columns.values())
    if not (timed_rows or timed_columns or context.hours is not None):
        return {}
    stated = any(facts.quantity not in ("", "other") for facts in columns.values())
    chosen = {}
    for column, facts in columns.items():
        if facts.quantity == "other" or (stated and not facts.quantity and facts.hours is None):
            continue
        if timed_columns and not timed_rows and facts.hours is None:
            if facts.quantity not in _MEASURED_AT_START:
                if not facts.quantity:
                    warn(
                        f"{block.place(0, column)}: the column {block.name(column)!r} was left "
                        "out, as its header states no time."
                    )
                continue
            facts = facts._replace(hours=0.0)
        chosen[column] = facts
    return chosen


def _without_capitals(block: Block, columns: dict[int, Facts]) -> dict[int, Facts]:
    """Beside x, y and v, the capitals X, Y and V are tristimulus values and volts."""
    last = {column: block.header[-1][column] for column in columns} if block.header else {}
    small = {name.upper() for name in last.values() if name in ("x", "y", "v")}
    return {column: facts for column, facts in columns.items() if last.get(column) not in small}
