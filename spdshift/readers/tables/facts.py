"""What is known about a value, and how to learn it from a label."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from spdshift.core.arrays import Floats
from spdshift.readers.tables.quantities import (
    current_in,
    current_mentions,
    hour_mentions,
    hours_in,
    temperature_in,
    temperature_mentions,
)


class Facts(NamedTuple):
    """None and "" stand for "not stated"."""

    unit: str = ""
    group: str = ""  # a sheet, file or batch, which tells apart units of the same name
    hours: float | None = None
    temperature: float | None = None
    current: float | None = None
    wavelength: float | None = None
    quantity: str = ""  # a key of _QUANTITIES
    header: str = ""  # the words over the value, which may state its unit of measure
    title: str = ""  # the lines above the table, which may state it too

    @property
    def identity(self) -> Facts:
        """These facts without their wording: the same for two readings of the same thing."""
        return self._replace(header="", title="")

    def over(self, general: Facts) -> Facts:
        """These facts, and the `general` ones where these are silent."""
        pairs = zip(self, general, strict=True)
        return Facts._make(other if own is None or own == "" else own for own, other in pairs)


@dataclass(frozen=True)
class Reading:
    """One spectrum, or one number with no wavelength. `place` is where it stands, for messages."""

    facts: Facts
    place: str
    wavelength: Floats
    values: Floats


_CUT = "\0"
_SEPARATORS = r"\s_\-–—,;:=@/\\|.#()\[\]"
_GAP = re.compile(rf"[{_SEPARATORS}]*{_CUT}[{_SEPARATORS}{_CUT}]*")
_FILLER = re.compile(
    r"[(\[][^()\[\]]*(?:/|%|-1|⁻|10\^?-|a\.? ?u|counts|\b[mµμu]?w\b|\blm\b|\bh\b)[^()\[\]]*[)\]]"
    r"|(?<![^\W_])(?:[mµμun]?(?:w|mol)(?:(?:/|[_ ]per[_ ])[^\s,;]+|_nm)|values?|intensity|spd"
    r"|spectr(?:um|al?)|(?:ir)?radiance|radiant|power|flux|signal|data|relative|normali[sz]ed"
    r"|absolute|after|at|aged|ag[e]?ing|export|measured|measurement|reading|counts|intensität)"
    r"(?![^\W_]|[ _]?\d+$)",
    re.IGNORECASE,
)
_PRIMES = re.compile(r"[′’‘´`ʹʼ]|[ _-]?prime|(?<=\b[uv])_?p\b|(?<=\bd[uv])_?p\b", re.IGNORECASE)
_DELTA = r"(?:[Δ∆△]|delta|d)[ _]?"
# Longer names come first, as each is cut out of the label before the next is sought.
_QUANTITIES = {
    "delta_uv": rf"{_DELTA}\(?u'[ ,_]?v'?\)?|{_DELTA}uv'|(?:[Δ∆△]|delta)[ _]?uv|u'?v'?[ _]shift",
    "delta_u": rf"{_DELTA}u'?|u'?[ _]shift",
    "delta_v": rf"{_DELTA}v'|(?:[Δ∆△]|delta)[ _]?v|dv|v'?[ _]shift",
    "delta_x": rf"{_DELTA}(?:cc?)?x",
    "delta_y": rf"{_DELTA}(?:cc?)?y",
    "duv": r"d_?uv",
    "other": r"(?:[Δ∆△]|delta)?[ _]?(?:cct|tcp)|cri|r[a9fg]|v_?f|voltage|power|efficacy|lm/w|z"
    r"|peak|dominant|purity|fwhm|sdcm|date|remarks?|comments?|notes?|status|radiant flux|色温|电压",
    "u'": r"(?:cie[ _-]?)?u'",
    "v'": r"(?:cie[ _-]?)?v'",
    "u": r"(?:cie[ _-]?)?u(?![ _-]\d{1,3}$)(?:19\d\d)?",
    "v": r"(?:cie[ _-]?)?v(?:19\d\d)?",
    "x": r"(?:cie[ _-]?|cc?|色品?坐标)?x(?! ?1[0e])(?:1931)?",
    "y": r"(?:cie[ _-]?|cc?|色品?坐标)?y(?:1931)?",
    "shift": r"(?:chromaticity|colou?r)[ _](?:shift|drift|maintenance|change)|shift|色[漂偏]移?",
    "maintenance": r"(?:(?:lumen|flux|luminous flux)[ _])?maintenance|光通量?维持率",
    "flux": r"(?:luminous[ _])?flux|lumens?|lm(?![ -]?[78]\d)|[Φφ]v?|光通量|lichtstrom",
}
_QUANTITY_WORDS = {
    name: re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_]|')", re.IGNORECASE)
    for name, words in _QUANTITIES.items()
}
_COLOR_FILLER = re.compile(
    r"\(?cie[ _-]?19\d\d\)?|\(19\d\d\)|chromaticity|coordinates?|\(k\)|[×x*] ?1(?:0\^?-|e-|000)\d*",
    re.IGNORECASE,
)


def facts_in(label: str, *, color: bool = False) -> Facts:
    """The facts in a free label such as "LED3 85C 1000 h". What they leave over names the unit.

    With `color`, the label may also name a quantity, as in "u' (1000 h)".
    """
    rest, quantity = without_conditions(label), ""
    if color:
        quantity, rest = _quantity_in(rest)
    return Facts(
        unit=tidy_name(rest),
        hours=hours_in(label),
        temperature=temperature_in(label),
        current=current_in(label),
        quantity=quantity,
    )


def without_conditions(label: str) -> str:
    """`label` with a mark for `tidy_name` in place of its hours, temperature and current."""
    mentions = [*hour_mentions(label), *temperature_mentions(label), *current_mentions(label)]
    return cut_out(label, [(m.start, m.end) for m in mentions if m.counts_in(label)])


def cut_out(label: str, spans: list[tuple[int, int]]) -> str:
    """`label`, at the same length, with marks for `tidy_name` over the spans."""
    for start, end in spans:
        label = label[:start] + _CUT * (end - start) + label[end:]
    return label


def tidy_name(label: str) -> str:
    """What is left of a label as a name, without its cuts and without words like "intensity"."""
    pieces = _GAP.split(_FILLER.sub(_CUT, label))
    return "_".join(piece for piece in pieces if piece).strip()


def _quantity_in(label: str) -> tuple[str, str]:
    """The quantity that `label` names, "several" if it lists more, and the rest of the label."""
    rest = _PRIMES.sub("'", label).replace("''", "'")
    rest = re.sub(r"(?i)(?<=\w)[ _]?[(\[][vw][)\]]", _CUT, rest)  # volts, not a coordinate
    found = []
    for name, words in _QUANTITY_WORDS.items():
        rest, count = words.subn(_CUT, rest)
        if count:
            found.append(name)
    if not found:
        return "", label
    if "maintenance" in found and "flux" in found:
        found.remove("flux")
    if "shift" in found and len(found) > 1:
        found.remove("shift")
        found = ["shift" if name in ("duv", "maintenance") else name for name in found]
        found = ["delta_uv"] if {"delta_uv", "shift"} >= set(found) else found
    quantity = found[0] if len(found) == 1 else "several"
    return ("delta_uv" if quantity == "shift" else quantity), _COLOR_FILLER.sub(_CUT, rest)
