"""Chromaticity, color temperature and luminous flux of spectra (CIE 15)."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.cct import cct_duv
from spdshift.color.observer import LUMENS_PER_WATT, VISIBLE_NM, tristimulus_weights, uv_from_xyz
from spdshift.color.per_spectrum import per_spectrum
from spdshift.core.arrays import Floats

# Light adds up, while the noise of a dark reading mostly cancels.
_LEAST_NET_SHARE = 0.25
_FLUX_UNITS = {"W/nm": "lm", "W/m²/nm": "lx", "W/sr/nm": "cd", "W/sr/m²/nm": "cd/m²"}


def color_and_flux(spd: xr.DataArray) -> xr.Dataset:
    """`spdshift.colorimetry` for spectra whose last dimension is ascending wavelengths in nm."""
    flux = _FLUX_UNITS.get(str(spd.attrs.get("units")), "arbitrary")
    if spd.attrs.get("relative"):
        flux = "arbitrary"
    units = {"x": "1", "y": "1", "u": "1", "v": "1", "cct": "K", "duv": "1", "flux": flux}
    return per_spectrum(spd, _figures, kind="colorimetry", units=units)


def tristimulus(spectra: Floats, wavelength: Floats) -> Floats:
    """X, Y, Z on the last axis; NaN for a spectrum that is dark or incomplete in the visible."""
    start = np.searchsorted(wavelength, VISIBLE_NM[0])
    stop = np.searchsorted(wavelength, VISIBLE_NM[1], side="right")
    visible, weights = spectra[..., start:stop], tristimulus_weights(wavelength)[start:stop]
    with np.errstate(invalid="ignore", over="ignore"):
        xyz = visible @ weights
        gross = np.abs(visible) @ weights.sum(axis=1)
        lit = (xyz.sum(axis=-1) > _LEAST_NET_SHARE * gross) & (xyz[..., 1] > 0)
    return np.where(lit[..., None], xyz, np.nan)


def _figures(spectra: Floats, wavelength: Floats) -> Floats:
    xyz = tristimulus(spectra, wavelength)
    uv = uv_from_xyz(xyz)
    xy = xyz[:, :2] / xyz.sum(axis=1, keepdims=True)
    return np.column_stack([xy, uv, *cct_duv(uv), LUMENS_PER_WATT * xyz[:, 1]])
