"""`spdshift cutoff`."""

from __future__ import annotations

from typing import Annotated

import typer

from spdshift.cli import _lumen_options as shared
from spdshift.cli._console import print_json, reporting


def cutoff(
    tables: shared.Tables,
    lives: Annotated[
        bool, typer.Option("--lives", help="The table holds each unit's life at each cut-off.")
    ] = False,
    percent: shared.Percent = 70,
    failed_percent: Annotated[
        list[float] | None, typer.Option(help="The y of LxBy, 10 and 50 by default; repeatable.")
    ] = None,
    order: Annotated[int, typer.Option(help="Of the moving-average error.")] = 5,
    start: Annotated[
        float | None, typer.Option(help="Judge the error from these hours on.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(help="Say when the error fell below this, %.")
    ] = None,
    as_json: shared.AsJson = False,
    temperature: shared.Temperature = None,
    current: shared.Current = None,
    values: shared.Values = "auto",
    quantity: shared.Quantity = None,
    use_temperature: shared.UseTemperature = None,
    activation_energy: shared.ActivationEnergy = None,
    use_current: shared.UseCurrent = None,
) -> None:
    """Give the Weibull life of an aging test, and say whether it has run long enough.

    \b
    Examples:
      spdshift cutoff lamps_80C.csv --tolerance 1
      spdshift cutoff lives.csv --lives --json
      spdshift cutoff lamps_80C.csv lamps_95C.csv --use-temperature 25
    """
    from spdshift.lumen._cutoff import cutoff_time
    from spdshift.readers._lumen import read_lives, read_lumens
    from spdshift.report import _lumen_tables as text
    from spdshift.report._lumen_json import cutoff_document

    with reporting():
        if lives:
            table = read_lives(tables, temperature=temperature, current=current)
        else:
            table = read_lumens(
                tables, temperature=temperature, current=current, values=values, quantity=quantity
            )
        result = cutoff_time(
            table,
            lives=lives,
            percent=percent,
            order=order,
            start=start,
            tolerance=tolerance,
            failed_percent=failed_percent or (10, 50),
        )
        result = shared.accelerated(result, use_temperature, activation_energy, use_current)
    if as_json:
        print_json(cutoff_document(result))
    else:
        extrapolated = [text.acceleration_table(result)] if "use_life" in result else []
        shared.print_tables([text.cutoff_table(result), *extrapolated], text.cutoff_notes(result))
