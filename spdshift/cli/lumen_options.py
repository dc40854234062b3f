"""The options and the printing that `lumen` and `cutoff` share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spdshift.cli.console import print_lines, say, table_lines
from spdshift.cli.options import INPUT
from spdshift.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from spdshift.report.lumen_tables import TextTable

ACCELERATED = "Accelerated tests (outside TM-21)"

Tables = Annotated[list[Path], typer.Argument(help="Text tables or workbooks.", show_default=False)]
Percent = Annotated[float, typer.Option(help="Maintenance that ends a life: 70 for L70.")]
Values = Annotated[
    str,
    typer.Option(help="Readings after 0 h are 'percent' or 'absolute'.", rich_help_panel=INPUT),
]
Quantity = Annotated[
    str | None, typer.Option(help="'luminous', 'photon' or 'radiant' flux.", rich_help_panel=INPUT)
]
UseTemperature = Annotated[
    float | None, typer.Option(help="Extrapolate to this, °C.", rich_help_panel=ACCELERATED)
]
UseCurrent = Annotated[
    float | None, typer.Option(help="From the tests at this, mA.", rich_help_panel=ACCELERATED)
]
ActivationEnergy = Annotated[
    float | None, typer.Option(help="In eV; fitted if not given.", rich_help_panel=ACCELERATED)
]


def accelerated(
    result: xr.Dataset, temperature: float | None, energy: float | None, current: float | None
) -> xr.Dataset:
    """`result` with the life at the use temperature, if one was given."""
    from spdshift.lumen.accelerated import life_at_use

    if temperature is not None:
        return life_at_use(
            result, temperature=temperature, activation_energy=energy, current=current
        )
    if energy is not None or current is not None:
        raise InputError("--activation-energy and --use-current need --use-temperature.")
    return result


def print_tables(tables: Iterable[TextTable], notes: list[str]) -> None:
    for index, table in enumerate(tables):
        say("\n" * bool(index) + table.title)
        print_lines(table_lines(table.header, table.rows))
    if notes:
        say("\n".join(["", *notes]))
