"""The options and the printing that `lumen` and `cutoff` share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spdshift.cli.console import print_lines, say, table_lines
from spdshift.cli.options import INPUT, option, paths
from spdshift.core.errors import InputError

if TYPE_CHECKING:
    from spdshift.report.lumen_tables import TextTable

ACCELERATED = "Accelerated tests (outside TM-21)"

Tables = Annotated[list[Path], paths("Tables, workbooks or PDF reports; or a folder of spectra.")]
Percent = Annotated[float, option("Maintenance that ends a life: 70 for L70.", "PERCENT")]
Values = Annotated[
    str,
    option("Readings after 0 h are 'percent' or 'absolute'.", "KIND", INPUT),
]
Quantity = Annotated[str | None, option("'luminous', 'photon' or 'radiant' flux.", "KIND", INPUT)]
UseTemperature = Annotated[
    float | None, option("Extrapolate to this temperature.", "°C", ACCELERATED)
]
UseCurrent = Annotated[float | None, option("From the tests at this current.", "mA", ACCELERATED)]
ActivationEnergy = Annotated[float | None, option("Fitted if not given.", "eV", ACCELERATED)]


def use_of(
    temperature: float | None, energy: float | None, current: float | None
) -> dict[str, float]:
    """The arguments of `life_at_use`; none unless a use temperature was given."""
    stated = {"temperature": temperature, "activation_energy": energy, "current": current}
    given = {name: value for name, value in stated.items() if value is not None}
    if given and temperature is None:
        raise InputError("--activation-energy and --use-current need --use-temperature.")
    return given


def print_tables(tables: Iterable[TextTable], notes: list[str]) -> None:
    for index, table in enumerate(tables):
        say("\n" * bool(index) + table.title)
        print_lines(table_lines(table.header, table.rows))
    if notes:
        say("\n".join(["", *notes]))
