"""The maintenance table of an LM-80 report, and the junction temperature."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.errors import warn
from spdshift.core.plausible import require_plausible
from spdshift.core.results import Variables, padded, variable
from spdshift.core.rounds import by_round
from spdshift.lumen.readings import Sample, column_deviations, column_means

_ELECTRICAL_UNITS = {"voltage": "V", "power": "W"}
_UNITS = {"hours": "h", **_ELECTRICAL_UNITS}


def junction_temperature(
    solder_point: float, *, thermal_resistance: float, voltage: float, current: float
) -> float:
    """The junction temperature, Tj = Tsp + Rth · Vf · If.

    Args:
        solder_point: Its temperature, in °C.
        thermal_resistance: From junction to solder point, in °C/W.
        voltage: Forward voltage, in V.
        current: Drive current, in mA.

    Returns:
        Tj in °C.

    Raises:
        InputError: If the resistance, the voltage or the current is out of range.

    References:
        Cree LED, XLamp LED Long-Term Lumen Maintenance.

    Example:
        >>> import spdshift
        >>> spdshift.junction_temperature(85, thermal_resistance=10, voltage=3, current=500)
        100.0
    """
    for name, value, kind in (
        ("solder point", solder_point, "temperature"),
        ("thermal resistance", thermal_resistance, "thermal resistance"),
        ("voltage", voltage, "voltage"),
        ("current", current, "current"),
    ):
        require_plausible(name, value, kind)
    return _junction(solder_point, thermal_resistance, voltage, current)


def _junction(
    solder_point: float, thermal_resistance: float, voltage: float, current: float
) -> float:
    return solder_point + thermal_resistance * voltage * current / 1000


def maintenance_table(flux: xr.DataArray, samples: list[Sample], points: int) -> Variables:
    """Statistics of all working units at each reading, as `lm80_*` on (condition, point)."""
    tables = [_statistics(flux, sample) for sample in samples]
    return {
        f"lm80_{name}": variable(
            ("condition", "point"),
            padded([table[name] for table in tables], points),
            _UNITS.get(name, "1"),
        )
        for name in tables[0]
    }


def reading_variables(flux: xr.DataArray) -> Variables:
    """The flux, and any voltage and power, as `measured_*` on (unit, hours)."""
    variables = {"measured_flux": variable(("unit", "hours"), flux.values)}
    for name, units in _ELECTRICAL_UNITS.items():
        if name in flux.coords:
            variables[f"measured_{name}"] = variable(("unit", "hours"), _read(flux, name), units)
    return variables


def _read(flux: xr.DataArray, name: str) -> Floats:
    return np.asarray(flux[name].broadcast_like(flux).transpose(*flux.dims).values, float)


def junction_temperatures(
    flux: xr.DataArray, samples: list[Sample], thermal_resistance: float, voltage: float | None
) -> Floats:
    """Each condition's Tj, at `voltage` or else at the mean of its units' voltage readings."""
    temperatures = []
    for sample in samples:
        volts = voltage
        if volts is None:
            volts = float(column_means(_electrical(flux, sample, "voltage").reshape(-1, 1))[0])
        temperatures.append(
            _junction(
                sample.condition.temperature,
                thermal_resistance=thermal_resistance,
                voltage=volts,
                current=sample.condition.current,
            )
        )
        if np.isnan(temperatures[-1]):
            warn(
                f"{sample.condition.label}: a junction temperature needs the case temperature, "
                "the current and the voltage (--temperature, --current, --voltage)."
            )
    return np.array(temperatures)


def _statistics(flux: xr.DataArray, sample: Sample) -> dict[str, Floats]:
    values = sample.maintenance / _baseline(flux, sample)
    read = ~np.isnan(values)
    # A row of means tells nothing of how its units were spread.
    singles = values if np.all(sample.weights <= 1) else np.full(values.shape, np.nan)
    failed = (sample.failed_at[:, None] <= np.arange(values.shape[1])) & ~sample.survivors[:, None]
    failures = sample.weights @ failed
    if sample.stated_failures:
        failures[:-1] = np.nan
        failures[-1:] += sample.stated_failures
    table = {
        "hours": sample.hours,
        "count": sample.weights @ read,
        "median": _column_medians(singles),
        "mean": column_means(values, sample.weights),
        "deviation": column_deviations(singles),
        "minimum": np.fmin.reduce(singles, axis=0),
        "maximum": np.fmax.reduce(singles, axis=0),
        "failures": failures,
    }
    for name in _ELECTRICAL_UNITS:
        if name in flux.coords:
            table[name] = column_means(_electrical(flux, sample, name))
    return table


def _baseline(flux: xr.DataArray, sample: Sample) -> Floats:
    """What the table calls 100 %: 0 h, unless the lab itself set every unit to 100 % later."""
    given = by_round(flux.values[sample.condition.units], sample.columns)
    full = np.flatnonzero(np.all(given == 100, axis=0) | np.all(given == 1, axis=0))
    if len(given) < 2 or not full.size or full[0] == 0:
        return np.ones((len(given), 1))
    warn(
        f"{sample.condition.label}: the table sets 100 % at {sample.hours[full[0]]:g} h. The "
        "LM-80 table keeps that; the projection normalizes at 0 h, as TM-21 asks."
    )
    return sample.maintenance[:, full[:1]]


def _electrical(flux: xr.DataArray, sample: Sample, name: str) -> Floats:
    """Voltage or power on (unit, point), for the working units only."""
    if name not in flux.coords:
        return np.full(sample.maintenance.shape, np.nan)
    merged = by_round(_read(flux, name)[sample.condition.units], sample.columns)
    return np.where(np.isnan(sample.maintenance), np.nan, merged)


def _column_medians(values: Floats) -> Floats:
    ordered = np.sort(values, axis=0)
    count = np.count_nonzero(~np.isnan(values), axis=0)
    columns = np.arange(values.shape[1])
    return np.asarray((ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2)
