"""The part of a spectrum's change that no common calibration error can imitate.

A day's errors of gain, tilt and wavelength move u'v' for all units alike, and so blur the clock.
In the spectrum they have known forms. What is left without them shows the clock far more sharply.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.color.observer import bin_widths
from spdshift.core.arrays import Bools, Floats
from spdshift.forecast.evidence import LAW_TOLERANCE, Series
from spdshift.forecast.pooling import Days, pool

_BANDS = 48
_MAX_SERIES = 2
_FLOOR = 0.02  # of the strongest band: keeps the logarithm of dark bands quiet


def band_matrix(wavelength: Floats) -> Floats:
    """Matrix (wavelength, band) that integrates spectra over broad, equal bands."""
    position = (wavelength - wavelength[0]) / np.ptp(wavelength)
    band = np.minimum((position * _BANDS).astype(int), _BANDS - 1)
    return np.asarray((band[:, None] == np.unique(band)) * bin_widths(wavelength)[:, None])


@dataclass(frozen=True)
class Bands:
    """The spectra's change in broad bands, over the size of the spectrum itself."""

    changes: Floats  # (unit, time, band)
    free: Floats  # (direction, band): the directions in which no calibration error lies


def band_changes(bands: Floats, typical: Floats, wavelength: Floats) -> Bands:
    """From the `bands` (unit, time, band) of spectra like `typical`.

    The change is logarithmic, as absorption and conversion loss are, and weighted by the signal.
    """
    shares = bands / bands.sum(-1, keepdims=True)
    level = np.log(np.maximum(shares, 0.0) + _FLOOR * np.nanmax(shares))
    middle = np.nanmean(level, axis=1, keepdims=True)
    weight = np.exp(middle) / np.linalg.norm(np.exp(middle), axis=-1, keepdims=True)
    errors = np.stack([typical, typical * wavelength, np.gradient(typical, wavelength)])
    free = np.linalg.svd(errors @ band_matrix(wavelength))[2][len(errors) :]
    return Bands(weight * (level - middle), free)


def signature_series(
    bands: Bands, color: Floats, read: Bools, age: Floats, days: Days, apart: Bools
) -> list[Series]:
    """The strongest calibration-free courses that stand clear of the noise.

    `color` is the daily mean of the color along its own direction.
    """
    pooled = pool(bands.changes, read, age, days, apart)
    whole = pooled.mean - pooled.mean.mean(0)
    free = whole @ bands.free.T
    _, strengths, directions = np.linalg.svd(free, full_matrices=False)
    if not (strengths.size > 2 and strengths[0] > 1e-9 and np.ptp(color) > 0):
        return []
    # A change of relative size r has a part of size r² that is not linear in its clock. Taken
    # for aging, it would pass for a second mechanism.
    second_order = np.sum(np.ptp(whole, axis=0) ** 2)
    distortion = second_order * ((color - color.mean()) / np.ptp(color)) ** 2
    # The weakest course is noise, which would give the others nearly the same strength.
    clear = strengths[:-2] > np.maximum(3 * strengths[-2], 5 * LAW_TOLERANCE * strengths[0])
    least_error = LAW_TOLERANCE * float(np.ptp(free @ directions[0]))
    series = []
    for direction in directions[:-2][clear][:_MAX_SERIES] @ bands.free:
        variance = direction**2 @ pooled.noise**2 / days.readings
        series.append(Series(whole @ direction, variance, least_error, 0.0, distortion))
    return series
