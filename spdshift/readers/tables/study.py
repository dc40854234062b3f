"""Spectra with their facts, gathered into a study."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import xarray as xr

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.roster import Roster, roster_of
from spdshift.readers.tables.spectrum import Reject, Spectrum, on_one_grid, refuse
from spdshift.readers.tables.units import quantity_attrs

_MAX_LEVEL_RATIO = 3.0  # A spectrum further from the rest is in some other unit of measure.
_REPEATS_AGREE = 0.05


def study_of(
    spectra: Sequence[Spectrum],
    name: str,
    account: Account,
    *,
    average: bool = False,
    reject: Reject = refuse,
) -> xr.DataArray:
    """A study (unit, hours, wavelength). `name` is that of a unit which has none.

    With `average`, repeats of a reading are averaged; otherwise they are refused.
    """
    measured = [each for each in spectra if each.values.size]
    if not measured:
        raise InputError(f"{spectra[0].place}: the table has no values. Fill it in.")
    measured = on_one_grid(_of_one_quantity(measured, reject), reject)
    roster = roster_of(measured, name, account)
    if blank := [each.place for each in spectra if not each.values.size]:
        warn(f"Spectra that were left blank count as missing readings: {listed(blank, 3)}.")
    wavelength = measured[0].wavelength
    values = np.full((len(roster.units), roster.hours.size, wavelength.size), np.nan)
    slots: dict[tuple[int, int], list[int]] = defaultdict(list)
    for at, slot in enumerate(zip(roster.unit_of.tolist(), roster.time_of.tolist(), strict=True)):
        slots[slot].append(at)
        values[slot] = measured[at].values
    repeats = {slot: found for slot, found in slots.items() if len(found) > 1}
    if repeats:
        _report_repeats(list(repeats.values()), measured, roster, average=average)
    for slot, found in repeats.items():
        values[slot] = np.mean([measured[at].values for at in found], axis=0)
    coords = roster.coords | {"wavelength": ("wavelength", wavelength.copy(), {"units": "nm"})}
    stated = [each.quantity for each in measured if each.quantity.units or each.quantity.relative]
    attrs = quantity_attrs(stated)
    return xr.DataArray(values, dims=("unit", "hours", "wavelength"), coords=coords, attrs=attrs)


def _of_one_quantity(spectra: list[Spectrum], reject: Reject) -> list[Spectrum]:
    """Reject spectra that are not of the usual quantity, such as irradiance among fluxes."""

    def quantity(spectrum: Spectrum) -> str:
        return "relative values" if spectrum.quantity.relative else spectrum.quantity.units

    def level(spectrum: Spectrum) -> float:
        return abs(float(np.trapezoid(spectrum.values, spectrum.wavelength)))

    counts = Counter(map(quantity, spectra))
    if len(counts) == 1:
        return spectra
    usual = max(filter(None, counts), key=counts.__getitem__)
    model = next(each for each in spectra if quantity(each) == usual)
    typical = float(np.median([level(each) for each in spectra if quantity(each) == usual]))
    kept, assumed = [], []
    for each in spectra:
        alike = typical / _MAX_LEVEL_RATIO <= level(each) <= typical * _MAX_LEVEL_RATIO
        if quantity(each) == usual or (not quantity(each) and alike):
            kept.append(each)
            assumed += [] if quantity(each) else [each.place]
        else:
            reject(
                each,
                f"{each.place} holds {quantity(each) or 'values of another size, with no unit'}, "
                f"but {model.place} holds {usual}. A study cannot mix quantities: export all its "
                "readings in the same way.",
            )
    if assumed:
        warn(f"Spectra that state no unit were taken as {usual}: {listed(assumed, 3)}.")
    return kept


def _report_repeats(
    repeats: list[list[int]], spectra: list[Spectrum], roster: Roster, *, average: bool
) -> None:
    if not average:
        first, second = repeats[0][:2]
        raise roster.repeated(roster.unit_of[first], spectra[first], spectra[second])
    names = [
        f"unit {roster.units[roster.unit_of[at]]!r} at {spectra[at].facts.hours:g} h "
        f"({len(more) + 1} times)"
        for at, *more in repeats
    ]
    warn(f"Repeated readings were averaged: {listed(names)}.")
    apart = []
    for found in repeats:
        values = np.array([spectra[at].values for at in found])
        if np.ptp(values, axis=0).sum() > _REPEATS_AGREE * np.abs(values).mean(axis=0).sum():
            apart.append(" and ".join(spectra[at].place for at in found[:3]))
    if apart:
        warn(
            f"Repeats that were averaged differ by over {_REPEATS_AGREE:.0%}: {listed(apart, 3)}. "
            "If they are different units, give a pattern or a manifest; if one is bad, remove it.",
            Gravity.UNDERMINES,
        )
