"""A result of `cutoff_time` as a table of plain strings, for the terminal and for pages."""

from __future__ import annotations

import xarray as xr

from spdshift.report.lumen_json import each_condition
from spdshift.report.lumen_tables import NOTHING, TextTable, hours_cell, number_cell, ranged_cell


def cutoff_table(result: xr.Dataset) -> TextTable:
    """The minimum cut-off time and the Weibull life, with a column for each condition."""
    tests, settings = each_condition(result), result.attrs["settings"]

    def row(entry: str, name: str, style: str, otherwise: str = NOTHING) -> list[str]:
        return [
            entry,
            *(number_cell(test[name], style).replace(NOTHING, otherwise) for test in tests),
        ]

    rows = [
        row("Units", "sample_size", "d"),
        row("Error judged from (h)", "start_hours", ",.6g"),
        row("Minimum cut-off time (h)", "min_cutoff_hours", ",.6g", "not reached yet"),
        row("  median life there (h)", "median_life", ",.0f"),
        row(f"  error of order {settings['order']} (%)", "error_percent", ".2f"),
    ]
    if settings["tolerance"] is not None:
        entry = f"Error below {settings['tolerance']:g} % at (h)"
        rows.append(row(entry, "stop_hours", ",.6g", "not reached yet"))
    rows += [
        row("Last cut-off (h)", "duration", ",.6g"),
        row("  error (%)", "final_error_percent", ".2f"),
        row("  Weibull shape", "shape", ".3g"),
        ["  Weibull scale (h)", *(hours_cell(test["scale"]) for test in tests)],
    ]
    level = "" if settings["lives"] else f"L{settings['percent']:g}"
    for index, share in enumerate(result["failed_percent"].values):
        lives = (
            [test[f"b_life{e}"].values[index] for e in ("", "_low", "_high")] for test in tests
        )
        rows.append(
            [f"  {level}B{share:g} (h, 90 % bounds)", *(ranged_cell(x, hours_cell) for x in lives)]
        )
    return TextTable(
        "Cut-off time by Hao et al.", ["", *map(str, result["condition"].values)], rows
    )


def cutoff_notes(result: xr.Dataset) -> list[str]:
    reasons = zip(result["condition"].values, result["reason"].values, strict=True)
    notes = [f"{label}: not reached yet: {reason}." for label, reason in reasons if reason]
    if censored := int(result["censored"].sum()):
        notes.append(f"Units with no end of life in sight count as censored: {censored}.")
    return notes
