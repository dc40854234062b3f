"""Spectra and studies from objects in memory."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift._errors import InputError


def as_spectra(data: xr.DataArray) -> xr.DataArray:
    """`data` with ascending wavelengths in nm as its last dimension."""
    if "wavelength" not in data.dims or "wavelength" not in data.coords:
        raise InputError("The spectra need a dimension 'wavelength' with its values in nm.")
    if (np.diff(data["wavelength"].values) < 0).any():
        data = data.sortby("wavelength")
    return data.transpose(..., "wavelength")
