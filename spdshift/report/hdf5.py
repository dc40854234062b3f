"""A Dataset of numbers, booleans and text as the bytes of a netCDF-4 file.

netCDF-4 is HDF5 with a dimension scale for each dimension. The file is the one that xarray writes
through h5netcdf, which looks up every dimension anew for each of a result's many small variables.
"""

from __future__ import annotations

import io
from collections.abc import Hashable
from typing import Any

import h5py  # type: ignore[import-untyped]
import numpy as np
import xarray as xr

_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."
_NOT_A_COORDINATE = "_nc4_non_coord_"
_COMPRESSED_FROM_BYTES = 16_384


def netcdf_bytes(dataset: xr.Dataset) -> bytes:
    """Made in memory, since HDF5 crashes the process when a disk fills under it."""
    for name in (*dataset.variables, *dataset.dims):
        if not isinstance(name, str) or not name or "/" in name:
            raise ValueError(f"{name!r} is no name for a variable")
    variables, content = dict(dataset.variables), io.BytesIO()
    indexes = {dim for dim in dataset.dims if dim in variables and variables[dim].dims == (dim,)}
    labels = {str(x): set(variables[x].dims) for x in dataset.coords if x not in indexes}
    with h5py.File(content, "w", track_order=True) as file:
        _set_attributes(file, dataset.attrs | {"coordinates": " ".join(sorted(labels))})
        scales: dict[Hashable, Any] = {}
        for number, (dim, size) in enumerate(dataset.sizes.items()):
            if dim in indexes:
                scales[dim] = _variable(file, dim, variables.pop(dim))
            else:
                scales[dim] = file.create_dataset(dim, (size,), ">f4", track_order=True)
            scales[dim].make_scale(dim if dim in indexes else f"{_BARE_DIMENSION}{size:10}")
            scales[dim].attrs["_Netcdf4Dimid"] = np.int32(number)
        for name, variable in variables.items():
            stored = _variable(file, _NOT_A_COORDINATE * (name in scales) + str(name), variable)
            for axis, dim in enumerate(variable.dims):
                h5py.h5ds.attach_scale(stored.id, scales[dim].id, axis)
            if name not in labels:
                own = sorted(x for x, dims in labels.items() if dims.issubset(variable.dims))
                _set_attributes(stored, {"coordinates": " ".join(own)})
    return content.getvalue()


def _variable(file: Any, name: Hashable, variable: xr.Variable) -> Any:
    values, attrs, options = variable.values, dict(variable.attrs), dict[str, Any]()
    match values.dtype.kind:
        case "b":
            values, attrs["dtype"] = values.astype(np.int8), "bool"
        case "f":
            options["fillvalue"] = attrs["_FillValue"] = values.dtype.type(np.nan)
        case "U" | "O":
            values = values.astype(h5py.string_dtype())
        case "i" | "u" | "S":
            pass
        case _:
            raise TypeError(f"{name} is of the type {values.dtype}")
    if values.dtype.kind in "fiu" and values.nbytes >= _COMPRESSED_FROM_BYTES:
        options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    stored = file.create_dataset(name, data=values, track_order=True, **options)
    _set_attributes(stored, attrs)
    return stored


def _set_attributes(target: Any, attrs: dict[Any, Any]) -> None:
    stored = target.attrs
    for name, value in attrs.items():
        if value != "":
            stored[name] = value if isinstance(value, str) else np.atleast_1d(value)
