"""Results as netCDF-4 files that load back whole."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spdshift import __version__
from spdshift.core.errors import InputError
from spdshift.core.text import printable
from spdshift.report.atomic import write_atomically

FORMAT_VERSION = 1

_VERSION_KEY = "spdshift_format_version"
# netCDF attributes cannot nest or be None, so what they would lose is kept here as JSON.
_LAYOUT_KEY = "spdshift_layout"
_NOT_IN_HDF5 = re.compile("[\x00\ud800-\udfff]")


def save_result(result: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Save a result of any analysis as a netCDF-4 file, which appears whole or not at all.

    Args:
        result: Of any analysis.
        path: The file, which is replaced if it exists.

    Returns:
        None.

    Raises:
        InputError: If the file cannot be written.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> spdshift.save_result(spdshift.lumen_life(flux), folder / "life.nc")
        >>> (folder / "life.nc").exists()
        True
    """
    from spdshift.report.hdf5 import netcdf_bytes

    if not isinstance(result, xr.Dataset):
        raise InputError(f"A result is an xarray Dataset, not a {type(result).__name__}.")
    stored = _encoded(result.compute())
    try:
        content = netcdf_bytes(stored)
    except (TypeError, ValueError) as error:
        raise InputError(f"{os.fspath(path)}: netCDF cannot hold this result: {error}") from None
    write_atomically(path, content)


def load_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load what `save_result` or `write_report` saved: the same variables, types and attrs.

    Args:
        path: A results.nc of this release or an earlier one.

    Returns:
        The result, as the analysis returned it.

    Raises:
        InputError: If the file is no result of spdshift, is damaged, or is from a later release.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> spdshift.save_result(spdshift.lumen_life(flux), folder / "life.nc")
        >>> spdshift.load_result(folder / "life.nc").attrs["kind"]
        'lumen'
    """
    name = os.fspath(path)
    if not Path(path).is_file():
        raise InputError(f"{name} is not a file. Give the path of a results.nc.")
    foreign = InputError(f"{name} is damaged, or is not a result that spdshift saved.")
    try:
        with (
            Path(path).open("rb") as file,
            xr.open_dataset(
                file,
                engine="h5netcdf",
                decode_times=False,
                decode_timedelta=False,
                phony_dims="access",
            ) as stored,
        ):
            _require_known_format(name, int(stored.attrs[_VERSION_KEY]))
            return _decoded(stored.load())
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{name} cannot be read ({error.strerror}).") from None
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise foreign from error


def _require_known_format(name: str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and spdshift {__version__} reads up to "
            f"version {FORMAT_VERSION}. Upgrade spdshift."
        )


def _encoded(result: xr.Dataset) -> xr.Dataset:
    variables = {}
    described: dict[Hashable, dict[str, Any]] = {}
    for name, variable in result.variables.items():
        values, as_json = _storable(variable.values)
        readable = _readable(variable.attrs, ("units", "long_name"))
        variables[name] = xr.Variable(variable.dims, values, readable)
        described[name] = {"dtype": variable.values.dtype.str, "attrs": variable.attrs}
        described[name] |= {"json": True} if as_json else {}
    layout = {"attrs": result.attrs, "variables": described}
    attrs = _readable(result.attrs, ("kind", "title")) | {
        _VERSION_KEY: FORMAT_VERSION,
        "spdshift_version": __version__,
        _LAYOUT_KEY: json.dumps(layout, default=_jsonable),
    }
    return xr.Dataset(variables, attrs=attrs).set_coords(list(result.coords))


def _storable(values: np.ndarray) -> tuple[np.ndarray, bool]:
    """The array to store, and whether each of its items was written as JSON."""
    if values.dtype.kind in "mM":
        return values.astype(np.int64), False
    if values.dtype.kind not in "UO":
        return values, False
    items = values.ravel().tolist()
    if all(isinstance(item, str) and not _NOT_IN_HDF5.search(item) for item in items):
        return values.astype(str), False
    texts = [json.dumps(item, default=_jsonable) for item in items]
    return np.reshape(texts, values.shape), True


def _readable(attrs: dict[Any, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """Copies for other programs, which do not read the layout."""
    return {name: printable(attrs[name]) for name in names if attrs.get(name)}


def _jsonable(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"A result that holds a {type(value).__name__} cannot be saved.")


def _decoded(stored: xr.Dataset) -> xr.Dataset:
    layout = json.loads(stored.attrs[_LAYOUT_KEY])
    variables = {}
    for name, described in layout["variables"].items():
        variable = stored.variables[name]
        values = variable.values
        if described.get("json"):
            items = np.fromiter(map(json.loads, values.ravel()), object, values.size)
            values = items.reshape(values.shape)
        values = values.astype(described["dtype"])
        variables[name] = xr.Variable(variable.dims, values, described["attrs"])
    return xr.Dataset(variables, attrs=layout["attrs"]).set_coords(list(stored.coords))
