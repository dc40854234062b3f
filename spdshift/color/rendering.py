"""Color rendering: CIE 13.3 Ra and R9, and ANSI/IES TM-30 Rf and Rg.

colour-science rates one spectrum at a time. Here its tables are applied to many spectra at once.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np
import xarray as xr

from spdshift.color import illuminants
from spdshift.color.appearance import cam02_ucs
from spdshift.color.cct import cct_duv
from spdshift.color.colorimetry import tristimulus
from spdshift.color.observer import tristimulus_weights, uv_from_xyz
from spdshift.color.per_spectrum import per_spectrum
from spdshift.color.resampling import resample
from spdshift.color.tables import RENDERING_NM, tables
from spdshift.core.arrays import Floats

_LEAST_RANGE_NM = (401.0, 699.0)  # TM-30 asks for 400-700 nm; a pixel may fall just short.
_HUE_BINS = 16


def rendering_indices(spd: xr.DataArray) -> xr.Dataset:
    """`spdshift.color_rendering` for spectra whose last dimension is ascending wavelengths."""
    units = dict.fromkeys(("ra", "r9", "rf", "rg"), "1")
    return per_spectrum(spd, _indices, kind="color_rendering", units=units)


class _Samples(NamedTuple):
    """Weights (wavelength, sample, XYZ), with a perfect white as the first sample."""

    cri: Floats
    tm30: Floats


@functools.cache
def _samples() -> _Samples:
    def weights(reflectances: Floats, observer: Floats) -> Floats:
        with_white = np.column_stack([np.ones(RENDERING_NM.size), reflectances])
        return np.asarray(with_white[:, :, None] * observer[:, None, :])

    return _Samples(
        weights(tables().cri_samples, tristimulus_weights(RENDERING_NM)),
        weights(tables().tm30_samples, tables().observer_10),
    )


def _indices(spectra: Floats, wavelength: Floats) -> Floats:
    indices = np.full((len(spectra), 4), np.nan)
    if wavelength[0] > _LEAST_RANGE_NM[0] or wavelength[-1] < _LEAST_RANGE_NM[1]:
        return indices
    spectra = resample(spectra, wavelength, RENDERING_NM, outside=0.0)
    cct, _ = cct_duv(uv_from_xyz(tristimulus(spectra, RENDERING_NM)))
    rated = cct <= illuminants.DAYLIGHT_RANGE_K[1]
    if rated.any():
        test, cct = spectra[rated], cct[rated]
        planckian, daylight = _references(cct)
        mix = ((cct - 4000) / 1000).clip(0, 1)[:, None]
        indices[rated, :2] = _cri(test, np.where(cct[:, None] < 5000, planckian, daylight))
        indices[rated, 2:] = _tm30(test, (1 - mix) * planckian + mix * daylight)
    return indices


def _references(cct: Floats) -> tuple[Floats, Floats]:
    """The Planckian radiator and CIE daylight (CIE 15) at each CCT, at equal luminance."""
    luminance = _samples().cri[:, 0, 1:2]
    glow, sky = illuminants.planckian(cct), illuminants.daylight(cct)
    return glow / (glow @ luminance), sky / (sky @ luminance)


def _lit(samples: Floats, light: Floats) -> Floats:
    """XYZ (light, sample, 3) of the samples under each light, with the white at Y = 100."""
    xyz = np.tensordot(light, samples, axes=1)
    return np.asarray(xyz * (100 / xyz[:, :1, 1:2]))


def _cri(test: Floats, reference: Floats) -> Floats:
    """Ra and R9, by CIE 13.3-1995: von Kries adaptation, then distances in CIE 1964 U*V*W*."""
    xyz = np.stack([_lit(_samples().cri, light) for light in (test, reference)])
    u, v = np.moveaxis(uv_from_xyz(xyz) * (1, 2 / 3), -1, 0)  # CIE 1960
    c, d = (4 - u - 10 * v) / v, (1.708 * v + 0.404 - 1.481 * u) / v
    c, d = (term[0] * term[1, :, :1] / term[0, :, :1] for term in (c, d))
    denominator = 16.518 + 1.481 * c - d
    u[0], v[0] = (10.872 + 0.404 * c - 4 * d) / denominator, 5.52 / denominator
    w = 25 * np.cbrt(xyz[..., 1]) - 17
    uvw = np.stack([13 * w * (u - u[1, :, :1]), 13 * w * (v - v[1, :, :1]), w], axis=-1)
    special = 100 - 4.6 * np.linalg.norm(uvw[0] - uvw[1], axis=-1)
    return np.column_stack([special[:, 1:9].mean(axis=1), special[:, 9]])


def _tm30(test: Floats, reference: Floats) -> Floats:
    """Rf and Rg, by ANSI/IES TM-30-18: 99 samples in CAM02-UCS, and their gamut in 16 hue bins."""
    xyz = np.stack([_lit(_samples().tm30, light) for light in (test, reference)])
    jab = cam02_ucs(xyz)[:, :, 1:]
    error = np.linalg.norm(jab[0] - jab[1], axis=-1).mean(axis=1)
    fidelity = 10 * np.logaddexp(0, (100 - 6.73 * error) / 10)
    hue = np.degrees(np.arctan2(jab[1, ..., 2], jab[1, ..., 1])) % 360
    in_bin = (hue // (360 / _HUE_BINS))[:, None, :] == np.arange(_HUE_BINS)[:, None]
    with np.errstate(invalid="ignore"):  # Near 1000 K a hue bin is empty, and Rg undefined.
        a, b = np.moveaxis((in_bin / in_bin.sum(axis=-1, keepdims=True)) @ jab[..., 1:], -1, 0)
    area = (a * np.roll(b, -1, axis=-1) - b * np.roll(a, -1, axis=-1)).sum(axis=-1)
    return np.column_stack([fidelity, 100 * area[0] / area[1]])
