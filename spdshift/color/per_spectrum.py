"""Figures computed for each spectrum of an array of any shape, in memory or backed by Dask."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from spdshift.core.arrays import Floats
from spdshift.core.results import carried_attrs

_SAMPLES_PER_BLOCK = 200_000  # Temporary arrays of this size stay in the processor's cache.

Measure = Callable[[Floats, Floats], Floats]  # (spectra, wavelength) -> (spectrum, figure)


def per_spectrum(
    spd: xr.DataArray, measure: Measure, *, kind: str, units: Mapping[str, str]
) -> xr.Dataset:
    """A result with one variable for each key of `units`, in the order of `measure`'s columns."""
    if spd.chunks is not None:
        spd = spd.chunk(wavelength=-1)
    figures = xr.apply_ufunc(
        _in_blocks,
        spd,
        kwargs={"measure": measure, "wavelength": spd["wavelength"].values, "count": len(units)},
        input_core_dims=[["wavelength"]],
        output_core_dims=[["_figure"]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"_figure": len(units)}},
        keep_attrs=True,
    )
    variables = {
        name: (figures.dims[:-1], figures.data[..., column], {"units": unit})
        for column, (name, unit) in enumerate(units.items())
    }
    attrs = {"kind": kind, "settings": {}, **carried_attrs(spd)}
    return xr.Dataset(variables, coords=figures.coords, attrs=attrs)


def _in_blocks(values: NDArray[Any], measure: Measure, wavelength: Floats, count: int) -> Floats:
    spectra = values.reshape(-1, wavelength.size)
    figures = np.empty((len(spectra), count))
    step = max(1, _SAMPLES_PER_BLOCK // max(wavelength.size, 100))
    for start in range(0, len(spectra), step):
        block = np.asarray(spectra[start : start + step], dtype=float)
        figures[start : start + step] = measure(block, wavelength)
    return figures.reshape(*values.shape[:-1], count)
