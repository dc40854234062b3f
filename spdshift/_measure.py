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

    Args:
        spd: Spectra: anything that `as_spectra` takes, with wavelengths in nm and any leading
            dimensions. Dask arrays stay lazy.

    Returns:
        `x`, `y` (CIE 1931), `u`, `v` (CIE 1976 u', v'), `cct` in K, `duv`, and `flux`, which is in
        lm for spectra in W/nm. All are NaN for a spectrum that is dark or has a NaN in the visible
        range. `cct` and `duv` are NaN beyond 1000-100,000 K or a Duv of ±0.05.

    Raises:
        InputError: If `as_spectra` refuses `spd`.

    References:
        CIE 15, Colorimetry, as colour-science tabulates its observer.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> round(spdshift.colorimetry(new).cct.item(), -3)
        4000.0
    """
    return color_and_flux(as_spectra(spd))


def color_rendering(spd: Spectral) -> xr.Dataset:
    """Color rendering of each spectrum: `ra` and `r9` (CIE 13.3), `rf` and `rg` (IES TM-30-18).

    Args:
        spd: Spectra: anything that `as_spectra` takes, with wavelengths in nm and any leading
            dimensions. Dask arrays stay lazy.

    Returns:
        The four indices, which have no unit. They are NaN where there is no reference illuminant
        (no CCT, or one above 25,000 K), and where the spectrum is dark, has a NaN, or does not span
        400-700 nm.

    Raises:
        InputError: If `as_spectra` refuses `spd`.

    References:
        CIE 13.3-1995 and ANSI/IES TM-30-18, with the test samples of colour-science.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> round(spdshift.color_rendering(new).ra.item())
        85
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

    Args:
        spd: Spectra: anything that `as_spectra` takes, with wavelengths in nm and any leading
            dimensions. Along `hours`, and along `unit` within one test condition, a peak keeps its
            identity; along others the spectra may be unrelated. Dask arrays stay lazy.
        shape: "gaussian" or "asym2sig"; "auto" chooses by R² and by the error in u'v'.
        peaks: How many; "auto" chooses likewise.
        engine: "numba", or the slower "lmfit", which takes constraints.
        constraints: By parameter and peak number, in nm. A number fixes, a pair bounds and text
            ties: `{"center_0": 450, "center_1": (520, 560), "center_2": "center_1 + 60"}`.

    Returns:
        Along `peak` and ordered by center, `amplitude`, `center`, `left_width`, `right_width`,
        `height`, `peak_wavelength` and `fwhm`, all but the heights in nm, and NaN in unused slots;
        and for each spectrum `shape`, `peak_count`, `r_squared`, `color_error` (Δu'v') and
        `converged`, which is False for a fit that misses its spectrum. `fit_start` and `fit_end`
        (nm) give the range that was fitted: noise beyond 380-780 nm is left out. A study also has
        `family`: units with the same number share their peaks. A spectrum that cannot be fitted
        has no peaks and an empty `shape`.

    Raises:
        InputError: If an option is unknown, or the wavelengths are too few for the peaks.

    References:
        A draft specification for predicting color maintenance from spectra; our copy names no
        author (section 3.2). The two shapes follow their usual definitions.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> peaks = spdshift.decompose(new)
        >>> bool(peaks.r_squared > 0.995)
        True
    """
    labeled = spd if isinstance(spd, xr.DataArray) else as_spectra(spd)
    return fitted_peaks(labeled, shape, peaks, engine, constraints)
