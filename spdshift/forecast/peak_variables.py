"""The variables that only a forecast from spectra has: peaks, their future, and their shares."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.observer import tristimulus_weights
from spdshift.core.arrays import Floats
from spdshift.forecast.diagnosis import shift_shares
from spdshift.forecast.peak_trends import PeakHistory
from spdshift.forecast.readings import Readings
from spdshift.forecast.variables import ConditionVariables
from spdshift.peaks.cause import likely_cause
from spdshift.peaks.reconstruction import PARAMETERS, SHAPES, peak_sum

_FAINT = 0.01  # of the height: fainter light says nothing of the drift


def write_peaks(
    writer: ConditionVariables,
    fits: xr.Dataset,
    study: xr.DataArray,
    flux: Floats,
    drift: Floats | None,
) -> None:
    """`fits` are the condition's own, `flux` is its forecast flux maintenance, and `drift` is the
    `spectral_drift`."""
    peaks, change = writer.history.peaks, writer.forecast.outlook.peak_change
    if peaks is None or change is None:
        raise ValueError("the forecast was not made from spectra")
    _write_fits(writer, fits)
    _write_spectra(writer, peaks, change[:, writer.forecast.grid.steps], study, flux)
    at_end = change[:, writer.forecast.grid.hours.searchsorted(writer.history.hours[-1])]
    _write_shares(writer, peaks, at_end, fits)
    _write_cause(writer, study, drift)


def _write_fits(writer: ConditionVariables, fits: xr.Dataset) -> None:
    cells = {"unit": writer.history.units, "hours": writer.history.times}
    for name in (*PARAMETERS, "height", "peak_wavelength", "fwhm"):
        units = fits[name].attrs.get("units", "")
        writer.arrays.put(name, fits[name].values, units, **cells, peak=None)
    for name, units in (("r_squared", "1"), ("color_error", "1"), ("converged", "")):
        writer.arrays.put(name, fits[name].values, units, **cells)


def _write_spectra(
    writer: ConditionVariables,
    peaks: PeakHistory,
    change: Floats,
    study: xr.DataArray,
    flux: Floats,
) -> None:
    """All that `predicted_spectra` needs, which is far less than the spectra themselves."""
    history, put, power = writer.history, writer.arrays.put, str(study.attrs.get("units", ""))
    last = history.readings.read.cumsum(1).argmax(1)
    baseline, latest = (
        study.values[history.units, history.times[at]] for at in (history.baselines, last)
    )
    start = peaks.start.copy()
    start[..., 0] *= (baseline @ tristimulus_weights(peaks.wavelength)[:, 1])[:, None]
    residual = baseline.astype(float)
    for shape in SHAPES:
        like = peaks.shapes == shape
        residual[like] -= peak_sum(shape, start[like], peaks.wavelength)
    put("shape", peaks.shapes, unit=history.units)
    put("baseline_spectrum", baseline, power, unit=history.units, wavelength=None)
    put("baseline_residual", residual, power, unit=history.units, wavelength=None)
    put("last_spectrum", latest, power, unit=history.units, wavelength=None)
    future = start[:, None] * np.exp(change)
    future[..., 0] *= np.nan_to_num(flux, nan=1.0)[..., None]
    where = {"unit": history.units, "forecast_hours": writer.forecast.grid.shown, "peak": None}
    for column, name in enumerate(PARAMETERS):
        put(f"forecast_{name}", future[..., column], "nm" if column else power, **where)


def _write_shares(
    writer: ConditionVariables, peaks: PeakHistory, change: Floats, fits: xr.Dataset
) -> None:
    """For the shift over the test, of the condition's most common product."""
    families, counts = np.unique(peaks.families, return_counts=True)
    like = np.flatnonzero(peaks.families == families[counts.argmax()])
    shares = shift_shares(peaks.subset(like, np.arange(0)), change[like]).mean(0)
    wavelength = fits["peak_wavelength"][like].mean(("unit", "hours")).values
    known = (writer.forecast.direction != "none") & np.isfinite(wavelength)
    where = {"condition": writer.index, "peak": None}
    writer.arrays.put("peak_share", np.where(known, shares.sum(1), np.nan), "1", **where)
    writer.arrays.put("peak_share_wavelength", wavelength, "nm", **where)


def _write_cause(writer: ConditionVariables, study: xr.DataArray, drift: Floats | None) -> None:
    history = writer.history
    spectra = history.spectra_in(study)
    if drift is not None:
        spectra /= drift[history.times]
    hint = likely_cause(spectra, history.hours, study["wavelength"].values.astype(float))
    writer.arrays.put("cause_hint", hint, condition=writer.index)


def spectral_drift(controls: Readings | None) -> Floats | None:
    """(hours, wavelength): the controls' mean spectrum over their first."""
    if controls is None or controls.spectra is None or not (units := controls.read[:, 0]).any():
        return None
    spectra, read = controls.spectra.values[units], controls.read[units, :, None]
    floor = _FAINT * spectra[:, 0].max()
    later, first = (np.where(read, x, 0.0).sum(0) for x in (spectra, spectra[:, :1]))
    ratio, seen = (np.maximum(later, 0) + floor) / (np.maximum(first, 0) + floor), read.any((0, 2))
    hours = controls.hours
    return np.column_stack([np.interp(hours, hours[seen], column[seen]) for column in ratio.T])
