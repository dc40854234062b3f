"""Single numbers with their facts, gathered into a chromaticity study."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from spdshift.color.observer import uv_from_xy
from spdshift.core.arrays import Bools, Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.text import listed
from spdshift.readers.tables import flux
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.flux import FLUX, Units, by_quantity, in_order, on_grid
from spdshift.readers.tables.readings import Value
from spdshift.readers.tables.roster import Roster, roster_of
from spdshift.readers.tables.scale import Point
from spdshift.readers.tables.summaries import real_units

Tables = dict[str, Floats]  # quantity -> (unit, hours)

_PAIRS = (("u'", "v'"), ("x", "y"), ("u", "v"), ("delta_u", "delta_v"), ("delta_x", "delta_y"))
_COLORS = (*(name for pair in _PAIRS for name in pair), "delta_uv", "duv")
CHROMATICITY = frozenset({*_COLORS, "color", *FLUX})
_SHOWN = {"delta_uv": "Δu'v'", "delta_u": "Δu'", "delta_v": "Δv'", "delta_x": "Δx", "delta_y": "Δy"}
_LARGEST_SHIFT = 0.1  # fourteen times the usual limit
_SCALE = re.compile(
    r"(?<![\d.])(?:10 ?(?:\^ ?\(?-?|[-⁻]|(?=[³⁴]))|1e-?0?)([34³⁴])(?!\d)"
    r"|(?<![a-z])[×x*] ?1(0{3,4})(?!\d| ?h)",
    re.IGNORECASE,
)
_CURE = "Head the columns u' and v', x and y, Δu' and Δv', or Δu'v'."


def holds_color(values: Sequence[Value]) -> bool:
    return any(each.facts.quantity in _COLORS and not math.isnan(each.value) for each in values)


def chromaticity_of(values: list[Value], name: str, source: str, account: Account) -> xr.Dataset:
    """`u` and `v`, or `delta_u` and `delta_v`, or `delta_uv`: whichever the table has most of."""
    if not holds_color(values):
        raise account.refusal(f"{source} shows no chromaticity by unit and time. {_CURE}")
    roster = roster_of(values, name, account)
    points = by_quantity(values, roster)
    labels = {
        (each.facts.header, each.facts.title) for each in values if each.facts.quantity == "v"
    }
    is_1960 = any("1960" in header + title for header, title in labels)
    color = _best(_candidates(_tables(points, roster), source, is_1960=is_1960), source)
    data = xr.Dataset({k: (("unit", "hours"), v) for k, v in color.items()}, roster.coords)
    # A report may give the flux of more conditions than it gives the color of.
    read = np.flatnonzero(~np.isnan(next(iter(color.values()))).all(axis=1))
    tested = {roster.conditions[unit] for unit in read.tolist()}
    lacking = {at: x for at, x in enumerate(roster.units) if roster.conditions[at] not in tested}
    if names := listed(list(lacking.values()), 3):
        account.leave(f"{source} has no color for {names}, which are left out.", Gravity.UNDERMINES)
    data = _with_flux(data if "u" in color else _from_zero(data), points, roster, account)
    units = real_units(data[next(iter(color))], source, account)
    return data.isel(unit=[unit for unit in units if unit not in lacking])


def _tables(found: dict[str, Units], roster: Roster) -> Tables:
    named = set(found)
    paired = {name for pair in _PAIRS if named.issuperset(pair) for name in pair} | {"delta_uv"}
    tables = {}
    for name in (name for name in _COLORS if name in named):
        units: Units = {}
        for unit, own in found[name].items():
            points = [point for point in own if not math.isnan(point.origin.value)]
            units[unit] = in_order(
                list(map(_checked, points)) if name in paired else points, unit, roster
            )
        if any(units.values()):
            tables[name] = on_grid(units, len(roster.units), roster.hours)
    return tables


@functools.lru_cache(maxsize=256)
def _divisor(header: str, title: str) -> int:
    scale = _SCALE.search(" ".join([header, *title.splitlines()[-3:]]))
    return int(10 ** (len(scale[2]) if scale[2] else 3 if scale[1] in "3³" else 4)) if scale else 1


def _checked(point: Point) -> Point:
    """The reading's value, after a factor such as "×10⁻³" in its header, if it is possible."""
    facts, value = point.origin.facts, point.value
    quantity = facts.quantity
    if quantity.startswith("delta"):
        value /= _divisor(facts.header, facts.title)
        possible = (0 if quantity == "delta_uv" else -_LARGEST_SHIFT) <= value <= _LARGEST_SHIFT
    else:
        possible = -_LARGEST_SHIFT < value < 0.9
    if not possible:
        raise InputError(
            f"{point.place}: {value:g} cannot be a {_SHOWN.get(quantity, quantity)}. Correct the "
            "cell or its header; a factor can be stated there, as in Δu'v' (×10^-3)."
        )
    return point if value == point.value else point._replace(value=value)


def _candidates(tables: Tables, source: str, *, is_1960: bool) -> list[Tables]:
    """Each account of the color that the table gives, the most informative first."""
    pairs = {a: (tables[a], tables[b]) for a, b in _PAIRS if a in tables and b in tables}
    for name, shift in (("u'", "delta_u"), ("u", "delta_u"), ("x", "delta_x")):
        if name in pairs and np.nanmax(np.abs(pairs[name])) < _LARGEST_SHIFT / 2:
            pairs[shift] = pairs.pop(name)  # u' and v' under a heading "shift"
    if "x" in pairs and "delta_x" in pairs:
        pairs["x"] = _moved(pairs["x"], pairs["delta_x"])
    points = [pairs["u'"]] if "u'" in pairs else []
    if "x" in pairs:
        uv = uv_from_xy(*pairs["x"])
        points.append((uv[..., 0], uv[..., 1]))
    if "u" in pairs and not points:
        points.append(_unprimed(*pairs["u"], source, is_1960=is_1960))
    if points and "delta_u" in pairs:
        points.append(_moved(points[0], pairs["delta_u"]))
    found = [{"u": u, "v": v} for u, v in points]
    if "delta_u" in pairs:
        found.append(dict(zip(("delta_u", "delta_v"), pairs["delta_u"], strict=True)))
    if "delta_uv" in tables:
        found.append({"delta_uv": tables["delta_uv"]})
    elif not found and "duv" in tables and _starts_at_zero(tables["duv"]):
        found.append({"delta_uv": tables["duv"]})
    if not found:
        names = " and ".join(_SHOWN.get(name, name) for name in tables if name in _COLORS)
        names = names.replace("duv", "Duv (the distance from the Planckian locus)")
        raise InputError(f"{source} has only {names}, which does not give the shift. {_CURE}")
    return found


def _starts_at_zero(table: Floats) -> bool:
    """A column "duv" is a shift, and not the distance from the locus, if it starts at zero."""
    return bool((table[:, 0] == 0).all() and 0 <= np.nanmin(table) <= np.nanmax(table) < 0.1)


def _moved(start: tuple[Floats, Floats], shift: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Points where they are stated, and elsewhere the first point plus the shift."""
    one, other = (np.where(np.isnan(p), p[:, :1] + d, p) for p, d in zip(start, shift, strict=True))
    return one, other


def _unprimed(u: Floats, v: Floats, source: str, *, is_1960: bool) -> tuple[Floats, Floats]:
    if is_1960:
        return u, 1.5 * v
    # White light has v' above 0.42. Its CIE 1960 v is two thirds of that.
    if 0.26 < np.nanmedian(v) < 0.375 and np.nanmedian(u) > 0.17:
        raise InputError(
            f"{source}: u and v look like CIE 1960 coordinates, in which a shift is smaller than "
            "in u'v'. Head the columns 'u (1960)' and 'v (1960)' if they are, or else u' and v'."
        )
    return u, v


def _best(candidates: list[Tables], source: str) -> Tables:
    """The first account that lacks no reading which another has, beyond a shift's own zero."""

    def complete(tables: Tables) -> Bools:
        return np.asarray(~np.isnan(sum(tables.values())))

    best = max(candidates, key=lambda tables: complete(tables)[:, 1:].sum())
    half = np.any([~np.isnan(table) for table in best.values()], axis=0) & ~complete(best)
    if not complete(best).any():
        raise InputError(f"{source} never has both coordinates of one unit at one time. {_CURE}")
    if half.any():
        warn(f"{source}: {half.sum()} reading(s) with only one coordinate count as missing.")
    return {name: np.where(half, np.nan, table) for name, table in best.items()}


def _with_flux(
    data: xr.Dataset, points: dict[str, Units], roster: Roster, account: Account
) -> xr.Dataset:
    """Add flux, voltage and power, as `read_lumens` reads them. The color does without them."""
    hours = data["hours"].values
    units: Units = {}
    try:
        units = flux.flux_points(points["flux"], roster)[0]
    except InputError as error:
        account.leave(f"The flux is not used. {error}", Gravity.UNDERMINES)
    failed: dict[int, float] = {}
    for unit, own in (item for of_units in points.values() for item in of_units.items()):
        for point in (point for point in own if math.isnan(point.origin.value)):
            failed[unit] = min(failed.get(unit, math.inf), point.hours)
    if units:
        data["flux"] = ("unit", "hours"), on_grid(units, len(roster.units), hours)
        for unit, since in failed.items():
            data["flux"].values[unit, (hours >= since) & data["flux"][unit].isnull().values] = 0.0
    elif 2 * len(failed) >= len(roster.units):
        warn(
            f"{len(failed)} of {len(roster.units)} units are marked as failed, and the color is "
            "that of the others. Add the flux, so that they count as failures.",
            Gravity.WITHHOLDS,
        )
    return data.assign_coords(flux.electrical(points, roster, hours))


def _from_zero(data: xr.Dataset) -> xr.Dataset:
    """Add the zero shift at 0 h that reports leave out, unless the first reading is the zero."""
    first = np.array([data[name].values[:, 0] for name in data])
    if data["hours"][0] > 0:
        if not np.nan_to_num(first).any():
            return data
        data = data.reindex(hours=np.append(0.0, data["hours"]))
    for name in data:
        data[name].values[:, 0] = np.nan_to_num(data[name].values[:, 0])
    return data
