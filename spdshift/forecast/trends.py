"""The two forecasts of a condition: on learned clocks, and by the published exponential."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast.history import Aging
from spdshift.forecast.paths import CHROMATICITY, DRAWS, LOG_FLUX, PathModel, fit_paths
from spdshift.forecast.peak_trends import bounded, clock_trends, unit_slopes
from spdshift.forecast.spectral_signature import band_changes

# Past this share of the shift, a bend comes from peaks that trade places and not from aging.
_CREDIBLE_BEND = 0.15
_BEND_DOUBT = 0.5  # its standard deviation, over its size


@dataclass(frozen=True)
class Outlook:
    """A forecast on (unit, hours), as changes from each unit's baseline."""

    shift: Floats  # (..., quantity)
    peak_change: Floats | None  # (..., peak, 4), of spectra scaled to equal flux
    bend: Floats | None = None  # the part of `shift` that is not straight in the clocks

    @property
    def distance(self) -> Floats:
        return np.asarray(np.linalg.norm(self.shift, axis=-1))


@dataclass(frozen=True)
class Clocked:
    """Peaks and color that follow the aging clocks learned from all units of a condition."""

    aging: Aging
    model: PathModel

    def outlook(self, hours: Floats) -> Outlook:
        """The color moves along the clocks as measured, and bends as the rebuilt spectra do.

        Its part that is straight in the clocks comes from the readings themselves, so that what
        the peaks fail to fit, and how that changes, is carried along.
        """
        straight = self.model.centers(hours, self.aging.baseline_hours)
        if self.aging.spectral is None:
            return Outlook(straight, None)
        peaks, tested = self.aging.spectral.peaks, self.aging.hours
        sampled = np.linspace(tested[0], tested[-1], 7)
        law = self.model.typical_clocks(np.concatenate([tested, sampled, hours]))
        clocks = law[:, tested.size :].T - law.T[self.aging.baselines, None]
        trends = clock_trends(peaks, law[:, : tested.size])
        change = bounded(np.einsum("utc,ucpk->utpk", clocks, trends, optimize=True))
        rebuilt = np.nan_to_num(peaks.shift(change))
        inside = clocks[0, : sampled.size] - clocks[0, : sampled.size].mean(0)
        slopes = np.linalg.pinv(inside, rcond=1e-4) @ rebuilt[:, : sampled.size]
        bend = (rebuilt - clocks @ slopes)[:, sampled.size :]
        reach = _CREDIBLE_BEND**2 * (straight**2).sum(-1, keepdims=True) + 1e-30
        bend *= reach / (reach + (bend**2).sum(-1, keepdims=True))
        return Outlook(straight + bend, change[:, sampled.size :], bend)

    def distances(self, hours: Floats, outlook: Outlook) -> Iterator[tuple[slice, Floats]]:
        """Equally likely Δu'v' (unit, hours, draw) about `outlook`, a few units at a time.

        Negative where a draw lies on the far side of the baseline, so that a band can reach 0.
        """
        bend = np.zeros_like(outlook.shift) if outlook.bend is None else outlook.bend
        heading, bent = (
            np.moveaxis(x @ self.model.axes.T, -1, 0)[..., None].astype(np.float32)
            for x in (outlook.shift, bend)
        )
        doubt = 1 + _BEND_DOUBT * np.random.default_rng(0).standard_normal(DRAWS, np.float32)
        for units, draws in self.model.draws(hours, self.aging.baseline_hours):
            draws += bent[:, units] * doubt
            size = np.sqrt(np.einsum("auhd,auhd->uhd", draws, draws))
            yield units, np.copysign(size, (draws * heading[:, units]).sum(0))


def fit_clocks(aging: Aging) -> Clocked:
    spectral = aging.spectral
    bands = None
    if spectral is not None:
        bands = band_changes(spectral.bands, spectral.typical, spectral.peaks.wavelength)
    return Clocked(aging, fit_paths(aging.hours, aging.readings.color, CHROMATICITY, bands))


def exponential_outlook(aging: Aging, hours: Floats) -> Outlook:
    """C0·exp(C1·t) through each parameter of each unit; without spectra, a line through u', v'."""
    elapsed = (hours - aging.baseline_hours[:, None])[..., None]
    read = aging.readings.read
    if aging.spectral is None:
        return Outlook(elapsed * unit_slopes(aging.shifts, read, aging.hours)[:, None], None)
    peaks = aging.spectral.peaks
    slopes = unit_slopes(peaks.changes, peaks.fitted, aging.hours)
    change = bounded(elapsed[..., None] * slopes[:, None])
    tested = (aging.hours - aging.baseline_hours[:, None])[..., None, None] * slopes[:, None]
    unfitted = aging.shifts - peaks.shift(
        np.where(peaks.fitted[..., None, None], peaks.changes, tested)
    )
    carried = elapsed * unit_slopes(unfitted, read, aging.hours)[:, None]
    return Outlook(peaks.shift(change) + carried, change)


def flux_maintenance(aging: Aging, hours: Floats, exponential: Outlook | None) -> Floats:
    """(unit, hours): flux over the baseline's, on a clock of its own or with the `exponential`."""
    maintenance = np.full((aging.units.size, hours.size), np.nan)
    flux = aging.readings.flux
    if flux is None:
        return maintenance
    read = aging.readings.read & (flux > 0)
    log_flux = np.log(np.where(read, flux, np.nan))
    units = read.sum(1) > 1
    times = read[units].any(0)
    if times.sum() < 3:
        return maintenance
    starts = aging.baseline_hours[units]
    if exponential is None:
        model = fit_paths(aging.hours[times], log_flux[units][:, times, None], LOG_FLUX)
        maintenance[units] = np.exp(model.centers(hours, starts)[..., 0])
        return maintenance
    slopes = unit_slopes(log_flux, read, aging.hours)[units]
    maintenance[units] = np.exp(slopes[:, None] * (hours - starts[:, None]))
    if aging.spectral and exponential.peak_change is not None:
        maintenance *= aging.spectral.peaks.xyz(exponential.peak_change)[..., 1]
    return maintenance
