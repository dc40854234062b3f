"""Spectra with their facts, gathered into a study."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import xarray as xr

from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.roster import Roster, roster_of, warn_of_pooling
from spdshift.readers.tables.spectrum import Reject, Spectrum, on_one_grid, refuse

MAX_STUDY_VALUES = 500_000_000  # units × times × wavelengths; 4 GB
MAX_SPARSE_VALUES = 50_000_000  # where under a tenth of the units × times were read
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
    roster = roster_of([e.facts for e in measured], lambda at: measured[at].place, name, account)
    warn_of_pooling(roster)
    _note_blanks(spectra)
    wavelength = measured[0].wavelength
    shape = (len(roster.units), roster.hours.size, wavelength.size)
    limit = MAX_SPARSE_VALUES if 10 * len(measured) < shape[0] * shape[1] else MAX_STUDY_VALUES
    if np.prod(shape, dtype=float) > limit:
        raise InputError(
            f"{measured[0].place}: {shape[0]:,} units at {shape[1]:,} different times are over the "
            f"limit of {limit:,} values. Give one read-out's readings the same hours."
        )
    values = np.full(shape, np.nan)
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
    attrs: dict[str, object] = {}
    if units := next((each.units for each in measured if each.units), ""):
        attrs["units"] = units
    if any(each.relative for each in measured):
        attrs["relative"] = True
    return xr.DataArray(values, dims=("unit", "hours", "wavelength"), coords=coords, attrs=attrs)


def _note_blanks(spectra: Sequence[Spectrum]) -> None:
    blank = [each.place for each in spectra if not each.values.size]
    if blank:
        warn(f"Spectra that were left blank count as missing readings: {listed(blank, 3)}.")


def _of_one_quantity(spectra: list[Spectrum], reject: Reject) -> list[Spectrum]:
    """Reject spectra that are not of the usual quantity, such as irradiance among fluxes."""

    def quantity(spectrum: Spectrum) -> str:
        return "relative values" if spectrum.relative else spectrum.units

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
        raise repeated(roster.describe(first), spectra[first].place, spectra[second].place)
    names = [f"{roster.describe(found[0])} ({len(found)} times)" for found in repeats]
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


def repeated(reading: str, place: str, other_place: str) -> InputError:
    """The error for a time that a table states twice."""
    return InputError(
        f"{other_place}: the reading of {reading} is repeated (first at {place}). Keep one, or "
        "state the unit, time or condition that tells them apart."
    )
