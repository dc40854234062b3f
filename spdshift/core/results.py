"""What the results of every analysis have in common."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.core.arrays import Floats
from spdshift.core.conditions import conditions_of
from spdshift.core.errors import InputError

Variables = dict[str, xr.Variable]


def variable(dims: str | tuple[str, ...], values: ArrayLike, units: str = "") -> xr.Variable:
    return xr.Variable(dims, np.asarray(values), {"units": units} if units else None)


def padded(rows: Sequence[Floats], width: int) -> Floats:
    """Rows of different lengths as one array, filled with NaN."""
    table = np.full((len(rows), width), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: row.size] = row
    return table


def result_of(
    table: xr.DataArray | xr.Dataset,
    variables: Variables,
    *,
    kind: str,
    settings: dict[str, Any],
    warnings: list[str],
) -> xr.Dataset:
    """A Dataset with the table's units and conditions as coordinates, and its attrs carried on."""
    conditions = conditions_of(table)
    labels = np.array([condition.label for condition in conditions])
    unit_condition = np.empty(table.sizes["unit"], labels.dtype)
    for label, condition in zip(labels, conditions, strict=True):
        unit_condition[condition.units] = label
    coords = {
        "unit": variable("unit", table["unit"].values.astype(str)),
        "unit_condition": variable("unit", unit_condition),
        "condition": variable("condition", labels),
        "condition_temperature": variable("condition", [c.temperature for c in conditions], "°C"),
        "condition_current": variable("condition", [c.current for c in conditions], "mA"),
    }
    if "humidity" in table.coords:
        humidity = [c.humidity for c in conditions]
        coords["condition_humidity"] = variable("condition", humidity, "% RH")
    if "group" in table.coords:
        coords["condition_group"] = variable("condition", [c.group for c in conditions])
    attrs = {"kind": kind, "settings": settings, **carried_attrs(table, warnings)}
    attrs["sources"] = list(table.attrs.get("sources", []))
    return xr.Dataset(variables, coords, attrs)


def carried_attrs(data: xr.DataArray | xr.Dataset, warnings: Sequence[str] = ()) -> dict[str, Any]:
    """What a result keeps of its input: sources, title, unused parts, and warnings."""
    kept = ("sources", "title", "unused")
    stated = {name: data.attrs[name] for name in kept if name in data.attrs}
    return {"warnings": list(dict.fromkeys([*data.attrs.get("warnings", []), *warnings])), **stated}


def origin(data: xr.DataArray | xr.Dataset) -> str:
    """The start of a message about `data`: its files, where it came from any."""
    sources = data.attrs.get("sources", [])
    more = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
    return f"{sources[0]}{more}: " if sources else ""


@contextmanager
def naming_the_file(data: xr.DataArray | xr.Dataset) -> Iterator[None]:
    """Lead the message of any InputError with the files that `data` came from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin(data)}{error}") from None


def require_between(name: str, value: float | None, low: float, high: float = math.inf) -> None:
    """Refuse an option that was given and does not lie strictly between `low` and `high`."""
    if value is not None and not low < value < high:
        wanted = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"The {name} must be {wanted}, not {value:g}.")


def require_percent(percent: float) -> None:
    require_between("maintenance level, in percent (70 for L70),", percent, 1, 100)
