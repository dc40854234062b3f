"""Chromaticity, color temperature and luminous flux of spectra (CIE 15)."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift._arrays import Floats
from spdshift._inputs import Spectral, as_spectra
from spdshift._observer import LUMENS_PER_WATT, VISIBLE_NM, tristimulus_weights, uv_from_xyz
from spdshift.color._cct import cct_duv
from spdshift.color._per_spectrum import per_spectrum

__all__ = ["cct_duv", "colorimetry", "tristimulus"]

# Light adds up, while the noise of a dark reading mostly cancels.
_LEAST_NET_SHARE = 0.25
_FLUX_UNITS = {"W/nm": "lm", "W/m²/nm": "lx", "W/sr/nm": "cd", "W/sr/m²/nm": "cd/m²"}


def colorimetry(spd: Spectral) -> xr.Dataset:
    """Color and flux of each spectrum, for the CIE 1931 2° observer over 380-780 nm (CIE 15).

    `spd` is anything that `as_spectra` takes, with any leading dimensions. Dask arrays stay lazy.

    Returns `x`, `y` (CIE 1931), `u`, `v` (CIE 1976 u', v'), `cct` in K, `duv`, and `flux`, which
    is in lm for spectra in W/nm. All are NaN for a spectrum that is dark or has a NaN in the
    visible range. `cct` and `duv` are NaN beyond 1000-100,000 K or a Duv of ±0.05.
    """
    spd = as_spectra(spd)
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
