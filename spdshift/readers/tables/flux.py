"""Single numbers with their facts, gathered into a table of flux or of lives."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.readings import Value
from spdshift.readers.tables.roster import Roster, roster_of
from spdshift.readers.tables.scale import Point, on_one_scale, one_channel
from spdshift.readers.tables.summaries import real_units

FLUX = frozenset({"", "flux", "voltage", "power"})
LIVES = frozenset({"", "life"})
MOST_UNITS = 1_000_000
Units = dict[int, list[Point]]  # by the unit's place in the roster

_ELECTRICAL = {"voltage": "V", "power": "W"}


def flux_of(
    values: list[Value], account: Account, count: int | None, scale: str, kind: str | None
) -> xr.DataArray:
    """Flux on (unit, hours). `count`, `scale` and `kind` are the user's; see `read_lumens`."""
    roster = roster_of(values, "mean", account, of_flux=True)
    points = by_quantity(values, roster)
    units, kind = flux_points(points["flux"], roster, scale, kind)
    table = _as_array(units, roster, "flux").assign_attrs(quantity=kind)
    table = table.assign_coords(electrical(points, roster, table["hours"].values))
    table = table.assign_coords(_counts(units, roster, count)).isel(unit=sorted(units))
    return table.isel(unit=real_units(table, values[0].block.sheet.source, account))


def lives_of(values: list[Value], account: Account) -> xr.DataArray:
    roster = roster_of(values, "mean", account, of_flux=True)
    units = {
        unit: in_order(own, unit, roster)
        for unit, own in by_quantity(values, roster)["life"].items()
    }
    bounds = defaultdict(list)
    for point in (point for own in units.values() for point in own):
        if point.hours == 0 or point.value <= 0:
            raise InputError(
                f"{point.place}: a life and its cut-off time must both be above 0 h. For "
                "flux readings, leave out --lives."
            )
        if math.isinf(point.value):
            bound = re.sub(r"^\D+|\D+$", "", point.origin.cell)
            bound = re.sub(r"[,. ](?=\d{3}$)", "", bound)
            bounds[point.hours].append(point.origin.block.sheet.numbers([bound])[0])
    table = _as_array(units, roster, "life").assign_attrs(units="h")
    if bounds:
        horizons = [min(bounds.get(hours, [np.nan])) for hours in table["hours"].values]
        table.coords["horizon"] = ("hours", horizons, {"units": "h"})
    return table


def by_quantity(values: Sequence[Value], roster: Roster) -> dict[str, Units]:
    """Each unit's readings of each quantity. A unit that is marked as failed reads 0."""
    found: dict[str, Units] = defaultdict(lambda: defaultdict(list))
    for each, unit in zip(values, roster.unit_of.tolist(), strict=True):
        facts, value = each.facts, 0.0 if math.isnan(each.value) else each.value
        found[facts.quantity][unit].append(Point(facts.hours or 0.0, value, facts.scale, each))
    return found


def flux_points(
    units: Units, roster: Roster, scale: str = "auto", kind: str | None = None
) -> tuple[Units, str]:
    """One kind of flux, with each condition of each sheet on one scale from 0 h; and that kind."""
    every = [point for own in units.values() for point in own]
    for point in (point for point in every if math.isinf(point.value)):
        raise InputError(f"{point.place}: {point.origin.cell!r} is not a reading of flux.")
    kinds = {point.origin.facts.kind for point in every} - {""}
    wanted = kind or (next(iter(kinds)) if len(kinds) == 1 else "luminous")
    if kinds and wanted not in kinds:
        raise InputError(
            f"{every[0].origin.block.sheet.source} holds {' and '.join(sorted(kinds))} flux, not "
            f"{wanted}; choose with --quantity."
        )
    tests: dict[Any, Units] = defaultdict(dict)
    for unit, own in units.items():
        if kept := [point for point in own if point.origin.facts.kind in ("", wanted)]:
            points = in_order(one_channel(kept), unit, roster)
            if len(points) > 2 and all(point.value == point.hours for point in points):
                raise InputError(f"{points[0].place}: these are hours. Head the column 'hours'.")
            tests[roster.conditions[unit], points[-1].origin.block.sheet.source][unit] = points
    scaled: Units = {}
    for test in tests.values():
        scaled.update(zip(test, on_one_scale(list(test.values()), scale), strict=True))
    return scaled, wanted


def in_order(points: list[Point], unit: int, roster: Roster) -> list[Point]:
    """One unit's readings by ascending hours; a time may be repeated only with the same value."""
    by_hours: dict[float, Point] = {}
    for point in points:
        first = by_hours.setdefault(point.hours, point)
        if first.value != point.value:
            raise roster.repeated(unit, first.origin, point.origin)
    return [by_hours[hours] for hours in sorted(by_hours)]


def _as_array(units: Units, roster: Roster, name: str) -> xr.DataArray:
    hours = np.array(sorted({point.hours for own in units.values() for point in own}))
    coords = roster.coords | {"hours": ("hours", hours, {"units": "h"})}
    return xr.DataArray(on_grid(units, len(roster.units), hours), coords, ("unit", "hours"), name)


def on_grid(units: Units, count: int, hours: Floats) -> Floats:
    columns = {time: column for column, time in enumerate(hours.tolist())}
    grid = np.full((count, hours.size), np.nan)
    for row, points in units.items():
        known = {columns[point.hours]: point.value for point in points if point.hours in columns}
        grid[row, list(known)] = list(known.values())
    return grid


def electrical(points: dict[str, Units], roster: Roster, hours: Floats) -> dict[str, Any]:
    """Volts and watts, as coordinates on (unit, hours). A table of their change is left out."""
    coords = {}
    for name, symbol in _ELECTRICAL.items():
        units: Units = defaultdict(list)
        for unit, own in points[name].items():
            for point in (p for p in own if p.scale in ("", "absolute") and 0 < p.value < math.inf):
                milli = f"m{symbol}" in point.origin.facts.header + point.origin.facts.title[-8:]
                units[unit].append(point._replace(value=point.value / 1000) if milli else point)
        if any(units.values()):
            grid = on_grid(units, len(roster.units), hours)
            coords[name] = (("unit", "hours"), grid, {"units": symbol})
    return coords


def _counts(units: Units, roster: Roster, given: int | None) -> dict[str, tuple[str, Floats]]:
    """`sample_size` and `failures` of the conditions that have one curve, which may be a mean."""
    aged = {unit: points for unit, points in units.items() if not roster.control[unit]}
    curves = Counter(roster.conditions[unit] for unit in aged)
    dark = {roster.conditions[u] for u, points in aged.items() if any(p.value <= 0 for p in points)}
    counts = np.full((2, len(roster.units)), np.nan)
    for unit, points in aged.items():
        source, count = points[0].origin.block.sheet.source, curves[roster.conditions[unit]]
        sizes = [size for p in points if (size := p.origin.facts.sample_size) is not None] or [0]
        failures = max(point.origin.facts.failures or 0 for point in points)
        if count > 1 and given not in (None, count):
            raise InputError(f"{source} lists {count} units; --units is for tables of means.")
        if 1 < count < max(sizes) and max(sizes) not in (len(aged), len(units)):
            warn(f"{source} states {max(sizes):g} units but lists {count}.", Gravity.UNDERMINES)
        if count > 1 and failures and roster.conditions[unit] not in dark:
            warn(f"{source} states {failures:g} failures, but marks none.", Gravity.UNDERMINES)
        if count == 1 and (size := given or max(sizes)):
            counts[:, unit] = size, (failures := max(failures, max(sizes) - sizes[-1]))
            if not 0 <= failures <= size < MOST_UNITS or size % 1 or failures % 1:
                raise InputError(f"{source}: {size:g} units with {failures:g} failures cannot be.")
    if np.isnan(counts).all():
        return {}
    return {"sample_size": ("unit", counts[0]), "failures": ("unit", counts[1])}
