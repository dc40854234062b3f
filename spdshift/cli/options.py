"""The options that several commands share."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from spdshift.core.errors import InputError

if TYPE_CHECKING:
    from spdshift.jobs.reading import Hints
    from spdshift.jobs.terms import Terms

INPUT = "What the input leaves out"
OUTPUT = "Output"
METHOD = "Method"
WARRANTY = "Requirements and warranty"
USE = "Use conditions"


class Trend(StrEnum):
    auto = "auto"
    exponential = "exponential"


class Shape(StrEnum):
    auto = "auto"
    gaussian = "gaussian"
    asym2sig = "asym2sig"


def option(text: str, metavar: str, panel: str | None = None) -> typer.models.OptionInfo:
    """An option that takes a value, named after its parameter."""
    info: typer.models.OptionInfo = typer.Option(help=text, metavar=metavar, rich_help_panel=panel)
    return info


def flag(name: str, text: str, panel: str | None = None) -> typer.models.OptionInfo:
    """An option that takes no value, for which the help would otherwise show a type."""
    info: typer.models.OptionInfo = typer.Option(name, help=text, metavar="", rich_help_panel=panel)
    return info


def paths(text: str) -> typer.models.ArgumentInfo:
    """Whether a path can be read is for the readers to say, so that a batch goes on without it."""
    info: typer.models.ArgumentInfo = typer.Argument(
        help=text, metavar="PATH", show_default=False, readable=False
    )
    return info


AsJson = Annotated[bool, flag("--json", "Print everything as JSON.", OUTPUT)]
AsCsv = Annotated[bool, flag("--csv", "Print the whole summary table as CSV.", OUTPUT)]
ShowAll = Annotated[bool, flag("--all", "Show every row of a long table.", OUTPUT)]
Out = Annotated[Path | None, option("Write the report and result files here.", "DIR", OUTPUT)]
AsStudies = Annotated[bool, flag("--study", "Read each path as an aging study, by unit and hours.")]

Temperature = Annotated[float | None, option("Temperature of the test.", "°C", INPUT)]
Current = Annotated[float | None, option("Drive current of the test.", "mA", INPUT)]
Pattern = Annotated[
    str | None,
    option("A folder's file names, such as '{temperature}C/{unit}_{hours}h.csv'.", "TEXT", INPUT),
]
Humidity = Annotated[float | None, option("Relative humidity of the test.", "%", INPUT)]
Columns = Annotated[
    list[str] | None,
    option("What a column holds, as in Durée=hours; repeatable.", "NAME=ROLE", INPUT),
]
GroupBy = Annotated[
    list[str] | None,
    option("Keep units apart by this too, such as a lot; repeatable.", "COLUMN", INPUT),
]
Control = Annotated[
    str | None, option("Names of the units that were not aged, such as 'REF*'.", "PATTERN", INPUT)
]
Restate = Annotated[
    list[str] | None,
    option("Correct a condition, as in '85 °C:temperature=105'; repeatable.", "TEXT", INPUT),
]
DryRun = Annotated[bool, flag("--dry-run", "Show how the input is understood, and stop.", INPUT)]

Require = Annotated[
    list[str] | None,
    option(
        'Judge "B10>=25000" (color), "L70>=50000" or "shift@6000<=0.007"; repeatable. The exit '
        "code is 3 unless all pass.",
        "TEXT",
        WARRANTY,
    ),
]
Warranty = Annotated[
    list[float] | None,
    option("Give the share of units failed by then; repeatable.", "HOURS", WARRANTY),
]
Config = Annotated[
    Path | None, option("A TOML file of these two, and of the report's fields.", "FILE", WARRANTY)
]
Percents = Annotated[
    list[float] | None,
    option(
        "Light left at the end of life, by default 70 for L70; repeatable.", "PERCENT", WARRANTY
    ),
]
InSitu = Annotated[float | None, option("Give the life at this temperature.", "°C", USE)]
InSituCurrent = Annotated[float | None, option("And at this drive current.", "mA", USE)]
InSituHumidity = Annotated[float | None, option("And at this relative humidity.", "%", USE)]

Standard = Annotated[str, option("For lumen life: TM-21-11, TM-21-21 or TM-28.", "NAME", METHOD)]
CorrectLumens = Annotated[
    bool, flag("--correct-lumens", "Correct the flux for TM-21 by the control units.", METHOD)
]
TrendOption = Annotated[
    Trend,
    option("auto (weighs many aging laws) or exponential (the published one).", "NAME", METHOD),
]
ShapeOption = Annotated[Shape, option("Of the peaks: auto, gaussian or asym2sig.", "NAME", METHOD)]
Peaks = Annotated[str, option("How many peaks, or auto.", "COUNT", METHOD)]
Baseline = Annotated[
    float | None, option("Measure the shift from this reading, not the first.", "HOURS", METHOD)
]


def hints_of(
    column: list[str] | None, group_by: list[str] | None, restate: list[str] | None, **stated: Any
) -> Hints:
    from spdshift.jobs.reading import Hints, column_roles

    roles, stresses = column_roles(column or ()), _restated(restate or [])
    return Hints(columns=roles, group_by=group_by or (), stresses=stresses, **stated)


def _restated(texts: list[str]) -> dict[str, dict[str, float | None]]:
    """`Hints.stresses` from CONDITION:STRESS=VALUE, where no value means "not stated"."""
    stresses: dict[str, dict[str, float | None]] = {}
    for text in texts:
        label, _, statement = text.rpartition(":")
        try:
            name, value = map(str.strip, statement.split("="))
            stresses.setdefault(label.strip(), {})[name] = float(value) if value else None
        except ValueError:
            raise InputError(
                f"Give --restate as CONDITION:STRESS=NUMBER, like '85 °C:temperature=105', with "
                f"the condition as --dry-run shows it; not {text!r}."
            ) from None
    return stresses


def terms_of(require: list[str] | None, warranty: list[float] | None, config: Path | None) -> Terms:
    from spdshift.jobs.terms import Terms

    return Terms(require or (), warranty or ()).after(config)


def peak_count(text: str) -> int | Literal["auto"]:
    if text == "auto":
        return "auto"
    if not (text.isdecimal() and int(text) > 0):
        raise InputError(f"--peaks takes 'auto' or a whole number from 1 up, not {text!r}.")
    return int(text)


def require_one_format(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise InputError("Choose --json or --csv. --out DIR writes both.")
