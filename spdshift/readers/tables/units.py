"""What a heading says was measured, and how to bring it to watts per nanometer."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spdshift.core.arrays import Floats

Kind = Literal["energy", "photons", "relative", "counts", "decibels", "unusable", "unknown"]


@dataclass(frozen=True)
class Quantity:
    kind: Kind
    units: str = ""  # after conversion
    scale: float = 1.0  # to watts, or to moles a second
    cause: str = ""  # what an unusable series holds

    @property
    def relative(self) -> bool:
        return self.kind == "relative" or self == RELATIVE_PHOTONS

    def to_energy(self, values: Floats, wavelength: Floats) -> Floats:
        """`values` (..., wavelength) in `units`."""
        if self.kind == "photons":
            return values * (self.scale * _JOULE_NM_PER_MOLE / wavelength)
        if self.kind == "decibels":
            return np.asarray(self.scale * 10 ** (values.clip(max=1000) / 10))
        return values if self.scale == 1 else values * self.scale


UNKNOWN = Quantity("unknown")
ENERGY = Quantity("energy")
RELATIVE = Quantity("relative")
RELATIVE_PHOTONS = Quantity("photons", scale=1e-6, cause="normalized")
COUNTS = Quantity("counts", "counts")

_AVOGADRO = 6.02214076e23
_JOULE_NM_PER_MOLE = _AVOGADRO * 6.62607015e-34 * 299_792_458e9  # N h c, exact in the SI

# Files in capitals write MW for milliwatts, and a lost code page turns µ into a question mark.
_PREFIXES = {
    **dict.fromkeys(("m", "milli"), 1e-3),
    **dict.fromkeys(("μ", "u", "micro", "?", "\ufffd"), 1e-6),
    **dict.fromkeys(("n", "nano"), 1e-9),
    "k": 1e3,
    "": 1.0,
}
_PER = r"(?:[\s/*·⋅._(\[)\]-]|per)*+"
_SQUARED = r"[\s^*]*+-?[2?\ufffd]"
_DIVISOR = rf"sr|sq\.?\s?c?m|[cm]?m{_SQUARED}|[nμu]m|sec|s"
_UNIT = re.compile(
    r"(?<![a-z\d])(?P<prefix>milli|micro|nano|[mμunk?\ufffd]|)\s?"
    r"(?P<base>watts?|w|moles?|mol|einsteins?|e|photons?|quanta)"
    rf"(?P<divisors>(?:{_PER}(?:{_DIVISOR})(?:\^?-?1)?){{0,5}})(?![a-z])"
)
_GARBLED_SQUARE = re.compile(r"(?<=m)[^\x00-\x7f·⋅∙×⁻）］]{1,2}(?=[/*·. ]\(?(?:nm|sr|s\b))")
_DIVISORS = re.compile(_DIVISOR)
_POWER_OF_TEN = re.compile(r"(?:1e|10\^?(?=-)|10\^)([-+]?\d{1,2})[\s*·]*$")
_UNUSABLE = {
    "reflectance": r"r[eé]fle[ck]tan|r[eé]fle(?:ct|kt|x)i(?:on|ve|vit|ón)|riflett[ae]nz|remission"
    r"|反射|반사|отражен|albedo|kubelka|log ?\(?1/r|%\s?r(?:efl)?\b|\br\s?[(\[]?%"
    r"|\brefl(?:ect)?(?:\.?\s?[(\[]?%|\.?$)",
    "transmittance": r"transmit+[aâ]n|tran?smissi|transmisi|trasmitt|透过|透過|透射|투과|пропускан"
    r"|%\s?t(?:r|rans)?\b|\bt(?:rans\.?)?\s?[(\[]?%",
    "weighted by the eye's response": r"(?<![a-z])(?:lm|lumens?|lx|lux|cd(?:/m\^?2)?)(?:/| per )nm",
    "absorbance": r"absor[bpv]t?[aâ]n|assorbanz|absorption(?!.?corrected)|extin[ck]tion"
    r"|吸光|吸收|흡광|поглощен|optical density|^o\.?d\.?$|absorptivity|log\w*\W{0,2}(?:epsilon|ε)",
    "a property of a detector or material": r"quantum efficiency|responsivity|emissivity"
    r"|refractive index|raman (?:spec|inten)|excitation (?:spec|scan)|^excitation$",
}
_BY_WORD = {
    **{pattern: Quantity("unusable", cause=cause) for cause, pattern in _UNUSABLE.items()},
    r"(?<![a-z])dbm(?![a-z])": Quantity("decibels", scale=1e-3),
    r"[(\[]db[)\]]|^db$": Quantity("decibels"),
    r"(?<![a-z])(?:counts?|cts|cps|adc|adu|raw|scope|rohdaten|coups|uncalibrated"
    r"|dark subtracted|ad[ _]value)(?![a-z])|计数|原始(?:值|数据|信号)|(?<![a-z])ad值": COUNTS,
    r"(?:relative|normali[sz]ed) (?:spectral )?(?:photon|p?pfd)": RELATIVE_PHOTONS,
    r"photon(?:s\b|en|[\s_]?(?:flux|ir|rad|den))|(?<![a-z])p?pfd(?![a-z])|光量?子"
    r"|\bq\.irrad": Quantity("photons"),
    r"relati[vf]|normali[sz]|normiert|(?<![a-z])(?:rel|norm)(?![a-z])|相[对対對]|归一": RELATIVE,
    r"radian[ctz]|\be\.irrad|absolut|bestrahlung|strahldichte|éclairement"
    r"|绝对|絶対|辐[照射]|放射": ENERGY,
}
_WORD_PATTERNS = [(re.compile(pattern), quantity) for pattern, quantity in _BY_WORD.items()]


@functools.lru_cache(maxsize=512)
def quantity_in(text: str) -> Quantity:
    """The quantity that a heading such as "Ee [µW/(cm²·nm)]" or "Reflectance" names."""
    text = text[:300]
    if not text.isascii() and "/" in text:
        for garbled, meant in _garbled_units():
            text = text.replace(garbled, meant)
        text = _GARBLED_SQUARE.sub("2", text)
    text = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-")
    for match in _UNIT.finditer(text):
        if _is_unit(match):
            return _quantity_of(match)
    return next((found for words, found in _WORD_PATTERNS if words.search(text)), UNKNOWN)


@functools.cache
def _garbled_units() -> list[tuple[str, str]]:
    """What becomes of a micro sign that is saved in one code page and opened in another."""
    return [
        (garbled, meant)
        for meant in ("µW", "µmol")
        for saved in ("cp1252", "utf-8", "cp850")
        for opened in ("cp932", "gb18030", "cp950", "cp949", "cp1251", "cp1252", "cp437", "cp850")
        if "\ufffd" not in (garbled := meant.encode(saved).decode(opened, "replace"))
    ]


def _is_unit(match: re.Match[str]) -> bool:
    """A lone W or E is as likely to be part of a name, so it needs a divisor or brackets."""
    prefix, base, divisors = match.group("prefix", "base", "divisors")
    if base == "e":
        return bool(prefix) and "m" in divisors
    if "m" in divisors or "sr" in divisors or (prefix and base.startswith("mol")):
        return True
    before, after = match.string[: match.start()].rstrip(), match.string[match.end() :].strip()
    if not base.startswith("w") or divisors:
        return False
    bracketed = before.endswith(("(", "[")) and after.startswith((")", "]"))
    return bracketed or (not after and prefix in ("m", "μ") and before[-1:] in "_/")


def _quantity_of(match: re.Match[str]) -> Quantity:
    base, scale = match["base"], _PREFIXES[match["prefix"]]
    if power := _POWER_OF_TEN.search(match.string[: match.start()]):
        scale *= 10.0 ** int(power[1])
    solid_angle = area = ""
    for divisor in _DIVISORS.findall(match["divisors"]):
        if divisor == "sr":
            solid_angle = "/sr"
        elif divisor in ("μm", "um"):
            scale *= 1e-3
        elif divisor not in ("nm", "s", "sec"):
            area = "/m²"
            scale *= 1e4 if "cm" in divisor else 1e6 if "mm" in divisor else 1
    if base.startswith(("photon", "quanta")):
        scale /= _AVOGADRO
    return Quantity("energy" if base[0] == "w" else "photons", f"W{solid_angle}{area}/nm", scale)


def quantity_attrs(quantities: Sequence[Quantity]) -> dict[str, object]:
    """The `units` that all share, and whether any is `relative`, as a DataArray states them."""
    units = {quantity.units for quantity in quantities}
    attrs: dict[str, object] = {"units": units.pop()} if len(units) == 1 and all(units) else {}
    return attrs | ({"relative": True} if any(each.relative for each in quantities) else {})
