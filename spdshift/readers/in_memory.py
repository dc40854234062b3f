"""Spectra and studies from objects in memory, and back to colour-science."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.color.observer import colour_science
from spdshift.core.errors import InputError
from spdshift.readers.doubtful import screened_input
from spdshift.readers.labels import labeled_spectra, labeled_study
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.chromaticity import CHROMATICITY, chromaticity_of, holds_color
from spdshift.readers.tables.energy import energy_spectra
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.frames import SOURCE, frame_source
from spdshift.readers.tables.spectrum import Spectrum, on_one_grid, refuse
from spdshift.readers.tables.study import study_of
from spdshift.readers.tables.summaries import settled_values
from spdshift.readers.tables.units import quantity_attrs


@runtime_checkable
class SpectralDistribution(Protocol):
    """A SpectralDistribution or MultiSpectralDistributions of colour-science."""

    @property
    def wavelengths(self) -> Any: ...
    @property
    def values(self) -> Any: ...


Spectral: TypeAlias = (
    "xr.DataArray | pd.DataFrame | pd.Series | SpectralDistribution"
    " | Sequence[SpectralDistribution] | ArrayLike"
)


def as_spectra(data: Spectral, wavelength: ArrayLike | None = None) -> xr.DataArray:
    """`data` as a DataArray whose last dimension is `wavelength`, ascending and in nm.

    Takes a DataArray with any other dimensions (not copied, and lazy if it was), a pandas Series
    or DataFrame, colour-science's spectral distributions, or an array whose last axis runs along
    `wavelength`. A frame that states hours comes back as a study. Values are in energy units,
    unless a frame's headers state others, which are converted as those of a file are.

    Args:
        data: The spectra, per nm.
        wavelength: In nm, where `data` does not state them.

    Returns:
        A DataArray (..., wavelength).

    Raises:
        InputError: If the wavelengths are missing or repeated, or the values are no numbers.

    Example:
        >>> import spdshift
        >>> spdshift.as_spectra([0.1, 1.0, 0.2], wavelength=[440, 450, 460]).dims
        ('wavelength',)
    """
    if isinstance(data, pd.DataFrame) and wavelength is None:
        return _from_frame(data, study=False)
    return labeled_spectra(_labeled(data, wavelength))


def as_study(
    data: Spectral,
    wavelength: ArrayLike | None = None,
    *,
    hours: ArrayLike | None = None,
    unit: Sequence[object] | None = None,
    temperature: ArrayLike | None = None,
    current: ArrayLike | None = None,
    humidity: ArrayLike | None = None,
    control: ArrayLike | None = None,
) -> xr.DataArray:
    """`data` as a study: a DataArray (unit, hours, wavelength).

    Takes what `as_spectra` does. A frame may have any layout that `read_study` reads. An array is
    (unit, hours, wavelength), or (hours, wavelength) for one unit, and needs `wavelength` and
    `hours`. Spectra with names like "1000 h" or "LED3 1000 h" need no `hours`.

    Args:
        data: The spectra, per nm.
        wavelength: In nm, where `data` does not state them.
        hours: The aging time of each reading, likewise.
        unit: The units' names.
        temperature: Case temperature (°C): one number, or one for each unit.
        current: Drive current (mA), likewise.
        humidity: In % RH, likewise.
        control: The units that were not aged: True or False for each, or names like "REF*".

    Returns:
        A DataArray (unit, hours, wavelength), with the stresses as coordinates on `unit`.

    Raises:
        InputError: If wavelengths or hours are missing, or a unit or a reading is repeated.

    Example:
        >>> import spdshift
        >>> spectra = [[0.1, 1.0, 0.2], [0.1, 0.9, 0.2]]
        >>> spdshift.as_study(spectra, [440, 450, 460], hours=[0, 1000], temperature=85).shape
        (1, 2, 3)
    """
    if isinstance(data, pd.DataFrame) and wavelength is None and hours is None:
        spd = _from_frame(data, study=True)
    else:
        spd = as_spectra(data, wavelength)
    named = spd.dims == ("spectrum", "wavelength") and "spectrum" in spd.coords
    if named and hours is None and "hours" not in spd.coords and spd.chunks is None:
        wide = pd.DataFrame(spd.values.T, spd["wavelength"].values, spd["spectrum"].values)
        spd = _from_frame(wide.rename_axis("wavelength"), study=True).assign_attrs(spd.attrs)
    stresses = {"temperature": temperature, "current": current, "humidity": humidity}
    return labeled_study(spd, hours=hours, unit=unit, stresses=stresses, control=control)


def as_aging(data: Spectral | xr.Dataset) -> xr.DataArray | xr.Dataset:
    """A study of spectra, or of chromaticity where `data` is a Dataset or a frame of that."""
    if isinstance(data, xr.Dataset) and "wavelength" not in data.dims:
        return data
    if isinstance(data, pd.DataFrame) and not frame_source(data.head(1000), Account()).spectra():
        with Account().kept() as account:
            values = settled_values(frame_source(data, account), CHROMATICITY, "chromaticity")
            if holds_color(values):
                return chromaticity_of(values, "1", SOURCE, account).assign_attrs(account.attrs)
    return screened_input(as_study(data))


def to_colour(spd: Spectral) -> Any:
    """One spectrum as colour-science's SpectralDistribution, or several as its Multi- kind.

    Several are labeled by their coordinates, such as "LED3, 1000 h". Missing readings are left out.

    Args:
        spd: Spectra: anything that `as_spectra` takes, with wavelengths in nm and any leading
            dimensions.

    Returns:
        A SpectralDistribution, or MultiSpectralDistributions.

    Raises:
        InputError: If `as_spectra` refuses `spd`.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> spdshift.to_colour(new).name
        'LED01, 0 h, 55 °C, 350 mA'
    """
    spd = as_spectra(spd)
    colour, wavelength = colour_science(), spd["wavelength"].values.copy()
    values = np.array(spd.values, dtype=float).reshape(-1, wavelength.size)
    if spd.ndim == 1:
        names = [_label(name, value.item()) for name, value in spd.coords.items() if not value.ndim]
        return colour.SpectralDistribution(
            values[0], wavelength, name=", ".join(names) or "spectrum"
        )
    axes = [[_label(dim, value) for value in spd[dim].values.tolist()] for dim in spd.dims[:-1]]
    labels = np.array([", ".join(parts) for parts in pd.MultiIndex.from_product(axes)])
    read = ~np.isnan(values).all(axis=1)
    return colour.MultiSpectralDistributions(values[read].T, wavelength, labels[read].tolist())


def _label(name: Hashable, value: object) -> str:
    measure = {"temperature": "°C", "current": "mA"}.get(str(name))
    measure = "h" if str(name).endswith("hours") else measure
    return f"{value:.10g} {measure}" if measure and isinstance(value, int | float) else str(value)


def _labeled(data: object, wavelength: ArrayLike | None) -> xr.DataArray:
    if isinstance(data, str | os.PathLike):
        raise InputError(f"{data} is a path, not data. Open it with read_spectra or read_study.")
    if isinstance(data, xr.Dataset):
        if len(data.data_vars) != 1:
            raise InputError("Spectra are one DataArray. Choose the Dataset's variable of spectra.")
        data = next(iter(data.data_vars.values()))
    if isinstance(data, xr.DataArray) and wavelength is None:
        return data
    if wavelength is not None:
        return _from_array(data, wavelength)
    if isinstance(data, pd.Series):
        if data.index.nlevels > 1:
            return _from_frame(data.to_frame("value"), study=False)
        return _from_array(data.to_numpy(), data.index.to_numpy())
    if isinstance(data, SpectralDistribution):
        spd = _from_array(np.transpose(data.values), data.wavelengths)
        return spd.assign_coords(spectrum=getattr(data, "labels", getattr(data, "name", "")))
    if isinstance(data, Sequence) and data and isinstance(data[0], SpectralDistribution):
        return _from_distributions(data)
    raise InputError(
        f"A {type(data).__name__} has no wavelengths. Give them: as_spectra(values, wavelength)."
    )


def _from_array(data: Any, wavelength: ArrayLike) -> xr.DataArray:
    grid = np.asarray(wavelength)
    if not isinstance(data, xr.DataArray):
        try:
            values = data if hasattr(data, "chunks") else np.asanyarray(data)
        except ValueError:
            raise InputError("The spectra differ in length. Put them on one grid.") from None
        usual = {1: [], 2: ["spectrum"], 3: ["unit", "hours"]}
        leading = usual.get(values.ndim, [f"dim_{axis}" for axis in range(values.ndim - 1)])
        data = xr.DataArray(values, dims=[*leading, "wavelength"][: values.ndim])
    along = "wavelength" if "wavelength" in data.dims or not data.ndim else data.dims[-1]
    if grid.shape != (data.sizes.get(along),):
        raise InputError(
            f"There are {grid.size} wavelengths for spectra of shape {data.shape}. The last axis "
            "must run along the wavelengths; transpose the array if another does."
        )
    spd: xr.DataArray = data if along == "wavelength" else data.rename({along: "wavelength"})
    return spd.assign_coords(wavelength=grid)


def _from_distributions(distributions: Sequence[Any]) -> xr.DataArray:
    singles = [as_spectra(each) for each in distributions]
    names = [str(each.coords.get("spectrum", at).item()) for at, each in enumerate(singles)]
    spectra = [
        Spectrum(Facts(), f"spectrum {name!r}", each["wavelength"].values, each.values)
        for name, each in zip(names, singles, strict=True)
    ]
    return _stacked(spectra, names)


def _from_frame(frame: pd.DataFrame, *, study: bool) -> xr.DataArray:
    with Account().kept() as account:
        spectra = energy_spectra(frame_source(frame, account).spectra(), SOURCE)
        if not any(each.values.size for each in spectra):
            raise InputError(
                f"{SOURCE} shows no spectra. It needs wavelengths in its index, in its header or "
                "in a column 'wavelength', and numbers beside them."
            )
        if study or all(each.facts.hours is not None for each in spectra):
            spd = study_of(spectra, "1", account)
        else:
            names = [s.facts.unit or s.facts.header or str(at) for at, s in enumerate(spectra)]
            spd = _stacked(spectra, names)
    return spd.assign_attrs(warnings=account.warnings, unused=account.attrs["unused"])


def _stacked(spectra: Sequence[Spectrum], names: list[str]) -> xr.DataArray:
    read = [each.values.size > 0 for each in spectra]
    aligned = on_one_grid([each for each in spectra if each.values.size], refuse)
    values = np.full((len(spectra), aligned[0].wavelength.size), np.nan)
    values[read] = [each.values for each in aligned]
    coords = {"spectrum": names, "wavelength": aligned[0].wavelength}
    attrs = quantity_attrs([each.quantity for each in aligned])
    return xr.DataArray(values, coords=coords, attrs=attrs)
