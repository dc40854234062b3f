"""Hours and stresses as people write them in headers, titles and file names."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Mention:
    """A quantity at text[start:end]. One that is not `certain` may be a name, as in "lamp 1A"."""

    value: float
    start: int
    end: int
    certain: bool = True

    def counts_in(self, text: str) -> bool:
        """A doubtful mention counts only where it is the whole text."""
        return self.certain or text[self.start : self.end] == text.strip()


_NOT_AFTER_LETTER = r"(?<![^\W\d_])"
_NOT_BEFORE_LETTER = r"(?![^\W\d_])"
# A mark joins digits only where they do not continue a name: "LED03.500h" is 500 h.
_NUMBER = (
    r"(?P<number>(?:(?<![^\W_])|(?<=\bt)|(?<=_t))"
    r"(?:[1-9]\d{0,2}(?:[,'’\u00a0\u2009\u202f]\d{3}){1,2}(?:\.\d{1,9})?|\d{1,9}[.,p]\d{1,9})"
    r"|(?<!\d)\d{1,9})(?!\d)"
)
_GAP = r"[\s_]{0,3}[(\[]?"
_IS = r"[\s_]{0,3}[=:：]?[\s_]{0,3}"

MONTH_HOURS = 730.5
_HOUR = r"hours?|hrs?|h|stunden?|std|heures?|horas?|ore|uur|小时|小時|時間|时间|시간|ч"
_HOURS_PER = {
    _HOUR: 1.0,
    rf"k\s?(?:{_HOUR})": 1000.0,
    r"days?|tagen?|tage?|jours?|d[ií]as|天|日|일|d": 24.0,
    r"weeks?|wks?|wochen?|semaines?|周|週": 168.0,
    r"months?|monate?n?|mois|meses|个月|ヶ月|개월": MONTH_HOURS,
    r"minutes?|minuten|mins?|分钟": 1 / 60,
    r"seconds?|secs?|秒|s": 1 / 3600,
}
_TIME_UNIT = "|".join(_HOURS_PER)
_TIME_AFTER = re.compile(
    rf"(?:{_NOT_AFTER_LETTER}(?:time|t){_IS})?{_NUMBER}-?{_GAP}(?P<unit>{_TIME_UNIT})"
    rf"(?![a-zà-ÿ])[)\]]?",
    re.IGNORECASE,
)
_TIME_BEFORE = re.compile(
    rf"{_NOT_AFTER_LETTER}(?P<unit>hours?|hrs?|h|days?|weeks?|time|zeit|t(?=\s?=))[)\]]?"
    rf"-?{_IS}{_NUMBER}{_NOT_BEFORE_LETTER}",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"(?<![^\W_])(?P<number>\d{1,2}(?:[.p]\d)?)k(?![^\W_])")  # "3K" is a name
_TERM = re.compile(r"(?<![^\W_])(?:l[5-9]\d(?:b\d\d)?|b[15]0|lm-?8[04]|tm-?2[18])$", re.IGNORECASE)
_START = re.compile(
    rf"{_NOT_AFTER_LETTER}(?:initial|init|baseline|fresh|unaged|pristine|t_?0(?![\d.,])"
    r"|(?:before|pre)[ _-]?(?:ag[e]?ing|stress)|初始值?|初期値?|老化前|초기값?"
    rf"|^(?:start|anfang|début|inicial)(?=$| ?[(\[])){_NOT_BEFORE_LETTER}",
    re.IGNORECASE,
)
# In "LED 1 500h" and "LED_1 500h" the 1 is the unit's.
_SPACED_THOUSANDS = re.compile(
    r"(?:^\s*|(?<=\d_)|(?<=[(\[]))[1-9]\d{0,2} (?=\d{3}\s*[^\W\d_]+\.?[)\]]?\s*$)"
    r"|(?<![^\W_])[1-9]\d? (?=0\d\d\s*h)"
)
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

_SIGN = r"(?P<minus>(?<![^\s=:(_/])[-−–]|minus|neg)?\+?"
_TEMPERATURE_NAME = r"(?:case )?temp(?:erature?|\.)?|t_?(?:case|amb|sp|s|c|a|j)|case|温度"
_TEMPERATURE = re.compile(
    rf"(?:{_NOT_AFTER_LETTER}(?P<name>{_TEMPERATURE_NAME}|t){_IS})?{_SIGN}{_NUMBER}"
    rf"(?:{_GAP}(?P<unit>(?:[°º˚⁰]|(?<![\s_])o|o(?=c)|deg(?:rees?)?\.?|grad)[\s_]?(?:celsius|[cf])|celsius"
    rf"|[℃℉°度c]|deg(?:rees?)?|grad)(?![a-z])[)\]]?)?",
    re.IGNORECASE,
)
_CASE_TEMPERATURE = re.compile(r"t_?(?:case|sp|s|c)|case", re.IGNORECASE)
_CURRENT = re.compile(
    rf"(?:{_NOT_AFTER_LETTER}(?P<name>current|i_?f|i){_IS})?{_NUMBER}{_GAP}"
    rf"(?P<unit>ma|毫安|ма|milliamp\w*|amps?|a(?!\d(?![^\W_])))(?![a-z])[)\]]?",
    re.IGNORECASE,
)
_HUMIDITY = re.compile(
    rf"{_NOT_AFTER_LETTER}(?:r\.?h\.?|humidity|\w*feuchte|[湿濕]度)(?: ?[(\[]rh[)\]])?{_IS}"
    r"(\d{2,3}(?:[.,]\d+)?)(?: ?%(?: ?rh)?|(?![\d.,]| ?[^\W_]))"
    rf"|(?<![\d.,<>≤≥])(?<![<>≤≥] )(\d{{1,3}}(?:[.,]\d+)?) ?%?[ _]?"
    rf"(?:r\.?h\.?|r\.f\.){_NOT_BEFORE_LETTER}"
    r"|(?:(?<=[C℃]/)|(?<=[C℃] / ))(\d\d) ?%",
    re.IGNORECASE,
)
_SPACED_CURRENT = re.compile(r"((?:^|[,;:=(/@]) ?[1-9]) (?=\d{3} ?mA)")  # not "Set 1 500 mA"
_MOST_AMPERES = 50
_FORWARD_CURRENT = re.compile(r"(?<![^\W_])I_?[fF][ =_]?(\d{2,4})(?![^\W_]|[.,]\d)")  # in mA
_ENDS_IN_A_NAME = re.compile(
    r"(?:unit|sample|lamp|led|dut|no\.?|#|set|lot|batch|board|group|table)[\s_-]*$", re.IGNORECASE
)


def hours_in(text: str) -> float | None:
    """Hours in "1,000hrs", "6 kh", "t=500", "7 days" or "Initial". A bare number has none."""
    return _only(hour_mentions(text), text)


def temperature_in(text: str) -> float | None:
    """°C in "85C" or "Ts=85°C". Of several, the case temperature; None if that leaves a doubt."""
    mentions = temperature_mentions(text)
    mentions = [m for m in mentions if m.certain or text[m.start].lower() != "t"]  # "T100": hours?
    of_case = [m for m in mentions if _CASE_TEMPERATURE.match(text, m.start)]
    return _only(of_case or mentions, text)


def current_in(text: str) -> float | None:
    """mA in "350mA" or "0.7 A"."""
    return _only(current_mentions(text), text)


def humidity_in(text: str) -> float | None:
    """% RH in "85% RH" or "RH: 85"."""
    return _only(humidity_mentions(text), text)


def humidity_mentions(text: str) -> list[Mention]:
    found = (
        Mention(_number(m[m.lastindex or 0], False), *m.span()) for m in _HUMIDITY.finditer(text)
    )
    return [mention for mention in found if mention.value <= 100]


def hours_in_each(labels: Sequence[str]) -> list[float | None]:
    """`hours_in` for the times of one table, which together show what "1.000 h" means."""
    found = [_TIME_AFTER.search(label) or _TIME_BEFORE.search(label) for label in labels]
    grouped = marks_group_thousands([match["number"] for match in found if match])
    return [_only(hour_mentions(label, grouped=grouped), label) for label in labels]


def marks_group_thousands(numbers: Sequence[str]) -> bool | None:
    """Whether the mark in times such as "1.008" groups thousands; None if nothing shows it."""
    doubtful = [number for number in numbers if _THREE_DECIMALS.fullmatch(number)]
    others = [number for number in numbers if not _THREE_DECIMALS.fullmatch(number)]
    if not doubtful:
        return None
    marks = {number[-4] for number in doubtful}
    if any(mark in number for number in others for mark in marks):
        return False
    if any(number.isdecimal() and len(number) > 3 for number in others):
        return False
    # Fixed decimals would be on every number, and free ones would drop their trailing zeros.
    padded = any(number.endswith("0") for number in doubtful)
    if others and (padded or any(number.isdecimal() and len(number) == 3 for number in others)):
        return True
    return None


@functools.lru_cache(maxsize=256)
def hours_per(unit: str) -> float | None:
    """Hours in one `unit`, such as "h", "kh" or "days"."""
    for pattern, hours in _HOURS_PER.items():
        if re.fullmatch(pattern, unit.strip(), re.IGNORECASE):
            return hours
    return None


def hour_mentions(text: str, *, grouped: bool | None = None) -> list[Mention]:
    """Every time in `text`, in hours. `grouped` says whether "1.008" is a thousand and eight."""
    text = _SPACED_THOUSANDS.sub(lambda match: match[0][:-1] + "\u00a0", text)
    guesses: list[Mention] = []
    for pattern, doubtful in ((_TIME_AFTER, ("d", "s")), (_TIME_BEFORE, ("h",))):
        mentions = [
            Mention(
                _number(match["number"], grouped) * (hours_per(match["unit"]) or 1.0),
                *match.span(),
                certain=match["unit"].lower() not in doubtful,
            )
            for match in pattern.finditer(text)
            if not (_leads_the_next_number(match) or _ends_a_term(match))
        ]
        if any(mention.certain for mention in mentions):
            return mentions
        guesses += mentions
    guesses += [
        Mention(1000 * _number(match["number"], False), *match.span(), certain=False)
        for match in _THOUSANDS.finditer(text)
    ]
    return [Mention(0.0, *match.span()) for match in _START.finditer(text)] or guesses


def _leads_the_next_number(match: re.Match[str]) -> bool:
    """Whether the word for time belongs to what follows, as in "LED1_hours_500" or "3_h500"."""
    text, start = match.string, match.start("unit")
    if start < match.end("number") or not _TIME_BEFORE.match(text, start):
        return False
    in_name = text[: match.start()][-1:].isalpha()
    glued = text[match.end() :][:1].isdigit()
    if start == match.end("number"):  # "LED1H500", but not "LED500h1"
        return in_name and glued and 0 < _number(match["number"], False) < 100
    return in_name or glued


def _ends_a_term(match: re.Match[str]) -> bool:
    """Whether the number belongs to a term of the trade, as in "L70 (h)" or the part "LM301H"."""
    start, end = match.span("number")
    if match.string[end:].startswith("H") and match["unit"] == "H" and match["number"].isdecimal():
        hours = int(match["number"])
        in_name = start == match.start() and re.match("[A-Z]", match.string[:start][-1:])
        return bool(in_name and hours > 100 and hours % 10 and hours % 24)
    return match.start("unit") > end and _TERM.search(match.string[:end][-10:]) is not None


def temperature_mentions(text: str) -> list[Mention]:
    """Every temperature in `text`, in °C."""
    mentions = []
    for match in _TEMPERATURE.finditer(text):
        name, unit = (match["name"] or "").lower(), (match["unit"] or "").lower()
        if not unit and (not name or _TIME_AFTER.match(text, match.start("number"))):
            continue
        if not unit and re.match(r"\s*(?:[:(\[]|of\b)", text[match.end() :]):
            continue  # "Case temperature 2: 85 °C"
        value = _number(match["number"], False) * (-1 if match["minus"] else 1)
        if unit.endswith(("f", "℉")):
            value = round((value - 32) / 1.8, 1)
        if not -200 <= value <= 400:
            continue
        if not unit:
            if name == "t" and value < 20:
                continue
            certain = name != "t"
        else:
            certain = unit != "c" or bool(name) or (abs(value) >= 20 and not _in_name(match))
        mentions.append(Mention(value, *match.span(), certain=certain))
    return mentions


def current_mentions(text: str) -> list[Mention]:
    """Every drive current in `text`, in mA."""
    mentions = []
    for match in _CURRENT.finditer(_SPACED_CURRENT.sub("\\1\u00a0", text)):
        unit, number = match["unit"].lower(), match["number"]
        if not unit.startswith("a"):
            mentions.append(Mention(_number(number, None), *match.span()))
            continue
        if unit == "a" and text[match.end() :][:1].isdigit() and "." not in number:
            continue  # a serial number, such as "0A00C031"
        joined = unit == "a" and match.end("number") == match.start("unit")
        if joined and _number(number, False) > _MOST_AMPERES:
            continue  # a part number, such as "2835A"
        certain = bool(match["name"]) or not (_in_name(match) or (joined and number.isdecimal()))
        beside_temperature = any(m.certain for m in temperature_mentions(text))
        certain |= beside_temperature and len(number) == 1 and not _in_name(match)
        mentions.append(Mention(round(_number(number, False) * 1000, 6), *match.span(), certain))
    return mentions or [Mention(float(m[1]), *m.span()) for m in _FORWARD_CURRENT.finditer(text)]


def _in_name(match: re.Match[str]) -> bool:
    before = match.string[max(0, match.start() - 12) : match.start()]
    if re.search(r"\d(?:h|hrs?|ma|c)$", before, re.IGNORECASE):
        return False
    joined = before[-1:].isascii() and before[-1:].isalpha()
    return joined or (match["number"].isdecimal() and _short_index(match["number"], before))


def _short_index(number: str, before: str) -> bool:
    return int(number) < 20 and _ENDS_IN_A_NAME.search(before) is not None


def _number(text: str, grouped: bool | None) -> float:
    text = re.sub("['’\u00a0\u2009\u202f]", "", text).lower()
    if _THREE_DECIMALS.fullmatch(text):
        if grouped is None:
            grouped = "," in text or text.endswith("00")
        return float(re.sub("[.,]", "" if grouped else ".", text))
    if "." in text or text.count(",") > 1:
        text = text.replace(",", "")
    return float(re.sub("[,p]", ".", text))


def _only(mentions: Sequence[Mention], text: str) -> float | None:
    """The one value that `text` states."""
    values = {m.value for m in mentions if m.counts_in(text)}
    return values.pop() if len(values) == 1 else None
