"""Spectra in energy units, by what their headers and titles state. Exports and studies alike."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from spdshift.readers.doubtful import check_photons, check_quantity, refuse_huge, without_markers
from spdshift.readers.instruments.vendors import footer_quantity, named_quantity, stated_quantity
from spdshift.readers.tables.spectrum import Spectrum, by_grid, in_order
from spdshift.readers.tables.units import COUNTS, UNKNOWN, Quantity, quantity_in

# Over a study's table, these words mean that nothing was computed from the readings yet.
_RAW_DATA = re.compile(r"raw[\s_-]?(?:data|readings|results)|rohdaten|原始数据", re.IGNORECASE)


def energy_spectra(readings: Sequence[Spectrum], source: str, footer: str = "") -> list[Spectrum]:
    """`in_energy` for a table whose readings all count, so that each must be an emission."""
    spectra = in_energy(readings, source, footer)
    for each in {each.quantity: each for each in reversed(spectra)}.values():
        check_quantity(each.quantity, each.place, source)
    return list(map(in_order, spectra))


def in_energy(readings: Sequence[Spectrum], source: str, footer: str) -> list[Spectrum]:
    """Each reading in watts where it can be, with NaN for markers such as -999.

    `footer` and each reading's title are lines of text, with tabs between cells.
    """
    quantities, spectra = _quantities(readings, source, footer), list(readings)
    for found in by_grid([each.wavelength for each in readings]):
        nm, places = readings[found[0]].wavelength, [readings[at].place for at in found]
        values = np.array([readings[at].values for at in found])
        values = without_markers(nm, values, places.__getitem__)
        refuse_huge(values, places[0])
        if all(quantities[at].kind == "photons" for at in found):
            check_photons(nm, values, places.__getitem__)
        for at, own, place in zip(found, values, places, strict=True):
            own = quantities[at].to_energy(own, nm)
            spectra[at] = Spectrum(readings[at].facts, place, nm, own, source, quantities[at])
    return spectra


def _quantities(readings: Sequence[Spectrum], source: str, footer: str) -> list[Quantity]:
    """Each reading's quantity by its header, else its neighbors', its titles or the file's."""
    tables = [list(own) for _, own in groupby(readings, lambda r: (r.facts.title, r.facts.group))]
    titled, below = [_titled(table[-1]) for table in tables], footer_quantity(footer)
    general = _only([q for q in titled if q.units or below.kind != "unusable"], below)
    quantities = []
    for table, stated in zip(tables, titled, strict=True):
        stated = _own_or(stated, general)
        own = [quantity_in(each.facts.header) for each in table]
        if stated.kind != "unusable":
            stated = _only([q for q in own if q.units.startswith("W")], stated)
        quantities += [_own_or(quantity, stated) for quantity in own]
    if readings and readings[0].facts.hours is not None:  # A study holds one quantity.
        shared = _only([q for q in quantities if q.units or q.kind == "relative"], UNKNOWN)
        quantities = [_own_or(quantity, shared) for quantity in quantities]
    unstated = all(quantity is UNKNOWN for quantity in quantities)
    return [named_quantity(source)] * len(quantities) if quantities and unstated else quantities


def _only(quantities: list[Quantity], otherwise: Quantity) -> Quantity:
    known = set(quantities) - {UNKNOWN}
    return known.pop() if len(known) == 1 else otherwise


def _own_or(own: Quantity, general: Quantity) -> Quantity:
    """A word like "Irradiance" says less than a unit, or than a mode that is no emission."""
    if general.kind == "unusable":
        return own if own.units.startswith("W") else general
    alike = (own.kind, "photons", "counts") if own.kind == "energy" else (own.kind,)
    return general if own is UNKNOWN or (not own.units and general.kind in alike) else own


def _titled(reading: Spectrum) -> Quantity:
    """By the rules for an export's header; in a study also by any line, as its titles run long."""
    aged = reading.facts.hours is not None
    title = _RAW_DATA.sub("", reading.facts.title) if aged else reading.facts.title
    stated = stated_quantity(title, reading.wavelength, reading.values)
    if not aged or stated.units or stated.kind == "unusable":
        return stated
    found = [quantity_in(line) for line in reversed(title.split("\n"))]
    with_units = (quantity for quantity in found if quantity.units and quantity != COUNTS)
    by_word = (quantity for quantity in found if quantity.kind in ("relative", "photons"))
    return next(with_units, next(by_word, stated))
