"""Signs that a spectrum is the instrument's fault and not the light's.

Each search first narrows all readings at once to a few suspects, and then looks at those closely.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spdshift.color.observer import VISIBLE_NM, tristimulus_weights, uv_from_xyz
from spdshift.core.arrays import Bools, Floats
from spdshift.core.errors import Gravity, InputError, collected_warnings, warn
from spdshift.core.text import listed
from spdshift.readers.artifacts import clipped_tops, grid_gaps, lone_spikes, markers_in
from spdshift.readers.tables.units import Quantity, quantity_in

if TYPE_CHECKING:
    import xarray as xr

Namer = Callable[[int], str]  # words for the reading in a row, such as "unit 'A' at 1000 h"

_CHUNK_VALUES = 2**17  # stays in the processor's cache
_HARMLESS_GAP_NM = 5.0
_LARGEST = 1e100  # beyond this, sums and squares of the values overflow
_DARK_SHARE = 0.1  # of the wavelengths
_DARK_LEVEL = 0.03  # of the peak; a spectrum that is brighter everywhere shows no dark level
_OFFSET_SHIFT = 0.0003  # Δu'v'; about the repeatability of a good instrument
_BEYOND_NOISE = 6.0  # standard errors
_STILL_LIT = 0.2  # of the first reading's light


class _Offset(NamedTuple):
    shift: float  # Δu'v'
    unit: int
    time: int
    level: float  # of the peak
    nm: float


def without_markers(wavelength: Floats, values: Floats, name: Namer) -> Floats:
    """`values` (reading, wavelength) as the file has them, with NaN for marks such as -999."""
    marked = markers_in(values)
    if marked is None:
        return values
    for found, what, gravity in (
        (marked & (values > 0), "an overflow", Gravity.WITHHOLDS),
        (marked & (values < 0), "missing data", Gravity.UNDERMINES),
    ):
        places = [
            f"{name(row)} has {values[row, found[row]][0]:g} at {_span(wavelength[found[row]])}"
            for row in np.flatnonzero(found.any(axis=1)).tolist()
        ]
        if places:
            warn(f"A marker for {what} was left out: {listed(places, 3)}.", gravity)
    return np.where(marked, np.nan, values)


def refuse_huge(values: Floats, place: str) -> None:
    if np.count_nonzero(np.abs(values) > _LARGEST):
        raise InputError(f"{place}: some values exceed {_LARGEST:g}. Export the file again.")


def check_photons(wavelength: Floats, values: Floats, name: Namer) -> None:
    """Warn of clipped tops in photon units, before the conversion to energy tilts them."""
    tops = clipped_tops(values, np.fmax.reduce(values, axis=1, keepdims=True))
    _warn_of_clipping([f"{name(row)} is flat at {_span(wavelength[run])}" for row, run in tops])


def check_spectra(wavelength: Floats, values: Floats, name: Namer, times: int = 1) -> None:
    """Warn of clipped tops, lone spikes and missing rows in `values` (reading, wavelength).

    Each `times` rows in a row are the readings of one unit.
    """
    check_peaks(wavelength, values, name, times)
    if gaps := grid_gaps(wavelength, values):
        others = f" and {len(values) - 1:,} more" if len(values) > 1 else ""
        places, gravity = gaps_in_words([(name(0) + others, wavelength, at) for at in gaps])
        warn(
            f"Rows are missing from an even grid: {places}. The light there was interpolated.",
            gravity,
        )


def gaps_in_words(gaps: list[tuple[str, Floats, int]]) -> tuple[str, Gravity]:
    """Each gap is a reading's name, its wavelengths, and the last point before the gap."""
    spans = [
        f"{name} has no wavelengths between {nm[at]:g} and {nm[at + 1]:g} nm"
        for name, nm, at in gaps
    ]
    wide = any(nm[at + 1] - nm[at] > _HARMLESS_GAP_NM for _, nm, at in gaps)
    return listed(spans, 3), Gravity.UNDERMINES if wide else Gravity.NOTE


def screened_study(study: xr.DataArray) -> xr.DataArray:
    """A study (unit, hours, wavelength) with its markers interpolated. Warns of all that is odd.

    A lazy study is computed. What its `attrs["warnings"]` hold already is not said again.
    """
    study = study.compute() if study.chunks else study
    wavelength = np.asarray(study["wavelength"].values, dtype=float)
    units, hours = study["unit"].values.tolist(), study["hours"].values.tolist()

    def name(row: int) -> str:
        return f"unit {str(units[row // len(hours)])!r} at {hours[row % len(hours)]:g} h"

    given = study.values.reshape(-1, wavelength.size)
    with collected_warnings(quiet=True) as messages, np.errstate(all="ignore"):
        values = without_markers(wavelength, given, name)
        if values is not given:
            _interpolate(wavelength, values, np.isnan(values) & ~np.isnan(given))
            study = study.copy(data=values.reshape(study.shape))
        check_spectra(wavelength, values, name, times=len(hours))
        _check_dark_level(wavelength, values.reshape(study.shape), name)
    for message in messages:
        if message not in study.attrs.get("warnings", ()):
            warn(message)
    return study


def screened_input(study: xr.DataArray) -> xr.DataArray:
    """`screened_study` for a study that a program hands in, whose attrs say what was measured."""
    quantity = quantity_in(str(study.attrs.get("units", "")))
    if not any("raw counts" in message for message in study.attrs.get("warnings", ())):
        check_quantity(quantity, "The study", "The study")
    return screened_study(study)


def check_quantity(quantity: Quantity, place: str, source: str) -> None:
    """Refuse what is no emission, and warn of raw counts."""
    if quantity.kind == "unusable":
        raise InputError(
            f"{place}: this is {quantity.cause}, not the spectrum of a light source. Export the "
            "emission as spectral irradiance, radiance or flux."
        )
    if quantity.kind == "counts":
        warn(
            f"{source} holds raw counts, which include the instrument's response, so its colors "
            "are not the light's. Export calibrated irradiance, radiance or flux.",
            Gravity.WITHHOLDS,
        )


def check_peaks(wavelength: Floats, values: Floats, name: Namer, times: int = 1) -> None:
    """`check_spectra`, less the missing rows."""
    clipped: list[str] = []
    spikes: list[str] = []
    for start, chunk in _chunks(values, times):
        peaks = chunk.max(axis=1, keepdims=True)
        for row, run in clipped_tops(chunk, peaks):
            clipped.append(f"{name(start + row)} is flat at {_span(wavelength[run])}")
        for row, run in lone_spikes(wavelength, chunk, peaks, times):
            spikes.append(f"{name(start + row)} at {_span(wavelength[run])}")
    _warn_of_clipping(clipped)
    if spikes:
        warn(
            f"A lone spike or dropout looks like hot or dead pixels: {listed(spikes, 3)}. Unless "
            "the lamp has a line there, empty those cells to have them interpolated.",
            Gravity.UNDERMINES,
        )


def _warn_of_clipping(places: list[str]) -> None:
    if places:
        warn(
            f"A peak is clipped, as by a saturated detector: {listed(places, 3)}. Measure again "
            "with a shorter integration time.",
            Gravity.WITHHOLDS,
        )


def _chunks(values: Floats, times: int) -> Iterator[tuple[int, Floats]]:
    rows = times * (_CHUNK_VALUES // (times * values.shape[-1]) + 1)
    for start in range(0, len(values), rows):
        yield start, np.asarray(values[start : start + rows], dtype=float)


def _check_dark_level(wavelength: Floats, study: Floats, name: Namer) -> None:
    """Warn where the level at which a unit has no light moves enough to pass for color shift."""
    # Beyond the visible, the level says little about color, and is often mere noise.
    seen = slice(
        wavelength.searchsorted(VISIBLE_NM[0]), wavelength.searchsorted(VISIBLE_NM[1], "right")
    )
    wavelength, study = wavelength[seen], study[..., seen]
    if study.shape[1] < 2 or wavelength.size < 20:
        return
    step = _CHUNK_VALUES // study[0].size + 1
    found = [
        offset._replace(unit=start + offset.unit)
        for start in range(0, len(study), step)
        for offset in _dark_offsets(wavelength, study[start : start + step].astype(float))
    ]
    if found:
        worst = max(found)
        others = f" It does so in {len(found) - 1:,} more unit(s)." if len(found) > 1 else ""
        warn(
            f"The dark offset grows over the test: {name(worst.unit * study.shape[1] + worst.time)}"
            f" has moved by {worst.level:+.2%} of its peak where it has no light, as at "
            f"{worst.nm:g} nm. That alone shifts its color by Δu'v' {worst.shift:.4f}.{others} "
            "Subtract a fresh dark spectrum from each reading.",
            Gravity.UNDERMINES,
        )


def _dark_offsets(wavelength: Floats, study: Floats) -> Iterator[_Offset]:
    """The reading of each unit at which a level added to all wavelengths does the most harm."""
    peak = study.max(axis=-1)
    units, first = np.arange(len(study)), np.isfinite(peak).argmax(axis=1)
    gain = peak / peak[units, first, None]
    # Choosing by one reading would choose its noise.
    total = study.sum(axis=1, where=np.isfinite(peak)[..., None])
    count = max(6, round(_DARK_SHARE * wavelength.size))
    dark = np.argpartition(total, count, axis=1)[:, :count]
    floor = np.take_along_axis(study, dark[:, None], axis=2)
    before = floor[units, first][:, None]
    change = floor - gain[..., None] * before
    level, variance = change.mean(axis=2), change.var(axis=2, ddof=1)
    others = np.maximum(np.isfinite(variance).sum(axis=1, keepdims=True) - 1, 1)
    pooled = np.nansum(variance, axis=1, keepdims=True) / others  # the first reading's is 0
    error = np.sqrt(np.maximum(variance, pooled) / count)
    tail = before.mean(axis=2)
    doubtful = (
        (gain > _STILL_LIT)
        & (tail < _DARK_LEVEL * peak)
        & (np.abs(level) > 0.5 * np.abs(tail))  # more than a peak's tail changes by aging
        & (np.abs(level) > _BEYOND_NOISE * error)
    )
    if not doubtful.any():
        return
    weights = tristimulus_weights(wavelength)
    xyz = study @ weights
    without = xyz - level[..., None] * weights.sum(axis=0)
    shift = np.linalg.norm(uv_from_xyz(xyz) - uv_from_xyz(without), axis=-1)
    doubtful &= shift > _OFFSET_SHIFT
    for unit in np.flatnonzero(doubtful.any(axis=1)).tolist():
        time = int(np.where(doubtful[unit], shift[unit], 0).argmax())
        share = level[unit, time] / peak[unit, time]
        yield _Offset(shift[unit, time], unit, time, share, wavelength[total[unit].argmin()])


def _interpolate(wavelength: Floats, values: Floats, lost: Bools) -> None:
    for row in np.flatnonzero(lost.any(axis=1)):
        known = ~np.isnan(values[row])
        if known.any():
            values[row, lost[row]] = np.interp(
                wavelength[lost[row]], wavelength[known], values[row, known]
            )


def _span(nm: Floats) -> str:
    return f"{nm.min():g} nm" if nm.size == 1 else f"{nm.min():g}-{nm.max():g} nm"
