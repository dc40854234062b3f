"""Decompose spectra into asymmetric peaks."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import xarray as xr

from spdshift._arrays import Floats, Ints
from spdshift._conditions import conditions_of
from spdshift._errors import InputError, collected_warnings
from spdshift.color._lmfit_constraints import Constraint, Hints, lmfit_hints
from spdshift.color._reconstruct import PARAMETERS, SHAPES

if TYPE_CHECKING:
    from spdshift.color._peak_blocks import Plan, Records, Templates
    from spdshift.color._peak_warnings import Places


def decompose(
    spd: xr.DataArray,
    shape: str = "auto",
    peaks: int | Literal["auto"] = "auto",
    *,
    engine: str = "numba",
    constraints: Mapping[str, Constraint] | None = None,
) -> xr.Dataset:
    """Fit every spectrum with a sum of peaks, by least squares. With d = wavelength − center:

        gaussian  amplitude · exp(−d² / 2w²),  w = left_width for d < 0, else right_width
        asym2sig  amplitude / (1 + exp(−d / left_width)) / (1 + exp(d / right_width))

    `spd` has a `wavelength` coordinate in nm and any other dimensions. Along `hours`, and along
    `unit` within one test condition, a peak keeps its identity; along others the spectra may be
    unrelated. `shape` is "gaussian" or "asym2sig" and `peaks` a count; "auto" chooses by R² and by
    u'v' error. A Dask-backed `spd` gives a lazy result.

    `engine="lmfit"` takes `constraints` by parameter and peak number: a number fixes, a pair bounds
    and text ties, as in `{"center_0": 450, "center_1": (520, 560), "left_width_1": "right_width_1"}`.

    The result has, along `peak` and ordered by center, `amplitude`, `center`, `left_width`,
    `right_width`, `height`, `peak_wavelength` and `fwhm`, which are NaN in unused slots; and for each
    spectrum `shape`, `peak_count`, `r_squared`, `color_error` (Δu'v') and `converged`. A study also
    has `family`: units with the same number share their peaks. A spectrum that cannot be fitted has
    no peaks and an empty `shape`.
    """
    wavelength = _wavelength_of(spd)
    shapes, count = _shapes(shape), _count(peaks, wavelength.size)
    hints = _hints(engine, constraints, count)

    # These load Numba.
    from spdshift.color._peak_blocks import Plan
    from spdshift.color._peak_search import Wanted

    plan = Plan(np.sort(wavelength), Wanted(shapes, count), hints)
    ordered, hours_order = _in_order(spd, wavelength)
    with collected_warnings() as messages:
        records = _records(ordered, plan)
    if hours_order is not None:
        records = records[..., np.argsort(hours_order)]
    result = _dataset(records, ordered.dims[:-1], spd, trim=count is None and spd.chunks is None)
    settings = {"shape": shape, "peaks": count or "auto", "engine": engine}
    result.attrs = {
        "kind": "decompose",
        "settings": settings | ({"constraints": hints} if hints else {}),
        "warnings": list(dict.fromkeys([*spd.attrs.get("warnings", ()), *messages])),
        **{name: spd.attrs[name] for name in ("sources", "title") if name in spd.attrs},
    }
    return result


def _wavelength_of(spd: xr.DataArray) -> Floats:
    if not isinstance(spd, xr.DataArray) or "wavelength" not in spd.indexes:
        raise InputError("spd must be an xarray DataArray with a `wavelength` coordinate, in nm")
    if spd.dtype.kind not in "fiu" or spd["wavelength"].dtype.kind not in "fiu":
        raise InputError("spectra and their wavelengths must be real numbers")
    if spd.sizes.get("hours") == 0:
        raise InputError("spd has no readings: its dimension `hours` is empty")
    if "peak" in spd.dims:
        raise InputError("spd has a dimension `peak`, which the result needs: rename it")
    wavelength = spd["wavelength"].values.astype(float)
    if not np.isfinite(wavelength).all() or np.unique(wavelength).size < wavelength.size:
        raise InputError("a wavelength is repeated or is not a number: give each one once, in nm")
    return wavelength


def _shapes(shape: str) -> tuple[str, ...]:
    if shape not in ("auto", *SHAPES):
        raise InputError(f"unknown shape {shape!r}: use 'auto', 'gaussian' or 'asym2sig'")
    return SHAPES if shape == "auto" else (shape,)


def _count(peaks: object, samples: int) -> int | None:
    count = None
    if isinstance(peaks, Integral) and not isinstance(peaks, bool) and int(peaks) > 0:
        count = int(peaks)
    elif peaks != "auto":
        raise InputError(f"peaks must be 'auto' or a whole number from 1 up, not {peaks!r}")
    if samples <= (needed := len(PARAMETERS) * (count or 1)):
        raise InputError(
            f"{samples} wavelengths are too few for {count or 1} peak(s): "
            f"give more than {needed}, or ask for fewer peaks"
        )
    return count


def _hints(
    engine: str, constraints: Mapping[str, Constraint] | None, count: int | None
) -> Hints | None:
    if engine not in ("numba", "lmfit"):
        raise InputError(f"unknown engine {engine!r}: use 'numba' or 'lmfit'")
    if not constraints:
        return {} if engine == "lmfit" else None
    if engine != "lmfit":
        raise InputError("only lmfit takes constraints: pass engine='lmfit'")
    if count is None:
        raise InputError("constraints name peaks by number, so state how many: pass peaks=3, say")
    return lmfit_hints(constraints, count)


def _in_order(spd: xr.DataArray, wavelength: Floats) -> tuple[xr.DataArray, Ints | None]:
    """`spd` as (..., unit, hours, wavelength), ascending; and its hours' order, if that changed."""
    ordered = spd.transpose(..., *(d for d in ("unit", "hours", "wavelength") if d in spd.dims))
    if (np.diff(wavelength) < 0).any():
        descending = (np.diff(wavelength) < 0).all()
        order = slice(None, None, -1) if descending else np.argsort(wavelength)
        ordered = ordered.isel(wavelength=order)
    if "hours" not in spd.dims or spd.get_index("hours").is_monotonic_increasing:
        return ordered, None
    hours_order = np.argsort(spd["hours"].values, kind="stable")
    return ordered.isel(hours=hours_order), hours_order


def _is_study(spd: xr.DataArray) -> bool:
    return "unit" in spd.dims and "hours" in spd.dims


def _groups(spd: xr.DataArray, series: int) -> Ints:
    """For each series, a number shared by the units of a condition, or −1 outside a study."""
    if not _is_study(spd) or series == 0:
        return np.full(series, -1)
    conditions = conditions_of(spd)
    groups = np.empty((series // spd.sizes["unit"], spd.sizes["unit"]), np.intp)
    for index, condition in enumerate(conditions):
        groups[:, condition.units] = index + len(conditions) * np.arange(len(groups))[:, None]
    return groups.ravel()


def _records(spd: xr.DataArray, plan: Plan) -> Any:
    """A NumPy or Dask array of records on the leading dimensions of the ordered `spd`."""
    from spdshift.color._peak_blocks import record_type, sampled_series, templates_of
    from spdshift.color._peak_search import MOST_PEAKS
    from spdshift.color._peak_warnings import Places

    slots = plan.wanted.count or MOST_PEAKS
    if spd.size == 0:
        return np.empty(spd.shape[:-1], record_type(slots))
    readings = spd.sizes.get("hours", 1)
    series = np.arange(math.prod(spd.shape[:-1]) // readings)
    groups = _groups(spd, series.size)
    sample = sampled_series(groups)
    work = functools.partial(_decompose_chunk, plan=plan, slots=slots)
    places = Places.of(spd)
    if spd.chunks is None:
        values = spd.values.reshape(series.size, readings, -1)
        templates = (
            templates_of(values[sample], sample, groups[sample], plan) if sample.size else {}
        )
        return work(values, series, groups, templates, places).reshape(spd.shape[:-1])

    import dask
    import dask.array

    whole = {name: -1 for name in ("hours", "wavelength") if name in spd.dims}
    lazy = spd.chunk(whole).data.reshape(series.size, readings, plan.wavelength.size)
    delayed: Any = dask.delayed
    templates = (
        delayed(templates_of)(lazy[sample], sample, groups[sample], plan) if sample.size else {}
    )
    return dask.array.blockwise(
        work,
        "sr",
        *(lazy, "srw"),
        *(dask.array.from_array(series, chunks=lazy.chunks[:1]), "s"),
        *(dask.array.from_array(groups, chunks=lazy.chunks[:1]), "s"),
        *(templates, None),
        *(delayed(places, traverse=False), None),
        concatenate=True,
        meta=np.empty((0, 0), record_type(slots)),
    ).reshape(spd.shape[:-1])


def _decompose_chunk(
    values: Floats,
    series: Ints,
    groups: Ints,
    templates: Templates,
    places: Places,
    *,
    plan: Plan,
    slots: int,
) -> Records:
    from spdshift.color._peak_blocks import decompose_series
    from spdshift.color._peak_warnings import warn_of_trouble

    records = decompose_series(values, series, groups, templates, plan, slots)
    warn_of_trouble(records, series, places, chosen=plan.wanted.count is None)
    return records


def _dataset(
    records: Any, dims: tuple[Hashable, ...], spd: xr.DataArray, *, trim: bool
) -> xr.Dataset:
    from spdshift.color._peak_blocks import PEAK_FIELDS

    described = records["peaks"]
    peak_count = (~np.isnan(described[..., 0])).sum(axis=-1)
    if trim:
        described = described[..., : peak_count.max(initial=1), :]
    power = {"units": spd.attrs["units"]} if "units" in spd.attrs else {}
    variables = {
        name: xr.Variable(
            (*dims, "peak"),
            described[..., index].copy(),
            power if name in ("amplitude", "height") else {"units": "nm"},
        )
        for index, name in enumerate(PEAK_FIELDS)
    }
    variables["shape"] = xr.Variable(dims, records["shape"].copy())
    variables["peak_count"] = xr.Variable(dims, peak_count, {"units": "1"})
    for name in ("r_squared", "color_error"):
        variables[name] = xr.Variable(dims, records[name].copy(), {"units": "1"})
    variables["converged"] = xr.Variable(dims, records["converged"].copy())
    if _is_study(spd):
        variables["family"] = xr.Variable(dims[:-1], records["family"][..., 0].copy())
    as_given = [name for name in spd.dims if name != "wavelength"]
    if as_given != list(dims):
        variables = {
            name: x.transpose(*as_given, ..., missing_dims="ignore")
            for name, x in variables.items()
        }
    coords = {name: x.variable for name, x in spd.coords.items() if "wavelength" not in x.dims}
    return xr.Dataset(variables, {**coords, "peak": np.arange(described.shape[-2])})
