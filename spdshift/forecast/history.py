"""One test condition's readings and peaks: what a forecast is fitted to."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from spdshift.color.observer import tristimulus_weights
from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import Condition
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.forecast.bend import MeanSpectra, mean_spectra
from spdshift.forecast.peak_trends import PeakHistory, peak_history
from spdshift.forecast.priors import SAME_DAY
from spdshift.forecast.readings import Readings, cells_of
from spdshift.forecast.settings import Settings
from spdshift.forecast.spectral_signature import band_levels
from spdshift.peaks.decomposition import fitted_peaks
from spdshift.peaks.reconstruction import PARAMETERS

MIN_READINGS = 3


@dataclass(frozen=True)
class History:
    """Every unit here has a baseline and a later reading, and every hour has a reading."""

    units: Ints  # positions in the whole study
    times: Ints
    readings: Readings
    baselines: Ints  # (unit,): position in `times` of the reading that shift is measured from
    bands: Floats | None = None  # (unit, hours, band): the spectral evidence
    mean_spectra: MeanSpectra | None = None
    peaks: PeakHistory | None = None

    @property
    def hours(self) -> Floats:
        return self.readings.hours

    @property
    def baseline_hours(self) -> Floats:
        return self.hours[self.baselines]

    @property
    def last_hours(self) -> Floats:
        """(unit,): of each one's last reading."""
        return np.asarray(np.where(self.readings.read, self.hours, 0.0).max(1))

    @property
    def cells(self) -> dict[str, Ints]:
        """Its place in the whole study."""
        return {"unit": self.units, "hours": self.times}

    def spectra_in(self, study: xr.DataArray) -> Floats:
        """(unit, hours, wavelength): a copy of its spectra, with NaN for those left out."""
        spectra = cells_of(study.values, self.units, self.times).astype(float, copy=False)
        spectra[~self.readings.read] = np.nan
        return spectra

    @cached_property
    def distance(self) -> Floats:
        """(unit, hours): the length of `shifts`."""
        return length(self.shifts)

    def since_baseline(self, values: Floats) -> Floats:
        """`values` (unit, hours), with NaN before each unit's baseline."""
        return np.where(self.hours >= self.baseline_hours[:, None], values, np.nan)

    def from_baseline(self, values: Floats) -> Floats:
        """`values` (unit, hours, ...) less each unit's value at its baseline."""
        return values - self.at_baseline(values)[:, None]

    def at_baseline(self, values: Floats) -> Floats:
        return values[np.arange(len(values)), self.baselines]

    @cached_property
    def shifts(self) -> Floats:
        """(unit, hours, quantity) as measured."""
        return self.from_baseline(self.readings.values)

    def until(self, hours: float) -> History | None:
        """The test as it stood at `hours`, or None where it was still too short to fit."""
        read = self.readings.read & (self.hours <= hours)
        units = np.flatnonzero((read & (self.hours > self.baseline_hours[:, None])).any(1))
        if read[units].sum(1).max(initial=0) < MIN_READINGS:
            return None
        times = np.flatnonzero(read[units].any(0))
        bands = None if self.bands is None else cells_of(self.bands, units, times)
        means = self.mean_spectra and self.mean_spectra.at(times)
        peaks = self.peaks and self.peaks.subset(units, times)
        baselines = np.searchsorted(times, self.baselines[units])
        readings = self.readings.subset(units, times)
        return History(
            self.units[units], self.times[times], readings, baselines, bands, means, peaks
        )


def length(shifts: Floats) -> Floats:
    """Along the last axis, which is so short that this is far faster than NumPy's norm."""
    return np.asarray(np.sqrt(sum(axis**2 for axis in np.moveaxis(shifts, -1, 0))))


def history_of(
    study: Readings, condition: Condition, baseline: float | None, *, unsigned: bool
) -> History:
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
    whole = History(
        units,
        np.arange(study.hours.size),
        readings,
        _baselines(readings, baseline, unsigned=unsigned),
    )
    usable = whole.until(np.inf)
    if usable is None:
        raise InputError("too few readings follow the baseline; set it earlier")
    if left_out := sorted(set(readings.units) - set(usable.readings.units)):
        warn(f"No forecast for unit {', '.join(left_out)}: no reading follows the baseline.")
    _warn_of_gaps(usable)
    if study.spectra is None:
        return usable
    wavelength = study.spectra["wavelength"].values.astype(float)
    spectra = usable.spectra_in(study.spectra)
    bands, means = band_levels(spectra, wavelength), mean_spectra(spectra, wavelength)
    return replace(usable, bands=bands, mean_spectra=means)


def _listed(hours: Floats) -> str:
    return ", ".join(f"{h:g} h" for h in hours) or "none"


def _baselines(readings: Readings, wanted: float | None, *, unsigned: bool) -> Ints:
    hours, read = readings.hours, readings.read
    first = float(hours[read.any(0)][0])
    target = first if wanted is None else wanted
    if wanted is None and first > 0.2 * hours[-1]:
        warn(
            f"Shift is measured from the first reading, at {first:g} h; any before it is missed.",
            Gravity.UNDERMINES,
        )
    slack = min(SAME_DAY * hours[-1], 0.25 * target) if wanted else 0.0
    distance = np.where(read & (hours >= target - slack), np.abs(hours - target), np.inf)
    if distance.min() > slack:
        raise InputError(
            f"there is no reading at the baseline of {target:g} h. Choose one of "
            f"{_listed(hours[read.any(0)][:12])}"
        )
    baselines = np.where(np.isfinite(distance).any(1), distance.argmin(1), hours.size - 1)
    chosen = read & (np.arange(hours.size) == baselines[:, None])
    if unsigned and (readings.values[chosen] > 0).any():
        raise InputError(
            "Δu'v' alone cannot be measured from another baseline, since its direction is not "
            "known. Give u' and v', or start from the reading at which Δu'v' is 0"
        )
    if (late := chosen & (hours > target + SAME_DAY * hours[-1])).any():
        warn(
            f"Not read at the baseline of {target:g} h, so shift is measured from a later reading "
            f"and may be too small: {readings.places(late)}.",
            Gravity.UNDERMINES,
        )
    return np.asarray(baselines)


def _warn_of_gaps(history: History) -> None:
    readings, read = history.readings, history.readings.read
    ended = readings.ended
    usual = read.sum(0) > 0.5 * (~ended).sum(0)
    if (missing := ~read & ~ended & usual).any():
        warn(f"Readings are missing: {readings.places(missing)}.")
    stopped = ended & (ended.cumsum(1) == 1)
    last_hours = history.hours[read.cumsum(1).argmax(1), None]
    if (early := stopped & (last_hours < 0.95 * history.hours[-1])).any():
        warn(
            f"Readings are missing or dark to the end, from {readings.places(early)}. The "
            "forecast leans on the other units' time law, as if these had lived on."
        )


def with_peaks(
    history: History, study: xr.DataArray, settings: Settings
) -> tuple[History, xr.Dataset]:
    """Decompose the condition's spectra. Returns the fits too, on its own units and hours."""
    wavelength = study["wavelength"].values.astype(float)
    values = history.spectra_in(study)
    coords = {"unit": history.readings.units, "hours": history.hours, "wavelength": wavelength}
    power = {"units": study.attrs["units"]} if "units" in study.attrs else {}
    spectra = xr.DataArray(values, coords, tuple(coords), attrs=power)
    fits = fitted_peaks(spectra, settings.shape, settings.peaks)
    parameters = np.stack([fits[name].values for name in PARAMETERS], -1)
    parameters[~fits["converged"].values] = np.nan
    families = fits["family"].values
    if (unlike := np.array(history.readings.units)[families != families[0]]).size:
        warn(
            f"Unit {', '.join(unlike[:6])}: the "
            f"spectrum is unlike that of unit {history.readings.units[0]}, under the same "
            "condition. They share one time law here; predict unlike products apart.",
            Gravity.UNDERMINES,
        )
    peaks = peak_history(
        np.sort(fits["shape"].values, axis=1)[:, -1],
        families,
        wavelength,
        parameters,
        values @ tristimulus_weights(wavelength),
        history.baselines,
    )
    return replace(history, peaks=peaks), fits
