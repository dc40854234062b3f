"""A result as tidy tables: the variables that share their dimensions share a table."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spdshift._light_or_color import PREFIX, lumen_part

_Dims = tuple[Hashable, ...]

_LAYOUTS: dict[str, dict[str, _Dims]] = {
    "predict": {
        "conditions": ("condition",),
        "lives": ("condition", "threshold"),
        "in_situ_lives": ("threshold",),
        "unit_lives": ("unit", "threshold"),
        "readings": ("unit", "hours"),
        "forecast": ("condition", "forecast_hours"),
        "unit_forecast": ("unit", "forecast_hours"),
        "peaks": ("unit", "hours", "peak"),
    },
    "lumen": {
        "lumen_conditions": ("condition",),
        "lumen_in_situ": (),
        "lumen_readings": ("unit", "hours"),
        "lumen_lm80": ("condition", "point"),
        "lumen_curves": ("condition", "curve_hours"),
        "lumen_maintenance": ("condition", "at_hours"),
        "lumen_models": ("condition", "model"),
    },
    "cutoff": {
        "conditions": ("condition",),
        "at_use": (),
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
    """The tables that have rows, by name. A row without any figure is left out."""
    kind, lumen = result.attrs.get("kind", ""), None
    if kind == "predict":
        lumen = lumen_part(result)
        result = _color_part(result)
    layout = _LAYOUTS.get(kind) or _spectra_layout(result)
    tables = {name: _table(result, dims) for name, dims in layout.items()}
    filled = {name: table for name, table in tables.items() if table is not None}
    return filled | ({} if lumen is None else tidy_tables(lumen))


def _color_part(result: xr.Dataset) -> xr.Dataset:
    """Without the lumen figures, and with the horizon beside every life that may lie past it."""
    lumen = [name for name in result.data_vars if str(name).startswith(PREFIX)]
    kept = (f"{PREFIX}notation", f"{PREFIX}refusal")
    color = result.drop_vars([name for name in lumen if name not in kept])
    own = result["horizon"].sel(condition=result["unit_condition"]).variable
    return color.assign(
        horizon_hours=result["horizon"].variable.set_dims(result["median_life"].sizes),
        unit_horizon_hours=own.set_dims(result["life"].sizes),
    )


def _spectra_layout(result: xr.Dataset) -> dict[str, _Dims]:
    """For figures on each spectrum, such as those of `decompose` and `colorimetry`."""
    widest = max((x.dims for x in result.data_vars.values()), key=len, default=())
    each = tuple(name for name in widest if name != "peak")
    return {"spectra": each} | ({"peaks": (*each, "peak")} if "peak" in widest else {})


def _table(result: xr.Dataset, dims: _Dims) -> TidyTable | None:
    names = [name for name, x in result.data_vars.items() if set(x.dims) == set(dims)]
    if not names:
        return None
    sizes = {dim: result.sizes[dim] for dim in dims}
    keys = [name for dim in dims for name in _labels(result, dim)]
    columns = {
        str(name): result.variables[name].set_dims(sizes).transpose(*dims).values.ravel()
        for name in (*keys, *names)
    }
    figures = [x for name in names if (x := columns[str(name)]).dtype.kind == "f"]
    if figures and len(dims) > 1:
        told = ~np.isnan(figures).all(axis=0)
        columns = {name: values[told] for name, values in columns.items()}
    return TidyTable(columns) if len(columns[str(names[0])]) else None


def _labels(result: xr.Dataset, dim: Hashable) -> list[Hashable]:
    """The coordinates along `dim`, its own first."""
    along = [name for name, x in result.coords.items() if x.dims == (dim,)]
    return sorted(along, key=lambda name: name != dim)


def _items(values: np.ndarray) -> list[Any]:
    items: list[Any] = (values.astype(str) if values.dtype.kind in "mM" else values).tolist()
    return items
