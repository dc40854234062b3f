"""What the lines above a lumen table, its sheet's name and its file's name say about it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.tables.lumen_words import label_of, plain
from spdshift.readers.tables.quantities import current_in, temperature_in, temperature_mentions
from spdshift.readers.tables.titles import from_below, is_of_the_aging
from spdshift.readers.tables.words import settings_in

_LONGEST_LINE = 300
_MOST_SETTING_ROWS = 100
_CASE = re.compile(r"case|solder|\bt ?(?:sp|s|c)\b")
_AMBIENT = re.compile(r"ambient|\bair\b|\bt ?(?:amb|a)\b")
_NOT_OF_THE_TEST = re.compile(
    r"\bmax|\bmin\b|junction|\btj\b|storage|in.?situ|photometr|colou?r temp|tolerance"
    r"|measur\w+ (?:at|current|temp)"
)
_BOUND = re.compile(r"(?:[≥≤<>±]=?|\+/-)\s*\d[\d.,]*")
_RATED = re.compile(r"\brat(?:ed|ings?)\b")
_SUBJECTS = {
    "flux": re.compile(r"lumen|flux|lichtstrom|光通"),
    "other": re.compile(r"chromaticity|colou?r (?:shift|maint)|u' ?v'|[δ∆d]uv|\bc(?:ct|ri)\b|色"),
    "voltage": re.compile(r"voltage|\bvf\b|电压"),
    "power": re.compile(r"(?:^|input |electrical )power(?: \(w\))?(?:$| *[,(])|power \(w\)|功率"),
}
_IS_A_SETTING = re.compile(r"[^,;]{0,12}[:=]|\W*(?:\(\w+\))?\W*\d[\d.]*\s*(?:[kvw]\b|$)")
_KEYED = re.compile(r"(.*?[^\d\s])[\s:=：]+([-−]?\d[\d.,]*(?:[eE][-+]?\d+)?)")


@dataclass(frozen=True)
class Titles:
    """`temperatures` and `currents` hold more than one value where the lines leave a doubt."""

    temperatures: tuple[float, ...] = ()
    currents: tuple[float, ...] = ()
    sample_size: float | None = None
    failures: float | None = None
    subject: str = ""
    scale: str = ""
    kind: str = ""


def titles_of_source(path: str, sheet: Sheet) -> Titles:
    """From the folder's, the file's and the sheet's name, each overruling the one before."""
    titles = Titles()
    for name in (PurePath(path).parent.name, PurePath(path).stem, sheet.name):
        temperature, current = temperature_in(name), current_in(name)
        titles = replace(
            titles,
            temperatures=titles.temperatures if temperature is None else (temperature,),
            currents=titles.currents if current is None else (current,),
        )
    return _with_subject(titles, [sheet.name])


def read_titles(sheet: Sheet, rows: list[int], before: Titles, *, nearest: bool) -> Titles:
    """`before`, overruled by the given rows. With `nearest`, the last line settles a doubt."""
    lines = _lines(sheet, rows)
    temperatures, currents = _temperatures(lines), _currents(lines)
    counts = {
        label_of(keyed[1]).role: sheet.number(keyed[2])
        for line in lines
        for part in re.split(r"[,;]\s", line)
        if (keyed := _KEYED.fullmatch(part))
    }
    for line in lines:
        if counted := re.search(r"\b(\d+) (?:units|samples|duts)\b", plain(line)):
            counts.setdefault("count", float(counted[1]))
    titles = replace(
        before,
        temperatures=temperatures[-1 if nearest else 0 :] or before.temperatures,
        currents=currents[-1 if nearest else 0 :] or before.currents,
        sample_size=counts.get("count") or before.sample_size,
        failures=counts.get("failures") if lines else before.failures,
    )
    return _with_subject(titles, lines)


def with_captions_below(sheet: Sheet, titles: list[Titles], below: list[list[int]]) -> list[Titles]:
    """Each table's `titles`, with the conditions in the rows `below` it if the first has none."""
    notes = [[x for x in _lines(sheet, rows) if is_of_the_aging(x)] for rows in below]
    titles = titles.copy()
    if titles and not titles[0].temperatures:
        for at, value in enumerate(
            from_below([_only(_temperatures(x)) for x in notes], sheet.source)
        ):
            titles[at] = replace(titles[at], temperatures=(value,))
    if titles and not titles[0].currents:
        for at, value in enumerate(from_below([_only(_currents(x)) for x in notes], sheet.source)):
            titles[at] = replace(titles[at], currents=(value,))
    return titles


def _only(values: tuple[float, ...]) -> float | None:
    return values[0] if len(values) == 1 else None


def _lines(sheet: Sheet, rows: list[int]) -> list[str]:
    """The statements in some rows, where a row of names may stand over a row of their values."""
    lines: list[str] = []
    for row in rows:
        adjoins = row - 1 in rows[-_MOST_SETTING_ROWS:]
        settings = settings_in(sheet.rows[row - 1], sheet.rows[row]) if adjoins else []
        lines += _statements(sheet, settings or sheet.rows[row])
    return [line[:_LONGEST_LINE] for line in lines]


def condition_in(sheet: Sheet, header: str, cell: str, place: str) -> float:
    """°C or mA in a cell under (or beside) a header such as "Ts (°F)" or "Current (A)"."""
    words, number = plain(header), sheet.number(cell)
    if label_of(header).role == "temperature":
        value = temperature_in(cell) if number is None else _celsius(number, words)
        if value is None or not -200 <= value <= 400:
            raise InputError(f"{place}: {cell[:40]!r} is not a test temperature; give it in °C.")
        return value
    amperes = re.search(r"\b(?:a|amps?)\b", words) is not None
    value = current_in(cell) if number is None else round(number * (1000 if amperes else 1), 6)
    if value is None or value <= 0:
        raise InputError(f"{place}: {cell[:40]!r} is not a drive current; give it in mA.")
    if number is not None and value < 5 and not amperes and "ma" not in words:
        raise InputError(
            f"{place}: a current of {cell} may be A or mA; put the unit in the header."
        )
    return value


def temperature_rank(text: str) -> int:
    """TM-21 goes by the case temperature (0), and by the ambient one (2) only for want of it."""
    words = plain(text)
    return 0 if _CASE.search(words) else 2 if _AMBIENT.search(words) else 1


def _celsius(number: float, header: str) -> float:
    if re.search(r"\bk\b|kelvin", header):
        return round(number - 273.15, 2)
    return round((number - 32) / 1.8, 1) if re.search(r"\bf\b|fahrenheit", header) else number


def _statements(sheet: Sheet, cells: list[str]) -> list[str]:
    """A row's cells as phrases, with each value joined to the name before it."""
    phrases: list[str] = []
    for cell in filter(None, cells[:40]):
        is_value = re.match(r"[-−]?\d|(?:°\s?[CF]|mA|A)$", cell) is not None
        if phrases and is_value and not re.search(r"\d\s*°?\s*[^\W\d]+$", phrases[-1]):
            phrases[-1] += f" {cell}"
        else:
            phrases.append(cell)
    return [_with_unit_last(sheet, phrase[:_LONGEST_LINE]) for phrase in phrases]


def _with_unit_last(sheet: Sheet, phrase: str) -> str:
    """ "Drive current (A): 0.7" as "Drive current (A): 700 mA"."""
    keyed = _KEYED.fullmatch(phrase)
    role = label_of(keyed[1]).role if keyed else ""
    if not keyed or role not in ("temperature", "current") or label_of(keyed[1]).states_condition:
        return phrase
    try:
        value = condition_in(sheet, keyed[1], keyed[2], sheet.source)
    except InputError:
        return phrase
    return f"{keyed[1]}: {value:g} {'°C' if role == 'temperature' else 'mA'}"


def _temperatures(lines: list[str]) -> tuple[float, ...]:
    ranked: dict[int, list[float]] = {}
    for line in (_BOUND.sub(" ", line) for line in lines):
        if _NOT_OF_THE_TEST.search(plain(line)):
            continue
        one = temperature_in(line)
        values = (
            [m.value for m in temperature_mentions(line) if m.certain] if one is None else [one]
        )
        if values:
            ranked.setdefault(temperature_rank(line), []).extend(values)
    values = ranked[min(ranked)] if ranked else []
    # A nominal temperature and the measured one are one test, and the later line is the finer.
    return tuple(values[-1:] if values and max(values) - min(values) <= 3 else values)


def _currents(lines: list[str]) -> tuple[float, ...]:
    ranked: dict[bool, list[float]] = {}
    for line in lines:
        if (value := current_in(line)) is not None and not _NOT_OF_THE_TEST.search(plain(line)):
            ranked.setdefault(_RATED.search(plain(line)) is not None, []).append(value)
    values = ranked[min(ranked)] if ranked else []
    return tuple(values[-1:] if len(set(values)) == 1 else values)


def _with_subject(titles: Titles, lines: list[str]) -> Titles:
    """The last line that names what was measured. "Drive voltage: 220 V" names a setting."""
    for line in reversed(lines):
        words = plain(line)
        for subject, pattern in _SUBJECTS.items():
            found = pattern.search(words)
            if found and subject == "flux" and not re.search(r"\d\s*lm\b", words):
                label = label_of(line)
                scale = label.scale if label.scale != "absolute" else ""
                return replace(titles, subject="", scale=scale, kind=label.kind)
            if (
                found
                and not _IS_A_SETTING.match(words, found.end())
                and not re.search(r"\d\s*(?:k|lm)\b", words)
            ):
                return replace(titles, subject=subject, scale="", kind="")
    if any(re.search(r"\(%\)|maint.*%$|percent|normali[sz]ed", plain(line)) for line in lines):
        return replace(titles, scale="relative")
    return titles
