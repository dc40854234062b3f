"""Decompose spectra into asymmetric peaks."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, collected_warnings
from spdshift.core.results import carried_attrs
from spdshift.peaks.lmfit_constraints import Constraint, Hints, lmfit_hints
from spdshift.peaks.reconstruction import PARAMETERS, SHAPES


def fitted_peaks(
    spd: xr.DataArray,
    shape: str,
    peaks: int | str,
    engine: str = "numba",
    constraints: Mapping[str, Constraint] | None = None,
) -> xr.Dataset:
    """`spdshift.decompose` for a DataArray."""
    wavelength = _wavelength_of(spd)
    shapes, count = _shapes(shape), _count(peaks, wavelength.size)
    hints = _hints(engine, constraints, count)

    from spdshift.peaks.dataset import peak_dataset  # loads Numba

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
