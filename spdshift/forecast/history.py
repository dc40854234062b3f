"""One test condition's readings and peaks: what a forecast is fitted to."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from spdshift.color.observer import tristimulus_weights
from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import Condition
from spdshift.core.errors import InputError, warn
from spdshift.forecast.peak_trends import PeakHistory, peak_history
from spdshift.forecast.pooling import SAME_DAY
from spdshift.forecast.readings import Readings
from spdshift.forecast.settings import Settings
from spdshift.forecast.spectral_signature import band_matrix
from spdshift.peaks.decomposition import fitted_peaks
from spdshift.peaks.reconstruction import PARAMETERS

MIN_READINGS = 3
_LEAST_JUMP = 0.0015


@dataclass(frozen=True)
class Spectral:
    """What only a study of spectra has."""

    peaks: PeakHistory
    bands: Floats  # (unit, hours, band)
    typical: Floats  # the mean baseline spectrum


@dataclass(frozen=True)
class Aging:
    """Every unit here has a baseline and a later reading, and every hour has a reading."""

    units: Ints  # positions in the whole study
    times: Ints
    readings: Readings
    baselines: Ints  # (unit,): position in `times` of the reading that shift is measured from
    spectral: Spectral | None = None

    @property
    def hours(self) -> Floats:
        return self.readings.hours

    @property
    def baseline_hours(self) -> Floats:
        return self.hours[self.baselines]

    def from_baseline(self, values: Floats) -> Floats:
        """`values` (unit, hours, ...) less each unit's value at its baseline."""
        return values - self.at_baseline(values)[:, None]

    def at_baseline(self, values: Floats) -> Floats:
        return values[np.arange(len(values)), self.baselines]

    @property
    def shifts(self) -> Floats:
        """(unit, hours, quantity) as measured."""
        return self.from_baseline(self.readings.color)

    def until(self, hours: float) -> Aging | None:
        """The test as it stood at `hours`, or None where it was still too short to fit."""
        read = self.readings.read & (self.hours <= hours)
        units = np.flatnonzero((read & (self.hours > self.baseline_hours[:, None])).any(1))
        if read[units].sum(1).max(initial=0) < MIN_READINGS:
            return None
        times = np.flatnonzero(read[units].any(0))
        spectral = self.spectral and Spectral(
            self.spectral.peaks.subset(units, times),
            self.spectral.bands[np.ix_(units, times)],
            self.spectral.typical,
        )
        baselines = np.searchsorted(times, self.baselines[units])
        readings = self.readings.subset(units, times)
        return Aging(self.units[units], self.times[times], readings, baselines, spectral)


def aging_of(study: Readings, condition: Condition, baseline: float | None) -> Aging:
    """The usable readings of a condition. Raises InputError where they are too few."""
    # In order of name, so that the order of a table's rows cannot change the random draws.
    units = np.array(sorted(condition.units, key=study.units.__getitem__))
    readings = study.subset(units, np.arange(study.hours.size))
    read = readings.read
    if (most := int(read.sum(1).max())) < MIN_READINGS:
        raise InputError(
            f"too few readings. No unit has more than {most} that are neither dark nor NaN (unit "
            f"{readings.units[0]}: {_listed(study.hours[read[0]])}). A trend needs at least "
            f"{MIN_READINGS}, and the method asks for 5"
        )
    whole = Aging(units, np.arange(study.hours.size), readings, _baselines(readings, baseline))
    usable = whole.until(np.inf)
    if usable is None:
        raise InputError("too few readings follow the baseline; set it earlier")
    if left_out := sorted(set(readings.units) - set(usable.readings.units)):
        warn(f"No forecast for unit {', '.join(left_out)}: no reading follows the baseline.")
    _warn_of_gaps(usable)
    _warn_of_jumps(usable.readings)
    return usable


def _listed(hours: Floats) -> str:
    return ", ".join(f"{h:g} h" for h in hours) or "none"


def _baselines(readings: Readings, wanted: float | None) -> Ints:
    hours, read = readings.hours, readings.read
    first = float(hours[read.any(0)][0])
    target = first if wanted is None else wanted
    if wanted is None and first > 0.2 * hours[-1]:
        warn(f"Shift is measured from the first reading, at {first:g} h; any before it is missed.")
    slack = min(SAME_DAY * hours[-1], 0.25 * target) if wanted else 0.0
    distance = np.where(read & (hours >= target - slack), np.abs(hours - target), np.inf)
    if distance.min() > slack:
        raise InputError(
            f"there is no reading at the baseline of {target:g} h. Choose one of "
            f"{_listed(hours[read.any(0)][:12])}"
        )
    baselines = np.where(np.isfinite(distance).any(1), distance.argmin(1), hours.size - 1)
    chosen = read & (np.arange(hours.size) == baselines[:, None])
    if readings.color.shape[-1] == 1 and (readings.color[chosen] > 0).any():
        raise InputError(
            "Δu'v' alone cannot be measured from another baseline, since its direction is not "
            "known. Give u' and v', or start from the reading at which Δu'v' is 0"
        )
    if (late := chosen & (hours > target + SAME_DAY * hours[-1])).any():
        warn(
            f"Not read at the baseline of {target:g} h, so shift is measured from a later reading "
            f"and may be too small: {readings.places(late)}."
        )
    return np.asarray(baselines)


def _warn_of_gaps(aging: Aging) -> None:
    readings, read = aging.readings, aging.readings.read
    ended = readings.ended
    usual = read.sum(0) > 0.5 * (~ended).sum(0)
    if (missing := ~read & ~ended & usual).any():
        warn(f"Readings are missing (NaN): {readings.places(missing)}.")
    stopped = ended & (ended.cumsum(1) == 1)
    last_hours = aging.hours[read.cumsum(1).argmax(1), None]
    if (early := stopped & (last_hours < 0.95 * aging.hours[-1])).any():
        warn(
            f"Readings are missing (NaN) or dark to the end, from {readings.places(early)}. The "
            "forecast leans on the other units' clock, as if these had lived on."
        )


def _warn_of_jumps(readings: Readings) -> None:
    """A color that jumps between quiet intervals shows a mishap more often than aging."""
    spikes, steps = np.zeros((2, *readings.read.shape), bool)
    for unit, (color, read) in enumerate(zip(readings.color, readings.read, strict=True)):
        seen, inner = color[read], np.flatnonzero(read)[1:-1]
        moves = np.linalg.norm(seen[1:] - seen[:-1], axis=-1)
        across = np.linalg.norm(seen[2:] - seen[:-2], axis=-1)
        usual = np.maximum(_LEAST_JUMP, 3 * across + 2 * moves.min())
        spikes[unit, inner] = np.minimum(moves[1:], moves[:-1]) > usual
        quiet = np.maximum(moves[:-2], moves[2:])
        steps[unit, inner[1:]] = moves[1:-1] > np.maximum(_LEAST_JUMP, 4 * quiet)
    if spikes.any():
        warn(
            f"The color jumps and comes back: {readings.places(spikes)}. Such a reading still "
            "counts, also as a crossing; remove it if it is a mistake."
        )
    if steps.any():
        warn(
            f"The color jumps and stays: {readings.places(steps)}. The step counts as aging; "
            "correct the readings if the instrument was changed or recalibrated then."
        )


def with_peaks(aging: Aging, study: xr.DataArray, settings: Settings) -> tuple[Aging, xr.Dataset]:
    """Decompose the condition's spectra. Returns the fits too, on its own units and hours."""
    wavelength = study["wavelength"].values.astype(float)
    values = study.values[np.ix_(aging.units, aging.times)].astype(float, copy=False)
    values[~aging.readings.read] = np.nan
    coords = {"unit": aging.readings.units, "hours": aging.hours, "wavelength": wavelength}
    power = {"units": study.attrs["units"]} if "units" in study.attrs else {}
    spectra = xr.DataArray(values, coords, tuple(coords), attrs=power)
    fits = fitted_peaks(spectra, settings.shape, settings.peaks)
    parameters = np.stack([fits[name].values for name in PARAMETERS], -1)
    parameters[~fits["converged"].values] = np.nan
    families = fits["family"].values
    if np.unique(families).size > 1:
        warn(
            f"Unit {', '.join(np.array(aging.readings.units)[families != families[0]][:6])}: the "
            f"spectrum is unlike that of unit {aging.readings.units[0]}, under the same condition. "
            "They share one clock here; predict unlike products apart."
        )
    peaks = peak_history(
        np.sort(fits["shape"].values, axis=1)[:, -1],
        families,
        wavelength,
        parameters,
        values @ tristimulus_weights(wavelength),
        aging.baselines,
    )
    bands = values @ band_matrix(wavelength)
    spectral = Spectral(peaks, bands, aging.at_baseline(values).mean(0))
    return replace(aging, spectral=spectral), fits
