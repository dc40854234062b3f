"""One measured spectrum on its way into a study, and a grid that many of them share."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spdshift.color.resampling import resample
from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, collected_warnings, gravity_of, warn
from spdshift.core.text import listed
from spdshift.readers.artifacts import grid_gaps
from spdshift.readers.doubtful import check_peaks, gaps_in_words
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.units import UNKNOWN, Quantity
from spdshift.readers.tables.wavelengths import RANGE_NM

SEEN_NM = (400.0, 720.0)  # Light outside this range hardly moves a chromaticity.
MAX_LOST_SHARE = 0.002
_WIDEST_GAP_NM = 25.0
_FINE_ENOUGH_NM = 2.0  # Means over bins this narrow move u'v' by less than 0.00003.


@dataclass(frozen=True)
class Spectrum:
    """Values over wavelengths in nm. `place` is where it stands, for messages."""

    facts: Facts
    place: str
    wavelength: Floats
    values: Floats
    source: str = ""  # the file
    quantity: Quantity = UNKNOWN


Reject = Callable[[Spectrum, str], None]  # raises, or notes that a spectrum is left out and why


def refuse(spectrum: Spectrum, reason: str) -> None:
    """The usual way to reject a spectrum."""
    raise InputError(reason)


def in_order(reading: Spectrum) -> Spectrum:
    """A table's reading in order of wavelength, without its empty cells; empty if left blank."""
    known = ~np.isnan(reading.values)
    wavelength, values = reading.wavelength[known], reading.values[known]
    if values.size and not (RANGE_NM[0] <= wavelength.min() and _ends_in_range(wavelength)):
        raise InputError(
            f"{reading.place}: wavelengths from {wavelength.min():g} to {wavelength.max():g} are "
            "not those of light in nm. Check that column, and its decimal marks."
        )
    order = np.argsort(wavelength, kind="stable")
    wavelength, values = wavelength[order], values[order]
    if (twice := wavelength[1:][np.diff(wavelength) == 0]).size:
        facts = reading.facts
        unit = f"unit {facts.unit!r}" if facts.unit else "the unit"
        time = "" if facts.hours is None else f" at {facts.hours:g} h"
        raise InputError(
            f"{reading.place}: {unit}{time} has {twice[0]:g} nm more than once, so a reading is "
            "repeated. Keep one, or add the column (unit, hours or condition) that differs."
        )
    return replace(reading, wavelength=wavelength, values=values)


def _ends_in_range(wavelength: Floats) -> bool:
    """A spectrum may run on into the far infrared, but not jump there by a lost decimal mark."""
    if wavelength.max() <= RANGE_NM[1]:
        return True
    ordered = np.sort(wavelength)
    return bool(ordered[0] < SEEN_NM[1] and (ordered[1:] < 1.2 * ordered[:-1]).all())


def by_grid(grids: Sequence[Floats]) -> list[list[int]]:
    """The positions of the equal ones among `grids`, but for those that are empty."""
    found = defaultdict(list)
    for at, grid in enumerate(grids):
        found[grid.tobytes()].append(at)
    return [positions for grid, positions in found.items() if grid]


def on_one_grid(spectra: Sequence[Spectrum], reject: Reject) -> list[Spectrum]:
    """The spectra on the wavelengths that all cover. None may lose light that the others show."""
    grids = Counter(each.wavelength.tobytes() for each in spectra)
    if len(grids) == 1 and spectra[0].wavelength.size > 1:
        return list(spectra)
    usual = np.frombuffer(max(grids, key=lambda grid: (len(grid) > 8, grids[grid], len(grid))))
    if usual.size < 2:
        raise InputError(f"{spectra[0].place}: a spectrum needs more than one wavelength.")
    model = next(each for each in spectra if each.wavelength.tobytes() == usual.tobytes())
    kept = []
    for each in spectra:
        if fault := _shortfall(each, model):
            reject(each, f"{each.place}: {fault}, unlike {model.place}. Complete it or remove it.")
        else:
            kept.append(each)
    grid = _shared_grid(kept, usual)
    moved = [each for each in kept if not np.array_equal(each.wavelength, usual)]
    if moved:
        _check_before_moving(moved)
        places = listed([each.place for each in moved], 3)
        gaps, gravity = gaps_in_words(
            [
                (each.place, each.wavelength, at)
                for each in moved
                for at in grid_gaps(each.wavelength, each.values[None])
            ]
        )
        warn(
            f"Readings have gaps or other wavelengths than the rest ({gaps or places}), so all "
            f"were aligned on {grid.size} points from {grid[0]:g} to {grid[-1]:g} nm.",
            gravity,
        )
    return [replace(each, wavelength=grid, values=_moved(each, grid)) for each in kept]


def _check_before_moving(spectra: Sequence[Spectrum]) -> None:
    """Another grid would blur their spikes and clipped tops."""
    with collected_warnings(quiet=True) as messages:
        for found in by_grid([each.wavelength for each in spectra]):
            places = [spectra[at].place for at in found]
            values = np.array([spectra[at].values for at in found])
            check_peaks(spectra[found[0]].wavelength, values, places.__getitem__)
    kinds = defaultdict(list)
    for message in messages:
        kinds[message.partition(":")[0], gravity_of(message)].append(message)
    for first, *others in kinds.values():
        warn(first + (f" The same goes for {len(others):,} more." if others else ""))


def _shortfall(spectrum: Spectrum, model: Spectrum) -> str:
    """What light of the `model` this spectrum lacks, in words; "" if next to none."""
    nm = spectrum.wavelength
    if np.array_equal(nm, model.wavelength):
        return ""
    seen = (model.wavelength >= SEEN_NM[0]) & (model.wavelength <= SEEN_NM[1])
    light = np.abs(model.values) * seen
    lost = light[(model.wavelength < nm[0] - 1) | (model.wavelength > nm[-1] + 1)].sum()
    overlap = ((model.wavelength >= nm[0]) & (model.wavelength <= nm[-1])).mean()
    if lost > MAX_LOST_SHARE * light.sum() or overlap < 0.1 or nm.size < 2:
        return f"this spectrum covers only {nm[0]:g}-{nm[-1]:g} nm"
    gaps = np.diff(nm.clip(*SEEN_NM))
    at = int(gaps.argmax())
    if gaps[at] > max(_WIDEST_GAP_NM, np.diff(model.wavelength).max()):
        return f"this spectrum has no values between {nm[at]:g} and {nm[at + 1]:g} nm"
    return ""


def _shared_grid(spectra: Sequence[Spectrum], usual: Floats) -> Floats:
    """The usual grid, or the finest where that is coarse, over the range that all cover."""

    def step(grid: Floats) -> float:
        return float(np.median(np.diff(grid)))

    grid = usual
    if step(usual) > _FINE_ENOUGH_NM:
        grid = min([usual, *(each.wavelength for each in spectra)], key=lambda g: round(step(g), 1))
    low = max(each.wavelength[0] for each in spectra)
    high = min(each.wavelength[-1] for each in spectra)
    shared: Floats = grid[(grid >= low) & (grid <= high)]
    if shared.size < 2:
        raise InputError(f"{spectra[0].place}: the spectra share no range of wavelengths.")
    return shared


def _moved(spectrum: Spectrum, grid: Floats) -> Floats:
    measured = np.isin(grid, spectrum.wavelength)
    within = (spectrum.wavelength >= grid[0]) & (spectrum.wavelength <= grid[-1])
    if measured.mean() > 0.8 and measured.sum() >= within.sum():  # the same grid, but for gaps
        return np.asarray(np.interp(grid, spectrum.wavelength, spectrum.values))
    return resample(spectrum.values, spectrum.wavelength, grid)
