"""Projections as the variables of a result."""

from __future__ import annotations

import math

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import warn
from spdshift.core.results import Variables, padded, variable
from spdshift.lumen.in_situ import InSitu
from spdshift.lumen.notation import hours_text, life_name, rounded_down, three_digits
from spdshift.lumen.projection import Method, Projection

_Entry = tuple[float | bool | str, str]
_OF_EACH_LEVEL = (
    *("calculated_hours", "reported_hours", "lower_bound_hours", "capped", "reached"),
    *("notation", "breach", "refusal"),
)


def mean_variables(tested: list[Projection], points: int) -> Variables:
    """The mean curves that were fitted, on (condition, point)."""
    hours = [np.empty(0) if test.mean is None else test.mean.hours for test in tested]
    means = [np.empty(0) if test.mean is None else test.mean.maintenance for test in tested]
    return {
        "mean_hours": variable(("condition", "point"), padded(hours, points), "h"),
        "mean_maintenance": variable(("condition", "point"), padded(means, points), "1"),
    }


def projection_variables(
    tested: list[Projection], method: Method, symbol: str, curve_hours: Floats, at_hours: Floats
) -> Variables:
    """Each projection's figures and curves, along `condition`."""
    rows = [_figures(test, method.percent, symbol) for test in tested]
    variables = {
        name: variable("condition", np.array([row[name][0] for row in rows]), units)
        for name, (_, units) in rows[0].items()
    }
    for name, dim, hours in (
        ("curve", "curve_hours", curve_hours),
        ("maintenance_at", "at_hours", at_hours),
    ):
        curves = np.array([_curves(test, method, hours) for test in tested])
        for index, edge in enumerate(("", "_low", "_high")):
            variables[name + edge] = variable(("condition", dim), curves[:, index], "1")
    projected = np.array([not test.refusal for test in tested])
    beyond = np.isnan(variables["maintenance_at"].values[projected]).any(axis=0)
    if beyond.any():
        warn(
            f"{at_hours[beyond][0]:g} h lies beyond what {method.standard.name} lets a test "
            "project, so no maintenance is given there."
        )
    return variables


def in_situ_variables(
    found: InSitu, method: Method, symbol: str, curve_hours: Floats, at_hours: Floats
) -> Variables:
    """The same as `in_situ_*`, with the entries of TM-21 Table 2."""
    along = projection_variables([found.projection], method, symbol, curve_hours, at_hours)
    variables = {name: values.isel(condition=0) for name, values in along.items()}
    entries: dict[str, _Entry] = {
        "temperature": (float(found.projection.temperature), "°C"),
        "current": (float(found.projection.current), "mA"),
        "humidity": (float(found.projection.humidity), "% RH"),
        "rule": (found.rule, ""),
        "ea_over_kb": (found.ea_over_kb, "K"),
        "prefactor": (found.prefactor, "1/h"),
    }
    for side, test in (("lower", found.lower), ("upper", found.upper)):
        entries[f"{side}_temperature"] = (test.temperature, "°C")
        entries[f"{side}_alpha"] = (test.alpha, "1/h")
        entries[f"{side}_B"] = (test.B, "1")
    variables |= {name: variable((), *entry) for name, entry in entries.items()}
    return {f"in_situ_{name}": values for name, values in variables.items()}


def level_variables(
    tested: dict[float, list[Projection]], in_situ: dict[float, Projection], symbol: str
) -> Variables:
    """The life at each level, as `lp_*` on (condition, percent) and `in_situ_lp_*` on percent."""
    rows = [[_figures(test, p, symbol) for test in tests] for p, tests in tested.items()]
    in_use = [_figures(test, p, symbol) for p, test in in_situ.items()]
    variables = {"percent": variable("percent", np.array(list(tested), float), "%")}
    for name in _OF_EACH_LEVEL:
        units = rows[0][0][name][1]
        values = np.array([[figures[name][0] for figures in row] for row in rows])
        variables[f"lp_{name}"] = variable(("condition", "percent"), values.T, units)
        if in_use:
            values = np.array([figures[name][0] for figures in in_use])
            variables[f"in_situ_lp_{name}"] = variable("percent", values, units)
    return variables


def _figures(test: Projection, percent: float, symbol: str) -> dict[str, _Entry]:
    life = test.life(percent)
    capped, reached = life > test.cap, not math.isnan(test.reached)
    reported = min(three_digits(life), rounded_down(test.cap))
    name = notation = ""
    if not test.refusal:
        name = life_name(symbol, percent, life if reached else test.duration)
        notation = f"{name} {'>' if capped else '='} {hours_text(reported)} h"
        notation += " (outside the standard)" if test.breaches else ""
    return {
        "sample_size": (test.sample_size, "1"),
        "failures": (test.failures, "1"),
        "duration": (test.duration, "h"),
        "fit_start": (test.fit_start, "h"),
        "alpha": (test.alpha, "1/h"),
        "B": (test.B, "1"),
        "fitted_alpha": (test.fitted_alpha, "1/h"),
        "fitted_B": (test.fitted_B, "1"),
        "alpha_error": (test.alpha_error, "1/h"),
        "multiplier": (float(test.multiplier), "1"),
        "cap_hours": (test.cap, "h"),
        "calculated_hours": (test.calculated(percent), "h"),
        "reported_hours": (reported, "h"),
        "lower_bound_hours": (test.life_low(percent), "h"),
        "capped": (capped, ""),
        "reached": (reached, ""),
        "rising": (test.fitted_alpha < 0, ""),
        "floored": (test.floored, ""),
        "life_name": (name, ""),
        "notation": (notation, ""),
        "breach": ("; ".join(test.breaches), ""),
        "refusal": (test.refusal, ""),
    }


def _curves(test: Projection, method: Method, hours: Floats) -> Floats:
    """The maintenance and the two edges of its band, as far as the standard projects."""
    curves = np.array([test.maintenance(hours), *test.band(hours)])
    if not test.breaches:
        too_low = curves[0] < method.standard.lowest_percent / 100
        curves[:, too_low & (hours > test.duration)] = np.nan
    return curves
