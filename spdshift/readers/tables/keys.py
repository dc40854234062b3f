"""Key cells, which say whose reading a row or a column holds."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.errors import InputError
from spdshift.readers.tables.axes import wavelength_digits
from spdshift.readers.tables.blocks import Cells
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.quantities import (
    current_in,
    hours_in_each,
    hours_per,
    marks_group_thousands,
    temperature_in,
)
from spdshift.readers.tables.words import Role, is_missing, is_numeric

_EXAMPLES = {"hours": "1000 or '1000 h'", "temperature": "85 or '85 °C'", "current": "'350 mA'"}
_STATING: dict[str, Callable[[float | None], Facts]] = {
    "hours": lambda value: Facts(hours=value),
    "temperature": lambda value: Facts(temperature=value),
    "current": lambda value: Facts(current=value),
}


def key_facts(
    sheet: Cells,
    cells: Sequence[str],
    role: Role | None,
    measure: str,
    place: Callable[[str], str],
    *,
    color: bool,
) -> dict[str, Facts]:
    """What each distinct cell states, under a heading of that `role` (None: free labels)."""
    labels = list(dict.fromkeys(cells))
    if role == "unit":
        return {label: Facts(unit=label) for label in labels}
    if role == "wavelength":
        numbers = wavelengths_in(sheet, labels).tolist()
        stated = [None if math.isnan(number) else number for number in numbers]
        return {label: Facts(wavelength=nm) for label, nm in zip(labels, stated, strict=True)}
    if role in ("hours", "temperature", "current"):
        values = dict(zip(labels, _amounts(sheet, labels, role, measure), strict=True))
        for label, value in values.items():
            if value is None and not is_missing(label):
                raise InputError(
                    f"{place(label)}: cannot read {label!r} as {role}. "
                    f"Write it like {_EXAMPLES[role]}."
                )
        return {label: _STATING[role](value) for label, value in values.items()}
    found = {
        label: facts_in(label, color=color)._replace(hours=hours)
        for label, hours in zip(labels, hours_in_each(labels), strict=True)
    }
    if role == "group":
        return {label: f._replace(unit="", group=f.unit) for label, f in found.items()}
    if role == "quantity":
        return {
            label: Facts(quantity=f.quantity or "other", header=label) for label, f in found.items()
        }
    return found


def wavelengths_in(sheet: Cells, cells: Sequence[str]) -> Floats:
    """The number in each cell like "380" or "380 nm"; NaN in any other."""
    numbers = sheet.numbers(cells)
    for at in np.flatnonzero(np.isnan(numbers)).tolist():
        numbers[at] = sheet.numbers([wavelength_digits(cells[at])])[0]
    return numbers


def bare(cell: str) -> str:
    """`cell` without a unit of measure in brackets at its end."""
    return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", cell)


def filled_down(cells: Sequence[str]) -> Sequence[str]:
    """Cells that were merged in a spreadsheet, each given the value that they showed."""
    if 3 * cells.count("") < len(cells) or any(
        one and one == other for one, other in itertools.pairwise(cells)
    ):
        return cells
    return unmerged(cells)


def unmerged(cells: Sequence[str]) -> list[str]:
    """Each empty cell given the value of the one before it."""
    filled = list(cells)
    for at in range(1, len(filled)):
        filled[at] = filled[at] or filled[at - 1]
    return filled


def _amounts(sheet: Cells, labels: list[str], role: Role, measure: str) -> list[float | None]:
    """Hours, °C or mA: from a bare number in the heading's `measure`, or from the cell's own."""
    if role == "hours":
        worded = hours_in_each(labels)
    else:
        worded = list(map(temperature_in if role == "temperature" else current_in, labels))
    plain = [bare(label) for label in labels]
    if role == "hours" and marks_group_thousands(list(filter(is_numeric, plain))):
        plain = [re.sub(r"[.,](?=\d{3}$)", "", cell) for cell in plain]
    numbers = sheet.numbers(plain).tolist()
    return [
        own if own is not None or math.isnan(number) else _converted(number, role, measure)
        for own, number in zip(worded, numbers, strict=True)
    ]


def _converted(number: float, role: Role, measure: str) -> float | None:
    if role == "hours":
        thousands = re.fullmatch(r"[x×*]? ?1[,.]?000 ?(?:h|hrs?|hours)?", measure)
        factor = 1000.0 if thousands else hours_per(measure or "h")
        return number * factor if factor and 0 <= number < 1e9 else None
    if role == "current":
        amperes = measure in ("a", "amp", "amps") or (not measure and number < 5 and number % 1)
        return round(number * 1000, 6) if amperes else number
    if measure.endswith("f"):
        return round((number - 32) / 1.8, 1)
    celsius = round(number - ZERO_CELSIUS_K, 2) if measure in ("k", "kelvin") else number
    return celsius if celsius > -ZERO_CELSIUS_K else None
