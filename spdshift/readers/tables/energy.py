"""A table's readings as spectra in energy units, by what its headers and titles state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from spdshift.core.errors import InputError, warn
from spdshift.readers.tables.facts import Facts, Reading
from spdshift.readers.tables.spectrum import Spectrum, spectrum_of
from spdshift.readers.tables.units import COUNTS, UNKNOWN, Quantity, quantity_in


def energy_spectra(readings: Sequence[Reading], source: str) -> list[Spectrum]:
    """Each reading with prefixes and photon units brought to watts."""
    spectra = []
    for reading, quantity in zip(readings, _quantities(readings, source), strict=True):
        spectrum = spectrum_of(reading)
        values = quantity.to_energy(spectrum.values, spectrum.wavelength)
        relative = quantity.kind == "relative"
        spectra.append(
            replace(spectrum, values=values, source=source, units=quantity.units, relative=relative)
        )
    return spectra


def _quantities(readings: Sequence[Reading], source: str) -> list[Quantity]:
    """Each reading's quantity by its own header, else its titles, else the table's only one."""
    stated = [_stated_quantity(reading.facts) for reading in readings]
    known = {quantity for quantity in stated if quantity.units or quantity.kind == "relative"}
    shared = known.pop() if len(known) == 1 else UNKNOWN
    for reading, quantity in zip(readings, stated, strict=True):
        if quantity.kind == "unusable":
            raise InputError(
                f"{reading.place}: this is {quantity.cause}, not the spectrum of a light source. "
                "Give the emission as spectral irradiance, radiance or flux."
            )
    if COUNTS in stated:
        warn(
            f"{source} holds raw counts, which include the instrument's response, so its colors "
            "are not the light's. Use calibrated irradiance, radiance or flux."
        )
    return [shared if quantity is UNKNOWN else quantity for quantity in stated]


def _stated_quantity(facts: Facts) -> Quantity:
    own = quantity_in(facts.header)
    if own.units or own.kind not in ("unknown", "energy", "photons"):
        return own
    # A title like "Raw data" says too little to count.
    titled = [quantity_in(line) for line in reversed(facts.title.split("\n"))]
    with_units = (quantity for quantity in titled if quantity.units and quantity != COUNTS)
    by_word = (quantity for quantity in titled if quantity.kind in ("relative", "photons"))
    return next(with_units, own if own is not UNKNOWN else next(by_word, UNKNOWN))
