"""From labeled spectra, in memory or in Dask, to plain series and back to a Dataset of peaks."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import conditions_of
from spdshift.peaks.blocks import (
    PEAK_FIELDS,
    Plan,
    Records,
    Templates,
    decompose_series,
    sampled_series,
    templates_of,
)
from spdshift.peaks.fit_warnings import Places, warn_of_trouble
from spdshift.peaks.lmfit_constraints import Hints
from spdshift.peaks.screening import Grid
from spdshift.peaks.search import Wanted


def peak_dataset(
    spd: xr.DataArray,
    wavelength: Floats,
    shapes: tuple[str, ...],
    count: int | None,
    hints: Hints | None,
) -> xr.Dataset:
    """The variables of `decompose`, for arguments that have been checked."""
    plan = Plan(Grid(np.sort(wavelength)), Wanted(shapes, count), hints)
    ordered, hours_order = _in_order(spd, wavelength)
    records = _records(ordered, plan)
    if hours_order is not None:
        records = records[..., np.argsort(hours_order)]
    # A lazy result cannot know its largest count.
    lazy = ordered.chunks is not None
    slots = None if count or lazy else records["peak_count"].max(initial=1)
    variables = _variables(records, ordered.dims[:-1], slots, spd.attrs.get("units"))
    if _is_study(spd):
        variables["family"] = xr.Variable(ordered.dims[:-2], _detached(records["family"][..., 0]))
    if ordered.dims != spd.dims:
        variables = {
            name: x.transpose(*spd.dims, ..., missing_dims="ignore")
            for name, x in variables.items()
        }
    coords = {name: x for name, x in spd.coords.variables.items() if "wavelength" not in x.dims}
    return xr.Dataset(variables, {**coords, "peak": np.arange(variables["center"].shape[-1])})


def _is_study(spd: xr.DataArray) -> bool:
    return "unit" in spd.dims and "hours" in spd.dims


def _in_order(spd: xr.DataArray, wavelength: Floats) -> tuple[xr.DataArray, Ints | None]:
    """`spd` as (..., unit, hours, wavelength), ascending; and its hours' order, if that changed."""
    last = tuple(name for name in ("unit", "hours", "wavelength") if name in spd.dims)
    if spd.dims[-len(last) :] != last:
        spd = spd.transpose(..., *last)
    falling = np.diff(wavelength) < 0
    if falling.any():
        spd = spd.isel(wavelength=slice(None, None, -1) if falling.all() else wavelength.argsort())
    if "hours" not in spd.dims or spd.get_index("hours").is_monotonic_increasing:
        return spd, None
    hours_order = np.argsort(spd["hours"].values, kind="stable")
    return spd.isel(hours=hours_order), hours_order


def _groups(spd: xr.DataArray, series: int) -> Ints:
    """For each series, a number shared by the units of a condition, or −1 outside a study."""
    if not _is_study(spd):
        return np.full(series, -1)
    conditions = conditions_of(spd)
    groups = np.empty((series // spd.sizes["unit"], spd.sizes["unit"]), np.intp)
    for index, condition in enumerate(conditions):
        groups[:, condition.units] = index + len(conditions) * np.arange(len(groups))[:, None]
    return groups.ravel()


def _records(spd: xr.DataArray, plan: Plan) -> Any:
    """A NumPy or Dask array of records on the leading dimensions of the ordered `spd`."""
    leading, readings = spd.shape[:-1], spd.sizes.get("hours", 1)
    if spd.size == 0:
        return np.empty(leading, plan.record_type)
    series = np.arange(math.prod(leading) // readings)
    groups = _groups(spd, series.size)
    if spd.chunks is not None:
        return _lazy_records(spd, series, groups, plan).reshape(leading)
    values, sample = spd.values.reshape(series.size, readings, -1), sampled_series(groups)
    templates = templates_of(values[sample], sample, groups[sample], plan)
    return _decompose(values, series, groups, templates, Places.of(spd), plan=plan).reshape(leading)


def _lazy_records(spd: xr.DataArray, series: Ints, groups: Ints, plan: Plan) -> Any:
    import dask
    import dask.array

    whole = [name for name in ("hours", "wavelength") if name in spd.dims]
    if any(len(spd.chunksizes[name]) > 1 for name in whole):
        spd = spd.chunk({name: -1 if name in whole else "auto" for name in spd.dims})
    values = spd.data.reshape(series.size, spd.sizes.get("hours", 1), spd.sizes["wavelength"])
    sample, templates = sampled_series(groups), {}
    if sample.size:
        templates = dask.delayed(templates_of)(values[sample], sample, groups[sample], plan)
    return dask.array.blockwise(
        functools.partial(_decompose, plan=plan),
        "sr",
        *(values, "srw"),
        *(dask.array.from_array(series, chunks=values.chunks[:1]), "s"),
        *(dask.array.from_array(groups, chunks=values.chunks[:1]), "s"),
        *(templates, None),
        *(dask.delayed(Places.of(spd), traverse=False), None),
        concatenate=True,
        meta=np.empty((0, 0), plan.record_type),
    )


def _decompose(
    values: Floats, series: Ints, groups: Ints, templates: Templates, places: Places, *, plan: Plan
) -> Records:
    records = decompose_series(values, series, groups, templates, plan)
    warn_of_trouble(records, series, places)
    return records


def _detached(field: Any) -> Any:
    """A copy, because a view of one field would keep all the records in memory."""
    return field.copy() if isinstance(field, np.ndarray) else field.map_blocks(np.copy)


def _variables(
    records: Any, dims: tuple[Hashable, ...], slots: int | None, power_units: str | None
) -> dict[str, xr.Variable]:
    described = records["peaks"][..., :slots, :]
    power = {"units": power_units} if power_units else {}
    variables = {
        name: xr.Variable(
            (*dims, "peak"),
            _detached(described[..., index]),
            power if name in ("amplitude", "height") else {"units": "nm"},
        )
        for index, name in enumerate(PEAK_FIELDS)
    }
    for name in ("shape", "peak_count", "r_squared", "color_error", "converged"):
        attrs = {} if name in ("shape", "converged") else {"units": "1"}
        variables[name] = xr.Variable(dims, _detached(records[name]), attrs)
    for index, name in enumerate(("fit_start", "fit_end")):
        variables[name] = xr.Variable(dims, _detached(records["span"][..., index]), {"units": "nm"})
    return variables
