"""Spectra from peaks."""

from __future__ import annotations

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.core.plausible import require_plausible
from spdshift_kernels.threads import map_threads

SHAPES = ("gaussian", "asym2sig")
PARAMETERS = ("amplitude", "center", "left_width", "right_width")

_SAMPLES_PER_TASK = 1 << 19


def reconstruct(peaks: xr.Dataset, wavelength: ArrayLike) -> xr.DataArray:
    """Sum the peaks from `decompose` at each wavelength (nm), over all their other dimensions.

    A spectrum without peaks, such as a missing reading, is NaN. Dask-backed peaks stay lazy.

    Args:
        peaks: A result of `decompose`.
        wavelength: Where to evaluate them, in nm.

    Returns:
        A DataArray (..., wavelength), in the unit of the amplitudes.

    Raises:
        InputError: If `peaks` lacks a parameter, or a wavelength is not finite.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> spdshift.reconstruct(spdshift.decompose(new), [450, 550]).shape
        (2,)
    """
    absent = [name for name in ("shape", *PARAMETERS) if name not in peaks]
    if absent:
        raise InputError(f"the peaks lack {', '.join(absent)}: pass the result of decompose")
    grid = np.array(wavelength, dtype=float, ndmin=1)
    if grid.ndim != 1 or not np.isfinite(grid).all():
        raise InputError("wavelength must be a list of finite numbers, in nm")
    require_plausible("wavelength", grid, "wavelength")
    parameters = [peaks[name] for name in PARAMETERS]
    spectra: xr.DataArray = xr.apply_ufunc(
        _sum_by_shape,
        peaks["shape"],
        *(x if "peak" in x.dims else x.expand_dims("peak") for x in parameters),
        kwargs={"wavelength": grid},
        input_core_dims=[[], *[["peak"]] * len(PARAMETERS)],
        output_core_dims=[["wavelength"]],
        keep_attrs="drop_conflicts",
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"wavelength": grid.size}, "allow_rechunk": True},
    )
    spectra.attrs = dict(peaks["amplitude"].attrs)
    return spectra.assign_coords(wavelength=("wavelength", grid, {"units": "nm"})).rename("spd")


def peak_sum(shape: str, parameters: Floats, wavelength: Floats) -> Floats:
    """Spectra (..., wavelength) from parameters (..., peak, 4), ordered as in `PARAMETERS`.

    A slot whose amplitude is NaN or zero adds nothing.
    """
    from spdshift_kernels.curves import sum_peaks

    if shape not in SHAPES:
        raise InputError(f"unknown shape {shape!r}: use 'gaussian' or 'asym2sig'")
    if parameters.shape[-1] != len(PARAMETERS):
        raise ValueError("a peak has four parameters, along the last axis")
    spectra = np.zeros((*parameters.shape[:-2], wavelength.size))
    if spectra.size == 0 or parameters.size == 0:
        return spectra
    flat, out = parameters.reshape(-1, *parameters.shape[-2:]), spectra.reshape(-1, wavelength.size)
    size = max(1, _SAMPLES_PER_TASK // wavelength.size)
    parts = [slice(start, start + size) for start in range(0, len(flat), size)]
    map_threads(
        lambda part: sum_peaks(shape == "gaussian", flat[part], wavelength, out[part]), parts
    )
    return spectra


def _sum_by_shape(shapes: NDArray[np.str_], *columns: Floats, wavelength: Floats) -> Floats:
    parameters = np.stack(np.broadcast_arrays(*columns), axis=-1)
    leading = np.broadcast_shapes(np.shape(shapes), parameters.shape[:-2])
    parameters = np.broadcast_to(parameters, (*leading, *parameters.shape[-2:]))
    shapes = np.broadcast_to(shapes, leading)
    fitted = ~np.isnan(parameters[..., 0]).all(axis=-1)
    names = [str(name) for name in np.unique(shapes[fitted].astype(str))]
    # The first shape is summed for all, which spares most results a second array of their size.
    spectra = peak_sum(names[0] if names else SHAPES[0], parameters, wavelength)
    for name in names[1:]:
        spectra[shapes == name] = peak_sum(name, parameters[shapes == name], wavelength)
    spectra[~fitted] = np.nan
    return spectra
