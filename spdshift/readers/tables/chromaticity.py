"""Single numbers with their facts, gathered into a chromaticity study."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from spdshift.color.observer import uv_from_xy
from spdshift.core.arrays import Bools, Floats
from spdshift.core.errors import InputError, warn
from spdshift.readers.tables.facts import Reading
from spdshift.readers.tables.roster import Roster, roster_of
from spdshift.readers.tables.study import repeated
from spdshift.readers.tables.summaries import real_units

Tables = dict[str, Floats]  # quantity -> (unit, hours)

_PAIRS = (("u'", "v'"), ("x", "y"), ("u", "v"), ("delta_u", "delta_v"), ("delta_x", "delta_y"))
_COLORS = (*(name for pair in _PAIRS for name in pair), "delta_uv", "duv")
_SHOWN = {"delta_uv": "Δu'v'", "delta_u": "Δu'", "delta_v": "Δv'", "delta_x": "Δx", "delta_y": "Δy"}
_LARGEST_SHIFT = 0.1  # fourteen times the usual limit
_MAX_CELLS = 10_000_000
_SCALE = re.compile(r"(?:10\s?\^?\s?\(?-?|10⁻|1e-?0?)([34³⁴])(?!\d)|[×x*] ?1(0{3,4})(?!\d)", re.I)
_CURE = "Head the columns u' and v', x and y, Δu' and Δv', or Δu'v'."


def holds_color(readings: Sequence[Reading]) -> bool:
    """Whether some readings are called a chromaticity, or are as small as only shifts are."""
    return any(each.facts.quantity in _COLORS for each in readings) or _like_shifts(readings)


def chromaticity_of(readings: Sequence[Reading], name: str, source: str) -> xr.Dataset:
    """`u` and `v`, or `delta_u` and `delta_v`, or `delta_uv`: whichever the table has most of."""
    if not holds_color(readings):
        raise InputError(f"{source} shows no chromaticity by unit and time. {_CURE}")
    if not any(each.facts.quantity in _COLORS for each in readings):
        warn(f"{source} does not say what its numbers are. By their size they were taken as Δu'v'.")
        readings = [
            replace(each, facts=each.facts._replace(quantity=each.facts.quantity or "delta_uv"))
            for each in readings
        ]
    wanted = (*_COLORS, "flux", "maintenance")
    readings = [r for r in readings if r.facts.quantity in wanted and not np.isnan(r.values[0])]
    if not any(each.facts.quantity in _COLORS for each in readings):
        raise InputError(f"{source} has headers for chromaticity, but no values. Fill them in.")
    roster = roster_of([r.facts for r in readings], [r.place for r in readings], name)
    if len(roster.units) * roster.hours.size > _MAX_CELLS:
        raise InputError(f"{source} has too many units and times. Check those two columns.")
    tables = _tables(readings, roster)
    is_1960 = any(
        "1960" in r.facts.header + r.facts.title for r in readings if r.facts.quantity == "v"
    )
    color = _best(_candidates(tables, source, is_1960=is_1960), source)
    percent = any("%" in r.facts.header + r.facts.title for r in readings if r.facts.hours)
    variables = color | _flux(tables, roster.hours, percent=percent)
    data = xr.Dataset({k: (("unit", "hours"), v) for k, v in variables.items()}, roster.coords)
    data = data.isel(unit=real_units(data[next(iter(color))], source))
    return data if "u" in color else _from_zero(data, list(color))


def _like_shifts(readings: Sequence[Reading]) -> bool:
    values = np.array([each.values[0] for each in readings if not each.facts.quantity])
    values = values[~np.isnan(values)]
    return bool(values.size > 1 and values.min() >= 0 and 0 < values.max() < _LARGEST_SHIFT / 2)


def _tables(readings: Sequence[Reading], roster: Roster) -> Tables:
    tables: Tables = {}
    places: dict[tuple[str, int, int], str] = {}
    for at, reading in enumerate(readings):
        quantity, value = reading.facts.quantity, _checked(reading)
        slot = roster.unit_of[at], roster.time_of[at]
        if quantity not in tables:
            tables[quantity] = np.full((len(roster.units), roster.hours.size), np.nan)
        if (quantity, *slot) in places and tables[quantity][slot] != value:
            raise repeated(roster.describe(at), places[quantity, *slot], reading.place)
        places[quantity, *slot] = reading.place
        tables[quantity][slot] = value
    return tables


def _checked(reading: Reading) -> float:
    """The reading's value, after a factor such as "×10⁻³" in its header, if it is possible."""
    quantity, value = reading.facts.quantity, float(reading.values[0])
    if quantity.startswith("delta"):
        if scale := _SCALE.search(f"{reading.facts.header} {reading.facts.title}"):
            value /= 10 ** (len(scale[2]) if scale[2] else 3 if scale[1] in "3³" else 4)
        possible = (0 if quantity == "delta_uv" else -_LARGEST_SHIFT) <= value <= _LARGEST_SHIFT
    else:
        possible = quantity in ("flux", "maintenance", "duv") or -_LARGEST_SHIFT < value < 0.9
    if not possible:
        raise InputError(
            f"{reading.place}: {value:g} cannot be a {_SHOWN.get(quantity, quantity)}. Correct the "
            "cell or its header; a factor can be stated there, as in Δu'v' (×10^-3)."
        )
    return value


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


def _flux(tables: Tables, hours: Floats, *, percent: bool) -> Tables:
    """Flux as stated; or maintenance, as a fraction or times the initial flux if that is known."""
    flux, kept = tables.get("flux"), tables.get("maintenance")
    if kept is None or (flux is not None and not np.isnan(flux[:, 1:]).all()):
        return {} if flux is None else {"flux": flux}
    later = kept[:, hours > 0]
    if np.isnan(later).all():
        return {}
    typical = float(np.nanmedian(later))
    start = kept[:, 0] if hours[0] == 0 else np.full(len(kept), np.nan)
    whole = 1.0 if typical < 2 else 100.0
    if typical > 130 or not (percent or np.isnan(start).all() or whole in start):
        return {"flux": kept}  # lumens, under the heading "lumen maintenance"
    share = np.where(hours > 0, kept / whole, 1.0)
    return {"flux": share if flux is None else share * flux[:, :1]}


def _from_zero(data: xr.Dataset, shifts: list[str]) -> xr.Dataset:
    """Add the zero shift at 0 h that reports leave out, unless the first reading is the zero."""
    first = np.array([data[name].values[:, 0] for name in shifts])
    if data["hours"][0] > 0:
        if not np.nan_to_num(first).any():
            return data
        data = data.reindex(hours=np.append(0.0, data["hours"]))
        if "flux" in data and 0.5 < data["flux"].median() < 1.3:
            data["flux"].values[:, 0] = 1.0
    for name in shifts:
        data[name].values[:, 0] = np.nan_to_num(data[name].values[:, 0])
    return data
