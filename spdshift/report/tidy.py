"""A result as tidy tables: the variables that share their dimensions share a table."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spdshift.forecast.first_to_end import PREFIX, lumen_part

_Dims = tuple[Hashable, ...]

# Not every unit or condition has a value at each place along these.
_SPARSE = {"hours", "forecast_hours", "curve_hours", "life_hours", "point", "peak"}
WARRANTY_DIMS = ("warranty_hours", "warranty_condition", "cause")
_ASKED: dict[str, _Dims] = {"requirements": ("requirement",), "warranty": WARRANTY_DIMS}
_LAYOUTS: dict[str, dict[str, _Dims]] = {
    "predict": {
        "conditions": ("condition",),
        "lives": ("condition", "threshold"),
        "b_lives": ("condition", "threshold", "failed_percent"),
        "in_situ_b_lives": ("threshold", "failed_percent"),
        "in_situ_lives": ("threshold",),
        "unit_lives": ("unit", "threshold"),
        "readings": ("unit", "hours"),
        "forecast": ("condition", "forecast_hours"),
        "unit_forecast": ("unit", "forecast_hours"),
        "peaks": ("unit", "hours", "peak"),
    },
    "lumen": {
        "lumen_conditions": ("condition",),
        "lumen_in_use": (),
        "lumen_lives": ("condition", "percent"),
        "lumen_in_situ_lives": ("percent",),
        "unit_forecast": ("unit", "forecast_hours"),
        "lumen_readings": ("unit", "hours"),
        "lumen_lm80": ("condition", "point"),
        "lumen_curves": ("condition", "curve_hours"),
        "lumen_maintenance": ("condition", "at_hours"),
        "lumen_models": ("condition", "model"),
    },
    "flux": {
        "conditions": ("condition",),
        "readings": ("unit", "hours"),
        "unit_forecast": ("unit", "forecast_hours"),
        "flux_failed_shares": ("condition", "flux_percent", "life_hours"),
    },
    "cutoff": {
        "conditions": ("condition",),
        "in_use": (),
        "cutoffs": ("condition", "point"),
        "lives": ("condition", "failed_percent"),
        "unit_lives": ("unit",),
    },
}


@dataclass(frozen=True)
class TidyTable:
    """Flat columns of one length, by name."""

    columns: dict[str, np.ndarray]

    @property
    def header(self) -> list[str]:
        return list(self.columns)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*map(_items, self.columns.values()), strict=True)


def tidy_tables(result: xr.Dataset) -> dict[str, TidyTable]:
    """The tables that have rows, by name. Readings that were not made have no row."""
    kind = result.attrs.get("kind", "")
    if kind != "predict":
        return _tables(result, _ASKED | (_LAYOUTS.get(kind) or _spectra_layout(result)))
    lumen, kept = lumen_part(result), (f"{PREFIX}notation", f"{PREFIX}refusal")
    embedded = [n for n in result.data_vars if str(n).startswith(PREFIX) and n not in kept]
    tables = _tables(result.drop_vars(embedded), _ASKED | _LAYOUTS[kind])
    # An infinite life means nothing without its horizon.
    horizons = dict(zip(result["condition"].values, result["horizon"].values, strict=True))
    for name in {"lives", "b_lives", "unit_lives"} & set(tables):
        columns = tables[name].columns
        key = "condition" if "condition" in columns else "unit_condition"
        columns["horizon"] = np.array([horizons[label] for label in columns[key]])
    return tables | ({} if lumen is None else tidy_tables(lumen))


def _tables(result: xr.Dataset, layout: dict[str, _Dims]) -> dict[str, TidyTable]:
    tables = {name: tidy_table(result, dims) for name, dims in layout.items()}
    return {name: table for name, table in tables.items() if table is not None}


def _spectra_layout(result: xr.Dataset) -> dict[str, _Dims]:
    """For figures on each spectrum, such as those of `decompose` and `colorimetry`."""
    widest = max((x.dims for x in result.data_vars.values()), key=len, default=())
    each = tuple(name for name in widest if name != "peak")
    return {"spectra": each} | ({"peaks": (*each, "peak")} if "peak" in widest else {})


def tidy_table(result: xr.Dataset, dims: _Dims) -> TidyTable | None:
    variables = result.variables
    names = [name for name in result.data_vars if set(variables[name].dims) == set(dims)]
    if not names:
        return None
    keys = [name for dim in dims for name in _labels(result, dim)]
    columns = {str(name): _flat(result, name, dims) for name in (*keys, *names)}
    figures = [x for name in names if (x := columns[str(name)]).dtype.kind == "f"]
    if figures and _SPARSE.intersection(dims):
        told = ~np.isnan(figures).all(axis=0)
        columns = {name: values[told] for name, values in columns.items()}
    return TidyTable(columns) if len(columns[str(names[0])]) else None


def _flat(result: xr.Dataset, name: Hashable, dims: _Dims) -> np.ndarray:
    variable = result.variables[name].transpose(*dims, missing_dims="ignore")
    values = variable.values.reshape([variable.sizes.get(dim, 1) for dim in dims])
    return np.broadcast_to(values, [result.sizes[dim] for dim in dims]).ravel()


def _labels(result: xr.Dataset, dim: Hashable) -> list[Hashable]:
    """The coordinates along `dim`, its own first."""
    along = [name for name in result.coords if result.variables[name].dims == (dim,)]
    return sorted(along, key=lambda name: name != dim)


def _items(values: np.ndarray) -> list[Any]:
    items: list[Any] = (values.astype(str) if values.dtype.kind in "mM" else values).tolist()
    return items
