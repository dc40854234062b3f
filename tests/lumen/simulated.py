"""Flux tables with a planted decay."""

import numpy as np
import xarray as xr

HOURS = np.arange(0, 6001, 1000.0)


def table(values, hours=HOURS, **on_units):
    """A flux table of these rows. Keywords become coordinates on `unit`."""
    values = np.atleast_2d(np.array(values, dtype=float))
    count = len(values)
    coords = {name: ("unit", np.full(count, value, float)) for name, value in on_units.items()}
    prefix = "/".join(f"{value}" for value in on_units.values())
    names = [f"{prefix}#{number}" for number in range(1, count + 1)]
    return xr.DataArray(values, {"unit": names, "hours": hours, **coords}, ("unit", "hours"))


def decaying(alpha=1e-5, b=0.99, units=20, hours=HOURS, **on_units):
    """Lumens of units that differ in brightness and all keep B·exp(−αt) of it after 0 h."""
    hours = np.asarray(hours, dtype=float)
    curve = np.where(hours > 0, b * np.exp(-alpha * hours), 1.0)
    return table(np.linspace(200, 260, units)[:, None] * curve, hours, **on_units)


def together(*tables):
    return xr.concat(tables, "unit", join="outer")
