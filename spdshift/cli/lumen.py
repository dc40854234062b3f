"""`spdshift lumen`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from spdshift.cli import lumen_options as shared
from spdshift.cli import options as common
from spdshift.cli.console import print_json, reporting
from spdshift.cli.ending import save
from spdshift.jobs.output import require_writable

if TYPE_CHECKING:
    import xarray as xr

_RULES = "Rules"
_MORE = "More results"
_CONDITIONS_PER_TABLE = 2


def lumen(
    tables: shared.Tables,
    percent: shared.Percent = 70,
    in_situ: Annotated[float | None, typer.Option(help="Interpolate to this case °C.")] = None,
    in_situ_current: Annotated[float | None, typer.Option(help="And to this mA.")] = None,
    at: Annotated[
        list[float] | None, typer.Option(help="Give the maintenance at these hours; repeatable.")
    ] = None,
    as_json: common.AsJson = False,
    out: common.Out = None,
    standard: Annotated[
        str, typer.Option(help="TM-21-11, TM-21-21 or TM-28.", rich_help_panel=_RULES)
    ] = "TM-21-11",
    outside_standard: Annotated[
        bool,
        common.flag(
            "--outside-standard", "Project a test that breaks the rules, and mark it.", _RULES
        ),
    ] = False,
    multiplier: Annotated[
        float | None, typer.Option(help="Limit on Lp, in test durations.", rich_help_panel=_RULES)
    ] = None,
    package_watts: Annotated[
        float | None,
        typer.Option(help="Rated power, for TM-21-21's limit on currents.", rich_help_panel=_RULES),
    ] = None,
    uncertainty: Annotated[
        float, typer.Option(help="Of the measuring system, %.", rich_help_panel=_RULES)
    ] = 0.4,
    temperature: common.Temperature = None,
    current: common.Current = None,
    units: Annotated[
        int | None,
        typer.Option(help="Units behind a table of means.", rich_help_panel=common.INPUT),
    ] = None,
    values: shared.Values = "auto",
    quantity: shared.Quantity = None,
    report_tables: Annotated[bool, common.flag("--tables", "TM-21 Tables 1 and 2.", _MORE)] = False,
    lm80: Annotated[
        bool,
        common.flag("--lm80", "The LM-80 table, also of a short test.", _MORE),
    ] = False,
    models: Annotated[bool, common.flag("--models", "Annex G's nine decay models.", _MORE)] = False,
    model_noise: Annotated[
        float, typer.Option(help="Noise of their Monte Carlo runs, %.", rich_help_panel=_MORE)
    ] = 1.0,
    thermal_resistance: Annotated[
        float | None,
        typer.Option(help="°C/W, for the junction temperature.", rich_help_panel=_MORE),
    ] = None,
    voltage: Annotated[
        float | None, typer.Option(help="Forward voltage for that, V.", rich_help_panel=_MORE)
    ] = None,
    use_temperature: shared.UseTemperature = None,
    activation_energy: shared.ActivationEnergy = None,
    use_current: shared.UseCurrent = None,
) -> None:
    """Project lumen life (L70) from flux readings, by IES TM-21.

    \b
    Examples:
      spdshift lumen lm80.csv --in-situ 70 --tables --out report
      spdshift lumen 55C.xlsx 85C.xlsx --percent 90 --at 25000 --json
      spdshift lumen means.csv --units 25 --standard TM-21-21
      spdshift lumen oven.csv --use-temperature 45
    """
    from spdshift.lumen.life import lumen_life
    from spdshift.readers.lumen import read_lumens
    from spdshift.report.lumen_json import lumen_document

    unruled = outside_standard or use_temperature is not None
    with reporting():
        require_writable(out, tables)
        flux = read_lumens(
            tables,
            temperature=temperature,
            current=current,
            units=units,
            values=values,
            quantity=quantity,
        )
        result = lumen_life(
            flux,
            percent=percent,
            standard=standard,
            in_situ=in_situ,
            in_situ_current=in_situ_current,
            at=at or (),
            on_breach="project" if unruled else "skip" if lm80 else "raise",
            multiplier=multiplier,
            package_watts=package_watts,
            uncertainty=uncertainty,
            thermal_resistance=thermal_resistance,
            voltage=voltage,
            decay_models=models,
            decay_noise=model_noise,
        )
        result = shared.accelerated(result, use_temperature, activation_energy, use_current)
        save(result, out)
    if as_json:
        print_json(lumen_document(result))
    else:
        _print(result, report_tables=report_tables, lm80=lm80)


def _print(result: xr.Dataset, *, report_tables: bool, lm80: bool) -> None:
    from spdshift.report import lumen_tables as text

    tables = [text.summary_table(result)]
    if report_tables:
        firsts = range(0, result.sizes["condition"], _CONDITIONS_PER_TABLE)
        parts = (slice(first, first + _CONDITIONS_PER_TABLE) for first in firsts)
        tables += [text.table_1(result.isel(condition=part)) for part in parts]
        tables += [text.table_2(result)] if "in_situ_alpha" in result else []
    tables += [text.maintenance_table(result)] if result.sizes["at_hours"] else []
    tables += text.lm80_tables(result) if lm80 else []
    tables += text.decay_model_tables(result) if "model" in result.dims else []
    tables += [text.acceleration_table(result)] if "use_life" in result else []
    shared.print_tables(tables, text.lumen_notes(result))
