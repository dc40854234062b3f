"""Tables of flux readings and of lives, as labs keep them."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.conditions import condition_label
from spdshift.core.errors import InputError, collected_warnings, warn
from spdshift.readers.cells.sheets import read_sheets
from spdshift.readers.tables.lumen_conditions import UNSTATED, Key, settle_conditions
from spdshift.readers.tables.lumen_rows import Reading, first_title, sheet_readings
from spdshift.readers.tables.lumen_scale import on_one_scale, one_channel
from spdshift.readers.tables.summaries import real_units, unnumbered

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
_Unit = tuple[Key, str]
_Units = dict[_Unit, list[Reading]]
_K = TypeVar("_K", bound=Hashable)

_MOST_CELLS = 20_000_000
_MOST_UNITS = 1_000_000


def read_lumens(
    paths: Paths,
    *,
    temperature: float | None = None,
    current: float | None = None,
    units: int | None = None,
    values: str = "auto",
    quantity: str | None = None,
) -> xr.DataArray:
    r"""Read flux over time from one or more text tables or workbooks, long or wide.

    Args:
        paths: The files, which together make one set of tests.
        temperature: Case temperature (°C), where no column, title or name states it.
        current: Drive current (mA), likewise.
        units: How many units stand behind each curve, where the table holds means.
        values: "percent" or "absolute", where the headers leave open whether the readings after
            0 h are shares of the initial flux.
        quantity: "luminous", "photon" or "radiant", where the table holds several.

    Returns:
        Flux on (unit, hours), NaN where missing and 0 where a unit is marked as failed. Where
        known, `temperature`, `current`, `sample_size` and `failures` are coordinates on `unit`,
        and `voltage` and `power` on both dimensions.

    Raises:
        InputError: If a file cannot be read or is ambiguous. It names the place and the cure.

    Example:
        >>> import spdshift
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> _ = (folder / "a.csv").write_text("unit,hours,flux\nA,0,100\nA,1000,98\n")
        >>> spdshift.read_lumens(folder / "a.csv").values.tolist()
        [[100.0, 98.0]]
    """
    if values not in ("auto", "percent", "absolute"):
        raise InputError(f"Unknown kind of values {values!r}; choose percent or absolute.")
    if units is not None and not 0 < units < _MOST_UNITS:
        raise InputError(f"The number of units must be 1 or more, not {units}.")
    with collected_warnings() as messages:
        readings, attrs = _read_all(paths, "flux")
        by_role = _by_role(readings, temperature, current)
        flux, attrs["quantity"] = _of_quantity(by_role["flux"], quantity)
        flux = _scaled(_tested_units(flux), values)
        table = _as_array(flux, "flux").assign_coords(_counts(flux, units))
        for role, symbol in (("voltage", "V"), ("power", "W")):
            electrical = _electrical(flux, by_role.get(role, {}), table["hours"].values)
            if not np.isnan(electrical).all():
                table.coords[role] = (table.dims, electrical, {"units": symbol})
        table = table.isel(unit=real_units(table, attrs["sources"][0]))
    return table.assign_attrs(attrs, warnings=messages)


def read_lives(
    paths: Paths, *, temperature: float | None = None, current: float | None = None
) -> xr.DataArray:
    r"""Read each unit's predicted life (h) at each cut-off time, laid out like a flux table.

    Args:
        paths: One or more tables.
        temperature: Case temperature (°C), where no column, title or name states it.
        current: Drive current (mA), likewise.

    Returns:
        The lives on (unit, hours). One written as "> 36,000" is inf, with its bound in the
        coordinate `horizon`.

    Raises:
        InputError: If a file cannot be read or is ambiguous. It names the place and the cure.

    Example:
        >>> import spdshift
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> _ = (folder / "a.csv").write_text("unit,hours,life\nA,500,9000\nA,1000,8000\n")
        >>> spdshift.read_lives(folder / "a.csv").values.tolist()
        [[9000.0, 8000.0]]
    """
    with collected_warnings() as messages:
        readings, attrs = _read_all(paths, "life")
        units = _tested_units(_by_role(readings, temperature, current)["life"])
        lives = {unit: _in_order(found) for unit, found in units.items()}
    every = [reading for found in lives.values() for reading in found]
    for reading in every:
        if reading.hours == 0 or reading.value <= 0:
            raise InputError(
                f"{reading.place}: a life and its cut-off time must both be above 0 h. For flux "
                "readings, leave out --lives."
            )
    table = _as_array(lives, "life")
    bounds = _grouped((r for r in every if r.bound > 0), lambda reading: reading.hours)
    if bounds:
        horizons = [
            min((r.bound for r in bounds.get(h, [])), default=np.nan) for h in table.hours.values
        ]
        table.coords["horizon"] = ("hours", horizons, {"units": "h"})
    return table.assign_attrs(attrs, units="h", warnings=messages)


def _read_all(paths: Paths, subject: str) -> tuple[list[Reading], dict[str, Any]]:
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    sources = list(dict.fromkeys(os.fspath(path) for path in given))
    if not sources:
        raise InputError("No file was given.")
    readings: list[Reading] = []
    titles = []
    for source in sources:
        sheets = [(sheet, sheet_readings(source, sheet, subject)) for sheet in read_sheets(source)]
        for sheet, found in sheets:
            readings += found
            if any(reading.role == subject for reading in found):
                titles.append(first_title(sheet))
            elif not found and len(sheets) > 1:
                warn(f"{sheet.source} holds no table of {subject} over time, and is not used.")
        if not any(reading.role == subject for _, found in sheets for reading in found):
            raise InputError(
                f"{source}: found no table of {subject} over time. Give columns headed unit, hours "
                f"and {subject}; or a column 'hours' and one for each unit; or a column 'unit' and "
                "one for each time, such as '1000 h'."
            )
    attrs: dict[str, Any] = {"sources": sources}
    return readings, attrs | ({"title": titles[0]} if len(set(titles)) == 1 and titles[0] else {})


def _grouped(readings: Iterable[Reading], key: Callable[[Reading], _K]) -> dict[_K, list[Reading]]:
    groups: dict[_K, list[Reading]] = {}
    for reading in readings:
        groups.setdefault(key(reading), []).append(reading)
    return groups


def _by_role(
    readings: list[Reading], temperature: float | None, current: float | None
) -> dict[str, _Units]:
    """Readings by what they measure, then by condition and unit. A mean's name is ""."""
    if temperature is not None and not -200 <= temperature <= 400:
        raise InputError(f"The temperature is in °C, and cannot be {temperature:g}.")
    if current is not None and not 0 < current < math.inf:
        raise InputError(f"The current is in mA, and cannot be {current:g}.")
    keys = settle_conditions(list(dict.fromkeys(r.series for r in readings)), temperature, current)
    return {
        role: _grouped(found, lambda r: (keys[r.series], "" if r.series.is_mean else r.series.name))
        for role, found in _grouped(readings, lambda reading: reading.role).items()
    }


def _of_quantity(units: _Units, asked: str | None) -> tuple[_Units, str]:
    kinds = {reading.kind for readings in units.values() for reading in readings} - {""}
    wanted = asked or (next(iter(kinds)) if len(kinds) == 1 else "luminous")
    if kinds and wanted not in kinds:
        source = next(iter(units.values()))[0].series.source
        raise InputError(
            f"{source} holds {' and '.join(sorted(kinds))} flux, not {wanted}; choose with "
            "--quantity."
        )
    kept = {unit: [r for r in found if r.kind in ("", wanted)] for unit, found in units.items()}
    return {unit: found for unit, found in kept.items() if found}, wanted


def _tested_units(units: _Units) -> _Units:
    """Leave out the printed means where the units are there, and rows that are not units."""
    kept: _Units = {}
    for key in dict.fromkeys(key for key, _ in units):
        members = {name: found for (other, name), found in units.items() if other == key}
        if len(members) > 1:
            members.pop("", None)
        _refuse_mixed_groups(key, [reading for found in members.values() for reading in found])
        for name in unnumbered(members):
            place = members.pop(name)[0].place
            warn(f"{place}: {name!r} is not named like the units, and is not used.")
        kept |= {(key, name or "mean"): found for name, found in members.items()}
    return kept


def _refuse_mixed_groups(key: Key, readings: list[Reading]) -> None:
    groups = list(dict.fromkeys(reading.series.group for reading in readings))
    if len(groups) > 1:
        raise InputError(
            f"{readings[0].series.source}: {groups[0]!r} and {groups[1]!r} would be pooled as "
            f"{condition_label(*_stated(key))}. Give each its temperature, or its own file and run."
        )


def _scaled(units: _Units, values: str) -> _Units:
    ordered = {unit: _in_order(one_channel(found)) for unit, found in units.items()}
    tables: dict[tuple[Key, str], list[_Unit]] = {}
    for unit, found in ordered.items():
        tables.setdefault((unit[0], found[0].series.source), []).append(unit)
    for members in tables.values():
        ordered.update(
            zip(members, on_one_scale([ordered[m] for m in members], values), strict=True)
        )
    return ordered


def _in_order(readings: list[Reading]) -> list[Reading]:
    """One unit's readings by ascending hours; a time may be repeated only with the same value."""
    by_hours: dict[float, Reading] = {}
    for reading in readings:
        first = by_hours.setdefault(reading.hours, reading)
        if first.value != reading.value:
            raise InputError(
                f"{reading.place}: {reading.series.name!r} reads {reading.value:g} at "
                f"{reading.hours:g} h, but {first.value:g} in {first.place}. Give each unit its "
                "own name, and each test its temperature and current."
            )
    return [by_hours[hours] for hours in sorted(by_hours)]


def _as_array(units: _Units, name: str) -> xr.DataArray:
    hours = np.array(sorted({reading.hours for found in units.values() for reading in found}))
    if len(units) * hours.size > _MOST_CELLS:
        raise InputError(f"The table is over the limit of {_MOST_CELLS:,} units × times. Split it.")
    conditions = np.array([_stated(key) for key, _ in units])
    coords: dict[str, Any] = {
        "unit": _unique_names(list(units)),
        "hours": ("hours", hours, {"units": "h"}),
    }
    for column, (role, symbol) in enumerate((("temperature", "°C"), ("current", "mA"))):
        if not np.isnan(conditions[:, column]).all():
            coords[role] = ("unit", conditions[:, column], {"units": symbol})
    return xr.DataArray(_on_grid(list(units.values()), hours), coords, ("unit", "hours"), name)


def _on_grid(units: list[list[Reading]], hours: Floats) -> Floats:
    columns = {time: column for column, time in enumerate(hours.tolist())}
    grid = np.full((len(units), hours.size), np.nan)
    for row, readings in enumerate(units):
        for reading in readings:
            if reading.hours in columns:
                grid[row, columns[reading.hours]] = reading.value
    return grid


def _unique_names(units: list[_Unit]) -> list[str]:
    """Where names recur, each is led by as much of its condition as differs: "85C/1"."""
    if max(Counter(name for _, name in units).values()) == 1:
        return [name for _, name in units]
    varies = [len({key[side] for key, _ in units}) > 1 for side in (0, 1)]
    names = []
    for key, name in units:
        parts = zip(key, ("C", "mA"), varies, strict=True)
        lead = [
            f"{value:g}{symbol}" for value, symbol, shown in parts if shown and value != UNSTATED
        ]
        names.append("/".join([*lead, name]))
    return names


def _counts(flux: _Units, given: int | None) -> dict[str, tuple[str, Floats]]:
    """`sample_size` and `failures` of the conditions that have one curve, which may be a mean."""
    curves = Counter(key for key, _ in flux)
    counts = np.full((2, len(flux)), np.nan)
    for row, ((key, _), readings) in enumerate(flux.items()):
        source = readings[0].series.source
        sizes = [r.sample_size for r in readings if r.sample_size is not None]
        failures = max((r.failures for r in readings if r.failures is not None), default=0)
        if curves[key] > 1:
            if given not in (None, curves[key]):
                raise InputError(
                    f"{source} lists {curves[key]} units; --units is for tables of means."
                )
            if sizes and max(sizes) > curves[key]:
                warn(f"{source} states {max(sizes):g} units but lists {curves[key]}; those count.")
            if failures and not any(r.value <= 0 for u in flux if u[0] == key for r in flux[u]):
                warn(f"{source} states {failures:g} failures, but marks no unit as failed.")
        elif given is not None or sizes:
            size = given or max(sizes)
            counts[:, row] = size, max(failures, max(sizes) - sizes[-1] if sizes else 0)
            if not 0 <= counts[1, row] <= size < _MOST_UNITS or np.any(counts[:, row] % 1):
                raise InputError(
                    f"{source}: {size:g} units with {counts[1, row]:g} failures cannot be."
                )
    if np.isnan(counts).all():
        return {}
    return {"sample_size": ("unit", counts[0]), "failures": ("unit", counts[1])}


def _electrical(flux: _Units, measured: _Units, hours: Floats) -> Floats:
    """Volts or watts of the flux table's units. A table of their percent change is left out."""
    units = [measured.get((key, "" if name == "mean" else name), []) for key, name in flux]
    return _on_grid([[r for r in found if r.scale != "relative"] for found in units], hours)


def _stated(key: Key) -> tuple[float, float]:
    temperature, current = (math.nan if value == UNSTATED else value for value in key)
    return temperature, current
