"""Decompose spectra into asymmetric peaks."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Literal

import numpy as np
import xarray as xr

from spdshift._arrays import Floats
from spdshift._errors import InputError, collected_warnings
from spdshift._inputs import Spectral, as_spectra
from spdshift._results import carried_attrs
from spdshift.color._lmfit_constraints import Constraint, Hints, lmfit_hints
from spdshift.color._reconstruct import PARAMETERS, SHAPES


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
    if not isinstance(spd, xr.DataArray):
        spd = as_spectra(spd)
    wavelength = _wavelength_of(spd)
    shapes, count = _shapes(shape), _count(peaks, wavelength.size)
    hints = _hints(engine, constraints, count)

    from spdshift.color._peak_dataset import peak_dataset  # loads Numba

    with collected_warnings() as messages:
        result = peak_dataset(spd, wavelength, shapes, count, hints)
    settings = {"shape": shape, "peaks": count or "auto", "engine": engine}
    result.attrs = {
        "kind": "decompose",
        "settings": settings | ({"constraints": hints} if hints else {}),
        **carried_attrs(spd, messages),
    }
    return result


def _wavelength_of(spd: xr.DataArray) -> Floats:
    if "wavelength" not in set(spd.dims) & set(spd.coords):
        raise InputError("spd needs a dimension `wavelength` with its coordinate, in nm")
    wavelength = spd.coords.variables["wavelength"].values
    if spd.dtype.kind not in "fiu" or wavelength.dtype.kind not in "fiu":
        raise InputError("spectra and their wavelengths must be real numbers")
    if spd.sizes.get("hours") == 0:
        raise InputError("spd has no readings: its dimension `hours` is empty")
    if "peak" in spd.dims:
        raise InputError("spd has a dimension `peak`, which the result needs: rename it")
    if not np.isfinite(wavelength).all() or np.unique(wavelength).size < wavelength.size:
        raise InputError("a wavelength is repeated or is not a number: give each one once, in nm")
    return np.asarray(wavelength, float)


def _shapes(shape: str) -> tuple[str, ...]:
    if shape not in ("auto", *SHAPES):
        raise InputError(f"unknown shape {shape!r}: use 'auto', 'gaussian' or 'asym2sig'")
    return SHAPES if shape == "auto" else (shape,)


def _count(peaks: object, samples: int) -> int | None:
    count = None
    if isinstance(peaks, Integral) and not isinstance(peaks, bool) and int(peaks) > 0:
        count = int(peaks)
    elif peaks != "auto":
        raise InputError(f"peaks must be 'auto' or a whole number from 1 up, not {peaks!r}")
    if samples <= (needed := len(PARAMETERS) * (count or 1)):
        raise InputError(
            f"{samples} wavelengths are too few for {count or 1} peak(s): "
            f"give more than {needed}, or ask for fewer peaks"
        )
    return count


def _hints(
    engine: str, constraints: Mapping[str, Constraint] | None, count: int | None
) -> Hints | None:
    if engine not in ("numba", "lmfit"):
        raise InputError(f"unknown engine {engine!r}: use 'numba' or 'lmfit'")
    if not constraints:
        return {} if engine == "lmfit" else None
    if engine != "lmfit":
        raise InputError("only lmfit takes constraints: pass engine='lmfit'")
    if count is None:
        raise InputError("constraints name peaks by number, so state how many: pass peaks=3, say")
    return lmfit_hints(constraints, count)
