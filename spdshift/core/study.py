"""The one check of a study's labels, for color and lumen alike. Values may stay lazy."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
import xarray as xr

from spdshift.core.conditions import UNIT_LABELS, is_control
from spdshift.core.errors import InputError

Study = TypeVar("Study", xr.DataArray, xr.Dataset)


def checked_study(data: Study, *, distinct_units: bool = True) -> Study:
    """`data` on (unit, hours, ...), with named units and ascending hours.

    Without `distinct_units` a name may occur twice, as in flux tables that were joined end to end.
    """
    if "hours" not in data.indexes or data["hours"].dtype.kind not in "fiu":
        raise InputError("The study needs a dimension 'hours' with the hours of its readings.")
    if "unit" not in data.dims:
        data = data.expand_dims("unit" if "unit" in data.coords else {"unit": ["1"]})
    if "unit" not in data.coords:
        data = data.assign_coords(unit=np.arange(data.sizes["unit"]))
    if others := set(map(str, data.dims)) - {"unit", "hours", "wavelength"}:
        raise InputError(
            f"The study has the dimension {sorted(others)[0]!r} beside unit, hours and "
            "wavelength. Select one of its values, or list those units along 'unit'."
        )
    if not all(data.sizes.values()):
        raise InputError("The study has no readings. Give it at least one unit and one time.")
    hours, units = data.get_index("hours"), data.get_index("unit")
    if not (np.isfinite(hours) & (hours >= 0)).all():
        raise InputError("A reading's hours are negative or missing. Count them from 0 h.")
    if hours.has_duplicates:
        raise InputError(
            f"The reading of unit {str(units[0])!r} at {hours[hours.duplicated()][0]:g} h is "
            "repeated. Correct its hours, or average the repeats with .groupby('hours').mean()."
        )
    if distinct_units and units.has_duplicates:
        repeated = str(units[units.duplicated()][0])
        raise InputError(f"Unit {repeated!r} is repeated. Give each unit a name of its own.")
    if "control" in data.coords and not np.isin(data["control"].values, (0, 1)).all():
        raise InputError("The coordinate 'control' must be True or False for each unit.")
    for name in UNIT_LABELS:
        if name in data.coords and data[name].dims not in ((), ("unit",)):
            raise InputError(f"The {name} must be one value for each unit, the same at all hours.")
    if not hours.is_monotonic_increasing:
        data = data.sortby("hours")
    return data.transpose("unit", "hours", ...)


def aged_units(study: Study) -> Study:
    """A checked study without its controls."""
    if not (control := is_control(study)).any():
        return study
    if control.all():
        raise InputError("Every unit is marked as a control. Mark only those that were not aged.")
    return study.isel(unit=~control)


def checked_table(table: xr.DataArray, what: str) -> xr.DataArray:
    """A study of one number for each reading, such as flux, as floats on (unit, hours)."""
    if not isinstance(table, xr.DataArray) or set(table.dims) - {"unit"} != {"hours"}:
        raise InputError(f"Give the {what} as an xarray DataArray with dimensions (unit, hours).")
    if table.dtype.kind not in "fiu":
        raise InputError(f"The {what} must hold plain numbers.")
    return checked_study(table, distinct_units=False).astype(float)
