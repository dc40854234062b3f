"""Key cells, which say whose reading a row or a column holds."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables import quantities, words
from spdshift.readers.tables.account import folded
from spdshift.readers.tables.facts import DATE, Facts, facts_in
from spdshift.readers.tables.quantities import MONTH_HOURS, hours_in_each, hours_per
from spdshift.readers.tables.wavelengths import wavelength_digits, wavelength_in
from spdshift.readers.tables.words import is_control_word, is_missing, is_numeric, statistic_in

DATA_SET = "data set"
_EXAMPLES = {
    "hours": "1000 or '1000 h'",
    "temperature": "85 or '85 °C'",
    "current": "'350 mA'",
    "humidity": "85 or '85 % RH'",
    "sample_size": "25",
    "failures": "0",
}
_MAY_STATE_A_STRESS = re.compile(r"\d[\s_]*(?:[°º℃%]|c|ma|deg|rh)", re.IGNORECASE)
_YES = re.compile(r"y(?:es)?|true|1(?:\.0)?|x|ja|oui|s[ií]|是|✓", re.IGNORECASE)
_NO = re.compile(r"no?n?|false|0(?:\.0)?|nein|否|aged|test|stressed", re.IGNORECASE)
_DAY_NUMBERS = range(36_526, 55_000)  # a spreadsheet's dates from 2000 to 2050
_MOST_HOURS = 1e6
_HOTTEST = 270  # °C; more is in kelvins


def key_facts(
    sheet: Sheet,
    cells: Iterable[str],
    role: str | None,
    measure: str,
    place: Callable[[str], str],
    *,
    measured: bool,
) -> dict[str, Facts]:
    """What each distinct cell states, under a heading of that `role` (None: free labels)."""
    labels = list(dict.fromkeys(cells))
    if role == "wavelength":
        numbers = zip(labels, wavelengths_in(sheet, labels).tolist(), strict=True)
        return {label: Facts(wavelength=None if math.isnan(x) else x) for label, x in numbers}
    if role in _EXAMPLES:
        return _amounts(sheet, labels, role, measure, place)
    if role == "control":
        marks = {x: is_yes(x) or is_control_word(x) for x in labels}
        for label in (x for x in labels if not (marks[x] or _NO.fullmatch(x) or is_missing(x))):
            raise InputError(f"{place(label)}: is {label[:40]!r} a control? Write yes or no.")
        return {label: Facts(control=mark) for label, mark in marks.items()}
    if role == "file":
        return {x: facts_in(re.sub(r"\.[A-Za-z]\w{1,3}$", "", x)) for x in labels}
    names = words.serial_names(labels)
    if role == "unit":
        return {x: Facts(unit=x) if x in names else _unit_facts(x) for x in labels}
    worded = [label for label in labels if label not in names]
    found = {label: Facts(unit=label) for label in names}
    for label, hours in zip(worded, hours_in_each(worded), strict=True):
        facts = facts_in(label, measured=measured)
        statistic = statistic_in(facts.unit) or statistic_in(label) * (not facts.quantity)
        statistic *= not re.search(r": +[^\W\d]", label)  # a remark, as "Failures: none" is
        unit = "" if statistic else facts.unit
        found[label] = facts._replace(unit=unit, hours=hours, statistic=statistic)
    if role == "group":
        return {label: f._replace(unit="", group=f.unit, quantity="") for label, f in found.items()}
    if role == "quantity":
        other = Facts(quantity="other")
        return {x: f._replace(unit="", header=x).over(other) for x, f in found.items()}
    return found


def is_answer(cell: str) -> bool:
    return is_yes(cell) or _NO.fullmatch(cell) is not None


def is_yes(cell: str) -> bool:
    return _YES.fullmatch(cell) is not None


def _unit_facts(label: str) -> Facts:
    """A name stays as it is, unless it states stresses, as "85C_350mA_1" does."""
    if statistic := statistic_in(label):
        return facts_in(label)._replace(unit="", hours=None, statistic=statistic)
    if _MAY_STATE_A_STRESS.search(label) and not re.fullmatch(r"\d\d?C", label):
        facts = facts_in(label)
        if facts.hours is None and any(stress is not None for stress in facts.stresses):
            return facts
    return Facts(unit=label)


def tagged(facts: Facts, header: str, cell: str) -> Facts:
    """`facts` with a cell that may put its unit in a group, or among the controls."""
    if is_control_word(cell):
        return facts._replace(control=True, group="")
    name = DATA_SET if re.fullmatch(r"(?i)data ?set\W*(?:no\W*)?", header) else folded(header)
    return facts._replace(tags=((name, cell),)) if cell else facts


def as_stated(facts: Facts, role: str) -> Facts:
    """The facts of values that the user has given a `role`."""
    if role == "control":
        return facts._replace(control=True)
    if role == "maintenance":
        return facts._replace(quantity="flux", scale="relative")
    quantity = {"u": "u'", "v": "v'", "ignore": "other", "spectrum": "", "reading": ""}.get(
        role, role
    )
    return facts._replace(quantity=quantity, statistic="")


def wavelengths_in(sheet: Sheet, cells: Sequence[str]) -> Floats:
    """The number in each cell like "380" or "380 nm"; NaN in any other."""
    numbers = sheet.numbers(cells)
    for at in np.flatnonzero(np.isnan(numbers)).tolist():
        digits = wavelength_digits(cells[at])
        numbers[at] = sheet.numbers([digits])[0] if digits else wavelength_in(cells[at])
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
    last = ""
    return [last := cell or last for cell in cells]


def _amounts(
    sheet: Sheet, labels: list[str], role: str, measure: str, place: Callable[[str], str]
) -> dict[str, Facts]:
    """Hours, °C, mA and so on: from a bare number in the heading's `measure`, or the cell's own."""
    plain = [bare(label).rstrip("% ") for label in labels]
    if role == "hours":
        _refuse_dates(labels, place)
        worded = hours_in_each([x + "h" * bool(re.fullmatch(r"[\d.]+ ?K", x)) for x in labels])
        if quantities.marks_group_thousands(list(filter(is_numeric, plain))):
            plain = [re.sub(r"[.,](?=\d{3}$)", "", cell) for cell in plain]
        if not measure and len(labels) > 2 and set(labels) <= set(map(str, range(len(labels) + 1))):
            warn(f"{place(labels[-1])}: 1, 2, ... were taken as hours.", Gravity.UNDERMINES)
        if hours_per(measure) == MONTH_HOURS:
            warn(f"{sheet.source}: a month was taken as {MONTH_HOURS} h.", Gravity.UNDERMINES)
    else:
        worded = [None if is_numeric(x) else getattr(facts_in(x), role) for x in labels]
    numbers = sheet.numbers(plain)
    if role == "current" and not measure and 0 < np.fmax.reduce(numbers, initial=0) < 5:
        if not np.nansum(numbers % 1):
            raise InputError(f"{place(labels[0])}: is this A or mA? Put the unit in the header.")
        measure = "a"
        warn(f"{sheet.source}: currents under 5 with no unit were taken as amperes.")
    if role == "humidity" and np.fmax.reduce(numbers, initial=0) <= 1:
        numbers = np.round(100 * numbers, 6)
    found = {}
    for label, value, number in zip(labels, worded, numbers.tolist(), strict=True):
        if value is None and not math.isnan(number):
            value = converted(number, role, measure)
        control = value is None and role != "hours" and is_control_word(label)
        if value is None and not (control or is_missing(label) or label[0] in "<≤"):
            what = "time" if role == "hours" else role.replace("_", " ")
            raise InputError(
                f"{place(label)}: {label[:40]!r} is not a {what}. Write it like {_EXAMPLES[role]}."
            )
        scale = facts_in(label, measured=True).scale if role == "hours" and "(" in label else ""
        found[label] = Facts(control=control or None, scale=scale).stating(role, value)
    return found


def _refuse_dates(labels: list[str], place: Callable[[str], str]) -> None:
    days = [int(label) for label in labels if re.fullmatch(r"\d{1,8}", label)]
    serial = len(days) == len(labels) > 1 and all(day in _DAY_NUMBERS for day in days)
    for label in labels:
        if serial or DATE.fullmatch(label) or re.fullmatch(r"20\d\d[01]\d[0-3]\d", label):
            raise InputError(
                f"{place(label)}: {label!r} looks like a date, which does not tell how long the "
                "units were lit. Give the hours of operation."
            )


def converted(number: float, role: str, measure: str) -> float | None:
    """A number under a heading in that `measure`, as hours, °C or mA; None if it cannot be."""
    if role == "hours":
        thousands = re.match(r"[x×*]? ?(?:1[,. ]?000|10\^?[3³])(?!\d) ?", measure)
        factor = hours_per(measure[thousands.end() if thousands else 0 :] or "h")
        hours = round(number * factor * (1000 if thousands else 1), 6) if factor else -1
        return hours if 0 <= hours < _MOST_HOURS else None
    if role == "current":
        amperes = measure in ("a", "amp", "amps")
        return None if number < 0 else round(number * 1000, 6) if amperes else number
    if role != "temperature":
        return number if number >= 0 and (role != "humidity" or number <= 100) else None
    if measure.endswith("f"):
        return round((number - 32) / 1.8, 1)
    celsius = round(number - ZERO_CELSIUS_K, 2) if measure in ("k", "kelvin") else number
    return celsius if -200 <= celsius <= _HOTTEST else None
