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
    r"|ev|frequency|序号|像素|时间|時間)(?:[\s_](?:no|nr|number|index|h|c|ma))?" + _UNIT_IN_BRACKETS
)
NAME = _words(
    r"\W*(?:(?:data|sample|file|spectrum|measurement)[\s_]?(?:name|id|no)|name|title|sample|unit"
    r"|label|led|lamp|dut|device|spectrum|id|nom|名称|名前|样品|编号|データ名)\W*"
)
# Series that accompany a spectrum without being one.
COMPANION = _words(
    r"\W*(?:dark|dunkel|background|(?:dark|background)[\s_](?:spectrum|counts|signal|current)|暗"
    r"|std\.?[\s_]?dev\w*|sd|std|standard deviation|uncertainty|snr|[xyz][\s_-]?bar|v\(λ\)"
    r"|calibration(?:[\s_]factor)?)" + _UNIT_IN_BRACKETS
)
REFERENCE = _words(r"\W*(?:ref|reference|referenz|référence)" + _UNIT_IN_BRACKETS)
MISSING = _words(r"|[-–—*?.]+|[-+]?(?:nan|inf(?:inity)?|∞|1[.,]#\w+)|n/?a|null|none|#[\w/]+[!?]?")
