"""A table's readings as spectra in energy units, by what its headers and titles state."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spdshift.core.errors import Gravity, warn
from spdshift.core.text import listed
from spdshift.readers.doubtful import check_photons, check_quantity, without_markers
from spdshift.readers.instruments.vendors import footer_quantity, named_quantity, stated_quantity
from spdshift.readers.tables.facts import Reading
from spdshift.readers.tables.spectrum import Spectrum, by_grid, spectrum_of
from spdshift.readers.tables.units import COUNTS, UNKNOWN, Quantity, quantity_in
from spdshift.readers.tables.wavelengths import beyond_the_grid

# Over a study's table, these words mean that nothing was computed from the readings yet.
_RAW_DATA = re.compile(r"raw[\s_-]?(?:data|readings|results)|rohdaten|原始数据", re.IGNORECASE)


def energy_spectra(readings: Sequence[Reading], source: str, footer: str = "") -> list[Spectrum]:
    """Each reading with prefixes and photon units brought to watts.

    `footer` and each reading's title are lines of text, with tabs between cells.
    """
    quantities = _quantities(readings, source, footer)
    photons = all(quantity.kind == "photons" for quantity in quantities)
    spectra = []
    for reading, quantity in zip(_as_measured(readings, photons=photons), quantities, strict=True):
        spectrum = spectrum_of(reading)
        values = quantity.to_energy(spectrum.values, spectrum.wavelength)
        relative = quantity.relative
        spectra.append(
            replace(spectrum, values=values, source=source, units=quantity.units, relative=relative)
        )
    return spectra


def _as_measured(readings: Sequence[Reading], *, photons: bool) -> list[Reading]:
    """The readings without markers such as -999 or stray wavelengths. One grid, one warning."""
    measured = list(readings)
    for found in by_grid([each.wavelength for each in readings]):
        wavelength, places = readings[found[0]].wavelength, [readings[at].place for at in found]
        given = np.array([readings[at].values for at in found])
        values = without_markers(wavelength, given, places.__getitem__)
        if strays := beyond_the_grid(wavelength).tolist():
            warn(
                f"{places[0]}: the values at {listed([f'{x:g}' for x in strays])} were left out, "
                "far from the other wavelengths. Correct or remove them.",
                Gravity.UNDERMINES,
            )
            values = np.where(np.isin(wavelength, strays), np.nan, values)
        if photons:
            check_photons(wavelength, values, places.__getitem__)
        if values is not given:
            for at, own in zip(found, values, strict=True):
                measured[at] = replace(readings[at], values=own)
    return measured


def _quantities(readings: Sequence[Reading], source: str, footer: str) -> list[Quantity]:
    """Each reading's quantity by its own header, else its titles, else the table's only one."""
    under_title = {each.facts.title: each for each in readings if each.values.size}
    titled = {title: _titled(each) for title, each in under_title.items()}
    stated = [
        _own_or(quantity_in(each.facts.header), titled.get(each.facts.title, UNKNOWN))
        for each in readings
    ]
    known = {quantity for quantity in stated if quantity.units or quantity.kind == "relative"}
    shared = known.pop() if len(known) == 1 else footer_quantity(footer)
    quantities = [_own_or(quantity, shared) for quantity in stated]
    if quantities and set(quantities) == {UNKNOWN}:
        quantities = [named_quantity(source)] * len(quantities)
    for quantity in dict.fromkeys(quantities):
        check_quantity(quantity, readings[quantities.index(quantity)].place, source)
    return quantities


def _own_or(own: Quantity, general: Quantity) -> Quantity:
    """A word like "Irradiance" says less than a unit, or than a mode that is no emission."""
    vague = not own.units and own.kind in ("energy", "photons")
    overruled = general.units.startswith("W") or general.kind in ("unusable", "counts")
    return general if own is UNKNOWN or (vague and overruled) else own


def _titled(reading: Reading) -> Quantity:
    """By the rules for an export's header, or else by any line above, since titles run long."""
    title = _RAW_DATA.sub("", reading.facts.title)
    stated = stated_quantity(title, reading.wavelength, reading.values)
    if stated.units or stated.kind == "unusable":
        return stated
    found = [quantity_in(line) for line in reversed(title.split("\n"))]
    with_units = (quantity for quantity in found if quantity.units and quantity != COUNTS)
    by_word = (quantity for quantity in found if quantity.kind in ("relative", "photons"))
    return next(with_units, next(by_word, stated))
