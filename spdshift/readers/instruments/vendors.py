"""What a file's header says its numbers are, where their own heading does not."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, warn
from spdshift.readers.instruments.content import Curves
from spdshift.readers.tables.units import COUNTS, ENERGY, RELATIVE, UNKNOWN, Quantity, quantity_in

_SETTING = re.compile(
    r"^[^\w\n]*[^\t\n=:：]{0,30}?(?:units?|mode|type|quantity|technique|method|measurement"
    r"|ordinate|y[ _-]?(?:axis|label)|einheit|modus|messart|unité|单位|単位|模式|类型|モード)"
    r"(?:-->)?[ \t]*[\t=:：;,][ \t]*([^\n]+)",
    re.IGNORECASE | re.MULTILINE,
)
_RESULT = re.compile(r"[\t=:：]\s*[-+]?[\d.,]+(?:e[-+]?\d+)?(?![^\s(])", re.IGNORECASE)
_KEYED = re.compile(r"[=:：]|\t(?!\s*[(\[])")
_PER_NM = re.compile(r"[/*·. ]nm", re.IGNORECASE)
_LENGTH = re.compile(
    r"\n(?:Number of Pixels in [\w ]{8,20}:|NumberOfDataX=|NumberWavelength=|#Length)\s*(\d{1,9})"
)
# What a header says of corrections, coatings and the room is not what was measured.
_ASIDE = re.compile(
    r"(?:self|selbst|auto)[\s_-]?absor|absorption[\s_-]?(?:corr|korr|comp)|自吸收|coating"
    r"|sphere (?:type|wall|refl)|data transmission|humidity|dark counts"
    r"|^(?:model|product|lamp|led) type",
    re.IGNORECASE,
)
_OF_A_TOTAL = re.compile(r"\b(?:[py]pfd?|par|parameters?|results?)\b", re.IGNORECASE)
_MAX_TITLE_WORDS = 4
# In a longer title, only these words leave no doubt.
_NO_EMISSION = re.compile(
    r"(?:reflect|transmitt|absorb)ance (?:spectr|data|measure|curve|scan|values|factors?\b)"
    r"|spectral (?:reflect|transmitt|absorb)ance",
    re.IGNORECASE,
)
_ABBREVIATIONS = {"abs": "absorbance", "trans": "transmittance"}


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
    """A mode or a spectral unit under the numbers. Other words there are about the results."""
    if not footer:
        return UNKNOWN
    settings = "\n".join(filter(_SETTING.match, footer.split("\n", 300)[:300]))
    modes = (quantity_in(line) for line in _statements(settings))
    units = (quantity_in(line) for line in _statements(footer) if _PER_NM.search(line))
    found = [
        *(quantity for quantity in modes if quantity.kind in ("unusable", "counts")),
        *(quantity for quantity in units if quantity.units.startswith("W")),
    ]
    return found[0] if found else UNKNOWN


def named_quantity(source: str) -> Quantity:
    """What a file's name says, where nothing in it does. OOIBase32 makes its mode the extension."""
    stem, _, extension = os.path.basename(source).lower().rpartition(".")  # noqa: PTH119 (quicker)
    if extension in ("transmission", "reflection", "absorbance", "scope"):
        return quantity_in(extension)
    if word := re.search("reflectance|transmittance|absorbance", stem):
        warn(
            f"{source} was read as the spectrum of a light source, though its name says {word[0]}.",
            Gravity.UNDERMINES,
        )
    return UNKNOWN


def check_stated_length(block: Curves) -> None:
    """Warn where an Ocean, Instrument Systems or Thorlabs header promises more points."""
    stated = _LENGTH.search(block.preamble)
    if stated and int(stated[1]) > len(block.wavelength):
        warn(
            f"{block.place}: the header announces {stated[1]} points, but {len(block.wavelength)} "
            "follow. Check whether the file is cut short.",
            Gravity.UNDERMINES,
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
            value = setting[1].split("\t")[0]
            statements.append(_ABBREVIATIONS.get(value.lower().strip(". "), value))
            continue
        short = len(line.split()) <= _MAX_TITLE_WORDS
        is_title = not _KEYED.search(line) and (short or _NO_EMISSION.search(line))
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
    """UPRtek meters and their rebrands. Some scale the peak to 1, and print it."""
    if "lambdap" not in header:
        return None
    luminance = "lux" not in header and re.search(r"^lv\b|cd/m", header, re.MULTILINE)
    if "lux" not in header and not luminance:
        return None
    milliwatts = quantity_in("mW/sr/m²/nm" if luminance else "mW/m²/nm")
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


def _against_white(header: str, nm: Floats, values: Floats) -> Quantity | None:
    """As ASD's field spectrometers put it."""
    said = "white" in header and re.search(
        r"(?<!not )(?:compared|relative) to (?:a |the )?white (?:ref|stand|tile)", header
    )
    return Quantity("unusable", cause="reflectance against a white reference") if said else None


def _lighttools(header: str, nm: Floats, values: Floats) -> Quantity | None:
    if "dataname" not in header or not re.search(r"^photometric\s*$", header, re.MULTILINE):
        return None
    return Quantity("unusable", cause="photometric, weighted by the eye's response")


def _packed_jcamp(header: str, nm: Floats, values: Floats) -> Quantity | None:
    """A table that has lost its ##TITLE is no JCAMP-DX, and no plain table either."""
    return Quantity("unusable", cause="part of a JCAMP-DX file") if "##xy" in header else None


_RULES = (
    _packed_jcamp,
    _against_white,
    _lighttools,
    _ocean,
    _stellarnet,
    _thorlabs,
    _licor_1800,
    _uprtek,
    _by_marks("W/m²/nm", "date saved", "illuminance [lx]"),  # Sekonic
    _by_marks("W/m²/nm", "spectral values (", "ev [lx]"),  # JETI
    _by_marks("W/sr/m²/nm", "spectral values (", "lv [cd"),
)
