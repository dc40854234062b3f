"""Lumen life by TM-21 or TM-28: the public call, and the Dataset that it returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.errors import InputError, collected_warnings, warn
from spdshift.core.plausible import require_plausible
from spdshift.core.results import (
    origin,
    require_between,
    require_percent,
    result_of,
    variable,
)
from spdshift.core.study import checked_table
from spdshift.lumen.controls import aged_flux, control_names
from spdshift.lumen.decay_models import compare_models
from spdshift.lumen.in_situ import InSitu, interpolate
from spdshift.lumen.lm80 import junction_temperatures, maintenance_table, reading_variables
from spdshift.lumen.notation import SYMBOLS
from spdshift.lumen.projection import Method, Projection, project
from spdshift.lumen.readings import normalized, samples_of
from spdshift.lumen.series import within_series
from spdshift.lumen.standards import standard_named
from spdshift.lumen.variables import (
    in_situ_variables,
    level_variables,
    mean_variables,
    projection_variables,
)

OnBreach = Literal["raise", "skip", "project"]
_CURVE_POINTS = 121


def lumen_life(
    flux: xr.DataArray,
    *,
    percent: float | Sequence[float] = 70,
    standard: str = "TM-21-11",
    in_situ: float | None = None,
    in_situ_current: float | None = None,
    in_situ_humidity: float | None = None,
    correct_lumens: bool = False,
    at: float | Sequence[float] = (),
    on_breach: OnBreach = "raise",
    quantity: str | None = None,
    multiplier: float | None = None,
    package_watts: float | None = None,
    uncertainty: float = 0.4,
    thermal_resistance: float | None = None,
    voltage: float | None = None,
    decay_models: bool = False,
    decay_noise: float = 1.0,
    seed: int = 0,
) -> xr.Dataset:
    """Project the lumen maintenance life Lp of each test condition (IES TM-21-11).

    Args:
        flux: Readings on (unit, hours) in any scale, with optional `temperature` (°C),
            `current` (mA), `humidity` (% RH), `group` and `control` on `unit`. NaN is a missing
            reading and 0 a failed unit. A row of means states its `sample_size` and `failures`
            in coordinates on `unit`.
        percent: The p of Lp, or several. A further one that the standard does not allow gets
            its reason in `lp_refusal`, and raises no error.
        standard: "TM-21-11", "TM-21-21", or "TM-28" for the direct method.
        in_situ: Case temperature (°C) to interpolate to.
        in_situ_current: Drive current (mA) to interpolate to.
        in_situ_humidity: Humidity of use (% RH), which chooses among the tested ones. Nothing
            is interpolated across humidities or groups; of several groups the worst is given.
        correct_lumens: Divide the flux by the control units' mean change before the fit.
        at: Hours at which to give the maintenance.
        on_breach: For a test outside the rules, "raise" an InputError, "skip" it and name the
            rule in `refusal`, or "project" it all the same and name the rule in `breach`.
        quantity: "luminous", "photon" or "radiant" flux, which make Lp, Qp and Rp. By default
            it is what the table's headers said, or else luminous.
        multiplier: The limit on Lp in test durations, in place of the standard's.
        package_watts: Rated power, which sets how far apart TM-21-21 lets two currents be.
        uncertainty: The measuring system's relative uncertainty (%), for Annex D's band.
        thermal_resistance: Junction to solder point (°C/W), for the junction temperature.
        voltage: Forward voltage (V) for that, in place of a `voltage` coordinate of `flux`.
        decay_models: Whether to compare the nine models of Annex G.
        decay_noise: The noise (%) of that comparison's Monte Carlo runs.
        seed: Their seed.

    Returns:
        `alpha`, `B`, `calculated_hours`, `reported_hours`, `capped`, `notation` and more along
        `condition`, the same as `in_situ_*`, the curves, and the LM-80 table as `lm80_*`.
        These are for the first percent; `lp_*` on (condition, percent) have each one's life.

    Raises:
        InputError: If a test breaks the rules of the standard, or an option is out of range.

    References:
        IES TM-21-11, from a draft and from NIST's overview of it. TM-21-21 and TM-28 follow
        secondary sources.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> spdshift.lumen_life(flux).notation.values[0].item()
        'L70(6k) > 33,000 h'
    """
    flux = checked_table(flux, "flux table")
    quantity = quantity or flux.attrs.get("quantity", "luminous")
    percents = list(dict.fromkeys(np.ravel(percent).tolist()))
    if not percents:
        raise InputError("Give at least one maintenance level, such as percent=70 for L70.")
    percent = percents[0]
    method = Method(standard_named(standard), percent, uncertainty, multiplier)
    at_hours = np.unique(np.asarray(at, dtype=float))
    settings = {
        "standard": method.standard.name,
        "percent": percent,
        "percents": percents,
        "quantity": quantity,
        "in_situ": in_situ,
        "in_situ_current": in_situ_current,
        "in_situ_humidity": in_situ_humidity,
        "correct_lumens": correct_lumens,
        "at": at_hours.tolist(),
        "on_breach": on_breach,
        "multiplier": multiplier,
        "package_watts": package_watts,
        "uncertainty": uncertainty,
        "thermal_resistance": thermal_resistance,
        "voltage": voltage,
    } | ({"decay_noise": decay_noise, "seed": seed} if decay_models else {})
    _check(settings)
    controls = control_names(flux)
    with collected_warnings() as messages:
        flux = aged_flux(flux, corrected=correct_lumens)
        samples = samples_of(flux)
        tested = [_ruled(project(s, method), on_breach, origin(flux)) for s in samples]
        curve_hours = _curve_hours(tested)
        points = max(1, *(sample.hours.size for sample in samples))
        variables = {
            "hours": variable("hours", flux["hours"].values.astype(float), "h"),
            "curve_hours": variable("curve_hours", curve_hours, "h"),
            "at_hours": variable("at_hours", at_hours, "h"),
            "maintenance": variable(("unit", "hours"), normalized(flux), "1"),
            **reading_variables(flux),
            **mean_variables(tested, points),
            **projection_variables(tested, method, SYMBOLS[quantity], curve_hours, at_hours),
            **maintenance_table(flux, samples, points),
        }
        levels, in_use = {percent: tested}, {}
        if in_situ is not None:
            found = _in_situ(tested, method, settings, origin(flux))
            in_use[percent] = found.projection
            variables |= in_situ_variables(found, method, SYMBOLS[quantity], curve_hours, at_hours)
        lenient: OnBreach = "project" if on_breach == "project" else "skip"
        for level in percents[1:]:
            other = replace(method, percent=level)
            levels[level] = [_ruled(project(sample, other), lenient, "") for sample in samples]
            if in_situ is not None:
                found = _in_situ(levels[level], other, settings | {"on_breach": lenient}, "")
                in_use[level] = found.projection
        variables |= level_variables(levels, in_use, SYMBOLS[quantity])
        if thermal_resistance is not None:
            junction = junction_temperatures(flux, samples, thermal_resistance, voltage)
            variables["junction_temperature"] = variable("condition", junction, "°C")
        if decay_models:
            means = {s.condition.label: t.mean for s, t in zip(samples, tested, strict=True)}
            variables |= compare_models(means, curve_hours, percent, decay_noise, seed)
    result = result_of(flux, variables, kind="lumen", settings=settings, warnings=messages)
    return result.assign_attrs(caveat=method.standard.caveat, controls=controls)


def _check(settings: dict[str, Any]) -> None:
    for percent in settings["percents"]:
        require_percent(percent)
    if not 0 <= (settings["in_situ_humidity"] or 0) <= 100:
        raise InputError("The in-situ humidity is in % RH, from 0 to 100.")
    require_between("in-situ temperature", settings["in_situ"], -ZERO_CELSIUS_K, 1000)
    require_between("multiplier", settings["multiplier"], 1, 1000)
    require_between("decay noise, in percent,", settings.get("decay_noise"), 0, 20)
    require_between("seed", settings.get("seed"), -1)
    require_plausible("in-situ current", settings["in_situ_current"], "current")
    require_plausible("package watts", settings["package_watts"], "power")
    require_between("thermal resistance", settings["thermal_resistance"], 0)
    require_plausible("thermal resistance", settings["thermal_resistance"], "thermal resistance")
    require_plausible("voltage", settings["voltage"], "voltage")
    if not 0 <= settings["uncertainty"] < 100:
        raise InputError("The uncertainty is in percent, from 0 to below 100.")
    require_plausible("hours at which to give the maintenance", settings["at"], "hours")
    for name, choices in (("quantity", SYMBOLS), ("on_breach", ("raise", "skip", "project"))):
        if settings[name] not in choices:
            raise InputError(f"Unknown {name} {settings[name]!r}; choose {', '.join(choices)}.")
    for name in ("current", "humidity"):
        if settings["in_situ"] is None and settings[f"in_situ_{name}"] is not None:
            raise InputError(f"An in-situ {name} needs an in-situ temperature too (--in-situ).")


def _ruled(projection: Projection, on_breach: OnBreach, place: str) -> Projection:
    """Treat a projection that is impossible, or breaks a rule, as the user asked."""
    label, broken = projection.label, "; ".join(projection.breaches)
    if projection.refusal and on_breach != "skip":
        raise InputError(f"{place}{label}: {projection.refusal}.")
    if not broken:
        return projection
    if on_breach == "skip":
        return projection.refused(broken)
    if on_breach == "project":
        warn(f"{label}: projected outside the standard: {broken}.")
        return projection
    means = "If the readings are means, give the number of units with --units. "
    raise InputError(
        f"{place}{label}: {broken}. {means if projection.sample_size == 1 else ''}"
        "For a projection marked as outside the standard, use --outside-standard "
        '(in Python, on_breach="project").'
    )


def _in_situ(
    tested: list[Projection], method: Method, settings: dict[str, Any], place: str
) -> InSitu:
    temperature, current = settings["in_situ"], settings["in_situ_current"]
    humidity = settings["in_situ_humidity"]

    def between(tests: list[Projection]) -> InSitu:
        return interpolate(tests, temperature, current, method, settings["package_watts"])

    try:
        found = within_series(tested, humidity, method.percent, between)
    except InputError as error:
        nothing = Projection(math.nan, math.nan)
        refused = Projection(temperature, current or math.nan, refusal=str(error))
        refused = replace(refused, humidity=math.nan if humidity is None else humidity)
        found = InSitu(refused, "", nothing, nothing)
    ruled = _ruled(found.projection, settings["on_breach"], f"{place}in situ at ")
    return replace(found, projection=ruled)


def _curve_hours(tested: list[Projection]) -> Floats:
    """An even grid to the largest cap, with every corner of a curve on it."""
    corners = np.array([(test.fit_start, test.duration, test.cap) for test in tested])
    corners = corners[~np.isnan(corners)]
    return np.union1d(np.linspace(0, corners.max(initial=0), _CURVE_POINTS), corners)
