"""The part of a spectrum's change that no common calibration error can imitate.

A day's errors of gain, tilt and wavelength move u'v' for all units alike, and so blur the time law.
In the spectrum they have known forms. What is left without them shows the law far more sharply.
"""

from __future__ import annotations

import numpy as np

from spdshift.color.observer import bin_widths
from spdshift.core.arrays import Floats
from spdshift.forecast import priors

_VISIBLE_NM = (379.9, 780.1)


def band_levels(spectra: Floats, wavelength: Floats) -> Floats:
    """(unit, hours, band): the change of `spectra` in broad bands, without calibration errors.

    The change is logarithmic, as absorption and conversion loss are, and weighted by the signal.
    """
    # Beyond the visible there is no color, and a detector's noise may outshine the LED.
    visible = slice(*np.searchsorted(wavelength, _VISIBLE_NM))
    spectra, wavelength = spectra[..., visible], wavelength[visible]
    position = (wavelength - wavelength[0]) / np.ptp(wavelength)
    band = np.minimum((position * priors.BANDS).astype(int), priors.BANDS - 1)
    summing = (band[:, None] == np.unique(band)) * bin_widths(wavelength)[:, None]
    bands = spectra @ summing
    units, first = np.arange(len(bands)), np.isfinite(bands[..., 0]).argmax(1)
    shares = bands / bands.sum(-1, keepdims=True)
    floor = priors.DARK_BAND * shares[units, first].max()
    level = np.log(np.maximum(shares, 0.0) + floor)
    # The first readings alone set the weights, so that a backtest knows nothing of later ones.
    start = level[units, first].mean(0)
    typical = spectra[units, first].mean(0)
    errors = np.stack([typical, typical * wavelength, np.gradient(typical, wavelength)])
    free = np.linalg.svd(errors @ summing)[2][len(errors) :]
    weight = np.exp(start) / np.linalg.norm(np.exp(start))
    return np.asarray((level - start) @ (weight[:, None] * (free.T @ free)))


def signatures(means: list[Floats]) -> Floats:
    """(signature, band): the directions in which the conditions' `means` (day, band) have changed
    clear of the noise."""
    changes = np.vstack([mean - mean.mean(0) for mean in means])
    rank = min(len(changes) - len(means), changes.shape[1] - 3)
    if rank < 2:
        return np.empty((0, changes.shape[1]))
    _, strengths, directions = np.linalg.svd(changes, full_matrices=False)
    # Most courses are noise, which gives them all nearly the same strength.
    least = max(
        priors.CLEAR_SIGNATURE * strengths[(2 * rank) // 3],
        5 * priors.LAW_TOLERANCE * strengths[0],
        1e-9,
    )
    return upright(directions[strengths > least])[: priors.MOST_SIGNATURES]


def upright(directions: Floats) -> Floats:
    """A direction's sign is LAPACK's choice, and would decide which way the random draws fall."""
    largest = np.take_along_axis(directions, np.abs(directions).argmax(1)[:, None], 1)
    return np.asarray(directions * np.sign(largest))
