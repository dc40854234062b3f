"""The variables that only a forecast from spectra has: peaks, their future, and their shares."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.observer import tristimulus_weights
from spdshift.core.arrays import Floats
from spdshift.forecast.diagnosis import cause_hint, shift_shares
from spdshift.forecast.peak_trends import PeakHistory
from spdshift.forecast.variables import Writer
from spdshift.peaks.reconstruction import PARAMETERS, SHAPES, peak_sum


def write_peaks(writer: Writer, fits: xr.Dataset, study: xr.DataArray, flux: Floats) -> None:
    """`fits` are the condition's own, and `flux` is its forecast flux maintenance."""
    spectral, change = writer.aging.spectral, writer.forecast.outlook.peak_change
    if spectral is None or change is None:
        raise ValueError("the forecast was not made from spectra")
    _write_fits(writer, fits)
    _write_spectra(writer, spectral.peaks, change[:, writer.steps], study, flux)
    at_end = change[:, writer.forecast.at(writer.aging.hours[-1:])[0]]
    _write_shares(writer, spectral.peaks, at_end, fits)


def _write_fits(writer: Writer, fits: xr.Dataset) -> None:
    cells = {"unit": writer.aging.units, "hours": writer.aging.times}
    for name in (*PARAMETERS, "height", "peak_wavelength", "fwhm"):
        units = fits[name].attrs.get("units", "")
        writer.tables.put(name, fits[name].values, units, **cells, peak=None)
    for name, units in (("r_squared", "1"), ("color_error", "1"), ("converged", "")):
        writer.tables.put(name, fits[name].values, units, **cells)


def _write_spectra(
    writer: Writer, peaks: PeakHistory, change: Floats, study: xr.DataArray, flux: Floats
) -> None:
    """All that `predicted_spectra` needs, which is far less than the spectra themselves."""
    aging, put, power = writer.aging, writer.tables.put, str(study.attrs.get("units", ""))
    last = aging.readings.read.cumsum(1).argmax(1)
    baseline, latest = (
        study.values[aging.units, aging.times[at]] for at in (aging.baselines, last)
    )
    start = peaks.start.copy()
    start[..., 0] *= (baseline @ tristimulus_weights(peaks.wavelength)[:, 1])[:, None]
    residual = baseline.astype(float)
    for shape in SHAPES:
        like = peaks.shapes == shape
        residual[like] -= peak_sum(shape, start[like], peaks.wavelength)
    put("shape", peaks.shapes, unit=aging.units)
    put("baseline_spectrum", baseline, power, unit=aging.units, wavelength=None)
    put("baseline_residual", residual, power, unit=aging.units, wavelength=None)
    put("last_spectrum", latest, power, unit=aging.units, wavelength=None)
    future = start[:, None] * np.exp(change)
    future[..., 0] *= np.nan_to_num(flux, nan=1.0)[..., None]
    where = {"unit": aging.units, "forecast_hours": writer.shown, "peak": None}
    for column, name in enumerate(PARAMETERS):
        put(f"forecast_{name}", future[..., column], "nm" if column else power, **where)


def _write_shares(writer: Writer, peaks: PeakHistory, change: Floats, fits: xr.Dataset) -> None:
    """For the shift over the test, of the condition's most common product."""
    families, counts = np.unique(peaks.families, return_counts=True)
    like = np.flatnonzero(peaks.families == families[counts.argmax()])
    shares = shift_shares(peaks.subset(like, np.arange(0)), change[like]).mean(0)
    wavelength, fwhm = (
        fits[name][like].mean(("unit", "hours")).values for name in ("peak_wavelength", "fwhm")
    )
    known = (writer.forecast.direction != "none") & np.isfinite(wavelength)
    where = {"condition": writer.index, "peak": None}
    writer.tables.put("peak_share", np.where(known, shares.sum(1), np.nan), "1", **where)
    writer.tables.put("peak_share_wavelength", wavelength, "nm", **where)
    if known.any():
        hint = cause_hint(shares, change[like].mean(0), wavelength, fwhm)
        writer.tables.put("cause_hint", hint, condition=writer.index)
