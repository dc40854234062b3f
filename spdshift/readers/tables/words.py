"""The words that head the columns and rows of aging tables."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Literal

from spdshift.readers.tables.quantities import hours_per

Role = Literal["unit", "group", "hours", "temperature", "current", "wavelength", "quantity", "file"]

_INDEX = r"(?: ?(?:id|no|nr|num|number|name|label|code|index|#))?"
# Where two columns claim one role, the earlier pattern wins: "Sample" over "No.".
_ROLE_WORDS: tuple[tuple[Role, str], ...] = (
    ("wavelength", r"wave ?lengths?|wavel|wave|wl|wvl|lambda|λ|wellenl(?:ä|ae|a)nge|波[长長]|파장"),
    ("wavelength", r"longueur d ?onde|longitud de onda|lunghezza d ?onda|длина волны"),
    ("hours", r"hours?|hrs?|stunden|heures|horas|小[时時]"),
    (
        "hours",
        r"(?:ag[e]?ing|aged|elapsed|test|stress|operating|operation|burn(?:ing| in)?|run(?:ning)?"
        r"|on|life|cumulative|total|exposure|read ?out) ?(?:time|hours|hrs|duration)|age|elapsed"
        r"|duration|time ?point|read ?point|(?:老化|测试|試験|点灯)[时時][间間]|betriebs\w+|dauer",
    ),
    ("hours", r"time|t|read ?out|interval|zeit|temps|tiempo|[时時][间間]|시간|время"),
    (
        "unit",
        rf"(?:led |test )?(?:unit|sample|dut|device|specimen|lamp|led|luminaire|module){_INDEX}",
    ),
    ("unit", rf"(?:serial|s ?n|part|package|chip|probe|muster|prüfling|[ée]chantillon){_INDEX}"),
    ("unit", r"(?:样品|樣品|试样|試料)(?:编号|編號|号|番号)?|muestra|units|samples"),
    ("unit", rf"(?:id|name|label|item|position|channel|编号|編號){_INDEX}"),
    ("unit", r"no|nr|number|#|序号"),
    (
        "temperature",
        r"(?:case|solder(?: point)?|test|stress|ag[e]?ing|oven|chamber|nominal|set) ?temp\w*"
        r"|t ?(?:s|c|sp|case)",
    ),
    ("temperature", r"temp|temp[ée]ratur[ea]?|[温溫]度|온도"),
    ("temperature", r"(?:ambient|air|junction|board) ?temp\w*|t ?(?:a|j|amb)"),
    ("current", r"(?:drive|driving|forward|test|stress|ag[e]?ing|led) ?current|i ?f"),
    ("current", r"current|drive|i|strom|courant|corriente|[电電]流"),
    ("quantity", r"quantity|parameter|variable|coordinate|metric|measurand"),
    ("group", rf"(?:(?:test )?conditions?|group|batch|lot|board|product|model|data ?set){_INDEX}"),
    (
        "file",
        r"(?:(?:spectrum|data|spd|export|source) ?)?(?:file ?(?:name|path)?|path)|datei|文件名?",
    ),
)
_ROLES = [(role, re.compile(words)) for role, words in _ROLE_WORDS]
_LOOSE_RANK = len(_ROLES) + 1
_ROLE_OF_MEASURE: dict[str, Role] = {
    **dict.fromkeys(("nm", "µm", "μm", "um", "nanometers", "nanometres"), "wavelength"),
    **dict.fromkeys(("°c", "degc", "deg c", "℃", "celsius", "°f"), "temperature"),
    "ma": "current",
}
_TELLING_WORDS: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("wavelength", re.compile(r"\bwavelength\b")),
    ("hours", re.compile(r"\b(?:hours?|hrs?)\b")),
    ("temperature", re.compile(r"\btemp(?:erature)?\b")),
)
_NOT_A_KEY = re.compile(
    r"[\d'′δ/\\:]|\b(?:vs|by|over|per|at|shift|peak|dominant|cent\w+|colou?r|life\w*|initial"
    r"|integration|detector|sensor|rise|flux|intensity|spectr\w+|test report)\b"
)
_WITH_MEASURE = re.compile(r"(.*?) ?[(\[（](.*?)[)\]）]:?|(.*?)(?: in | ?[/,] ?| )(\S+)")
_MEASURE = re.compile(
    r"[(\[].*[)\]]|[nµμu]m|°?[ckf]|℃|m?a|%|lm|v|k?h|hrs?|hours|days|min|-|a\.? ?u\.?|counts?"
    r"|[mµμunk]?(?:w|mol)(?:[ /*·].*)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,'\u00a0\u202f ]{0,30}|[.,]\d+)(?:[eE][-+]?\d+)? ?%?")
_MISSING = re.compile(
    r"|[-–—/*?.x]+|#.*[!?]|#?n[./]?[av]\.?|nan|n\.?d\.?|null|none|missing|not? .*|fail.*|dead|open"
    r"|short|removed|broken|<na>|失效",
    re.IGNORECASE,
)
_MEAN = re.compile(
    r"(?<![^\W\d_])(?:av(?:erage|g|e)?|mean|mittel\w*|durchschnitt\w*|moyenne|promedio|gemiddelde"
    r"|средн\w+)(?![^\W\d_])|平均|均值|평균|x̄",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(?:av(?:erage|g|e)?|mean|med(?:ian)?|min(?:imum)?|max(?:imum)?|σ|sigma|s\.?d|std|range|count"
    r"|st(?:d|andard)?\.? ?dev(?:iation)?|total|sum|limit|spec|mittel(?:wert)?|moyenne|n(?= ?=|$)"
    r"|standardabw\w*|[ée]cart|m[ée]diane?|media|promedio|variance|cv|pass|result"
    r"|threshold|target|requirement|worst|failures"
    r"|sample size|number of|page|平均[值値]?|最[大小][值値]?|中[位央]?[数值値]|[标標][准準]偏?差)"
    r"(?![^\W\d_]|[ _-]?\d+$)",
    re.IGNORECASE,
)
_UNIT_NAME = re.compile(
    r"(?<![a-z])(?:led|unit|dut|sample|lamp|device|sn|[adlsu])[ _#-]?\d{1,3}$", re.IGNORECASE
)


@functools.lru_cache(maxsize=4096)
def heading(cell: str) -> tuple[Role, int, str] | None:
    """What a header cell such as "Time (days)" heads: the role, its rank and the measure."""
    if len(cell) > 60:
        return None
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", cell)
    text = " ".join(text.lower().replace("_", " ").split())
    text = text if text == "#" else text.lstrip("#% ")
    if found := _role_word(text):
        return *found, ""
    name, measure = "", text
    if split := _WITH_MEASURE.fullmatch(text):
        name, measure = (part for part in split.groups() if part is not None)
    implied = _ROLE_OF_MEASURE.get(measure) or ("hours" if hours_per(measure) else None)
    if not name:
        return (implied, len(_ROLES), measure) if implied and measure not in ("d", "s") else None
    found = _role_word(name)
    if found and name == "t" and (implied == "temperature" or measure in ("c", "k")):
        return "temperature", found[1], measure
    bracketed = split is not None and split[1] is not None
    if found and (bracketed or (found[0] != "unit" and is_measure(measure)) or implied == found[0]):
        return *found, measure
    return _loose_heading(text, implied if bracketed else None, measure if implied else "")


def _loose_heading(text: str, implied: Role | None, measure: str) -> tuple[Role, int, str] | None:
    """A heading in other words that leave no doubt, such as "Hours aged" or "Chamber (°C)"."""
    if _NOT_A_KEY.search(text) or len(text.split()) > 4:
        return None
    role = next((role for role, word in _TELLING_WORDS if word.search(text)), None)
    role = role or (implied if implied != "wavelength" else None)
    return (role, _LOOSE_RANK, measure) if role else None


def role_of(cell: str) -> Role | None:
    """The role that a header cell names, if any."""
    found = heading(cell)
    return found[0] if found else None


def is_role_word(cell: str) -> bool:
    """Whether `cell` names a role and nothing else, unlike the title "High temperature test"."""
    found = heading(cell)
    return found is not None and found[1] < _LOOSE_RANK


def _role_word(text: str) -> tuple[Role, int] | None:
    word = " ".join(re.sub(r"[-.:'’/]", " ", text).split())
    ranked = enumerate(_ROLES)
    return next(((role, rank) for rank, (role, words) in ranked if words.fullmatch(word)), None)


def is_measure(cell: str) -> bool:
    """Whether `cell` is only a unit of measure, such as "nm" or "(W/nm)"."""
    return _MEASURE.fullmatch(cell) is not None


def is_numeric(cell: str) -> bool:
    """Whether `cell` looks like a number, under any decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether `cell` says that there is no reading."""
    return _MISSING.fullmatch(cell) is not None


def is_unit_name(name: str) -> bool:
    """Whether `name` ends as one unit's does ("LED3"), and not as a product's or a board's."""
    return _UNIT_NAME.search(name) is not None


def is_summary(cell: str) -> bool:
    """Whether `cell` labels a statistic of the readings, such as "Average"."""
    return _SUMMARY.match(cell) is not None or (is_mean(cell) and not cell[-1].isdigit())


def is_mean(cell: str) -> bool:
    """Whether `cell` has a word for the mean in it."""
    return _MEAN.search(cell) is not None


def settings_in(names: Sequence[str], values: Sequence[str]) -> list[str]:
    """Lines like "Ts (°C): 85", from a row of names over a row of their values; else []."""
    roles = {role_of(name) for name in names}
    if len(names) != len(values) or any(name[:1].isdigit() for name in names):
        return []
    if "wavelength" in roles or not roles & {"temperature", "current"}:
        return []
    pairs = [(name, value) for name, value in zip(names, values, strict=True) if name]
    conditions = [value for name, value in pairs if role_of(name) in ("temperature", "current")]
    if len(pairs) < 2 or not all(value.lstrip("-−")[:1].isdigit() for value in conditions):
        return []
    return [f"{name}: {value}" for name, value in pairs if role_of(name) != "hours"]
