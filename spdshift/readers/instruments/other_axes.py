"""Spectra over an axis that the file names: wavelength, photon energy or wavenumber."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.errors import InputError
from spdshift.readers.instruments.content import Curves
from spdshift.readers.tables.wavelengths import MIN_POINTS, RANGE_NM, as_nanometers

_WAVENUMBER = r"1/cm|cm\^?[-−]1|cm⁻¹"
# The words for an axis, its unit as a divisor, and that unit times nanometers.
_RECIPROCAL = {
    "eV": (r"(?<![a-z])ev\W*$|electron.?volt", r"ev", 1239.841984),  # h c / e
    "1/cm": (rf"{_WAVENUMBER}|wave[\s_]?numbers?\W*$", _WAVENUMBER, 1e7),
}
_LENGTH = re.compile(
    r"wav|lambda|λ|^[wx]?l?$|(?<![a-z])[nuµμ]?m(?![a-z])|met|micr|[aå]ngst|å", re.I
)


def reciprocal_unit(axis: str) -> str:
    """The unit "eV" or "1/cm" where the heading of an axis says so; otherwise ""."""
    if re.search("raman|shift", axis, re.IGNORECASE):
        return ""
    found = (unit for unit, (words, _, _) in _RECIPROCAL.items() if re.search(words, axis, re.I))
    return next(found, "")


def on_wavelengths(block: Curves, axis: str) -> Curves:
    """`block`, whose `wavelength` is still in the unit that the words `axis` name, over nm."""
    x, unit = block.wavelength, reciprocal_unit(axis)
    usable = len(x) >= MIN_POINTS and (np.abs(x) < 1e9).all()
    if unit and usable and x.min() > 1e-9:
        nm = _RECIPROCAL[unit][2] / x
        if nm.min() < VISIBLE_NM[1] and nm.max() > VISIBLE_NM[0]:
            return per_nanometer(replace(block, wavelength=nm), unit)
    grid = as_nanometers(x, [axis, "wavelength"]) if usable and not unit else None
    if grid is not None and _LENGTH.search(axis):
        return replace(block, wavelength=np.ascontiguousarray(grid))
    raise InputError(
        f"{block.place}: its axis ({axis[:40]}) is not that of visible light. A spectrum needs at "
        f"least {MIN_POINTS} different wavelengths, close together within {RANGE_NM[0]:.0f}-"
        f"{RANGE_NM[1]:.0f} nm. Export it again."
    )


def per_nanometer(block: Curves, unit: str) -> Curves:
    """Values per eV or per 1/cm as values per nm. Software differs, so the heading must say."""
    _, divisor, product = _RECIPROCAL[unit]
    per_unit = re.compile(rf"(?<=[\s/(*·.])\(?(?:{divisor})(?![a-z])(?:\^?-1)?", re.IGNORECASE)
    factors = []
    for heading in block.headings:
        if per_unit.search(heading):
            factors.append(product / block.wavelength**2)
        elif re.search(r"(?<![a-z])nm", heading, re.IGNORECASE):
            factors.append(np.ones_like(block.wavelength))
        else:
            raise InputError(
                f"{block.place}: the axis is in {unit}, and the heading {heading[:40]!r} does not "
                f"say whether the values are per {unit} or per nm, which changes the color. Add "
                f"'per {unit}' or 'per nm' to it, or export over wavelength."
            )
    headings = [per_unit.sub("nm", heading) for heading in block.headings]
    with np.errstate(over="ignore"):
        return replace(block, values=block.values * np.array(factors), headings=headings)


def nanometers(x: float, unit: str) -> float:
    return _RECIPROCAL[unit][2] / x
