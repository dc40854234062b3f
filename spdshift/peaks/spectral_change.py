"""The mean change of one condition's spectra, and what an instrument could have added to it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spdshift.color.resampling import resample
from spdshift.core.arrays import Floats
from spdshift.peaks.emission import emission_spans

_FINEST_NM = 2.0  # finer samples are averaged
_MOST_BINS = 200
_FEWEST_BINS = 12
_OTHER_PRODUCT = 0.25  # share of the light that lies elsewhere than in the typical unit

# Standard deviations of what calibration may do over a test, unless its days scatter by more.
_GAIN = 0.02
_TILT = 0.006  # of the gain, 200 nm from the middle of the visible
_BOW = 0.002  # likewise, at both ends
_WAVELENGTH_NM = 0.12
_STRETCH_NM = 0.1  # of the wavelength scale, 200 nm from the middle
_LEAST_NOISE = 2e-5  # of the maximum
# No signature is exact. This share of the change may take any form that is smooth over 30 nm.
_INEXACT = 0.06
_INEXACT_NM = 30.0


class Change(NamedTuple):
    """On the even grid `nm`, in maxima of `spd`, the spectrum halfway through the change."""

    nm: Floats
    spd: Floats
    change: Floats
    errors: Floats  # the forms of an error in gain, tilt, wavelength, bow and stretch
    noise: Floats  # the variance of each bin
    covariance: Floats  # of the part of `change` that is dimming, calibration or noise


def comparable(spectra: Floats, wavelength: Floats) -> tuple[Floats, Floats] | None:
    """An even grid over the emission, and on it the units of the commonest product.

    Each unit is scaled to its first reading. A reading that is dark or incomplete is all NaN.
    """
    if spectra.size == 0 or wavelength.size < _FEWEST_BINS:
        return None
    typical = np.where(np.isfinite(spectra), spectra, 0.0).sum(axis=(0, 1))
    span = slice(*emission_spans(wavelength, typical[None])[0])
    if wavelength[span].size < _FEWEST_BINS:
        return None
    nm, binned = _on_even_bins(wavelength[span], spectra[..., span])
    area = binned.sum(axis=-1)
    usable = np.isfinite(area) & (area > 0.5 * np.abs(binned).sum(axis=-1))
    units = np.flatnonzero(usable.sum(axis=1) > 1)
    if units.size == 0:
        return None
    first = usable[units].argmax(axis=1)
    scaled = np.where(usable[..., None], binned, np.nan)[units] / area[units, first, None, None]
    new = scaled[np.arange(units.size), first]
    central = new[np.abs(new - np.median(new, axis=0)).sum(axis=1).argmin()]
    return nm, scaled[np.abs(new - central).sum(axis=1) / 2 < _OTHER_PRODUCT]


def _on_even_bins(wavelength: Floats, spectra: Floats) -> tuple[Floats, Floats]:
    reach = float(np.ptp(wavelength))
    step = max(min(_FINEST_NM, reach / 50), reach / _MOST_BINS, reach / (wavelength.size - 1))
    nm = np.linspace(wavelength[0], wavelength[-1], round(reach / step) + 1)
    return nm, resample(spectra, wavelength, nm)


def change_over(nm: Floats, spectra: Floats, hours: Floats) -> Change | None:
    """The change along a straight line through each unit's `comparable` spectra, over `hours`."""
    read = ~np.isnan(spectra[..., 0])
    enough = read.sum(axis=1) > 1
    if not enough.any():
        return None
    spectra, read = spectra[enough], read[enough]
    known, share = np.nan_to_num(spectra), read / read.sum(axis=1, keepdims=True)
    time = read * (hours - (share * hours).sum(axis=1, keepdims=True)) / np.ptp(hours)
    # Units count as in one least-squares line, so a unit that soon failed counts little.
    weight = (time**2).sum(axis=1, keepdims=True)
    spd = np.einsum("uh,uhw->w", share * weight, known) / weight.sum()
    change = np.einsum("uh,uhw->w", time, known) / weight.sum() / spd.max()
    spd = spd / spd.max()

    across = (nm - 580) / 200
    slope = np.gradient(spd, nm)
    errors = np.array([spd, spd * across, slope, spd * across**2, slope * across])
    dimming = change @ spd / (spd @ spd)
    sizes = np.array([_GAIN + abs(dimming), _TILT, _WAVELENGTH_NM, _BOW, _STRETCH_NM])
    sizes[:3] = np.maximum(sizes[:3], _scatter_of_days(spectra, errors[:3]))
    form = change - dimming * spd
    inexact = _INEXACT * np.sqrt(form @ form / (spd @ spd)) * spd
    smooth = np.exp(-np.abs(nm[:, None] - nm) / _INEXACT_NM)
    noise = max(float(np.median(np.abs(np.diff(form, 4)))) / (0.6745 * 70**0.5), _LEAST_NOISE)
    covariance = errors.T * sizes**2 @ errors + np.outer(inexact, inexact) * smooth
    variance = noise**2 * (1 + 4 * spd.clip(0))  # shot noise grows with the light
    # Where the grid hardly resolves a line, an error in wavelength has no known form.
    variance += (_WAVELENGTH_NM * np.gradient(np.gradient(spd), nm)) ** 2
    return Change(nm, spd, change, errors, variance, covariance + np.diag(variance))


def _scatter_of_days(spectra: Floats, errors: Floats) -> Floats:
    """How far each of `errors` differs between two days, judged by its jumps from day to day."""
    jumps = np.diff(spectra / np.nanmax(spectra, axis=(1, 2), keepdims=True), 2, axis=1)
    units = (~np.isnan(jumps[..., 0])).sum(axis=0)
    if np.count_nonzero(units) < 3:
        return np.zeros(len(errors))
    mean = np.nansum(jumps, axis=0)[units > 0] / units[units > 0, None]
    sizes = np.linalg.lstsq(errors.T, mean.T, rcond=None)[0]
    return np.asarray(np.median(np.abs(sizes), axis=1) / (0.6745 * 3**0.5))
