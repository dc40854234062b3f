"""`spdshift predict` and `spdshift demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from spdshift.cli import options as shared
from spdshift.cli.console import print_json, print_lines, reporting, say, tell
from spdshift.cli.ending import end, save
from spdshift.cli.options import METHOD, OUTPUT, flag, option
from spdshift.core.errors import InputError
from spdshift.jobs.output import require_writable

_ASK = "What to predict"
_MANY = "Several studies"
_THRESHOLDS = (0.002, 0.004, 0.007)

At = Annotated[
    list[float] | None, option("Give the forecast at these hours; repeatable.", "HOURS", _ASK)
]
Units = Annotated[bool, flag("--units", "Show each unit's life.", OUTPUT)]
Details = Annotated[bool, flag("--details", "Show the whole verdict and every table.", OUTPUT)]


def predict(
    paths: Annotated[
        list[Path], shared.paths("A study each: a table, a folder of exports or a manifest.")
    ],
    threshold: Annotated[
        list[float] | None,
        option("Limit on Δu'v'; repeatable. By default 0.002, 0.004 and 0.007.", "SHIFT", _ASK),
    ] = None,
    at: At = None,
    inside_at: Annotated[
        float | None, option("Count the units inside the limit at this time.", "HOURS", _ASK)
    ] = None,
    failed_percent: Annotated[
        list[float] | None, option("Also give this Bx, such as 1 for B1; repeatable.", "X", _ASK)
    ] = None,
    require: shared.Require = None,
    warranty: shared.Warranty = None,
    config: shared.Config = None,
    percent: shared.Percents = None,
    in_situ: shared.InSitu = None,
    in_situ_current: shared.InSituCurrent = None,
    in_situ_humidity: shared.InSituHumidity = None,
    pattern: shared.Pattern = None,
    temperature: shared.Temperature = None,
    current: shared.Current = None,
    humidity: shared.Humidity = None,
    column: shared.Columns = None,
    group_by: shared.GroupBy = None,
    control: shared.Control = None,
    restate: shared.Restate = None,
    dry_run: shared.DryRun = False,
    drift: Annotated[
        float | None,
        option("The instrument's drift over the test, as a standard deviation.", "SHIFT", METHOD),
    ] = None,
    conditions_apart: Annotated[
        bool, flag("--conditions-apart", "Forecast each condition from itself alone.", METHOD)
    ] = False,
    correct_lumens: shared.CorrectLumens = False,
    standard: shared.Standard = "TM-21-11",
    planned_hours: Annotated[
        float | None, option("The test's planned length, at which it may stop.", "HOURS", METHOD)
    ] = None,
    trend: shared.TrendOption = shared.Trend.auto,
    until: Annotated[float | None, option("Ignore later readings.", "HOURS", METHOD)] = None,
    baseline: shared.Baseline = None,
    horizon: Annotated[
        float | None, option("Give no life past this. By default 6 × the test.", "HOURS", METHOD)
    ] = None,
    backtest_until: Annotated[
        float | None, option("Backtest from here. By default half the test.", "HOURS", METHOD)
    ] = None,
    shape: shared.ShapeOption = shared.Shape.auto,
    peaks: shared.Peaks = "auto",
    units: Units = False,
    details: Details = False,
    as_json: shared.AsJson = False,
    as_csv: shared.AsCsv = False,
    out: shared.Out = None,
    tm27: Annotated[
        bool, flag("--tm27", "Add the spectra at --at to --out, as IES TM-27.", OUTPUT)
    ] = False,
    batch: Annotated[
        bool, flag("--batch", "Give a batch's output even for one path.", _MANY)
    ] = False,
    show_all: Annotated[bool, flag("--all", "Show every row of the summary.", _MANY)] = False,
    scheduler: Annotated[
        str | None, option("Spread the studies over this Dask cluster.", "ADDRESS", _MANY)
    ] = None,
    shared_disk: Annotated[
        bool, flag("--shared-disk", "Its workers read and write the files themselves.", _MANY)
    ] = False,
    timeout: Annotated[
        float, option("How long to wait for its scheduler, or a worker.", "SECONDS", _MANY)
    ] = 20,
) -> None:
    """Predict color life, and lumen life, from aging spectra or chromaticity.

    \b
    Examples:
      spdshift predict study.csv --at 25000 --out report
      spdshift predict lm80.pdf --in-situ 70 --require "B10>=25000"
      spdshift predict exports/ --dry-run
      spdshift predict exports/ --pattern '{unit}-{hours}.txt' --temperature 85
      spdshift predict lm80_color.xlsx --threshold 0.004 --warranty 25000
      spdshift predict lots/* --out reports --scheduler tcp://127.0.0.1:8786
    """
    from spdshift.cli.runs import Showing, run_batch, run_dry, run_one
    from spdshift.cli.screen import Wishes
    from spdshift.core.plausible import require_plausible
    from spdshift.forecast.settings import Settings
    from spdshift.jobs.cluster import Cluster
    from spdshift.jobs.study import Job

    with reporting():
        settings = Settings(
            trend=trend.value,
            thresholds=tuple(threshold or _THRESHOLDS),
            at=tuple(at) if at else None,
            until=until,
            horizon=horizon,
            baseline=baseline,
            inside_at=inside_at,
            backtest_until=backtest_until,
            in_situ=in_situ,
            in_situ_current=in_situ_current,
            shape=shape.value,
            peaks=shared.peak_count(peaks),
            in_situ_humidity=in_situ_humidity,
            drift=drift,
            conditions_apart=conditions_apart,
            correct_lumens=correct_lumens,
            failed_percent=tuple(dict.fromkeys([10.0, 50.0, *(failed_percent or ())])),
            percent=tuple(percent or [70.0]),
            standard=standard,
            planned_hours=planned_hours,
        )
        shared.require_one_format(as_json, as_csv)
        require_plausible("timeout", timeout, "wait")
        if tm27 and not (at and out):
            raise InputError("--tm27 needs --at HOURS, to say which spectra, and --out DIR.")
        if shared_disk and scheduler is None:
            raise InputError("--shared-disk needs --scheduler ADDRESS.")
        stresses = {"temperature": temperature, "current": current, "humidity": humidity}
        hints = shared.hints_of(
            column, group_by, restate, control=control, pattern=pattern, **stresses
        )
        terms = shared.terms_of(require, warranty, config)
        jobs = [
            Job(path, hints=hints, settings=vars(settings), terms=terms, out=out, tm27=tm27)
            for path in dict.fromkeys(paths)
        ]
        cluster = None if scheduler is None else Cluster(scheduler, shared_disk, timeout, tell)
        showing = Showing(as_json, as_csv, show_all, Wishes(bool(threshold), units, details))
        if dry_run:
            run_dry([[job.path] for job in jobs], hints, "study", as_json=as_json, as_csv=as_csv)
        elif batch or len(paths) > 1:
            run_batch(jobs, out, cluster, showing)
        else:
            run_one(jobs[0], cluster, showing)


def demo(
    at: At = None,
    require: shared.Require = None,
    warranty: shared.Warranty = None,
    config: shared.Config = None,
    in_situ: shared.InSitu = None,
    units: Units = False,
    details: Details = False,
    as_json: shared.AsJson = False,
    out: shared.Out = None,
) -> None:
    """Predict from a simulated aging study. It needs no file.

    \b
    Examples:
      spdshift demo
      spdshift demo --at 25000 --in-situ 70 --out report
    """
    from spdshift import _predict
    from spdshift._example import example_study
    from spdshift.cli.screen import Wishes, screen_lines
    from spdshift.report.document import document_of

    with reporting():
        require_writable(out)
        terms = shared.terms_of(require, warranty, config)
        settings = terms.predict_settings({"at": at or None, "in_situ": in_situ})
        result = terms.judged(_predict.predict(example_study(), **settings))
        save(result, out)
    if as_json:
        print_json(document_of(result) | {"failed": []})
    else:
        print_lines(screen_lines(result, Wishes(units=units, details=details)))
        say("This study is simulated. For one of your own, run: spdshift predict PATH")
    end(result, {})
