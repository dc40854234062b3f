"""The words over the series that stand beside wavelengths: spectra, and what accompanies them."""

from __future__ import annotations

import functools
import re

from spdshift.readers.tables.words import is_role_word, role_of


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_UNIT_IN_BRACKETS = r"\s*(?:[(\[].{0,20}[)\]])?\W*"
# Columns that rise like wavelengths.
_COUNTER = _words(
    r"\W*(?:pixels?|pix|index|channel|points?|no|nr|id|row|unnamed: 0|h|wave[\s_]?numbers?|1/cm"
    r"|cm-1|raman shift|(?:integration|exposure)[\s_]time|(?:photon[\s_])?energy(?=\W*ev\W*$)"
    r"(?:[\s_]ev)?|ev|frequency|序号|像素)(?:[\s_](?:no|nr|number|index))?" + _UNIT_IN_BRACKETS
)
_CONDITIONS = ("hours", "temperature", "current", "humidity")
_NAME = _words(
    r"\W*(?:(?:data|file|spectrum|measurement)[\s_]?(?:name|id|no)|title|spectrum|id|nom|名称|名前"
    r"|データ名)\W*"
)
RESULT = _words(
    r"\W*(?:cct|tcp|duv|cri|r[afg\d]\d?|(?:cie[\s_]?)?[xyuv]['′]?|lumens?|lux|(?:il)?luminance|voltage"
    r"|efficacy|purity|fwhm|(?:peak|dominant)[\w ]{0,12})"
    + _UNIT_IN_BRACKETS
    + r"|[^()]*[(\[](?:lm|lx|lm/w|k|v|ma|ms|°c)[)\]]"
)
_DARK = r"dark|dunkel|obscur|noir|sombre|oscur|buio|темн|暗|ダーク|다크"
DARK = _words(rf"\W*(?:{_DARK})")
# Series that accompany a spectrum without being one.
COMPANION = _words(
    r"\W*(?:(?:dark|background)(?:[\s_](?:spectrum|counts|signal|current))?|dunkel(?:spektrum|strom)?"
    r"|obscurité|oscuro|oscuridad|buio|темнов\w+|暗(?:光谱|电流|噪声)?|背景|ダーク|다크"
    r"|std\.?[\s_]?dev\w*|sd|std|standard deviation|uncertainty|error|snr"
    r"|gain|range|flags?|status|quality|saturat(?:ed|ion)|overflow|valid"
    r"|(?:cie[\s_]?)?[xyz][\s_-]?bar|\S{1,20} ?[*×] ?(?:v|[xyz][\s_-]?bar)"
    r"|v[\s_]?\(?(?:λ|lambda)\)?|reference illuminant|calibration|responsivity"
    r"|[\w\s-]{0,30}(?:factor|faktor|coefficient|系数)"
    r"|(?:self[\s_-]?)?absorption[\s_]correction|self[\s_-]?absorption)" + _UNIT_IN_BRACKETS
)
REFERENCE = _words(
    r"\W*(?:ref|r[eé]f[eé]ren(?:ce|z|cia)|riferimento|опорн\w+|参[考比](?:光谱)?|リファレンス|기준)"
    + _UNIT_IN_BRACKETS
)
# Beside a calibrated quantity, these name the detector's signal.
SIGNAL = _words(r"signal|sample|intensity|intensität|强度|信号")
CALIBRATED = _words(r"\W*(?:absolute |spectral )?(?:(?:ir)?radian[ct]|flux|bestrahlung|辐照度)")
PAGE = _words(r"\W*(?:page|seite|p[aá]gina)\b|第")


def _role(cell: str) -> str | None:
    """As tables have it. Over a spectrum, though, I is an intensity and T a transmittance."""
    worded = not cell[:1].isdigit() and not re.match(r"[iItT](?![^\W\d])", cell)
    return role_of(cell) if worded and is_role_word(cell) else None


@functools.lru_cache(maxsize=1024)
def heads_no_spectrum(cell: str) -> bool:
    """Whether `cell` heads a count of rows, or says which reading a row belongs to."""
    return bool(_COUNTER.fullmatch(cell)) or _role(cell) in _CONDITIONS


@functools.lru_cache(maxsize=1024)
def heads_names(cell: str) -> bool:
    return bool(_NAME.fullmatch(cell)) or (_role(cell) == "unit" and not _COUNTER.fullmatch(cell))
