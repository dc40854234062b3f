"""Which of a block's columns hold the readings."""

from __future__ import annotations

import re
from collections import defaultdict

from spdshift.core.errors import InputError
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.words import is_missing, is_numeric

Columns = dict[int, Facts]

_NOT_THE_LIGHT = re.compile(
    r"(?<![a-z])(?:dark|background|error|uncertainty|std|stdev|sigma|pixel|index|repeat|rep|scan"
    r"|integration|ratio|diff(?:erence)?|change)(?![a-z])(?! (?:red|blue|green))",
    re.IGNORECASE,
)
_UNCALIBRATED = re.compile(r"counts|raw|relative|normali[sz]ed", re.IGNORECASE)
_AT_START = ("u'", "v'", "u", "v", "x", "y", "flux", "voltage", "power")
_BESIDE_THE_SUBJECT = ("", "other", "unusable", "voltage", "power", "color")


def may_hold_values(block: Block, column: int, facts: Facts) -> bool:
    """False for a column of remarks. One of faulty numbers stays, so that they are reported."""
    if facts.hours is not None or facts.wavelength is not None:
        return True
    if block.series:
        return column in block.series
    cells = [cell for cell in block.columns[column][:500] if not is_missing(cell)]
    if not cells:
        return any(map(is_numeric, block.columns[column]))
    return 2 * sum(is_numeric(cell.partition(" ")[0]) for cell in cells) >= len(cells)


def of_spectra(block: Block, columns: Columns, *, named_rows: bool) -> Columns:
    if across := {c: facts for c, facts in columns.items() if facts.wavelength is not None}:
        _refuse_odd_header(block, columns, across, "wavelength")
        return across
    light = {c: f for c, f in columns.items() if not (f.statistic or _NOT_THE_LIGHT.search(f.unit))}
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
    if not plain and not named_rows:
        return light  # one column for each unit
    named = {c: f for c, f in light.items() if not facts_in(f.header, measured=True).quantity}
    chosen = plain or named or light
    chosen = {c: f for c, f in chosen.items() if not _UNCALIBRATED.search(f.header)} or chosen
    return _only(block, chosen, "spectrum")


def of_values(block: Block, columns: Columns, *, named_rows: bool, timed_rows: bool) -> Columns:
    """The columns of single values, each with a time unless the rows or titles give that."""
    columns = _with_names_settled(_without_capitals(block, columns), named_rows=named_rows)
    timed = {column: facts for column, facts in columns.items() if facts.hours is not None}
    if any(facts.hours for facts in timed.values()) and not timed_rows:
        untimed = {c: f for c, f in columns.items() if c not in timed and not f.statistic}
        _refuse_odd_header(
            block, {c: f for c, f in untimed.items() if not f.quantity}, timed, "time"
        )
        for column, facts in untimed.items():  # Lumens before the percentages are the initial ones.
            if (
                facts.quantity in _AT_START
                and facts.scale in ("", "absolute")
                and column < max(timed)
            ):
                timed[column] = facts._replace(hours=0.0)
        if named_rows and any(facts.quantity for facts in timed.values()):  # "Bin" under "Initial"
            timed = {c: f for c, f in timed.items() if f.hours or f.quantity or not f.unit}
        return {c: f._replace(unit="") if named_rows else f for c, f in sorted(timed.items())}
    known = {column: facts for column, facts in columns.items() if facts.quantity}
    rest = {column: facts for column, facts in columns.items() if column not in known}
    has_subject = any(facts.quantity not in _BESIDE_THE_SUBJECT for facts in known.values())
    if not named_rows and (not has_subject or len(rest) > 2):
        return columns  # one column for each unit
    rest = {column: facts for column, facts in rest.items() if not facts.statistic}
    plain = {column: facts for column, facts in rest.items() if not facts.unit and facts.header}
    if has_subject:
        return known | {column: facts for column, facts in plain.items() if facts.scale}
    return known | _only(block, plain or rest, "flux")


def _with_names_settled(columns: Columns, *, named_rows: bool) -> Columns:
    """Words beside a quantity name a unit only if they tell that quantity's columns apart."""
    names: dict[str, set[str]] = defaultdict(set)
    for facts in columns.values():
        names[facts.quantity].add(facts.unit)
    for column, facts in columns.items():
        named = len(names[facts.quantity] - {""})
        if facts.quantity and not facts.unit and named > 2 and not named_rows:
            columns[column] = facts._replace(statistic=facts.statistic or "other")
        elif facts.quantity and (named_rows or not (named > 1 or re.search(r"\d", facts.unit))):
            columns[column] = facts._replace(unit="")
    return columns


def _only(block: Block, columns: Columns, role: str) -> Columns:
    if len(columns) > 1:
        names = ", ".join(repr(block.name(column)) for column in list(columns)[:6])
        raise InputError(
            f"{block.sheet.source}: the readings may be in any of {names}. Say which, as in "
            f'--column "{block.name(next(iter(columns)))}={role}", or head each column with its '
            "time, like '500 h'."
        )
    return {column: facts._replace(unit="") for column, facts in columns.items()}


def _refuse_odd_header(block: Block, columns: Columns, axis: Columns, what: str) -> None:
    for column in columns.keys() - axis.keys():
        if {column - 1, column + 1} <= axis.keys() and (what != "time" or axis[column - 1].hours):
            raise InputError(
                f"{block.place(0, column)}: {block.name(column)!r} is not a {what}, though the "
                "headers beside it are. Correct it, or delete the column."
            )


def _without_capitals(block: Block, columns: Columns) -> Columns:
    """Beside x, y, v or Z, the capitals X, Y and V are tristimulus values and volts."""
    last = {column: "".join(block.stack(column)[-1:]) for column in columns}
    seen = set(last.values())
    capitals = {name.upper() for name in seen & {"x", "y"}} | ({"X", "Y"} if "Z" in seen else set())
    other = {column: "other" for column, name in last.items() if name in capitals}
    if seen & {"v", "v'"} or "U" not in seen:
        other |= {column: "voltage" for column, name in last.items() if name == "V"}
    named = {c: columns[c]._replace(quantity=x) for c, x in other.items() if columns[c].quantity}
    return columns | named
