"""What a worksheet holds beside its values: hidden parts, errors, formats and merged cells."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from spdshift.readers.cells.sheet import Position

Values = list[list[object]]

ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass
class Marks:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    errors: dict[Position, str] = field(default_factory=dict)
    uncomputed: set[Position] = field(default_factory=set)
    percents: set[Position] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # first and last cell
    unknown: bool = False  # whether the format is too old for its marks to be read


@dataclass
class Worksheet:
    values: Values  # from cell A1 on
    hidden: bool = False
    marks: Marks = field(default_factory=Marks)


def is_percent_format(number: int, codes: dict[int, str]) -> bool:
    """Whether a number format shows 0.985 as 98.5%. A quoted "%" is only a suffix."""
    return "%" in _LITERAL.sub("", codes[number]) if number in codes else number in (9, 10)
