"""The folder that a lab sends its customer."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import astuple
from pathlib import Path
from typing import Any

import xarray as xr

from spdshift.core.errors import InputError
from spdshift.core.memo import unchanging_results
from spdshift.report.audit import sources_of
from spdshift.report.csv import write_csv
from spdshift.report.document import json_text
from spdshift.report.fields import checked_fields
from spdshift.report.folder import staged_folder
from spdshift.report.heading import heading_of
from spdshift.report.netcdf import save_result
from spdshift.report.tidy import tidy_tables
from spdshift.report.verdict import verdict_of


def write_report(
    result: xr.Dataset,
    directory: str | os.PathLike[str],
    *,
    fields: Mapping[str, Any] | None = None,
) -> Path:
    """Write report.html, results.xlsx, results.json, results.nc and tidy results_*.csv tables.

    The files replace those of an earlier report together, once all are made. Other files in the
    folder are left alone. The input files are hashed as they are now.

    Args:
        result: Of `predict`, `lumen_life`, `forecast_flux`, `judge_warranty`, `cutoff_time`,
            `life_at_use` or `decompose`.
        directory: Created if need be.
        fields: Texts for the head of the report by name, such as "product", "lab", "instrument"
            and "calibration"; and "signatures", a list such as ["Tested by", "Approved by"].

    Returns:
        The path of report.html.

    Raises:
        InputError: If `result` is no result, or the folder cannot be written.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> spdshift.write_report(spdshift.lumen_life(flux), folder).name
        'report.html'
    """
    if not isinstance(result, xr.Dataset) or not result.data_vars:
        raise InputError("write_report takes a result, such as that of predict or lumen_life.")
    if fields is not None:
        result = result.assign_attrs(report=checked_fields(fields))
    return write_folder(result.compute(), Path(directory))


@unchanging_results()
def write_folder(
    result: xr.Dataset, directory: Path, add: Callable[[xr.Dataset, Path], None] | None = None
) -> Path:
    """As `write_report`. The files that `add` writes come and go together with the report's."""
    # Matplotlib, Jinja2 and XlsxWriter load only for those who write a report.
    from spdshift.report.page import page_of
    from spdshift.report.workbook import write_workbook

    sources, verdict, tables = sources_of(result), verdict_of(result), tidy_tables(result)
    with staged_folder(directory, [source.path for source in sources]) as folder:
        (folder / "report.html").write_bytes(page_of(result, sources, verdict).encode())
        (folder / "results.json").write_bytes(json_text(result).encode())
        save_result(result, folder / "results.nc")
        heading = heading_of(result, sources)
        write_workbook(folder / "results.xlsx", result, heading, verdict, tables, sources)
        for name, table in tables.items():
            write_csv(folder / f"results_{name}.csv", table.header, table.rows())
        if sources:
            header = ["file", "bytes", "sha256"]
            write_csv(folder / "results_sources.csv", header, map(astuple, sources))
        if add is not None:
            add(result, folder)
    return directory / "report.html"
