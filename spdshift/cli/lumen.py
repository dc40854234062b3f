"""`spdshift lumen`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from spdshift.cli import lumen_options as shared
from spdshift.cli import options as common
from spdshift.cli.console import print_json, print_lines, progress_bar, reporting
from spdshift.cli.ending import end, result_or_exit
from spdshift.cli.options import METHOD, option
from spdshift.jobs.output import require_writable

if TYPE_CHECKING:
    import xarray as xr

_MORE = "More results"
_CONDITIONS_PER_TABLE = 2


def lumen(
    tables: shared.Tables,
    require: common.Require = None,
    warranty: common.Warranty = None,
    config: common.Config = None,
    percent: common.Percents = None,
    in_situ: common.InSitu = None,
    in_situ_current: common.InSituCurrent = None,
    in_situ_humidity: common.InSituHumidity = None,
    at: Annotated[
        list[float] | None,
        option("Give the maintenance at these hours; repeatable.", "HOURS", _MORE),
    ] = None,
    as_json: common.AsJson = False,
    out: common.Out = None,
    standard: common.Standard = "TM-21-11",
    correct_lumens: common.CorrectLumens = False,
    outside_standard: Annotated[
        bool,
        common.flag(
            "--outside-standard", "Project a test that breaks the rules, and mark it.", METHOD
        ),
    ] = False,
    multiplier: Annotated[
        float | None, option("Limit on Lp, in test durations.", "TIMES", METHOD)
    ] = None,
    package_watts: Annotated[
        float | None,
        option("Rated power, for TM-21-21's limit on currents.", "W", METHOD),
    ] = None,
    uncertainty: Annotated[float, option("Of the measuring system.", "%", METHOD)] = 0.4,
    temperature: common.Temperature = None,
    current: common.Current = None,
    humidity: common.Humidity = None,
    column: common.Columns = None,
    group_by: common.GroupBy = None,
    control: common.Control = None,
    restate: common.Restate = None,
    dry_run: common.DryRun = False,
    pattern: common.Pattern = None,
    units: Annotated[
        int | None,
        option("Units behind a table of means.", "COUNT", common.INPUT),
    ] = None,
    values: shared.Values = "auto",
    quantity: shared.Quantity = None,
    forecast: Annotated[
        bool, common.flag("--forecast", "The flux forecast with its band, beside TM-21.", _MORE)
    ] = False,
    report_tables: Annotated[bool, common.flag("--tables", "TM-21 Tables 1 and 2.", _MORE)] = False,
    lm80: Annotated[
        bool,
        common.flag("--lm80", "The LM-80 table, also of a short test.", _MORE),
    ] = False,
    models: Annotated[bool, common.flag("--models", "Annex G's nine decay models.", _MORE)] = False,
    model_noise: Annotated[float, option("Noise of their Monte Carlo runs.", "%", _MORE)] = 1.0,
    thermal_resistance: Annotated[
        float | None,
        option("For the junction temperature.", "°C/W", _MORE),
    ] = None,
    voltage: Annotated[float | None, option("Forward voltage for that.", "V", _MORE)] = None,
    use_temperature: shared.UseTemperature = None,
    activation_energy: shared.ActivationEnergy = None,
    use_current: shared.UseCurrent = None,
) -> None:
    """Project lumen life (L70) from flux readings, by IES TM-21.

    \b
    Examples:
      spdshift lumen lm80.csv --in-situ 70 --tables --out report
      spdshift lumen 55C.xlsx 85C.xlsx --percent 70 --percent 90 --json
      spdshift lumen exports/ --require "L70>=50000" --warranty 25000
      spdshift lumen means.csv --units 25 --standard TM-21-21
      spdshift lumen oven.csv --use-temperature 45
    """
    from spdshift.cli.runs import run_dry
    from spdshift.jobs.failures import failure_records
    from spdshift.jobs.lumen import LumenJob
    from spdshift.report.document import document_of

    settings: dict[str, Any] = {
        "percent": percent or 70.0,
        "standard": standard,
        "in_situ": in_situ,
        "in_situ_current": in_situ_current,
        "in_situ_humidity": in_situ_humidity,
        "correct_lumens": correct_lumens,
        "at": at or (),
        "multiplier": multiplier,
        "package_watts": package_watts,
        "uncertainty": uncertainty,
        "thermal_resistance": thermal_resistance,
        "voltage": voltage,
        "decay_models": models,
        "decay_noise": model_noise,
    }
    if outside_standard or use_temperature is not None:
        settings["on_breach"] = "project"
    elif lm80:
        settings["on_breach"] = "skip"
    with reporting():
        stresses = {"temperature": temperature, "current": current, "humidity": humidity}
        flux = {"units": units, "values": values, "quantity": quantity}
        hints = common.hints_of(
            column, group_by, restate, control=control, pattern=pattern, **stresses, **flux
        )
        if dry_run:
            run_dry([tables], hints, "flux", as_json=as_json)
        job = LumenJob(
            tables,
            hints=hints,
            settings=settings,
            terms=common.terms_of(require, warranty, config),
            use=shared.use_of(use_temperature, activation_energy, use_current),
            with_forecast=forecast,
            out=out,
        )
        require_writable(out, tables)
        with progress_bar("Reading", keep=False) as advance:
            job.read(advance)
        result = result_or_exit(job.forecast().save())
    if as_json:
        print_json(document_of(result) | {"failed": failure_records(job.failed)})
    else:
        _print(result, forecast=forecast, report_tables=report_tables, lm80=lm80)
    end(result, job.failed, out)


def _print(result: xr.Dataset, *, forecast: bool, report_tables: bool, lm80: bool) -> None:
    from spdshift.cli.screen import spaced, verdict_blocks
    from spdshift.report import lumen_tables as text
    from spdshift.report.flux_forecast import flux_forecast_table
    from spdshift.report.verdict import verdict_of

    verdict = verdict_of(result)
    print_lines(spaced(verdict_blocks(verdict, conditions=len(result["percent"]) > 1)))
    if verdict.withheld and not (report_tables or lm80):
        return
    print_lines([""])
    tables = [text.summary_table(result)]
    if report_tables:
        firsts = range(0, result.sizes["condition"], _CONDITIONS_PER_TABLE)
        parts = (slice(first, first + _CONDITIONS_PER_TABLE) for first in firsts)
        tables += [text.table_1(result.isel(condition=part)) for part in parts]
        tables += [text.table_2(result)] if "in_situ_alpha" in result else []
    tables += [text.maintenance_table(result)] if result.sizes["at_hours"] else []
    if forecast and (beside := flux_forecast_table(result)).rows:
        tables.append(beside)
    tables += text.lm80_tables(result) if lm80 else []
    tables += text.decay_model_tables(result) if "model" in result.dims else []
    tables += [text.acceleration_table(result)] if "use_life" in result else []
    shared.print_tables(tables, text.lumen_notes(result))
