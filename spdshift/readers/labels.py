"""Checks on the labels of spectra and studies. They never look at the values, which may be lazy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.core.arrays import Floats
from spdshift.core.conditions import STRESSES
from spdshift.core.errors import InputError
from spdshift.core.plausible import require_plausible
from spdshift.core.study import checked_study
from spdshift.readers.tables.roster import named_like, unit_labels
from spdshift.readers.tables.wavelengths import RANGE_NM, in_nanometers

_STUDY_DIMS = ("unit", "hours", "wavelength")


def labeled_spectra(spd: xr.DataArray) -> xr.DataArray:
    """`spd` with ascending float wavelengths in nm as its last dimension."""
    if "wavelength" not in spd.dims or "wavelength" not in spd.coords:
        raise InputError(
            f"The spectra have the dimensions {spd.dims}, but need one called 'wavelength' with "
            "its values in nm. Rename it, or give them: as_spectra(data, wavelength)."
        )
    if spd.dtype.kind not in "fiu":
        raise InputError(f"The spectra must be real numbers, not {spd.dtype}. Convert them.")
    given = spd["wavelength"].values
    nm = in_nanometers(_finite(given, "wavelength"))
    if nm.size < 2 or nm.min() < RANGE_NM[0] or nm.min() > RANGE_NM[1]:
        raise InputError(
            f"The wavelengths {np.array2string(nm, threshold=4, edgeitems=2)} are not a range of "
            "light. Give two or more, in nm."
        )
    if given.dtype != nm.dtype or not np.array_equal(given, nm):
        spd = spd.assign_coords(wavelength=("wavelength", nm, {"units": "nm"}))
    return _ascending(spd).transpose(..., "wavelength")


def labeled_study(
    spd: xr.DataArray,
    *,
    hours: ArrayLike | None,
    unit: Sequence[object] | None,
    stresses: Mapping[str, ArrayLike | None],
    control: ArrayLike | None,
) -> xr.DataArray:
    """Spectra as (unit, hours, wavelength), with unique names for units and ascending hours."""
    spd = _with_units(_with_hours(spd, hours))
    names = spd["unit"].values.tolist() if unit is None else list(unit)
    if len(names) != spd.sizes["unit"]:
        raise InputError(f"There are {len(names)} names for {spd.sizes['unit']} units.")
    coords: dict[str, object] = {}
    for name, given in stresses.items():
        if given is not None or name in spd.coords:
            coords[name] = ("unit", _per_unit(spd, name, given))
    if isinstance(control, str):
        coords["control"] = ("unit", named_like([[str(name)] for name in names], control))
    elif control is not None:
        marks = _per_unit(spd, "control", control)
        coords["control"] = ("unit", marks == 1 if np.isin(marks, (0, 1)).all() else marks)
    spd = spd.assign_coords(coords)
    spd = spd.assign_coords(unit=_unique_names([str(name) for name in names], spd))
    return checked_study(spd)


def _finite(values: ArrayLike, name: str) -> Floats:
    try:
        numbers = np.asarray(values)
        numbers = numbers.astype(float) if numbers.dtype.kind not in "Mc" else np.array(np.nan)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not np.isfinite(numbers).all():
        raise InputError(f"Every value of '{name}' must be a finite number. Convert or drop it.")
    return numbers


def _ascending(spd: xr.DataArray) -> xr.DataArray:
    wavelength = spd["wavelength"].values
    steps = np.diff(wavelength)
    if (steps > 0).all():
        return spd
    if (steps < 0).all():
        return spd.isel(wavelength=slice(None, None, -1))
    distinct, counts = np.unique(wavelength, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"The reading at {distinct[counts.argmax()]:g} nm is repeated. "
            "Keep one, or average them with .groupby('wavelength').mean()."
        )
    return spd.isel(wavelength=np.argsort(wavelength))


def _with_hours(spd: xr.DataArray, hours: ArrayLike | None) -> xr.DataArray:
    if hours is None and "hours" not in spd.coords:
        raise InputError(
            f"The spectra have the dimensions {spd.dims}, but a study needs one called 'hours' "
            "with the aging times. Rename it, or give them: as_study(data, hours=[0, 1000, ...])."
        )
    if "hours" not in spd.dims:
        along = spd["hours"].dims if "hours" in spd.coords else spd.dims[-2:-1]
        if len(along) > 1:
            raise InputError(
                "'hours' must be one axis for all units. Use NaN for missing readings."
            )
        if not along:
            spd = spd.expand_dims("hours")
        elif "hours" in spd.coords:
            spd = spd.swap_dims({along[0]: "hours"})
        else:
            spd = spd.rename({along[0]: "hours"})
    times = np.atleast_1d(spd["hours"].values if hours is None else hours)
    if times.dtype.kind == "m":
        times = times / np.timedelta64(1, "h")
    if times.shape != (spd.sizes["hours"],):
        raise InputError(f"There are {times.size} hours for {spd.sizes['hours']} readings.")
    return spd.assign_coords(hours=_finite(times, "hours"))


def _with_units(spd: xr.DataArray) -> xr.DataArray:
    """One dimension `unit`, from none, or from several such as (temperature, unit)."""
    others = [dim for dim in spd.dims if dim not in _STUDY_DIMS[1:]]
    if others == ["unit"]:
        return spd
    if "unit" in spd.coords and "hours" in spd["unit"].dims:
        raise InputError("'unit' varies along 'hours'. Unstack the two into their own dimensions.")
    if unknown := [dim for dim in others if dim not in ("unit", *STRESSES)]:
        if len(unknown) > 1 or "unit" in others:
            raise InputError(
                f"A study has no dimension {unknown[0]!r}. Select or average along it."
            )
        spd = spd.drop_vars("unit", errors="ignore").rename({unknown[0]: "unit"})
    if "unit" not in spd.dims:
        spd = spd.expand_dims("unit" if "unit" in spd.coords else {"unit": ["1"]})
    conditions = [dim for dim in spd.dims if dim in STRESSES]
    if not conditions:
        return spd
    spd = spd.assign_coords(unit=spd["unit"].values).rename(unit="_name")
    spd = spd.stack(unit=[*conditions, "_name"], create_index=False)
    return spd.assign_coords(unit=spd["_name"].values).drop_vars("_name")


def _per_unit(spd: xr.DataArray, name: str, given: ArrayLike | None) -> Floats:
    try:
        if given is None and spd[name].dims not in ((), ("unit",)):
            raise ValueError(name)
        values = np.asarray(spd[name].values if given is None else given, dtype=float)
        values = np.broadcast_to(values, spd.sizes["unit"]).copy()
    except (TypeError, ValueError):
        raise InputError(f"'{name}' must be one number, or one for each unit.") from None
    if name in STRESSES:
        require_plausible(name, values, name, may_be_unknown=True)
    return values


def _unique_names(names: list[str], spd: xr.DataArray) -> list[str]:
    stated = [
        [None if x != x else x for x in np.broadcast_to(spd[name], len(names)).tolist()]
        if name in spd.coords and spd[name].dims in ((), ("unit",))
        else [None] * len(names)
        for name in (*STRESSES, "group")
    ]
    labels = unit_labels(list(zip(names, zip(*stated, strict=True), strict=True)))
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            raise InputError(f"Unit {names[labels.index(label)]!r} is repeated. Name each its own.")
    return labels
