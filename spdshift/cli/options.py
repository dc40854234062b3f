"""The options that several commands share."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

from spdshift.core.errors import InputError

INPUT = "What the input leaves out"
OUTPUT = "Output"
METHOD = "Method"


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

TrendOption = Annotated[
    Trend, option("auto (learned clocks) or exponential (the published method).", "NAME", METHOD)
]
ShapeOption = Annotated[Shape, option("Of the peaks: auto, gaussian or asym2sig.", "NAME", METHOD)]
Peaks = Annotated[str, option("How many peaks, or auto.", "COUNT", METHOD)]
Baseline = Annotated[
    float | None, option("Measure the shift from this reading, not the first.", "HOURS", METHOD)
]


def peak_count(text: str) -> int | Literal["auto"]:
    if text == "auto":
        return "auto"
    if not (text.isdecimal() and int(text) > 0):
        raise InputError(f"--peaks takes 'auto' or a whole number from 1 up, not {text!r}.")
    return int(text)


def require_one_format(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise InputError("Choose --json or --csv. --out DIR writes both.")
