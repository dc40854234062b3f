"""The results that a file prints beside its spectra: a check on their color, and their level."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from spdshift.color.observer import LUMENS_PER_WATT, tristimulus_weights, uv_from_xy, uv_from_xyz
from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, warn
from spdshift.readers.instruments.content import Content
from spdshift.readers.tables.units import Quantity, quantity_in

TOLERANCE = 0.001  # Δu'v'; instruments' own rounding and resampling stay under half of this
_DARK = 0.01  # of the brightest spectrum; the color of noise depends on how it is summed

# Only small letters: X and Y are tristimulus values.
_KEY = r"(?i:(?:cie|1931|colou?r|chrom\w*|coord\w*|farbort|色品?坐标|色度)[ ._/:-]*){0,3}c?%s"
X_KEY, Y_KEY = re.compile(_KEY % "x"), re.compile(_KEY % "y")
_PRINTED = re.compile(
    rf"(?:^|(?<=[\s#(,;:]))(?:{_KEY % '([xy])'}) *[=:\t]\s*"
    r"(0[.,]\d{3,}(?:\t[-\d.,]+(?![^\t\n]))*)",
    re.MULTILINE,
)
_ANY_Y = re.compile(r"y *[=:\t]\s*0[.,]")
# "1,234" and "1.234" are left alone, since they differ a thousandfold between countries.
_RESULT = r"(?!\d{1,3}[.,]\d{3}(?!\d))(\d{1,9}(?:[.,]\d+)?)"
_PEAK = re.compile(
    rf"^(?=[^\n]*/nm)(?:peak|max|峰值)[^\n\t=:]{{0,50}}[\t=:][ \t]*{_RESULT}(?![^\s]).*",
    re.IGNORECASE | re.MULTILINE,
)
_TOTALS = {
    (unit, spectral_unit): re.compile(
        rf"^(?:{name})(?: ?[(\[](?:{written})[)\]] ?[\t=:]\s*|[ \t=:]+(?=\S+[ \t]?(?:{written})$))"
        rf"{_RESULT}(?:[ \t]?(?:{written}))?$",
        re.IGNORECASE | re.MULTILINE,
    )
    for unit, spectral_unit, name, written in (
        ("lm", "W/nm", "(?:luminous |total )?flux|Φv?|lichtstrom|光通量", "lm"),
        ("lx", "W/m²/nm", "illuminance|ev?|照度", "lx|lux"),
        ("cd/m²", "W/sr/m²/nm", "luminance|lv?|亮度", r"cd/m\^?[2²]"),
    )
}


def printed_xy(text: str) -> list[tuple[float, float]]:
    """Each x, y in lines such as "CIE x<tab>0.3145" and "x = 0.4367 y = 0.4106"."""
    if not _ANY_Y.search(text):
        return []
    found: dict[str, list[float]] = {"x": [], "y": []}
    for key, cells in _PRINTED.findall(text):
        found[key] += map(_fraction, cells.split("\t"))
    return list(zip(found["x"], found["y"], strict=False))


def _fraction(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float("nan")


class Total(NamedTuple):
    words: str
    quantity: Quantity  # whose scale brings the spectrum to that total


def printed_total(content: Content, wavelength: Floats, values: Floats) -> Total | None:
    """The peak or total that is printed beside a spectrum whose peak was set to 1 or 100."""
    text = f"{content.blocks[0].preamble}\n{content.footer}"
    if text == "\n" or not 0.9999 < (peak := values.max()) / (100 if peak > 2 else 1) < 1.0001:
        return None
    if (printed := _PEAK.search(text)) and (height := _fraction(printed[1])) > 0:
        stated = quantity_in(printed[0])
        if stated.kind == "energy" and stated.units:
            scale = stated.scale * height / peak
            return Total(f"peak of {height:g}", Quantity("energy", stated.units, scale))
    found = {
        (unit, _fraction(match[1]))
        for unit, words in _TOTALS.items()
        for match in words.finditer(text)
    }
    own = LUMENS_PER_WATT * float(values @ tristimulus_weights(wavelength)[:, 1]) if found else 0
    if len(found) != 1 or not own > 0:
        return None
    (unit, spectral_unit), total = found.pop()
    quantity = Quantity("energy", spectral_unit, total / own)
    return Total(f"{total:g} {unit}", quantity) if 0 < quantity.scale < 1e30 else None


def compare_with_printed(
    source: str, wavelength: Floats, values: Floats, names: list[str], xy: list[tuple[float, float]]
) -> None:
    """Warn if a spectrum's chromaticity is not the one that the file prints for it."""
    if len(xy) != len(values):
        return
    weights = tristimulus_weights(wavelength)
    xyz = values @ weights
    x, y = np.array(xy).T
    valid = (x > 0) & (y > 0) & (x + y <= 1.001) & (xyz.sum(1) > _DARK * xyz.sum(1).max())
    printed = uv_from_xy(np.where(valid, x, np.nan), np.where(valid, y, np.nan))
    misses = np.nan_to_num(np.hypot(*(uv_from_xyz(xyz) - printed).T))
    worst = int(misses.argmax())
    if misses[worst] <= TOLERANCE:
        return
    ours = xyz[worst] / xyz[worst].sum()
    as_photons = uv_from_xyz(values[worst] / wavelength @ weights)
    advice = (
        "They agree if the values are photon flux; if so, put µmol in the column's heading."
        if np.hypot(*(as_photons - printed[worst])) <= TOLERANCE
        else "Check that the export is complete and calibrated, and for the 2° observer."
    )
    warn(
        f"{source} prints x, y = {x[worst]:.4f}, {y[worst]:.4f}, but its spectrum {names[worst]!r} "
        f"gives {ours[0]:.4f}, {ours[1]:.4f} (Δu'v' {misses[worst]:.4f}). {advice}",
        Gravity.UNDERMINES,
    )
