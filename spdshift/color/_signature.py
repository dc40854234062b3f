"""The part of a spectrum's change that no common calibration error can imitate.

A day's errors of gain, tilt and wavelength move u'v' for all units alike, and so blur the clock.
In the spectrum they have known forms. What is left without them shows the clock far more sharply.
"""

from __future__ import annotations

import numpy as np

from spdshift._arrays import Bools, Floats
from spdshift._observer import bin_widths
from spdshift.color._evidence import LAW_TOLERANCE, Series
from spdshift.color._pooling import Days, pool

_BANDS = 48
_MAX_SERIES = 2
_FLOOR = 0.02  # of the strongest band: keeps the logarithm of dark bands quiet


def band_matrix(wavelength: Floats) -> Floats:
    """Matrix (wavelength, band) that integrates spectra over broad, equal bands."""
    position = (wavelength - wavelength[0]) / np.ptp(wavelength)
    band = np.minimum((position * _BANDS).astype(int), _BANDS - 1)
    return np.asarray((band[:, None] == np.unique(band)) * bin_widths(wavelength)[:, None])


def calibration_free(bands: Floats, typical: Floats, wavelength: Floats) -> Floats:
    """Change of the `bands` (unit, time, band) of spectra like `typical`, less those errors.

    The change is logarithmic, as absorption and conversion loss are, and weighted by the signal.
    """
    shares = bands / bands.sum(-1, keepdims=True)
    floor = _FLOOR * np.nanmax(shares)
    level = np.log(np.maximum(shares, 0.0) + floor)
    middle = np.nanmean(level, axis=1, keepdims=True)
    errors = np.stack([typical, typical * wavelength, np.gradient(typical, wavelength)])
    free = np.linalg.svd(errors @ band_matrix(wavelength))[2][len(errors) :]
    return np.asarray(np.exp(middle) * (level - middle) @ free.T)


def signature_series(bands: Floats, read: Bools, age: Floats, days: Days) -> list[Series]:
    """The strongest courses in `bands` (unit, time, band) that stand clear of the noise."""
    pooled = pool(bands, read, age, days)
    centered = pooled.mean - pooled.mean.mean(0)
    _, strengths, directions = np.linalg.svd(centered, full_matrices=False)
    if not strengths[0] > 1e-9:
        return []
    # The weakest course is noise, which would give the others nearly the same strength.
    clear = strengths[:-2] > np.maximum(3 * strengths[-2], 5 * LAW_TOLERANCE * strengths[0])
    strongest = float(np.ptp(centered @ directions[0]))
    series = []
    for direction in directions[:-2][clear][:_MAX_SERIES]:
        noise = direction**2 @ pooled.noise**2
        series.append(
            Series(centered @ direction, noise / days.readings, LAW_TOLERANCE * strongest, 0.0)
        )
    return series
