"""How a command ends: what it says of its job, and its exit code."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from spdshift.cli.console import (
    EXIT_BAD_INPUT,
    EXIT_NOT_PASSED,
    EXIT_PARTLY_FAILED,
    counted,
    tell,
)

if TYPE_CHECKING:
    import xarray as xr

    from spdshift.jobs.study import BaseJob


def save(result: xr.Dataset, out: Path | None) -> None:
    """Write the report, if one was asked for, and say where it is."""
    if out is not None:
        from spdshift.report.write import write_report

        tell(f"Wrote {write_report(result, out)} and the result files beside it.")


def result_or_exit(job: BaseJob) -> xr.Dataset:
    """Tell the warnings of a job that has run, and end with its error if it has one."""
    for message in job.warnings:
        tell(f"warning: {message}")
    if job.result is None:
        tell(f"error: {job.error}")
        raise typer.Exit(EXIT_BAD_INPUT)
    return job.result


def end(result: xr.Dataset, failed: dict[str, str], written: Path | None = None) -> None:
    """Exit with 3 unless every requirement passes, and else with 1 if a study lacks files."""
    from spdshift.report.warranty_tables import overall
    from spdshift.warranty.rulings import PASS

    if written:
        tell(f"Wrote {written / 'report.html'} and the result files beside it.")
    if failed:
        files = counted(len(failed), "file")
        tell(f"error: this result is without {files} that could not be used: {', '.join(failed)}")
    if overall(result) not in (None, PASS):
        raise typer.Exit(EXIT_NOT_PASSED)
    if failed:
        raise typer.Exit(EXIT_PARTLY_FAILED)
