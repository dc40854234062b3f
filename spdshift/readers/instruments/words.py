"""What headings mean, in the languages that instrument software is sold in."""

from __future__ import annotations

import re


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


WAVELENGTH = _words(
    r"(?!.*(?:range|step|interval|start|end\b|accura|resol|calib|bereich|范围|间隔))"
    r"[\W_]*(?:wave?[\s_]?l|wav[ae](?![\s_]?n(?:um|r|o))(?![a-z])|w[vl]l?(?![a-z])|lambda(?![a-z])"
    r"|λ(?![a-z])|(?:nm|[µμu]m|nanomet\w+|micro(?:ns?|met\w+)|å|angstroms?)\W*$|x\W+nm\b"
    r"|wellenl|longueur|longitud|lunghezza|comprimento|golflengte|våglängd|波[长長]|파장|длина)"
)
ANGSTROM = _words(r"å\W*$|[aå]ngstr|[(\[]a[)\]]")
_UNIT_IN_BRACKETS = r"\s*(?:[(\[].{0,20}[)\]])?\W*"
# Columns that rise like wavelengths, or that say which reading a row belongs to.
NO_SPECTRUM = _words(
    r"\W*(?:pixels?|pix|index|channel|points?|no|nr|id|row|unnamed: 0|hours?|hrs?|h|time|zeit"
    r"|stunden|days?|elapsed|temp|temperature?|current|wave[\s_]?numbers?|raman shift|1/cm|cm-1"
    r"|(?:integration|exposure)[\s_]time|(?:photon[\s_])?energy(?=\W*ev\W*$)(?:[\s_]ev)?"
    r"|ev|frequency|序号|像素|时间|時間)(?:[\s_](?:no|nr|number|index|h|c|ma))?" + _UNIT_IN_BRACKETS
)
NAME = _words(
    r"\W*(?:(?:data|sample|file|spectrum|measurement)[\s_]?(?:name|id|no)|name|title|sample|unit"
    r"|label|led|lamp|dut|device|spectrum|id|nom|名称|名前|样品|编号|データ名)\W*"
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
    r"|gain|range|flags?|status|quality|saturat(?:ed|ion)|overflow|valid|[xyz][\s_-]?bar"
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
MISSING = _words(r"|[-–—*?.]+|[-+]?(?:nan|inf(?:inity)?|∞|1[.,]#\w+)|n/?a|null|none|#[\w/]+[!?]?")
PAGE = _words(r"\W*(?:page|seite|p[aá]gina)\b|第")
