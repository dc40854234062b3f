"""What was measured, by unit and hour: numbers for the workbook, and text for the page."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.rounds import by_round, reading_rounds
from spdshift.lumen.readings import column_means
from spdshift.report.findings import at
from spdshift.report.lumen_tables import TextTable, number_cell

_HOURS_IN_A_TABLE = 10
_MOST_HOURS_ON_A_PAGE = 40
_MOST_UNITS_ON_A_PAGE = 100
# By the variable's name, in a result of any kind: what it is, its factor and its decimals.
_QUANTITIES = {
    "measured_delta_uv": ("Δu'v'", 1, 4),
    "maintenance": ("Flux maintenance (%)", 100, 2),
    "measured_maintenance": ("Flux maintenance (%)", 100, 2),
    "measured_voltage": ("Voltage (V)", 1, 3),
    "measured_power": ("Power (W)", 1, 3),
}


@dataclass(frozen=True)
class Readings:
    """One quantity at one condition, on (unit, round of readings)."""

    quantity: str
    decimals: int
    condition: str
    units: list[str]
    hours: Floats
    values: Floats

    @property
    def title(self) -> str:
        return self.quantity + at(self.condition)


def readings_of(result: xr.Dataset) -> list[Readings]:
    found: dict[tuple[str, str], Readings] = {}
    for name, (quantity, factor, decimals) in _QUANTITIES.items():
        if (values := result.variables.get(name, result.variables.get(f"lumen_{name}"))) is None:
            continue
        for label in result["condition"].values.tolist():
            own = result["unit_condition"].values == label
            table, hours = factor * values.values[own], result["hours"].values
            if (read := ~np.isnan(table)).any():
                rounds = reading_rounds(hours, read)
                times = column_means(by_round(np.where(read, hours, np.nan), rounds))
                units = [str(unit) for unit in result["unit"].values[own]]
                readings = Readings(
                    quantity, decimals, label, units, times, by_round(table, rounds)
                )
                found.setdefault((quantity, label), readings)
    return list(found.values())


def reading_blocks(result: xr.Dataset) -> list[TextTable | str]:
    """Tables that fit the page. One that would take many pages is left to the other files."""
    blocks: list[TextTable | str] = []
    for each in readings_of(result):
        if each.hours.size > _MOST_HOURS_ON_A_PAGE or len(each.units) > _MOST_UNITS_ON_A_PAGE:
            blocks.append(f"{each.title}: too large for this page. results.xlsx holds it.")
            continue
        for first in range(0, each.hours.size, _HOURS_IN_A_TABLE):
            part = slice(first, first + _HOURS_IN_A_TABLE)
            rows = [
                [unit, *(number_cell(value, f".{each.decimals}f") for value in values)]
                for unit, values in zip(each.units, each.values[:, part].tolist(), strict=True)
            ]
            header = ["Unit", *(f"{hours:,.5g} h" for hours in each.hours[part])]
            blocks.append(TextTable(each.title + " (continued)" * bool(first), header, rows))
    return blocks
