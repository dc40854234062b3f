"""What can be said of each spectrum alone: its color, its color rendering and its peaks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import xarray as xr

from spdshift.color.colorimetry import color_and_flux
from spdshift.color.rendering import rendering_indices
from spdshift.peaks.decomposition import fitted_peaks
from spdshift.peaks.lmfit_constraints import Constraint
from spdshift.readers.in_memory import Spectral, as_spectra


def colorimetry(spd: Spectral) -> xr.Dataset:
    """Color and flux of each spectrum, for the CIE 1931 2° observer over 380-780 nm (CIE 15).

    `spd` is anything that `as_spectra` takes, with any leading dimensions. Dask arrays stay lazy.

    Returns `x`, `y` (CIE 1931), `u`, `v` (CIE 1976 u', v'), `cct` in K, `duv`, and `flux`, which
    is in lm for spectra in W/nm. All are NaN for a spectrum that is dark or has a NaN in the
    visible range. `cct` and `duv` are NaN beyond 1000-100,000 K or a Duv of ±0.05.
    """
    return color_and_flux(as_spectra(spd))


def color_rendering(spd: Spectral) -> xr.Dataset:
    """Color rendering of each spectrum: `ra` and `r9` (CIE 13.3), `rf` and `rg` (IES TM-30-18).

    `spd` is anything that `as_spectra` takes, on any grid and with any leading dimensions. Dask
    arrays stay lazy. The indices are NaN where there is no reference illuminant (no CCT, or one
    above 25,000 K), and where the spectrum is dark, has a NaN, or does not span 400-700 nm.
    """
    return rendering_indices(as_spectra(spd))


def decompose(
    spd: Spectral,
    shape: str = "auto",
    peaks: int | Literal["auto"] = "auto",
    *,
    engine: str = "numba",
    constraints: Mapping[str, Constraint] | None = None,
) -> xr.Dataset:
    """Fit every spectrum with a sum of peaks, by least squares. With d = wavelength − center:

        gaussian  amplitude · exp(−d² / 2w²),  w = left_width for d < 0, else right_width
        asym2sig  amplitude / (1 + exp(−d / left_width)) / (1 + exp(d / right_width))

    `spd` is anything that `as_spectra` takes, with any leading dimensions. Along `hours`, and along
    `unit` within one test condition, a peak keeps its identity; along others the spectra may be
    unrelated. `shape` is "gaussian" or "asym2sig" and `peaks` a count; "auto" chooses by R² and by
    u'v' error. A Dask-backed `spd` gives a lazy result.

    `engine="lmfit"` takes `constraints` by parameter and peak number: a number fixes, a pair
    bounds and text ties: `{"center_0": 450, "center_1": (520, 560), "center_2": "center_1 + 60"}`.

    The result has, along `peak` and ordered by center, `amplitude`, `center`, `left_width`,
    `right_width`, `height`, `peak_wavelength` and `fwhm`, which are NaN in unused slots; and for
    each spectrum `shape`, `peak_count`, `r_squared`, `color_error` (Δu'v') and `converged`. A study
    also has `family`: units with the same number share their peaks. A spectrum that cannot be
    fitted has no peaks and an empty `shape`.
    """
    labeled = spd if isinstance(spd, xr.DataArray) else as_spectra(spd)
    return fitted_peaks(labeled, shape, peaks, engine, constraints)
