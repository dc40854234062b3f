"""What a file's header says its numbers are, where their own heading does not."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.arrays import Floats
from spdshift.core.errors import warn
from spdshift.readers.instruments.block import Block
from spdshift.readers.tables.units import (
    COUNTS,
    ENERGY,
    RELATIVE,
    UNKNOWN,
    Quantity,
    quantity_in,
)

_SETTING = re.compile(
    r"^[^\w\n]*[^\t\n=:：]{0,30}?(?:units?|mode|type|quantity|einheit|modus|unité|单位|単位|模式|モード)"
    r"(?:-->)?[ \t]*[\t=:：;,][ \t]*([^\n]+)",
    re.IGNORECASE | re.MULTILINE,
)
_RESULT = re.compile(r"[\t=:：]\s*[-+]?[\d.,]+(?:e[-+]?\d+)?(?![^\s(])", re.IGNORECASE)
_KEYED = re.compile(r"[=:：]|\t(?!\s*[(\[])")
_PER_NM = re.compile(r"[/*·. ]nm", re.IGNORECASE)
_LENGTH = re.compile(r"\n(?:Number of Pixels in [\w ]{8,20}:|NumberOfDataX=|#Length)\s*(\d{1,9})")
# What a header says of corrections, coatings and the room is not what was measured.
_ASIDE = re.compile(
    r"(?:self|selbst|auto)[\s_-]?absor|absorption[\s_-]?(?:corr|korr|comp)|自吸收|coating"
    r"|sphere type|data transmission|humidity|dark counts|^(?:model|product|lamp|led) type",
    re.IGNORECASE,
)
_OF_A_TOTAL = re.compile(r"\b(?:[py]pfd?|par|parameters?|results?)\b", re.IGNORECASE)
_MAX_TITLE_WORDS = 4


def stated_quantity(preamble: str, wavelength: Floats, values: Floats) -> Quantity:
    """The quantity by the maker's conventions, or else by the header's settings and titles.

    `values` are those of one spectrum, for the makers whose header does not say it all.
    """
    if not preamble:
        return UNKNOWN
    header = preamble.lower()
    for rule in _RULES:
        if (quantity := rule(header, wavelength, values)) is not None:
            return quantity
    found = [quantity_in(statement) for statement in _statements(preamble)]
    known = [quantity for quantity in found if quantity is not UNKNOWN]
    # "Mode: Irradiance" says less than "Unit: mW/m²/nm", wherever it stands.
    return min(known, key=lambda q: q.kind != "unusable" and not q.units, default=UNKNOWN)


def footer_quantity(footer: str) -> Quantity:
    """A spectral unit under the numbers. Other words there are more often about the results."""
    found = (quantity_in(line) for line in _statements(footer) if _PER_NM.search(line))
    return next((quantity for quantity in found if quantity.units.startswith("W")), UNKNOWN)


def check_stated_length(block: Block) -> None:
    """Warn where an Ocean, Instrument Systems or Thorlabs header promises more points."""
    stated = _LENGTH.search(block.preamble)
    if stated and int(stated[1]) > len(block.wavelength):
        warn(
            f"{block.place}: the header announces {stated[1]} points, but {len(block.wavelength)} "
            "follow. Check whether the file is cut short."
        )


def _statements(preamble: str) -> list[str]:
    """Lines that describe the spectrum, nearest first. Results such as "PPFD: 3.2" do not."""
    statements = []
    for distance, line in enumerate(preamble.split("\n")[:-300:-1]):
        line = line[:300].replace(":\t", ": ")
        if _RESULT.search(line):
            continue
        # "PPFD (µmol/m²/s)" heads a result, unless the spectrum follows it at once.
        elsewhere = _ASIDE.search(line) or (distance and _OF_A_TOTAL.search(line))
        if elsewhere and not _PER_NM.search(line):
            continue
        if setting := _SETTING.match(line):
            statements.append(setting[1].split("\t")[0])
            continue
        is_title = not _KEYED.search(line) and len(line.split()) <= _MAX_TITLE_WORDS
        if is_title or (_PER_NM.search(line) and quantity_in(line).units.startswith("W")):
            statements.append(line)
    return statements


_OCEAN_NODE = re.compile(
    r"(?<![a-z])(reflection|transmission|absorbance)(?:_|\d|\.txt)|[反透]射|吸光"
)
_OCEAN_STORED = r"^[^:\n]*(?:{})[^:\n]*[:：]\s*(\w+)"
_OCEAN_DARK = re.compile(_OCEAN_STORED.format("dark sp|dunkelsp|oscur|sombre|noir|暗光"), re.M)
_OCEAN_REFERENCE = re.compile(_OCEAN_STORED.format("r[eé]f[eé]ren|riferimento|参考|参比"), re.M)
_YES = ("yes", "true", "ja", "oui", "sí", "si", "sì", "sim", "是", "はい")
_COUNTS_FROM = 1000  # µW/cm²/nm; several times the sun's
_MAX_PERCENT = 200


def _ocean(header: str, nm: Floats, values: Floats) -> Quantity | None:
    """SpectraSuite, OceanView and Jaz name their mode at most in their title."""
    if ">>>>>" not in header:
        return None
    title = " ".join(line for line in header.split("\n", 4)[:4] if ": " not in line)
    if re.search(r"absolute\W?irradiance|绝对辐", title):
        in_sphere = re.search(r"int\. sphere:\s*yes", header)
        return quantity_in("µW/nm" if in_sphere else "µW/cm²/nm")
    if re.search(r"relative\W?irradiance|相对辐", title):
        return RELATIVE
    if node := _OCEAN_NODE.search(title):
        return quantity_in(node[1] or node[0])
    visible = (nm >= VISIBLE_NM[0]) & (nm <= VISIBLE_NM[1])
    values = np.nan_to_num(values[visible if visible.any() else slice(None)])
    dark, reference = _OCEAN_DARK.search(header), _OCEAN_REFERENCE.search(header)
    if reference and reference[1] in _YES:
        if np.quantile(values, 0.9) > _MAX_PERCENT:
            return COUNTS
        return Quantity("unusable", cause="reflectance or transmittance against a stored reference")
    # SpectraSuite cannot calibrate without a dark spectrum.
    no_dark = dark and reference and dark[1] not in _YES
    return COUNTS if no_dark or values.max() >= _COUNTS_FROM else UNKNOWN


_STELLARNET_MODES = {
    "trans": quantity_in("transmittance"),
    "ref": quantity_in("reflectance"),
    "abs": quantity_in("absorbance"),
    "scope": COUNTS,
    "mol": Quantity("photons"),
    "lu": quantity_in("lux/nm"),
}


def _stellarnet(header: str, nm: Floats, values: Floats) -> Quantity | None:
    mode = re.search(r"(?<!\w)(\w+)->\s+wave:", header) if "->" in header else None
    if mode is None:
        return None
    modes = (found for start, found in _STELLARNET_MODES.items() if mode[1].startswith(start))
    return next(modes, ENERGY)


def _thorlabs(header: str, nm: Floats, values: Floats) -> Quantity | None:
    """The "intensity" of the CCS and CCT spectrometers is the detector's signal."""
    emission = not re.search(r"#type\W+(?:trans|abs|refl)", header)
    return COUNTS if emission and re.search(r"#yaxisunit\W+intensity", header) else None


def _uprtek(header: str, nm: Floats, values: Floats) -> Quantity | None:
    """UPRtek meters, and LI-COR's LI-180. The old MK350 scales its peak to 1, and prints it."""
    if "lambdap" not in header or "lux" not in header:
        return None
    milliwatts = quantity_in("mW/m²/nm")
    if abs(np.nan_to_num(values).max() - 1) > 1e-3:
        return milliwatts
    peak = re.search(r"(?:peak count|lambdapv(?:alue)?)[\s=]+(\d{1,9}(?:[.,]\d+)?)", header)
    if peak is None:
        return RELATIVE
    return replace(milliwatts, scale=milliwatts.scale * float(peak[1].replace(",", ".")))


def _by_marks(units: str, *marks: str) -> Callable[[str, Floats, Floats], Quantity | None]:
    """A rule for a maker that never prints its unit, and is known by words in its header."""
    return lambda header, *_: quantity_in(units) if all(mark in header for mark in marks) else None


def _licor_1800(header: str, nm: Floats, values: Floats) -> Quantity | None:
    return quantity_in("µmol/m²/s/nm") if "(qntm)" in header else None


def _packed_jcamp(header: str, nm: Floats, values: Floats) -> Quantity | None:
    return Quantity("unusable", cause="packed JCAMP-DX rows") if "(x++(y..y))" in header else None


_RULES = (
    _packed_jcamp,
    _ocean,
    _stellarnet,
    _thorlabs,
    _licor_1800,
    _uprtek,
    _by_marks("W/m²/nm", "date saved", "illuminance [lx]"),  # Sekonic
    _by_marks("W/m²/nm", "spectral values (", "ev [lx]"),  # JETI
    _by_marks("W/sr/m²/nm", "spectral values (", "lv [cd"),
)
