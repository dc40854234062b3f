"""Single numbers with their facts, gathered into a table of flux or of lives."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import Stresses
from spdshift.readers.tables.readings import Value
from spdshift.readers.tables.roster import Roster, roster_of, warn_of_pooling
from spdshift.readers.tables.scale import Point, on_one_scale, one_channel
from spdshift.readers.tables.stresses import agree
from spdshift.readers.tables.summaries import real_units

FLUX = frozenset({"", "flux", "voltage", "power"})
LIVES = frozenset({"", "life"})
MOST_UNITS = 1_000_000
Units = dict[int, list[Point]]  # by the unit's place in the roster

_ELECTRICAL = {"voltage": "V", "power": "W"}
_LARGEST_SHIFT = 0.05
_NEVER_POOLED = re.compile(r"product|model|condition|data set|^group|^test")


def subject_values(values: list[Value], subject: str, account: Account) -> list[Value]:
    """One file's values, in which tables that name no quantity count as the `subject`.

    They do not where another table is called so for the same condition, or where they are as small
    as color shifts.
    """
    named = {
        each.facts.stresses
        for each in values
        if each.facts.quantity == subject and each.facts.hours
    }
    blocks = defaultdict(list)
    for each in values:
        if not each.facts.quantity:
            blocks[each.block].append(each)
    doubtful = set()
    with_named = {each.block for each in values if each.facts.quantity == subject} if blocks else ()
    for block, own in blocks.items():
        twice = not own[-1].facts.scale and any(
            agree(own[0].facts.stresses, other) for other in named
        )
        if (twice and block not in with_named) or not any(
            abs(each.value) > _LARGEST_SHIFT for each in own
        ):
            doubtful.add(block)
            account.leave(
                f"{block.place(0)}: the table that starts here is not used, as it does not say "
                f"that it holds {subject}.",
                Gravity.UNDERMINES if twice else Gravity.NOTE,
            )
    return [
        each if each.facts.quantity else each._replace(facts=each.facts._replace(quantity=subject))
        for each in values
        if each.facts.quantity or each.block not in doubtful
    ]


def flux_of(
    values: list[Value],
    source: str,
    account: Account,
    *,
    count: int | None,
    scale: str,
    kind: str | None,
) -> xr.DataArray:
    """Flux on (unit, hours). `count`, `scale` and `kind` are the user's; see `read_lumens`."""
    roster = _roster(values, "flux", account)
    units, kind = flux_points(by_unit(values, roster, ("flux",)), roster, scale, kind)
    table = _as_array(units, roster, "flux").assign_attrs(quantity=kind)
    table = table.assign_coords(electrical(values, roster, table["hours"].values))
    table = table.assign_coords(_counts(units, roster, count)).isel(unit=sorted(units))
    return table.isel(unit=real_units(table, source, account))


def lives_of(values: list[Value], account: Account) -> xr.DataArray:
    roster = _roster(values, "life", account)
    units = {unit: _in_order(own) for unit, own in by_unit(values, roster, ("life",)).items()}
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


def _roster(values: list[Value], subject: str, account: Account) -> Roster:
    """A condition's only nameless curve is its mean. Sheets and titles make no second unit."""
    curves: dict[Stresses, set[str]] = defaultdict(set)
    for each in values:
        if not each.facts.unit and each.facts.quantity == subject:
            curves[each.facts.stresses].add(each.facts.group)
    facts = [
        f._replace(unit="mean", group="")
        if not f.unit and len(curves[f.stresses]) < 2
        else f._replace(group="")
        if f.unit and f.group and not f.tags
        else f
        for f in (each.facts for each in values)
    ]
    numbers = [each.value for each in values]
    roster = roster_of(
        facts, lambda at: values[at].place, "mean", account, values=numbers, of_flux=True
    )
    for name, cells in roster.pooled:
        if _NEVER_POOLED.search(name):
            raise InputError(
                f"{values[0].block.sheet.source}: {name} {listed(cells)} would be pooled as one "
                f'condition. Give --group-by "{name}" to keep them apart, or --column '
                f'"{name}=ignore" to pool them.'
            )
    warn_of_pooling(roster)
    return roster


def by_unit(values: Sequence[Value], roster: Roster, quantities: Collection[str]) -> Units:
    """Each unit's readings of some quantities. A unit that is marked as failed reads 0."""
    units: Units = defaultdict(list)
    for each, unit in zip(values, roster.unit_of.tolist(), strict=True):
        facts = each.facts
        if facts.quantity in quantities:
            value = 0.0 if math.isnan(each.value) else each.value
            units[unit].append(Point(facts.hours or 0.0, value, facts.scale, each))
    return dict(units)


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
            points = _in_order(one_channel(kept))
            tests[roster.conditions[unit], points[-1].origin.block.sheet.source][unit] = points
    scaled: Units = {}
    for test in tests.values():
        scaled.update(zip(test, on_one_scale(list(test.values()), scale), strict=True))
    return scaled, wanted


def _in_order(points: list[Point]) -> list[Point]:
    """One unit's readings by ascending hours; a time may be repeated only with the same value."""
    by_hours: dict[float, Point] = {}
    for point in points:
        first = by_hours.setdefault(point.hours, point)
        if first.value != point.value:
            raise InputError(
                f"{point.place}: {point.origin.facts.unit or 'the unit'!r} reads "
                f"{point.value:g} at {point.hours:g} h, but {first.value:g} in "
                f"{first.place}. Give each unit its own name, and each test its temperature "
                "and current."
            )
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


def electrical(values: Sequence[Value], roster: Roster, hours: Floats) -> dict[str, Any]:
    """Volts and watts, as coordinates on (unit, hours). A table of their change is left out."""
    coords = {}
    for name, symbol in _ELECTRICAL.items():
        units = {
            unit: [
                p._replace(value=p.value / 1000)
                if f"m{symbol}" in p.origin.facts.header + p.origin.facts.title[-8:]
                else p
                for p in own
                if p.scale in ("", "absolute") and 0 < p.value < math.inf
            ]
            for unit, own in by_unit(values, roster, (name,)).items()
        }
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
        source, listed_units = points[0].origin.block.sheet.source, curves[roster.conditions[unit]]
        sizes = [size for p in points if (size := p.origin.facts.sample_size) is not None]
        failures = max(point.origin.facts.failures or 0 for point in points)
        if listed_units > 1:
            if given not in (None, listed_units):
                raise InputError(
                    f"{source} lists {listed_units} units; --units is for tables of means."
                )
            if sizes and max(sizes) not in (len(aged), len(units)) and max(sizes) > listed_units:
                warn(
                    f"{source} states {max(sizes):g} units but lists {listed_units}; those count.",
                    Gravity.UNDERMINES,
                )
            if failures and roster.conditions[unit] not in dark:
                warn(
                    f"{source} states {failures:g} failures, but marks no unit as failed.",
                    Gravity.UNDERMINES,
                )
        elif given is not None or sizes:
            size = given or max(sizes)
            counts[:, unit] = size, max(failures, max(sizes) - sizes[-1] if sizes else 0)
            if not 0 <= counts[1, unit] <= size < MOST_UNITS or np.any(counts[:, unit] % 1):
                raise InputError(
                    f"{source}: {size:g} units with {counts[1, unit]:g} failures cannot be."
                )
    if np.isnan(counts).all():
        return {}
    return {"sample_size": ("unit", counts[0]), "failures": ("unit", counts[1])}
