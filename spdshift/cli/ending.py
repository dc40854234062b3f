"""How a command ends: its report is written, and its exit code tells of files left out."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from spdshift.cli.console import EXIT_PARTLY_FAILED, counted, tell

if TYPE_CHECKING:
    import xarray as xr


def save(result: xr.Dataset, out: Path | None) -> None:
    """Write the report, if one was asked for, and say where it is."""
    if out is not None:
        from spdshift.report.write import write_report

        tell(f"Wrote {write_report(result, out)} and the result files beside it.")


def exit_if_incomplete(failed: dict[str, str]) -> None:
    """End with exit code 1 if a study lacks files. Its warnings have given the reasons."""
    if failed:
        files = counted(len(failed), "file")
        tell(f"error: this result is without {files} that could not be used: {', '.join(failed)}")
        raise typer.Exit(EXIT_PARTLY_FAILED)
