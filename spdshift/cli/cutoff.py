"""`spdshift cutoff`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spdshift.cli import lumen_options as shared
from spdshift.cli import options as common
from spdshift.cli.console import print_json, progress_bar, reporting, say
from spdshift.cli.ending import exit_if_incomplete, save
from spdshift.core.errors import InputError
from spdshift.jobs.failures import failure_records
from spdshift.jobs.output import require_writable

if TYPE_CHECKING:
    import xarray as xr

_COLOR = "Color life"
_COLOR_DEFAULTS: dict[str, Any] = {"threshold": 0.007, "trend": "auto", "baseline": None}


def cutoff(
    tables: shared.Tables,
    lives: Annotated[
        bool, common.flag("--lives", "The table holds each unit's life at each cut-off.")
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
    as_json: common.AsJson = False,
    out: common.Out = None,
    temperature: common.Temperature = None,
    current: common.Current = None,
    values: shared.Values = "auto",
    quantity: shared.Quantity = None,
    use_temperature: shared.UseTemperature = None,
    activation_energy: shared.ActivationEnergy = None,
    use_current: shared.UseCurrent = None,
    color: Annotated[
        bool,
        common.flag("--color", "Judge the color life of a study, as predict reads it.", _COLOR),
    ] = False,
    threshold: Annotated[
        float | None, common.option("Limit on Δu'v', by default 0.007.", "SHIFT", _COLOR)
    ] = None,
    trend: Annotated[
        common.Trend | None, common.option("auto, the default, or exponential.", "NAME", _COLOR)
    ] = None,
    baseline: Annotated[
        float | None, common.option("Measure the shift from this reading.", "HOURS", _COLOR)
    ] = None,
    pattern: Annotated[
        str | None, common.option("A folder's file names, as for predict.", "TEXT", _COLOR)
    ] = None,
) -> None:
    """Give the Weibull life of an aging test, and say whether it has run long enough.

    \b
    Examples:
      spdshift cutoff lamps_80C.csv --tolerance 1
      spdshift cutoff lives.csv --lives --json
      spdshift cutoff lamps_80C.csv lamps_95C.csv --use-temperature 25
      spdshift cutoff study.csv --color --order 2 --out report
    """
    from spdshift.lumen.cutoff import cutoff_time
    from spdshift.readers.lumen import read_lives, read_lumens
    from spdshift.report import lumen_tables as text
    from spdshift.report.lumen_json import cutoff_document

    with reporting():
        require_writable(out, tables)
        asked = {"threshold": threshold, "trend": trend and trend.value, "baseline": baseline}
        asked = {name: value for name, value in asked.items() if value is not None}
        if color:
            if lives or len(tables) > 1:
                raise InputError("--color takes one study, and not --lives.")
            table = _color_lives(tables[0], pattern, temperature, current, _COLOR_DEFAULTS | asked)
        elif asked or pattern is not None:
            raise InputError("--threshold, --trend, --baseline and --pattern need --color.")
        elif lives:
            table = read_lives(tables, temperature=temperature, current=current)
        else:
            table = read_lumens(
                tables, temperature=temperature, current=current, values=values, quantity=quantity
            )
        result = cutoff_time(
            table,
            lives=lives or color,
            percent=percent,
            order=order,
            start=start,
            tolerance=tolerance,
            failed_percent=failed_percent or (10, 50),
        )
        result.attrs["settings"] |= {"color": _COLOR_DEFAULTS | asked if color else None}
        result = shared.accelerated(result, use_temperature, activation_energy, use_current)
        save(result, out)
    failed = table.attrs.get("failed", {})
    if as_json:
        print_json(cutoff_document(result) | {"failed": failure_records(failed)})
    else:
        if color:
            say(result.attrs["title"])
        extrapolated = [text.acceleration_table(result)] if "use_life" in result else []
        shared.print_tables([text.cutoff_table(result), *extrapolated], text.cutoff_notes(result))
    exit_if_incomplete(failed)


def _color_lives(
    path: Path,
    pattern: str | None,
    temperature: float | None,
    current: float | None,
    settings: dict[str, Any],
) -> xr.DataArray:
    """The study's lives at each cut-off, with a title that says they are color lives."""
    from spdshift._predict import color_lives
    from spdshift.jobs.study import Hints

    with progress_bar("Reading", keep=False) as advance:
        study = Hints(pattern, temperature, current).read(path, advance)
    return color_lives(study, **settings).assign_attrs(
        title=f"Color life to Δu'v' {settings['threshold']:g}: {study.attrs.get('title', path)}",
        failed=study.attrs.get("failed", {}),
    )
