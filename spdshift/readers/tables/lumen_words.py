"""What the headers, row names and cells of a lumen table mean."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.tables.quantities import (
    current_in,
    current_mentions,
    hour_mentions,
    hours_in,
    hours_per,
    temperature_in,
    temperature_mentions,
)
from spdshift.readers.tables.words import is_mean

MEASURED = ("flux", "life", "voltage", "power")
_LONGEST_LABEL = 300


def _words(latin: str, others: str = "") -> re.Pattern[str]:
    """Whole words, which digits may touch, or `others` anywhere."""
    return re.compile(rf"(?<![^\W\d])(?:{latin})(?![^\W\d])" + (f"|{others}" if others else ""))


_UNIT = (
    r"units?|samples?|lamps?|leds?|duts?|devices?|specimens?|luminaires?|modules?|parts?|"
    r"serial|s/?n|id|no|nr|number|name|board|lot|batch|position|channel|probe|muster|[eé]chantillon"
)
# The first pattern that matches gives the role.
_ROLES = {
    "failures": _words(r"fail(?:ures?|ed|s)?|ausf[aä]lle", "失效"),
    "count": _words(
        r"^n$|^units$|^samples$|count|qty|quantity of \w+|sample ?size|anzahl"
        r"|(?:units|samples) tested|(?:led|sample) quantity"
        r"|(?:n|num|number|no\.?|#) ?(?:of )?(?:units|samples|leds|lamps|duts)",
        "数量",
    ),
    "other": _words(
        r"cct|cri|ra|duv|d?u'? ?v'?|colou?r|chromaticity|cie|ansi|wavelength|efficacy|efficiency"
        r"|lm/w|humidity|rh|date|datum|timestamp|power factor|pf|freq\w*|tj|junction|notes?"
        r"|remarks?|comments?|status|result|operator|uncertainty|alpha|slope|intercept|limit"
        r"|threshold|target|^c?[uvxy]$|^b$"
        r"|fit(?:ted)?|projected|projection|tm-?21|errors?|index|(?:delta ?|d|δ)?[uv](?:'| ?prime)",
        "δ|∆|α|β|ρ|τ ?0|色|波长|光效|日期|备注",
    ),
    "voltage": _words(r"v ?f|volt(?:age|s)?|spannung|tension|\(v\)", "电压|電壓"),
    "life": _words(r"life(?: ?times?)?|lives|l ?[5-9]\d|lebensdauer", "寿命|τ"),
    "flux": _words(
        r"flux|lumens?|lm|lf|phi|maint\w*|luminous|light(?: output)?|output|intensity|ppf|radiant"
        r"|optical power|lichtstrom\w*|flujo|flusso|lux|percent|normali[sz]ed|relative|fraction",
        "φ|%|光通|光束|维持|維持|mol",
    ),
    "power": _words(r"power|watt(?:age|s)?|leistung|\(w\)|^p$", "功率"),
    "temperature": _words(
        r"temp(?!s)\w*|\w*temperatur\w*|t ?(?:case|amb|air|sp|s|c|a)|case|ambient|celsius|deg ?c",
        "°[cf]|温度|溫度",
    ),
    "current": _words(r"current|i ?f|ma|\w*strom|courant|drive|^i$", "电流|電流"),
    "hours": _words(
        r"hours?|hrs?|k?h|khrs?|time|^t$|days?|weeks?|duration|age|elapsed|cut[- ]?off|\w*zeit"
        r"|\w*stunden|\w*dauer|temps|heures|horas|tiempo|read ?(?:point|out)|time ?point",
        "时间|時間|小时",
    ),
    "parameter": _words(r"param\w*|quantity|item|measure\w*|metric|variable"),
    "group": _words(r"conditions?|groups?|data ?set|^test$|^set$|product|model", "条件"),
    "unit": _words(_UNIT, "#|№|编号|样品|序号"),
}
_STATISTIC = _words(
    r"median|med|s\.?t\.? ?d\w*|sd|s\.d|dev\w*tion|sigma|variance|cv|min\w*um|max\w*um|(?<!\()min"
    r"|max|^range|^total$|sums?|ln|log|standardabw\w*|[eé]cart",
    "σ|中位|中值|标准[偏差]|最[大小]",
)
_SCALES = {
    "loss": _words(r"depreciation|loss|change|drop", "光衰"),
    "relative": _words(r"percent|pct|normali[sz]ed|relative|rel|fraction", "%"),
    "absolute": _words(r"lm(?![- ]?8[04])|lumens|m?w|lux|lx|cd", "mol"),
    "maintenance": _words(r"maint\w*", "维持|維持"),
}
_KINDS = {
    "photon": _words(r"ppf|photon\w*", "mol"),
    "radiant": _words(r"radiant|radiometric|optical power|mw"),
    "luminous": _words(r"lumens?|luminous|lm(?![- ]?8[04])", "光通"),
}
_NAME = re.compile(rf"(?:(?:{_UNIT}) ?)?[^\s()\[\]]*\d[^\s()\[\]]*|(?:{_UNIT}) [a-z]\b")
_SERIAL = re.compile(r"(?!cct|cri|duv|vf|flux|temp)([a-z]{1,4})[ #-]?\d+")
_LETTERED = re.compile(rf"(?:{_UNIT})[ #-]+[a-z]\d*")
_NOT_A_NAME = re.compile(r"lm[- ]?8[04]\S*|\bl ?[5-9]\d\b|\(.*?\)|\[.*?\]")
_FAILED = _words(
    r"fail\w*|dead|open|short\w*|dark|broken|no light|defe[ck]t\w*|ausfall", "失效|死灯"
)
_MISSING = re.compile(r"[-–—−/.*?x]*|#?n[./]?[ad]\.?|nan|null|none|missing|removed|not \w+|#\w+\W*")
_DECORATED = re.compile(r"(.*?\d)\s*(%|lm|m?w|v|h|hrs?|hours)?\s*[*†]*", re.IGNORECASE)


@dataclass(frozen=True)
class Label:
    """A header or a row's name. With no `role`, it is taken for the name of a unit.

    `statistic` is "mean" or "other" for a summary. `scale` is "absolute", "relative",
    "maintenance" (probably relative), "loss" or "".
    `kind` is "luminous", "photon", "radiant" or "".
    """

    text: str = ""
    role: str = ""
    name: str = ""
    statistic: str = ""
    scale: str = ""
    kind: str = ""
    hours: float | None = None
    temperature: float | None = None
    current: float | None = None

    @property
    def states_condition(self) -> bool:
        return self.temperature is not None or self.current is not None


@functools.lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """Lower case, with words set apart by single blanks."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub("[º⁰]", "°", text))
    text = unicodedata.normalize("NFKC", text).casefold()
    text = text.translate(str.maketrans("_[]′’", " ()''"))
    return " ".join(text.split())


@functools.lru_cache(maxsize=4096)
def label_of(text: str) -> Label:
    if len(text) > _LONGEST_LABEL or not re.search(r"[^\d\s.,+-]", text):
        return Label(text, name=text)
    words = plain(without_quantities(text))
    role = next((role for role, pattern in _ROLES.items() if pattern.search(words)), "")
    statistic = "other" if _STATISTIC.search(words) else "mean" if is_mean(words) else ""
    found = _NAME.search(_NOT_A_NAME.sub(" ", words))
    hours = hours_in(text)
    if hours and hours < 24 and not any(mention.certain for mention in hour_mentions(text)):
        hours = None
    if _LETTERED.fullmatch(words) or (role in ("unit", "group") and (found or hours is not None)):
        role = ""
    if role in MEASURED:
        name = found[0] if found else ""
    else:
        name = "" if role or statistic or hours is not None or words.startswith("(") else text
    return Label(
        text,
        role,
        name,
        statistic,
        next((scale for scale, pattern in _SCALES.items() if pattern.search(words)), ""),
        next((kind for kind, pattern in _KINDS.items() if pattern.search(words)), ""),
        hours,
        temperature_in(text) if any(m.certain for m in temperature_mentions(text)) else None,
        current_in(text) if any(m.certain for m in current_mentions(text)) else None,
    )


def without_quantities(text: str) -> str:
    """`text` with the times, temperatures and currents that it states blanked out."""
    for mention in (*hour_mentions(text), *temperature_mentions(text), *current_mentions(text)):
        if mention.certain:
            blank = " " * (mention.end - mention.start)
            text = text[: mention.start] + blank + text[mention.end :]
    return text


def labels_of(texts: list[str]) -> list[Label]:
    """Labels read together. Among A, B, C an "H" names a unit, as "L70" does after L69."""
    lettered = {"a", "b", "c"} <= {text.casefold() for text in texts}
    serials = {text: found[1] for text in texts if (found := _SERIAL.fullmatch(plain(text)))}
    series = Counter(serials.values())
    if (
        "T" in texts
        and not lettered
        and any(x != "T" and label_of(x).role == "hours" for x in texts)
    ):
        texts = ["T (°C)" if text == "T" else text for text in texts]
    return [
        Label(text, name=text)
        if (lettered and len(text) == 1)
        or (text in serials and series[serials[text]] > 2 and label_of(text).hours is None)
        else label_of(text)
        for text in texts
    ]


@functools.lru_cache(maxsize=64)
def hours_per_step(header: str) -> float:
    """24 for "Time (days)"; 1 where the header names no other unit of time."""
    words = plain(header)
    if re.search(r"1,?000 ?h", words):
        return 1000.0
    found = (hours_per(word) for word in re.findall(r"[^\W\d]+", words))
    return next((hours for hours in found if hours is not None), 1.0)


def time_in(sheet: Sheet, cell: str, hours_per_number: float = 1.0) -> float | None:
    """Hours in a cell such as "1000" or "1,000 h"."""
    if not cell:
        return None
    number = sheet.number(cell)
    return label_of(cell).hours if number is None else number * hours_per_number


def reading_in(sheet: Sheet, cell: str) -> float | None:
    """The number in a cell, 0 for a failed unit, NaN for a missing reading, None for other text."""
    number = sheet.number(cell) if cell else math.nan
    if number is not None:
        return number
    words = plain(cell[:_LONGEST_LABEL])
    if _MISSING.fullmatch(words):
        return math.nan
    if decorated := _DECORATED.fullmatch(cell[:_LONGEST_LABEL]):
        return sheet.number(decorated[1])
    return 0.0 if _FAILED.match(words) and len(words) < 20 else None


def unreadable(sheet: Sheet, row: int, column: int, what: str, cure: str) -> InputError:
    cell = cell_at(sheet.rows[row], column)
    return InputError(f"{sheet.place(row, column)}: {cell[:40]!r} is not {what}. {cure}")


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""
