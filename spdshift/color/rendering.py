"""Color rendering: CIE 13.3 Ra and R9, and ANSI/IES TM-30 Rf and Rg.

colour-science rates one spectrum at a time. Here its samples, observers, illuminants and color
appearance model are applied to many spectra at once.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.color.cct import cct_duv
from spdshift.color.colorimetry import tristimulus
from spdshift.color.observer import OBSERVER, VISIBLE_NM, colour_on_default_scale, uv_from_xyz
from spdshift.color.per_spectrum import per_spectrum
from spdshift.color.resampling import resample
from spdshift.core.arrays import Floats

_NM = np.arange(VISIBLE_NM[0], VISIBLE_NM[1] + 1)
_LEAST_RANGE_NM = (401.0, 699.0)  # TM-30 asks for 400-700 nm; a pixel may fall just short.
_DAYLIGHT_RANGE_K = (4000.0, 25_000.0)
_HUE_BINS = 16


def rendering_indices(spd: xr.DataArray) -> xr.Dataset:
    """`spdshift.color_rendering` for spectra whose last dimension is ascending wavelengths."""
    units = dict.fromkeys(("ra", "r9", "rf", "rg"), "1")
    return per_spectrum(spd, _indices, kind="color_rendering", units=units)


@dataclass(frozen=True)
class _Tables:
    """On `_NM`. The samples are (wavelength, sample, XYZ) weights, with a perfect white first."""

    cri_samples: Floats
    tm30_samples: Floats
    daylight: Floats  # S0, S1, S2


@functools.cache
def _tables() -> _Tables:
    def weights(reflectances: Floats, observer: Floats) -> Floats:
        with_white = np.column_stack([np.ones(_NM.size), reflectances])
        return np.asarray(with_white[:, :, None] * observer[:, None, :])

    with colour_on_default_scale() as colour:
        cri = [colour.quality.SDS_TCS["CIE 1995"][f"TCS{i:02}"][_NM] for i in range(1, 10)]
        tm30 = colour.quality.cfi2017.load_TCS_CIE2017(colour.SpectralShape(*VISIBLE_NM, 1))
        basis = colour.colorimetry.SDS_BASIS_FUNCTIONS_CIE_ILLUMINANT_D_SERIES
        return _Tables(
            weights(np.transpose(cri), colour.MSDS_CMFS[OBSERVER][_NM]),
            weights(tm30.values, colour.MSDS_CMFS["CIE 1964 10 Degree Standard Observer"][_NM]),
            np.array([np.interp(_NM, sd.wavelengths, sd.values) for sd in basis.values()]),
        )


def _indices(spectra: Floats, wavelength: Floats) -> Floats:
    indices = np.full((len(spectra), 4), np.nan)
    if wavelength[0] > _LEAST_RANGE_NM[0] or wavelength[-1] < _LEAST_RANGE_NM[1]:
        return indices
    spectra = resample(spectra, wavelength, _NM, outside=0.0)
    cct, _ = cct_duv(uv_from_xyz(tristimulus(spectra, _NM)))
    rated = cct <= _DAYLIGHT_RANGE_K[1]
    if rated.any():
        test, cct = spectra[rated], cct[rated]
        planckian, daylight = _references(cct)
        mix = ((cct - 4000) / 1000).clip(0, 1)[:, None]
        indices[rated, :2] = _cri(test, np.where(cct[:, None] < 5000, planckian, daylight))
        indices[rated, 2:] = _tm30(test, (1 - mix) * planckian + mix * daylight)
    return indices


def _references(cct: Floats) -> tuple[Floats, Floats]:
    """The Planckian radiator and CIE daylight (CIE 15) at each CCT, at equal luminance."""
    with colour_on_default_scale() as colour:
        planckian = colour.colorimetry.planck_law(_NM * 1e-9, cct).reshape(_NM.size, -1).T
        x, y = colour.temperature.CCT_to_xy_CIE_D(cct.clip(*_DAYLIGHT_RANGE_K)).T
    m = 0.0241 + 0.2562 * x - 0.7341 * y
    m1 = (-1.3515 - 1.7703 * x + 5.9114 * y) / m
    m2 = (0.0300 - 31.4424 * x + 30.0717 * y) / m
    daylight = np.column_stack([np.ones_like(m), m1, m2]).round(3) @ _tables().daylight
    luminance = _tables().cri_samples[:, 0, 1:2]
    return planckian / (planckian @ luminance), daylight / (daylight @ luminance)


def _lit(samples: Floats, light: Floats) -> Floats:
    """XYZ (light, sample, 3) of the samples under each light, with the white at Y = 100."""
    xyz = np.tensordot(light, samples, axes=1)
    return np.asarray(xyz * (100 / xyz[:, :1, 1:2]))


def _cri(test: Floats, reference: Floats) -> Floats:
    """Ra and R9, by CIE 13.3-1995: von Kries adaptation, then distances in CIE 1964 U*V*W*."""
    xyz = np.stack([_lit(_tables().cri_samples, light) for light in (test, reference)])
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
    xyz = np.stack([_lit(_tables().tm30_samples, light) for light in (test, reference)])
    with colour_on_default_scale() as colour:
        seen = colour.XYZ_to_CIECAM02(
            xyz[:, :, 1:], xyz[:, :, :1], L_A=100, Y_b=20, discount_illuminant=True, compute_H=False
        )
        jab = colour.JMh_CIECAM02_to_CAM02UCS(np.stack([seen.J, seen.M, seen.h], axis=-1))
    error = np.linalg.norm(jab[0] - jab[1], axis=-1).mean(axis=1)
    fidelity = 10 * np.logaddexp(0, (100 - 6.73 * error) / 10)
    in_bin = (seen.h[1] // (360 / _HUE_BINS))[:, None, :] == np.arange(_HUE_BINS)[:, None]
    with np.errstate(invalid="ignore"):  # Near 1000 K a hue bin is empty, and Rg undefined.
        a, b = np.moveaxis((in_bin / in_bin.sum(axis=-1, keepdims=True)) @ jab[..., 1:], -1, 0)
    area = (a * np.roll(b, -1, axis=-1) - b * np.roll(a, -1, axis=-1)).sum(axis=-1)
    return np.column_stack([fidelity, 100 * area[0] / area[1]])
