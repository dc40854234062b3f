"""The words that head the keys of aging tables, and what a cell may hold in place of a number."""

from __future__ import annotations

import functools
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from spdshift.readers.tables.quantities import hours_per

_INDEX = r"(?: ?(?:id|no|nr|n°|num|number|name|label|code|index|#))?"
_COUNTED = r"(?:units|samples|leds|lamps|duts|led light sources)"
# Where two columns claim one role, the earlier pattern wins: "Sample" over "No.".
_ROLE_WORDS = (
    (
        "wavelength",
        r"w(?:ave)? ?lengths?|wavel|wave|wl|wvl|lambda|λ|wellenl(?:ä|ae|a)nge|波[长長]|파장",
    ),
    ("wavelength", r"longueur d ?onde|longitud de onda|lunghezza d ?onda|длина волны"),
    ("hours", r"hours?|hrs?|stunden|heures|horas|ore|小[时時]|часы|cut ?off(?: time)?"),
    (
        "hours",
        r"(?:ag[e]?ing|aged|elapsed|test(?:ing)?|stress|operating|operation|burn(?:ing| in)?|on"
        r"|run(?:ning)?|life(?= h)|life ?test|cumulative|total|exposure|read ?out) ?"
        r"(?:time|hours|hrs|duration)|age|elapsed|duration|(?:time|read) ?point"
        r"|(?!积分|積分|露光)\D{1,4}[时時][间間]|(?!적분)\D{1,4}시간"
        r"|(?:betriebs|brenn|prüf|test|alterungs|lauf)(?:zeit|dauer|stunden)",
    ),
    (
        "hours",
        r"time|t|read ?out|interval|zeit|dauer|temps|durée|tiempo|tempo|[时時][间間]|시간|время",
    ),
    (
        "sample_size",
        rf"n|count|qty|sample size|(?:led|sample) quantity|anzahl|\w*数量"
        rf"|{_COUNTED} (?:tested|measured)"
        rf"|(?:total )?(?:n|num|number|no|#) ?(?:of )?(?:tested )?{_COUNTED}(?: tested.*)?",
    ),
    ("failures", r"(?:(?:number|no|#) of )?(?:failures|fails|failed(?: units)?)(?: observed)?"),
    ("failures", r"ausf[aä]lle|失效数?"),
    (
        "unit",
        r"(?:led |test )?(?:unit|sample|dut|device|specimen|lamp|led|luminaire|module|emitter)"
        + _INDEX,
    ),
    ("unit", rf"(?:serial|s ?n|part|package|chip|probe|muster|prüfling|[ée]chantillon){_INDEX}"),
    (
        "unit",
        r"(?:样品|樣品|样本|试样|試料|サンプル)(?:编号|編號|号|番号| ?no)?",
    ),
    ("unit", r"(?:샘플|시료) ?(?:번호)?|muestra|amostra|campione|образец|units|samples"),
    ("unit", rf"(?:id|name|label|item|position|channel|编号|編號|番号|번호){_INDEX}"),
    ("unit", r"no|nr|n°|number|#|№|序号"),
    ("unit", rf"(?:load ?)?board{_INDEX}"),
    (
        "temperature",
        r"(?:actual |nominal )?(?:case|solder(?: point)?|test|stress|ag[e]?ing|oven|chamber|nominal"
        r"|set) ?temp\w*|t ?(?:s|c|sp|case)|gehäusetemp\w*"
        r"|(?:ケース|外?壳体?|焊点|케이스 ?)(?:[温溫]度?|온도)",
    ),
    ("temperature", r"temp|temp[ée]ratur[ea]?|[温溫]度|온도|температура"),
    (
        "temperature",
        r"(?:ambient|air|junction|board) ?temp\w*|t ?(?:a|j|amb|air)|ambient|(?!farb)\w+temperatur"
        r"|[^\W色]{1,4}[温溫]度|(?!색)\w{1,3} ?온도",
    ),
    ("current", r"(?:drive|driving|forward|test|stress|ag[e]?ing|led) ?current|i ?f"),
    (
        "current",
        r"current|drive|i|(?!licht)\w*strom|courant|corr[i]?ente|\w{0,4}[电電]流|\w{0,3}전류|ток",
    ),
    ("humidity", r"(?:rel(?:ative)? )?(?:humidity|\w*feuchte|\w*feuchtigkeit)|r ?h|% ?rh"),
    ("humidity", r"humidit[ée]\w*|humedad|umidità|\w{0,2}[湿濕]度|\w{0,2}습도|влажность"),
    ("control", r"(?:is )?(?:control|unaged|kontrolle|témoin)(?: unit| sample)?|对照"),
    (
        "quantity",
        r"quantity|param(?:eter)?|variable|coordinate|metric|measurand|messgröße|[项項]目",
    ),
    ("group", rf"(?:(?:test )?conditions?|group|product|model|data ?set|test|set){_INDEX}|\w*条件"),
    ("group", rf"(?:batch|lot|charge){_INDEX}"),
    (
        "file",
        r"(?:(?:spectrum|data|spd|export|source) ?)?(?:file ?(?:name|path)?|path)|datei|文件名?",
    ),
)
_ROLES = [(role, re.compile(words)) for role, words in _ROLE_WORDS]
_LOOSE_RANK = len(_ROLES) + 1
_ROLE_OF_MEASURE = {
    **dict.fromkeys(("nm", "µm", "μm", "um", "nanometers", "nanometres"), "wavelength"),
    **dict.fromkeys(("°c", "ºc", "⁰c", "degc", "deg c", "℃", "celsius", "°f"), "temperature"),
    **dict.fromkeys(("%rh", "% rh"), "humidity"),
    "ma": "current",
}
_TELLING_WORDS = {
    "wavelength": re.compile(r"\bwavelength\b"),
    "hours": re.compile(r"\b(?:hours?|hrs?)\b"),
    "temperature": re.compile(r"\btemp(?:[ée]ratur[ea])?\b"),
    "humidity": re.compile(r"\bhumidity\b"),
}
_NOT_A_KEY = re.compile(
    r"[\d'′δτ/\\:]|\b(?:vs|by|over|per|at|shift|peak|dominant|cent\w+|colou?r|life\w*|initial"
    r"|integration|detector|sensor|sphere|room|rise|flux|intensity|spectr\w+|test report"
    r"|lebensdauer)\b|\bmeasur\w+ (?:curr|temp)|寿命"
)
_WITH_MEASURE = re.compile(r"(.*?) ?[(\[（](.*?)[)\]）]:?|(.*?)(?: in | ?[/,] ?| )(\S+)")
_MEASURE = re.compile(
    r"[(\[].*[)\]]|[nµμu]m|°?[ckf]|℃|m?a|%|lm|v|k?h|hrs?|hours|days|min|-|a\.? ?u\.?|counts?"
    r"|[mµμunk]?(?:w|mol)(?:[ /*·].*)?",
    re.IGNORECASE,
)
_NUMBER = r"[-+−]?(?:\d[\d.,'\u00a0\u202f ]{0,30}|[.,]\d+)(?:[eE][-+]?\d+)?"
_READING = re.compile(rf"(?:[>≥] ?)?{_NUMBER} ?(?:%|lm|m?W|m?V|lx)? ?[*†]*", re.IGNORECASE)
_FAILED = (
    r"(?:fail(?:ed|ure)?|dead|open|short(?:ed)?|dark|broken|no light|defe[ck]t\w*|aus(?:ge)?fall\w*"
    r"|hs|défaillant|fall[oó]|失效|死灯|不点灯|故障|고장)(?![^\W\d_]).{0,12}"
)
_MISSING = re.compile(
    rf"|[-–—−/*?.x]+|#.*[!?]|#?n[./]?[av]\.?|n\.?d\.?|null|none|missing|not .*"
    rf"|no (?:data|value)|removed|<na>|[-+]?(?:nan|inf(?:inity)?|∞|1[.,]#\w+)|{_FAILED}",
    re.IGNORECASE,
)
_MEAN = re.compile(
    r"(?<![^\W\d_])(?:av(?:erage|g|e)?|mean|mittel\w*|durchschnitt\w*|moyenne|promedio|gemiddelde"
    r"|m[ée]dia|средн\w+)(?![^\W\d_]|[ _-]?\d{1,2}$)|平均|均值|평균|x̄",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(?:med(?:ian[ae]?)?|m[iíaá][nx](?:im(?:um|o))?|σ|sigma|s\.?d|stdv?|range|count|ln|log"
    r"|st(?:d|andard)?\.? ?dev(?:iation)?|total|sum|limit|spec|n(?= ?=|$)|standardabw\w*|[ée]cart"
    r"|médiane|desv\w*|variance|cv|pass|result|threshold|target|goal|requirement|worst|failures"
    r"|energy star|tm-?21|fit(?:ted)?|(?:low|upp)er|.*[-+±] ?\d? ?(?:σ|sigma|sd)"
    r"|[lu][sc]l|alpha|α|l[5-9]\d(?= ?[(:]| [^\W\d]{4})|sample size|number of|page"
    r"|最[大小][值値]?|中[位央]?[数值値]|[标標][准準]偏?差|최[대소]값?|중[앙간]값|표준 ?편차)"
    r"(?![^\W\d_]|[ _-]?\d+$)",
    re.IGNORECASE,
)
_OF_THE_ROOM = re.compile(r"(?:sphere|room) ?(?:temp|hum|[(\[]°)", re.IGNORECASE)
_UNIT_NAME = re.compile(
    r"(?<![a-z])(?:led|unit|dut|sample|lamp|device|sn|[adlsu])[ _#-]?\d{1,3}$", re.IGNORECASE
)
_SERIAL = re.compile(r"([^\W\d_]{1,9})[ #-]?(\d{1,4})|(\w+ |\d{1,3})?([^\W\d_])")
_CONTROL = re.compile(
    r"(?:controls?|ctrl|ref(?:erences?|s)?|unaged|kontrolle|referenz|t[ée]moins?|对照组?)"
    r"(?:[ _-]?(?:units?|samples?|leds?|lamps?|group))?",
    re.IGNORECASE,
)
PHOTOMETRY = re.compile(r"photometr|measur\w*t (?:curr|temp|cond)", re.IGNORECASE)
_FAILED_MARK = re.compile(_FAILED, re.IGNORECASE)


class Heading(NamedTuple):
    """What a header cell such as "Time (days)" heads. Of rivals, the lowest rank wins."""

    role: str
    rank: int
    measure: str = ""


def heading(cell: str) -> Heading | None:
    # Numbers would crowd words out of the cache.
    number = cell[:1].isdigit() and cell[-1].isdigit()
    return None if number or len(cell) > 60 else _heading(cell)


@functools.lru_cache(maxsize=4096)
def _heading(cell: str) -> Heading | None:
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", cell)
    text = " ".join(text.lower().replace("_", " ").split())
    text = text if text in ("#", "%rh") else text.removeprefix("# ").lstrip("#% ")
    if found := _role_word(text) or _role_word(cell.lower()):
        return found
    name, measure = "", text
    if split := _WITH_MEASURE.fullmatch(text):
        name, measure = (part for part in split.groups() if part is not None)
    implied = _ROLE_OF_MEASURE.get(measure) or ("hours" if hours_per(measure) else None)
    if not name:
        return Heading(implied, len(_ROLES), measure) if implied and measure not in "ds" else None
    found = _role_word(name) or _role_word(re.sub(r" ?[(\[][a-z]+[)\]]$", "", name))
    if found and name == "t" and (implied == "temperature" or measure in ("c", "k")):
        return Heading("temperature", found.rank, measure)
    bracketed = split is not None and split[1] is not None
    if found and (
        bracketed or implied == found.role or (found.role != "unit" and is_measure(measure))
    ):
        return found._replace(measure=measure)
    if _NOT_A_KEY.search(text) or len(text.split()) > 4:
        return None
    # Other words that leave no doubt, such as "Hours aged" or "Chamber (°C)".
    role = next((role for role, word in _TELLING_WORDS.items() if word.search(text)), None)
    role = role or (implied if bracketed and implied != "wavelength" else None)
    return Heading(role, _LOOSE_RANK, measure if implied else "") if role else None


def _role_word(text: str) -> Heading | None:
    word = " ".join(re.sub(r"[-.:'’/]", " ", text).split())
    ranked = enumerate(_ROLES)
    return next((Heading(role, at) for at, (role, words) in ranked if words.fullmatch(word)), None)


def role_of(cell: str) -> str | None:
    """The role that a header cell names, if any."""
    found = heading(cell)
    return found.role if found else None


def is_role_word(cell: str) -> bool:
    """Whether `cell` names a role and nothing else, unlike the title "High temperature test"."""
    found = heading(cell)
    return found is not None and found.rank < _LOOSE_RANK


def serial_names(cells: Iterable[str]) -> set[str]:
    """The cells that are names by their company: "H" among A and B, "R9" after R7 and R8."""
    series: dict[tuple[str, bool], dict[str, int]] = defaultdict(dict)
    for cell in set(cells):
        if len(cell) < 16 and (match := _SERIAL.fullmatch(cell)):
            if match[1]:
                series[match[1], True][cell] = int(match[2])
            else:
                lead = "0" if (match[3] or "").isdecimal() else match[3] or ""
                series[lead, False][cell] = ord(match[4].lower()[0])
    names: set[str] = set()
    for (lead, numbered), members in series.items():
        steps = set(members.values())
        if numbered or lead not in ("", "0"):
            in_a_row = any({step + 1, step + 2} <= steps for step in steps)
            is_time = numbered and 0 in steps and (lead in "tT" or hours_per(lead) is not None)
            names.update(members if in_a_row and not is_time else ())
        elif {ord("a"), ord("b")} <= steps:
            # In "t, A, B" the small letter is not one of them.
            upper = {cell.isupper() for cell, step in members.items() if step == ord("a")}
            names.update(cell for cell in members if cell.isupper() in upper)
    return names


def is_measure(cell: str) -> bool:
    """Whether `cell` is only a unit of measure, such as "nm" or "(W/nm)"."""
    return _MEASURE.fullmatch(cell) is not None


def is_numeric(cell: str) -> bool:
    """Whether `cell` looks like a reading, under any decimal mark: "0,5", "99 %", "> 36,000"."""
    return _READING.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether `cell` says that there is no reading."""
    return _MISSING.fullmatch(cell) is not None


def is_failed(cell: str) -> bool:
    return _FAILED_MARK.fullmatch(cell) is not None


def is_control_word(text: str) -> bool:
    """Whether a folder, sheet or cell plainly says that its units were not aged."""
    return _CONTROL.fullmatch(text) is not None


def is_unit_name(name: str) -> bool:
    """Whether `name` ends as one unit's does ("LED3"), and not as a product's or a board's."""
    return _UNIT_NAME.search(name) is not None


def statistic_in(cell: str) -> str:
    """ "mean" or "other" for a label such as "Avg." or "Std dev"; "" for any other."""
    logged = role_of(cell) in ("temperature", "humidity") or _OF_THE_ROOM.match(cell)
    if _SUMMARY.match(cell) or (len(cell) > 8 and logged):
        return "other"
    return "mean" if _MEAN.search(cell) else ""
