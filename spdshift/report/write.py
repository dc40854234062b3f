"""The folder that a lab sends its customer."""

from __future__ import annotations

import os
from dataclasses import astuple
from pathlib import Path

import xarray as xr

from spdshift.core.errors import InputError
from spdshift.report.audit import sources_of
from spdshift.report.csv import write_csv
from spdshift.report.document import json_text
from spdshift.report.folder import staged_folder
from spdshift.report.netcdf import save_result
from spdshift.report.tidy import tidy_tables


def write_report(result: xr.Dataset, directory: str | os.PathLike[str]) -> Path:
    """Write report.html, results.json, results.nc and tidy results_*.csv tables.

    The files replace those of an earlier report together, once all are made. Other files in the
    folder are left alone. The input files are hashed as they are now.

    Args:
        result: Of `predict`, `lumen_life`, `cutoff_time`, `life_at_use` or `decompose`.
        directory: Created if need be.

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
    # Matplotlib and Jinja2 load only for those who draw.
    from spdshift.report.page import page_of

    if not isinstance(result, xr.Dataset) or not result.data_vars:
        raise InputError("write_report takes a result, such as that of predict or lumen_life.")
    result = result.compute()
    sources = sources_of(result)
    with staged_folder(directory, [source.path for source in sources]) as folder:
        (folder / "report.html").write_bytes(page_of(result, sources).encode())
        (folder / "results.json").write_bytes(json_text(result).encode())
        save_result(result, folder / "results.nc")
        for name, table in tidy_tables(result).items():
            write_csv(folder / f"results_{name}.csv", table.header, table.rows())
        if sources:
            header = ["file", "bytes", "sha256"]
            write_csv(folder / "results_sources.csv", header, map(astuple, sources))
    return Path(directory) / "report.html"
