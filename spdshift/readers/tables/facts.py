"""What is known about a value, and how to learn it from a label."""

from __future__ import annotations

import functools
import re
from typing import Any, NamedTuple

from spdshift.readers.tables.quantities import (
    current_in,
    current_mentions,
    hour_mentions,
    hours_in,
    humidity_in,
    humidity_mentions,
    temperature_in,
    temperature_mentions,
)

Stresses = tuple[float | None, float | None, float | None]


class Facts(NamedTuple):
    """None, "" and () stand for "not stated"."""

    unit: str = ""
    group: str = ""  # a sheet, file or batch, which tells apart units of the same name
    hours: float | None = None
    temperature: float | None = None
    current: float | None = None
    humidity: float | None = None
    control: bool | None = None
    tags: tuple[tuple[str, str], ...] = ()  # (header, cell) of whatever else may group the units
    wavelength: float | None = None
    quantity: str = ""  # a key of _QUANTITIES
    scale: str = ""  # a key of _SCALES
    kind: str = ""  # a key of _KINDS
    statistic: str = ""  # "mean" or "other", for a figure that sums up the units
    sample_size: float | None = None
    failures: float | None = None
    header: str = ""  # the words over the value, which may state its unit of measure
    title: str = ""  # the lines around the table, which may state it too

    @property
    def stresses(self) -> Stresses:
        return self[3:6]

    def over(self, general: Facts) -> Facts:
        """These facts, and the `general` ones where these are silent. Tags add up."""
        merged: list[Any] = list(general)
        for at, own in _stated(self):
            merged[at] = own + general.tags if at == _TAGS else own
        return Facts._make(merged)

    def within(self, general: Facts) -> Facts:
        """`over`, where the groups add up too, and a scale stays with its own quantity."""
        if self.quantity and general.quantity not in ("", "color", self.quantity):
            general = general._replace(scale="", kind="")
        group = "/".join(filter(None, [general.group, self.group]))
        return self.over(general)._replace(
            group=group, header=f"{general.header} {self.header}".strip()
        )

    def stating(self, name: str, value: Any) -> Facts:
        return self._replace(**{name: value})


_TAGS = Facts._fields.index("tags")


@functools.lru_cache(maxsize=4096)
def _stated(facts: Facts) -> list[tuple[int, Any]]:
    return [(at, own) for at, own in enumerate(facts) if own is not None and own not in ("", ())]


def _words(latin: str, others: str = "") -> re.Pattern[str]:
    """Whole words, which Asian scripts may touch, or `others` anywhere."""
    whole = rf"(?<![a-z0-9à-ÿφΔ])(?:{latin})(?![a-z0-9à-ÿ'])"
    return re.compile(f"{whole}|{others}" if others else whole, re.IGNORECASE)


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
DATE = re.compile(
    r"(?<![\d.])(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)"
    r"(?:[T ]\d\d?:\d\d(?::\d\d)?)?(?!\d)"
)
_PRIMES = re.compile(r"[′’‘´`ʹʼ]|[ _-]?prime|(?<=\b[uv])_?p\b|(?<=\bd[uv])_?p\b", re.IGNORECASE)
_DELTA = r"(?:[Δ∆△⊿]|delta|d)[ _]?"
_GREEK = r"(?:[Δ∆△⊿]|delta)[ _]?"
# Longer names come first, as each is cut out of the label before the next is sought.
_QUANTITIES = {
    "unusable": _words(rf"{_DELTA}\(?x,? ?y\)?|{_GREEK}e\*?(?:ab)?|sdcm|macadam|tc ?\(k\)"),
    "delta_uv": _words(
        rf"{_DELTA}\(?u'[ ,_]?v'?\)?|{_DELTA}uv'|{_GREEK}uv|u'?v'?[ _]shift"
        r"|(?:chromaticity|colou?r)[ _](?:shift|drift|maint\w*|change)|farb\w*(?:schiebung|drift)",
        "色度?(?:[漂偏]移?|差|変化|シフト)|색 ?(?:좌표 ?)?변화",
    ),
    "delta_u": _words(rf"{_DELTA}u'?|u'?[ _]shift"),
    "delta_v": _words(rf"{_DELTA}v'|{_GREEK}v(?![ _]?[f(])|dv|v'?[ _]shift"),
    "delta_x": _words(rf"{_DELTA}(?:cc?)?x"),
    "delta_y": _words(rf"{_DELTA}(?:cc?)?y"),
    "duv": _words("d_?uv"),
    "other": _words(
        rf"(?:{_GREEK})?(?:cct|tcp)|colou?r[ _]temp\w*|cri|r[a9fg]|efficacy|efficiency|lm/w|z|peak"
        r"|dominant|wavelength|purity|fwhm|date|datum|timestamp|remarks?|comments?|notes?"
        r"|status|result|operator|power[ _]factor|pf|thd|freq\w*|uncertainty|errors?|alpha|slope"
        r"|intercept|limit|threshold|target|fit(?:ted)?|project(?:ed|ion)|index|[αβρ]|τ ?0[.\d]*",
        "色[温溫]|光效|日期|备注|显色",
    ),
    "voltage": _words(
        rf"(?:{_GREEK})?(?:v_?f|(?:forward[ _])?volt(?:age|s)?)|\w*spannung|tensi[oó]ne?",
        r"[电電][压壓圧]|전압|(?<=\w) ?[(\[]m?v[)\]]",
    ),
    "life": _words(r"life(?: ?times?)?|lives|l[5-9]\d|lebensdauer", "寿命|수명|τ"),
    "flux": _words(
        r"(?:(?:luminous|radiant|photon)[ _])?flux(?:[ _]lumineux)?|lumens?|lm(?![ -]?[78]\d)|lf"
        r"|(?:[Φφϕ]|phi)[ _]?[vep]?|(?:light[ _])?output|(?:optical|radiant)[ _]power|lux"
        r"|ppf|lichtstrom\w*|flu[jx]o|flusso|(?:световой )?поток",
        "光通量?|全?光束|광속",
    ),
    "power": _words(r"power|watt(?:age|s)?|leistung|puissance", r"功率|電力|전력|[(\[]m?w[)\]]"),
    "u'": _words(r"(?:cie[ _-]?)?u'"),
    "v'": _words(r"(?:cie[ _-]?)?v'"),
    "u": _words(r"(?:cie[ _-]?)?u(?![ _-]\d{1,3}$)(?:19\d\d)?"),
    "v": _words(r"(?:cie[ _-]?)?v(?:19\d\d)?"),
    "x": _words(r"(?:cie[ _-]?|cc?)?x(?! ?1[0e])(?:1931)?"),
    "y": _words(r"(?:cie[ _-]?|cc?)?y(?:1931)?"),
    "kept": _words(r"maint\w*", "[维維]持率?|유지율"),
    "shift": _words("shift|drift"),
    "color": _words("chromaticity|colou?r|farbort", "色度|色品?坐标|색 ?좌표"),
}
_SCALES = {
    "loss": _words(r"depreciation|loss|change|drop|decay|shift", "光衰|[Δ∆△](?=[Φφv])"),
    "relative": _words(r"percent|pct|normali[sz]ed|relative|rel|fraction", "%|相[对対]"),
    "absolute": _words(r"lm(?![- ]?8[04])|lumens|m?w|lux|lx|cd", "mol"),
    "maintenance": _words(r"maint\w*|\w*erhalt\w*", "[维維]持|유지"),
}
# A tolerance or a humidity says nothing of the readings, unlike "initial = 100 %".
_NO_SCALE = re.compile(
    r"(?<![^\W_])(?<![.,])\d\d?(?:[.,]\d+)? ?(?:%|percent)|rel(?:ative|\.)? ?(?:hum|luftf|feucht)"
    r"|% ?r\.?h",
    re.IGNORECASE,
)
_KINDS = {
    "photon": _words(r"ppf|photon\w*", "mol"),
    "radiant": _words(r"radiant|radiometric|optical[ _]power|mw|(?:φ|phi)_?e"),
    "luminous": _words(r"lumens?|luminous|lm(?![- ]?8[04])", "光通"),
}
_MEASURE_FILLER = re.compile(
    r"\(?cie[ _-]?19\d\d\)?|\(19\d\d\)|coordinates?|\(k\)|[×x*] ?1(?:0\^?-|e-|000)\d*|%"
    r"|\b(?:total|percent|fraction)\b",
    re.IGNORECASE,
)
_COUNT = re.compile(r"\(?\b[nN] ?= ?(\d{1,6})\b\)?")
_LONGEST_LABEL = 300


@functools.lru_cache(maxsize=8192)
def facts_in(label: str, *, measured: bool = False) -> Facts:
    """The facts in a free label such as "LED3 85C 1000 h". What they leave over names the unit.

    With `measured`, the label may also name a quantity, as in "u' (1000 h)".
    """
    label = DATE.sub(_CUT, label[:_LONGEST_LABEL])
    if count := _COUNT.search(label):
        facts = facts_in(label.replace(count[0], _CUT), measured=measured)
        return facts._replace(sample_size=float(count[1]))
    rest = without_conditions(label)
    finders = hours_in, temperature_in, current_in, humidity_in
    facts = (
        Facts()
        if rest == label
        else Facts._make(["", "", *(f(label) for f in finders), *Facts()[6:]])
    )
    if measured:
        told = _NO_SCALE.sub(" ", rest)
        scale = next((name for name, words in _SCALES.items() if words.search(told)), "")
        kind = next((name for name, words in _KINDS.items() if words.search(rest)), "")
        quantity, rest = _quantity_in(rest)
        facts = facts._replace(quantity=quantity, scale=scale, kind=kind)
    return facts._replace(unit=tidy_name(rest))


def without_conditions(label: str) -> str:
    """`label` with a mark for `tidy_name` in place of its hours and stresses."""
    mentions = hour_mentions(label)
    if any(map(str.isdigit, label)):
        mentions += temperature_mentions(label) + current_mentions(label) + humidity_mentions(label)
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


@functools.lru_cache(maxsize=1024)
def _quantity_in(label: str) -> tuple[str, str]:
    """The quantity that `label` names, "several" if it lists more, and the rest of the label."""
    rest = _PRIMES.sub("'", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label)).replace("''", "'")
    found = []
    for name, words in _QUANTITIES.items():
        rest, count = words.subn(_CUT, rest)
        found += [name] * bool(count)
    if not found:
        return "", _MEASURE_FILLER.sub(_CUT, label)
    if "delta_uv" in found:  # as in "Color shift (Δu')" or "Color shift (Duv)"
        found = [name for name in found if name not in ("duv", "shift")]
    named = [name for name in found if name not in ("kept", "shift", "color")] or found[:1]
    if named[0] == "delta_uv" and len(named) == 2 and re.fullmatch(r"delta_.|.'?", named[1]):
        named = named[1:]
    elif named[0] in ("unusable", "other", "life") or named == ["flux", "power"]:
        named = named[:1]
    quantity = named[0] if len(named) == 1 else "several"
    return {"shift": "delta_uv", "kept": "flux"}.get(quantity, quantity), _MEASURE_FILLER.sub(
        _CUT, rest
    )
