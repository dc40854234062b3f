"""Which fits describe their spectra. A solver also settles on fits that do not."""

from __future__ import annotations

import numpy as np

from spdshift.color.observer import uv_from_xyz
from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.peaks.fitting import Fits
from spdshift.peaks.model_choice import color_noise, is_visible
from spdshift.peaks.screening import Spectra

POOR_R_SQUARED = 0.9  # whatever the noise

_MOST_UNEXPLAINED = 0.02  # 1 − R² beyond the noise: ten times the goal
_MOST_COLOR_ERROR = 0.002  # Δu'v'
_MOST_SHIFT_ERROR = 0.0005  # Δu'v', and this share of the shift:
_SHIFT_SHARE = 0.1
_PLAINLY_VISIBLE = 0.05  # X + Y + Z over the area; a far-red LED's color is that of its baseline
_NOISE_MARGIN = 4.0  # standard deviations


def poor_first_fits(spectra: Spectra, fits: Fits) -> Bools:
    """Where a model that was free to grow still misses the curve or the color."""
    beyond = (fits.unexplained - _MOST_UNEXPLAINED, fits.color_error - _MOST_COLOR_ERROR)
    return _beyond_noise(spectra, fits, *beyond) | (fits.unexplained > 1 - POOR_R_SQUARED)


def poor_later_fits(
    spectra: Spectra, fits: Fits, first: Fits, origin: Ints, *, chosen: bool
) -> Bools:
    """Where the peaks no longer suit the unit. Fit i set out from fit `origin[i]` of `first`.

    Only a model that was `chosen` for the spectrum can be expected to follow its color.
    """
    curve = fits.unexplained - _MOST_UNEXPLAINED - (1 if chosen else 2) * first.unexplained[origin]
    if not chosen:
        return _beyond_noise(spectra, fits, curve, np.zeros(curve.size))
    shifts = uv_from_xyz(fits.xyz) - uv_from_xyz(first.xyz)[origin]
    seen, missed = np.hypot(*shifts[:, 0].T), np.hypot(*(shifts[:, 1] - shifts[:, 0]).T)
    color = missed - _MOST_SHIFT_ERROR - _SHIFT_SHARE * seen
    return _beyond_noise(spectra, fits, curve, color) | (fits.unexplained > 1 - POOR_R_SQUARED)


def _beyond_noise(spectra: Spectra, fits: Fits, curve: Floats, color: Floats) -> Bools:
    """Whether an excess in 1 − R² or in u'v' is more than the spectrum's noise explains."""
    poor = (curve > 0) | (color > 0)
    if poor.any():  # few are, which spares the rest a look at their noise
        some = fits.take(poor)
        noise = spectra.noise(some.rows)
        by_noise = 1.5 * spectra.samples(some.rows) * noise**2 / some.spread
        off_color = color[poor] > _NOISE_MARGIN * color_noise(spectra, some, noise)
        off_color &= is_visible(spectra, some, _PLAINLY_VISIBLE)
        poor[poor] = (curve[poor] > by_noise) | off_color
    return poor
