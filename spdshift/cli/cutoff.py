"""`spdshift cutoff`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from spdshift.cli import lumen_options as shared
from spdshift.cli import options as common
from spdshift.cli.console import print_json, print_lines, progress_bar, reporting, say
from spdshift.cli.ending import end, save
from spdshift.cli.options import option
from spdshift.core.errors import InputError
from spdshift.jobs.failures import failure_records
from spdshift.jobs.output import require_writable

if TYPE_CHECKING:
    import xarray as xr

    from spdshift.jobs.reading import Hints, Subject

_COLOR = "Color life"
_COLOR_DEFAULTS: dict[str, Any] = {"threshold": 0.007, "trend": "auto", "baseline": None}


def cutoff(
    tables: shared.Tables,
    lives: Annotated[
        bool, common.flag("--lives", "The table holds each unit's life at each cut-off.")
    ] = False,
    percent: shared.Percent = 70,
    failed_percent: Annotated[
        list[float] | None, option("The y of LxBy, 10 and 50 by default; repeatable.", "Y")
    ] = None,
    order: Annotated[int, option("Of the moving-average error.", "COUNT")] = 5,
    start: Annotated[float | None, option("Judge the error from these hours on.", "HOURS")] = None,
    tolerance: Annotated[float | None, option("Say when the error fell below this.", "%")] = None,
    as_json: common.AsJson = False,
    out: common.Out = None,
    temperature: common.Temperature = None,
    current: common.Current = None,
    humidity: common.Humidity = None,
    column: common.Columns = None,
    group_by: common.GroupBy = None,
    control: common.Control = None,
    restate: common.Restate = None,
    dry_run: common.DryRun = False,
    pattern: common.Pattern = None,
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
) -> None:
    """Give the Weibull life of an aging test, and say whether it has run long enough.

    \b
    Examples:
      spdshift cutoff lamps_80C.csv --tolerance 1
      spdshift cutoff lives.csv --lives --json
      spdshift cutoff lamps_80C.csv lamps_95C.csv --use-temperature 25
      spdshift cutoff study.csv --color --order 2 --out report
    """
    from spdshift.cli.runs import run_dry
    from spdshift.cli.screen import spaced, verdict_blocks
    from spdshift.lumen.accelerated import life_at_use
    from spdshift.lumen.cutoff import cutoff_time
    from spdshift.report import lumen_tables as text
    from spdshift.report.cutoff_tables import cutoff_notes, cutoff_table
    from spdshift.report.document import document_of
    from spdshift.report.verdict import verdict_of

    with reporting():
        require_writable(out, tables)
        asked = {"threshold": threshold, "trend": trend and trend.value, "baseline": baseline}
        asked = {name: value for name, value in asked.items() if value is not None}
        if color and (lives or len(tables) > 1):
            raise InputError("--color takes one study, and not --lives.")
        if asked and not color:
            raise InputError("--threshold, --trend and --baseline need --color.")
        stresses = {"temperature": temperature, "current": current, "humidity": humidity}
        flux = {"values": values, "quantity": quantity}
        hints = common.hints_of(
            column, group_by, restate, control=control, pattern=pattern, **stresses, **flux
        )
        if dry_run:
            subject: Subject = "study" if color else "lives" if lives else "flux"
            run_dry([tables], hints, subject, as_json=as_json)
        if color:
            table = _color_lives(tables[0], hints, _COLOR_DEFAULTS | asked)
        else:
            table = hints.read_lives(tables) if lives else hints.read_flux(tables)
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
        if use := shared.use_of(use_temperature, activation_energy, use_current):
            result = life_at_use(result, **use)
        save(result, out)
    failed = table.attrs.get("failed", {})
    if as_json:
        print_json(document_of(result) | {"failed": failure_records(failed)})
    else:
        if color:
            say(result.attrs["title"])
        verdict = verdict_of(result)
        print_lines([*spaced(verdict_blocks(verdict)), ""])
        extrapolated = [text.acceleration_table(result)] if "use_life" in result else []
        if not verdict.withheld:
            shared.print_tables([cutoff_table(result), *extrapolated], cutoff_notes(result))
    end(result, failed)


def _color_lives(path: Path, hints: Hints, settings: dict[str, Any]) -> xr.DataArray:
    """The study's lives at each cut-off, with a title that says they are color lives."""
    from spdshift._predict import color_lives

    with progress_bar("Reading", keep=False) as advance:
        study = hints.read(path, advance)
    return color_lives(study, **settings).assign_attrs(
        title=f"Color life to Δu'v' {settings['threshold']:g}: {study.attrs.get('title', path)}",
        failed=study.attrs.get("failed", {}),
    )
